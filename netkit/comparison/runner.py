"""Check that results can be compared, and whether ERGMs can be ranked by their likelihood."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from netkit.comparison.result import Comparison
from netkit.core.base.errors import DataError, as_list
from netkit.core.base.notes import gathered_notes
from netkit.core.base.text import count, listing
from netkit.core.data.ids import as_text
from netkit.core.results.result import Result
from netkit.ergm import ErgmFit


def compare(*results: Any, names: Iterable[str] | None = None) -> Comparison:
    """Set results of one kind side by side.

    ERGM fits make a regression table, with AIC and BIC if all are maximum likelihood fits to the
    same ties under the same constraints. Other results are compared through their `tests`.

    Parameters
    ----------
    *results
        Results of one kind; or one list of them, or one dict of them by name.
    names : list of str, optional
        A heading for each; by default they are numbered.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import netkit as nk
    >>> net = nk.datasets.load("karate")
    >>> plain, clubs = nk.fit_ergm(net, "edges"), nk.fit_ergm(net, "edges + nodematch('club')")
    >>> nk.compare(plain, clubs, names=["plain", "clubs"]).criteria["aic"].round(1).to_dict()
    {'plain': 454.4, 'clubs': 401.2}
    """
    given: Any = results[0] if len(results) == 1 else results
    if isinstance(given, Mapping):
        given, names = list(given.values()), list(given) if names is None else names
    listed = _of_one_kind(as_list(given))
    are_fits = isinstance(listed[0], ErgmFit)
    named = dict(zip(_names(names, len(listed), are_fits), listed, strict=True))
    notes = gathered_notes({name: result.notes for name, result in named.items()})
    criteria = None
    if are_fits and (reason := _why_incomparable(listed)):
        notes.insert(0, f"AIC and BIC are left out, because {reason}.")
    elif are_fits:
        columns = ["log_likelihood", "log_likelihood_error", "aic", "bic"]
        rows = [[getattr(fit, column) for column in columns] for fit in listed]
        criteria = pd.DataFrame(rows, pd.Index(named, name="model"), columns)
    return Comparison(
        results=named,
        criteria=criteria,
        seed=0,
        settings={"names": list(named)},
        notes=tuple(notes),
    )


def _of_one_kind(results: list[Any]) -> list[Any]:
    kinds = list(dict.fromkeys(type(result).__name__ for result in results))
    if not results or not all(isinstance(result, Result) for result in results):
        raise DataError(
            f"compare takes results, such as those of fit_ergm, not {listing(kinds) or 'nothing'}."
        )
    if len(kinds) > 1:
        raise DataError(f"compare takes results of one kind, and these are {listing(kinds)}.")
    if all(result.tests().empty for result in results):
        raise DataError(f"These results ({kinds[0]}) hold no test or estimate to compare.")
    return results


def _names(names: Any, n: int, are_fits: bool) -> list[str]:
    if names is None:
        return [f"{'Model' if are_fits else 'Result'} {number}" for number in range(1, n + 1)]
    names = [str(name) for name in as_list(names)]
    if len(names) != n or len(set(names)) != n:
        raise DataError(f"names must hold {count(n, 'different name')}, one for each result.")
    return names


def _why_incomparable(fits: list[ErgmFit]) -> str | None:
    if any(fit.method == "mple" for fit in fits):
        return "a pseudo-likelihood fit has no likelihood"
    if len({_observations(fit) for fit in fits}) > 1:
        return "the models were not all fitted to the same ties"
    if len({fit.constraints for fit in fits}) > 1:
        return "the models have different constraints"
    return None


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
