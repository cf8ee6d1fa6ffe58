"""Tests of what a fit left out: further effects, and differences between periods."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, Unsuited, check_level
from netkit.core.base.text import count, series, stated_pvalue
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import qvalues
from netkit.saom.estimation import inference
from netkit.saom.estimation.failures import dependent, require_distinct
from netkit.saom.estimation.sampling import Sample, Sampler, sums_for
from netkit.saom.model.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 4


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ScoreTest(Result):
    """The outcome of `SaomFit.score_test` or `SaomFit.time_test`.

    Attributes
    ----------
    statistic : float
        The χ² of all the tested parameters together.
    df : int
        Its degrees of freedom.
    pvalue : float
        Its p-value.
    seed, settings, notes
        What repeats the run, and what it assumed.

    Examples
    --------
    >>> import netkit as nk
    >>> fit = nk.fit_saom(nk.datasets.load("demo_panel"), "recip", rng=0)
    >>> fit.score_test("sameX('music')", n_simulations=500).pvalue < 0.001
    True
    """

    statistic: float
    df: int
    pvalue: float
    _table: pd.DataFrame
    _is_of_periods: bool

    _HEADERS: ClassVar[Mapping[str, str]] = {"statistic": "χ²", "estimate": "Rough estimate"}

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the test of each effect on its own.

        Returns
        -------
        DataFrame
            By parameter: the χ² `statistic`, `df`, `pvalue` and `qvalue`. Before them stands the
            `estimate` from one Newton step, or a column of those for each period. It shows the
            direction, and is only a rough guide to the size.
        """
        return self._table.copy()

    def headline(self, *, alpha: float = 0.05) -> str:
        """Give the verdict at level `alpha`, and name the effects that stand out."""
        test = f"χ² = {self.statistic:.1f} on {self.df} df, {stated_pvalue(self.pvalue)}"
        clear = self._table[self._table["qvalue"] <= check_level("alpha", alpha)]
        names = series(clear.sort_values("pvalue").index[:_MOST_NAMED])
        if self._is_of_periods:
            verdict = "differ" if self.pvalue <= alpha else "do not clearly differ"
            found = f"Taken together, the effects {verdict} between periods ({test})."
            return f"{found} A difference is clear in {names}." if names else found
        if len(self._table) == 1:
            name, sign = self._table.index[0], self._table["estimate"].iloc[0]
            if self.pvalue > alpha:
                return f"There is no clear sign that the model needs {name} ({test})."
            direction = "higher" if sign > self.settings["values"][0] else "lower"
            return f"The data call for {name}, with a {direction} value than the model's ({test})."
        verdict = "call for" if self.pvalue <= alpha else "do not clearly call for"
        found = f"The data {verdict} the {count(len(self._table), 'effect')} together ({test})."
        return f"{found} On its own, the need is clear for {names}." if names else found

    def summary(self, *, alpha: float = 0.05) -> str:
        """Give the headline, and say what follows from it."""
        if self.pvalue > alpha:
            advice = "That does not show that there is nothing to find in a larger study."
        elif self._is_of_periods:
            advice = "The estimates are then averages; fit each period alone to see how they vary."
        else:
            advice = "Fit the larger model for an estimate; the other estimates may change too."
        return f"{self.headline(alpha=alpha)} {advice}"

    def plot(self, ax: "Axes | None" = None, *, figsize: FigSize = None) -> "Axes":
        """Draw each effect's p-value."""
        from netkit.drawing.style import drawing_on
        from netkit.saom.plots import draw_pvalues

        with drawing_on(ax, figsize) as axes:
            draw_pvalues(axes, self._table, self._title())
        return axes

    def _tests(self) -> Iterable[Mapping[str, Any]]:
        yield {"test": "all together", "pvalue": self.pvalue}
        yield from ({"test": name, "pvalue": p} for name, p in self._table["pvalue"].items())

    def _cited(self) -> Iterator[str]:
        yield "schweinberger2012"
        if self._is_of_periods:
            yield "lospinoso2011"

    def _title(self) -> str:
        return "Test of equal effects over time" if self._is_of_periods else "Score test"

    def _numbers(self) -> dict[str, Any]:
        return {"statistic": self.statistic, "df": self.df, "pvalue": self.pvalue}


