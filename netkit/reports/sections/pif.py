"""The steps that an old copy of the pif template calls."""

from contextlib import suppress

from netkit.core.base.errors import DataError
from netkit.pif import estimate_influence
from netkit.reports.section import Section
from netkit.reports.sections import Adapter


class Plan(Adapter):
    def estimate(self, section: Section, *, seed: int) -> None:
        options = {**self.parameters, "rng": seed, "progress": True}
        options["person_factors"] = section.names(options.pop("adjust_for"))
        result = self.result = estimate_influence(self.data, **options)
        self.show(section, result, "Who is credited with what their followers did.")
        ranked = result.to_frame().sort_values("credited", ascending=False)
        section.table(ranked, "influence", rows=0 if result.confounded else 10)
        section.record("influence", result, unadjusted_share=result.unadjusted.share)

    def checks(self, section: Section) -> None:
        result = self.result
        section.finding(result.reversal_summary())
        section.figure(result.plot_checks(alpha=self.alpha), caption="Checks of the model.")
        if result.n_factors:
            section.table(result.by_factors(), "factors", rows=0)
        with suppress(DataError):  # the sentence has said why not
            section.record("reversed", {"share": result.reversed_periods.share})
        with suppress(DataError):  # there is no third period
            section.finding(result.held_out_summary())
            section.table(result.held_out(), "held_out")
            section.record("held_out", {"table": result.held_out()})
