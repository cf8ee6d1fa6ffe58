"""A fitted model."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr, ndtri

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, check_choice, check_count, check_level
from netkit.core.base.notes import Note
from netkit.core.base.text import capitalised, count, format_number
from netkit.core.data.ids import id_text
from netkit.core.data.network import Network
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import Rng, qvalues, resolve_seed, stream
from netkit.ergm import wording
from netkit.ergm.estimation import likelihood
from netkit.ergm.estimation.mle import Estimate, Iterate
from netkit.ergm.goodness import GoodnessOfFit, goodness_of_fit
from netkit.ergm.mcmc import simulation
from netkit.ergm.mcmc.sampling import effective_sizes
from netkit.ergm.model.model import Model
from netkit.ergm.model.specification import Specification
from netkit.ergm.prediction import tie_probabilities
from netkit.ergm.terms.statistic import Words

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_METHODS = {
    "exact": "exact maximum likelihood",
    "mcmle": "Monte Carlo maximum likelihood",
    "mple": "maximum pseudo-likelihood",
}
_CHOSEN_FROM_THE_DATA = Note(
    "The default model was chosen to suit these data, so a good fit is somewhat weaker evidence.",
    quotes_data=False,
)
_MOST_WORDED = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ErgmFit(Result):
    """A converged fit from `fit_ergm`.

    Attributes
    ----------
    params, bse : Series
        Estimates and standard errors, in the formula's order. `bse` includes Monte Carlo error,
        and is NaN for a parameter that is infinite or was held. An estimated decay follows its
        term, as "gwesp.decay".
    covariance : DataFrame
        Of the estimates.
    method : {"exact", "mcmle", "mple"}
    formula : str
    constraints : str or None
        Those in force, such as "bd(maxout=6)", the design's limit included.
    second_mode : int or None
        The number of ties near which a chain stayed when it was started dense, if it did not come
        back to networks like the observed one.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
    >>> fit.method, round(fit.aic, 1)
    ('exact', 454.4)
    """

    params: pd.Series
    bse: pd.Series
    covariance: pd.DataFrame
    method: str
    formula: str
    constraints: str | None
    second_mode: int | None
    _specification: Specification
    _model: Model
    _estimate: Estimate
    _is_chosen: bool = False
    _picked_nodes: tuple[Any, ...] = ()

    @property
    def log_likelihood(self) -> float:
        """Exact, or by path sampling on first use."""
        return self._likelihood[0]

    @property
    def log_likelihood_error(self) -> float:
        """The Monte Carlo error of `log_likelihood`; that of `aic` and `bic` is twice this."""
        return self._likelihood[1]

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * self._n_estimated - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with observed pairs as the sample size."""
        penalty = self._n_estimated * np.log(self._model.n_observed)
        return float(penalty - 2 * self.log_likelihood)

    @property
    def _n_estimated(self) -> int:
        return len(self._model.statistics) + len(self._specification.free_decays)

    @property
    def _coefficients(self) -> Floats:
        """The parameters of the statistics, without any estimated decays."""
        return self.params[self._specification.model.names].to_numpy()

    @cached_property
    def _likelihood(self) -> tuple[float, float]:
        self._require_likelihood("The log likelihood")
        found, size = self._estimate, self.settings["effective_size"]
        return likelihood.log_likelihood(
            self._model, found.theta, stream(self.seed, 1), size, found.interval
        )

    def _require_likelihood(self, what: str) -> None:
        if self.method == "mple":
            raise DataError(f"{what} needs a maximum likelihood fit; leave out method='mple'.")

    @cached_property
    def _spacing(self) -> int:
        """Proposals between graphs that are nearly independent."""
        if self._estimate.last is not None:
            return self._estimate.last.free.steps_per_draw
        # An exact fit may have a random seed, which must not change what is simulated from it.
        return simulation.spacing(self._model, self._estimate.theta, stream(0, 3))

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the estimates.

        Returns
        -------
        DataFrame
            By statistic: `estimate`, `se`, the Monte Carlo error `mc_error`, and the Wald test's
            `z`, `pvalue` and `qvalue`. If some terms are for single nodes, `node` has their ids.
        """
        z = self.params / self.bse
        pvalues = 2 * ndtr(-z.abs())
        statistics = self._specification.model.statistics
        nodes = pd.Series({each.name: each.node for each in statistics}).reindex(z.index)
        # Nodes that were picked for their ties would pass any test of those ties.
        pvalues = pvalues.mask(nodes.isin([id_text(each) for each in self._picked_nodes]))
        table = pd.DataFrame(
            {
                "estimate": self.params,
                "se": self.bse,
                "mc_error": pd.Series(self._estimate.noise.diagonal(), self._model.names) ** 0.5,
                "z": z,
                "pvalue": pvalues,
                "qvalue": qvalues(pvalues),
            },
            self.params.index,
        ).rename_axis("statistic")
        return table.assign(node=nodes) if nodes.notna().any() else table

    def _shown(self) -> pd.DataFrame:
        return self.to_frame().drop(columns="node", errors="ignore").rename(index=self._labels)

    @property
    def _labels(self) -> dict[str, str]:
        """For readers, the statistics of single nodes under the nodes' ids."""
        statistics = self._specification.model.statistics
        return {each.name: each.label for each in statistics if each.label}

    def odds_ratios(self, *, alpha: float = 0.05) -> pd.DataFrame:
        """Tabulate the terms besides `edges` in words, as odds ratios.

        Each compares two pairs that are alike in the other terms, given the rest of the network.

        Parameters
        ----------
        alpha : float
            The intervals have confidence 1 − alpha.

        Returns
        -------
        DataFrame
            By statistic: its `meaning`, the `odds_ratio`, its interval from `low` to `high`, and
            the `pvalue`.

        Examples
        --------
        >>> import netkit as nk
        >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges + nodematch('club')")
        >>> fit.odds_ratios().round(1).iloc[0, :4].to_dict()
        {'meaning': 'pairs of the same club', 'odds_ratio': 8.3, 'low': 4.3, 'high': 16.0}
        """
        table = self._intervals(alpha).loc[list(self._words)]
        table = table.rename(columns={"estimate": "odds_ratio"})
        with np.errstate(over="ignore"):
            table.iloc[:, :3] = np.exp(table.iloc[:, :3])
        table.insert(0, "meaning", [words.pairs for words in self._words.values()])
        return table.drop(index="edges", errors="ignore")

    def _intervals(self, alpha: float) -> pd.DataFrame:
        table = self.to_frame()
        margin = -ndtri(check_level("alpha", alpha) / 2) * table["se"]
        table = table.assign(low=table["estimate"] - margin, high=table["estimate"] + margin)
        return table[["estimate", "low", "high", "pvalue"]]

    @property
    def _words(self) -> dict[str, Words]:
        return {each.name: each.words for each in self._specification.model.statistics}

    def diagnostics(self) -> pd.DataFrame:
        """Tabulate the last chain of a Monte Carlo fit.

        Returns
        -------
        DataFrame
            By statistic: the `observed` and mean `simulated` value, their difference in SDs
            (`t_ratio`), the chain's `effective_size`, and `drift_z`, which compares its halves.
        """
        last = self._last_chain
        draws = last.free.draws
        sizes, spread = effective_sizes(draws), draws.std(axis=0)
        first, second = (half.mean(axis=0) for half in np.array_split(draws, 2))
        columns = {
            "observed": last.given.mean,
            "simulated": last.free.mean,
            "t_ratio": -last.score / spread,
            "effective_size": sizes.round().astype(int),
            "drift_z": (second - first) / (2 * spread / np.sqrt(sizes)),
        }
        return pd.DataFrame(columns, pd.Index(self._model.names, name="statistic"))

    @property
    def _last_chain(self) -> Iterate:
        if self._estimate.last is None:
            raise DataError(f"This fit is by {_METHODS[self.method]}, so it has no chain to check.")
        return self._estimate.last

    def simulate(self, *, n_graphs: int = 1, rng: Rng = None) -> list[Network]:
        """Draw networks from the fitted model.

        Parameters
        ----------
        n_graphs : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        list of Network
        """
        return simulation.networks(self._specification, self._coefficients, n_graphs, rng)

    def predict(self) -> pd.DataFrame:
        """Give each pair's probability of a tie, given the rest of the network.

        Where some other ties are unobserved, it is an average over draws of them. A pair that
        could be tied only by passing a bound on degrees has probability 0.

        Returns
        -------
        DataFrame
            A row for each possible pair, and only one if ties are undirected: its `source` and
            `target`, the `probability`, and the `observed` tie as 1, 0 or NaN.

        Examples
        --------
        >>> import netkit as nk
        >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges + nodematch('club')")
        >>> fit.predict().round(2).iloc[0].to_dict()
        {'source': '0', 'target': '1', 'probability': 0.25, 'observed': 1.0}
        """
        ids, rng = self._specification.ids, stream(self.seed, 5)
        return tie_probabilities(self._model, self._estimate.theta, ids, rng)

    def goodness_of_fit(self, *, n_graphs: int = 200, rng: Rng = None) -> GoodnessOfFit:
        """Compare degrees, shared partners and geodesics with those of simulated networks.

        Parameters
        ----------
        n_graphs : int
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        GoodnessOfFit
        """
        n_graphs = check_count("n_graphs", n_graphs, minimum=19)
        model, theta = self._model, self._estimate.theta
        goodness = goodness_of_fit(model, theta, self._spacing, n_graphs, resolve_seed(rng))
        if self._is_chosen:
            return replace(goodness, notes=(*goodness.notes, _CHOSEN_FROM_THE_DATA))
        return goodness

    def headline(self, *, alpha: float = 0.05) -> str:
        """Give the clearest effect at level `alpha`, that of an attribute if there is one."""
        clear = self._clear_effects(alpha)
        if clear.empty:
            return self._nothing_found(alpha)
        more = f" {count(len(clear) - 1, 'other term is', 'other terms are')} clear too."
        found = capitalised(wording.effects(clear.head(1), alpha))
        if self.second_mode is not None:
            return f"{found}. But the model also allows far denser networks, so take care."
        return f"{found}.{more if len(clear) > 1 else ''}"

    def summary(self, *, alpha: float = 0.05) -> str:
        """Give the effects that are clear at level `alpha`, and say what they do not show."""
        clear = self._clear_effects(alpha)
        if clear.empty:
            sentences = [self._nothing_found(alpha)]
        else:
            rest = len(clear) - _MOST_WORDED
            more = f"; the table has {rest:,} more" if rest > 0 else ""
            found = wording.effects(clear.head(_MOST_WORDED), alpha)
            sentences = [f"Given the other terms, {found}{more}."]
        if self.second_mode is not None:
            sentences.append(
                f"Take care: the model also allows networks of about {self.second_mode:,} ties, "
                "and these estimates hold only near the observed one."
            )
        if self._picked_nodes:
            sentences.append(
                f"The terms for {wording.nodes(self._picked_nodes)} have no p-values, because "
                "they were added after seeing the ties."
            )
        if self._is_chosen:
            sentences.append(
                "The model was chosen from these data, so its intervals are somewhat too narrow."
            )
        if self.method == "mple":
            sentences.append("Pseudo-likelihood standard errors are unreliable, usually too small.")
        else:
            sentences.append("The model describes patterns; it does not show their causes.")
        return " ".join(sentences)

    def _clear_effects(self, alpha: float) -> pd.DataFrame:
        """List the effects of attributes and then those of structure, the clearest first."""
        table = self.odds_ratios(alpha=alpha)
        model, words = self._specification.model, self._words
        table["bound"] = [words[name].at_least for name in table.index]
        table["structural"] = ~table.index.isin(np.array(model.names)[model.dyadic])
        table["doubt"] = -(self.params / self.bse).abs()
        return table[table["pvalue"] <= alpha].sort_values(["structural", "doubt"])

    def _nothing_found(self, alpha: float) -> str:
        if self.params.index.tolist() == ["edges"] and self.method == "exact":
            chance = format_number(expit(self.params.iloc[0]))
            return f"Every pair has the same chance of a tie, {chance}."
        return f"No term besides edges clearly changes the odds of a tie, at the {alpha:g} level."

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: str = "estimates",
        alpha: float = 0.05,
        figsize: FigSize = None,
    ) -> "Axes":
        """Draw the fit.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        kind : {"estimates", "odds ratios", "trace"}
            The estimates with their intervals, the same in words and as odds ratios, or the last
            chain around the observed values.
        alpha : float
            The intervals have confidence 1 − alpha.
        figsize : (float, float), optional
            Of a new figure, in inches.

        Returns
        -------
        matplotlib Axes
        """
        from netkit.drawing.style import drawing_on
        from netkit.ergm import plots

        check_choice("kind of plot", kind, ("estimates", "odds ratios", "trace"))
        intervals, ratios = self._intervals(alpha), self.odds_ratios(alpha=alpha)
        with drawing_on(ax, figsize) as axes:
            if kind == "trace":
                observed = self.diagnostics()["observed"].rename(index=self._labels)
                plots.draw_trace(axes, self._last_chain.free.draws, observed)
            elif kind == "odds ratios" and len(ratios):
                plots.draw_odds_ratios(axes, ratios, alpha)
            else:
                plots.draw_estimates(axes, intervals.rename(index=self._labels), alpha)
        return axes

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the odds ratios and, for a Monte Carlo fit, the last chain."""
        from netkit.drawing.style import new_figure

        kinds = ["odds ratios", "trace"] if self.method == "mcmle" else ["odds ratios"]
        figure, axes = new_figure(
            1, len(kinds), height=1.2 + 0.34 * len(self.params), figsize=figsize
        )
        for ax, kind in zip(axes, kinds, strict=True):
            self.plot(ax, kind=kind, alpha=alpha)
        return figure

    def _tests(self) -> Iterable[Mapping[str, Any]]:
        return self._intervals(0.05).reset_index(names="test").to_dict("records")

    def _cited(self) -> Iterator[str]:
        yield "frank1986"
        if any(statistic.lam is not None for statistic in self._model.columns):
            yield "snijders2006"
        if self.method != "exact":
            yield "hunter2006" if self.method == "mcmle" else "strauss1990"
        if len(self._model.unobserved) and self.method != "mple":
            yield "handcock2010"
        yield "benjamini1995"

    def _title(self) -> str:
        converged = ", converged" if self.method == "mcmle" else ""
        return f"ERGM by {_METHODS[self.method]}{converged}"

    def _numbers(self) -> dict[str, Any]:
        names = ("formula", "method", "constraints", "second_mode")
        return {name: getattr(self, name) for name in names}
