"""The numbers that the homophily and influence tests give."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, check_flag, check_level
from netkit.core.data.panel import Panel
from netkit.core.results.result import Result
from netkit.randomization.tables import EFFECTS, ERRORS, KEYS, SIZES, TESTS, Tests
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables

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
        """
        added = [*SIZES, *ERRORS] if self._is_adjusted else []
        return self._overall.table[["attribute", "effect", *TESTS, *added]].copy()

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
        rows = self._rows(wave).table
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
