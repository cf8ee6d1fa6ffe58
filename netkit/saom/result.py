"""A fitted actor-oriented model."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_choice, check_count, check_level
from netkit.core.compute.parallel import check_jobs, progress_bar
from netkit.core.data.groups import FEWEST_GROUPS
from netkit.core.data.panel import Panel
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import Rng, qvalues, resolve_seed, stream
from netkit.saom import score_tests, similarity, wording
from netkit.saom.estimation.inference import Errors
from netkit.saom.estimation.sampling import Moments, Sample, Sampler, sums_for
from netkit.saom.goodness import GoodnessOfFit, goodness_of_fit
from netkit.saom.model.model import Model
from netkit.saom.model.specification import TIES, Specification
from netkit.saom.model.variables import Behaviour
from netkit.saom.score_tests import ScoreTest
from netkit.saom.simulation import simulated_panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KINDS = ("odds ratios", "estimates", "selection", "influence", "similarity")
# The streams of the checks. Those of the fit count from 0.
_GOODNESS, _SCORE_TEST, _SIMILARITY, _PANELS = range(100, 104)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SaomFit(Result):
    """A converged fit from `fit_saom`.

    Attributes
    ----------
    params, bse : Series
        Estimates and standard errors, under names such as "ties: recip" and "alcohol: rate 1".
        `bse` is NaN for a parameter that was held.
    covariance : DataFrame
        Of the estimates.
    convergence : float
        RSiena's overall maximum convergence ratio, which is always below 0.25.
    formula : str
        The effects on ties, besides those that are always included.
    behavior : mapping
        The same for each behaviour.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_saom(nk.datasets.load("demo_panel"), "recip + sameX('music')", rng=0)
    >>> fit.odds_ratios()["meaning"].tolist()
    ['if the other person names them', "if the other person has the same 'music'"]
    """

    params: pd.Series
    _specification: Specification
    _model: Model
    _sample: Sample
    _targets: Floats
    _unbounded: Mapping[str, float]  # the score tests' p-values of effects that have no estimate

    _HEADERS: ClassVar[Mapping[str, str]] = {"t_ratio": "Convergence t-ratio"}

    @cached_property
    def _moments(self) -> Moments:
        return self._sample.moments(sums_for(self._model, self._model.free))

    @cached_property
    def _errors(self) -> Errors:
        scale = np.where(self._model.is_rate, self.params, 1)
        return Errors.of(self._moments, scale[self._model.free])

    def _by_parameter(self, values: Floats) -> pd.Series:
        """Spread the values of the estimated parameters over all, with NaN for the held ones."""
        return pd.Series(values, self.params.index[self._model.free]).reindex(self.params.index)

    @property
    def bse(self) -> pd.Series:
        return self._by_parameter(self._errors.larger).rename("se")

    @property
    def covariance(self) -> pd.DataFrame:
        widening, names = self._errors.larger / self._errors.within, self.params.index
        matrix, free = self._errors.covariance * np.outer(widening, widening), self._model.free
        return pd.DataFrame(matrix, names[free], names[free]).reindex(index=names, columns=names)

    @property
    def convergence(self) -> float:
        return self._moments.distance

    @property
    def formula(self) -> str:
        return self._specification.formulas[TIES]

    @property
    def behavior(self) -> Mapping[str, str]:
        return {name: self._specification.formulas[name] for name in self._model.behaviours}

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the estimates.

        Returns
        -------
        DataFrame
            By parameter: its `variable` ("ties" or a behaviour), `effect`, `covariate` and, for a
            rate, `period` from 1; the `estimate`, `se` and Wald `pvalue`; the observed statistic
            (`target`), how many SDs the simulations' mean is above it (`t_ratio`), and `qvalue`.
            A rate has no p-value, since any change at all shows that it is above 0. Standard
            selection or influence that the data do not bound has that of a score test.
        """
        model = self._model
        estimates = self.params.to_numpy()[model.free]
        pvalues = self._by_parameter(self._errors.pvalues(estimates)).mask(model.is_rate)
        pvalues[list(self._unbounded)] = list(self._unbounded.values())
        return model.table.assign(
            estimate=self.params,
            se=self.bse,
            pvalue=pvalues,
            target=self._targets,
            t_ratio=self._by_parameter(self._moments.t_ratios),
            qvalue=qvalues(pvalues),
        )

    def _shown(self) -> pd.DataFrame:
        return self.to_frame()[["estimate", "se", "pvalue", "t_ratio"]]

    def _intervals(self, alpha: float) -> pd.DataFrame:
        table = self.to_frame()[~self._model.is_rate]
        margin = self._by_parameter(self._errors.margins(check_level("alpha", alpha)))
        table = table.assign(low=table["estimate"] - margin, high=table["estimate"] + margin)
        return table[["estimate", "low", "high", "pvalue"]]

    def odds_ratios(self, *, alpha: float = 0.05) -> pd.DataFrame:
        """Tabulate the effects besides `density` and `linear` in words, as odds ratios.

        An effect on ties compares two people whom someone could name at a turn. An effect on a
        behaviour multiplies the odds of a step up, against staying.

        Parameters
        ----------
        alpha : float
            The intervals have confidence 1 − alpha.

        Returns
        -------
        DataFrame
            By parameter: its `meaning`, the `odds_ratio`, its interval from `low` to `high`, and
            the `pvalue`.
        """
        shapes = {e.parameter: e.shape for e in self._model.effects}
        table = self._intervals(alpha).rename(columns={"estimate": "odds_ratio"})
        table = table[~self._model.table["effect"][table.index].isin(["density", "linear"])]
        contrasts = np.array([shapes[name].contrast for name in table.index])
        with np.errstate(over="ignore"):
            table.iloc[:, :3] = np.exp(table.iloc[:, :3] * contrasts[:, None])
        table.insert(0, "meaning", [shapes[name].meaning for name in table.index])
        return table

    def selection_table(self, behavior: Any = None) -> pd.DataFrame:
        """Tabulate what the two ends' values of a behaviour add to the log odds of a tie.

        Parameters
        ----------
        behavior : str, optional
            Needed if the model has several.

        Returns
        -------
        DataFrame
            A row for the chooser's own value, and a column for the other person's. Only the
            differences within a row matter for who is chosen.
        """
        return similarity.selection_table(self._model, self.params, self._behaviour(behavior))

    def influence_table(self, behavior: Any = None) -> pd.DataFrame:
        """Tabulate how appealing each value is, on the scale of log odds, given the friends' value.

        It is for someone of average attributes and numbers of ties, whose friends all agree.

        Parameters
        ----------
        behavior : str, optional
            Needed if the model has several.

        Returns
        -------
        DataFrame
            A row for the friends' value, and a column for one's own. Compare within a row.
        """
        return similarity.influence_table(self._model, self.params, self._behaviour(behavior))

    def explain_similarity(
        self, behavior: Any = None, *, n_jobs: int = 1, progress: bool = False
    ) -> pd.DataFrame:
        """Say how much of the similarity between friends is due to selection and to influence.

        The model is fitted again without each, and without both, and every version is simulated
        over one period at a time. That takes about as long as the fit. The parts are as uncertain
        as the effects behind them.

        Parameters
        ----------
        behavior : str, optional
            Needed if the model has several.
        n_jobs : int
        progress : bool

        Returns
        -------
        DataFrame
            By source: its part of the observed `correlation` between the values at the two ends of
            a tie in the later waves, and its `share` of the correlation that the model gives.
            What was "carried over" from the wave before includes any earlier selection and
            influence. If much is "unexplained", the model misjudges how alike friends are.
        """
        behaviour = self._behaviour(behavior)
        if behaviour.name not in self._explained:
            with self._samplers(self.seed, _SIMILARITY, n_jobs, progress) as sampler_of:
                self._explained[behaviour.name] = similarity.explain_similarity(
                    self._model, self.params.to_numpy(), behaviour, sampler_of
                )
        return self._explained[behaviour.name].copy()

    @cached_property
    def _explained(self) -> dict[str, pd.DataFrame]:
        return {}

    def _behaviour(self, name: Any) -> Behaviour:
        behaviours = self._model.behaviours
        if not behaviours:
            raise DataError("This model has no behaviour; fit one with behavior=.")
        if name is None and len(behaviours) > 1:
            raise DataError(f"Say which behaviour, as in behavior={next(iter(behaviours))!r}.")
        name = next(iter(behaviours)) if name is None else str(name)
        return behaviours[check_choice("behaviour", name, behaviours)]

    @contextmanager
    def _samplers(
        self, rng: Rng, key: int, n_jobs: int, progress: bool
    ) -> Iterator[Callable[[Model], Sampler]]:
        seed, n_jobs = self.seed if rng is None else resolve_seed(rng), check_jobs(n_jobs)
        with progress_bar(None, "Simulating", progress) as bar:
            yield lambda model: Sampler(model, seed, key, n_jobs, bar)

    def goodness_of_fit(
        self, *, n_simulations: int = 500, rng: Rng = None, n_jobs: int = 1, progress: bool = False
    ) -> GoodnessOfFit:
        """Compare degrees, triads, distances and each behaviour with those of simulated waves.

        Parameters
        ----------
        n_simulations : int
        rng : int or numpy.random.Generator, optional
            By default the fit's own seed.
        n_jobs : int
        progress : bool

        Returns
        -------
        GoodnessOfFit
        """
        n_simulations = check_count("n_simulations", n_simulations, minimum=50)
        with self._samplers(rng, _GOODNESS, n_jobs, progress) as sampler_of:
            return goodness_of_fit(sampler_of(self._model), self.params.to_numpy(), n_simulations)

    def score_test(
        self,
        formula: str = "",
        *,
        behavior: Mapping[Any, str] | None = None,
        n_simulations: int = 2000,
        rng: Rng = None,
        n_jobs: int = 1,
        progress: bool = False,
    ) -> ScoreTest:
        """Test effects that the model leaves out or holds fixed, without fitting them.

        Parameters
        ----------
        formula : str
            Effects on ties, such as ``"cycle3 + outPop"``.
        behavior : mapping, optional
            Effects on the model's behaviours, as in ``{"alcohol": "indeg"}``.
        n_simulations : int
        rng : int or numpy.random.Generator, optional
            By default the fit's own seed.
        n_jobs : int
        progress : bool

        Returns
        -------
        ScoreTest
        """
        n_simulations = check_count("n_simulations", n_simulations, minimum=200)
        if not isinstance(behavior or {}, Mapping):
            raise DataError("behavior must give effects to test, as in {'alcohol': 'indeg'}.")
        formulas = {self._behaviour(name).name: text for name, text in (behavior or {}).items()}
        model, names = score_tests.enlarged(self._model, {TIES: formula, **formulas})
        theta = self.params.reindex(model.names, fill_value=0.0).to_numpy()
        with self._samplers(rng, _SCORE_TEST, n_jobs, progress) as sampler_of:
            return score_tests.score_test(sampler_of(model), theta, names, n_simulations)

    def time_test(self) -> ScoreTest:
        """Test whether the effects are the same in every period, as the model assumes.

        Returns
        -------
        ScoreTest
        """
        return score_tests.time_test(self._model, self.params.to_numpy(), self._sample, self.seed)

    def simulate(self, *, n_panels: int = 1, rng: Rng = None) -> list[Panel]:
        """Draw panels that start from the observed first wave and follow the fitted model.

        They have the real panel's covariates, design, members and non-response. A joiner has no
        ties until the period after joining.

        Parameters
        ----------
        n_panels : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        list of Panel
        """
        seed, theta = resolve_seed(rng), self.params.to_numpy()
        return [
            simulated_panel(self._model, theta, stream(seed, _PANELS, number))
            for number in range(check_count("n_panels", n_panels))
        ]

    def headline(self, *, alpha: float = 0.05) -> str:
        """Give the verdicts on selection and influence, or else the clearest effect."""
        return wording.headline(self._model, self.odds_ratios(alpha=alpha), alpha)

    def summary(self, *, alpha: float = 0.05) -> str:
        """Give the findings at level `alpha` as odds, and say what else could produce them."""
        return wording.summary(self._model, self.odds_ratios(alpha=alpha), alpha)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "odds ratios",
        behavior: Any = None,
        alpha: float = 0.05,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw the fit.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"odds ratios", "estimates", "selection", "influence", "similarity"}
            The effects with their intervals, as odds ratios or as they were estimated; or
            `selection_table`, `influence_table` or `explain_similarity`.
        behavior : str, optional
            For the last three, if the model has several.
        alpha : float
            The intervals have confidence 1 − alpha.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.saom import plots

        draw: Callable[..., None]
        if check_choice("kind of plot", kind, _KINDS) in _KINDS[2:]:
            draw, table_of = {
                "selection": (plots.draw_selection, self.selection_table),
                "influence": (plots.draw_influence, self.influence_table),
                "similarity": (plots.draw_similarity, self.explain_similarity),
            }[kind]
            arguments: tuple[Any, ...] = table_of(behavior), self._behaviour(behavior).name
        elif kind == "odds ratios" and len(ratios := self.odds_ratios(alpha=alpha)):
            draw, arguments = plots.draw_odds_ratios, (ratios, alpha)
        else:
            draw, arguments = plots.draw_estimates, (self._intervals(alpha), alpha)
        with drawing_on(ax, figsize) as axes:
            draw(axes, *arguments)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the odds ratios, and each behaviour's selection and influence tables."""
        from netkit.saom.plots import overview_axes

        figure, first, pairs = overview_axes(len(self._model.effects), len(self.behavior), figsize)
        self.plot(first, alpha=alpha)
        for name, axes in zip(self.behavior, pairs, strict=True):
            for ax, kind in zip(axes, ("selection", "influence"), strict=True):
                self.plot(ax, kind=kind, behavior=name)
        return figure

    def _tests(self) -> Iterable[Mapping[str, Any]]:
        return self._intervals(0.05).reset_index(names="test").to_dict("records")

    def _cited(self) -> Iterator[str]:
        yield "snijders2001"
        if self.behavior:
            yield from ("snijders2007", "steglich2010")
        yield from ("schweinberger2007", "benjamini1995")

    def _table_note(self) -> str:
        clustered = " Errors allow for differences between groups." * (
            self._errors.n_groups >= FEWEST_GROUPS
        )
        return f"Method of moments; overall convergence ratio {self.convergence:.2f}.{clustered}"

    def _title(self) -> str:
        return f"Actor-oriented model, converged (ratio {self.convergence:.2f})"

    def _numbers(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("formula", "behavior", "convergence")}
