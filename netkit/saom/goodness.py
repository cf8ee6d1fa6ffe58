"""Goodness of fit of an actor-oriented model (Lospinoso and Snijders 2019)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import check_choice, check_level
from netkit.core.base.text import format_number, series, stated_pvalue
from netkit.core.data.attributes import unused_name
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import monte_carlo_pvalue
from netkit.saom import outcomes
from netkit.saom.estimation.sampling import Sampler, inverse
from netkit.saom.model.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# By feature: what it is called in a sentence, and effects that often mend a poor fit.
_FEATURES = {
    "out-degree": ("how many friends people name", "outAct or outActSqrt"),
    "in-degree": ("how often people are named", "inPop or inPopSqrt"),
    "degree": ("how many ties people have", "inPop or inPopSqrt"),
    "triads": ("the patterns among three people", "other effects of closure, such as transTies"),
    "geodesic": ("the distances between people", "sameX for the groups in which people meet"),
}
# The highest degrees are counted together, so that no count is so rare that one person decides the
# test. They are merged until at least this many people are expected.
_FEWEST_IN_THE_TAIL = 2


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GoodnessOfFit(Result):
    """How the later waves compare with those that a fit simulates from the waves before them.

    Attributes
    ----------
    pvalues : Series
        For each feature, the share of simulations whose counts are as far from the average, by the
        Mahalanobis distance. The fit was made to these data, so the test is conservative.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_saom(nk.datasets.load("demo_panel"), "recip", rng=0)
    >>> fit.goodness_of_fit(n_simulations=100).pvalues.index.tolist()
    ['out-degree', 'in-degree', 'triads', 'geodesic']
    """

    pvalues: pd.Series
    _table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the distributions, summed over periods.

        Returns
        -------
        DataFrame
            By feature and value: the `observed` count, and the simulations' `mean` and central
            95% range, `low` to `high`. A triad's name counts its mutual, one-way and absent ties.
        """
        return self._table.copy()

    def headline(self, *, alpha: float = 0.05) -> str:
        """Name the features that the model fails to reproduce at level `alpha`."""
        poor = self._poor(alpha)
        if poor.empty:
            return (
                "Waves simulated from the model resemble the real ones in every feature that was "
                f"checked (p ≥ {format_number(self.pvalues.min())})."
            )
        features = series(f"{_in_words(name)} ({stated_pvalue(p)})" for name, p in poor.items())
        return f"Waves simulated from the model differ from the real ones in {features}."

    def summary(self, *, alpha: float = 0.05) -> str:
        """Give the headline, and say what follows from it."""
        poor = self._poor(alpha).index
        if poor.empty:
            return f"{self.headline(alpha=alpha)} They may still differ in other ways."
        remedies = dict.fromkeys(
            _FEATURES[name][1] if name in _FEATURES else "effFrom, or fewer levels" for name in poor
        )
        return (
            f"{self.headline(alpha=alpha)} An effect may be missing, which can bias the others. "
            f"Try {'; or '.join(remedies)}."
        )

    def _poor(self, alpha: float) -> pd.Series:
        return self.pvalues[self.pvalues <= check_level("alpha", alpha)]

    def plot(
        self, ax: "Axes | None" = None, *, kind: str = "triads", figsize: FigSize = None
    ) -> "Axes":
        """Draw one feature's observed counts over the simulated range.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : str
            "out-degree" and "in-degree" (or "degree"), "triads", "geodesic" or a behaviour's name.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.saom.plots import draw_goodness

        kind = check_choice("kind of plot", kind, self.pvalues.index)
        with drawing_on(ax, figsize) as axes:
            draw_goodness(axes, kind, self._table.loc[[kind]].droplevel(0), self.pvalues[kind])
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw every feature."""
        from netkit.drawing.style import new_figure

        features = self.pvalues.index
        figure, axes = new_figure(-(-len(features) // 2), 2, height=2.6, figsize=figsize)
        for ax, feature in zip(axes, features, strict=False):
            self.plot(ax, kind=feature)
        for ax in axes[len(features) :]:
            ax.remove()
        return figure

    def _tests(self) -> Iterable[Mapping[str, Any]]:
        return ({"test": f"fit of {name}", "pvalue": p} for name, p in self.pvalues.items())

    def _cited(self) -> Iterator[str]:
        yield "lospinoso2019"

    def _title(self) -> str:
        return f"Goodness of fit, from {self.settings['n_simulations']:,} simulations"

    def _numbers(self) -> dict[str, Any]:
        return {"pvalues": self.pvalues.to_dict()}


def _in_words(feature: str) -> str:
    return _FEATURES[feature][0] if feature in _FEATURES else f"the values of {feature!r}"


def goodness_of_fit(sampler: Sampler, theta: Floats, n_simulations: int) -> GoodnessOfFit:
    """Simulate, and compare each feature's counts."""
    observed = outcomes.observed_counts(sampler.model.tasks, outcomes.distributions)
    simulated = outcomes.simulated_counts(sampler, theta, n_simulations, outcomes.distributions)
    tables, pvalues = {}, {}
    for name, counts in _by_feature(sampler.model, np.vstack([observed, simulated])):
        # The observed row helps to estimate the covariance, so that all rows are treated alike.
        centred = (counts - counts.mean()).to_numpy()
        distances = (centred @ inverse(centred.T @ centred) * centred).sum(axis=1)
        pvalues[name] = float(monte_carlo_pvalue(distances[0], distances[1:]))
        drawn = counts.iloc[1:]
        low, high = drawn.quantile(0.025), drawn.quantile(0.975)
        columns = {"observed": counts.iloc[0], "mean": drawn.mean(), "low": low, "high": high}
        tables[name] = pd.DataFrame(columns)
    return GoodnessOfFit(
        pvalues=pd.Series(pvalues, name="pvalue"),
        seed=sampler.seed,
        settings={"n_simulations": n_simulations},
        notes=(),
        _table=pd.concat(tables, names=["feature", "value"]),
    )


def _by_feature(model: Model, counts: Floats) -> Iterator[tuple[str, pd.DataFrame]]:
    """Cut rows from `outcomes.distributions` into a table for each feature."""
    sizes = [outcomes.LARGEST_DEGREE + 1] * 2 + [len(outcomes.TRIADS), outcomes.LONGEST_DISTANCE]
    sent, received, triads, distances, levels = np.split(counts, np.cumsum(sizes), axis=1)
    census = pd.DataFrame(triads, columns=list(outcomes.TRIADS))
    if model.panel.directed:
        yield "out-degree", _up_to_the_tail(sent)
        yield "in-degree", _up_to_the_tail(received)
    else:
        yield "degree", _up_to_the_tail(sent)
        census, distances = census[["003", "102", "201", "300"]], distances / 2
    yield "triads", census
    yield "geodesic", pd.DataFrame(distances, columns=_labels(1, outcomes.LONGEST_DISTANCE))
    for name, behaviour in model.behaviours.items():
        own = levels[:, behaviour.number * outcomes.N_LEVELS :][:, : len(behaviour.scale)]
        labels = [behaviour.label(value) for value in behaviour.scale]
        yield unused_name(name, _FEATURES), pd.DataFrame(own, columns=labels)


def _up_to_the_tail(counts: Floats) -> pd.DataFrame:
    from_each_on = counts[:, ::-1].cumsum(axis=1)[:, ::-1]
    last = max(1, (from_each_on.mean(axis=0) >= _FEWEST_IN_THE_TAIL).sum() - 1)
    merged = np.column_stack([counts[:, :last], from_each_on[:, last]])
    return pd.DataFrame(merged, columns=_labels(0, last))


def _labels(first: int, last: int) -> list[str]:
    return [*map(str, range(first, last)), f"{last}+"]
