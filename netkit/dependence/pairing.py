"""Line up the nodes' positions with what they are tested against."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.errors import DataError, Unsuited
from netkit.core.base.text import count, listing
from netkit.core.data.attributes import select_attributes
from netkit.core.data.conversion import require_network
from netkit.core.data.ids import positions_of
from netkit.core.data.network import Network
from netkit.core.data.states import is_member
from netkit.core.data.two_mode import refuse_two_modes
from netkit.dependence.coding import Labels, Points, check_testable, code_attributes
from netkit.dependence.conditional_shuffles import ConditionalShuffles
from netkit.dependence.controls import Controls, control_columns, model_scores
from netkit.dependence.positions import Positions, find_positions, walk_matrix
from netkit.dependence.settings import FEWEST_NODES, Settings, listed
from netkit.dependence.shuffles import Strata, find_strata, strata_of


@dataclass(frozen=True)
class Pairing:
    """The two sides of a test: positions, and either attributes or a second network's positions."""

    positions: Positions
    other: Points | Positions
    labels: Labels
    strata: Strata
    values: pd.DataFrame  # of the attributes; it has no columns for a second network
    notes: tuple[str, ...]
    controls: Controls | None = None
    conditional: ConditionalShuffles | None = None  # None where the strata match every control

    @property
    def tested_values(self) -> pd.DataFrame:
        """The attributes as they are shuffled: with controls, a measurement is a residual."""
        return self.values if self.controls is None else self.controls.adjusted(self.values)

    def shuffle(self, seed: int, block: int, size: int) -> Labels:
        """Return one block of labellings."""
        if self.conditional is None:
            return self.strata.shuffle(self.labels, seed, block, size)
        return self.conditional.shuffle(self.strata, self.labels, seed, block, size)

    def residuals(self, values: Floats) -> Floats:
        """Take from each column what the strata and any controls predict."""
        return (self.strata.centred if self.controls is None else self.controls.residuals)(values)

    def other_at(self, t: int | None) -> Points:
        """Return the second side's points."""
        if isinstance(self.other, Points):
            return self.other
        return Points(self.other.coordinates(t), self.labels)


def testable(
    network: Network,
    *,
    strata: Hashable | Iterable[Hashable] | None = None,
    controls: Hashable | Iterable[Hashable] | None = None,
) -> tuple[list[Any], list[str]]:
    """Sort the attributes into those that `dependence_test` can take, and the rest.

    Parameters
    ----------
    network : Network
    strata, controls : str or list of str, optional
        As for the test.

    Returns
    -------
    names : list
    reasons : list of str
        Why each of the others cannot be tested. If none can, that is a DataError.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.dependence.testable(nk.datasets.load("karate"))
    (['club'], [])
    """
    network = require_network(network, "testable")
    within, allowed_for = listed(strata), listed(controls)
    strata_of(network, within)  # a misspelt name is no reason to leave attributes out
    refuse_two_modes(network._notes, "The dependence test")
    if network.n_nodes < FEWEST_NODES:
        raise Unsuited(
            f"Too few nodes: the test needs at least {FEWEST_NODES}, and the network has "
            f"{network.n_nodes}."
        )
    if network.n_ties == 0:
        raise Unsuited("The network has no ties, so its nodes have no positions to compare.")
    control_columns(network, allowed_for, pd.Index([]), weighted=False)
    names, reasons = [], []
    for name in network.nodes:
        try:
            testable_nodes(network, [name], within, allowed_for)
        except DataError as reason:
            reasons.append(str(reason))
        else:
            names.append(name)
    if not names:
        raise Unsuited(" ".join(reasons[:3]) or "The nodes have no attributes to test.")
    return names, reasons


def testable_nodes(
    network: Network,
    attributes: Any,
    strata: tuple[Hashable, ...] = (),
    controls: tuple[Hashable, ...] = (),
) -> Mask:
    """Mark the members with every attribute observed, or say why no test is possible."""
    columns = select_attributes(network.nodes, attributes)
    allowed_for = control_columns(network, controls, columns.columns, weighted=False)
    tested = _observed(network, columns, allowed_for)
    found = find_strata(network, tested, columns, strata, detect=False)
    if controls:
        within = Strata.of(found, np.flatnonzero(tested))
        Controls.of(allowed_for[tested], within).adjusted(columns[tested])
    return tested


def _observed(network: Network, columns: pd.DataFrame, controls: pd.DataFrame) -> Mask:
    walk_matrix(network, weighted=False)
    needed = pd.concat([columns, controls], axis=1)
    tested = needed.notna().all(axis=1).to_numpy() & is_member(network)
    _require_enough(tested, f"a value for {listing(needed)}")
    check_testable(columns[tested])
    return tested


