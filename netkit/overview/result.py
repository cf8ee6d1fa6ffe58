"""A description of a network, a panel or a network with a log."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import check_choice
from netkit.core.base.notes import INFERRED_DIRECTION, has_kind
from netkit.core.base.text import count, series
from netkit.core.data.activity import Activity
from netkit.core.data.attributes import describe_attributes, select_attributes, why_uninformative
from netkit.core.data.container import pick_wave
from netkit.core.data.containers import Data, networks_of, require_data
from netkit.core.data.describe import assortativity, describe_data, describe_structure
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of
from netkit.core.results.result import FigSize, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Description(Result):
    """The outcome of `describe`. For a panel, each table has columns for every wave.

    Attributes
    ----------
    attributes : DataFrame
        Each attribute's type, missing share, values and assortativity.
    degrees : DataFrame
        By id, the numbers of ties; those that cannot be known are missing.
    colour : str or None
        The attribute that colours the drawings.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.describe(nk.datasets.load("karate")).headline()
    'The network has 34 nodes and 78 undirected ties.'
    """

    attributes: pd.DataFrame
    degrees: pd.DataFrame
    colour: Hashable | None
    _data: Data

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the numbers of nodes and ties, the density and the like."""
        return _by_wave(self._data, describe_structure, "value").rename_axis("measure")

    def headline(self, *, alpha: float = 0.05) -> str:
        """Give the size of the data."""
        data, networks = self._data, networks_of(self._data)
        nodes = count(networks[0].n_nodes, "node")
        if isinstance(data, Panel):
            ties = series(f"{network.n_ties:,}" for network in networks)
            waves = count(len(networks), "wave")
            return f"The panel follows {nodes} over {waves}, with {ties} {self._kind} ties."
        sentence = f"The network has {nodes} and {count(networks[0].n_ties, self._kind + ' tie')}."
        if isinstance(data, Activity):
            events = data.before.sum() + data.after.sum()
            sentence += f" Its two periods hold {events:,} events on {data.n_items:,} items."
        return sentence

    def summary(self) -> str:
        """Give the size of the data, what is missing, and whether the direction was inferred."""
        networks, sentences = networks_of(self._data), [self.headline()]
        if len(networks) == 1 and (isolates := describe_structure(networks[0])["isolates"]):
            sentences.append(f"{count(int(isolates), 'node has', 'nodes have')} no tie.")
        if unobserved := sum(network.n_unobserved for network in networks):
            gaps = count(unobserved, "possible tie was", "possible ties were")
            sentences.append(f"{gaps} not observed.")
        if (shares := self.attributes["missing share"].loc[lambda share: share > 0]).size:
            sentences.append(
                f"Values are missing in {count(len(shares), 'attribute')}, most of all in "
                f"{shares.idxmax()!r} ({100 * shares.max():.3g}%)."
            )
        if has_kind(self._data._notes, INFERRED_DIRECTION):
            sentences.append(f"That ties are {self._kind} was inferred; the notes say how.")
        return " ".join(sentences)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "network",
        wave: int | None = None,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw the network, or the distribution of a degree.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"network", "ties", "ties sent", "ties received"}
            The last two are for directed ties, in place of "ties".
        wave : int, optional
            For "network", from 1; by default the last.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.overview.plots import draw_degrees, draw_wave

        check_choice("kind of plot", kind, ["network", *_degree_kinds(self._data)])
        wave = pick_wave(self._data, wave)
        with drawing_on(ax, figsize) as axes:
            if kind == "network":
                draw_wave(axes, self._data, wave, self.colour)
            else:
                draw_degrees(axes, self.degrees.filter(like=kind), kind)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the network, or each wave on one layout."""
        from netkit.drawing.style import new_figure
        from netkit.overview.plots import drop_repeated_legends, grid_of

        n = len(networks_of(self._data))
        rows, columns, height = grid_of(n)
        figure, axes = new_figure(rows, columns, height=height, figsize=figsize)
        for wave, ax in enumerate(axes, 1):
            if wave <= n:
                self.plot(ax, wave=wave)
            else:
                ax.remove()
        drop_repeated_legends(axes[:n])
        return figure

    def plot_degrees(self, *, figsize: FigSize = None) -> "Figure":
        """Draw how many ties the nodes have or, if ties are directed, send and receive."""
        from netkit.drawing.style import new_figure

        kinds = _degree_kinds(self._data)
        figure, axes = new_figure(
            1, len(kinds), height=2.4, width=9.6 if len(kinds) > 1 else 6, figsize=figsize
        )
        for ax, kind in zip(axes, kinds, strict=True):
            self.plot(ax, kind=kind)
        return figure

    @property
    def _kind(self) -> str:
        return "directed" if networks_of(self._data)[0].directed else "undirected"

    def _cited(self) -> Iterator[str]:
        yield "newman2003"

    def _title(self) -> str:
        return f"Description of {self._data.name or 'the data'}"

    def _numbers(self) -> dict[str, Any]:
        return describe_data(self._data)


def describe(
    data: Data, *, colour: Hashable | None = None, color: Hashable | None = None
) -> Description:
    """Describe the ties and attributes, as the first section of a report does.

    Parameters
    ----------
    data : Network, Panel or Activity
        Or a NetworkX or igraph graph, or a list of them for a panel.
    colour, color : str, optional
        The attribute that colours the drawings; by default the most assortative.

    Returns
    -------
    Description

    Examples
    --------
    >>> import netkit as nk
    >>> float(nk.describe(nk.datasets.load("karate")).attributes["assortativity"].round(2).iloc[0])
    0.72
    """
    data, colour = require_data(data, "describe"), colour if color is None else color
    networks = networks_of(data)
    likeness = _by_wave(data, _assortativities, "assortativity").astype(float)
    if colour is not None:
        select_attributes(networks[0].nodes, [colour])
    elif len(strength := likeness.abs().mean(axis=1).dropna()):
        colour = strength.idxmax()
    attributes = describe_attributes(pd.concat(net.nodes.drop(net.nonmembers) for net in networks))
    return Description(
        attributes=attributes.join(likeness.set_axis(attributes.index)),
        degrees=_degrees(data),
        colour=colour,
        seed=0,
        settings={"colour": colour},
        notes=(*data.notes, *(f"{line}." for line in data.design._lines())),
        _data=data,
    )


def _by_wave(
    data: Data, measure: Callable[[Network], dict[Any, float]], alone: str
) -> pd.DataFrame:
    """Tabulate a measure; its column is called `alone` unless the data are a panel."""
    return pd.DataFrame(
        {
            f"wave {wave}" if isinstance(data, Panel) else alone: pd.Series(
                measure(net), dtype=object
            )
            for wave, net in enumerate(networks_of(data), 1)
        }
    )


def _assortativities(network: Network) -> dict[Any, float]:
    return {
        name: np.nan if why_uninformative(values) else assortativity(network, values)
        for name, values in network.nodes.items()
    }


def _degree_kinds(data: Data) -> dict[str, int]:
    """Name each degree, with the axis of the adjacency that it sums."""
    return {"ties sent": 1, "ties received": 0} if networks_of(data)[0].directed else {"ties": 1}


def _degrees(data: Data) -> pd.DataFrame:
    columns = {}
    for kind, axis in _degree_kinds(data).items():
        for wave, network in enumerate(networks_of(data), 1):
            states = states_of(network)
            degrees = pd.Series(network.adjacency.sum(axis=axis), network.ids, "Int64")
            label = f"{kind}, wave {wave}" if isinstance(data, Panel) else kind
            columns[label] = degrees.mask(states.nonmembers | (states.nonrespondents & (axis == 1)))
    return pd.DataFrame(columns)
