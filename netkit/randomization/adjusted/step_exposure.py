"""What the influence tests share: friends' means, and regression within sets of people."""

import numpy as np
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.stats.strata import crossed, indicators
from netkit.randomization.adjusted.between_groups import Membership
from netkit.randomization.controls import Controls, person_columns
from netkit.randomization.neighbour_lists import as_lists
from netkit.randomization.transition import Transition


class StepExposure:
    """One step's people: whom they named, their strata, and what else may predict their change."""

    def __init__(
        self, step: Transition, strata: Ints, controls: Controls, membership: Membership
    ) -> None:
        self.step, self.strata, self.membership = step, crossed(strata, step.groups), membership
        self.named: sparse.csr_array = step.earlier.astype(float)
        self.lists = as_lists(self.named)
        degrees = [step.earlier.sum(axis=axis) for axis in ((0, 1) if step.directed else (0,))]
        self._degrees = np.log1p(degrees).T
        self._controls = [
            person_columns(control.values[step.wave, step.nodes], control.nominal)
            for control in controls.attributes
        ]

    def covariates(self, chosen: tuple[int, ...]) -> Floats:
        """Return person × column: the degrees, and the chosen controls."""
        return np.hstack([self._degrees, *(self._controls[number] for number in chosen)])

    def shares(self, earlier: Floats, tested: Mask) -> Floats:
        """Return what each friend with a known value counts for; 0 for people without one."""
        n_friends = self.named @ ~np.isnan(earlier)
        return (tested & (n_friends > 0)) / np.maximum(n_friends, 1)


class Residualiser:
    """Takes out the means of cells and a regression on covariates; those not `used` become 0."""

    def __init__(self, cells: Ints, covariates: Floats, used: Mask) -> None:
        self.used = used[:, None]
        self.cells = crossed(np.where(used, cells, -1), np.zeros(len(used), np.int64))
        self.members, self.sizes = indicators(self.cells), np.bincount(self.cells)
        centred = self.centred(covariates)
        squares, axes = np.linalg.eigh(centred.T @ centred)
        varies = squares > 1e-10 * max(1, squares.max(initial=0))
        self.basis = centred @ (axes[:, varies] / np.sqrt(squares[varies]))
        self.df = int(used.sum()) - len(np.unique(self.cells[used])) - int(varies.sum())

    def means(self, columns: Floats) -> Floats:
        """Give each person their cell's mean."""
        return (self.members.T @ (columns * self.used) / self.sizes[:, None])[self.cells]

    def centred(self, columns: Floats) -> Floats:
        """Subtract the cells' means."""
        return columns * self.used - self.means(columns)

    def __call__(self, columns: Floats) -> Floats:
        """Return the residuals."""
        centred = self.centred(columns)
        return centred - self.basis @ (self.basis.T @ centred)


def always_known(values: Floats) -> Mask:
    """Mark the people who have a value in every row of wave × person."""
    return ~np.isnan(values.sum(axis=0))


def as_columns(values: Floats, nominal: bool) -> Floats:
    """Turn wave × person into wave × person × column, with one per category; unknown is 0."""
    if nominal:
        return 1.0 * (values[..., None] == np.unique(values[~np.isnan(values)]))
    return np.nan_to_num(values)[..., None]
