"""The groups, such as classes, within which a test compares people."""

import numpy as np

from netkit.core.base.arrays import Ints
from netkit.core.data.containers import Data, waves_of
from netkit.core.data.design_hints import class_hints, separate_classes
from netkit.core.data.panel import Panel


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
