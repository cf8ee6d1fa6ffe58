"""Logistic regression on change statistics: the likelihood if ties are independent."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logit

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.errors import DataError
from netkit.core.base.text import listing
from netkit.core.stats.logistic import Cases, fit_logistic_in_batches, logistic_likelihood
from netkit.ergm.errors import FitError
from netkit.ergm.mcmc.sampling import new_chain
from netkit.ergm.model.model import HUGE, Model, pairs_within, row_codes

_MOST_CACHED_CELLS = 12_000_000


class Regression(NamedTuple):
    """The maximum of the log likelihood, and the information there."""

    theta: Floats
    log_likelihood: float
    information: Floats


class DesignMatrix:
    """The observed pairs' change statistics, with like pairs counted together.

    Pairs that an infinite offset or a bound leaves no choice are not among them. If the rest are
    too many to keep, they are computed again in chunks at each pass.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._chain = new_chain(model, np.random.default_rng(0))
        self.observed = self._chain.current
        p = len(model.statistics)
        self.gram, self.totals, self.largest = np.zeros((p, p)), np.zeros(p), np.zeros(p)
        # Whether some other observed network has less of a statistic, or more.
        self.can_fall, self.can_rise = np.zeros(p, bool), np.zeros(p, bool)
        self._kept: list[Cases] = []
        cells = 0
        for cases in self._computed():
            rows, has_tie, has_gap = cases.rows, cases.outcomes > 0, cases.outcomes < 1
            self.gram += (rows.T * cases.weights) @ rows
            self.totals += cases.weights @ rows
            self.largest = np.maximum(self.largest, np.abs(rows).max(axis=0, initial=0))
            self.can_fall |= (rows[has_tie] > 0).any(axis=0) | (rows[has_gap] < 0).any(axis=0)
            self.can_rise |= (rows[has_tie] < 0).any(axis=0) | (rows[has_gap] > 0).any(axis=0)
            cells += rows.size
            self._kept = [*self._kept, cases] if cells <= _MOST_CACHED_CELLS else []

    def log_likelihood(self, theta: Floats) -> float:
        """Evaluate the regression."""
        return sum(logistic_likelihood(cases, theta)[0] for cases in self._batches())

    def fit(self, columns: Mask) -> Regression:
        """Maximise over some statistics, with the others' parameters at 0."""
        model, theta = self.model, np.zeros(len(columns))
        if not columns.any():
            return Regression(theta, self.log_likelihood(theta), np.empty((0, 0)))
        names, scale = np.array(model.names)[columns], self.largest[columns]
        if stuck := collinear(self.gram[np.ix_(columns, columns)], names.tolist()):
            raise infinite_estimate(stuck, "no single tie moves it apart from the other terms")

        def batches() -> Iterator[Cases]:
            return (
                cases._replace(rows=cases.rows[:, columns] / scale) for cases in self._batches()
            )

        kept = list(batches()) if self._kept else None
        start = (names == "edges") * logit((len(model.ties) + 0.5) / (model.n_observed + 1))
        source = (lambda: kept) if kept else batches
        newton = partial(fit_logistic_in_batches, source, penalty=np.full(len(scale), 1e-14))
        found = newton(start=start)
        # Towards an infinite estimate the gain vanishes, but the log odds keep moving.
        step = found.next_step
        if max(np.abs(cases.rows @ step).max(initial=0) for cases in source()) >= 0.1:
            running = names[np.abs(step) > 0.1 * np.abs(step).max()].tolist()
            raise infinite_estimate(running, "the network is as extreme in this as it can be")
        found = newton(start=found.mode + step)  # one more step makes it exact to rounding
        theta[columns] = found.mode / scale
        return Regression(theta, found.log_posterior, found.precision * np.outer(scale, scale))

    def _batches(self) -> Iterable[Cases]:
        return self._kept or self._computed()

    def _computed(self) -> Iterator[Cases]:
        """Go through pairs of classes of like nodes; if ties depend, each node is a class."""
        model = self.model
        kinds = model.profiles if model.is_independent else np.arange(model.n)
        _, examples, classes, sizes = np.unique(
            model.groups * model.n + kinds, return_index=True, return_inverse=True,
            return_counts=True,
        )  # fmt: skip

        def tallied(pairs: Ints) -> tuple[Ints, Ints]:
            ends = classes[pairs] if model.directed else np.sort(classes[pairs], axis=1)
            return np.unique(model.keys(ends), return_counts=True)

        ties, gaps = tallied(model.ties), tallied(np.vstack([model.unobserved, model.impossible]))
        sent, received = model.degrees(model.ties)
        most_sent, most_received = model.constraints.bounds(model.n)
        for chunk in pairs_within(model.groups[examples], model.directed):
            (a, b), keys = chunk.T, model.keys(chunk)
            n_pairs = sizes[a] * (sizes[b] - (a == b)) / (1 + (a == b) * (not model.directed))
            n_pairs, n_ties = n_pairs - _looked_up(keys, *gaps), _looked_up(keys, *ties)
            if model.constraints:
                is_full = (sent[examples[a]] >= most_sent) | (
                    received[examples[b]] >= most_received
                )
                n_pairs[is_full & (n_ties == 0)] = 0
            chunk, n_pairs, n_ties = chunk[n_pairs > 0], n_pairs[n_pairs > 0], n_ties[n_pairs > 0]
            rows, offset, _ = self._chain.changes(examples[chunk])
            is_free = np.abs(offset) < np.sqrt(HUGE)
            if (n_ties != n_pairs * (offset > 0))[~is_free].any():
                raise DataError(
                    "The observed network is impossible under an infinite offset: it has a tie "
                    "that the offset forbids, or lacks one that it demands. Change offset_coef."
                )
            if not is_free.all():
                rows, offset, n_pairs, n_ties = (
                    x[is_free] for x in (rows, offset, n_pairs, n_ties)
                )
            yield _merged(rows, offset, n_pairs, n_ties)


