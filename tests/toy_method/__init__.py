"""A whole method in one folder: do more nodes have an odd degree than an even one?"""

from dataclasses import dataclass

import pandas as pd
from scipy.stats import binomtest

from netkit.core.results.result import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Oddness(Result):
    odd: int
    n: int

    def summary(self):
        return f"{self.odd} of {self.n} nodes have an odd degree."

    def to_frame(self):
        return pd.DataFrame({"nodes": [self.odd, self.n - self.odd]}, ["odd", "even"])

    def plot(self, ax=None):
        return self.to_frame().plot.bar(ax=ax)

    def _tests(self):
        test = binomtest(self.odd, self.n)
        low, high = test.proportion_ci()
        yield {
            "test": "odd",
            "estimate": test.statistic,
            "low": low,
            "high": high,
            "pvalue": test.pvalue,
        }

    def _title(self):
        return "Oddness"

    def _numbers(self):
        return {}


def oddness(network):
    odd = int((network.adjacency.sum(axis=1) % 2).sum())
    return Oddness(odd=odd, n=network.n_nodes, seed=0, settings={}, notes=())
