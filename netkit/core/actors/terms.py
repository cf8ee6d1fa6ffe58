"""The three shapes of table from which the simulator reads what a choice is worth.

A model is a list of terms, each with one parameter. The kernels know only these shapes, so a new
effect needs no change to them. A term for ties says what one tie adds to the sender's statistic,
and is always read on the network without that tie.
"""

from dataclasses import dataclass

from netkit.core.base.arrays import Floats, Ints

# The rows of a simulation's table of each person's state. SENT and RECEIVED count ties, and also
# name the two ways along a tie. ALIKE is 0 for everyone. The behaviours' levels follow, in order.
SENT, RECEIVED, ALIKE, FIRST_BEHAVIOUR = range(4)

# Whose level a behaviour term compares with the actor's. SENT and RECEIVED sum over those ties.
ONESELF, MEAN_OF_SENT = 2, 3

Walks = tuple[tuple[int, int], ...]
FORWARD: Walks = ((SENT, SENT),)  # sender → someone → receiver
BACKWARD: Walks = ((RECEIVED, RECEIVED),)  # sender ← someone ← receiver


@dataclass(frozen=True)
class StateTerm:
    """A tie adds `table[the sender's state, the receiver's state]`.

    `ego` (the sender) and `alter` (the receiver) each name a row of the table of states, or give
    a code for each person that never changes. Only a table of one column may go by the number of
    ties that the sender has SENT.
    """

    table: Floats
    ego: int | Ints = ALIKE
    alter: int | Ints = ALIKE


@dataclass(frozen=True)
class PathTerm:
    """A tie adds `table[1 if it is returned else 0, the number of two-paths beside it]`.

    `walks` lists the kinds of two-path that count, each as two steps from the sender. A new tie
    also makes forward two-paths beside the sender's other ties; with `helps_others`, what those
    ties gain counts too. `table[0, 0]` must be 0.
    """

    table: Floats
    walks: Walks = FORWARD
    helps_others: bool = False


@dataclass(frozen=True)
class BehaviourTerm:
    """A level is worth `table[that level, the level of those in `over`]`, times one's `weights`."""

    behaviour: int
    table: Floats
    over: int = ONESELF
    weights: Floats | float = 1.0


Term = StateTerm | PathTerm | BehaviourTerm
