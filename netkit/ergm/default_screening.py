"""Compare terms by pseudo-likelihood, which needs no simulation and so does not vary by seed."""

import numpy as np

from netkit.core.data.network import Network
from netkit.ergm.errors import FitError
from netkit.ergm.estimation.checks import infinite_parameters
from netkit.ergm.estimation.logistic import DesignMatrix
from netkit.ergm.model.specification import Specification

# The customary difference in BIC for strong evidence. A single hub can bring a term for its
# group's activity a smaller gain, and that term would then partly hide the hub.
STRONG_EVIDENCE = 6


class Screening:
    """Logistic regressions of the ties on the `given` terms and any of those `tried`."""

    def __init__(self, network: Network, given: list[str], tried: list[str]) -> None:
        specification = Specification.of(network, " + ".join([*given, *tried]), None)
        owners = np.array([text for text, own in specification.statistics_by_term() for _ in own])
        held = infinite_parameters(specification.model)
        # A term with an empty category would fix pairs, which is no part of the comparison.
        self._given = given
        self._tried = [text for text in tried if np.isnan(held[owners == text]).all()]
        held[~np.isnan(held) & ~np.isin(owners, given)] = 0
        self._design = DesignMatrix(specification.model.holding(held))
        self._owners = owners[np.isnan(held)]

    def bic(self, terms: list[str]) -> float:
        """Return the BIC with these terms added, which is infinite if an estimate is."""
        if not set(terms) <= set(self._tried):
            return np.inf
        columns = np.isin(self._owners, [*self._given, *terms])
        try:
            log_likelihood = self._design.fit(columns).log_likelihood
        except FitError:
            return np.inf
        return float(columns.sum() * np.log(self._design.model.n_observed) - 2 * log_likelihood)

    def helpful(self, most: int) -> list[str]:
        """Add the terms one by one, the best first, and keep those that clearly lower the BIC."""
        chosen: list[str] = []
        to_beat = self.bic([]) - STRONG_EVIDENCE
        alone = {text: self.bic([text]) for text in self._tried}
        promising = [text for text in alone if alone[text] < to_beat]
        for text in sorted(promising, key=alone.__getitem__):
            if len(chosen) < most and (value := self.bic([*chosen, text])) < to_beat:
                chosen, to_beat = [*chosen, text], value - STRONG_EVIDENCE
        return chosen
