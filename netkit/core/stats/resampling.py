"""Seeds, replicate blocks and Monte Carlo p-values."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import scipy

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError

Rng = int | np.random.Generator | None

_TIE_TOLERANCE = 1e-9
# After this many replicates, a p-value above this is plainly large.
_LOOKS = ((64, 0.3), (192, 0.1))


def resolve_seed(rng: Rng) -> int:
    """Turn `rng` into an int that, passed as `rng`, repeats the run."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**53))  # exact in any JSON reader
    if isinstance(rng, bool) or not isinstance(rng, Integral) or rng < 0:
        raise DataError(f"The seed must be a whole number from 0 up or a Generator, not {rng!r}.")
    return int(rng)


def stream(seed: int, *key: int) -> np.random.Generator:
    """Return the random stream that belongs to one fixed piece of work."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def block_sizes(total: int, size: int) -> list[int]:
    """Cut `total` replicates into blocks that depend on nothing else, such as `n_jobs`."""
    return [min(size, total - start) for start in range(0, total, size)]


def monte_carlo_pvalue(observed: Any, null: Floats) -> Any:
    """Return (1 + replicates at least as large) / (1 + replicates), along the first axis.

    Replicates within rounding error of the observed value count against it.
    """
    scale = np.maximum(np.abs(observed), np.abs(null).max(axis=0, initial=0))
    return (1 + (null >= observed - _TIE_TOLERANCE * scale).sum(axis=0)) / (1 + len(null))


def critical_value(null: Floats, alpha: float) -> float:
    """Return the value to exceed for a Monte Carlo p-value of at most `alpha`; inf if none is."""
    allowed = int(np.floor(alpha * (len(null) + 1) + 1e-9)) - 1
    return float(np.sort(null)[-1 - allowed]) if allowed >= 0 else np.inf


def early_looks(n_resamples: int) -> list[tuple[int, float]]:
    """List the numbers of replicates at which to stop, each with the p-value above which to.

    As in Besag and Clifford's (1991) rule, it takes about 20 replicates as extreme as the data.
    Because the limits fall, the p-value at the stop is at most α only if that of one fixed look
    is: the first whose limit is below α, or else the last. So it stays valid at every level.
    """
    return [(n, limit) for n, limit in _LOOKS if 4 * n <= n_resamples]


def standardize_columns(draws: Floats) -> Floats:
    """Give each column mean 0 and SD 1; one that varies by rounding error alone becomes 0.

    Pass the observed row together with the replicates: treating all rows alike is what
    keeps a test of the maximum exact.
    """
    spread = draws.std(axis=0)
    varies = spread > _TIE_TOLERANCE * np.abs(draws).max(axis=0)
    return np.where(varies, (draws - draws.mean(axis=0)) / np.where(varies, spread, 1), 0.0)


def qvalues(pvalues: Iterable[float]) -> Floats:
    """Return Benjamini–Hochberg q-values; a NaN stays NaN and is not counted as a test."""
    adjusted = np.array(list(pvalues), float)
    tested = ~np.isnan(adjusted)
    if tested.any():
        adjusted[tested] = scipy.stats.false_discovery_control(adjusted[tested])
    return adjusted
