"""The steps that an old copy of the randomization template calls."""

from netkit.randomization import homophily_influence_test, power_study
from netkit.reports.section import Section
from netkit.reports.sections import Adapter


class Plan(Adapter):
    def verdicts(self, section: Section, *, seed: int) -> None:
        options = self.options = {**self.parameters, "rng": seed, "progress": True}
        self.n_datasets = options.pop("n_datasets")
        options["attributes"] = section.names(options["attributes"])
        options["thresholds"] = section.named_numbers(options["thresholds"])
        options["strata"] = section.names(options["strata"]) or ()
        self.result = homophily_influence_test(self.data, **options)
        self.show(section, self.result, "Each effect, over all waves.")
        section.table(self.result.combined().sort_values("pvalue"), "combined", rows=16)
        section.table(self.result.to_frame(), "tests", rows=0)
        section.record("tests", self.result)

    def details(self, section: Section) -> None:
        figure = self.result.plot(kind="decomposition").figure
        section.figure(figure, caption="The change in likeness, by cause.")
        section.table(self.result.decomposition(), "decomposition", rows=0)

    def power(self, section: Section) -> None:
        if self.n_datasets:
            options = {**self.options, "n_resamples": 199, "alpha": self.alpha}
            study = power_study(self.data, n_datasets=self.n_datasets, **options)
            self.show(section, study, "Simulated versions of the first step.")
            section.table(study.to_frame(), "power", rows=0)
            section.record("power", study)
