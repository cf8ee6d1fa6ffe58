"""The model fitted again without the unusual nodes, or with terms of their own."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.notes import Note
from netkit.core.data.ids import id_text
from netkit.core.stats.formula import spelt
from netkit.ergm import wording
from netkit.ergm.decays import with_estimated_decays
from netkit.ergm.fitting import fitted, work_for_refit
from netkit.ergm.model.specification import Specification
from netkit.ergm.outliers.node_counts import DEGREE, RECEIVER, SENDER, counts_for
from netkit.ergm.result import ErgmFit


def without_nodes(fit: ErgmFit, ids: pd.Index) -> ErgmFit:
    """Treat the nodes' ties as unobserved.

    Removing the nodes would also take shared partners from the others, and so lower the estimate
    of closure even if the nodes were ordinary.
    """
    specification = fit._specification
    places = specification.ids.get_indexer(ids).tolist()
    hiding = replace(specification, hidden=(*specification.hidden, *places))
    return _refitted(fit, hiding, f"The ties of {wording.nodes(ids)} were treated as unobserved.")


def with_own_terms(fit: ErgmFit, counts_by_node: dict[object, list[str]]) -> ErgmFit:
    """Give each node terms for the counts in which it is unusual, or else for its degrees."""
    specification = fit._specification
    counts = {count.name: count for count in counts_for(specification)}
    free_ends = {end for count in counts.values() if count.kind == DEGREE for end in count.ends}
    stems = ("sender", "receiver") if fit._model.directed else ("sociality",) * 2
    present, terms = set(fit._labels.values()), []
    for node, names in counts_by_node.items():
        unusual = [counts[name] for name in names]
        ends = {end for count in unusual for end in count.ends} or {SENDER, RECEIVER}
        for stem in sorted({stems[end] for end in ends & free_ends}):
            own = f"{stem}(ids={spelt(id_text(node))})"
            if f"{stem}.{id_text(node)}" not in present:
                terms.append(own)
            terms += [f"{own}:{count.term}" for count in unusual if count.term]
    wider = replace(specification, formula=" + ".join([specification.formula, *terms]))
    picked = tuple(counts_by_node)
    again = _refitted(fit, wider, f"Added terms for {wording.nodes(picked)}, found to be unusual.")
    return replace(again, _picked_nodes=(*fit._picked_nodes, *picked))


def _refitted(fit: ErgmFit, specification: Specification, note: str) -> ErgmFit:
    """Start from the fit's estimates, and from 0 for any new terms."""
    start = np.pad(fit._coefficients, (0, len(specification.model.names) - len(fit._coefficients)))
    again = fitted(
        specification, method="mle", effective_size=fit.settings["effective_size"], seed=fit.seed,
        start=start, most_work=work_for_refit(fit),
    )  # fmt: skip
    again = with_estimated_decays(again)
    return replace(
        again,
        notes=(Note(note), *again.notes),
        _is_chosen=fit._is_chosen,
        _picked_nodes=fit._picked_nodes,
    )
