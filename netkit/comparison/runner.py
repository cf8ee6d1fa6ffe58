"""Check that results can be compared, and whether fits can be ranked by their likelihood."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from netkit.comparison.regression import are_fits, as_fits
from netkit.comparison.result import Comparison
from netkit.core.base.errors import DataError, as_list
from netkit.core.base.notes import gathered_notes
from netkit.core.base.text import count, listing
from netkit.core.results.result import Result


def compare(*results: Any, names: Iterable[str] | None = None) -> Comparison:
    """Set results of one kind side by side.

    Fits from `fit_ergm` or `fit_saom` make a regression table. That of ERGMs has AIC and BIC if all
    are maximum likelihood fits to the same ties under the same constraints. Other results are
    compared through their `tests`.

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
    named = dict(zip(_names(names, len(listed), are_fits(listed)), listed, strict=True))
    notes = gathered_notes({name: result.notes for name, result in named.items()})
    fits, criteria = as_fits(named), None
    if fits and (reason := fits.why_no_criteria()):
        notes.insert(0, f"AIC and BIC are left out, because {reason}.")
    elif fits:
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
    if not are_fits(results) and all(result.tests().empty for result in results):
        raise DataError(f"These results ({kinds[0]}) hold no test or estimate to compare.")
    return results


def _names(names: Any, n: int, are_models: bool) -> list[str]:
    if names is None:
        return [f"{'Model' if are_models else 'Result'} {number}" for number in range(1, n + 1)]
    names = [str(name) for name in as_list(names)]
    if len(names) != n or len(set(names)) != n:
        raise DataError(f"names must hold {count(n, 'different name')}, one for each result.")
    return names
