"""The tests written plainly, on dense arrays. The benchmark times these too."""

import numpy as np


def chi2(ties, similarity, valid=None):
    """Signed χ² of the 2 × 2 table of ordered pairs."""
    valid = ~np.eye(len(ties), dtype=bool) if valid is None else valid
    tied, alike = ties[valid].astype(bool), similarity[valid].astype(bool)
    a, b, c, d = (float((t & s).sum()) for t in (tied, ~tied) for s in (alike, ~alike))
    return table_chi2(a, b, c, d)


def table_chi2(a, b, c, d):
    margins = (a + b) * (c + d) * (a + c) * (b + d)
    signed = (a * d - b * c) * np.abs(a * d - b * c) * (a + b + c + d)
    return np.where(margins > 0, signed / np.maximum(margins, 1), 0)


def flags_chi2(ties, flags):
    """χ² of "both have it" for each column of `flags`, over ordered pairs."""
    n, holders = len(ties), flags.sum(axis=0).astype(float)
    senders, receivers = np.nonzero(ties)
    a = (flags[senders] & flags[receivers]).sum(axis=0)
    b, c = len(senders) - a, holders * (holders - 1) - a
    return table_chi2(a, b, c, n * (n - 1) - a - b - c)


def greedy(changes, allowed, rng):
    """Table 3 or 4 for one kind of directed change."""
    left, picked = changes.sum(axis=0), np.zeros_like(changes)
    needed = changes.sum(axis=1)
    for chooser in np.argsort(allowed @ left - needed, kind="stable"):
        for _ in range(needed[chooser]):
            weights = left * (allowed[chooser] & ~picked[chooser])
            if not weights.any():
                weights = changes[chooser] & ~picked[chooser]
            target = rng.choice(len(weights), p=weights / weights.sum())
            picked[chooser, target], left[target] = True, max(0, left[target] - 1)
    return picked


def randomized(earlier, later, rng, *, ties):
    may_add = ~earlier & ~np.eye(len(earlier), dtype=bool) if ties else ~earlier
    added = greedy(later & ~earlier, may_add, rng)
    return (earlier | added) & ~greedy(earlier & ~later, earlier, rng)


def exposure_null(ties, earlier, later, n_resamples, rng):
    """Return the observed gain and its replicates."""
    has_friends = ties.any(axis=1)
    exposure = (ties @ earlier)[has_friends] / ties.sum(axis=1)[has_friends]
    earlier, later = earlier[has_friends], later[has_friends]
    null = []
    for _ in range(n_resamples):
        shuffled = later.copy()
        for value in np.unique(earlier):
            shuffled[earlier == value] = rng.permutation(later[earlier == value])
        null.append((shuffled - earlier) @ exposure)
    return (later - earlier) @ exposure, np.array(null)


def path_counts(ties, ego, alter):
    """Count what joins a pair with its own ties taken away, by matrix powers."""
    rest = ties.astype(int)
    rest[ego, alter] = rest[alter, ego] = 0
    linked = rest | rest.T
    products = [rest @ rest, rest @ rest.T, rest.T @ rest, rest.T @ rest.T, linked @ linked]
    return [ties[alter, ego], *(each[ego, alter] for each in (*products, products[-1] @ linked))]


def influence_null(ties, earlier, later, covariates, n_resamples, rng):
    """The adjusted statistic's replicates less its observed value; values are person × column."""
    has_friends = ties.any(axis=1)
    mean = ties / np.maximum(1, ties.sum(axis=1, keepdims=True))
    cells = np.unique(np.column_stack([earlier, has_friends]), axis=0, return_inverse=True)[1]
    design = np.column_stack([cells.reshape(-1, 1) == np.unique(cells), covariates])
    residual = np.eye(len(ties)) - design @ np.linalg.pinv(design)
    change = later - earlier
    observed = residual @ change

    def statistic(noise):
        noise = noise * np.linalg.norm(observed) / np.linalg.norm(noise)
        return np.vdot(noise, mean @ (earlier + (change - observed + noise) / 2))

    null = []
    for _ in range(n_resamples):
        shuffled = change.copy()
        for cell in np.unique(cells):
            shuffled[cells.ravel() == cell] = rng.permutation(change[cells.ravel() == cell])
        null.append(statistic(residual @ shuffled))
    return np.array(null) - statistic(observed)
