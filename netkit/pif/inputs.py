"""Checks of the data and the confounders that an estimate of influence is given."""

from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_choice, check_count
from netkit.core.base.text import count
from netkit.core.data.activity import Activity
from netkit.core.data.attributes import as_numbers, attribute_kind, select_attributes
from netkit.core.data.conversion import wrong_data
from netkit.core.data.groups import groups_for_tests
from netkit.core.data.ids import require_positions
from netkit.core.data.network import Network
from netkit.core.data.two_mode import refuse_two_modes
from netkit.pif.counts import Peers

_MOST_GROUPS = 40  # each adds a coefficient to every item


def check_factors(n_factors: Any) -> int | str:
    """Accept "auto" or a number of factors."""
    if isinstance(n_factors, str):
        return check_choice("n_factors rule", n_factors, ["auto"])
    return check_count("n_factors", n_factors)


def checked_peers(activity: Any) -> Peers:
    """Return who could influence whom, or say why nobody could."""
    if not isinstance(activity, Activity):
        remedy = "use read_activity, or Activity(network, before, after)"
        raise wrong_data(activity, "estimate_influence", "an Activity", remedy)
    refuse_two_modes(activity.network._notes, "The estimate of influence")
    for period, counts in (("earlier", activity.before), ("later", activity.after)):
        if counts.nnz == 0:
            raise DataError(
                f"The {period} period has no events; move the split between the periods."
            )
    peers = Peers(activity.network.adjacency, activity.before)
    if not peers.exposure.any():
        raise DataError(
            "Nobody has both a follower and earlier activity; check that the two tables share "
            "their ids."
        )
    return peers


def known_factors(activity: Activity, people: Any, items: Any) -> tuple[Floats, Floats]:
    """Return the given confounders as matrices, with no columns where none were given."""
    return _person_factors(activity, people), _factors(items, activity.items, "item_factors")


def design_factors(network: Network, method: str) -> tuple[Floats, list[str]]:
    """Return a column for each stated group, and say what of the design is not allowed for."""
    design, columns, notes = network.design, np.zeros((network.n_nodes, 0)), []
    if design.has_groups and method != "unadjusted":
        codes, name = groups_for_tests(network)[0], str(design.groups)
        assert codes is not None
        if codes.max() < _MOST_GROUPS:
            columns = np.eye(codes.max() + 1)[codes]
            notes.append(
                f"Adjusted for each group of {name!r} having tastes of its own. In groups of a "
                "few people, that also takes away much of any real influence."
            )
        else:
            notes.append(
                f"The {codes.max() + 1:,} groups of {name!r} are too many to adjust for one by "
                "one; only the factors and the placebo allow for them."
            )
    if design.max_nominations:
        notes.append(
            f"The limit of {count(design.max_nominations, 'nomination')} was not modelled: "
            "influence on those who had no room to name someone is missed."
        )
    return columns, notes


def _person_factors(activity: Activity, given: Any) -> Floats:
    nodes = activity.network.nodes
    if not isinstance(given, str) and not (
        isinstance(given, list) and all(isinstance(n, str) for n in given)
    ):
        return _factors(given, nodes.index, "person_factors")
    blocks = []
    for _, values in select_attributes(nodes, given).items():
        if attribute_kind(values) == "categorical":
            blocks.append(pd.get_dummies(values, dummy_na=values.hasnans).to_numpy(float))
        else:  # rates only add, so a number enters as its distance from either end
            numbers = _factors(
                as_numbers(values) - np.nanmin(as_numbers(values)), nodes.index, repr(values.name)
            )
            blocks.append(np.hstack([numbers, numbers.max() - numbers]) / (numbers.max() or 1))
    return np.hstack(blocks)


def _factors(given: Any, labels: pd.Index, role: str) -> Floats:
    if given is None:
        return np.zeros((len(labels), 0))
    if isinstance(given, pd.DataFrame | pd.Series) and not isinstance(given.index, pd.RangeIndex):
        given = given.iloc[
            require_positions(labels, given.index, f"Beyond the rows of {role}, the data")
        ]
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if (
        values.ndim not in (1, 2)
        or len(values) != len(labels)
        or not (np.isfinite(values) & (values >= 0)).all()
    ):
        raise DataError(
            f"{role} must have {len(labels):,} rows of numbers, none negative or missing."
        )
    return values.reshape(len(labels), -1)
