"""The homophily and influence section."""

from typing import Any

import pandas as pd

from netkit.core.data import Data
from netkit.core.errors import DataError, check_choice, check_count, check_flag, check_level
from netkit.core.panel import Panel
from netkit.core.parallel import check_jobs
from netkit.core.parameters import attribute_names, named_numbers, names
from netkit.drawing.style import new_figure
from netkit.randomization import homophily_influence_test, power_study
from netkit.randomization.controls import code_controls
from netkit.randomization.runner import check_null, chosen_method
from netkit.randomization.tables import EFFECTS, ERRORS, KEYS, SIZES, TESTS
from netkit.randomization.variables import code_variables
from netkit.reports.section import Section
from netkit.reports.templates import OtherKind, Unsuited

_MOST_DRAWN = 4


class Plan:
    """The steps of the randomization template."""

    def __init__(
        self, data: Data, *, attributes: Any, thresholds: Any, strata: Any, influence_null: Any,
        symmetrize: Any, n_resamples: Any, n_datasets: Any, alpha: Any, n_jobs: Any,
        controls: Any = "auto", method: Any = "auto",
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
            "controls": ()
            if controls is None or controls == "none"
            else tuple(names(controls, columns)),
            "method": method,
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
        if chosen_method(method, self.options["controls"], influence_null, "swap") == "adjusted":
            code_controls(data, self.options["controls"])

    def verdicts(self, section: Section, *, seed: int) -> None:
        """Run the tests, and report them over all waves and for each step."""
        self.seed = seed
        result = homophily_influence_test(
            self.panel, self.attributes, rng=seed, progress=True, **self.options
        )
        self.result = result
        section.finding(result.summary(alpha=self.alpha))
        combined, by_step = (_that_ran(each) for each in (result.combined(), result.to_frame()))
        combined = combined.sort_values("pvalue", kind="stable", ignore_index=True)
        if result._is_adjusted:
            self._sizes(section, combined)
            shown = [*KEYS, *SIZES[:3], "pvalue", "qvalue", "changes"]
        else:
            self._gains(section, combined)
            shown = [*KEYS, *TESTS]
        if self.panel.n_waves > 2 and len(by_step) <= 24:
            section.table(
                by_step, "tests", caption="Each step, by its earlier wave.", columns=shown
            )
        else:
            section.table(by_step, "tests", rows=0)
        section.notes(result.notes)
        section.record("tests", result)

    def _sizes(self, section: Section, combined: pd.DataFrame) -> None:
        n_rows = min(10, combined["attribute"].nunique())
        figure, axes = new_figure(1, 2, height=1.5 + 0.25 * n_rows)
        for ax, effect in zip(axes, EFFECTS, strict=True):
            self.result.plot(ax, kind="forest", effect=effect, alpha=self.alpha)
        section.figure(figure, caption="The size of each effect, over all waves.")
        caption = (
            "All waves combined, clearest first, with 95% intervals from low to high. Homophily is "
            "a log odds ratio, and influence the change per point in the friends' mean. The robust "
            "p-value allows for measurement error, and a measure whose reliability is at or below "
            "the one shown would give the whole effect without any influence."
        )
        shown = ["attribute", "effect", *SIZES[:3], "pvalue", "qvalue", *ERRORS]
        section.table(combined, "combined", caption=caption, rows=16, columns=shown)

    def _gains(self, section: Section, combined: pd.DataFrame) -> None:
        figure, axes = new_figure(1, 2)
        self.result.plot(axes[0], alpha=self.alpha)
        self.result.plot(axes[1], kind="counts", alpha=self.alpha)
        section.figure(figure, caption="Each attribute's two effects, over all waves.")
        caption = (
            "All waves combined, strongest first. The excess is the gain beyond chance, and its "
            "sign is the effect's; z is the excess in standard deviations."
        )
        section.table(combined, "combined", caption=caption, rows=16)

    def details(self, section: Section) -> None:
        """Draw the strongest attributes' null distributions, and the split of the gain."""
        result = self.result
        ran = _that_ran(result.combined())
        clearest = ran.loc[ran["z"].abs().nlargest(_MOST_DRAWN).index]
        if len(clearest):
            figure, axes = new_figure(-(-len(clearest) // 2), 2, height=2.6)
            for ax, (name, effect) in zip(
                axes, clearest[["attribute", "effect"]].values, strict=False
            ):
                result.plot(ax, kind="null", attribute=name, effect=effect, alpha=self.alpha)
            axes[-1].set_visible(len(clearest) == len(axes))
            section.figure(figure, caption="The clearest gains, among those that the nulls give.")
        n_attributes = result.combined()["attribute"].nunique()
        figure, (ax,) = new_figure(height=1.4 + 0.45 * min(8, n_attributes), width=7)
        result.plot(ax, kind="decomposition")
        caption = (
            "The change in how alike friends are, by cause. The rest is what random change "
            "would bring: it is negative if friends began alike. The bars need not add up to "
            "the observed change, because the two effects interact. This split is the paper's, "
            "and counts closure and the controls as homophily."
        )
        section.figure(figure, caption=caption)
        section.table(result.decomposition(), "decomposition", rows=0)

    def power(self, section: Section) -> None:
        """Say what could have been detected, if that was asked for."""
        if not self.n_datasets:
            return
        options = {**self.options, "n_resamples": 199}
        study = power_study(
            self.panel, self.attributes, n_datasets=self.n_datasets, alpha=self.alpha,
            rng=self.seed, progress=True, **options,
        )  # fmt: skip
        section.heading("What could have been detected")
        section.finding(study.summary())
        figure, (ax,) = new_figure(width=6)
        study.plot(ax)
        section.figure(figure, caption="Simulated versions of the first step, with its closure.")
        section.notes(study.notes)
        section.table(study.to_frame(), "power", rows=0)
        section.record("power", study)


def _that_ran(tests: pd.DataFrame) -> pd.DataFrame:
    return tests.dropna(subset="pvalue").reset_index(drop=True)
