"""Test a panel for homophily and for influence."""

from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Real
from typing import Any

import pandas as pd

from netkit.core.base.arrays import Ints
from netkit.core.base.errors import (
    DataError,
    Unsuited,
    as_list,
    check_choice,
    check_count,
    check_flag,
    unknown_name,
)
from netkit.core.base.text import count, listing
from netkit.core.compute.parallel import check_jobs, parallel_map, progress_bar
from netkit.core.data.attribute_arguments import with_values
from netkit.core.data.conversion import require_panel
from netkit.core.data.groups import group_labels, groups_for_tests
from netkit.core.data.panel import Panel
from netkit.core.data.states import states_of
from netkit.core.data.two_mode import refuse_two_modes
from netkit.core.methods.report_cache import reusable
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.core.stats.strata import crossed, strata_codes
from netkit.randomization.controls import code_controls, control_items
from netkit.randomization.result import HomophilyInfluenceResult
from netkit.randomization.tables import (
    KEYS,
    Outcomes,
    Tests,
    outcomes_of_gains,
    tabulate,
    tabulate_groups,
)
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables, check_thresholds, code_variables
from netkit.randomization.wording import change_notes, correction_notes

METHODS = ("auto", "adjusted", "randomization")
_UNSTATED_CLASSES = (
    "The ties fall into separate classes, which the paper's tests take for homophily and influence "
    "unless they are stated with groups=."
)