def _looked_up(keys: Ints, tallied: Ints, counts: Ints) -> Floats:
    """Give each of some sorted keys its count; every tallied key in their range is among them."""
    inside = slice(*np.searchsorted(tallied, [keys[0], keys[-1] + 1]))
    found = np.zeros(len(keys))
    found[np.searchsorted(keys, tallied[inside])] = counts[inside]
    return found


def _merged(rows: Floats, offset: Floats, n_pairs: Floats, n_ties: Floats) -> Cases:
    """Count equal rows together."""
    # A random projection tells rows apart in one pass. Should two ever collide, go by columns.
    weights = np.random.default_rng(0).uniform(1, 2, rows.shape[1])
    codes = pd.factorize(rows @ weights + offset)[0]
    examples = _examples(codes)
    if not (
        np.array_equal(rows[examples][codes], rows) and (offset[examples][codes] == offset).all()
    ):
        codes = row_codes([*rows.T, offset])
        examples = _examples(codes)
    pairs, ties = (np.bincount(codes, each).astype(float) for each in (n_pairs, n_ties))
    return Cases(rows[examples], ties / pairs, pairs, offset[examples])


def _examples(codes: Ints) -> Ints:
    places = np.zeros(codes.max(initial=-1) + 1, np.int64)
    places[codes] = np.arange(len(codes))
    return places


def collinear(gram: Floats, names: list[str]) -> list[str]:
    """Name the statistics of one linear dependence, if there is any."""
    sizes = np.sqrt(gram.diagonal())
    if not sizes.all():
        return [names[int(np.argmin(sizes))]]
    values, vectors = np.linalg.eigh(gram / np.outer(sizes, sizes))
    if values[0] > 1e-13 * values[-1]:
        return []
    return [names[s] for s in np.flatnonzero(np.abs(vectors[:, 0]) > 1e-4)]


def infinite_estimate(names: list[str], reason: str) -> FitError:
    """Build the error for statistics at the edge of what is possible."""
    return FitError(
        f"The estimate for {listing(names)} is infinite, because {reason}. Merge rare categories "
        "or take another as the base; leaving the term out gives another model.",
        "infinite",
        names,
    )
