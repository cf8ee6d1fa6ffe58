"""How well would each method do on this panel? Hide known answers, impute them, and compare."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
import scipy
from scipy.special import logit

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.errors import (
    DataError,
    as_list,
    check_choice,
    check_count,
    check_level,
    unknown_name,
)
from netkit.core.compute.parallel import parallel_map, progress_bar
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.logistic import fit_logistic
from netkit.core.stats.resampling import Rng, resolve_seed, stream
from netkit.imputation.imputers import METHODS, Imputer, sources_of
from netkit.imputation.runner import as_panel, check_learnable
from netkit.imputation.survey import Survey, Variable, known_mean, survey_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MECHANISMS = ("random", "absent", "score", "indegree", "outdegree")
MEASURES = ("auc", "mse", "calibration", "outdegree", "reciprocity")
_KEYS = ["mechanism", "rate", "method"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Evaluation(Result):
    """The outcome of `evaluate`.

    Attributes
    ----------
    runs : DataFrame
        Every mask's scores, for paired comparisons of methods.

    Examples
    --------
    >>> import netkit as nk
    >>> panel = nk.datasets.load("demo_panel")
    >>> len(nk.imputation.evaluate(panel, methods="locf", rates=0.2, n_masks=3, rng=0).runs)
    3
    """

    runs: pd.DataFrame

    _HEADERS: ClassVar = {
        "rate": "Share hidden",
        "auc": "Ranking of ties (AUC)",
        "mse": "Squared error of the attribute",
        "calibration": "Calibration slope",
        "outdegree": "Error in mean outdegree",
        "reciprocity": "Error in reciprocity",
    }

    def to_frame(self) -> pd.DataFrame:
        """Average over the masks.

        Returns
        -------
        DataFrame
            By mechanism, rate and method: `auc` for ties; `mse` for the attribute (the error rate
            if it is categorical); the `calibration` slope, ideally 1; and the errors in the
            completed panel's mean `outdegree` and `reciprocity`. Each has a 95% interval in the
            columns ending in ``_low`` and ``_high``.
        """
        groups = self.runs.groupby(_KEYS, sort=False)[list(MEASURES)]
        means, reach = groups.mean(), groups.sem() * scipy.stats.t.isf(0.025, groups.count() - 1)
        return pd.concat(
            [means, (means - reach).add_suffix("_low"), (means + reach).add_suffix("_high")], axis=1
        )

    def summary(self) -> str:
        """Give the first method's accuracy in the first setting, and name any that beat it."""
        table = self.to_frame()
        mechanism, rate, method = table.index[0]
        rivals = table.xs(mechanism).xs(rate)
        own = rivals.loc[method]
        found = (
            f"With {rate:.0%} of the answers hidden ({mechanism}), {method!r} ranked a true tie "
            "above "
            f"a non-tie {own['auc']:.0%} of the time (AUC)"
        )
        if np.isfinite(own["mse"]):
            found += (
                f", with a mean squared error of {own['mse']:.2f} for "
                f"{self.settings['attribute']!r}"
            )
        if len(rivals) > 1 and rivals["auc"].notna().any():
            other = rivals["auc"].drop(method).idxmax()
            found += f"; the best other method, {other!r}, reached {rivals.loc[other, 'auc']:.0%}"
        return f"{found}. Real non-respondents may be harder to guess than hidden respondents."

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "auc",
        mechanism: str | None = None,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw one measure against the rate of non-response.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"auc", "mse", "calibration", "outdegree", "reciprocity"}
        mechanism : str, optional
            By default the first.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.imputation.plots import draw_evaluation

        run = self.settings["mechanisms"]
        mechanism, kind = (
            check_choice("mechanism", mechanism or run[0], run),
            check_choice("kind of plot", kind, MEASURES),
        )
        with drawing_on(ax, figsize) as axes:
            draw_evaluation(axes, self.to_frame().xs(mechanism), kind, mechanism)
        return axes

    def _shown(self) -> pd.DataFrame:
        return self.to_frame()[list(MEASURES)]

    def _cited(self) -> Iterator[str]:
        return sources_of(self.runs["method"].unique())

    def _title(self) -> str:
        return f"Imputation accuracy over {self.settings['n_masks']} masks"

    def _numbers(self) -> dict[str, Any]:
        return {}


