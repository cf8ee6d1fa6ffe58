"""Two-mode networks, such as people × clubs, in which a tie always joins two kinds of node."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Ints, Mask
from netkit.core.base.errors import Unsuited
from netkit.core.base.notes import TWO_MODE, Note, has_kind, warning
from netkit.core.compute.memory import require_memory


def marked_second_mode(nodes: pd.DataFrame, senders: Ints, receivers: Ints) -> Mask | None:
    """Find the second kind of node by NetworkX's or igraph's mark, if every tie crosses it."""
    marks = {"bipartite": ("boolean", "integer", "floating"), "type": ("boolean",)}
    for name, types in marks.items():
        if name in nodes and pd.api.types.infer_dtype(nodes[name]) in types:
            is_second = nodes[name].isin([1]).to_numpy()
            if (
                len(senders)
                and (is_second | nodes[name].isin([0])).all()
                and (is_second[senders] != is_second[receivers]).all()
            ):
                return is_second
    return None


def pairs_within_modes(is_second: Mask) -> sparse.csr_array:
    """Mark the pairs of one kind, which cannot be tied."""
    sizes = np.bincount(is_second)
    require_memory(60 * int(sizes @ sizes), "Keeping both modes", "project the network on one")
    modes = sparse.csr_array(np.column_stack([is_second, ~is_second]))
    return modes @ modes.T


def two_mode_warning() -> Note:
    """Say what a network that keeps both kinds of node is good for."""
    return warning(
        "The network is two-mode, so pairs within a mode are impossible. An ERGM allows for that; "
        "for other analyses, project it by reading it with two_mode='rows' or 'columns'.",
        TWO_MODE,
        quotes_data=False,
    )


def refuse_two_modes(notes: Iterable[str], what: str) -> None:
    """Stop a method that would take the two kinds of node for one."""
    if has_kind(notes, TWO_MODE):
        raise Unsuited(
            f"{what} is for one kind of node, and these data are two-mode; project them by reading "
            "them with two_mode='rows' or 'columns'."
        )
