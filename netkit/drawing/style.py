"""One look for every figure, applied without touching the user's matplotlib settings."""

import io
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442",
)  # fmt: skip
GREY, DARK = "#B8BEC4", "#333333"
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"

_WIDE_COVERAGE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")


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
        "text.parse_math": True,  # `plain` relies on it
        "text.usetex": False,
    }


def styled() -> AbstractContextManager[None]:
    """Apply the style while a figure is being built."""
    return mpl.rc_context(_settings())


@contextmanager
def drawing_on(ax: Axes | None) -> Iterator[Axes]:
    """Yield the given axes, or those of a new figure, with the style applied."""
    if ax is None:
        from matplotlib import pyplot

        # Outside the style: a notebook's first figure switches on its inline display, and leaving
        # the style would switch that off again.
        figure = pyplot.figure(figsize=(5.6, 4), layout="constrained")
    with styled():
        yield figure.subplots() if ax is None else ax


class _Picture(Figure):
    """A figure that shows itself in a notebook, though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return as_png(self, dpi=100)


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.5, width: float = 9.6
) -> tuple[Figure, list[Axes]]:
    """Make a figure that pyplot does not track; `height` is that of one row."""
    with styled():
        figure = _Picture(figsize=(width, height * rows), layout="constrained")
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


def plain(label: object, *, most: int = 32) -> str:
    """Make users' text safe for a plot: short, and never read as mathematics."""
    text = " ".join(str(label).split())
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


def add_colourbar(ax: Axes, colours: ScalarMappable, label: str) -> None:
    """Put a colour bar inside the axes' own family, so that clearing the axes removes it."""
    bar = ax.figure.colorbar(colours, cax=ax.inset_axes((1.03, 0.1, 0.035, 0.8)), label=label)
    bar.outline.set_visible(False)
    bar.ax.locator_params(nbins=5)
