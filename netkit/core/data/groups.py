"""The groups, such as classes, within which a test compares people."""

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Ints
from netkit.core.data.containers import Data, waves_of
from netkit.core.data.design_hints import class_hints, separate_classes
from netkit.core.data.panel import Panel

# With 8 groups the 95% cut of t is 2.36, a fifth above the normal one, and it climbs fast with
# fewer. Power and false alarms on both sides of this number are in `benchmarks/panels.py classes`.
FEWEST_GROUPS = 8


def groups_for_tests(data: Data) -> tuple[Ints | None, list[str]]:
    """Return the stated groups, or else the classes that the data plainly show, with a note.

    The codes count from 0 for each person; for a panel they have a row per wave.
    """
    waves = waves_of(data)
    if data.design.has_groups:
        stated = np.array([wave.states.groups for wave in waves])
        codes, notes = np.unique(stated, return_inverse=True)[1].reshape(stated.shape), []
    elif (classes := separate_classes(waves)) and not classes.may_be_circles:
        codes, notes = np.tile(classes.codes, (len(waves), 1)), class_hints(classes)
    else:
        return None, [str(hint) for hint in class_hints(classes)]
    return codes if isinstance(data, Panel) else codes[0], [str(note) for note in notes]


def group_labels(panel: Panel, codes: Ints) -> pd.Index:
    """Name the groups of `groups_for_tests` by their attribute, or else number them from 1."""
    waves = waves_of(panel)
    classes = None if panel.design.has_groups else separate_classes(waves)
    name = panel.design.groups if classes is None else classes.attribute
    everyone = pd.RangeIndex(int(codes.max()) + 1)
    if name not in panel.waves[0].nodes:  # in the order in which the node table first has them
        first = pd.Series(np.arange(codes.size)).groupby(codes.ravel()).min().reindex(everyone)
        return pd.Index([f"group {place:.0f}" for place in first.rank()])
    values = pd.Series(panel._stacked(name).to_numpy(object))
    return pd.Index(values.groupby(codes.ravel()).first().reindex(everyone), dtype=object)
