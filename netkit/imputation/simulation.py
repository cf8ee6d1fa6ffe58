"""The paper's synthetic panels (§5.1)."""

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Ints, Mask
from netkit.core.base.errors import check_count, check_level
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.stats.resampling import Rng, resolve_seed


def simulate(
    *, n_nodes: int = 100, n_waves: int = 4, density: float = 0.05, rng: Rng = None
) -> Panel:
    """Draw a complete panel that evolves by reversing, rewiring and closing ties.

    At each step half of the ties turn round, a tenth move, and a fifth of the open two-paths
    close while as many ties are dropped. The attribute `x` gets standard normal noise for 30% of
    the people, and in each mutual pair one takes the other's value.

    Parameters
    ----------
    n_nodes, n_waves : int
    density : float
        Of the first wave, which is a random graph.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    Panel

    Examples
    --------
    >>> import netkit as nk
    >>> nk.imputation.simulate(n_nodes=30, rng=0).n_waves
    4
    """
    n, seed = check_count("n_nodes", n_nodes, minimum=3), resolve_seed(rng)
    generator, others = np.random.default_rng(seed), ~np.eye(n, dtype=bool)
    ties = (generator.random((n, n)) < check_level("density", density)) & others
    values, waves = generator.normal(size=n), []

    def some(cells: Mask, number: float) -> tuple[Ints, ...]:
        return tuple(generator.permutation(np.argwhere(cells))[: round(number)].T)

    for _ in range(check_count("n_waves", n_waves)):
        waves.append(Network(ties, nodes=pd.DataFrame({"x": values}), directed=True))
        ties, values = ties.copy(), values + generator.normal(size=n) * (generator.random(n) < 0.3)
        turned = some(ties & ~ties.T, 0.5 * (ties & ~ties.T).sum())
        ties[turned], ties[turned[::-1]] = False, True
        moved, places = some(ties, 0.1 * ties.sum()), some(others & ~ties, 0.1 * ties.sum())
        ties[moved], ties[places] = False, True
        linked = sparse.csr_array(ties, dtype=float)
        unclosed = ((linked @ linked).toarray() > 0) & others & ~ties
        closed = some(unclosed, 0.2 * unclosed.sum())
        ties[closed] = True
        ties[some(ties, len(closed[0]))] = False
        for pair in np.argwhere(np.triu(ties & ties.T)):
            follower, model = generator.permutation(pair)
            values[follower] = values[model] + generator.normal(0, 0.1)
    return Panel(waves, name="simulated", notes=[f"Simulated with seed {seed}."])
