"""The outcome of the homophily and influence tests."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netkit.core.arrays import Floats
from netkit.core.errors import DataError, check_choice, check_flag, check_level, unknown_name
from netkit.core.resampling import monte_carlo_pvalue, qvalues
from netkit.core.result import Result
from netkit.core.text import count, format_number, series
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netkit.randomization.nulls import Gains

EFFECTS = ("homophily", "influence")
_KEYS = ["attribute", "wave", "effect"]
_PUBLIC = ["gain", "excess", "pvalue", "qvalue", "z", "changes"]
_DECOMPOSITION_REPLICATES = 200
_MOST_NAMED = 6


def _tests(observed: Floats, null: Floats) -> pd.DataFrame:
    """Compare each gain with its column of replicates; a tail's p-value is doubled."""

    def two_sided(values: Floats) -> Floats:
        tails = np.minimum(monte_carlo_pvalue(values, null), monte_carlo_pvalue(-values, -null))
        return np.where(np.isnan(values), np.nan, np.minimum(1, 2 * tails))

    pvalues, spread = two_sided(observed), null.std(axis=0)
    varies = spread > 1e-9 * np.abs(null).max(axis=0)
    excess = observed - null.mean(axis=0)
    excess = np.where(np.abs(excess) <= 1e-9 * np.abs(observed), 0, excess)
    extremes = np.minimum(two_sided(null.min(axis=0)), two_sided(null.max(axis=0)))
    return pd.DataFrame(
        {
            "gain": observed,
            "excess": excess,
            "pvalue": pvalues,
            "qvalue": qvalues(pvalues),
            "z": np.where(varies, excess / np.where(varies, spread, 1), 0 * observed),
            # The best that any outcome could do; the extreme replicate itself is not counted.
            "least_pvalue": np.minimum(pvalues, extremes - 4 / (len(null) + 1)),
        }
    )


