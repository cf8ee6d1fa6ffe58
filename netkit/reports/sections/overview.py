"""The overview: what was read, a drawing, degrees and assortativity."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from netkit.core.activity import Activity
from netkit.core.attributes import describe_attributes, select_attributes, why_uninformative
from netkit.core.data import Data, networks_of
from netkit.core.describe import assortativity, describe_data, describe_structure
from netkit.core.notes import INFERRED_DIRECTION, has_kind
from netkit.core.panel import Panel
from netkit.core.text import count, series
from netkit.drawing import style
from netkit.drawing.layout import layout_of
from netkit.drawing.network import draw_network
from netkit.reports.section import Section

_MOST_LABELLED = 40


class Plan:
    """The steps of the overview template."""

    def __init__(self, data: Data, *, colour: str | None) -> None:
        self.data, self.networks = data, networks_of(data)
        is_panel = isinstance(data, Panel)
        self.labels = (
            [f"wave {i + 1}" for i in range(len(self.networks))] if is_panel else ["value"]
        )
        self.colour = colour
        if colour is not None:
            select_attributes(self.networks[0].nodes, str(colour))

    def what_was_read(self, section: Section) -> None:
        """Report the size, the notes and the structure."""
        structure = self._by_wave([describe_structure(network) for network in self.networks])
        section.finding(self._size_sentence(structure))
        section.table(structure.rename_axis("measure"), "structure")
        section.notes([*(f"{line}." for line in self.data.design._lines()), *self.data.notes])
        section.record("data", describe_data(self.data))

    def attributes(self, section: Section) -> None:
        """Report each attribute's type, missing share and assortativity."""
        members = [net.nodes.drop(net.nonmembers) for net in self.networks]
        table = describe_attributes(pd.concat(members))
        if table.empty:
            section.text("The nodes have no attributes.")
            return
        likeness = self._assortativity()
        for label, values in likeness.items():
            table["assortativity" if label == "value" else label] = values.values
        caption = (
            "Assortativity is 1 if ties join only equals, near 0 if they ignore the attribute, and "
            "negative if they join opposites. It is a description, not a test."
        )
        if len(members) > 1:
            caption += (
                " Each wave's column is its assortativity; values are counted over all waves."
            )
        section.table(table, "attributes", caption=caption)
        if (gaps := table["missing share"][table["missing share"] > 0]).size:
            section.finding(
                f"Values are missing in {count(len(gaps), 'attribute')}, most of all in "
                f"{gaps.idxmax()!r} ({100 * gaps.max():.3g}%)."
            )

    def drawing(self, section: Section) -> None:
        """Draw each network, coloured by the attribute that follows the ties most closely."""
        strength = self._assortativity().abs().mean(axis=1).dropna()
        colour = self.colour if self.colour is not None or strength.empty else strength.idxmax()
        layout = layout_of(self.data)
        n = len(self.networks)
        rows, columns = (1, 1) if n == 1 else ((n + 1) // 2, 2)
        figure, axes = style.new_figure(rows, columns, height=5.4 if n == 1 else 3.8)
        with style.styled():
            for ax, network, label in zip(axes, self.networks, self.labels, strict=False):
                values = None if colour is None else network.nodes[str(colour)]
                few = n == 1 and network.n_nodes <= _MOST_LABELLED
                named = range(network.n_nodes if few else 0)
                draw_network(ax, network, colour=values, labelled=named, layout=layout)
                ax.set_title(label.capitalize() if n > 1 else "")
            for ax in axes[n:]:
                ax.set_visible(False)
        coloured = "" if colour is None else f", coloured by {colour!r}"
        section.figure(
            figure, caption=f"The network{coloured}. Tied nodes are drawn near each other."
        )

    def degrees(self, section: Section) -> None:
        """Plot and store the numbers of ties per node."""
        directed = self.networks[0].directed
        kinds = {"ties sent": 1, "ties received": 0} if directed else {"ties": 1}
        figure, axes = style.new_figure(1, len(kinds), height=2.7, width=9.6 if directed else 6)
        columns = {}
        with style.styled():
            for ax, (kind, axis) in zip(axes, kinds.items(), strict=True):
                for network, label in zip(self.networks, self.labels, strict=True):
                    degrees = pd.Series(network.adjacency.sum(axis=axis), network.ids, "Int64")
                    unknown = network._pair_states.nonmembers | (
                        network._pair_states.nonrespondents & (axis == 1)
                    )
                    columns[kind if label == "value" else f"{kind}, {label}"] = degrees.mask(
                        unknown
                    )
                    counts = np.bincount(degrees[~unknown].to_numpy(int), minlength=1)
                    if len(self.networks) == 1 and len(counts) <= 60:
                        ax.bar(np.arange(len(counts)), counts, color=style.BLUE)
                    else:
                        ax.plot(counts, "o-" if len(counts) <= 60 else ".", ms=3, label=label)
                ax.set(xlabel=f"Number of {kind}", ylabel="Number of nodes")
                for side in (ax.xaxis, ax.yaxis):
                    side.set_major_locator(MaxNLocator(integer=True))
                if ax.get_xlim()[1] > 65:
                    ax.set_xscale("symlog", linthresh=1)
                    ax.set(yscale="log", xlim=(-0.2, None), ylim=(0.7, None))
            if len(self.networks) > 1:
                axes[0].legend()
        section.figure(figure, caption="How many ties the nodes have.")
        section.table(pd.DataFrame(columns), "degrees", rows=0)

    def _assortativity(self) -> pd.DataFrame:
        return self._by_wave(
            [
                {
                    str(name): np.nan if why_uninformative(values) else assortativity(net, values)
                    for name, values in net.nodes.items()
                }
                for net in self.networks
            ]
        ).astype(float)

    def _by_wave(self, columns: list[dict[str, float]]) -> pd.DataFrame:
        named = zip(self.labels, columns, strict=True)
        return pd.DataFrame({label: pd.Series(column, dtype=object) for label, column in named})

    def _size_sentence(self, structure: pd.DataFrame) -> str:
        first = self.networks[0]
        kind = "directed" if first.directed else "undirected"
        if isinstance(self.data, Panel):
            ties = series(f"{network.n_ties:,}" for network in self.networks)
            return (
                f"The panel follows {count(first.n_nodes, 'node')} over "
                f"{count(len(self.networks), 'wave')}, with {ties} {kind} ties."
            )
        sentence = (
            f"The network has {count(first.n_nodes, 'node')} and "
            f"{count(first.n_ties, kind + ' tie')}."
        )
        if isolates := structure.loc["isolates", "value"]:
            sentence += f" {count(isolates, 'node has', 'nodes have')} no tie."
        if first.n_unobserved:
            unobserved = count(first.n_unobserved, "possible tie was", "possible ties were")
            sentence += f" {unobserved} not observed."
        if isinstance(self.data, Activity):
            events = self.data.before.sum() + self.data.after.sum()
            sentence += f" Its two periods hold {events:,} events on {self.data.n_items:,} items."
        if has_kind(first._notes, INFERRED_DIRECTION):
            sentence += f" That ties are {kind} was inferred; the notes below say how."
        return sentence
