"""What could have been detected with these data? (Tables 5 and 6 of La Fond & Neville.)"""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError, as_list, check_choice, check_count, check_level
from netkit.core.compute.parallel import parallel_map, progress_bar
from netkit.core.data.attributes import why_uninformative
from netkit.core.data.panel import Panel
from netkit.core.results.result import FigSize, Result
from netkit.core.stats.resampling import Rng, resolve_seed, stream
from netkit.randomization.controls import code_controls
from netkit.randomization.runner import chosen_method, homophily_influence_test
from netkit.randomization.simulation.semi_synthetic import PLANTED, Generator
from netkit.randomization.tables import EFFECTS
from netkit.randomization.variables import why_untestable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PowerStudy(Result):
    """The outcome of `power_study`.

    Examples
    --------
    >>> import netkit as nk
    >>> panel = nk.datasets.load("demo_panel")
    >>> study = nk.randomization.power_study(panel, "music", strengths=5, n_datasets=5, rng=0)
    >>> study.to_frame()["planted"].unique().tolist()
    ['random', 'homophily', 'influence']
    """

    _table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the rates.

        Returns
        -------
        DataFrame
            For each `planted` effect, `strength`, amount of `changes` and tested `effect`: the
            `rejection_rate`, averaged over attributes, and its `standard_error`. It is the power
            where the tested effect is the planted one, and otherwise the rate of false alarms.
        """
        return self._table.copy()

    def summary(self) -> str:
        """Say how strong each effect must be to be found four times in five."""
        table = self._table[
            self._table["changes"] == min(self.settings["changes"], key=lambda c: abs(c - 1))
        ]
        own = table["planted"] == table["effect"]
        sentences = []
        for effect, rows in table[own].groupby("effect"):
            enough = rows[rows["rejection_rate"] >= 0.8]
            row = enough.iloc[0] if len(enough) else rows.iloc[-1]
            share = f"{'' if len(enough) else 'only '}{row['rejection_rate']:.0%}"
            sentences.append(
                f"{str(effect).capitalize()} that makes a fitting choice {1 + row['strength']:g} "
                f"times as likely would be found in {share} of studies like this one."
            )
        alarms = table.loc[~own, "rejection_rate"].mean()
        return " ".join([*sentences, f"An absent effect would be reported in {alarms:.0%}."])

    def plot(self, ax: "Axes | None" = None, *, figsize: FigSize = None) -> "Axes":
        """Draw power against strength or, if that was varied, against the amount of change."""
        from netkit.drawing.style import drawing_on
        from netkit.randomization.plots import draw_power

        against = "changes" if len(self.settings["changes"]) > 1 else "strength"
        with drawing_on(ax, figsize) as axes:
            draw_power(axes, self._table, against, self.settings["alpha"])
        return axes

    def _cited(self) -> Iterator[str]:
        yield "lafond2010"

    def _title(self) -> str:
        return f"Size and power, from {self.settings['n_datasets']:,} simulated panels each"

    def _numbers(self) -> dict[str, Any]:
        return {}


def power_study(
    panel: Panel,
    attributes: str | Iterable[str] | None = None,
    *,
    planted: str | Iterable[str] = PLANTED[:3],
    strengths: float | Iterable[float] = (1, 3, 10, 100),
    changes: float | Iterable[float] = 1,
    generator: str = "auto",
    choosers: str = "attributes",
    thresholds: Mapping[str, float] | None = None,
    wave: int = 1,
    n_datasets: int = 100,
    n_resamples: int = 199,
    alpha: float = 0.05,
    rng: Rng = None,
    n_jobs: int = 1,
    progress: bool = False,
    **options: Any,
) -> PowerStudy:
    """Estimate the tests' size and power on simulated versions of one step of a panel.

    Parameters
    ----------
    panel, attributes, choosers, thresholds, wave
        As for `simulate`.
    generator : {"auto", "actors", "choices"}
        As for `simulate`. "auto" is "actors", whose friends return ties and close triangles as the
        real ones did, unless ``choosers="people"``.
    planted, strengths, changes
        One value or several of each of these options of `simulate`; all combinations are run.
    n_datasets : int
        Panels per combination.
    n_resamples : int
    alpha : float
        For single p-values. Power counts only rejections in the planted direction.
    rng : int or numpy.random.Generator, optional
    n_jobs : int
    progress : bool
    **options
        Passed to `homophily_influence_test`, such as `controls`.

    Returns
    -------
    PowerStudy

    Examples
    --------
    >>> import netkit as nk
    >>> panel = nk.datasets.load("demo_panel")
    >>> study = nk.randomization.power_study(panel, "smoking", strengths=100, n_datasets=10, rng=0)
    >>> print(study.summary())
    Homophily that makes a fitting choice 101 times as likely would be found in 100% ...
    """
    if generator == "auto":
        generator = "choices" if choosers == "people" else "actors"
    source = Generator(
        panel, attributes, thresholds=thresholds, wave=wave, choosers=choosers, generator=generator
    )
    kinds = [check_choice("planted effect", kind, PLANTED) for kind in as_list(planted)]
    strengths, changes = sorted(as_list(strengths)), sorted(as_list(changes))
    n_datasets, alpha = (
        check_count("n_datasets", n_datasets, minimum=2),
        check_level("alpha", alpha),
    )
    if options.get("reliability"):
        raise DataError("The simulated answers have no errors to correct; leave out reliability.")
    seed, options = resolve_seed(rng), {**options, "n_resamples": n_resamples}
    testing, fixed = _carry_over(source, panel, options)
    scenarios = [
        (kind, strength, amount)
        for kind, amount in itertools.product(kinds, changes)
        for strength in ([0] if kind == "random" else strengths)
    ]
    rows = []
    with progress_bar(len(scenarios) * n_datasets, "Power study", progress) as bar:
        for scenario in scenarios:
            streams = (
                stream(seed, PLANTED.index(scenario[0]), number) for number in range(n_datasets)
            )
            tasks = [(source, scenario, alpha, testing, fixed, each) for each in streams]
            rates = np.array(parallel_map(_rejections, tasks, n_jobs=n_jobs, bar=bar))
            errors = rates.std(axis=0, ddof=1) / np.sqrt(n_datasets)
            rows += [
                (*scenario, *each) for each in zip(EFFECTS, rates.mean(axis=0), errors, strict=True)
            ]
    columns = ["planted", "strength", "changes", "effect", "rejection_rate", "standard_error"]
    notes = ["Effects were planted in all the attributes at once."] if len(source.names) > 1 else []
    return PowerStudy(
        seed=seed,
        settings={
            "changes": changes,
            "wave": wave,
            "n_datasets": n_datasets,
            "alpha": alpha,
            "generator": generator,
            **options,
        },
        notes=(*notes, *source.notes),
        _table=pd.DataFrame(rows, columns=columns),
    )


def _carry_over(
    source: Generator, panel: Panel, options: dict[str, Any]
) -> tuple[dict[str, Any], list[Any]]:
    """Give the simulated panels what the tests allow for.

    Return the tests' options, and the attributes on which influence cannot be tested.
    """
    nodes, table, fixed = source.step.nodes, panel.waves[source.step.wave].nodes, []
    names = [name for name in as_list(options.get("strata", ())) if name in table]
    defaults = {"method": "auto", "controls": "auto", "influence_null": "", "sampler": ""}
    if chosen_method(**{key: options.get(key, defaults[key]) for key in defaults}) == "adjusted":
        controls = code_controls(panel, options.get("controls", "auto"))
        kept = [
            each.name
            for each in controls.attributes
            if each.name in table and not why_uninformative(table[each.name].iloc[nodes])
        ]
        pairs = {name: matrix[nodes][:, nodes] for name, matrix in controls.pairs.items()}
        names, options = names + kept, {**options, "controls": [*kept, pairs]}
        change = np.nansum(np.abs(source.later - source.earlier), axis=0)
        fixed = [name for name, amount in zip(source.names, change, strict=True) if not amount]
    source.carried = table.iloc[nodes][[n for n in dict.fromkeys(names) if n not in source.order]]
    return options, fixed


def _rejections(
    source: Generator,
    scenario: tuple[str, float, float],
    alpha: float,
    options: dict[str, Any],
    fixed: list[Any],
    rng: np.random.Generator,
) -> Floats:
    panel = source.draw(*scenario, resolve_seed(rng))
    names = [name for name in source.order if not why_untestable(panel._stacked(name), panel)]
    result = homophily_influence_test(panel, names, rng=rng, **options)
    signs = result.classify(alpha=alpha, adjusted=False)
    homophily, influence = (signs[e] > 0 if e == scenario[0] else signs[e] != 0 for e in EFFECTS)
    influence = influence.drop(fixed, errors="ignore")
    return np.array([homophily.mean(), influence.mean() if len(influence) else 0])
