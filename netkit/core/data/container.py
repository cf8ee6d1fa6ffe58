"""What a Network, a Panel and an Activity can all do."""

from collections.abc import Hashable, Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError, check_count, check_flag
from netkit.core.base.notes import as_note
from netkit.core.base.text import count
from netkit.core.data.centrality import centrality_table, chosen_measures, in_largest_component
from netkit.core.data.design_hints import Hint, class_hints, limit_hints, separate_classes
from netkit.core.data.waves import Wave

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Container:
    """The everyday methods of the three containers."""

    __iter__ = None  # or Python would iterate by calling __getitem__ with 0, 1, 2, …
    _notes: tuple[str, ...]

    def _as_waves(self) -> list[Wave]:
        """Return a panel's waves, or the one network of other data."""
        raise NotImplementedError

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or changed on the way here, and what the data suggest."""
        waves = self._as_waves()
        return (*self._notes, *class_hints(separate_classes(waves)), *limit_hints(waves))

    @notes.setter
    def notes(self, notes: Iterable[str]) -> None:
        self._notes = tuple(dict.fromkeys(as_note(n) for n in notes if not isinstance(n, Hint)))

    def __getitem__(self, name: Hashable) -> Any:
        """Return an attribute by id."""
        return self._as_waves()[0].nodes[name]

    def subgraph(self, ids: Iterable[Any]) -> Self:
        """Keep the given nodes."""
        raise NotImplementedError

    def plot(
        self,
        ax: "Axes | Iterable[Axes] | None" = None,
        *,
        color: Any = None,
        size: Any = None,
        labels: Any = None,
        wave: int | None = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Draw the network, or a panel's waves on one layout and with the same scales.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            For a panel, one for each wave; a single one shows `wave`, by default the last.
        color, size : str, array, Series or dict, optional
            An attribute, a column of `centrality`, or a value for each node: an array in the order
            of the ids, or a Series or dict by id; for a panel also a column for each wave. Colours,
            such as "grey" or a list of them, and one area in square points are used as they are.
        labels : bool, str or list of ids, optional
            Whether to write the ids, an attribute to write in their place, or the nodes to name.
            By default the ids are written in a single drawing of up to 40 nodes. A label that
            would cover another is left out.
        wave : int, optional
            Draw only this wave of a panel, counted from 1.
        figsize : (float, float), optional
            The width and height of a new figure, in inches.

        Returns
        -------
        matplotlib Axes, or an array of them for several waves

        Examples
        --------
        >>> import netkit as nk
        >>> nk.datasets.load("karate").plot(color="club", size="degree").get_xlabel()
        'Size: degree, from 1 to 17'
        """
        return _from_overview("picture").draw_data(
            self, ax, color=color, size=size, labels=labels, wave=wave, figsize=figsize
        )

    def describe(self, *, color: Hashable | None = None) -> Any:
        """Describe the ties and attributes, as `netkit.describe` does.

        Parameters
        ----------
        color : str, optional
            The attribute that colours the drawings; by default the most assortative.

        Returns
        -------
        Description

        Examples
        --------
        >>> import netkit as nk
        >>> nk.datasets.load("karate").describe().headline()
        'The network has 34 nodes and 78 undirected ties.'
        """
        return _from_overview("result").describe(self, color=color)

    def centrality(
        self, measures: str | Iterable[str] | None = None, *, wave: int | None = None
    ) -> pd.DataFrame:
        """Measure how central each node is in the observed ties, without their weights.

        The definitions and scales are NetworkX's. With directed ties, degree counts both
        directions, and closeness, eigenvector and PageRank follow the ties received. Eigenvector
        centrality is for the largest component in which all can reach all, and NaN outside it.
        A non-member has NaN throughout, and a non-respondent wherever their own answers count.

        Parameters
        ----------
        measures : str or list of str, optional
            From "degree", "indegree", "outdegree", "betweenness", "closeness", "eigenvector",
            "pagerank" and "clustering". By default all that suit, but for any that would take
            over about five seconds, which a message names. Asked for, those show a progress bar.
        wave : int, optional
            One wave of a panel, counted from 1.

        Returns
        -------
        pandas.DataFrame
            By id; for all of a panel's waves, by wave and id.

        Examples
        --------
        >>> import netkit as nk
        >>> nk.datasets.load("karate").centrality()["betweenness"].nlargest(2).round(3).to_dict()
        {'0': 0.438, '33': 0.304}
        """
        waves = self._as_waves()
        ids, states = waves[0].nodes.index, [wave.states for wave in waves]
        if wave is not None or not hasattr(self, "waves"):
            picked = states[pick_wave(self, wave) - 1]
            return centrality_table(picked, ids, chosen_measures([picked], measures))
        chosen = chosen_measures(states, measures)
        tables = {n: centrality_table(each, ids, chosen) for n, each in enumerate(states, 1)}
        return pd.concat(tables, names=["wave"])

    def largest_component(self, *, strong: bool = False) -> Self:
        """Keep the largest set of nodes that observed ties connect; in a panel, any wave's ties.

        Parameters
        ----------
        strong : bool
            Whether each must reach every other along the direction of the ties.

        Returns
        -------
        The same kind of container, as from `subgraph`.

        Examples
        --------
        >>> import networkx as nx, netkit as nk
        >>> net = nk.Network.from_networkx(nx.Graph([("a", "b"), ("c", "d"), ("d", "e")]))
        >>> list(net.largest_component().ids)
        ['c', 'd', 'e']
        """
        waves = self._as_waves()
        ties = sparse.csr_array(sum(wave.states.adjacency() for wave in waves))
        if not ties.nnz:
            raise DataError("The network has no ties, so no component is the largest.")
        inside = in_largest_component(ties, strong=check_flag("strong", strong))
        return self.subgraph(waves[0].nodes.index[inside])


def pick_wave(data: Container, wave: Any) -> int:
    """Check a wave's number, from 1; the default is the last."""
    last = len(data._as_waves())
    if wave is not None and check_count("wave", wave) > last:
        raise DataError(f"There is no wave {wave}: the data have {count(last, 'wave')}.")
    return wave or last


def _from_overview(module: str) -> Any:
    """Find the code behind `plot` and `describe`, which is built on core, when a user calls them.

    This is core's one way upwards. Nothing in core calls those two, so it loads and works alone.
    """
    return import_module(f"netkit.overview.{module}")
