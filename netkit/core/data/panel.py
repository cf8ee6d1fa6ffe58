"""A network observed several times."""

from collections.abc import Hashable, Iterable
from copy import copy
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Mask
from netkit.core.base.errors import DataError, UnknownName, WaveOutOfRange, as_list
from netkit.core.base.notes import Note, prefixed
from netkit.core.base.text import count, listing
from netkit.core.data.container import Container
from netkit.core.data.design import KEEP, Design
from netkit.core.data.design_checks import apply_design, shared_design
from netkit.core.data.ids import as_text, checked_ids, require_positions
from netkit.core.data.network import Network, as_network, attributes_line, titled
from netkit.core.data.waves import Wave, stacked
from netkit.core.display.reprs import html_card, text_card


class ByWave(tuple):
    """An item for each wave. Tables count waves from 1, so a place past the end is a usual slip."""

    def __getitem__(self, place: Any) -> Any:
        try:
            return super().__getitem__(place)
        except IndexError:
            raise WaveOutOfRange(
                f"There is no place {place} among {count(len(self), 'wave')}: the first is [0] and "
                f"the last is [{len(self) - 1}]."
            ) from None


class Panel(Container):
    """Waves of one network, aligned by id.

    Parameters
    ----------
    waves : iterable of Network, or of NetworkX or igraph graphs
        In order of time. Someone whom a wave lacks is a non-member in that wave, and an
        attribute that it lacks is unobserved there.
    memberships : DataFrame, optional
        Rows of person, group and wave (from 1), for many binary attributes. In a wave without
        any row, memberships are unobserved.
    name : str, optional
        Shown in reprs and reports.
    notes : iterable of str, optional
        What was assumed or changed on the way here.

    Attributes
    ----------
    waves : tuple of Network
        Each has the same ids and attribute columns, in the same order.
    memberships : DataFrame or None
        With the columns `id`, `group` and `wave`.
    name : str or None
    notes : tuple of str
        The panel's own notes, then those of its waves.

    Examples
    --------
    >>> import networkx as nx, netkit as nk
    >>> autumn = nk.Network.from_networkx(nx.Graph([("Ann", "Bo"), ("Bo", "Cy")]))
    >>> spring = nk.Network.from_networkx(nx.Graph([("Cy", "Bo")]))
    >>> list(nk.Panel([autumn, spring]).waves[1].nonmembers)
    ['Ann']
    """

    def __init__(
        self,
        waves: Iterable[Network],
        *,
        memberships: pd.DataFrame | None = None,
        name: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        waves = [as_network(wave) for wave in waves] if isinstance(waves, Iterable) else []
        if not waves or not all(isinstance(wave, Network) for wave in waves):
            raise DataError("A Panel takes a list of Networks or graphs, one per wave.")
        kinds = [wave.directed for wave in waves]
        if len(set(kinds)) > 1:
            raise DataError(
                f"Wave {kinds.index(True) + 1} is directed but wave {kinds.index(False) + 1} is "
                "not; give every wave the same directed= setting."
            )
        ids = _all_ids(waves)
        columns = list(dict.fromkeys(column for wave in waves for column in wave.nodes))
        aligned = []
        for wave in waves:
            whole = wave._reindexed(ids)
            whole.nodes = whole.nodes.reindex(columns=columns)
            if len(lacking := whole.nonmembers[~as_text(whole.nonmembers).isin(as_text(wave.ids))]):
                whole._notes += (
                    Note(
                        f"Took {count(len(lacking), 'node')} listed only in other waves as not "
                        f"there at the time: {listing(lacking)}.",
                        "members",
                    ),
                )
            aligned.append(whole)
        self.waves = tuple(aligned)
        shared, remarks = shared_design(self._as_waves())
        if remarks:  # otherwise the waves agree, and need not be copied again
            self.waves = self._with_states_of(shared)
        self.memberships = None if memberships is None else self._checked(memberships)
        self.name = name
        self.notes = (*as_list(notes), *remarks, *_wave_notes(aligned))

    def with_design(
        self, *, groups: Any = KEEP, max_nominations: int | None = KEEP, never_decreases: Any = KEEP
    ) -> "Panel":
        """State how the survey was run, so that every method can allow for it.

        Parameters
        ----------
        groups, max_nominations, never_decreases
            As for `Network.with_design`. People may change group between waves.

        Returns
        -------
        Panel
            A copy.

        Examples
        --------
        >>> import netkit as nk
        >>> nk.datasets.load("demo_panel").with_design(max_nominations=4).design.max_nominations
        4
        """
        stated = copy(self)
        waves, notes = apply_design(self._as_waves(), groups, max_nominations, never_decreases)
        stated.waves, stated.notes = self._with_states_of(waves), (*self._notes, *notes)
        return stated

    def subgraph(self, ids: Iterable[Any]) -> "Panel":
        """Keep the given people, in the given order, in every wave.

        Parameters
        ----------
        ids : iterable of ids

        Returns
        -------
        Panel

        Examples
        --------
        >>> import netkit as nk
        >>> panel = nk.datasets.load("demo_panel")
        >>> panel.subgraph(panel.ids[:30]).n_nodes
        30
        """
        part, ids = copy(self), as_list(ids)
        part.waves = tuple(wave.subgraph(ids) for wave in self.waves)
        part.notes = (*self._notes, *part.waves[0]._notes[len(self.waves[0]._notes) :])
        if self.memberships is not None:
            kept = self.memberships["id"].isin(part.ids)
            part.memberships = self.memberships[kept].reset_index(drop=True)
        return part

    @property
    def waves(self) -> tuple[Network, ...]:
        """The networks, in order of time."""
        return self._waves

    @waves.setter
    def waves(self, waves: Iterable[Network]) -> None:
        self._waves = ByWave(waves)

    def __getitem__(self, name: Hashable) -> pd.DataFrame:
        """Return an attribute by id, with a column for each wave."""
        if isinstance(name, Integral | slice) and name not in list(self.waves[0].nodes):
            raise UnknownName("A panel's waves are in panel.waves, as in panel.waves[0].")
        columns = {number: wave[name] for number, wave in enumerate(self.waves, 1)}
        return pd.DataFrame(columns).rename_axis(columns=name)

    @property
    def design(self) -> Design:
        """What `with_design` stated: `groups`, `max_nominations` and `never_decreases`."""
        return self.waves[0].design

    def _networks(self) -> tuple[Network, ...]:
        return self.waves

    def _as_waves(self) -> list[Wave]:
        return [wave for network in self.waves for wave in network._as_waves()]

    def _with_states_of(self, waves: list[Wave]) -> tuple[Network, ...]:
        pairs = zip(self.waves, waves, strict=True)
        return tuple(network._with_pair_states(wave.states) for network, wave in pairs)

    @property
    def ids(self) -> pd.Index:
        """The ids of everyone who is in any wave."""
        return self.waves[0].ids

    @property
    def n_nodes(self) -> int:
        """The number of nodes that are in any wave."""
        return len(self.ids)

    @property
    def n_waves(self) -> int:
        """The number of waves."""
        return len(self.waves)

    @property
    def directed(self) -> bool:
        """Whether a tie has a direction."""
        return self.waves[0].directed

    def _stacked(self, name: Any) -> pd.Series:
        return stacked(self._as_waves(), name)

    def _checked(self, memberships: pd.DataFrame) -> pd.DataFrame:
        if not isinstance(memberships, pd.DataFrame) or memberships.shape[1] != 3:
            raise DataError(
                "memberships must be a DataFrame of three columns: person, group, wave."
            )
        named = [name for name in ("group", "wave") if name in memberships]
        order = (
            [*memberships.columns.drop(named), *named]
            if named != ["group"]
            else memberships.columns
        )
        table = memberships[order].set_axis(["id", "group", "wave"], axis=1)
        if table.isna().any(axis=None) or not table["wave"].isin(range(1, self.n_waves + 1)).all():
            raise DataError(
                f"Each membership needs a person, a group and a wave from 1 to {self.n_waves}."
            )
        codes, people = pd.factorize(table["id"])
        table = table.assign(
            id=self.ids[require_positions(people, self.ids, "memberships")][codes],
            group=as_text(table["group"]),
            wave=table["wave"].astype(int),
        )
        if clashes := sorted(set(table["group"]) & set(self.waves[0].nodes)):
            raise DataError(
                f"Both a group and an attribute are called {listing(clashes)}; rename one."
            )
        return table.drop_duplicates(ignore_index=True)

    def _groups(self) -> pd.Index:
        return pd.Index([] if self.memberships is None else self.memberships["group"].unique())

    def _waves_with_groups(self) -> Mask:
        waves = [] if self.memberships is None else self.memberships["wave"].unique()
        return np.isin(np.arange(1, self.n_waves + 1), waves)

    def _group_matrix(self, wave: int, groups: list[str]) -> sparse.csr_array:
        """Mark who is in each of `groups` in a wave, counted from 0."""
        shape = (self.n_nodes, len(groups))
        if self.memberships is None:
            return sparse.csr_array(shape, dtype=bool)
        rows = self.memberships[self.memberships["wave"] == wave + 1]
        rows = rows[rows["group"].isin(groups)]
        places = self.ids.get_indexer(rows["id"]), pd.Index(groups).get_indexer(rows["group"])
        return sparse.csr_array((np.ones(len(rows), bool), places), shape)

    def _title(self) -> str:
        size = f"{count(self.n_nodes, 'node')}, {count(self.n_waves, 'wave')}"
        return f"{titled('Panel', self.name)}: {size}"

    def _lines(self) -> list[str]:
        lines = [f"Wave {number}: {wave._size()}" for number, wave in enumerate(self.waves, 1)]
        lines.append(attributes_line(self.waves[0].nodes.columns))
        if n_groups := len(self._groups()):
            lines.append(f"Memberships of {count(n_groups, 'group')}")
        return lines + self.design._lines()

    def __repr__(self) -> str:
        return text_card(self._title(), self._lines(), self.notes)

    def _repr_html_(self) -> str:
        return html_card(self._title(), self._lines(), self.notes)


def _all_ids(waves: list[Network]) -> pd.Index:
    known = dict(zip(as_text(waves[0].ids), waves[0].ids, strict=True))
    for number, wave in enumerate(waves[1:], 2):
        spelt = as_text(wave.ids)
        if not any(text in known for text in spelt):
            raise DataError(
                f"Wave {number} shares no id with the waves before it ({listing(spelt, most=2)} "
                f"against {listing(known, most=2)}); use the same ids in every wave."
            )
        for text, label in zip(spelt, wave.ids, strict=True):
            known.setdefault(text, label)
    return checked_ids(known.values())


def _wave_notes(waves: list[Network]) -> list[str]:
    common = [note for note in waves[0]._notes if all(note in wave._notes for wave in waves)]
    own = [
        prefixed(f"Wave {number}: ", note)
        for number, wave in enumerate(waves, 1)
        for note in wave._notes
        if note not in common
    ]
    return common + own