def evaluate(
    panel: Panel | Network,
    *,
    methods: str | Iterable[str] = ("auto", "dyad-mean", "reconstruction"),
    mechanisms: str | Iterable[str] = "random",
    rates: float | Iterable[float] = (0.2, 0.4, 0.6),
    attribute: str | None = None,
    n_masks: int = 10,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> Evaluation:
    """Turn some respondents into non-respondents, and score each method on the same masks.

    Parameters
    ----------
    panel : Panel or Network
    methods : str or iterable of str
        As for `impute`, or "all".
    mechanisms : str or iterable of str
        Who is hidden: "random" (afresh in each wave), "absent" (the same people throughout),
        "score" (with weight rank², so high values answer less), "indegree" or "outdegree" (with
        weight 1 / (1 + degree)²); or "all".
    rates : float or iterable of float
        The share of each wave's members to hide.
    attribute : str, optional
        The one that is scored, and that "score" uses; by default the first numeric one.
    n_masks : int
    rng : int or numpy.random.Generator, optional
    n_jobs : int
    progress : bool

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> import netkit as nk
    >>> panel = nk.datasets.load("demo_panel")
    >>> scores = nk.imputation.evaluate(panel, rates=0.2, n_masks=2, rng=0).to_frame()
    >>> scores["auc"].idxmax()[2]
    'auto'
    """
    survey = survey_of(as_panel(panel, "evaluate"))[0]
    check_learnable(survey)
    methods, mechanisms = (
        _chosen("method", methods, METHODS),
        _chosen("mechanism", mechanisms, MECHANISMS),
    )
    rates = [check_level("rate", rate) for rate in as_list(rates)]
    n_masks, seed = check_count("n_masks", n_masks, minimum=2), resolve_seed(rng)
    scored = _scored_variable(survey, attribute)
    if "score" in mechanisms and (scored is None or scored.nominal):
        raise DataError(
            "The mechanism 'score' needs a numeric attribute; name one, or leave it out."
        )
    tasks = [
        (
            survey,
            scored,
            methods,
            mechanism,
            rate,
            mask,
            stream(seed, MECHANISMS.index(mechanism), round(1000 * rate), mask),
        )
        for mechanism in mechanisms
        for rate in rates
        for mask in range(n_masks)
    ]
    with progress_bar(len(tasks), "Hiding and imputing", progress) as bar:
        runs = parallel_map(_score_mask, tasks, n_jobs=n_jobs, bar=bar)
    return Evaluation(
        runs=pd.DataFrame([row for rows in runs for row in rows]),
        seed=seed,
        settings={
            "methods": methods,
            "mechanisms": mechanisms,
            "rates": rates,
            "attribute": scored and scored.name,
            "n_masks": n_masks,
        },
        notes=("Answers were hidden on top of the real non-response.",)
        if np.isnan(survey.ties).any()
        else (),
    )


def _chosen(kind: str, wanted: Any, known: tuple[str, ...]) -> list[str]:
    names = list(known) if isinstance(wanted, str) and wanted == "all" else as_list(wanted)
    return [check_choice(kind, name, known) for name in dict.fromkeys(names or [None])]


def _scored_variable(survey: Survey, name: str | None) -> Variable | None:
    by_name = {variable.name: variable for variable in survey.variables}
    if name is not None and (not isinstance(name, Hashable) or name not in by_name):
        raise unknown_name("imputable attribute", name, by_name)
    return by_name.get(name) or min(survey.variables, key=lambda each: each.nominal, default=None)


def hidden_people(
    survey: Survey, scored: Variable | None, mechanism: str, rate: float, rng: np.random.Generator
) -> Mask:
    """Choose wave × person non-respondents, without replacement."""
    weights = np.ones(survey.members.shape)
    if mechanism == "score" and scored is not None:
        values = np.where(np.isnan(scored.values), known_mean(scored.values, None), scored.values)
        weights = scipy.stats.rankdata(values, axis=1) ** 2
    elif mechanism in ("indegree", "outdegree"):
        weights = 1 / (1 + np.nansum(survey.ties, axis=1 if mechanism == "indegree" else 2)) ** 2
    keys = rng.exponential(size=weights.shape) / weights
    if mechanism == "absent":
        return (
            np.broadcast_to(scipy.stats.rankdata(keys[0]) <= round(rate * survey.n), keys.shape)
            & survey.members
        )
    wanted = np.round(rate * survey.members.sum(axis=1, keepdims=True))
    return scipy.stats.rankdata(np.where(survey.members, keys, np.inf), axis=1) <= wanted


def area_under_curve(outcomes: Floats, scores: Floats) -> float:
    """Return the chance that a tie outscores a non-tie, with equal scores counting half."""
    ties, others = scores[outcomes == 1], scores[outcomes == 0]
    if not len(ties) or not len(others):
        return np.nan
    return float(
        (scipy.stats.rankdata(np.append(ties, others))[: len(ties)].mean() - (len(ties) + 1) / 2)
        / len(others)
    )


def calibration_slope(outcomes: Floats, chances: Floats) -> float:
    """Regress the outcomes on the predicted log odds; below 1, the predictions are too extreme."""
    odds = logit(chances.astype(float).clip(1e-5, 1 - 1e-5))
    if not len(odds) or odds.std() < 0.5 or outcomes.std() == 0:
        return np.nan
    rows = np.column_stack([np.ones(len(odds)), odds])
    return float(fit_logistic(rows, outcomes, rows[:, 0], penalty=np.full(2, 1e-3)).mode[1])


def _score_mask(
    survey: Survey,
    scored: Variable | None,
    methods: list[str],
    mechanism: str,
    rate: float,
    mask: int,
    rng: np.random.Generator,
) -> list[dict[str, Any]]:
    masked, seed = (
        survey.hiding(hidden_people(survey, scored, mechanism, rate, rng)),
        resolve_seed(rng),
    )
    known = ~np.isnan(survey.ties)
    removed, rows = known & np.isnan(masked.ties), []
    for method in methods:
        imputer = Imputer(masked, method, seed, only=() if scored is None else (scored.name,))
        truth, chances = survey.ties[removed], imputer.filled.ties[removed]
        completed, real = (
            _structure(ties & known, survey) for ties in (imputer.best_ties(None), survey.ties == 1)
        )
        error = np.nan
        for variable, estimates in zip(masked.variables, imputer.filled.values, strict=True):
            if scored is not None and variable.name == scored.name:
                gaps = (estimates - scored.values)[variable.wanted & ~np.isnan(scored.values)]
                error = float(known_mean(1.0 * (gaps != 0) if scored.nominal else gaps**2, None))
        scores = (
            area_under_curve(truth, chances),
            error,
            calibration_slope(truth, chances),
            *(completed - real),
        )
        rows.append(
            {
                "mechanism": mechanism,
                "rate": rate,
                "method": method,
                "mask": mask,
                **dict(zip(MEASURES, scores, strict=True)),
            }
        )
    return rows


def _structure(ties: Mask, survey: Survey) -> Floats:
    """Return the mean outdegree and the share of ties that are returned."""
    returned = (ties & ties.transpose(0, 2, 1)).sum()
    return np.array([ties.sum() / survey.members.sum(), returned / max(1, ties.sum())])
