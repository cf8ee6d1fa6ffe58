"""The paper's random networks (Eq. 23–28), and power studies on them."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_choice, check_count, check_flag, check_level
from netkit.core.compute.memory import require_memory
from netkit.core.compute.parallel import parallel_map, progress_bar
from netkit.core.data.network import Network
from netkit.core.stats.resampling import Rng, resolve_seed, stream
from netkit.dependence.runner import dependence_test

# The attribute, the hidden variable behind the ties, and each tie's probability.
_Draw = tuple[np.ndarray, np.ndarray, Floats]


def _two_blocks(n: int, rng: np.random.Generator) -> _Draw:
    x = rng.integers(2, size=n)
    block = (rng.random(n) < np.where(x == 0, 0.6, 0.4)).astype(int)
    return x, block, np.where(block[:, None] == block, 0.4, 0.1)


def _three_blocks(n: int, rng: np.random.Generator, *, outer_pair: float) -> _Draw:
    x = rng.integers(3, size=n)
    block = (x + rng.choice(3, size=n, p=[0.5, 0.25, 0.25])) % 3
    rates = np.array([[0.5, 0.2, outer_pair], [0.2, 0.5, 0.2], [outer_pair, 0.2, 0.5]])
    return x + 1, block + 1, rates[np.ix_(block, block)]


def _degree_corrected(n: int, rng: np.random.Generator) -> _Draw:
    x, block, rates = _two_blocks(n, rng)
    popularity = rng.uniform(0, 2, n)
    return x, block, np.outer(popularity, popularity) * rates / 2


def _additive(n: int, rng: np.random.Generator) -> _Draw:
    w = rng.random(n)
    return rng.normal(w, 1), w, np.outer((1 - w) ** 2, (1 - w) ** 2)


def _graphex(n: int, rng: np.random.Generator) -> _Draw:
    w = rng.random(max(2, rng.poisson(n)))
    return rng.normal(w, np.sqrt(10)), w, np.outer((w + 1) ** -2, (w + 1) ** -2)


MODELS: dict[str, Callable[[int, np.random.Generator], _Draw]] = {
    "two-block": _two_blocks,
    "three-block": partial(_three_blocks, outer_pair=0.3),
    "degree-corrected": _degree_corrected,
    "additive": _additive,
    "graphex": _graphex,
    "three-block-even": partial(_three_blocks, outer_pair=0.2),
}


def simulate(
    model: str = "three-block", *, n_nodes: int = 100, dependent: bool = True, rng: Rng = None
) -> Network:
    """Draw a network whose attribute `x` is related to its ties through a hidden variable.

    Parameters
    ----------
    model : str
        "two-block" (Eq. 23), "three-block" (Eq. 24), "degree-corrected" (Eq. 25), "additive"
        (Eq. 26), "graphex" (Eq. 27) or "three-block-even" (Eq. 28).
    n_nodes : int
        For "graphex", the mean of a Poisson number of nodes.
    dependent : bool
        If False, `x` is shuffled, so that the null hypothesis holds.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    Network
        With the attribute `x`, and `latent`: the block or position that made the ties.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.dependence.simulate("two-block", n_nodes=60, rng=0).nodes.columns.tolist()
    ['x', 'latent']
    """
    draw = MODELS[check_choice("model", model, MODELS)]
    n_nodes, seed = check_count("n_nodes", n_nodes, minimum=2), resolve_seed(rng)
    require_memory(40 * n_nodes**2, f"Simulating {n_nodes:,} nodes", "lower n_nodes")
    generator = np.random.default_rng(seed)
    x, latent, rates = draw(n_nodes, generator)
    upper = np.triu(generator.random(rates.shape) < rates, 1)
    if not check_flag("dependent", dependent):
        x = generator.permutation(x)
    return Network(
        upper | upper.T,
        nodes=pd.DataFrame({"x": x, "latent": latent}),
        directed=False,
        name=f"simulated {model}",
        notes=[f"Simulated with seed {seed}; x is {'' if dependent else 'un'}related to the ties."],
    )


def power_study(
    models: str | Iterable[str] = tuple(MODELS),
    *,
    n_nodes: int = 100,
    n_datasets: int = 500,
    dependent: bool = True,
    alpha: float = 0.05,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Estimate how often `dependence_test` rejects on simulated networks.

    The same seed gives the same networks, so calls with different `options` compare fairly.

    Parameters
    ----------
    models : str or iterable of str
        As for `simulate`; all by default.
    n_nodes, dependent
        As for `simulate`. With ``dependent=False`` the rate is the test's size.
    n_datasets : int
        Networks per model.
    alpha : float
    rng : int or numpy.random.Generator, optional
    n_jobs : int
    progress : bool
    **options
        Passed to `dependence_test`, such as `statistic`, `t` or `n_resamples`.

    Returns
    -------
    DataFrame
        By model: `rejection_rate`, its `standard_error`, and the number of networks that were
        `untestable` (no ties, say), which count as not rejected. The seed is in ``attrs``.

    Examples
    --------
    >>> import netkit as nk
    >>> study = nk.dependence.power_study("two-block", n_datasets=10, t=2, n_resamples=99, rng=0)
    >>> study.columns.tolist()
    ['rejection_rate', 'standard_error', 'untestable']
    """
    models = [models] if isinstance(models, str) else list(models)
    n_datasets, alpha = check_count("n_datasets", n_datasets), check_level("alpha", alpha)
    seed = resolve_seed(rng)
    numbers = [list(MODELS).index(check_choice("model", model, MODELS)) for model in models]
    rows = []
    with progress_bar(len(models) * n_datasets, "Power study", progress) as bar:
        for model, number in zip(models, numbers, strict=True):
            tasks = [
                (model, n_nodes, dependent, stream(seed, number, graph), options)
                for graph in range(n_datasets)
            ]
            outcomes = parallel_map(_test_one, tasks, n_jobs=n_jobs, bar=bar)
            pvalues = np.array([p for p in outcomes if not isinstance(p, DataError)])
            if len(pvalues) == 0:  # then the options are at fault, not the draws
                raise DataError(str(outcomes[0]))
            rate = (pvalues <= alpha).sum() / n_datasets
            rows.append((rate, np.sqrt(rate * (1 - rate) / n_datasets), n_datasets - len(pvalues)))
    columns = ["rejection_rate", "standard_error", "untestable"]
    study = pd.DataFrame(rows, pd.Index(models, name="model"), columns)
    study.attrs["seed"] = seed
    return study


def _test_one(
    model: str, n_nodes: int, dependent: bool, rng: np.random.Generator, options: dict[str, Any]
) -> float | DataError:
    network = simulate(model, n_nodes=n_nodes, dependent=dependent, rng=rng)
    try:
        return dependence_test(network, "x", rng=rng, **options).pvalue
    except DataError as error:
        return error
