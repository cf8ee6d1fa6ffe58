"""What a regression table needs to know of each kind of fitted model."""

from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.text import series
from netkit.core.data.ids import as_text
from netkit.ergm import ErgmFit
from netkit.saom import SaomFit


@dataclass(frozen=True)
class Fits(ABC):
    """Fits of one kind, by name. Each has the Series `params` and `bse`, and its `tests`."""

    fits: Mapping[str, Any]

    def terms(self) -> pd.Index:
        """List the table's rows in order."""
        return pd.Index([name for fit in self.fits.values() for name in fit.params.index]).unique()

    def labels(self) -> dict[str, str]:
        """Give the terms that readers know under another name."""
        return {}

    @abstractmethod
    def footing(self) -> dict[str, list[str]]:
        """Return the rows under the terms, with a cell for each fit."""

    @abstractmethod
    def unit(self) -> str:
        """Say what the estimates are, to open the table's note."""

    @abstractmethod
    def remarks(self) -> list[str]:
        """Give any further sentences of that note."""

    @abstractmethod
    def why_no_criteria(self) -> str | None:
        """Say why the fits cannot be ranked by their likelihood, or None if they can."""


class ErgmFits(Fits):
    """Exponential random graph models."""

    def labels(self) -> dict[str, str]:
        return dict(ChainMap(*(fit._labels for fit in self.fits.values())))

    def footing(self) -> dict[str, list[str]]:
        models = [fit._model for fit in self.fits.values()]
        return {
            "Nodes": [f"{model.n:,}" for model in models],
            "Ties": [f"{len(model.ties):,}" for model in models],
        }

    def unit(self) -> str:
        return "Log odds"

    def remarks(self) -> list[str]:
        if rough := [name for name, fit in self.fits.items() if fit.method == "mple"]:
            return [f"Standard errors by pseudo-likelihood, in {series(rough)}, are unreliable."]
        return []

    def why_no_criteria(self) -> str | None:
        fits = self.fits.values()
        if any(fit.method == "mple" for fit in fits):
            return "a pseudo-likelihood fit has no likelihood"
        if len({_observations(fit) for fit in fits}) > 1:
            return "the models were not all fitted to the same ties"
        if len({fit.constraints for fit in fits}) > 1:
            return "the models have different constraints"
        return None


class SaomFits(Fits):
    """Stochastic actor-oriented models."""

    def terms(self) -> pd.Index:
        """Keep the rows of the ties together, and those of each behaviour, with the rates first."""
        table = pd.concat(fit.to_frame()[["variable", "period"]] for fit in self.fits.values())
        table = table[~table.index.duplicated()]
        order = np.lexsort([table["period"].fillna(np.inf), pd.factorize(table["variable"])[0]])
        return table.index[order]

    def footing(self) -> dict[str, list[str]]:
        models = [fit._model for fit in self.fits.values()]
        n_groups = [model.variables.n_groups for model in models]
        return {
            "People": [f"{model.panel.n_nodes:,}" for model in models],
            **({"Groups": [f"{n:,}" for n in n_groups]} if max(n_groups) > 1 else {}),
            "Waves": [f"{model.panel.n_waves:,}" for model in models],
            "Convergence ratio": [f"{fit.convergence:.2f}" for fit in self.fits.values()],
        }

    def unit(self) -> str:
        return "Rates in turns per person, and effects in log odds"

    def remarks(self) -> list[str]:
        held = pd.concat(fit.to_frame()["pvalue"][fit.bse.isna()] for fit in self.fits.values())
        remarks = ["Rates are not tested."]
        if len(held):
            tested = ", and any stars are from a score test" if held.notna().any() else ""
            remarks.append(f"A parameter without a standard error was held at its value{tested}.")
        return remarks

    def why_no_criteria(self) -> str:
        return "the method of moments gives no likelihood; score_test tests further effects"


_KINDS: dict[type, type[Fits]] = {ErgmFit: ErgmFits, SaomFit: SaomFits}


def are_fits(results: Iterable[Any]) -> bool:
    """Say whether results make a regression table."""
    return all(isinstance(result, tuple(_KINDS)) for result in results)


def as_fits(results: Mapping[str, Any]) -> Fits | None:
    """Return results of one kind as fits, or None if they make no regression table."""
    first = next(iter(results.values()))
    return next((fits(results) for kind, fits in _KINDS.items() if isinstance(first, kind)), None)


def _observations(fit: ErgmFit) -> tuple[Any, ...]:
    """Identify what a likelihood is of, in whatever order the nodes stand."""
    model = fit._model
    ids = as_text(fit._specification.ids)
    order = ids.argsort()
    ranks = np.argsort(order)
    pairs = (ranks[listed] for listed in (model.ties, model.unobserved, model.impossible))
    keys = (model.keys(each if model.directed else np.sort(each)) for each in pairs)
    groups = pd.factorize(model.groups[order])[0]
    return (
        model.directed,
        tuple(ids[order]),
        groups.tobytes(),
        *(np.sort(k).tobytes() for k in keys),
    )