def pair_with_attributes(network: Network, attributes: Any, settings: Settings) -> Pairing:
    """Pair positions with attributes; a node that lacks one still carries the walk."""
    columns = select_attributes(network.nodes, attributes)
    allowed_for = control_columns(
        network, settings.controls, columns.columns, weighted=settings.weighted
    )
    tested = _observed(network, columns, allowed_for)
    found = find_strata(
        network, tested, columns, settings.strata, detect=settings.is_auto, controls=allowed_for
    )
    positions = _place(network, tested, settings, weighted=settings.weighted)
    values, strata = columns.iloc[positions.nodes], Strata.of(found, positions.nodes)
    controls = None
    if settings.controls:
        controls = Controls.fitted_to(values, allowed_for.iloc[positions.nodes], strata)
    adjusted = values if controls is None else controls.adjusted(values)
    points, notes = code_attributes(adjusted, standardize=settings.standardize)
    if missing := int((~tested & is_member(network)).sum()):
        lacking = "a missing value" if controls is None else "a missing value or control"
        notes.append(
            f"Left {count(missing, 'node')} with {lacking} out of the test; their ties "
            "still shape the others' positions."
        )
    notes = [*positions.notes, *notes, *found.notes]
    if controls is None:
        return Pairing(positions, points, points.labels, strata, values, tuple(notes))
    return Pairing(
        positions, points, points.labels, controls.strata, values, (*notes, controls.note()),
        controls, _conditional_shuffles(controls, adjusted, points),
    )  # fmt: skip


def _conditional_shuffles(
    controls: Controls, attributes: pd.DataFrame, points: Points
) -> ConditionalShuffles | None:
    if not controls.basis.size:
        return None
    one_holder_each = np.unique(points.labels, return_index=True)[1]
    scores = model_scores(attributes)[one_holder_each]
    return ConditionalShuffles.fit(
        controls.terms, controls.orders, scores, points.labels, controls.strata
    )


def pair_with_network(network: Network, other: Network, settings: Settings) -> Pairing:
    """Pair each node's positions in two networks, matched by id."""
    if settings.controls:
        raise DataError(
            "A test against a second network cannot take controls, as it has no attribute to "
            "adjust; give categories as strata."
        )
    in_other = positions_of(network.ids, other.ids)
    tested = (in_other >= 0) & is_member(network) & is_member(other)[in_other]
    _require_enough(tested, "an id that is in both networks")
    found = find_strata(network, tested, None, settings.strata, detect=settings.is_auto)
    other_tested = np.zeros(other.n_nodes, bool)
    other_tested[in_other[tested]] = True
    # Weights are used where there are any; with none on either side the request is an error.
    first_weighted = settings.weighted and (network.weights is not None or other.weights is None)
    second_weighted = settings.weighted and other.weights is not None
    first = _place(network, tested, settings, weighted=first_weighted)
    second = _place(other, other_tested, settings, weighted=second_weighted)
    row_in_second = np.zeros(other.n_nodes, np.uint32)
    row_in_second[second.nodes] = np.arange(len(second.nodes))
    labels = row_in_second[in_other[first.nodes]]

    notes = [f"First network: {note}" for note in first.notes]
    notes += [f"Second network: {note}" for note in second.notes]
    if tested.sum() < max(network.n_nodes, other.n_nodes):
        notes.append(f"Tested the {count(int(tested.sum()), 'node')} that both networks have.")
    if other.design.has_groups and not network.design.has_groups:
        notes.append("Only the first network's groups limit the shuffles, and it states none.")
    strata = Strata.of(found, first.nodes)
    return Pairing(first, second, labels, strata, pd.DataFrame(), (*notes, *found.notes))


def _place(network: Network, tested: Mask, settings: Settings, *, weighted: bool) -> Positions:
    refuse_two_modes(network._notes, "The dependence test")
    return find_positions(
        network,
        tested,
        metric=settings.metric,
        weighted=weighted,
        n_components=settings.n_components,
        truncate=settings.approximates(network.n_nodes - len(network.nonmembers)),
        centre_small=settings.is_auto,
    )


def _require_enough(tested: Mask, what: str) -> None:
    if tested.sum() < FEWEST_NODES:
        raise DataError(
            f"Too few nodes: the test needs at least {FEWEST_NODES} with {what}, and there "
            f"{'is' if tested.sum() == 1 else 'are'} {tested.sum()}."
        )
