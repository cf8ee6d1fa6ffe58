"""Count, fit and simulate exponential random graph models."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.errors import DataError, check_choice, check_count
from netkit.core.base.notes import Note
from netkit.core.data.conversion import require_network
from netkit.core.data.network import Network
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.ergm.decays import with_estimated_decays
from netkit.ergm.default_model import fit_default
from netkit.ergm.fitting import fitted, refitted
from netkit.ergm.mcmc import simulation
from netkit.ergm.mcmc.sampling import new_chain
from netkit.ergm.model.specification import Specification
from netkit.ergm.result import ErgmFit
from netkit.ergm.terms.registry import check_lambda

EFFECTIVE_SIZE = 500


def statistics(
    network: Network, formula: str, *, edge_covariates: Mapping[str, Any] | None = None
) -> pd.Series:
    """Count a formula's statistics in the observed ties.

    Parameters
    ----------
    network : Network
    formula, edge_covariates
        As for `fit_ergm`.

    Returns
    -------
    Series
        In the formula's order, under statnet's names.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.ergm.statistics(nk.datasets.load("karate"), "edges + triangle").to_dict()
    {'edges': 78.0, 'triangle': 45.0}
    """
    model = Specification.of(require_network(network, "statistics"), formula, edge_covariates).model
    values = new_chain(model, np.random.default_rng(0)).current
    # Thirds of a triangle add up to a whole number only to rounding.
    values = np.where(
        np.isclose(values, values.round(), rtol=1e-12, atol=0), values.round(), values
    )
    return pd.Series(values, model.names, name="statistic")


def fit_ergm(
    network: Network,
    formula: str | None = None,
    *,
    constraints: str | None = None,
    offset_coef: Any = None,
    attributes: Any = None,
    edge_covariates: Mapping[str, Any] | None = None,
    method: str = "mle",
    start: Any = None,
    effective_size: int = EFFECTIVE_SIZE,
    rng: Rng = None,
    progress: bool = False,
) -> ErgmFit:
    """Fit an exponential random graph model, P(y) ∝ exp(θ · z(y)).

    The fit is exact if ties are independent given the attributes, and otherwise by Monte Carlo
    maximum likelihood. Unobserved ties are taken as missing at random, and impossible ones are
    left out. A category without ties gets −∞, and the other terms are fitted to the other pairs.

    Parameters
    ----------
    network : Network, or a NetworkX or igraph graph
    formula : str
        Terms in statnet's spelling, such as ``"edges + nodematch('office') + gwesp(0.5)"``.
        A decay or λ is held fixed unless the term says ``fixed=FALSE``. Without a formula, the
        default model is picked from a short list by AIC, as its notes say; the choice is the same
        for every seed.
    constraints : str, optional
        Bounds, "bd(maxout=6, maxin=8)", and fixed numbers of ties: "edges", "odegrees" or
        "idegrees"; join them with +. The design's `max_nominations` is the default `maxout`, and
        "none" ignores it.
    offset_coef : float or sequence of float, optional
        The parameters of the terms written as ``offset(…)``; −∞ forbids ties.
    attributes : str or iterable of str, optional
        The attributes that the default model may use; by default all.
    edge_covariates : mapping, optional
        For ``edgecov('name')``: a matrix, or a DataFrame, Network or graph matched by id.
        ``edgecov('name', 'calls')`` takes a graph's edge attribute "calls".
    method : {"mle", "mple"}
        "mple" stops at the pseudo-likelihood estimate, whose standard errors are too small.
    start : sequence of float, optional
        Parameters to start from, such as an earlier fit's `params`.
    effective_size : int
        Independent draws behind the estimate, whose Monte Carlo error is its standard error
        over the square root of this. The search's time limit grows with it.
    rng : int or numpy.random.Generator, optional
    progress : bool

    Returns
    -------
    ErgmFit

    Raises
    ------
    FitError
        If terms are collinear, an estimate is infinite, the model is degenerate, or the fit does
        not converge.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges + nodematch('club')")
    >>> fit.params.round(2).to_dict()
    {'edges': -3.23, 'nodematch.club': 2.11}
    """
    network = require_network(network, "fit_ergm")
    options: dict[str, Any] = {
        "method": check_choice("method", method, ("mle", "mple")),
        "effective_size": check_count("effective_size", effective_size, minimum=100),
        "seed": resolve_seed(rng),
        "progress": progress,
    }
    if formula is None:
        if any(each is not None for each in (start, edge_covariates, offset_coef)):
            raise DataError("start, edge_covariates and offset_coef need a formula; give one.")
        return fit_default(network, attributes, constraints, options)
    if attributes is not None:
        raise DataError("attributes is for the default model; a formula names its own.")
    specification = Specification.of(network, formula, edge_covariates, constraints, offset_coef)
    if start is not None:
        specification, start = specification.with_parameters("start", start)
    return with_estimated_decays(fitted(specification, start=start, **options))


def simulate(
    network: Network,
    formula: str,
    params: Any,
    *,
    n_graphs: int = 1,
    constraints: str | None = None,
    edge_covariates: Mapping[str, Any] | None = None,
    rng: Rng = None,
) -> list[Network]:
    """Draw networks from a model with given parameters.

    Parameters
    ----------
    network : Network
        Gives the nodes, their attributes and the chain's starting point.
    formula, constraints, edge_covariates
        As for `fit_ergm`.
    params : sequence of float
        In the formula's order, those of offsets and estimated decays included.
    n_graphs : int
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    list of Network

    Examples
    --------
    >>> import netkit as nk
    >>> club = nk.datasets.load("karate")
    >>> len(nk.ergm.simulate(club, "edges + gwesp(0.3)", [-3, 0.7], n_graphs=5, rng=0))
    5
    """
    network = require_network(network, "simulate")
    specification = Specification.of(network, formula, edge_covariates, constraints)
    specification, theta = specification.with_parameters("params", params)
    return simulation.networks(specification, theta, n_graphs, rng)


def refit(fit: ErgmFit, *, lam: float) -> ErgmFit:
    """Fit a model again at another λ, starting from its estimates, as the slider does.

    Parameters
    ----------
    fit : ErgmFit
    lam : float
        For every term that has a λ or a decay, which is ln λ.

    Returns
    -------
    ErgmFit
        It has the first fit's seed and `formula`, and a note of the new λ.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges + alttriangle(lam=1.5)", rng=0)
    >>> nk.ergm.refit(fit, lam=2).params.index.tolist()
    ['edges', 'alttriangle.2']
    """
    if not isinstance(fit, ErgmFit):
        raise DataError(f"refit needs the result of fit_ergm, not {type(fit).__name__}.")
    if all(each.lam is None for each in fit._specification.model.statistics):
        raise DataError("No term of the formula has a λ or a decay, so there is nothing to refit.")
    again = refitted(fit, lam := check_lambda(lam))
    note = Note(f"Refitted with λ = {lam:g} in place of the formula's.", quotes_data=False)
    # Terms that the data chose were still chosen by them, whatever λ is.
    return replace(
        again,
        notes=(note, *again.notes),
        _picked_nodes=fit._picked_nodes,
        _is_chosen=fit._is_chosen,
    )
