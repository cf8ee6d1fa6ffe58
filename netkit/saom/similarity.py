"""Whom people prefer, what they move towards, and how much similarity each of these produces."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from netkit.core.actors.terms import MEAN_OF_SENT, ONESELF, SENT
from netkit.core.base.arrays import Floats
from netkit.saom import outcomes
from netkit.saom.errors import FitError
from netkit.saom.estimation.sampling import Sampler
from netkit.saom.estimation.solver import approach
from netkit.saom.model.effects import INFLUENCE, SELECTION
from netkit.saom.model.model import Model
from netkit.saom.model.shapes import Level, Values
from netkit.saom.model.variables import Behaviour

# A simulated correlation varies by about 0.08 among 50 people, so its mean is good to 0.004.
_RUNS = 400


def selection_table(model: Model, params: pd.Series, behaviour: Behaviour) -> pd.DataFrame:
    """Sum the effects of the two ends' values on the log odds of a tie."""
    values, table = behaviour.scale, np.zeros((len(behaviour.scale),) * 2)
    for effect in model.effects:
        if isinstance(effect.shape, Values) and effect.shape.attribute is behaviour:
            table += params[effect.parameter] * effect.shape.worth(values[:, None], values[None])
    return _labelled(table, behaviour, "own value", "other's value")


def influence_table(model: Model, params: pd.Series, behaviour: Behaviour) -> pd.DataFrame:
    """Sum the appeal of each level to an average person whose friends all have one value."""
    parts = model.variables.parts
    senders = sum(len(np.unique(part.earlier[:, 0])) for part in parts)
    n_friends = sum(len(part.earlier) for part in parts) / max(1, senders)
    values, table = behaviour.scale, np.zeros((len(behaviour.scale),) * 2)
    for effect in model.effects:
        shape = effect.shape
        # An attribute's effect is 0 at its mean.
        if isinstance(shape, Level) and shape.behaviour is behaviour and shape.times is None:
            times = 1 if shape.over in (ONESELF, MEAN_OF_SENT) else n_friends
            others = values[:, None] if shape.over in (SENT, MEAN_OF_SENT) else behaviour.mean
            table += params[effect.parameter] * times * shape.worth(values[None], others)
    return _labelled(table, behaviour, "friends' value", "own value")


def _labelled(table: Floats, behaviour: Behaviour, rows: str, columns: str) -> pd.DataFrame:
    labels = [behaviour.label(v) if behaviour.labels else int(v) for v in behaviour.scale]
    return pd.DataFrame(table, pd.Index(labels, name=rows), pd.Index(labels, name=columns))


def explain_similarity(
    model: Model, theta: Floats, behaviour: Behaviour, sampler_of: Callable[[Model], Sampler]
) -> pd.DataFrame:
    """Split the correlation between friends' values, as Steglich, Snijders and Pearson (2010) do.

    Each mechanism is credited with what it adds, averaged over whether the other is at work.
    """
    measure = partial(outcomes.moments_of_ties, behaviour.number)
    names = [
        [effect.parameter for effect in model.effects_of(behaviour.name, role)]
        for role in (SELECTION, INFLUENCE)
    ]
    found: dict[tuple[str, ...], float] = {}
    table = np.zeros((2, 2))  # without and with selection × without and with influence
    for selects, sways in product((0, 1), repeat=2):
        off = (*([] if selects else names[0]), *([] if sways else names[1]))
        if off not in found:
            sampler, refitted = _without(model, theta, off, sampler_of)
            sums = outcomes.simulated_counts(sampler, refitted, _RUNS, measure)
            found[off] = float(_correlations(sums).mean())
        table[selects, sways] = found[off]
    observed = _correlations(outcomes.observed_counts(model.tasks, measure))[0]
    parts = {
        "carried over, or other effects": table[0, 0],
        SELECTION: np.diff(table, axis=0).mean(),
        INFLUENCE: np.diff(table, axis=1).mean(),
        "unexplained": observed - table[1, 1],
    }
    frame = pd.DataFrame({"correlation": parts}).rename_axis("source")
    return frame.assign(share=frame["correlation"].drop("unexplained") / table[1, 1])


def _without(
    model: Model, theta: Floats, off: tuple[str, ...], sampler_of: Callable[[Model], Sampler]
) -> tuple[Sampler, Floats]:
    """Refit with some effects at 0, so that the numbers of ties and changes stay as observed."""
    if not off:
        return sampler_of(model), theta
    reduced = model.holding(dict.fromkeys(off, 0.0))
    sampler, start = sampler_of(reduced), np.where(np.isnan(reduced.held), theta, reduced.held)
    try:
        return sampler, approach(sampler, start)
    except FitError as error:
        raise FitError(
            f"The similarity cannot be split, because that takes a fit without {' or '.join(off)}, "
            f"which failed. {error}",
            error.cause,
            error.parameters,
        ) from None


def _correlations(sums: Floats) -> Floats:
    """Turn rows from `outcomes.moments_of_ties` into correlations; 0 where nothing varies."""
    sums = sums.reshape(-1, 3, 3)
    centred = sums[:, 1:, 1:] * sums[:, :1, :1] - sums[:, 1:, :1] * sums[:, :1, 1:]
    return centred[:, 0, 1] / np.sqrt(centred[:, 0, 0] * centred[:, 1, 1]).clip(1e-12)
