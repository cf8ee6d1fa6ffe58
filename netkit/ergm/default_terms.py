"""The terms for attributes and low degrees from which the default model is made."""

from typing import Any

import pandas as pd

from netkit.core.base.errors import as_list
from netkit.core.base.text import listing
from netkit.core.data.attributes import (
    as_numbers,
    attribute_kind,
    select_attributes,
    why_uninformative,
)
from netkit.core.data.describe import assortativity
from netkit.core.data.network import Network
from netkit.core.stats.formula import quoted
from netkit.ergm.default_screening import STRONG_EVIDENCE, Screening
from netkit.ergm.model.model import Model

_TIES_PER_ATTRIBUTE, _MOST_ATTRIBUTES, _MOST_LEVELS = 10, 6, 6
_MOST_ACTIVITY_TERMS = 3
# A term that rests on fewer nodes would fit those very nodes, and hide them from `find_outliers`.
_FEWEST_NODES_PER_TERM = 4
# Whole numbers with at most this many values are more often codes than amounts.
_MOST_CODES = 10


def usable_attributes(network: Network, names: Any) -> tuple[pd.DataFrame, list[str]]:
    """Keep a few complete, informative attributes, with codes as categories, and note the rest."""
    nodes = network.nodes.drop(network.nonmembers)
    if names is not None:
        nodes = select_attributes(nodes, names) if as_list(names) else nodes[[]]
    usable = {
        name: values.astype("category") if _are_labels(network, values) else values
        for name, values in nodes.items()
        if quoted(name) and not values.hasnans and not why_uninformative(values)
    }
    strength = {
        name: abs(assortativity(network, values.reindex(network.ids)))
        for name, values in usable.items()
    }
    room = min(_MOST_ATTRIBUTES, max(1, network.n_ties // _TIES_PER_ATTRIBUTE))
    strongest = pd.Series(strength, dtype=float).fillna(0).nlargest(room).index
    kept = pd.DataFrame({name: usable[name] for name in usable if name in strongest})
    notes = _notes_on_whole_numbers(nodes, kept)
    if unusable := [name for name in nodes if name not in usable]:
        notes.append(f"Not in the model, being incomplete, constant or names: {listing(unusable)}.")
    if crowded_out := [name for name in usable if name not in kept]:
        notes.append(
            f"The model has the {room} most assortative attributes and not {listing(crowded_out)}; "
            "having been chosen from the data, their p-values are too small."
        )
    return kept, notes


def _may_be_codes(values: pd.Series) -> bool:
    """Say whether a column holds whole numbers that recur, as those of departments would."""
    recur = 2 < values.nunique() <= len(values) / 2
    return attribute_kind(values) == "numeric" and recur and not (as_numbers(values) % 1).any()


def _are_labels(network: Network, values: pd.Series) -> bool:
    """Read a few whole numbers as labels and many as amounts, unless the ties say otherwise."""
    if not _may_be_codes(values):
        return False
    as_labels, as_amounts = (f"{term}({quoted(values.name)})" for term in ("nodematch", "absdiff"))
    screening = Screening(network, ["edges"], [as_labels, as_amounts])
    # Only strong evidence changes the reading, so the choice seldom flatters an idle attribute.
    head_start = STRONG_EVIDENCE if values.nunique() <= _MOST_CODES else -STRONG_EVIDENCE
    return screening.bic([as_labels]) - head_start <= screening.bic([as_amounts])


def _notes_on_whole_numbers(given: pd.DataFrame, kept: pd.DataFrame) -> list[str]:
    doubtful = [name for name in kept if _may_be_codes(given[name])]
    notes = []
    if labels := [name for name in doubtful if _is_nominal(kept[name])]:
        notes.append(
            f"The whole numbers in {listing(labels, most=6)} were taken as labels, so only being "
            "equal counts. If they are amounts or ranks, write a formula with absdiff."
        )
    if amounts := [name for name in doubtful if name not in labels]:
        notes.append(
            f"The whole numbers in {listing(amounts, most=6)} were taken as amounts, so that 1 is "
            "nearer to 2 than to 3. If they are only codes, write a formula with nodematch."
        )
    return notes


def similarity_terms(attributes: pd.DataFrame) -> list[str]:
    """Give each attribute a term for being alike."""
    return [
        f"{'nodematch' if _is_nominal(values) else 'absdiff'}({quoted(name)})"
        for name, values in attributes.items()
    ]


def helpful_activity_terms(
    network: Network, attributes: pd.DataFrame, given: list[str]
) -> list[str]:
    """Pick the attributes' terms for having more ties that lower the pseudo-likelihood's BIC."""
    tried = [
        f"node{side}{'factor' if _is_nominal(values) else 'cov'}({quoted(name)})"
        for name, values in attributes.items()
        if not _is_nominal(values) or _has_few_large_groups(values)
        for side in (("o", "i") if network.directed else ("",))
    ]
    return Screening(network, given, tried).helpful(_MOST_ACTIVITY_TERMS) if tried else []


def helpful_degree_terms(network: Network, model: Model, given: list[str]) -> list[str]:
    """Pick in the same way a term for the nodes with few ties, one for each direction at most."""
    sent, received = model.degrees(model.ties)
    if network.directed:
        # A node that did not answer has no observed ties, but that is not a low degree.
        has_answered = model.degrees(model.unobserved)[0] < model.n_peers / 2
        sides = {"idegree": received, "odegree": sent[has_answered]}
        concerned = {
            f"gw{side}(0.25, fixed=TRUE)": (degrees <= 1).sum()
            for side, degrees in sides.items()
            if model.constraints.fixed != f"{side}s"
        }
    else:
        concerned = {
            "gwdegree(0.25, fixed=TRUE)": (sent <= 1).sum(),
            "degree(1)": (sent == 1).sum(),
        }
    tried = [text for text, n_nodes in concerned.items() if n_nodes >= _FEWEST_NODES_PER_TERM]
    return Screening(network, given, tried).helpful(2 if network.directed else 1) if tried else []


def _has_few_large_groups(values: pd.Series) -> bool:
    sizes = values.value_counts()
    sizes = sizes[sizes > 0]
    return len(sizes) <= _MOST_LEVELS and sizes.min() >= _FEWEST_NODES_PER_TERM


def _is_nominal(values: pd.Series) -> bool:
    return attribute_kind(values) == "categorical" or values.nunique() == 2
