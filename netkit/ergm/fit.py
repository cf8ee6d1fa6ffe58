"""A fitted model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.stats import norm

from netkit.core.arrays import Floats
from netkit.core.errors import DataError, check_choice, check_count, check_level
from netkit.core.groups import separate_classes
from netkit.core.network import Network
from netkit.core.parallel import progress_bar
from netkit.core.resampling import Rng, qvalues, resolve_seed, stream
from netkit.core.result import Result
from netkit.core.text import count, format_number, listing, series
from netkit.ergm import estimation, likelihood, simulation
from netkit.ergm.estimation import Estimate
from netkit.ergm.goodness import GoodnessOfFit, goodness_of_fit
from netkit.ergm.model import Specification
from netkit.ergm.sampling import effective_sizes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = {
    "exact": "exact maximum likelihood",
    "mcmle": "Monte Carlo maximum likelihood",
    "mple": "maximum pseudo-likelihood",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ErgmFit(Result):
    """A converged fit from `fit_ergm`.

    Attributes
    ----------
    params, bse : Series
        Estimates and standard errors, in the formula's order. `bse` includes Monte Carlo error.
    covariance : DataFrame
        Of the estimates.
    method : {"exact", "mcmle", "mple"}
    formula : str
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
    >>> fit.method, round(fit.aic, 1)
    ('exact', 454.4)
    """

    params: pd.Series
    bse: pd.Series
    covariance: pd.DataFrame
    method: str
    formula: str
    _specification: Specification
    _estimate: Estimate

    @property
    def log_likelihood(self) -> float:
        """Exact, or by path sampling on first use."""
        return self._likelihood[0]

    @property
    def log_likelihood_error(self) -> float:
        """The Monte Carlo error of `log_likelihood`; that of `aic` and `bic` is twice this."""
        return self._likelihood[1]

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * len(self.params) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with observed pairs as the sample size."""
        penalty = len(self.params) * np.log(self._specification.model.n_observed)
        return float(penalty - 2 * self.log_likelihood)

    @cached_property
    def _likelihood(self) -> tuple[float, float]:
        self._require_likelihood("The log likelihood")
        found, size = self._estimate, self.settings["effective_size"]
        return likelihood.log_likelihood(
            self._specification.model, found.theta, stream(self.seed, 1), size, found.interval
        )

    def _require_likelihood(self, what: str) -> None:
        if self.method == "mple":
            raise DataError(f"{what} needs a maximum likelihood fit; leave out method='mple'.")

    def _at_lambda(self, lam: float) -> "ErgmFit":
        """Refit from these estimates, with `lam` in every term that has a λ."""
        return fitted(
            replace(self._specification, lam=lam),
            method="mle",
            start=self._estimate.theta,
            effective_size=self.settings["effective_size"],
            seed=self.seed,
            interval=self._estimate.interval,
        )

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the estimates.

        Returns
        -------
        DataFrame
            By statistic: `estimate`, `se`, the Monte Carlo error `mc_error`, and the Wald test's
            `z`, `pvalue` and `qvalue`.
        """
        z = self.params / self.bse
        pvalues = 2 * norm.sf(z.abs())
        return pd.DataFrame(
            {
                "estimate": self.params,
                "se": self.bse,
                "mc_error": np.sqrt(self._estimate.noise.diagonal()),
                "z": z,
                "pvalue": pvalues,
                "qvalue": qvalues(pvalues),
            }
        ).rename_axis("statistic")

    def diagnostics(self) -> pd.DataFrame:
        """Tabulate the last chain of a Monte Carlo fit.

        Returns
        -------
        DataFrame
            By statistic: the `observed` and mean `simulated` value, their difference in SDs
            (`t_ratio`), the chain's `effective_size`, and `drift_z`, which compares its halves.
        """
        last = self._estimate.last
        if last is None:
            raise DataError(f"This fit is by {_METHODS[self.method]}, so it has no chain to check.")
        draws = last.free.draws
        sizes, spread = effective_sizes(draws), draws.std(axis=0)
        first, second = (half.mean(axis=0) for half in np.array_split(draws, 2))
        columns = {
            "observed": last.given.mean,
            "simulated": last.free.mean,
            "t_ratio": -last.score / spread,
            "effective_size": sizes.round().astype(int),
            "drift_z": (second - first) / (2 * spread / np.sqrt(sizes)),
        }
        return pd.DataFrame(columns, pd.Index(self.params.index, name="statistic"))

    def simulate(self, *, n_graphs: int = 1, rng: Rng = None) -> list[Network]:
        """Draw networks from the fitted model.

        Parameters
        ----------
        n_graphs : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        list of Network
        """
        return simulated_networks(self._specification, self._estimate.theta, n_graphs, rng)

    def goodness_of_fit(self, *, n_graphs: int = 200, rng: Rng = None) -> GoodnessOfFit:
        """Compare degrees, shared partners and geodesics with those of simulated networks.

        Parameters
        ----------
        n_graphs : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        GoodnessOfFit
        """
        n_graphs = check_count("n_graphs", n_graphs, minimum=19)
        return goodness_of_fit(
            self._specification.model, self._estimate.theta, n_graphs, resolve_seed(rng)
        )

    def summary(self, *, alpha: float = 0.05) -> str:
        """Say which effects differ from zero at level `alpha`, and what that does not show."""
        table = self.to_frame().drop(index="edges", errors="ignore")
        clear = table[table["pvalue"] <= check_level("alpha", alpha)]
        sentences = []
        for word, rows in (("more", clear[clear["z"] > 0]), ("less", clear[clear["z"] < 0])):
            if len(rows):
                effects = series(
                    f"{name} ({format_number(row['estimate'])}, SE {format_number(row['se'])})"
                    for name, row in rows.iterrows()
                )
                sentences.append(f"a tie is {word} likely when it adds to {effects}")
        if sentences:
            found = f"Given the other terms, {'; '.join(sentences)}."
        elif len(table):
            found = f"No term besides edges differs clearly from zero at the {alpha:g} level."
        else:
            found = f"Every tie has log odds {format_number(self.params.iloc[0])}."
        if self.method == "mple":
            return f"{found} Pseudo-likelihood standard errors are unreliable, usually too small."
        return f"{found} The model describes the network's patterns; it does not show their causes."

    def plot(
        self, ax: "Axes | None" = None, *, kind: str = "estimates", alpha: float = 0.05
    ) -> "Axes":
        """Draw the fit.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"estimates", "trace"}
            The estimates with their intervals, or the last chain around the observed values.
        alpha : float
            The intervals have confidence 1 − alpha.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.ergm.plots import FIT_VIEWS

        view = FIT_VIEWS[check_choice("kind of plot", kind, FIT_VIEWS)]
        with drawing_on(ax) as axes:
            view(self, axes, check_level("alpha", alpha))
        return axes

    def _title(self) -> str:
        converged = ", converged" if self.method == "mcmle" else ""
        return f"ERGM by {_METHODS[self.method]}{converged}"

    def _numbers(self) -> dict[str, Any]:
        return {"formula": self.formula, "method": self.method}


