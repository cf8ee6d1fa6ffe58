"""What an imputation filled in, and the completed panels that follow."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, check_count, check_level
from netkit.core.data.conversion import require_panel
from netkit.core.data.panel import ByWave, Panel
from netkit.core.results.result import Result
from netkit.imputation.completion import attribute_table, completed_panel
from netkit.imputation.imputers import Imputer
from netkit.imputation.itergm.algorithm import Itergm
from netkit.imputation.survey import survey_of


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ImputationEstimates(Result):
    """The part of `ImputationResult` that its plots and wording read."""

    _panel: Panel
    _imputer: Imputer

    @cached_property
    def tie_probabilities(self) -> tuple[pd.DataFrame, ...]:
        """Sender by receiver: 0 or 1 where observed, and 0 where impossible."""
        ids = self._panel.ids
        return ByWave(
            pd.DataFrame(wave.astype(float), ids, ids) for wave in self._imputer.filled.ties
        )

    @cached_property
    def attributes(self) -> tuple[pd.DataFrame, ...]:
        """The node tables, with a missing number's expected value or the likeliest category."""
        survey, values = self._imputer.survey, list(self._imputer.filled.values)
        return ByWave(
            attribute_table(self._panel, survey, values, w) for w in range(survey.n_waves)
        )

    def complete(self, *, threshold: float | None = None) -> Panel:
        """Return the single best completion, for drawing and describing.

        Tests on it are too sure of themselves: for those use `draws` and `pool`.

        Parameters
        ----------
        threshold : float, optional
            The probability from which a tie is filled in. By default each wave gets its expected
            number of ties or, with ITERGM, its best cut.

        Returns
        -------
        Panel
            Scales are rounded to their levels. Each wave's `imputed_ties` and `imputed_values`
            mark what was filled in.
        """
        imputer, survey = self._imputer, self._imputer.survey
        ties = imputer.best_ties(None if threshold is None else check_level("threshold", threshold))
        values = imputer.best_values()
        return completed_panel(self._panel, survey, ties, values, f"by {imputer.method!r}")

    def draws(self, m: int = 20) -> list[Panel]:
        """Return `m` random completions, for multiple imputation.

        With the method "auto" they carry the uncertainty of the parameters as well. The same
        result always gives the same draws, and a longer list starts with a shorter one.

        Parameters
        ----------
        m : int

        Returns
        -------
        list of Panel
        """
        return [self._draw(number) for number in range(check_count("m", m))]

    def _draw(self, number: int) -> Panel:
        how = f"by {self._imputer.method!r}, random draw {number + 1}"
        return completed_panel(self._panel, self._imputer.survey, *self._imputer.draw(number), how)

    @property
    def weights(self) -> pd.Series:
        """ITERGM's θ for ties and γ for each attribute, on the paper's scales."""
        return self._itergm("weights").weights()

    def t_ratios(self, *, truth: Panel | None = None) -> pd.DataFrame:
        """Check ITERGM's convergence: how far its sampled statistics lie from a reference.

        Parameters
        ----------
        truth : Panel, optional
            The panel before answers were removed, as in the paper; by default the completed one.

        Returns
        -------
        DataFrame
            By wave, model and statistic: the mean `difference`, its `sd` and their `t_ratio`.
        """
        run, known = self._itergm("t-ratios"), None
        if truth is not None:
            truth = require_panel(truth, "t_ratios")
            known = survey_of(truth)[0]
            names = [[variable.name for variable in each.variables] for each in (known, run.survey)]
            if (
                not truth.ids.equals(self._panel.ids)
                or known.n_waves != run.survey.n_waves
                or names[0] != names[1]
            ):
                raise DataError(
                    "truth must have the same people, waves and attributes as the imputed panel."
                )
        return run.t_ratios(known)

    def _itergm(self, what: str) -> Itergm:
        if self._imputer.itergm is None:
            raise DataError(f"Only ITERGM has {what}; use method='itergm'.")
        return self._imputer.itergm

    def to_frame(self) -> pd.DataFrame:
        """Tabulate what was missing and filled in.

        Returns
        -------
        DataFrame
            By wave, from 1: members, non-respondents, observed ties, unobserved pairs, the ties
            expected among those, and imputed values.
        """
        survey, rows = self._imputer.survey, []
        for number, wave in enumerate(self._panel.waves):
            expected = self._imputer.filled.ties[number][np.isnan(survey.ties[number])].sum(
                dtype=float
            )
            rows.append(
                {
                    "members": int(survey.members[number].sum()),
                    "nonrespondents": len(wave.nonrespondents),
                    "observed_ties": wave.n_ties,
                    "unobserved_pairs": wave.n_unobserved,
                    "expected_ties": expected / (1 if survey.directed else 2),
                    "imputed_values": sum(
                        int(each.wanted[number].sum()) for each in survey.variables
                    ),
                }
            )
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="wave"))
