"""The numbers that the homophily and influence tests give."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, check_flag, check_level
from netkit.core.data.panel import Panel
from netkit.core.results.result import Result
from netkit.randomization.tables import COLUMNS, EFFECTS, ERRORS, GROUPS, KEYS, SIZES, TESTS, Tests
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables

# The split is a mean over replicates, whose error is then 7% of one replicate's spread.
_DECOMPOSITION_REPLICATES = 200


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HomophilyInfluenceEstimates(Result):
    """The part of `HomophilyInfluenceResult` that its plots and wording read."""

    null_distribution: pd.DataFrame
    _panel: Panel
    _table: pd.DataFrame
    _overall: Tests
    _variables: Variables
    _steps: list[Transition]
    _by_group: pd.DataFrame | None = None

    @property
    def _is_adjusted(self) -> bool:
        return self.settings["method"] == "adjusted"

    def to_frame(self) -> pd.DataFrame:
        """Tabulate each test. One that could not be run has NaN, and counts for no q-value.

        Returns
        -------
        DataFrame
            `attribute`, `wave` (the earlier one, from 1) and `effect`; the statistic's `gain`; its
            `excess` over what the null expects, whose sign is the effect's, and that in SDs (`z`);
            the two-sided `pvalue` and its `qvalue`; the number of `changes`; and, for a
            choice-based null, the shares of them that `moved` and that were `fallbacks`.

            The adjusted tests add an `estimate` with its 95% interval from `low` to `high`. For
            homophily it is the log `odds_ratio` of a tie for being one point closer, or the same.
            For influence it is the points of change per point in the friends' mean.
        """
        added = SIZES if self._is_adjusted else []
        return self._table[[*KEYS, *TESTS, "moved", "fallbacks", *added]].copy()

    def combined(self) -> pd.DataFrame:
        """Test each attribute and effect over all waves.

        Returns
        -------
        DataFrame
            As `to_frame`, without `wave`. For influence, the adjusted tests add `pvalue_robust`,
            which allows for measurement error and needs three waves, and the `reliability` of the
            measure at or below which error would explain the whole of a positive estimate.

            A panel with groups adds the number of `groups` in each test, and
            `pvalue_these_groups`, which is about them alone. `tau` is the standard deviation of
            the true effect between groups, `i_squared` the share of the estimates' spread that is
            more than chance, and `pvalue_heterogeneity` tests whether all groups have one effect.
        """
        added = [*SIZES, *ERRORS] if self._is_adjusted else []
        added += [] if self._by_group is None else GROUPS
        return self._overall.table[["attribute", "effect", *TESTS, *added]].copy()

    def by_group(self) -> pd.DataFrame:
        """Estimate each effect in each group, such as each class, over all waves.

        Returns
        -------
        DataFrame
            `attribute`, `effect` and `group`; the number of `people` who took part; the `estimate`
            and its 95% interval from `low` to `high`, in the units of `combined`; and the group's
            `weight` in the overall estimate. A group in which nobody differs has no row.
        """
        if self._by_group is None:
            raise DataError(
                "This result has no estimates by group. State the groups, as in "
                "panel.with_design(groups='class'), and run the test with its default method."
            )
        return self._by_group.copy()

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
            `could_be_error` marks an influence that errors in the answers would also produce, if
            the measure were unreliable enough. The summary and the plots go by this table.
        """
        rows = self._judged(alpha, adjusted, wave)
        index = pd.Index(self._variables.order, name="attribute")
        table = pd.DataFrame(rows["found"].to_numpy().reshape(-1, 2), index, EFFECTS)
        verdicts = np.array(["neither", *EFFECTS, "both"])
        return table.assign(
            verdict=verdicts[(table.to_numpy() > 0) @ [1, 2]],
            could_be_error=rows["could_be_error"].to_numpy()[1::2],
        )

    def _judged(self, alpha: float, adjusted: bool, wave: int | None) -> pd.DataFrame:
        """Return the tests with their verdicts. This is the one rule for what counts as found."""
        alpha = check_level("alpha", alpha)
        # Results saved by netkit 0.1.0 lack the later columns.
        rows = self._rows(wave).table.reindex(columns=COLUMNS)
        level = rows["qvalue" if check_flag("adjusted", adjusted) else "pvalue"]
        found = (np.sign(rows["excess"].fillna(0)) * (level <= alpha)).astype(int)
        corrected = rows["attribute"].isin(list(self.settings.get("reliability", ())))
        is_robust = (rows["pvalue_robust"] <= alpha) & rows["robust_agrees"].eq(True)
        is_cleared = corrected | is_robust | (rows["reliability"] == 0)
        return rows.assign(
            found=found,
            corrected=corrected,
            is_robust=is_robust,
            could_be_error=(rows["effect"] == "influence") & (found > 0) & ~is_cleared,
        )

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
        from netkit.randomization.la_fond_neville.nulls import decompose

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
        index = pd.MultiIndex.from_product([self._variables.order, parts], names=KEYS[:2])
        return pd.concat(parts).swaplevel().reindex(index)

    @cached_property
    def _units(self) -> dict[Any, float]:
        return {name: self._variables.unit(name) for name in self._variables.order}

    def _rows(self, wave: int | None) -> Tests:
        """Return one step's tests and replicates, or those over all steps."""
        if wave is None:
            return self._overall
        if wave not in range(1, len(self._steps) + 1):
            raise DataError(
                f"wave must be the earlier wave of a step, 1 to {len(self._steps)}, not {wave!r}."
            )
        chosen = (self._table["wave"] == wave).to_numpy()
        null = self.null_distribution.to_numpy()[:, chosen]
        return Tests(self._table[chosen].reset_index(drop=True), null)
