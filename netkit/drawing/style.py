"""One look for every figure, applied without touching the user's matplotlib settings."""

import io
from collections.abc import Iterator, Sized
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from numbers import Real
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from netkit.core.base.errors import DataError
from netkit.core.results.result import FigSize

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442",
)  # fmt: skip
GREY, DARK = "#B8BEC4", "#333333"
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"

_WIDE_COVERAGE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")
# Our value for each of these would defeat the user's choice of the other.
_OVERRULED_BY = {
    "axes.titlesize": ("font.size",),
    "legend.fontsize": ("font.size",),
    "font.family": ("font.sans-serif",),
}


@cache
def _settings() -> dict[Any, Any]:
    installed = set(fontManager.get_font_names())
    return {
        "axes.prop_cycle": mpl.rcsetup.cycler(color=PALETTE),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10.5,
        "font.family": ["DejaVu Sans", *(f for f in _WIDE_COVERAGE_FONTS if f in installed)],
        "font.size": 9,
        "legend.fontsize": 8.5,
        "legend.frameon": False,
    }


def _is_changed(name: str) -> bool:
    """Say whether the user has set an rcParam, by a file, a style sheet or by hand."""
    return bool(mpl.rcParams[name] != mpl.rcParamsDefault[name])


def styled() -> AbstractContextManager[None]:
    """Apply the style while a figure is being built, except where the user has chosen otherwise."""
    ours = {
        name: value
        for name, value in _settings().items()
        if not any(map(_is_changed, (name, *_OVERRULED_BY.get(name, ()))))
    }
    # `plain` relies on these two, without which users' text would be run as TeX.
    return mpl.rc_context({**ours, "text.parse_math": True, "text.usetex": False})


def font_size(points: float) -> float:
    """Scale a size that suits the style's own text to the text in force."""
    return points * mpl.rcParams["font.size"] / _settings()["font.size"]


def palette() -> tuple[str, ...]:
    """Return the colours for categories: those of the user's own cycle, if there is one."""
    cycle = mpl.rcParams["axes.prop_cycle"].by_key().get("color")
    return tuple(map(to_hex, cycle)) if cycle and _is_changed("axes.prop_cycle") else PALETTE


def _checked_size(figsize: Any) -> tuple[float, float]:
    is_pair = isinstance(figsize, Sized) and not isinstance(figsize, str) and len(figsize) == 2
    if not is_pair or not all(isinstance(side, Real) and 0 < float(side) < 200 for side in figsize):
        raise DataError(f"figsize must be a width and a height in inches, not {figsize!r}.")
    return tuple(figsize)


def pyplot_figure(figsize: FigSize, usual: tuple[float, float]) -> Figure:
    """Make a figure that pyplot shows. Call it outside the style.

    A notebook's first figure switches on its inline display, and leaving the style would switch
    that off again.
    """
    from matplotlib import pyplot

    size = usual if figsize is None else _checked_size(figsize)
    return pyplot.figure(figsize=size, layout="constrained")


def axes_for(ax: Axes | None, figsize: FigSize = None) -> Axes:
    """Return the given axes, or those of a new figure."""
    if ax is None:
        usual = mpl.rcParams["figure.figsize"] if _is_changed("figure.figsize") else (5.6, 4)
        figure = pyplot_figure(figsize, usual)
        with styled():
            return figure.subplots()
    if not isinstance(ax, Axes):
        hint = f"; write kind={ax!r}" if isinstance(ax, str) else ""
        raise DataError(f"ax must be a matplotlib Axes, not {type(ax).__name__}{hint}.")
    if figsize is not None:
        raise DataError("figsize is for a new figure, and ax already has one; leave out either.")
    return ax


@contextmanager
def drawing_on(ax: Axes | None, figsize: FigSize = None) -> Iterator[Axes]:
    """Yield the given axes, or those of a new figure, with the style applied."""
    axes = axes_for(ax, figsize)
    with styled():
        yield axes


class _Picture(Figure):
    """A figure that shows itself in a notebook, though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return as_png(self, dpi=100)


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    height: float = 3.5,
    width: float = 9.6,
    figsize: FigSize = None,
) -> tuple[Figure, list[Axes]]:
    """Make a figure that pyplot does not track; without `figsize`, `height` is a row's."""
    size = (width, height * rows) if figsize is None else _checked_size(figsize)
    with styled():
        figure = _Picture(figsize=size, layout="constrained")
        figure.get_layout_engine().set(h_pad=0.08)
        return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def as_png(figure: Figure, *, dpi: int, quick: bool = False) -> bytes:
    """Render a figure; `quick` spends less time on making the file small."""
    buffer = io.BytesIO()
    with styled():
        figure.savefig(
            buffer,
            format="png",
            dpi=dpi,
            metadata={"Software": None},
            pil_kwargs={"compress_level": 1 if quick else 6},
        )
    return buffer.getvalue()


def shortened(label: object, *, most: int = 32) -> str:
    """Fit users' text on one short line."""
    text = " ".join(str(label).split())
    return text if len(text) <= most else text[: most - 1] + "…"


def plain(label: object, *, most: int = 32) -> str:
    """Make users' text safe for a plot: short, and never read as mathematics."""
    return shortened(label, most=most).replace("$", r"\$")


def add_colourbar(ax: Axes, colours: ScalarMappable, label: str) -> None:
    """Put a colour bar inside the axes' own family, so that clearing the axes removes it."""
    bar = ax.figure.colorbar(colours, cax=ax.inset_axes((1.03, 0.1, 0.035, 0.8)), label=label)
    bar.outline.set_visible(False)
    bar.ax.locator_params(nbins=5)
