"""Impute a panel, or forecast its next wave."""

from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.errors import DataError, check_choice, check_count
from netkit.core.base.text import listing
from netkit.core.compute.parallel import progress_bar
from netkit.core.data.conversion import as_data, require_panel
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.data.states import is_member, network_from_states, states_of
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.imputation.imputers import METHODS, Imputer, ItergmOptions
from netkit.imputation.itergm.algorithm import TOLERANCE
from netkit.imputation.result import ImputationResult
from netkit.imputation.survey import Survey, survey_of


def impute(
    panel: Panel | Network,
    *,
    method: str = "auto",
    sigma: float = ItergmOptions.sigma,
    n_samples: int = ItergmOptions.n_samples,
    max_iterations: int = ItergmOptions.max_iterations,
    rng: Rng = None,
    progress: bool = False,
) -> ImputationResult:
    """Estimate the unobserved ties and attribute values.

    Observed values never change, and nothing is filled in for a non-member or an impossible tie.

    Parameters
    ----------
    panel : Panel or Network
        Or a NetworkX or igraph graph, or a list of them.
    method : str
        "auto" uses the earlier and later waves, the ties that others sent, and the network
        around each pair. "itergm" is Ouzienko and Obradovic's method. The baselines for ties are
        "reconstruction", "preferential-attachment", "dot-product", "latent-factor" and "random";
        for attributes "average" and "dynammo"; and for both "locf" and "dyad-mean".
    sigma : float
        For ITERGM: values this many standard deviations apart or less count as similar.
    n_samples, max_iterations : int
        For ITERGM: the samples behind each score matrix, and the limit on its EM loop.
    rng : int or numpy.random.Generator, optional
    progress : bool

    Returns
    -------
    ImputationResult

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.impute(nk.datasets.load("demo_panel"), rng=0)
    >>> [wave.n_unobserved for wave in result.complete().waves]
    [0, 0, 0]
    """
    if not isinstance(sigma, Real) or not 0 < sigma < np.inf:
        raise DataError(f"sigma must be a number above 0, not {sigma!r}.")
    options = ItergmOptions(
        float(sigma),
        check_count("n_samples", n_samples, minimum=2),
        check_count("max_iterations", max_iterations),
    )
    method = check_choice("method", method, METHODS)
    return _imputed(as_panel(panel, "impute"), method, options, resolve_seed(rng), progress)


def forecast(panel: Panel, *, rng: Rng = None) -> ImputationResult:
    """Predict the wave after the last with ITERGM's two models.

    Parameters
    ----------
    panel : Panel
        Of at least two waves; any non-response in it is imputed on the way.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ImputationResult
        With one wave more than the panel, in which everything is imputed.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.imputation.forecast(nk.datasets.load("demo_panel"), rng=0).tie_probabilities[-1].shape
    (120, 120)
    """
    panel = require_panel(panel, "forecast", n_waves=2)
    last = panel.waves[-1]
    nothing = sparse.csr_array((last.n_nodes, last.n_nodes))
    ties = replace(
        states_of(last),
        values=nothing,
        unobserved_pairs=nothing.astype(bool),
        nonrespondents=is_member(last),
    )
    unanswered = network_from_states(ties, pd.DataFrame(index=last.ids), None, ())
    longer = Panel(
        [*panel.waves, unanswered],
        name=panel.name,
        notes=[f"Wave {panel.n_waves + 1} is a forecast."],
    )
    return _imputed(longer, "itergm", ItergmOptions(), resolve_seed(rng), False, is_forecast=True)


def as_panel(data: Panel | Network, caller: str) -> Panel:
    """Take a single network as a panel of one wave, and copy the attributes against later edits."""
    if isinstance(data := as_data(data), Network):
        return Panel([data], name=data.name)
    panel = require_panel(data, caller)
    return Panel(panel.waves, memberships=panel.memberships, name=panel.name, notes=panel.notes)


def check_learnable(survey: Survey) -> None:
    """Refuse data from which no model could learn."""
    if not (survey.ties == 1).any():
        raise DataError("No tie was observed, so there is nothing to learn from.")


def _imputed(
    panel: Panel,
    method: str,
    options: ItergmOptions,
    seed: int,
    progress: bool,
    *,
    is_forecast: bool = False,
) -> ImputationResult:
    survey, notes = survey_of(panel)
    check_learnable(survey)
    with progress_bar(1 + len(survey.variables), "Imputing", progress) as bar:
        imputer = Imputer(
            survey, method, seed, options=options, forecast=is_forecast, on_step=bar.update
        )
    if (run := imputer.itergm) is not None:
        notes.append(
            "ITERGM looks only backwards, so it filled wave 1 by running its models from wave 2."
        )
        if run.movement >= TOLERANCE:
            notes.append(
                f"ITERGM stopped at its limit of {run.iterations} iterations, before its weights "
                "had settled."
            )
    elif method in ("average", "dynammo"):
        notes.append(f"{method!r} is a method for attributes; ties were filled at random.")
    elif method not in ("auto", "locf", "dyad-mean") and survey.variables:
        notes.append(
            f"{method!r} is a method for ties; attributes were filled with the wave's average."
        )
    notes += [
        f"In every answer, {str(each.derived.name)!r} follows from {str(each.source.name)!r}, so "
        "it does so in the completed data too."
        for each in imputer.derivations
    ]
    never_heard = ~(~np.isnan(survey.ties) & survey.possible).any(axis=(0, 2))
    if len(strangers := panel.ids[never_heard & survey.members.any(axis=0)]):
        notes.append(
            f"Nothing at all is known of the ties of {listing(strangers)} but what others said."
        )
    return ImputationResult(
        seed=seed,
        settings={"method": method, **(vars(options) if method == "itergm" else {})},
        notes=tuple(notes),
        _panel=panel,
        _imputer=imputer,
    )
