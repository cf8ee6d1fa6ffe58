"""What a live view shows of a result or of data, at each of its settings."""

import inspect
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import sparse

from netkit.core.base.errors import unknown_name
from netkit.core.base.text import count
from netkit.core.data.centrality import quick_measures
from netkit.core.data.containers import Data, networks_of
from netkit.core.data.network import Network
from netkit.core.data.states import is_member, is_nonrespondent, states_of
from netkit.core.results.result import Result
from netkit.drawing import style
from netkit.drawing.live import columns
from netkit.drawing.live.charts import Chart
from netkit.drawing.live.columns import Column
from netkit.drawing.live.controls import Control, alpha_slider

MOST_NODES, MOST_TIES = 20_000, 100_000
# A view computes its centralities unasked, and for every wave, so it waits less than a user would.
_SECONDS_PER_MEASURE = 1

_MEASURES: WeakKeyDictionary[Network, pd.DataFrame] = WeakKeyDictionary()


class View:
    """As it stands, a result's plot and headline; a subclass with `data` is live.

    Each part of a view is a method whose parameters name the controls that it depends on. It is
    worked out once for each combination of those, so no statistic is ever computed in a browser.
    A parameter without a control keeps its default.
    """

    data: Data | None = None

    def __init__(self, result: Any) -> None:
        self.result = result
        self.controls: dict[str, Control] = {"alpha": alpha_slider()}

    def sentence(self, alpha: float) -> str:
        """Say what is shown."""
        return self.result.headline(alpha=alpha)

    def picture(self, alpha: float) -> Figure:
        """Draw what stands in for the view where it cannot be live."""
        return self.result.plot_overview(alpha=alpha)

    def result_at(self) -> Result | None:
        """Return the result, refitted if the settings ask for that."""
        return self.result

    def wave_index(self) -> int:
        """Say which of the data's networks is drawn, from 0."""
        return 0

    def look(self) -> dict[str, Any]:
        """Give the keys of the columns for `colour`, `size` and `order`, and any `named` nodes."""
        return {}

    def shown_charts(self) -> list[str]:
        """Name the one or two of `charts` to draw."""
        return list(self.charts())

    def charts(self) -> Mapping[str, Callable[..., Chart]]:
        """Return the parts that give charts, by name."""
        return {}

    def numbers(self) -> list[Callable[..., list[Column]]]:
        """Return the parts that give the result's own columns."""
        return []

    def added_ties(self) -> list[Callable[..., dict[str, Any]]]:
        """Return the parts that give ties besides the observed ones."""
        return []

    @property
    def settings(self) -> dict[str, Any]:
        """Each control's value."""
        return {name: control.value for name, control in self.controls.items()}

    def control(self, name: str) -> Control:
        """Return a control that a user has named."""
        if name not in self.controls:
            raise unknown_name("setting", name, self.controls, " in this view")
        return self.controls[name]

    def prepare(self, name: str, value: Any) -> None:
        """Do any refit that a value needs, so that it can be shown."""
        control = self.control(name)
        control.admit(value)
        if value in control.pending:
            self.at(self.result_at, **{name: value})
            control.pending.discard(value)

    def choose(self, **settings: Any) -> None:
        """Set controls. One whose refit fails raises, and keeps its value."""
        for name, value in settings.items():
            self.prepare(name, value)
            control = self.controls[name]
            control.value = control.values[control.values.index(value)]

    def controls_of(self, part: Callable[..., Any]) -> list[str]:
        """Name the controls that a part depends on."""
        return [name for name in inspect.signature(part).parameters if name in self.controls]

    def at(self, part: Callable[..., Any], **changes: Any) -> Any:
        """Work a part out at the present settings, or with some changed."""
        settings = self.settings | changes
        return part(**{name: settings[name] for name in self.controls_of(part)})

    def why_not_live(self) -> str:
        """Say why the data are too large for a browser, or nothing if they are not."""
        networks = () if self.data is None else networks_of(self.data)
        nodes = max((network.n_nodes for network in networks), default=0)
        ties = max((network.n_ties for network in networks), default=0)
        if nodes <= MOST_NODES and ties <= MOST_TIES:
            return ""
        return (
            f"With {count(nodes, 'node')} and {count(ties, 'tie')}, this is shown as a picture. A "
            f"live view takes up to {MOST_NODES:,} nodes and {MOST_TIES:,} ties; subgraph picks "
            "a part of the data."
        )

    @property
    def networks(self) -> tuple[Network, ...]:
        """The data's waves, or its one network."""
        assert self.data is not None
        return networks_of(self.data)

    @cached_property
    def waves(self) -> list[dict[str, Any]]:
        """Each network's ties, attributes and measures."""
        networks = self.networks
        by_column = [
            columns.attribute_columns(
                columns.ATTRIBUTE,
                name,
                [net.nodes[name].mask(~is_member(net)) for net in networks],
            )
            for name in networks[0].nodes
        ] + [
            columns.number_columns(
                columns.MEASURE, name, [columns.rounded(measures(net)[name]) for net in networks]
            )
            for name in measures(networks[0])
        ]
        return [
            {
                "ties": ties_of(network.adjacency, directed=network.directed),
                "columns": [column[wave] for column in by_column],
                "absent": np.flatnonzero(~is_member(network)),
                "silent": np.flatnonzero(is_nonrespondent(network)),
            }
            for wave, network in enumerate(networks)
        ]


def ties_of(
    adjacency: sparse.csr_array, *, directed: bool, colour: str = style.GREY, label: str = ""
) -> dict[str, Any]:
    """List ties by their ends. Those with a `label` are dashed, and named in the key."""
    senders, receivers = (adjacency if directed else sparse.triu(adjacency)).nonzero()
    return {"from": senders, "to": receivers, "colour": colour, "label": label}


def measures(network: Network) -> pd.DataFrame:
    """Return those of a network's centralities that are quick."""
    if network not in _MEASURES:
        # Eigenvector centrality is missing outside one component, and so colours a view badly.
        left_out = {"eigenvector", "degree"} if network.directed else {"eigenvector"}
        quick = quick_measures(states_of(network), _SECONDS_PER_MEASURE)
        table = network.centrality([name for name in quick if name not in left_out])
        _MEASURES[network] = table.astype(float)
    return _MEASURES[network]


def degree_name(network: Network) -> str:
    """Name the measure that counts a node's ties, or those that it receives."""
    return "indegree" if network.directed else "degree"
