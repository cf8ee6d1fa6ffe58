"""The outcome of the homophily and influence tests."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from netkit.core.base.errors import check_choice, unknown_name
from netkit.core.results.result import FigSize
from netkit.randomization import wording
from netkit.randomization.estimates import HomophilyInfluenceEstimates
from netkit.randomization.tables import EFFECTS, ERRORS, SIZES, TESTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HomophilyInfluenceResult(HomophilyInfluenceEstimates):
    """The outcome of `homophily_influence_test`.

    Attributes
    ----------
    null_distribution : DataFrame
        The replicates' gains, in a column per attribute, wave and effect. The adjusted homophily
        test draws none, so its columns hold evenly spaced quantiles of its null distribution.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.homophily_influence_test(nk.datasets.load("demo_panel"), "music", rng=0)
    >>> result.to_frame()[["wave", "effect"]].values.tolist()
    [[1, 'homophily'], [1, 'influence'], [2, 'homophily'], [2, 'influence']]
    """

    _HEADERS: ClassVar = {
        "pvalue_robust": "p-value, allowing for error",
        "reliability": "Reliability that explains it",
        "pvalue_these_groups": "p-value, these groups alone",
        "i_squared": "I² between groups",
        "gain": "Gain in likeness",
        "excess": "Beyond chance",
    }

    def headline(self, *, alpha: float = 0.05) -> str:
        """Give the clearest effect of each kind over all waves, with its size."""
        rows, when = self._to_word(alpha, True, None)
        return wording.headline(rows, when, alpha=alpha, adjusted=self._is_adjusted)

    def summary(
        self, *, alpha: float = 0.05, adjusted: bool = True, wave: int | None = None
    ) -> str:
        """Say what was found, with the options of `classify`, and what it does not show."""
        rows, when = self._to_word(alpha, adjusted, wave)
        column = "qvalue" if adjusted else "pvalue"
        return wording.summary(rows, when, alpha=alpha, column=column, adjusted=self._is_adjusted)

    def _to_word(self, alpha: float, adjusted: bool, wave: int | None) -> tuple[pd.DataFrame, str]:
        """Return the judged tests with each attribute's unit, and the span of waves in words."""
        rows = self._with_units(self._judged(alpha, adjusted, wave))
        rows["noisy_ties"] = self.settings.get("noisy_ties", False)
        first, last = (1, len(self._steps) + 1) if wave is None else (wave, wave + 1)
        return rows, f"From wave {first} to {last}"

    def _with_units(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(unit=rows["attribute"].map(self._units))

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "effects",
        attribute: Any = None,
        effect: str | None = None,
        wave: int | None = None,
        alpha: float = 0.05,
        adjusted: bool = True,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"effects", "forest", "groups", "null", "decomposition", "counts"}
            Homophily against influence; the estimates with their intervals; one effect in each
            group, over all waves; one gain among its replicates; the split of the gain; or the
            numbers of attributes with each combination of effects. A test that could not be run is
            in none of them.
        attribute, effect
            For "groups" and "null", by default the first attribute's homophily. "forest" shows both
            effects unless one is named.
        wave, alpha, adjusted
            As for `classify`.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.randomization.plots import VIEWS, PlotInputs

        draw, names = VIEWS[check_choice("kind of plot", kind, VIEWS)], self._variables.order
        if attribute is not None and attribute not in names:
            raise unknown_name("tested attribute", attribute, names)
        signs = self.classify(alpha=alpha, adjusted=adjusted, wave=wave)
        chosen = names[0] if attribute is None else attribute
        effect = None if effect is None else check_choice("effect", effect, EFFECTS)
        view = PlotInputs(self, signs, chosen, effect, wave, alpha, adjusted)
        with drawing_on(ax, figsize) as axes:
            draw(view, axes)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the sizes of the clearest effects or, for the paper's tests, the evidence."""
        from netkit.drawing.style import new_figure
        from netkit.randomization.plots import MOST_ROWS

        if not self._is_adjusted:
            figure, axes = new_figure(1, 2, figsize=figsize)
            self.plot(axes[0], alpha=alpha)
            self.plot(axes[1], kind="counts", alpha=alpha)
            return figure
        tested = self._overall.table.groupby("effect")["pvalue"].count()
        effects = list(tested.index[tested > 0]) or EFFECTS[:1]
        height = 1.4 + 0.25 * min(MOST_ROWS, tested.max())
        figure, axes = new_figure(
            1, len(effects), height=height, width=4.8 * len(effects), figsize=figsize
        )
        for ax, effect in zip(axes, effects, strict=True):
            self.plot(ax, kind="forest", effect=effect, alpha=alpha)
        return figure

    def plot_groups(self, *, attribute: Any = None, figsize: FigSize = None) -> "Figure":
        """Draw both effects in each group, by default for the attribute with the clearest one."""
        from netkit.drawing.style import new_figure
        from netkit.randomization.plots import MOST_NAMED_GROUPS

        groups = self.by_group()
        if attribute is None:
            ranked = self._overall.table.sort_values("pvalue", kind="stable")
            attribute = ranked["attribute"].iloc[0]
        own = groups.loc[groups["attribute"] == attribute, "effect"]
        effects = list(own.unique()) or EFFECTS[:1]
        height = 1.8 + 0.17 * min(MOST_NAMED_GROUPS, groups["group"].nunique())
        figure, axes = new_figure(
            1, len(effects), height=height, width=4.8 * len(effects), figsize=figsize
        )
        for ax, effect in zip(axes, effects, strict=True):
            self.plot(ax, kind="groups", attribute=attribute, effect=effect)
        return figure

    def _shown(self) -> pd.DataFrame:
        rows = self._with_units(self._overall.table).dropna(subset="pvalue")
        rows = rows.sort_values("pvalue", kind="stable")
        if self._is_adjusted:
            rows = wording.in_natural_units(rows)
            columns = ["measure", *SIZES[:3], "pvalue", "qvalue", *ERRORS]
            columns += [] if self._by_group is None else ["pvalue_these_groups", "i_squared"]
        else:
            columns = TESTS
        shown = rows[["attribute", "effect", *columns]]
        return shown.dropna(axis=1, how="all").reset_index(drop=True)

    def _tests(self) -> Iterator[Mapping[str, Any]]:
        tables = [self._table] if len(self._steps) == 1 else [self._overall.table, self._table]
        for row in (
            row for table in tables for row in table.dropna(subset="pvalue").to_dict("records")
        ):
            when = "over all waves" if pd.isna(row["wave"]) else f"from wave {row['wave']}"
            size = {} if self._is_adjusted else {"estimate": row["excess"]}
            yield {**row, **size, "test": f"{row['effect']} in {row['attribute']}, {when}"}

    def _cited(self) -> Iterator[str]:
        yield from ("lafond2010", "benjamini1995")
        if self._by_group is not None:
            yield from ("bell2002", "dersimonian1986", "higgins2002")
        if self.settings.get("reliability"):
            yield "fuller1987"

    def _title(self) -> str:
        kind = (
            "adjusted"
            if self._is_adjusted
            else f"{self.settings['influence_null']} null for influence"
        )
        return f"Homophily and influence tests ({kind})"

    def _numbers(self) -> dict[str, Any]:
        groups = {} if self._by_group is None else {"by_group": self._by_group}
        return {"combined": self.combined(), **groups}
