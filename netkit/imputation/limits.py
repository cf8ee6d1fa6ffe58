"""Keep what is filled in within the survey's design."""

import numpy as np

from netkit.core.base.arrays import Floats, Mask
from netkit.imputation.survey import Survey


def _room(survey: Survey) -> Floats:
    """Return wave × person × 1: how many more each could have named."""
    most = survey.max_nominations or survey.n
    return most - (survey.ties == 1).sum(axis=2, keepdims=True)


def limited_chances(survey: Survey, chances: Floats) -> Floats:
    """Scale down the rows that expect more ties than there was room for."""
    if not survey.max_nominations:
        return chances
    unknown = np.isnan(survey.ties)
    expected = np.where(unknown, chances, 0).sum(axis=2, keepdims=True)
    scale = np.minimum(1, _room(survey) / np.maximum(expected, 1e-9))
    return np.where(unknown, chances * scale, chances).astype(chances.dtype)


def limited_ties(survey: Survey, ties: Mask, priority: Floats) -> Mask:
    """In rows that name too many, drop the imputed ties of lowest priority."""
    if not survey.max_nominations:
        return ties
    imputed, ties = ties & np.isnan(survey.ties), ties.copy()
    room = _room(survey)[..., 0]
    for row in zip(*np.nonzero(imputed.sum(axis=2) > room), strict=True):
        named = np.flatnonzero(imputed[row])
        ties[row][named[np.argsort(-priority[row][named], kind="stable")[room[row] :]]] = False
    return ties


def limited_values(survey: Survey, values: list[Floats]) -> list[Floats]:
    """Move estimates between the answers around them where an attribute cannot fall."""
    limited = []
    for variable, estimates in zip(survey.variables, values, strict=True):
        if variable.never_decreases:
            ceiling = np.fmin.accumulate(variable.values[::-1])[::-1]
            rising = np.fmax.accumulate(np.where(estimates > ceiling, ceiling, estimates))
            estimates = np.where(variable.wanted, rising, estimates)
        if variable.settled is not None:
            estimates = np.where(variable.wanted, variable.settled, estimates)
        limited.append(estimates)
    return limited
