"""The steps that an old copy of the ERGM template calls."""

from contextlib import suppress

from netkit.ergm import FitError, find_outliers, fit_ergm
from netkit.reports.section import Section
from netkit.reports.sections import Adapter


class Plan(Adapter):
    def fit_model(self, section: Section, *, seed: int) -> None:
        self.seed, self.network = seed, section.network(self.parameters["wave"])
        fit = self.fit = fit_ergm(self.network, self.parameters["formula"], rng=seed, progress=True)
        self.show(section, fit, f"The model {fit.formula}.")
        section.table(fit.to_frame(), "estimates")
        criteria = {}
        if self.network.n_nodes <= 50 or fit.method == "exact":
            with suppress(FitError):
                criteria = {"log_likelihood": fit.log_likelihood, "aic": fit.aic}
        section.record("fit", fit, **criteria)
        if fit.method == "mcmle":
            section.table(fit.diagnostics(), "diagnostics", rows=0)

    def goodness(self, section: Section) -> None:
        goodness = self.fit.goodness_of_fit(n_graphs=199, rng=self.seed)
        self.show(section, goodness, "Where the red line leaves the grey, the model fits poorly.")
        section.table(goodness.to_frame(), "goodness", rows=0)
        section.record("goodness_of_fit", goodness)

    def influence(self, section: Section) -> None:
        wanted, number = self.parameters["measures"], self.parameters["n_simulations"]
        usual = 499 if self.network.n_nodes <= 50 else 199 if self.network.n_nodes <= 100 else 99
        quick = ("mdmvp", "acmvp", "jn") if self.network.n_nodes <= 100 else ("mdmvp", "jn")
        result = find_outliers(
            self.fit,
            measures=wanted if wanted == "all" else section.names(wanted) or quick,
            n_resamples=usual if number is None else number,
            effective_size=500,
            rng=self.seed,
            n_jobs=self.parameters["n_jobs"],
            progress=True,
        )
        self.show(section, result, "Which nodes move the fit, and why.")
        section.table(result._ranked(), "influence", rows=10)
        for name, estimates in result.deletion_estimates.items():
            section.table(estimates, name, rows=0)
        section.record("outliers", result)
