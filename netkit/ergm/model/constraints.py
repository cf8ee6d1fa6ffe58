"""Which networks are possible: bounds on degrees, and numbers of ties that are fixed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netkit.core.base.errors import DataError, check_count, unknown_name
from netkit.core.base.text import listing
from netkit.core.data.network import Network
from netkit.core.data.states import states_of
from netkit.core.stats.formula import TermCall, parse_formula
from netkit.ergm.terms import statistic as shapes
from netkit.ergm.terms.statistic import Statistic

FIXED = {
    "edges": "the number of ties",
    "odegrees": "the number of ties that each node sends",
    "idegrees": "the number of ties that each node receives",
}


@dataclass(frozen=True)
class Constraints:
    """Bounds, which are equal if ties are undirected, and the key in FIXED of what is fixed."""

    most_sent: int | None = None
    most_received: int | None = None
    fixed: str | None = None

    def __bool__(self) -> bool:
        return self != Constraints()

    def bounds(self, n: int) -> tuple[int, int]:
        """Return the two bounds, with `n` for one that is not set."""
        sent, received = self.most_sent, self.most_received
        return n if sent is None else sent, n if received is None else received

    def text(self, directed: bool) -> str | None:
        """Spell the constraints as statnet does."""
        bounds = {"maxout": self.most_sent, "maxin": self.most_received if directed else None}
        stated = ", ".join(f"{name}={most}" for name, most in bounds.items() if most is not None)
        return " + ".join(filter(None, [stated and f"bd({stated})", self.fixed])) or None

    def holds_constant(self, statistic: Statistic) -> bool:
        """Say whether the statistic is the same in every network that is allowed."""
        by_degree = {
            "odegrees": (shapes.SENDER, shapes.OUT_DEGREE),
            "idegrees": (shapes.RECEIVER, shapes.IN_DEGREE),
        }
        return self.fixed is not None and (
            statistic.is_edges or statistic.shape in by_degree.get(self.fixed, ())
        )


def constraints_for(network: Network, text: Any) -> Constraints:
    """Read stated constraints on top of the design's limit, and check that the ties obey them."""
    if text == "none":
        return Constraints()
    if not isinstance(text, str | None):
        raise DataError("constraints must be text, such as 'bd(maxout=6)', or 'none'.")
    # An undirected tie does not tell who named whom, so there the limit bounds no degree.
    limit = network.design.max_nominations if network.directed else None
    stated: dict[str, Any] = {}
    for call in [] if text is None else parse_formula(text):
        for key, value in _read(call, network).items():
            if stated.setdefault(key, value) != value:
                raise DataError(f"The constraints {text!r} state one thing twice; keep one.")
    most = [stated.get("maxout", limit), stated.get("maxin")]
    if not network.directed:
        most = [min((each for each in most if each is not None), default=None)] * 2
    for name, bound, axis in zip(("maxout", "maxin"), most, (1, 0), strict=True):
        degrees = network.adjacency.sum(axis=axis)
        if bound is not None and degrees.max() > bound:
            raise DataError(
                f"{name} is {bound}, but {listing(network.ids[degrees > bound])} had up to "
                f"{degrees.max()} such ties; raise it, or correct the ties."
            )
    # A bound that nobody could pass would only cost an exact fit its exactness.
    states = states_of(network)
    peers = np.max(states._n_peers(~states.nonmembers)) - 1
    sent, received = (None if bound is None or bound >= peers else bound for bound in most)
    return Constraints(sent, received, stated.get("fixed"))


def _read(call: TermCall, network: Network) -> dict[str, Any]:
    if call.name not in ("bd", *FIXED) or call.is_offset:
        raise unknown_name("constraint", call.text.partition("(")[0], ["bd", *FIXED])
    if call.name == "bd":
        for option in call.options.keys() - {"maxout", "maxin"}:
            raise unknown_name("argument", option, ["maxout", "maxin"], " of bd")
        if call.arguments or not call.options:
            raise DataError("bd takes its bounds by name, as in bd(maxout=6).")
        return {name: check_count(name, most) for name, most in call.options.items()}
    if call.arguments or call.options:
        raise DataError(f"The constraint {call.name} takes no arguments.")
    if call.name != "edges" and not network.directed:
        raise DataError(f"{call.name} needs a directed network; use edges or bd(maxout=).")
    if network.n_unobserved:
        raise DataError(
            f"With unobserved ties {FIXED[call.name]} is not known, so it cannot be fixed; keep "
            "the respondents with subgraph, or use bd(maxout=)."
        )
    return {"fixed": call.name}
