"""What a saved estimate of influence holds. Who was exposed to what is worked out again."""

from typing import Any

from scipy import sparse

from netkit.core.results.serialization import Form, fields_form
from netkit.pif.counts import Counts, Peers
from netkit.pif.inference import Fixed, Gamma, Poisson
from netkit.pif.models import Adjustment
from netkit.pif.placebo import Placebo
from netkit.pif.result import InfluenceResult
from netkit.pif.simulation import Simulation
from netkit.pif.timing.result import TimingResult


def _counts_parts(counts: Counts) -> dict[str, Any]:
    assert counts.peers is not None
    return {
        "later": sparse.csr_array(counts.cells[::-1], counts.shape),
        "ties": counts.peers.ties,
        "earlier": counts.peers.earlier[: counts.shape[0]],
    }


def _counts(parts: dict[str, Any]) -> Counts:
    return Counts(parts["later"], Peers.layered(parts["ties"], parts["earlier"]))


def _outcome(*, elbo: Any, converged: bool, by_source: Any, **model: Any) -> Poisson:
    outcome = Poisson(**model)
    outcome.elbo, outcome.converged, outcome.by_source = elbo, converged, by_source
    return outcome


FORMS = (
    fields_form(
        "pif.influence",
        InfluenceResult,
        "influence share null_share placebo_share n_factors elbo factor_scores _table _activity "
        "_fitted _adjustment _outcome _placebo _null_shares _known timing",
    ),
    fields_form(
        "pif.timing",
        TimingResult,
        "pvalue _activity _windows _chosen _scores _shares _share_errors _people _n_searched "
        "_exposed_shares _once_only",
    ),
    fields_form(
        "pif.simulation", Simulation, "activity influence share person_factors item_factors"
    ),
    fields_form("pif.adjustment", Adjustment, "people items n_free flat_prior circle habit"),
    fields_form("pif.placebo", Placebo, "earlier later n_events"),
    fields_form(
        "pif.outcome", Poisson, "counts pairs influence elbo converged by_source", build=_outcome
    ),
    Form("pif.counts", Counts, _counts_parts, _counts),
    fields_form("pif.gamma", Gamma, "prior shape rate"),
    fields_form("pif.fixed", Fixed, "values=mean", build=lambda mean: Fixed(mean)),
)
