"""The live view of an imputation."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import sparse

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import check_level
from netkit.core.base.text import count
from netkit.core.data.states import states_of
from netkit.drawing import style
from netkit.drawing.live.charts import Chart
from netkit.drawing.live.columns import (
    RESULT,
    Column,
    attribute_columns,
    flag_column,
    key_of,
    result_column,
)
from netkit.drawing.live.controls import menu, slider, wave_slider
from netkit.drawing.live.view import View, ties_of
from netkit.imputation.imputers import METHODS
from netkit.imputation.result import ImputationResult
from netkit.imputation.runner import impute

_THRESHOLDS = [step / 20 for step in range(1, 20)]
_STATES = {"answered": style.BLUE, "answers imputed": style.ORANGE}


class ImputationView(View):
    """The wave and the threshold act at once; each other method is run when it is first chosen."""

    result: ImputationResult

    def __init__(self, result: ImputationResult) -> None:
        self.result, self.data = result, result._panel
        own, gaps = result.settings["method"], result.to_frame()["unobserved_pairs"]
        self._results = {own: result}
        self._filled, self._chances = cache(self._fill), cache(self._unknown_chances)
        self.controls = {
            "wave": wave_slider(len(gaps), int(gaps.idxmax())),
            "threshold": slider(
                "Threshold", _THRESHOLDS, 0.5, check=lambda value: check_level("threshold", value)
            ),
            "method": menu("Method", [own, *METHODS]).on_demand(),
        }

    def result_at(self, method: str) -> ImputationResult:
        if method not in self._results:
            self._results[method] = impute(self.result._panel, method=method, rng=self.result.seed)
        return self._results[method]

    def sentence(self, wave: int, threshold: float, method: str) -> str:
        filled = self._n_ties(self._filled(method, threshold)[wave - 1].nnz)
        expected = self._n_ties(self._chances(wave, method).sum())
        if not self.networks[wave - 1].n_unobserved:
            return f"Wave {wave} has no unobserved tie."
        return (
            f"In wave {wave}, {method!r} fills in {count(filled, 'tie')} with a probability of "
            f"{threshold:g} or more. It expects about {expected:,} in all, which is the sum of its "
            "probabilities."
        )

    def picture(self, wave: int, threshold: float, method: str) -> Figure:
        figure, axes = style.new_figure(1, 2, height=4.4)
        for ax, kind in zip(axes, ("network", "probabilities"), strict=True):
            self.result_at(method).plot(ax, kind=kind, wave=wave, threshold=threshold)
        return figure

    def wave_index(self, wave: int) -> int:
        return wave - 1

    def look(self) -> dict[str, Any]:
        return {"colour": key_of(RESULT, "response"), "order": key_of(RESULT, "ties expected")}

    def numbers(self) -> list[Callable[..., list[Column]]]:
        return [self._people, self._counts, self._values]

    def added_ties(self) -> list[Callable[..., dict[str, Any]]]:
        return [self._imputed]

    def charts(self) -> dict[str, Callable[..., Chart]]:
        return {"people": self._by_person, "thresholds": self._by_threshold}

    def _unknown(self, wave: int) -> np.ndarray:
        return np.isnan(self.result._imputer.survey.ties[wave - 1])

    def _unknown_chances(self, wave: int, method: str) -> sparse.csr_array:
        chances = self.result_at(method)._imputer.filled.ties[wave - 1]
        return sparse.csr_array(np.where(self._unknown(wave), chances, 0), dtype=float)

    def _fill(self, method: str, threshold: float) -> list[sparse.csr_array]:
        ties = self.result_at(method)._imputer.best_ties(threshold)
        return [sparse.csr_array(each & self._unknown(wave)) for wave, each in enumerate(ties, 1)]

    def _n_ties(self, cells: float) -> int:
        return round(cells / (1 if self.networks[0].directed else 2))

    def _per_person(self, wave: int, ties: sparse.csr_array) -> Floats:
        return np.where(self._unknown(wave).any(axis=1), ties.sum(axis=1), np.nan)

    def _imputed(self, wave: int, threshold: float, method: str) -> dict[str, Any]:
        ties = self._filled(method, threshold)[wave - 1]
        label = f"imputed tie ({self._n_ties(ties.nnz):,})"
        return ties_of(ties, directed=self.networks[0].directed, colour=style.RED, label=label)

    def _people(self, wave: int, method: str) -> list[Column]:
        states = states_of(self.networks[wave - 1])
        labels = np.where(states.nonmembers, "", np.array([*_STATES])[1 * states.nonrespondents])
        expected = self._per_person(wave, self._chances(wave, method))
        return [flag_column("response", labels, _STATES), result_column("ties expected", expected)]

    def _counts(self, wave: int, threshold: float, method: str) -> list[Column]:
        filled = self._per_person(wave, self._filled(method, threshold)[wave - 1])
        return [result_column("ties filled in", filled)]

    def _values(self, wave: int, method: str) -> list[Column]:
        result = self.result_at(method)
        names = [each.name for each in result._imputer.survey.variables if each.wanted.any()]
        return [
            attribute_columns(RESULT, f"{name}, estimated", [t[name] for t in result.attributes])[
                wave - 1
            ]
            for name in names
        ]

    def _by_person(self, wave: int, threshold: float, method: str) -> Chart:
        expected = self._per_person(wave, self._chances(wave, method))
        filled = self._per_person(wave, self._filled(method, threshold)[wave - 1])
        if not len(people := np.flatnonzero(~np.isnan(expected))):
            return Chart("Nobody has unknown ties")
        chart = Chart("People with unknown ties", "Ties expected", "Ties filled in")
        most = expected[people].max()
        return chart.segments(0, 0, most, most, style.GREY).nodes(
            expected[people], filled[people], people
        )

    def _by_threshold(self, wave: int, threshold: float, method: str) -> Chart:
        def filled(cut: float) -> int:
            return self._n_ties(self._filled(method, cut)[wave - 1].nnz)

        chart = Chart("Ties filled in at each threshold", "Threshold", "Ties").span("x", 0, 1)
        chart.rule("y", self._n_ties(self._chances(wave, method).sum()), style.DARK, dashed=True)
        chart.curve(_THRESHOLDS, list(map(filled, _THRESHOLDS)), style.BLUE)
        return chart.dots(threshold, filled(threshold), [style.RED]).key(
            "expected", style.DARK, "dashes"
        )
