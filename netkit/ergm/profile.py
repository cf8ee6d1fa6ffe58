"""Estimate λ by profile likelihood."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy
from scipy.special import chdtri

from netkit.core.base.errors import DataError, check_count
from netkit.core.compute.parallel import progress_bar
from netkit.core.data.conversion import require_network
from netkit.core.data.network import Network
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import Rng, resolve_seed, stream
from netkit.ergm.decays import moments_with_slopes
from netkit.ergm.errors import FitError
from netkit.ergm.estimation.mle import inverse
from netkit.ergm.fitting import fitted, refitted
from netkit.ergm.model.specification import Specification
from netkit.ergm.result import ErgmFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LAMBDAS = (1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 5.0)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LambdaProfile(Result):
    """The outcome of `profile_lambda`.

    Attributes
    ----------
    lam : float
        The estimate; statnet's decay is its logarithm.
    interval : (float, float)
        The 95% likelihood-ratio interval, cut off at the values that could be fitted.
    fit : ErgmFit
        At `lam`. Its standard errors take λ as known.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> club = nk.datasets.load("karate")
    >>> profile = nk.ergm.profile_lambda(club, "edges + gwesp(0.2)", lams=[1, 1.2, 1.4], rng=0)
    >>> profile.to_frame().index.tolist()
    [1.0, 1.2, 1.4]
    """

    lam: float
    interval: tuple[float, float]
    fit: ErgmFit
    _table: pd.DataFrame
    _curve: pd.Series

    def to_frame(self) -> pd.DataFrame:
        """Return, by λ, the log likelihood relative to the maximum and the estimates."""
        return self._table.copy()

    def summary(self) -> str:
        """Give the estimate and its interval."""
        low, high = self.interval
        found = (
            f"λ is estimated at {self.lam:.2f} (decay {np.log(self.lam):.2f}), with a 95% interval "
            f"from {low:.2f} to {high:.2f}."
        )
        if high >= self._curve.index[-1] or 1 < low <= self._curve.index[0]:
            return (
                f"{found} The interval stops where the fitted values of λ do, so it may be wider."
            )
        return f"{found} The other parameters' standard errors do not allow for this uncertainty."

    def plot(self, ax: "Axes | None" = None, *, figsize: FigSize = None) -> "Axes":
        """Draw the profile log likelihood on `ax`, and return the axes."""
        from netkit.drawing.style import drawing_on
        from netkit.ergm.plots import draw_profile

        with drawing_on(ax, figsize) as axes:
            draw_profile(axes, self._curve, self._table["log_likelihood"], self.lam)
        return axes

    def _cited(self) -> Iterator[str]:
        return self.fit._cited()

    def _title(self) -> str:
        return "Profile likelihood of λ"

    def _numbers(self) -> dict[str, Any]:
        return {"lam": self.lam, "interval": self.interval}


def profile_lambda(
    network: Network,
    formula: str,
    *,
    lams: Iterable[float] = LAMBDAS,
    constraints: str | None = None,
    offset_coef: Any = None,
    edge_covariates: Mapping[str, Any] | None = None,
    effective_size: int = 500,
    rng: Rng = None,
    progress: bool = False,
) -> LambdaProfile:
    """Estimate one λ = exp(decay), shared by all the formula's terms that have one.

    The model is fitted at each value, outwards from the formula's own. The slope of the profile
    likelihood is estimated at each, and integrated.

    Parameters
    ----------
    network, formula, constraints, offset_coef, edge_covariates, effective_size, rng, progress
        As for `fit_ergm`.
    lams : iterable of float
        At least three values from 1 up.

    Returns
    -------
    LambdaProfile

    Examples
    --------
    >>> import netkit as nk
    >>> club = nk.datasets.load("karate")
    >>> nk.ergm.profile_lambda(club, "edges + gwesp(0.2)", lams=[1, 1.2, 1.4], rng=0).lam < 1.5
    True
    """
    network = require_network(network, "profile_lambda")
    base = Specification.of(network, formula, edge_covariates, constraints, offset_coef)
    own = [each.lam for each in base.model.statistics if each.lam is not None]
    if not own:
        raise DataError("No term of the formula has a λ or a decay; add one such as gwesp(0.5).")
    grid = _check_grid(lams)
    size, seed = check_count("effective_size", effective_size, minimum=100), resolve_seed(rng)
    middle = int(np.argmin(np.abs(np.log(grid) - np.log(own[0]))))
    first = fitted(replace(base, lam=grid[middle]), method="mle", effective_size=size, seed=seed)
    fits, notes = {grid[middle]: first}, []
    with progress_bar(2 * len(grid), "Profiling λ", progress) as bar:
        for side in (grid[middle + 1 :], grid[:middle][::-1]):
            fit = first
            for lam in side:
                try:
                    fits[lam] = fit = refitted(fit, lam)
                except FitError as error:
                    notes.append(f"The profile stops before λ = {lam:g}. {error}")
                    break
                bar.update()
        if len(fits) < 2:
            raise FitError(f"Only λ = {grid[middle]:g} could be fitted. {notes[0]}")
        grid, slopes = sorted(fits), []
        for number, lam in enumerate(grid):
            slopes.append(_slope(fits[lam], stream(seed, 2, number)))
            bar.update()

    profile = scipy.interpolate.CubicSpline(np.log(grid), slopes).antiderivative()
    fine = np.linspace(grid[0], grid[-1], 2001)
    curve = pd.Series(profile(np.log(fine)), fine)
    best, inside = float(curve.idxmax()), curve[curve >= curve.max() - chdtri(1, 0.05) / 2]
    table = pd.DataFrame(
        [fits[lam].params.to_numpy() for lam in grid], pd.Index(grid, name="lam"), base.model.names
    )
    table.insert(0, "log_likelihood", profile(np.log(grid)) - curve.max())
    return LambdaProfile(
        lam=best,
        interval=(float(inside.index[0]), float(inside.index[-1])),
        fit=refitted(fits[min(grid, key=lambda lam: abs(lam - best))], best),
        seed=seed,
        settings={"lams": tuple(grid), "effective_size": size},
        notes=tuple(notes),
        _table=table,
        _curve=curve - curve.max(),
    )


def _check_grid(lams: Iterable[float]) -> list[float]:
    try:
        grid = sorted({float(lam) for lam in lams})
    except (TypeError, ValueError):
        grid = []
    if len(grid) < 3 or not all(1 <= lam <= 1e4 for lam in grid):
        raise DataError("lams must list at least three different numbers from 1 up.")
    return grid


def _slope(fit: ErgmFit, rng: np.random.Generator) -> float:
    """Return dℓ/d log λ: the score of θ · ∂z/∂ log λ, carried as one more set of statistics."""
    curved = [each.name for each in fit._specification.model.statistics if each.lam is not None]
    here = moments_with_slopes(fit, curved, rng)
    # Regressing out the model's own scores cancels the estimate's Monte Carlo error.
    p = len(fit._model.statistics)
    explained = here.information[p:, :p] @ inverse(here.information[:p, :p]) @ here.score[:p]
    return float(fit.params[curved] @ (here.score[p:] - explained))
