"""One network, observed once."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError, as_list
from netkit.core.base.notes import Note
from netkit.core.base.text import count, listing
from netkit.core.data.attributes import describe_attributes
from netkit.core.data.container import Container
from netkit.core.data.design import KEEP, Design
from netkit.core.data.design_checks import apply_design
from netkit.core.data.foreign import comes_from, is_graph
from netkit.core.data.ids import checked_ids, positions_of, require_positions
from netkit.core.data.matrix_input import wave_from_matrix
from netkit.core.data.node_table import in_order_of, node_table
from netkit.core.data.pair_states import PairStates
from netkit.core.data.waves import Wave
from netkit.core.display.reprs import html_card, text_card

if TYPE_CHECKING:
    import networkx as nx


class Network(Container):
    """Nodes with attributes, and ties that are present, absent, unobserved or impossible.

    Parameters
    ----------
    adjacency : sparse or dense square matrix, or DataFrame
        Row i, column j is the tie from i to j. NaN is an unobserved tie. Values other than
        0 and 1 are ties too, and are kept in `weights`. A DataFrame is matched by label.
    nodes : DataFrame, optional
        Attributes, one row per node in the matrix's order. Its index gives the ids.
    directed : bool, optional
        By default, whether the matrix is asymmetric; a note states what was inferred.
    unobserved, impossible : square matrix, optional
        Non-zero for single ties that were not observed, or that could not exist.
    nonrespondents : iterable of ids, optional
        Nodes that gave no answer: any tie they could have reported is unobserved.
    nonmembers : iterable of ids, optional
        Nodes that were not there at the time: all their ties are impossible.
    name : str, optional
        Shown in reprs and reports.
    notes : iterable of str, optional
        What was assumed or changed on the way here.

    Attributes
    ----------
    name : str or None
    notes : tuple of str

    Examples
    --------
    >>> import numpy as np, pandas as pd, netkit as nk
    >>> people = pd.DataFrame({"age": [12, 13, 12]}, index=["Ann", "Bo", "Cy"])
    >>> net = nk.Network([[0, 1, 0], [1, 0, 1], [np.nan, np.nan, 0]], nodes=people, directed=True)
    >>> net.n_ties, net.n_unobserved, list(net.nonrespondents)
    (3, 2, ['Cy'])
    """

    def __init__(
        self,
        adjacency: Any,
        *,
        nodes: pd.DataFrame | None = None,
        directed: bool | None = None,
        unobserved: Any = None,
        impossible: Any = None,
        nonrespondents: Iterable[Any] = (),
        nonmembers: Iterable[Any] = (),
        name: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        wave, changes = wave_from_matrix(
            adjacency,
            nodes=nodes,
            directed=directed,
            unobserved=unobserved,
            impossible=impossible,
            nonrespondents=nonrespondents,
            nonmembers=nonmembers,
        )
        self._assemble(wave.states, wave.nodes, name, (*as_list(notes), *changes))

    def _assemble(
        self, ties: PairStates, nodes: pd.DataFrame, name: str | None, notes: Iterable[str]
    ) -> None:
        self._pair_states, self._ids, self._nodes = ties, nodes.index, node_table(nodes)
        self.name, self.notes = name, tuple(notes)

    @classmethod
    def _from_pair_states(
        cls, ties: PairStates, nodes: pd.DataFrame, name: str | None, notes: Iterable[str]
    ) -> "Network":
        network = cls.__new__(cls)
        network._assemble(ties, nodes, name, notes)
        return network

    def _reindexed(self, ids: pd.Index) -> "Network":
        """Return the network on `ids`; those that it lacks become non-members."""
        if ids.equals(self.ids):
            return self._from_pair_states(
                self._pair_states, self.nodes.set_axis(ids), self.name, self._notes
            )
        positions = positions_of(ids, self.ids)
        nodes = self.nodes.reset_index(drop=True).reindex(positions).set_axis(ids)
        return self._from_pair_states(
            self._pair_states.take(positions), nodes, self.name, self._notes
        )

    def _with_pair_states(self, ties: PairStates) -> "Network":
        return self._from_pair_states(ties, self.nodes, self.name, self._notes)

    def _networks(self) -> tuple["Network", ...]:
        return (self,)

    def _as_waves(self) -> list[Wave]:
        return [Wave(self.nodes, self._pair_states)]

    def with_design(
        self, *, groups: Any = KEEP, max_nominations: int | None = KEEP, never_decreases: Any = KEEP
    ) -> "Network":
        """State how the survey was run, so that every method can allow for it.

        An option that is left out stays as it is, and None withdraws it. Data that contradict the
        design raise a DataError.

        Parameters
        ----------
        groups : str or False
            The attribute, such as a class, outside which nobody could be named; pairs across
            groups become impossible. Its values are read now. False says that anyone could name
            anyone, even if the ties fall into separate parts.
        max_nominations : int
            The most people that anyone could name.
        never_decreases : str or iterable of str
            Attributes such as "ever drank", which cannot fall from one wave to the next.

        Returns
        -------
        Network
            A copy.

        Examples
        --------
        >>> import pandas as pd, netkit as nk
        >>> pupils = pd.DataFrame({"class": ["7a", "7a", "7b"]})
        >>> net = nk.Network([[0, 1, 0], [0, 0, 0], [0, 0, 0]], nodes=pupils)
        >>> net.with_design(groups="class", max_nominations=3).n_impossible
        4
        """
        (wave,), _ = apply_design(self._as_waves(), groups, max_nominations, never_decreases)
        return self._with_pair_states(wave.states)

    @property
    def design(self) -> Design:
        """What `with_design` stated: `groups`, `max_nominations` and `never_decreases`."""
        return self._pair_states.design

    @classmethod
    def from_networkx(cls, graph: "nx.Graph", *, weight: str | None = "weight") -> "Network":
        """Convert a NetworkX graph, with its node labels and node attributes.

        Parameters
        ----------
        graph : networkx.Graph, DiGraph or multigraph
        weight : str or None
            The edge attribute to keep in `weights`.

        Returns
        -------
        Network

        Examples
        --------
        >>> import networkx as nx, netkit as nk
        >>> nk.Network.from_networkx(nx.path_graph(4)).n_ties
        3
        """
        from netkit.core.data.networkx_conversion import wave_from_graph

        wave, notes = wave_from_graph(graph, weight)
        return Network._from_pair_states(wave.states, wave.nodes, graph.name or None, notes)

    def to_networkx(self) -> "nx.Graph":
        """Convert to a NetworkX graph.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            Its edges are the observed ties. Unobserved and impossible ties are listed
            in ``graph.graph``, where `from_networkx` finds them again.

        Examples
        --------
        >>> import netkit as nk
        >>> nk.datasets.load("karate").to_networkx().number_of_edges()
        78
        """
        from netkit.core.data.networkx_conversion import graph_from_wave

        return graph_from_wave(self._as_waves()[0], self.name)

    def subgraph(self, ids: Iterable[Any]) -> "Network":
        """Keep the given nodes, in the given order, and the ties among them.

        Parameters
        ----------
        ids : iterable of ids

        Returns
        -------
        Network

        Examples
        --------
        >>> import netkit as nk
        >>> net = nk.datasets.load("karate")
        >>> net.subgraph(net.ids[net.nodes["club"] == "Officer"]).n_nodes
        17
        """
        kept = checked_ids(self.ids[require_positions(ids, self.ids, "subgraph")])
        if kept.empty:
            raise DataError("subgraph was given no ids; keep at least one node.")
        part = self._reindexed(kept)
        if len(kept) < self.n_nodes:
            part._notes += (
                Note(
                    f"Kept {len(kept):,} of {count(self.n_nodes, 'node')}.",
                    "members",
                    quotes_data=False,
                ),
            )
        return part

    @property
    def ids(self) -> pd.Index:
        """The node ids, in the order of the matrices."""
        return self._ids

    @property
    def nodes(self) -> pd.DataFrame:
        """The attributes, indexed by id; NaN is unobserved. What is added is matched by id."""
        if self._nodes.index.name != self._ids.name or not self._nodes.index.equals(self._ids):
            self.nodes = self._nodes  # sorted in place: each row must stay with its node
        return self._nodes

    @nodes.setter
    def nodes(self, nodes: pd.DataFrame) -> None:
        self._nodes = node_table(in_order_of(self._ids, nodes, self._nodes))

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The observed ties as 0 and 1; the row names the column."""
        return self._pair_states.adjacency()

    @property
    def weights(self) -> sparse.csr_array | None:
        """The ties' weights, or None if they have none."""
        return None if (self._pair_states.values.data == 1).all() else self._pair_states.values

    @property
    def unobserved(self) -> sparse.csr_array:
        """True for each tie that may or may not exist."""
        return self._pair_states.unobserved()

    @property
    def impossible(self) -> sparse.csr_array:
        """True for each tie that could not exist."""
        return self._pair_states.impossible()

    @property
    def imputed_ties(self) -> sparse.csr_array:
        """True for each pair whose tie, present or absent, was imputed."""
        return self._pair_states.imputed_pairs

    @property
    def imputed_values(self) -> pd.DataFrame:
        """Like `nodes`, with True for each value that was imputed."""
        marks = pd.DataFrame(dict(self._pair_states.imputed_values), self._ids, dtype=bool)
        return marks.reindex(columns=self.nodes.columns, fill_value=False)

    @property
    def nonrespondents(self) -> pd.Index:
        """The ids of members whose own answers are missing."""
        return self._ids[self._pair_states.nonrespondents]

    @property
    def nonmembers(self) -> pd.Index:
        """The ids of nodes that were not there at the time."""
        return self._ids[self._pair_states.nonmembers]

    @property
    def directed(self) -> bool:
        """Whether a tie has a direction."""
        return self._pair_states.directed

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self._ids)

    @property
    def n_ties(self) -> int:
        """The number of observed ties; an undirected one counts once."""
        return self._pair_states.values.nnz // (1 if self.directed else 2)

    @property
    def n_unobserved(self) -> int:
        """The number of unobserved ties."""
        return self._pair_states.n_unobserved()

    @property
    def n_impossible(self) -> int:
        """The number of impossible ties."""
        return self._pair_states.n_impossible()

    def _size(self) -> str:
        kind = "directed tie" if self.directed else "undirected tie"
        gaps = {"unobserved": self.n_unobserved, "impossible": self.n_impossible}
        extras = "".join(f", {number:,} {state}" for state, number in gaps.items() if number)
        return f"{count(self.n_nodes, 'node')}, {count(self.n_ties, kind)}{extras}"

    def _title(self) -> str:
        return f"{titled('Network', self.name)}: {self._size()}"

    def __repr__(self) -> str:
        lines = [attributes_line(self.nodes.columns), *self.design._lines()]
        return text_card(self._title(), lines, self.notes)

    def _repr_html_(self) -> str:
        table = describe_attributes(self.nodes)
        return html_card(self._title(), self.design._lines(), self.notes, table)


def titled(kind: str, name: str | None) -> str:
    """Open a container's repr."""
    return f"{kind} {name!r}" if name else kind


def attributes_line(names: Iterable[object]) -> str:
    """List attribute names for a text repr."""
    return f"Attributes: {listing(names, most=12) or 'none'}"


def as_network(given: Any, weight: str = "weight") -> Any:
    """Make a NetworkX or igraph graph a Network, and leave anything else as it is."""
    if not is_graph(given):
        return given
    from netkit.core.data.networkx_conversion import networkx_from_igraph

    graph = networkx_from_igraph(given) if comes_from(given, "igraph") else given
    return Network.from_networkx(graph, weight=weight)
