"""How fast does the estimate go wrong when friends share private tastes? (§7.6)"""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from netkit.core.base.errors import as_list
from netkit.core.compute.parallel import parallel_map, progress_bar
from netkit.core.data.network import Network
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.pif.runner import estimate_influence
from netkit.pif.simulation import simulate


def sensitivity(
    network: Network,
    *,
    private_taste: float | Iterable[float] = (0, 0.5, 1, 2, 4),
    methods: str | Iterable[str] = ("pif-joint", "unadjusted"),
    n_factors: int | str = 8,
    variant: str = "robust",
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Simulate on a network with ever stronger tastes that only two friends share.

    No factor can stand in for such a taste, so it passes for influence.

    Parameters
    ----------
    network : Network
    private_taste : float or iterable of float
        As for `simulate`.
    methods, n_factors, variant
        As for `estimate_influence`.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
    progress : bool
    **options
        Passed to `simulate`, such as `n_items`.

    Returns
    -------
    DataFrame
        By `private_taste` and `method`: the `mse` of the estimable people's influence, the
        estimated `share` and the `true_share`. The seed is in ``attrs``.

    Examples
    --------
    >>> import netkit as nk
    >>> club = nk.datasets.load("karate")
    >>> nk.pif.sensitivity(club, private_taste=[0, 2], n_items=100, rng=0).shape
    (4, 3)
    """
    seed = resolve_seed(rng)
    tasks = [
        (
            network,
            each,
            method,
            {"n_factors": n_factors, "variant": variant, "max_count": None},
            seed,
            options,
        )
        for each in as_list(private_taste)
        for method in as_list(methods)
    ]
    with progress_bar(len(tasks), "Sensitivity", progress) as bar:
        table = pd.DataFrame(parallel_map(_one_run, tasks, n_jobs=n_jobs, bar=bar))
    table.attrs["seed"] = seed
    return table.set_index(["private_taste", "method"])


def _one_run(
    network: Network,
    private_taste: float,
    method: str,
    fitting: dict[str, Any],
    seed: int,
    options: dict[str, Any],
) -> dict[str, Any]:
    truth = simulate(network, private_taste=private_taste, rng=seed, **options)
    known: dict[str, Any] = (
        {"person_factors": truth.person_factors, "item_factors": truth.item_factors}
        if method == "oracle"
        else {}
    )
    result = estimate_influence(
        truth.activity, method=method, n_resamples=0, placebo=False, rng=seed, **fitting, **known
    )
    mse = ((result.influence - truth.influence) ** 2).mean()
    return {
        "private_taste": private_taste,
        "method": method,
        "mse": mse,
        "share": result.share,
        "true_share": truth.share,
    }
