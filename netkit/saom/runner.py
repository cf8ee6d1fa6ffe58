"""`fit_saom`: check the arguments, choose the model, and fit it."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from itertools import count
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from netkit.core.base.errors import DataError, Unsuited, check_count
from netkit.core.compute.parallel import check_jobs, progress_bar
from netkit.core.data.attributes import check_names
from netkit.core.data.conversion import require_panel
from netkit.core.data.pair_covariates import pair_matrix
from netkit.core.data.panel import Panel
from netkit.core.data.two_mode import refuse_two_modes
from netkit.core.methods.report_cache import reusable
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.saom.estimation.sampling import Sampler
from netkit.saom.fitting import fit_adapting
from netkit.saom.model.model import Model
from netkit.saom.model.specification import TIES, Specification, Variables
from netkit.saom.result import SaomFit
from netkit.saom.standard import StandardModel, standard_model

FEWEST_SIMULATIONS = 500  # with fewer, noise alone would fail the criteria of convergence


@reusable
def fit_saom(
    panel: Panel,
    formula: str | None = None,
    *,
    behavior: Any = None,
    attributes: Any = None,
    edge_covariates: Mapping[str, Any] | None = None,
    fixed: Mapping[str, float] | None = None,
    n_simulations: int = 1000,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> SaomFit:
    """Fit a stochastic actor-oriented model of how ties, and any behaviours, changed between waves.

    In the model, people take turns to add or drop one tie, or to move a behaviour by one step. The
    effects say which choices they favour. So one model estimates both selection (choosing similar
    friends) and influence (becoming like them). It runs until it has converged.

    Parameters
    ----------
    panel : Panel, or a list of Networks or graphs
        Two waves or more. Non-response, joiners, leavers and the stated design are honoured.
    formula : str, optional
        The effects on ties under RSiena's names, such as ``"recip + gwespFF + sameX('sex')"``.
        The rates and `density` are always included. The default is a standard model: reciprocity,
        closure, popularity, activity, sameness in fixed attributes, and selection on each
        behaviour. The notes spell it out.
    behavior : str, list of str or mapping, optional
        The attributes whose change is modelled; each needs a few ordered levels. A mapping gives
        each its effects, as in ``{"alcohol": "avAlt + effFrom('sex')"}``. A name alone gets `avSim`
        and the effects of the fixed attributes in which friends are alike. The rates, `linear` and
        `quad` are always included, where the behaviour's range allows them.
    attributes : str or list of str, optional
        The attributes that the standard model allows for. By default they are those that never
        change, and of more than three, those in which friends are most alike in the first wave.
    edge_covariates : mapping, optional
        For ``X('name')``: a matrix, or a DataFrame, Network or graph matched by id. A list of
        those, or a Panel, gives the values at the start of each period.
    fixed : mapping, optional
        Parameters to hold at a value, as in ``{"alcohol: rate 2": 5}``.
    n_simulations : int
        The least number of simulations that confirm convergence and give the standard errors.
        More are run, up to 5,000, until the Monte Carlo error of those errors is about 5%.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Threads, or the workers of a Dask cluster; the result does not depend on it.
    progress : bool

    Returns
    -------
    SaomFit

    Raises
    ------
    FitError
        If effects are collinear, an estimate or a rate has no bound, the waves have too little in
        common, or the fit does not converge. The message names a remedy.

    Notes
    -----
    The estimates are those of the unconditional method of moments [1]_ [2]_, as from RSiena with
    ``cond=FALSE``. Their covariance is D⁻¹ Σ D⁻ᵀ, where Σ is the covariance of the simulated
    statistics, and their derivatives D come from the scores [3]_. Stated groups are separate
    networks that share all parameters. With eight or more, an effect must also pass a test that is
    clustered by group.

    References
    ----------
    .. [1] Snijders (2001). The statistical evaluation of social network dynamics. Sociological
       Methodology, 31, 361–395.
    .. [2] Snijders, Steglich and Schweinberger (2007). Modeling the co-evolution of networks and
       behavior. In Longitudinal Models in the Behavioral and Related Sciences, 41–71.
    .. [3] Schweinberger and Snijders (2007). Markov models for digraph panel data: Monte
       Carlo-based derivative estimation. Computational Statistics and Data Analysis, 51, 4465–4483.

    Examples
    --------
    >>> import netkit as nk
    >>> panel = nk.datasets.load("demo_panel")
    >>> fit = nk.fit_saom(panel, "recip + sameX('music')", rng=0)
    >>> fit.params.index.tolist()
    ['ties: rate 1', 'ties: rate 2', 'ties: density', 'ties: recip', "ties: sameX('music')"]
    >>> fit.convergence < 0.25
    True
    """
    n_simulations = check_count("n_simulations", n_simulations, minimum=FEWEST_SIMULATIONS)
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    model, standard = specify(panel, formula, behavior, attributes, edge_covariates, fixed)
    with progress_bar(None, "Fitting", progress) as bar:
        keys = count()
        return fit_adapting(
            model,
            standard,
            lambda each: Sampler(each, seed, next(keys), n_jobs, bar),
            n_simulations,
        )


def specify(
    panel: Any, formula: Any, behavior: Any, attributes: Any, edge_covariates: Any, fixed: Any
) -> tuple[Model, StandardModel]:
    """Check the arguments, and fill in the standard effects wherever none were given."""
    # The fit simulates again later, so it must not see what the caller changes meanwhile.
    panel = deepcopy(require_panel(panel, "fit_saom", n_waves=2))
    refuse_two_modes(panel.waves[0]._notes, "An actor-oriented model")
    formulas = {TIES: formula, **_behaviours(behavior)}
    wanted = [variable for variable, text in formulas.items() if text is None]
    if attributes is not None and not wanted:
        raise DataError("attributes is for the standard model; name them in the formulas instead.")
    if edge_covariates is not None and formula is None:
        raise DataError("edge_covariates needs a formula that uses them, as in X('distance').")
    specification = Specification(panel, formulas, _pairs(panel, edge_covariates), _held(fixed))
    variables = Variables(specification)
    if len(formulas) == 1 and not variables.turnover[:, 1:].any():
        raise Unsuited(
            "No tie is seen to change from one wave to the next, so there is nothing to model. To "
            "model an attribute's change on these ties, name it with behavior=."
        )
    chosen = None if attributes is None else check_names(attributes)
    standard = standard_model(variables, wanted, chosen)
    return Model(replace(specification, formulas=formulas | standard.formulas), variables), standard


def _behaviours(behavior: Any) -> dict[str, Any]:
    """Read the `behavior` option, with None where it gives a name alone."""
    if not isinstance(behavior, Mapping):
        behavior = dict.fromkeys([] if behavior is None else check_names(behavior))
    if TIES in behavior:
        raise DataError(f"A behaviour cannot be called {TIES!r}; rename the attribute.")
    return {str(name): formula for name, formula in behavior.items()}


def _pairs(panel: Panel, covariates: Any) -> dict[str, list[sparse.csr_array]]:
    """Give each covariate of pairs a matrix for each period."""
    if not isinstance(covariates or {}, Mapping):
        raise DataError("edge_covariates must map names to matrices, as in {'distance': matrix}.")
    n_periods, matrices = panel.n_waves - 1, {}
    for name, given in (covariates or {}).items():
        what = f"the edge covariate {str(name)!r}"
        given = given.waves if isinstance(given, Panel) else given
        is_list = isinstance(given, list | tuple) and not _is_row(next(iter(given), []))
        if not is_list and getattr(given, "ndim", 2) != 3:
            own = [pair_matrix(given, panel.ids, what)] * n_periods
        elif len(given) in (n_periods, panel.n_waves):
            own = [pair_matrix(each, panel.ids, what) for each in given[:n_periods]]
        else:
            raise DataError(
                f"There are {len(given)} matrices for {what}; give one, or one for each of the "
                f"{n_periods} periods."
            )
        matrices[str(name)] = own
    return matrices


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple | np.ndarray) and np.ndim(item) == 1


def _held(fixed: Any) -> dict[str, float]:
    values = (fixed or {}).values() if isinstance(fixed or {}, Mapping) else [None]
    if not all(isinstance(value, Real) and np.isfinite(float(value)) for value in values):
        raise DataError(
            "fixed must map parameters to finite numbers, as in {'ties: rate 1': 10}; it cannot be "
            f"{fixed!r}."
        )
    return {str(name): float(value) for name, value in (fixed or {}).items()}