@reusable
def homophily_influence_test(
    panel: Panel,
    attributes: str | Iterable[str] | None = None,
    *,
    controls: Any = "auto",
    method: str = "auto",
    influence_null: str = "exposure",
    strata: str | Iterable[str] = (),
    thresholds: Mapping[str, float] | None = None,
    reliability: float | Mapping[str, float] | None = None,
    noisy_ties: bool | str = "auto",
    agreement: str = "both",
    symmetrize: bool = False,
    sampler: str = "swap",
    n_resamples: int = 999,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> HomophilyInfluenceResult:
    """Test whether people choose similar friends, and whether they become like their friends.

    For each attribute and each step between waves, the homophily test asks whether similarity
    predicts which ties form and last, beyond reciprocity, closure, degrees, the two people's own
    values and the controls. The influence test asks whether, among people who began alike, change
    followed their friends' values. Both are two-sided, compare within the design's groups, and use
    the people and pairs observed in both waves.

    Parameters
    ----------
    panel : Panel, or a list of NetworkX or igraph graphs
    attributes : str, iterable of str, or values, optional
        Columns of the node tables, or groups in the panel's memberships; by default all. Values
        are a DataFrame by id or an array, with a column for each wave, or a list of a Series for
        each wave. A single Series holds for all waves.
    controls : "auto", list or mapping
        What else to allow for: attributes by name, "auto" for all that never change, and
        covariates of pairs. Each of those is a square matrix, a DataFrame labelled by id or a
        Network, and a mapping names them: ``["auto", {"distance": matrix}]``. ``()`` is none.
    method : {"auto", "adjusted", "randomization"}
        "randomization" is La Fond and Neville's homophily test beside the plain exposure test.
        They allow for neither structure nor controls. "auto" is "adjusted" unless
        ``influence_null="choice"`` or ``sampler="greedy"`` asks for the paper's procedures.
    influence_null : {"exposure", "choice"}
        "exposure" permutes later values among people with the same earlier value. "choice" is
        La Fond and Neville's null, which swaps adoptions between attributes and so needs many
        binary ones.
    strata : str or iterable of str
        For "exposure": permute only among people who also share these attributes, or "degree".
        Whole numbers are labels; measurements and degrees are cut into three bands.
    thresholds : mapping, optional
        Test an ordered attribute as whether it reaches a value, as in ``{"alcohol": 3}``.
    reliability : float or mapping, optional
        The share of an attribute's variance that is not measurement error, as in
        ``{"alcohol": 0.85}``, or one share for all that are tested. Their influence is corrected
        for the error.
    noisy_ties : "auto" or bool
        Whether ties are often missed, as when people forget friends or sensors miss contacts. The
        homophily test then also allows for ties in other waves and for partners shared in any
        wave, at some cost in power. "auto" does so if the data plainly show it, which takes three
        waves.
    agreement : {"both", "match"}
        For the gain of a 0/1 attribute: count pairs that both have it, or also that both lack it.
    symmetrize : bool
        Count a tie in either direction as one undirected tie.
    sampler : {"swap", "greedy"}
        How choice-based replicates are drawn. "swap" gives an exact test. "greedy" is La Fond and
        Neville's procedure, whose replicates can be off-centre when friends begin alike.
    n_resamples : int
        A permutation's smallest p-value is 2 / (n_resamples + 1). The adjusted homophily test
        samples the unchanged pairs of a large network, and takes more of them if this is higher.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
        Workers; the result does not depend on their number.
    progress : bool

    Returns
    -------
    HomophilyInfluenceResult

    Notes
    -----
    The homophily test's null hypothesis is that similarity at the start of a step has a
    coefficient of zero in the logistic regressions for forming and for keeping a tie. The influence
    test's is that changes are exchangeable among people who began alike, given the controls; its
    statistic is the sum of change times the friends' mean. Both build on [1]_.

    With eight or more groups, the hypothesis is instead that the effect is zero on average over
    groups like these. The standard error is clustered by group [2]_, and the larger of the two
    p-values is reported. With `reliability`, influence is tested by an errors-in-variables
    regression [3]_ and not by permutation.

    References
    ----------
    .. [1] La Fond, T. and Neville, J. (2010). Randomization tests for distinguishing social
       influence and homophily effects. Proceedings of WWW 2010, 601–610.
    .. [2] Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear
       regression with multi-stage samples. Survey Methodology 28, 169–181.
    .. [3] Fuller, W. A. (1987). Measurement Error Models. Wiley.

    Examples
    --------
    >>> import netkit as nk
    >>> result = nk.homophily_influence_test(nk.datasets.load("demo_panel"), rng=0)
    >>> result.classify()["verdict"].to_dict()
    {'music': 'homophily', 'smoking': 'influence', 'sport': 'neither'}
    """
    panel = require_panel(panel, "homophily_influence_test", n_waves=2)
    panel, attributes = with_values(panel, attributes)
    panel, strata = with_values(panel, strata, "strata")
    refuse_two_modes(panel.waves[0]._notes, "The test of homophily and influence")
    settings: dict[str, Any] = {
        "influence_null": check_choice("influence_null", influence_null, ("exposure", "choice")),
        "strata": () if strata is None else tuple(as_list(strata)),
        "thresholds": check_thresholds(thresholds),
        "agreement": check_choice("agreement", agreement, ("both", "match")),
        "symmetrize": check_flag("symmetrize", symmetrize),
        "sampler": check_choice("sampler", sampler, ("swap", "greedy")),
        "n_resamples": check_count("n_resamples", n_resamples),
    }
    seed, n_jobs = resolve_seed(rng), check_jobs(n_jobs)
    variables = code_variables(panel, attributes, thresholds)
    check_null(variables, influence_null, settings["strata"])
    settings["method"] = chosen_method(method, controls, influence_null, sampler)
    is_adjusted = settings["method"] == "adjusted"
    noise = check_noise(variables, reliability, noisy_ties, settings["method"])
    groups, group_notes = groups_for_tests(panel)
    if not is_adjusted and groups is not None and not panel.design.has_groups:
        groups, group_notes = None, [_UNSTATED_CLASSES]
    steps = [
        Transition.of(panel, wave, symmetrize=symmetrize, groups=groups)
        for wave in range(panel.n_waves - 1)
    ]
    if not any(step.earlier.nnz + step.later.nnz for step in steps):
        raise Unsuited("There are no ties among the people who answered in two waves in a row.")
    cells, cell_notes = zip(
        *(_strata(panel, step, settings["strata"]) for step in steps), strict=True
    )

    shared: dict[str, Any] = {
        "match": agreement == "match",
        "n_resamples": n_resamples,
        "seed": seed,
    }
    notes = [*variables.notes, *group_notes, *cell_notes[0]]
    outcomes: Outcomes
    by_group = None
    if is_adjusted:
        from netkit.randomization.adjusted.runner import AdjustedTests

        coded = code_controls(panel, controls)
        settings["controls"], tasks = coded.names, [(n,) for n in range(len(variables.names))]
        with progress_bar(len(tasks), "Testing", progress) as bar:
            tests = AdjustedTests(panel, variables, steps, cells, coded, groups, **shared, **noise)
            found = parallel_map(tests.test, tasks, n_jobs=n_jobs, bar=bar)
        outcomes = dict(zip(variables.names, found, strict=True))
        settings |= {**noise, "noisy_ties": tests.noisy_ties}
        notes += coded.notes
        if groups is not None:
            by_group = tabulate_groups(variables.order, outcomes, group_labels(panel, groups))
    else:
        outcomes = _randomized(variables, steps, cells, settings, shared, n_jobs, progress)
    by_step, overall = tabulate(variables.order, outcomes)
    notes += [*_coverage_notes(panel, steps, variables, settings), *change_notes(by_step.table)]
    notes += correction_notes(overall.table, settings, was_detected=noisy_ties == "auto")
    return HomophilyInfluenceResult(
        null_distribution=pd.DataFrame(
            by_step.null, columns=pd.MultiIndex.from_frame(by_step.table[KEYS])
        ),
        seed=seed,
        settings=settings,
        notes=tuple(notes),
        _panel=panel,
        _table=by_step.table,
        _overall=overall,
        _variables=variables,
        _steps=steps,
        _by_group=by_group,
    )


def homophily_alone(
    panel: Panel, attributes: list[Any], *, n_resamples: int, seed: int
) -> pd.DataFrame:
    """Return the default's combined rows for homophily, without the cost of testing influence."""
    from netkit.randomization.adjusted.runner import AdjustedTests

    variables, groups = code_variables(panel, attributes, None), groups_for_tests(panel)[0]
    steps = [
        Transition.of(panel, wave, symmetrize=False, groups=groups)
        for wave in range(panel.n_waves - 1)
    ]
    controls = code_controls(panel, "auto")
    tests = AdjustedTests(
        panel,
        variables,
        steps,
        (),
        controls,
        groups,
        match=False,
        n_resamples=n_resamples,
        seed=seed,
    )
    keys = [(name, None, "homophily") for name in variables.names]
    return Tests.of(keys, [tests.homophily(column) for column in range(len(keys))]).table.drop(
        columns="wave"
    )


def chosen_method(method: Any, controls: Any, influence_null: str, sampler: str) -> str:
    """Settle "auto", and refuse options that the method cannot honour."""
    is_papers = influence_null == "choice" or sampler == "greedy"
    if check_choice("method", method, METHODS) == "adjusted" and is_papers:
        raise DataError(
            "influence_null='choice' and sampler='greedy' belong to method='randomization'; "
            "leave them out, or choose that."
        )
    if method != "randomization" and not is_papers:
        return "adjusted"
    if any(not isinstance(item, str) or item != "auto" for item in control_items(controls)):
        raise DataError(
            "The paper's tests cannot allow for controls; leave them out, or use the default "
            "method, influence_null and sampler."
        )
    return "randomization"


def _randomized(
    variables: Variables,
    steps: list[Transition],
    cells: Iterable[Ints],
    settings: dict[str, Any],
    shared: dict[str, Any],
    n_jobs: int,
    progress: bool,
) -> Outcomes:
    from netkit.randomization.la_fond_neville import nulls

    by_choice = settings["influence_null"] == "choice"
    n_blocks = -(-shared["n_resamples"] // nulls.BLOCK)
    n_tasks = n_blocks + (n_blocks if by_choice else len(variables.names))
    gains = {}
    with progress_bar(len(steps) * n_tasks, "Randomizing", progress) as bar:
        run = partial(parallel_map, n_jobs=n_jobs, bar=bar)
        choosing = {**shared, "sampler": settings["sampler"], "run": run}
        for step, strata in zip(steps, cells, strict=True):
            gains[step.wave + 1, "homophily"] = nulls.homophily_gains(variables, step, **choosing)
            if by_choice:
                influence = nulls.choice_gains(variables, step, **choosing)
            else:
                influence = nulls.exposure_gains(
                    variables, step, strata=crossed(strata, step.groups),
                    n_resamples=shared["n_resamples"], seed=shared["seed"], run=run,
                )  # fmt: skip
            gains[step.wave + 1, "influence"] = influence
    return outcomes_of_gains(variables, gains)


def check_null(variables: Variables, influence_null: str, strata: tuple[str, ...]) -> None:
    """Refuse options that the choice-based null cannot honour."""
    if influence_null == "choice" and variables.score_names:
        raise DataError(
            f"The choice-based null needs attributes coded 0 and 1, unlike "
            f"{listing(variables.score_names)}; set thresholds, or use influence_null='exposure'."
        )
    if influence_null == "choice" and strata:
        raise DataError("strata belong to the exposure test; leave out influence_null='choice'.")


def check_noise(
    variables: Variables, reliability: Any, noisy_ties: Any, method: str
) -> dict[str, Any]:
    """Return the options for noisy answers and ties, with a reliability for each name given."""
    if isinstance(noisy_ties, str) and noisy_ties != "auto":
        raise DataError(f"noisy_ties must be True, False or 'auto', not {noisy_ties!r}.")
    noisy_ties = noisy_ties if isinstance(noisy_ties, str) else check_flag("noisy_ties", noisy_ties)
    if not isinstance(reliability, Mapping | pd.Series):
        reliability = {} if reliability is None else dict.fromkeys(variables.order, reliability)
    for name, value in reliability.items():
        if name not in variables.order:
            raise unknown_name("tested attribute", name, variables.order, " in reliability")
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1:
            raise DataError(
                f"A reliability must be above 0 and at most 1, such as 0.85, not {value!r}."
            )
        if name in variables.uncut:
            raise DataError(
                f"The reliability of {str(name)!r} does not hold once it is cut at a threshold; "
                "leave out the threshold or the reliability."
            )
    if method != "adjusted" and (len(reliability) or noisy_ties is True):
        raise DataError(
            "La Fond and Neville's tests cannot allow for noisy answers or ties; leave out "
            "reliability and noisy_ties, or use the default method, influence_null and sampler."
        )
    shares = {name: float(value) for name, value in reliability.items()}
    return {"reliability": shares, "noisy_ties": noisy_ties}


def _strata(panel: Panel, step: Transition, names: tuple[str, ...]) -> tuple[Ints, list[str]]:
    degrees = step.earlier.sum(axis=0) + step.earlier.sum(axis=1)
    return strata_codes(panel.waves[step.wave].nodes.iloc[step.nodes], names, degrees)


def _coverage_notes(
    panel: Panel, steps: list[Transition], variables: Variables, settings: dict[str, Any]
) -> list[str]:
    from netkit.randomization.exposure import is_continuous

    notes = [
        f"From wave {step.wave + 1} to {step.wave + 2}, the tests use the {len(step.nodes):,} of "
        f"{count(panel.n_nodes, 'node')} that were there and answered both times."
        for step in steps
        if len(step.nodes) < panel.n_nodes
    ]
    if settings["symmetrize"] and panel.directed:
        notes.append("Ties were symmetrised: a tie in either direction counts.")
    if panel.design.has_groups and settings["influence_null"] == "choice":
        notes.append("The choice-based influence test swaps adoptions across groups too.")
    if panel.design.max_nominations and panel.directed and settings["symmetrize"]:
        notes.append("The limit on nominations does not apply to symmetrised ties.")
    if any(wave.imputed_ties.nnz or states_of(wave).imputed_values for wave in panel.waves):
        notes.append(
            "Imputed values borrow from friends, so the influence test left out what was imputed."
            if settings["method"] == "adjusted"
            else "Imputed values borrow from friends, which this test takes for influence."
        )
    if any(wave.weights is not None for wave in panel.waves):
        notes.append("Tie weights were not used.")
    banded = [
        name
        for column, name in enumerate(variables.score_names)
        if not variables.nominal[column]
        and any(is_continuous(s[:, column]) for s in variables.scores[:-1])
    ]
    if banded:
        notes.append(
            f"Few people share a value of {listing(banded)}, so changes were permuted within bands "
            "of the earlier value, after regressing on it; that test is approximate."
        )
    return notes
