"""A network observed several times."""

from collections.abc import Iterable

import pandas as pd

from netkit.core.display import html_card, text_card
from netkit.core.errors import DataError
from netkit.core.ids import as_text, checked_ids
from netkit.core.network import Network, attributes_line, titled
from netkit.core.text import count, listing


class Panel:
    """Waves of one network, aligned by id.

    Parameters
    ----------
    waves : iterable of Network
        In order of time. Someone whom a wave lacks is a non-member in that wave, and an
        attribute that it lacks is unobserved there.
    name : str, optional
        Shown in reprs and reports.
    notes : iterable of str, optional
        What was assumed or changed on the way here.

    Attributes
    ----------
    waves : tuple of Network
        Each has the same ids and attribute columns, in the same order.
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
        self, waves: Iterable[Network], *, name: str | None = None, notes: Iterable[str] = ()
    ) -> None:
        waves = list(waves) if isinstance(waves, Iterable) else []
        if not waves or not all(isinstance(wave, Network) for wave in waves):
            raise DataError("A Panel takes a list of Networks, one per wave.")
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
                whole.notes += (
                    f"Took {count(len(lacking), 'node')} listed only in other waves as not "
                    f"there at the time: {listing(lacking)}.",
                )
            aligned.append(whole)
        self.waves = tuple(aligned)
        self.name = name
        self.notes = tuple(dict.fromkeys([*notes, *_wave_notes(aligned)]))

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

    def _title(self) -> str:
        size = f"{count(self.n_nodes, 'node')}, {count(self.n_waves, 'wave')}"
        return f"{titled('Panel', self.name)}: {size}"

    def _lines(self) -> list[str]:
        sizes = [f"Wave {number}: {wave._size()}" for number, wave in enumerate(self.waves, 1)]
        return [*sizes, attributes_line(self.waves[0].nodes.columns)]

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
    common = [note for note in waves[0].notes if all(note in wave.notes for wave in waves)]
    own = [
        f"Wave {number}: {note}"
        for number, wave in enumerate(waves, 1)
        for note in wave.notes
        if note not in common
    ]
    return common + own