def fitted(
    specification: Specification,
    *,
    method: str,
    start: Floats | None,
    effective_size: int,
    seed: int,
    interval: int = 0,
    progress: bool = False,
) -> ErgmFit:
    """Estimate a model, and wrap the outcome."""
    model = specification.model
    if method == "mple":
        found = estimation.pseudo_estimate(model)
    else:
        with progress_bar(None, "Fitting the model", progress) as bar:
            found = estimation.estimate(
                model, stream(seed, 0), effective_size=effective_size, start=start,
                interval=interval, on_iteration=bar.update,
            )  # fmt: skip
    covariance = pd.DataFrame(found.covariance + found.noise, model.names, model.names)
    return ErgmFit(
        params=pd.Series(found.theta, model.names, name="estimate"),
        bse=pd.Series(np.sqrt(np.diag(covariance)), model.names, name="se"),
        covariance=covariance,
        method="exact" if model.is_independent else "mple" if method == "mple" else "mcmle",
        formula=specification.formula,
        seed=seed,
        settings={"method": method, "effective_size": effective_size, "lam": specification.lam},
        notes=tuple(_notes(specification, method)),
        _specification=specification,
        _estimate=found,
    )


def _notes(specification: Specification, method: str) -> list[str]:
    network, model, notes = specification.network, specification.model, []
    if network.weights is not None:
        notes.append("Tie weights were not used: the model is of whether a tie exists.")
    if len(network.nonmembers):
        notes.append(f"Left out {count(len(network.nonmembers), 'non-member')}.")
    if len(model.unobserved):
        how = "missing at random" if method == "mle" else "absent in the other ties' statistics"
        notes.append(f"Took {count(len(model.unobserved), 'unobserved tie')} as {how}.")
    if curved := [each.name for each in model.statistics if each.lam is not None]:
        notes.append(f"The decay or λ of {listing(curved)} was held fixed, not estimated.")
    if network.design.has_groups:
        notes.append("Only pairs within a group were modelled.")
    elif separate_classes([network]):
        notes.append(
            "The model takes ties between the separate classes as possible; if they were not, "
            "state the classes with groups=."
        )
    if most := network.design.max_nominations:
        notes.append(f"The model does not honour the limit of {count(most, 'nomination')}.")
    return notes


def as_parameters(role: str, values: Any, names: list[str]) -> Floats:
    """Take one number per statistic, by name if the names are the model's."""
    if isinstance(values, dict | pd.Series):
        labelled = pd.Series(values)
        values = labelled[names] if set(labelled.index) == set(names) else labelled
    try:
        theta = np.array(values, float).reshape(len(names))
    except (TypeError, ValueError):
        theta = np.array([np.nan])
    if not np.isfinite(theta).all():
        raise DataError(
            f"{role} must have one finite number for each of {listing(names, most=20)}."
        )
    return theta


def simulated_networks(
    specification: Specification, theta: Floats, n_graphs: int, rng: Rng
) -> list[Network]:
    """Draw networks on the specification's nodes."""
    n_graphs, seed = check_count("n_graphs", n_graphs), resolve_seed(rng)
    model, generator = specification.model, stream(seed, 0)
    steps = simulation.spacing(model, theta, generator)
    note = f"Simulated from {specification.formula} with seed {seed}."
    chains = simulation.graphs(model, theta, generator, n_graphs, steps)
    return [specification.network_with(chain.ties(), note) for chain in chains]