def enlarged(model: Model, formulas: Mapping[str, Any]) -> tuple[Model, list[str]]:
    """Add the effects to test to a model, held at 0, and name their parameters."""
    effects = {
        effect.parameter: effect
        for variable, formula in formulas.items()
        for effect in model.variables.effects(variable, formula)
    }
    if not effects:
        raise DataError("Name the effects to test, as in score_test('cycle3').")
    if estimated := [model.names[place] for place in model.free if model.names[place] in effects]:
        raise DataError(f"The model has {estimated[0]} already; to_frame gives its p-value.")
    new = [effect for name, effect in effects.items() if name not in model.names]
    return Model(model.specification, model.variables, new), list(effects)


def score_test(sampler: Sampler, theta: Floats, names: Sequence[str], n: int) -> ScoreTest:
    """Test the held parameters `names` of the sampler's model, at the estimate `theta`."""
    model = sampler.model
    places = np.append(model.free, [model.names.index(name) for name in names]).astype(int)
    moments = sampler.draw(theta, n).moments(sums_for(model, places))
    require_distinct([model.names[place] for place in places], moments)
    estimated, tested = np.split(np.arange(len(places)), [len(model.free)])
    rows = {}
    for name, place in zip(names, tested, strict=True):
        step = inference.newton_step(inference.restricted(moments, np.append(estimated, place)))
        test = inference.score_test(moments, estimated, place[None])
        rows[name] = {"estimate": theta[places[place]] + step[-1], **test}
    settings = {"n_simulations": n, "values": theta[places[tested]].tolist()}
    return _result(rows, inference.score_test(moments, estimated, tested), sampler.seed, settings)


def time_test(model: Model, theta: Floats, sample: Sample, seed: int) -> ScoreTest:
    """Test whether each effect is the same in every period, from the fit's own sample."""
    if model.n_periods < 2:
        raise Unsuited("A test of equal effects over time needs at least three waves.")
    sums, estimated = sums_for(model, model.free), np.arange(len(model.free))
    size = sums.shape[2]
    # A period says nothing about an effect whose statistic cannot change in it.
    is_informative = sample.covariances[:, range(size), range(size)] > 1e-12
    extra, periods_of = [], {}
    for place in estimated[~model.is_rate[model.free]]:
        periods_of[place] = np.flatnonzero((sums[:, place] * is_informative).any(axis=1))
        for period in periods_of[place][1:]:  # each departs from the first
            extra.append((place, sums[:, place] * (np.arange(len(sums)) == period)[:, None]))
    moments = sample.moments(np.hstack([sums, *(marks[:, None] for _, marks in extra)]))
    owners, columns = (
        np.array([place for place, _ in extra]),
        len(estimated) + np.arange(len(extra)),
    )
    rows, tested = {}, []
    for place in dict.fromkeys(owners):
        own = columns[owners == place]
        with_own = inference.restricted(moments, np.append(estimated, own))
        if dependent(with_own.covariance).any():  # as is density, after a wave without ties
            continue
        step, by_period = inference.newton_step(with_own), np.full(model.n_periods, np.nan)
        by_period[periods_of[place]] = step[place] + np.append(0, step[-len(own) :])
        rough = {f"period {k}": theta[model.free[place]] + x for k, x in enumerate(by_period, 1)}
        rows[model.names[model.free[place]]] = rough | inference.score_test(moments, estimated, own)
        tested += list(own)
    if not rows:
        raise Unsuited("No effect can be estimated in more than one period, so none is compared.")
    joint = inference.score_test(moments, estimated, np.array(tested))
    return _result(rows, joint, seed, {"n_simulations": sample.n}, is_of_periods=True)


def _result(
    rows: dict[str, Any], joint: dict[str, Any], seed: int, settings: dict[str, Any],
    is_of_periods: bool = False,
) -> ScoreTest:  # fmt: skip
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
    return ScoreTest(
        **joint,
        seed=seed,
        settings=settings,
        notes=(),
        _table=table.assign(qvalue=qvalues(table["pvalue"])),
        _is_of_periods=is_of_periods,
    )
