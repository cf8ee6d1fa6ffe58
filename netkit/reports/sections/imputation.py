"""The steps that an old copy of the imputation template calls."""

from netkit.imputation import evaluate, impute
from netkit.reports.section import Section
from netkit.reports.sections import Adapter
from netkit.robustness import retest


class Plan(Adapter):
    def fill_in(self, section: Section, *, seed: int) -> None:
        self.method = self.parameters["imputer"] or "auto"
        self.options = {"rng": seed, "n_jobs": self.parameters["n_jobs"], "progress": True}
        self.result = impute(self.data, method=self.method, rng=seed, progress=True)
        self.show(section, self.result, "Who is missing, and what was filled in.")
        section.table(self.result.to_frame(), "missing")
        for name, table in zip(("ties", "nodes"), self.result.completed_tables(), strict=True):
            section.table(table, f"completed_{name}", rows=0)
        section.record("imputation", self.result)

    def accuracy(self, section: Section) -> None:
        methods, n_masks = [self.method, "dyad-mean", "reconstruction"], self.parameters["n_masks"]
        scores = evaluate(self.data, methods=methods, rates=0.1, n_masks=n_masks, **self.options)
        section.finding(scores.summary())
        section.table(scores.to_frame().droplevel(["mechanism", "rate"]), "accuracy")
        section.record("accuracy", scores)

    def side_by_side(self, section: Section) -> None:
        attributes, wave, m = (
            self.parameters[key] for key in ("attributes", "wave", "n_imputations")
        )
        retested = retest(
            self.result, section.names(attributes), wave=wave, m=m, n_resamples=399, **self.options
        )
        section.finding(retested.headline(alpha=self.alpha))
        section.table(retested.to_frame(), "pooled", rows=24)
        section.notes(retested.notes)
        section.record("pooled", retested)
