"""The ERGM section: a fit, its goodness, and the nodes that drive it."""

from typing import Any

import pandas as pd

from netkit.core.activity import Activity
from netkit.core.data import Data, networks_of
from netkit.core.errors import check_count, check_level
from netkit.core.notes import SIMPLER_MODEL, has_kind
from netkit.core.panel import Panel
from netkit.core.parallel import check_jobs
from netkit.core.parameters import names, pick_wave
from netkit.core.text import count, format_number
from netkit.drawing.style import new_figure
from netkit.ergm import FitError, find_outliers, fit_ergm
from netkit.ergm.model import Specification
from netkit.ergm.outliers import check_measures
from netkit.reports.section import Section
from netkit.reports.templates import OtherKind, Unsuited

_LARGEST_UNASKED = 200
_FEWEST_TIES = 10
# Proposals that a report spends on anything that was not asked for: some ten seconds.
_AFFORDABLE = 1e8
_EFFECTIVE_SIZE = 500


class Plan:
    """The steps of the ERGM template."""

    def __init__(
        self, data: Data, *, formula: Any, wave: Any, measures: Any, n_simulations: Any, alpha: Any,
        n_jobs: Any,
    ) -> None:  # fmt: skip
        if isinstance(data, Panel) and formula is None and wave is None:
            raise Unsuited("It models a single wave; the parameter 'wave' chooses one.")
        if isinstance(data, Activity) and formula is None:
            raise OtherKind("For a network with a log of events, give the parameter 'formula'.")
        wave = pick_wave(data, wave)
        self.network = network = networks_of(data)[wave - 1]
        self.when = f" to wave {wave}" if isinstance(data, Panel) else ""
        self.formula = formula
        if measures is not None:
            measures = check_measures("all" if measures == "all" else names(measures, pd.Index([])))
        self.measures = measures
        self.alpha, self.n_jobs = check_level("alpha", alpha), check_jobs(n_jobs)
        if n_simulations is None:  # each costs the square of the nodes
            n_simulations = 499 if network.n_nodes <= 50 else 199 if network.n_nodes <= 100 else 99
        self.n_simulations = check_count("n_simulations", n_simulations, minimum=0)
        if formula is not None:
            Specification.of(network, formula, None).statistics_by_term()
        elif network.n_nodes > _LARGEST_UNASKED:
            raise Unsuited(
                f"Above {_LARGEST_UNASKED} nodes a model takes long to fit, so it is fitted only "
                "if the parameter 'formula' gives one."
            )
        elif network.n_ties < _FEWEST_TIES:
            raise Unsuited(f"Too few ties: a default model needs at least {_FEWEST_TIES}.")

    def fit_model(self, section: Section, *, seed: int) -> None:
        """Fit the model, and report its estimates."""
        self.seed = seed
        notes: list[str] = []
        if self.formula is None:
            self.fit = fit_ergm(self.network, rng=seed, progress=True)
        else:
            self.fit = fit_ergm(self.network, self.formula, rng=seed, progress=True)
        fit, kind = self.fit, "The model" if self.formula else "A default model,"
        if has_kind(fit.notes, SIMPLER_MODEL):
            kind = "The usual default model could not be fitted; a simpler one,"
        comma = "" if self.formula else ","
        section.finding(
            f"{kind} {fit.formula}{comma} was fitted{self.when}. {fit.summary(alpha=self.alpha)}"
        )
        criteria, caption = {}, f"{fit._title()}."
        if self._affords(6 * fit.settings["effective_size"]):
            try:
                criteria = {"log_likelihood": fit.log_likelihood, "aic": fit.aic}
                caption += f" AIC {fit.aic:.1f} ± {2 * fit.log_likelihood_error:.1f}."
            except FitError:
                notes.append("The log likelihood could not be estimated.")
        section.table(fit.to_frame(), "estimates", caption=caption)
        section.notes([*notes, *fit.notes])
        section.record("fit", fit, **criteria)
        if fit.method == "mcmle":
            figure, axes = new_figure(1, 2, height=1.5 + 0.25 * len(fit.params))
            fit.plot(axes[0], alpha=self.alpha)
            fit.plot(axes[1], kind="trace")
            caption = (
                "The estimates. A sound chain jitters around the observed values, without drift."
            )
            section.figure(figure, caption=caption)
            section.table(fit.diagnostics(), "diagnostics", rows=0)

    def goodness(self, section: Section) -> None:
        """Compare the network with simulated ones."""
        goodness = self.fit.goodness_of_fit(
            n_graphs=199 if self._affords(400) else 99, rng=self.seed
        )
        section.finding(goodness.summary(alpha=self.alpha))
        features = goodness.pvalues.index
        figure, axes = new_figure(*((2, 2) if len(features) == 4 else (1, 3)), height=2.8)
        for ax, feature in zip(axes, features, strict=True):
            goodness.plot(ax, kind=feature)
        section.figure(figure, caption="Where the red line leaves the grey, the model fits poorly.")
        section.notes(goodness.notes)
        section.table(goodness.to_frame(), "goodness", rows=0)
        section.record("goodness_of_fit", goodness)

    def influence(self, section: Section) -> None:
        """Find the nodes that drive the fit."""
        cheap = self._affords(self.network.n_nodes * _EFFECTIVE_SIZE)
        measures = self.measures or (("mdmvp", "acmvp", "jn") if cheap else ("mdmvp", "jn"))
        result = find_outliers(
            self.fit, measures=measures, n_resamples=self.n_simulations,
            effective_size=_EFFECTIVE_SIZE, rng=self.seed, n_jobs=self.n_jobs, progress=True,
        )  # fmt: skip
        section.finding(result.summary(alpha=self.alpha))
        views: list[dict[str, Any]] = [{"kind": "network"}, {"kind": "scatter"}]
        views.append({"kind": "ranking" if result.pvalue is None else "null"})
        others = [name for name in measures if name != result._lead]
        views.append({"kind": "scatter", "against": others[0]} if others else {"kind": "ranking"})
        views += [{"kind": "shifts", "measure": name} for name in result.deletion_estimates]
        figure, axes = new_figure((len(views) + 1) // 2, 2, height=3.2)
        for ax, view in zip(axes, [*views, None], strict=False):
            result.plot(ax, alpha=self.alpha, **view) if view else ax.set_visible(False)
        section.figure(
            figure, caption="Which nodes move the fit, and whether their ties alone explain that."
        )
        caption = f"The ten nodes with the largest {result._lead.upper()}"
        error = result.errors[result._lead].max()
        caption += f" (Monte Carlo error up to {format_number(error)})." if error else "."
        if result.pvalue is not None:
            caption += (
                " For a node found by looking at this table, report pvalue_max, which is based on "
                f"{count(self.n_simulations, 'simulated network')}."
            )
        ranked = result.to_frame().sort_values(result._lead, ascending=False)
        section.table(ranked, "influence", caption=caption, rows=10)
        for name, estimates in result.deletion_estimates.items():
            section.table(estimates, name, rows=0)
        section.notes(note for note in result.notes if note not in self.fit.notes)
        section.record("outliers", result)

    def _affords(self, independent_draws: int) -> bool:
        return 2 * self.fit._estimate.interval * independent_draws <= _AFFORDABLE
