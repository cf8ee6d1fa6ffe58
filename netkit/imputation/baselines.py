"""The simpler imputers of §3, and two more that use other waves."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import svds
from scipy.special import expit, logit

from netkit.core.base.arrays import Floats
from netkit.core.stats.logistic import fit_logistic, thinned
from netkit.imputation.survey import Survey, Variable, known_mean

TieImputer = Callable[[Survey, int, np.random.Generator], Floats | float]

# Neither was tuned: the baselines are run with plain settings that suit a class or a school.
_RANK = 4
_MOST_COVARIATES = 10


def _reports(survey: Survey) -> Floats:
    return np.where(survey.possible, survey.ties, np.nan)


def _or_density(guess: Floats, survey: Survey, wave: int) -> Floats:
    return np.where(np.isnan(guess), survey.density(wave), guess)


def random(survey: Survey, wave: int, rng: np.random.Generator) -> float:
    """Every tie has the observed density."""
    return survey.density(wave)


def reconstruction(survey: Survey, wave: int, rng: np.random.Generator) -> Floats:
    """A tie equals the one in the other direction (Stork & Richards 1992)."""
    return _or_density(_reports(survey)[wave].T, survey, wave)


def carried_ties(survey: Survey, wave: int, rng: np.random.Generator) -> Floats:
    """A tie is as it was last reported; without an earlier report, as next reported."""
    return _or_density(_carried(_reports(survey))[wave], survey, wave)


def dyad_mean(survey: Survey, wave: int, rng: np.random.Generator) -> Floats:
    """A tie is the mean of every report on the pair, in either direction."""
    reports = _reports(survey)
    return known_mean(
        np.concatenate([reports, reports.transpose(0, 2, 1)]), 0, survey.density(wave)
    )


def preferential(survey: Survey, wave: int, rng: np.random.Generator) -> Floats | float:
    """Draw an observed outdegree, then that many targets in proportion to their indegree."""
    ties, n_samples = survey.ties[wave], 100
    answered = (~np.isnan(ties) & survey.possible[wave]).any(axis=1)
    if not answered.any():
        return survey.density(wave)
    outdegrees, indegrees = np.nansum(ties[answered], axis=1), np.nansum(ties, axis=0) + 1e-6
    scores = np.zeros(ties.shape)
    for row in np.flatnonzero(np.isnan(ties).any(axis=1)):
        keys = np.where(
            survey.possible[wave, row],
            rng.exponential(size=(n_samples, survey.n)) / indegrees,
            np.inf,
        )
        wanted = rng.choice(outdegrees, n_samples).astype(int).clip(0, survey.n - 1)
        scores[row] = (keys < np.sort(keys, axis=1)[np.arange(n_samples), wanted, None]).mean(
            axis=0
        )
    return scores


def _low_rank(matrix: Floats, shrink: float = 0) -> Floats:
    if len(matrix) <= 200 or not matrix.any():
        left, sizes, right = np.linalg.svd(matrix)
    else:
        left, sizes, right = svds(matrix, _RANK, v0=np.ones(len(matrix)))
    top = np.argsort(-sizes)[:_RANK]
    return (left[:, top] * (sizes[top] - shrink).clip(0)) @ right[top]


def _covariates(survey: Survey, wave: int) -> Floats:
    """Return the wave's standardised attributes, with the mean for a missing one."""
    columns = np.hstack(
        [np.empty((survey.n, 0)), *(variable.columns()[wave] for variable in survey.variables)]
    )
    centred = np.nan_to_num(columns - known_mean(columns, 0))[:, :_MOST_COVARIATES]
    return centred / np.where(centred.std(axis=0) > 0, centred.std(axis=0), 1)


def dot_product(survey: Survey, wave: int, rng: np.random.Generator) -> Floats:
    """p = xᵢ·xⱼ + ỹᵢ·ỹⱼ cut to [0, 1] (Marchette & Priebe 2008), by alternating least squares."""
    reports, covariates = _reports(survey)[wave], _covariates(survey, wave)
    target = known_mean(np.array([reports, reports.T]), 0)
    fitted, explained = np.full(target.shape, survey.density(wave)), 0.0
    for _ in range(15):
        filled = np.where(np.isnan(target), fitted, target)
        latent = _low_rank(filled - explained)
        moments = ((filled - latent) @ covariates * covariates).sum(axis=0)
        weights = np.linalg.lstsq((covariates.T @ covariates) ** 2, moments)[0].clip(0)
        explained = (covariates * weights) @ covariates.T
        fitted = (latent + explained).clip(0, 1)
    return fitted


