"""The steps that an old copy of the dependence template calls."""

import pandas as pd

from netkit.dependence import compare, dependence_test, testable
from netkit.reports.section import Section
from netkit.reports.sections import Adapter


class Plan(Adapter):
    def run(self, *, seed: int) -> None:
        options = {**self.parameters, "t": self.reader.numbers(self.parameters["t"])}
        self.network = self.reader.network(options.pop("wave"))
        options["strata"] = self.reader.names(options.get("strata"))
        tested, self.left_out = self.reader.name_sets(options.pop("attributes")), list[str]()
        if tested is None:
            tested, self.left_out = testable(self.network, strata=options["strata"])
        self.comparison = compare(
            dependence_test(self.network, each, rng=seed, progress=True, **options)
            for each in tested
        )
        self.results = self.comparison.results

    def verdicts(self, section: Section) -> None:
        self.show(section, self.comparison, "Each attribute's effects, the clearest first.")
        section.table(tests := self.comparison.to_frame(), "tests")
        section.notes(f"Not tested: {reason}" for reason in self.left_out)
        for name, result in self.results.items():
            section.record(name, result, qvalue=tests.loc[name, "qvalue"])

    def details(self, section: Section) -> None:
        for name in self.comparison.related(alpha=self.alpha)[:6]:
            section.heading(name)
            figure = self.results[name].plot_overview(alpha=self.alpha)
            section.figure(figure, caption=self.results[name].summary(alpha=self.alpha))
        times = {name: result.to_frame() for name, result in self.results.items()}
        section.table(pd.concat(times, names=["attribute"]), "times", rows=0)
        contributions = {name: result.contributions for name, result in self.results.items()}
        section.table(pd.DataFrame(contributions), "contributions", rows=0)

    def methods(self, section: Section) -> None:
        section.text("This run used {n_resamples} shuffles and t = {t}.".format(**self.parameters))