def tabulate(
    variables: Variables, gains: "dict[tuple[int, str], Gains]"
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the table of tests, and their replicates in a column each."""
    column_of = {name: column for column, name in enumerate(variables.names)}
    keys = [(name, *key) for name in variables.order for key in gains]
    picked = [(gains[wave, effect], column_of[name]) for name, wave, effect in keys]
    null = np.column_stack([found.null[:, column] for found, column in picked])
    table = _tests(np.array([found.observed[column] for found, column in picked]), null)
    table["changes"] = [found.n_changes[column] for found, column in picked]
    table[["moved", "fallbacks"]] = [
        (np.nan, np.nan)
        if found.tallies is None or not found.tallies[0]
        else found.tallies[1:] / found.tallies[0]
        for found, _ in picked
    ]
    index = pd.MultiIndex.from_tuples(keys, names=_KEYS)
    return pd.concat([index.to_frame(index=False), table], axis=1), pd.DataFrame(
        null, columns=index
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HomophilyInfluenceResult(Result):
    """The outcome of `homophily_influence_test`.

    Attributes
    ----------
    null_distribution : DataFrame
        The replicates' gains, in a column per attribute, wave and effect.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.homophily_influence_test(nk.datasets.load("demo_panel"), "music", rng=0)
    >>> result.to_frame()[["wave", "effect"]].values.tolist()
    [[1, 'homophily'], [1, 'influence'], [2, 'homophily'], [2, 'influence']]
    """

    null_distribution: pd.DataFrame
    _table: pd.DataFrame
    _variables: Variables
    _steps: list[Transition]

    def to_frame(self) -> pd.DataFrame:
        """Tabulate each test.

        Returns
        -------
        DataFrame
            `attribute`, `wave` (the earlier one, from 1) and `effect`; the statistic's `gain`; its
            `excess` over the replicates' mean, whose sign is the effect's, and that in their SDs
            (`z`); the two-sided `pvalue` and its `qvalue`; the number of `changes`; and, for a
            choice-based null, the shares of them that `moved` and that were `fallbacks`.
        """
        return self._table[[*_KEYS, *_PUBLIC, "moved", "fallbacks"]].copy()

    def combined(self) -> pd.DataFrame:
        """Test each attribute and effect over all waves, by the sum of its gains.

        Returns
        -------
        DataFrame
            As `to_frame`, without `wave`.
        """
        return self._overall[0][["attribute", "effect", *_PUBLIC]].copy()

    @cached_property
    def _overall(self) -> tuple[pd.DataFrame, Floats]:
        shape = (-1, len(self._variables.order), len(self._steps), len(EFFECTS))

        def summed(values: np.ndarray) -> Floats:
            values = values.reshape(shape).astype(float)
            totals = np.where(np.isnan(values).all(axis=2), np.nan, np.nansum(values, axis=2))
            return totals.reshape(len(values), -1)

        null = summed(self.null_distribution.to_numpy())
        table = _tests(summed(self._table["gain"].to_numpy())[0], null)
        table["changes"] = summed(self._table["changes"].to_numpy())[0].astype(int)
        keys = self._table.loc[self._table["wave"] == 1, ["attribute", "effect"]]
        return pd.concat([keys.reset_index(drop=True), table], axis=1), null

    def classify(
        self, *, alpha: float = 0.05, adjusted: bool = True, wave: int | None = None
    ) -> pd.DataFrame:
        """Say which effects each attribute shows.

        Parameters
        ----------
        alpha : float
        adjusted : bool
            Compare `alpha` with q-values, or else with p-values.
        wave : int, optional
            The earlier wave of one step; by default all steps are combined.

        Returns
        -------
        DataFrame
            By attribute: `homophily` and `influence` are 1, -1 (the opposite effect) or 0, and
            `verdict` is "homophily", "influence", "both" or "neither", for positive effects.
        """
        rows = self._rows(wave)[0]
        level = rows["qvalue" if check_flag("adjusted", adjusted) else "pvalue"]
        signs = (np.sign(rows["excess"].fillna(0)) * (level <= check_level("alpha", alpha))).astype(
            int
        )
        index = pd.Index(self._variables.order, name="attribute")
        table = pd.DataFrame(signs.to_numpy().reshape(-1, 2), index, EFFECTS)
        verdicts = np.array(["neither", *EFFECTS, "both"])
        return table.assign(verdict=verdicts[(table.to_numpy() > 0) @ [1, 2]])

    def decomposition(self) -> pd.DataFrame:
        """Split each step's total gain in χ² autocorrelation into its expected parts.

        Returns
        -------
        DataFrame
            By attribute and wave: the observed `gain`, and the parts due to `homophily`, to
            `influence` and to the `rest`. They sum to the gain only if the two do not interact.
        """
        return self._parts.copy()

    @cached_property
    def _parts(self) -> pd.DataFrame:
        from netkit.randomization.nulls import decompose

        options = {
            "match": self.settings["agreement"] == "match",
            "sampler": self.settings["sampler"],
            "by_choice": self.settings["influence_null"] == "choice",
            "n_resamples": min(self.settings["n_resamples"], _DECOMPOSITION_REPLICATES),
            "seed": self.seed,
        }
        names = self._variables.names
        parts = {
            step.wave + 1: pd.DataFrame(decompose(self._variables, step, **options), names)
            for step in self._steps
        }
        index = pd.MultiIndex.from_product([self._variables.order, parts], names=_KEYS[:2])
        return pd.concat(parts).swaplevel().reindex(index)

    def summary(
        self, *, alpha: float = 0.05, adjusted: bool = True, wave: int | None = None
    ) -> str:
        """Say what was found, with the options of `classify`, and what it does not show."""
        signs, rows = self.classify(alpha=alpha, adjusted=adjusted, wave=wave), self._rows(wave)[0]
        column = "qvalue" if adjusted else "pvalue"
        phrases = {
            ("homophily", 1): "ties changed towards similar people (homophily) in",
            ("homophily", -1): "ties changed towards dissimilar people (heterophily) in",
            ("influence", 1): "people became more like their friends (influence) in",
            ("influence", -1): "people became less like their friends (negative influence) in",
        }
        found = []
        for (effect, sign), phrase in phrases.items():
            hits = rows[rows["effect"] == effect][(signs[effect] == sign).to_numpy()]
            named = [
                f"{str(row['attribute'])!r} ({column[0]} = {format_number(row[column])})"
                for _, row in hits.sort_values(column, kind="stable").head(_MOST_NAMED).iterrows()
            ]
            if len(hits) > _MOST_NAMED:
                named.append(f"{len(hits) - _MOST_NAMED} more")
            found += [f"{phrase} {series(named)}"] if named else []
        first, last = (1, len(self._steps) + 1) if wave is None else (wave, wave + 1)
        when, tested = f"From wave {first} to {last}", count(len(signs), "attribute")
        if (
            not (rows["least_pvalue"] <= alpha).any()
            or 2 / (len(self.null_distribution) + 1) > alpha
        ):
            return (
                f"{when}, too little changed, or too few replicates were drawn, for any test to "
                f"reach the {alpha:g} level. This says nothing about homophily or influence."
            )
        if not found:
            return (
                f"{when}, there is no clear evidence of homophily or influence in the {tested} "
                "tested. Weak effects can go undetected; power_study shows how weak."
            )
        return (
            f"{when}, of {tested} tested, {'; '.join(found)}. Neither test excludes a common "
            "cause, such as a shared class or friends of friends."
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "effects",
        attribute: Any = None,
        effect: str = "homophily",
        wave: int | None = None,
        alpha: float = 0.05,
        adjusted: bool = True,
    ) -> "Axes":
        """Draw one view of the result.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"effects", "null", "decomposition", "counts"}
            Homophily against influence; one gain among its replicates; the split of the gain; or
            the numbers of attributes with each combination of effects.
        attribute, effect
            For "null"; by default the first attribute.
        wave, alpha, adjusted
            As for `classify`.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.randomization.plots import VIEWS, View

        draw, names = VIEWS[check_choice("kind of plot", kind, VIEWS)], self._variables.order
        if attribute is not None and attribute not in names:
            raise unknown_name("tested attribute", attribute, names)
        signs = self.classify(alpha=alpha, adjusted=adjusted, wave=wave)
        chosen = names[0] if attribute is None else attribute
        view = View(
            self, signs, chosen, check_choice("effect", effect, EFFECTS), wave, alpha, adjusted
        )
        with drawing_on(ax) as axes:
            draw(view, axes)
        return axes

    def _rows(self, wave: int | None) -> tuple[pd.DataFrame, Floats]:
        """Return one step's tests and replicates, or those over all steps."""
        if wave is None:
            return self._overall
        if wave not in range(1, len(self._steps) + 1):
            raise DataError(
                f"wave must be the earlier wave of a step, 1 to {len(self._steps)}, not {wave!r}."
            )
        chosen = (self._table["wave"] == wave).to_numpy()
        return self._table[chosen].reset_index(drop=True), self.null_distribution.to_numpy()[
            :, chosen
        ]

    def _shown(self) -> pd.DataFrame:
        return self._table[[*_KEYS, *_PUBLIC]]

    def _title(self) -> str:
        return (
            f"Homophily and influence tests ({self.settings['influence_null']} null for influence)"
        )

    def _numbers(self) -> dict[str, Any]:
        return {"combined": self.combined()}