def latent_factor(survey: Survey, wave: int, rng: np.random.Generator) -> Floats:
    """Log odds = β·(reverse tie, differences) + low rank (Hoff 2009), by penalised likelihood."""
    reports, covariates = _reports(survey)[wave], _covariates(survey, wave)
    reverse = _or_density(reports.T, survey, wave) * survey.directed
    observed = np.argwhere(~np.isnan(reports))
    kept, weights = thinned(reports[tuple(observed.T)], 50_000, rng)
    i, j = observed[kept].T
    rows = np.column_stack([np.ones(len(i)), reverse[i, j], np.abs(covariates[i] - covariates[j])])
    prior = np.append(logit(survey.density(wave)), np.zeros(rows.shape[1] - 1))
    beta = fit_logistic(
        rows, reports[i, j], weights, penalty=np.full(len(prior), 0.2), prior=prior
    ).mode
    linear = beta[0] + beta[1] * reverse
    for slope, column in zip(beta[2:], covariates.T, strict=True):
        linear = linear + slope * np.abs(column[:, None] - column)
    latent, noise = np.zeros(reports.shape), np.sqrt(survey.n * survey.density(wave))
    for _ in range(
        20
    ):  # proximal gradient steps; 4 is one over the logistic curve's steepest slope
        latent = _low_rank(latent + 4 * np.nan_to_num(reports - expit(linear + latent)), 4 * noise)
    return expit(linear + latent)


def average(variable: Variable) -> Floats:
    """A value is the wave's mean, or its commonest category."""
    return variable.from_columns(_wave_means(variable.columns()))


def own_mean(variable: Variable) -> Floats:
    """A value is the person's mean over the other waves."""
    columns = variable.columns()
    return variable.from_columns(known_mean(columns, 0, _wave_means(columns)))


def carried_values(variable: Variable) -> Floats:
    """A value is as last reported; without an earlier report, as next reported."""
    carried = _carried(variable.columns())
    return variable.from_columns(
        np.where(np.isnan(carried), _wave_means(variable.columns()), carried)
    )


def dynammo(variable: Variable) -> Floats:
    """Fit a linear dynamical system with people as its dimensions, by EM (Li et al. 2009)."""
    columns = variable.columns()
    start = np.where(np.isnan(columns), known_mean(columns, 0, _wave_means(columns)), columns)
    values, missing = (each.reshape(len(columns), -1) for each in (start, np.isnan(columns)))
    n_waves, size = len(values), min(2, max(1, len(values) - 1))
    left, sizes, right = np.linalg.svd(values, full_matrices=False)
    observe, move, state = right[:size].T, np.eye(size), left[0, :size] * sizes[:size]
    noise, floor = values.var() / 2 + 1e-12, 1e-6 * values.var() + 1e-12
    jitter = noise * values.shape[1] / 10
    for _ in range(20):
        # Kalman smoothing of so few waves is one small linear system.
        steps = np.eye(n_waves * size) - np.kron(np.eye(n_waves, k=-1), move)
        precision = steps.T @ steps / jitter + np.kron(np.eye(n_waves), observe.T @ observe) / noise
        pull = (values @ observe).ravel() / noise + steps[:size].T @ state / jitter
        covariance = np.linalg.inv(precision)
        means = (covariance @ pull).reshape(n_waves, size)
        second = (covariance + np.outer(means, means)).reshape(n_waves, size, n_waves, size)
        own = np.einsum("titj->tij", second)
        observe = values.T @ means @ np.linalg.pinv(own.sum(axis=0))
        if n_waves > 1:
            lagged = np.einsum("titj->ij", second[1:, :, :-1])
            move = lagged @ np.linalg.pinv(own[:-1].sum(axis=0))
            jitter = max(
                np.trace(own[1:].sum(axis=0) - move @ lagged.T) / (size * (n_waves - 1)), floor
            )
        fitted, state = means @ observe.T, means[0]
        noise = max((values * (values - fitted)).mean(), floor)
        values = np.where(missing, fitted, values)
    return variable.from_columns(values.reshape(columns.shape))


def _wave_means(columns: Floats) -> Floats:
    return np.broadcast_to(
        known_mean(columns, 1, known_mean(columns, (0, 1)))[:, None], columns.shape
    )


def _carried(series: Floats) -> Floats:
    filled = series.copy()
    for order in (filled, filled[::-1]):
        for wave in range(1, len(order)):
            order[wave] = np.where(np.isnan(order[wave]), order[wave - 1], order[wave])
    return filled


def tie_probabilities(imputer: TieImputer, survey: Survey, rng: np.random.Generator) -> Floats:
    """Apply an imputer to the unobserved ties of every wave."""
    filled = survey.ties.copy()
    for wave, unknown in enumerate(np.isnan(survey.ties)):
        if unknown.any():
            chances = np.broadcast_to(imputer(survey, wave, rng), unknown.shape)
            filled[wave][unknown] = (chances if survey.directed else (chances + chances.T) / 2)[
                unknown
            ]
    return filled


# Most baselines concern ties or attributes only; the other half is then the simplest one.
BASELINES: dict[str, tuple[TieImputer, Callable[[Variable], Floats]]] = {
    "reconstruction": (reconstruction, average),
    "preferential-attachment": (preferential, average),
    "dot-product": (dot_product, average),
    "latent-factor": (latent_factor, average),
    "random": (random, average),
    "average": (random, average),
    "dynammo": (random, dynammo),
    "locf": (carried_ties, carried_values),
    "dyad-mean": (dyad_mean, own_mean),
}
