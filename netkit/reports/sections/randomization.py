"""The homophily and influence section."""

from typing import Any

from netkit.core.data import Data
from netkit.core.errors import DataError, check_choice, check_count, check_flag, check_level
from netkit.core.panel import Panel
from netkit.core.parallel import check_jobs
from netkit.drawing.style import new_figure
from netkit.randomization import homophily_influence_test, power_study
from netkit.randomization.result import EFFECTS
from netkit.randomization.runner import check_null
from netkit.randomization.variables import code_variables
from netkit.reports.parameters import attribute_names, named_numbers, names
from netkit.reports.section import Section
from netkit.reports.templates import OtherKind, Unsuited

_MOST_DRAWN = 3


class Plan:
    """The steps of the randomization template."""

    def __init__(
        self, data: Data, *, attributes: Any, thresholds: Any, strata: Any, influence_null: Any,
        symmetrize: Any, n_resamples: Any, n_datasets: Any, alpha: Any, n_jobs: Any,
    ) -> None:  # fmt: skip
        if not isinstance(data, Panel) or data.n_waves < 2:
            raise OtherKind(
                "Homophily and influence are tested on two waves or more; give each wave's ties."
            )
        self.panel, columns = data, data.waves[0].nodes.columns
        self.attributes = attribute_names(attributes, columns)
        self.alpha, self.n_datasets = (
            check_level("alpha", alpha),
            check_count("n_datasets", n_datasets, minimum=0),
        )
        self.options: dict[str, Any] = {
            "thresholds": named_numbers("thresholds", thresholds),
            "strata": () if strata is None else tuple(names(strata, columns)),
            "influence_null": check_choice(
                "influence_null", influence_null, ("exposure", "choice")
            ),
            "symmetrize": check_flag("symmetrize", symmetrize),
            "n_resamples": check_count("n_resamples", n_resamples),
            "n_jobs": check_jobs(n_jobs),
        }
        try:
            variables = code_variables(data, self.attributes, self.options["thresholds"])
        except DataError as reason:
            if attributes is None and thresholds is None:
                raise Unsuited(str(reason)) from None
            raise
        check_null(variables, influence_null, self.options["strata"])

    def verdicts(self, section: Section, *, seed: int) -> None:
        """Run the tests, and report them over all waves and for each step."""
        self.seed = seed
        result = homophily_influence_test(
            self.panel, self.attributes, rng=seed, progress=True, **self.options
        )
        self.result = result
        section.finding(result.summary(alpha=self.alpha))
        figure, axes = new_figure(1, 2)
        result.plot(axes[0], alpha=self.alpha)
        result.plot(axes[1], kind="counts", alpha=self.alpha)
        section.figure(figure, caption="Each attribute's two effects, over all waves.")
        caption = (
            "All waves combined, strongest first. The excess is the gain beyond chance, and its "
            "sign is the effect's; z is the excess in standard deviations."
        )
        combined = result.combined().sort_values("pvalue", kind="stable", ignore_index=True)
        section.table(combined, "combined", caption=caption, rows=16)
        by_step = result.to_frame()
        if self.panel.n_waves > 2 and len(by_step) <= 24:
            section.table(
                by_step.drop(columns=["moved", "fallbacks"]),
                "tests",
                caption="Each step, by its earlier wave.",
            )
        else:
            section.table(by_step, "tests", rows=0)
        section.notes(result.notes)
        section.record("tests", result)

    def details(self, section: Section) -> None:
        """Draw the strongest attributes' null distributions, and the split of the gain."""
        result = self.result
        strength = (
            result.combined().groupby("attribute", sort=False)["z"].agg(lambda z: z.abs().max())
        )
        strongest = strength.nlargest(_MOST_DRAWN).index
        figure, axes = new_figure(len(strongest), 2, height=2.6)
        tests = [(name, effect) for name in strongest for effect in EFFECTS]
        for ax, (name, effect) in zip(axes, tests, strict=True):
            result.plot(ax, kind="null", attribute=name, effect=effect, alpha=self.alpha)
        section.figure(figure, caption="The observed gains among those of random change.")
        figure, (ax,) = new_figure(height=1.4 + 0.45 * min(8, len(strength)), width=7)
        result.plot(ax, kind="decomposition")
        caption = (
            "The change in how alike friends are, by cause. The rest is what random change "
            "would bring: it is negative if friends began alike. The bars need not add up to "
            "the observed change, because the two effects interact."
        )
        section.figure(figure, caption=caption)
        section.table(result.decomposition(), "decomposition", rows=0)

    def power(self, section: Section) -> None:
        """Say what could have been detected, if that was asked for."""
        if not self.n_datasets:
            return
        options = {**self.options, "n_resamples": 199, "strata": ()}
        study = power_study(
            self.panel, self.attributes, n_datasets=self.n_datasets, alpha=self.alpha,
            rng=self.seed, progress=True, **options,
        )  # fmt: skip
        section.heading("What could have been detected")
        section.finding(study.summary())
        figure, (ax,) = new_figure(width=6)
        study.plot(ax)
        section.figure(figure, caption="Simulated versions of the first step.")
        section.table(study.to_frame(), "power", rows=0)
        section.record("power", study)
