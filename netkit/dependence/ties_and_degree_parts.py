"""The answers on ties and degree, from the shuffles' scores and the effects."""

import numpy as np

from netkit.core.base.arrays import Floats
from netkit.core.base.text import count, listing
from netkit.core.data.attributes import attribute_kind
from netkit.core.data.network import Network
from netkit.core.stats.resampling import monte_carlo_pvalue, standardize_columns
from netkit.dependence.combined_pvalue import Part, either_way
from netkit.dependence.effects import Effect, TieEffects, degree_estimate
from netkit.dependence.intervals import Estimate
from netkit.dependence.position_question import Draw
from netkit.dependence.scores import MOST_CATEGORIES
from netkit.dependence.ties_and_degree import Structure


def ties_and_degree_parts(
    network: Network, structure: Structure, draw: Draw
) -> tuple[dict[str, Part], list[str]]:
    """Ask the two questions; one whose answer no shuffle can change is left out, with a note."""
    draws = draw("ties and degree", structure)
    varies, parts, notes = np.asarray(standardize_columns(draws).any(axis=0)), {}, []
    if varies[0]:
        likeness = standardize_columns(draws)[:, 0]
        estimate, is_from_chance = TieEffects(structure).estimate(alike=likeness[0] >= 0)
        parts["ties"] = _part(either_way(likeness), estimate)
        if is_from_chance:
            notes.append(
                "The likeness of tied nodes is measured from what chance gives in this network, "
                "which is below zero, so it is a little higher than the usual assortativity."
            )
    else:
        notes.append("Ties were not tested, as no shuffle changes how alike the tied nodes are.")
    if varies[1:].any():
        # Shuffling also breaks the likeness of neighbours, which makes a covariance with degree
        # larger by chance. So the data's is scaled down to the shuffles' standard.
        draws[0, 1:] /= structure.inflations
        degrees = np.where(varies, standardize_columns(draws), -np.inf)[:, 1:]
        estimate = degree_estimate(structure, int(degrees[0].argmax()), int(varies[1:].sum()))
        parts["degree"] = _part(degrees.max(axis=1), estimate)
    else:
        notes.append("Degree was not tested, as it does not vary among the nodes shuffled.")
    notes += [
        f"Ties and degree use only the {MOST_CATEGORIES} commonest categories of {listing([name])}."
        for name, values in structure.pairing.values.items()
        if attribute_kind(values) == "categorical" and values.nunique() > MOST_CATEGORIES
    ]
    if most := network.design.max_nominations:
        notes.append(
            f"The limit of {count(most, 'nomination')} leaves the p-value valid, but it can hide "
            "a relation with the number of ties sent."
        )
    return parts, notes


def _part(scores: Floats, estimate: Estimate) -> Part:
    pvalue = monte_carlo_pvalue(scores[0], scores[1:])
    low, high = estimate.interval(pvalue, len(scores) - 1)
    return Part(scores, Effect(estimate.effect, low, high, estimate.finding))
