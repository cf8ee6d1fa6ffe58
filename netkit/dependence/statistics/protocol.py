"""What the permutation test needs from a statistic."""

from dataclasses import dataclass
from typing import Protocol

from netkit.core.base.arrays import Floats
from netkit.dependence.coding import Labels


@dataclass(frozen=True)
class Breakdown:
    """Each node's part of a statistic and, for MGC, the local map and its chosen cell."""

    contributions: Floats
    local_correlations: Floats | None = None
    optimal_scale: tuple[int, int] | None = None


class Batched(Protocol):
    """A statistic with all the work done that permutations leave unchanged.

    `batch_size` labellings take about a tenth of a second, which keeps a run interruptible.
    """

    batch_size: int

    def __call__(self, labellings: Labels) -> Floats:
        """Evaluate each row, which gives every node a point of the other variable."""


class Statistic(Batched, Protocol):
    """A statistic of position, with one value for each labelling."""

    def breakdown(self, labels: Labels) -> Breakdown:
        """Split the statistic of one labelling among the nodes."""


def batch_size_for(steps_each: float) -> int:
    """Count the labellings of `steps_each` simple steps that fit in a batch."""
    return max(1, int(5e7 // steps_each))
