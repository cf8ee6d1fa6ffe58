"""Goodness of fit (Hunter, Goodreau & Handcock 2008)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import check_choice, check_level
from netkit.core.base.text import format_number, series
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import monte_carlo_pvalue, standardize_columns, stream
from netkit.ergm.mcmc import simulation
from netkit.ergm.mcmc.sampling import new_chain
from netkit.ergm.model.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netkit.ergm.mcmc.chain import Chain

_MOST_SOURCES = 300
_COMPLETIONS = 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GoodnessOfFit(Result):
    """How the observed network compares with networks simulated from a fit.

    Attributes
    ----------
    pvalues : Series
        For each feature, the share of simulated networks whose distribution is as far from the
        average one. The fit was made to these data, so the test is conservative.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
    >>> fit.goodness_of_fit(n_graphs=50, rng=0).pvalues.index.tolist()
    ['degree', 'shared partners', 'geodesic']
    """

    pvalues: pd.Series
    _table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the distributions.

        Returns
        -------
        DataFrame
            By feature and value: the `observed` count, and the simulations' `mean` and central
            95% range, `low` to `high`. An infinite geodesic is a pair with no path.
        """
        return self._table.copy()

    def headline(self, *, alpha: float = 0.05) -> str:
        """Name the features that the model fails to reproduce at level `alpha`."""
        poor = self.pvalues[self.pvalues <= check_level("alpha", alpha)]
        if poor.empty:
            return (
                "Networks simulated from the model resemble this one in degrees, shared partners "
                f"and geodesics (p ≥ {format_number(self.pvalues.min())})."
            )
        features = series(f"{name} (p = {format_number(p)})" for name, p in poor.items())
        return f"Networks simulated from the model differ from this one in {features}."

    def summary(self, *, alpha: float = 0.05) -> str:
        """Give the headline, and say what follows from it."""
        found = self.headline(alpha=alpha)
        if self.pvalues.min() > alpha:
            return f"{found} They may still differ in other ways."
        return f"{found} Take care: a term may be missing, or a few nodes may be unusual."

    def plot(
        self, ax: "Axes | None" = None, *, kind: str = "shared partners", figsize: FigSize = None
    ) -> "Axes":
        """Draw one feature's observed distribution over the simulated range.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : str
            "degree" (or "in-degree" and "out-degree"), "shared partners" or "geodesic".
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.ergm.plots import draw_goodness

        kind = check_choice("kind of plot", kind, self.pvalues.index)
        with drawing_on(ax, figsize) as axes:
            draw_goodness(axes, kind, self._table.loc[kind], self.pvalues[kind])
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw every feature."""
        from netkit.drawing.style import new_figure

        features = self.pvalues.index
        figure, axes = new_figure(
            *((2, 2) if len(features) == 4 else (1, 3)), height=2.8, figsize=figsize
        )
        for ax, feature in zip(axes, features, strict=True):
            self.plot(ax, kind=feature)
        return figure

    def _tests(self) -> Iterable[Mapping[str, Any]]:
        return ({"test": f"fit of {name}", "pvalue": p} for name, p in self.pvalues.items())

    def _cited(self) -> Iterator[str]:
        yield "hunter2008"

    def _title(self) -> str:
        return f"Goodness of fit, from {self.settings['n_graphs']:,} simulated networks"

    def _numbers(self) -> dict[str, Any]:
        return {"pvalues": self.pvalues.to_dict()}


def goodness_of_fit(
    model: Model, theta: Floats, steps: int, n_graphs: int, seed: int
) -> GoodnessOfFit:
    """Simulate, and compare each feature's distribution; the graphs are `steps` apart."""
    rng, notes = stream(seed, 0), []
    sources = np.sort(rng.permutation(model.n)[:_MOST_SOURCES])
    if len(sources) < model.n:
        notes.append(f"Geodesics were measured from {len(sources)} randomly chosen nodes.")
    chain, completed = new_chain(model, rng), []
    for _ in range(_COMPLETIONS if len(model.unobserved) else 1):
        chain.redraw_unobserved(theta, 20)
        completed.append(_features(chain, sources))
    if len(completed) > 1:
        notes.append("The observed counts are averages over draws of the unobserved ties.")
    drawn = [_features(c, sources) for c in simulation.graphs(model, theta, rng, n_graphs, steps)]

    tables, pvalues = {}, {}
    for name in drawn[0]:
        counts = np.array([features[name] for features in drawn], float)
        observed = np.mean([features[name] for features in completed], axis=0)
        everything = np.vstack([observed, counts])
        # Cumulated shares, because single rare values would swamp the distance.
        shares = everything.cumsum(axis=1) / everything.sum(axis=1, keepdims=True).clip(1e-12)
        distances = (standardize_columns(shares) ** 2).sum(axis=1)
        pvalues[name] = float(monte_carlo_pvalue(distances[0], distances[1:]))
        low, high = np.quantile(counts, [0.025, 0.975], axis=0)
        values = np.append(np.arange(model.n), np.inf)
        table = pd.DataFrame(
            {"observed": observed, "mean": counts.mean(axis=0), "low": low, "high": high},
            pd.Index(values, name="value"),
        )
        seen = values[everything.any(axis=0)]
        last = seen[np.isfinite(seen)].max(initial=1)
        tables[name] = table[np.isin(values, seen) | ((values >= seen[0]) & (values <= last))]
    return GoodnessOfFit(
        pvalues=pd.Series(pvalues, name="pvalue"),
        seed=seed,
        settings={"n_graphs": n_graphs},
        notes=tuple(notes),
        _table=pd.concat(tables, names=["feature"]),
    )


def _features(chain: "Chain", sources: np.ndarray) -> dict[str, np.ndarray]:
    """Count nodes by degree, ties by shared partners and pairs by geodesic, with ∞ last."""
    n, directed, ties = chain.model.n, chain.model.directed, chain.ties()
    ends = {"out-degree": ties[:, 0], "in-degree": ties[:, 1]} if directed else {"degree": ties}
    values: dict[str, np.ndarray] = {
        name: np.bincount(nodes.ravel(), minlength=n) for name, nodes in ends.items()
    }
    values["shared partners"] = chain.shared_partners()
    matrix = sparse.csr_array((np.ones(len(ties)), tuple(ties.T.astype(np.int32))), shape=(n, n))
    steps = shortest_path(matrix, "D", directed=directed, unweighted=True, indices=sources)
    if not directed and len(sources) == n:
        steps = np.triu(steps)
    values["geodesic"] = np.minimum(steps[steps > 0], n).astype(int)
    return {name: np.bincount(each, minlength=n + 1) for name, each in values.items()}
