"""From gains and replicates to the result's tables."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.stats.resampling import monte_carlo_pvalue, qvalues
from netkit.randomization.variables import Variables

if TYPE_CHECKING:
    from netkit.randomization.la_fond_neville.nulls import Gains

EFFECTS = ("homophily", "influence")
KEYS = ["attribute", "wave", "effect"]
TESTS = ["gain", "excess", "pvalue", "qvalue", "z", "changes"]
SIZES = ["estimate", "low", "high", "odds_ratio"]
ERRORS = ["pvalue_robust", "reliability"]
GROUPS = ["groups", "pvalue_these_groups", "tau", "i_squared", "pvalue_heterogeneity"]
BY_GROUP = ["attribute", "effect", "group", "people", "estimate", "low", "high", "weight"]
_OTHERS = ["least_pvalue", "moved", "fallbacks", "robust_agrees", "generalises", "at_risk_only"]
COLUMNS = [*KEYS, *TESTS, *SIZES, *ERRORS, *GROUPS, *_OTHERS]


class Test(NamedTuple):
    """One row of a table, its replicates, and each group's estimate by the group's number."""

    row: dict[str, Any]
    null: Floats
    by_group: pd.DataFrame | None = None


class Tests(NamedTuple):
    """A table, and its replicates in a column per row."""

    table: pd.DataFrame
    null: Floats

    @classmethod
    def of(cls, keys: Iterable[tuple[Any, ...]], tests: list[Test]) -> "Tests":
        """Tabulate, with q-values over the tests that could be run."""
        rows = [
            dict(zip(KEYS, key, strict=True)) | t.row for key, t in zip(keys, tests, strict=True)
        ]
        table = pd.DataFrame(rows, columns=COLUMNS)
        table["qvalue"] = qvalues(table["pvalue"])
        return cls(table, np.column_stack([test.null for test in tests]))


# By attribute, then by wave and effect; the wave None stands for all steps together.
Outcomes = Mapping[Any, Mapping[tuple[int | None, str], Test]]


def tabulate(order: list[Any], outcomes: Outcomes) -> tuple[Tests, Tests]:
    """Return the tests of each step, and those over all steps."""
    tables = []
    for is_overall in (False, True):
        keys = [
            (name, wave, effect)
            for name in order
            for wave, effect in outcomes[name]
            if (wave is None) == is_overall
        ]
        tables.append(Tests.of(keys, [outcomes[key[0]][key[1:]] for key in keys]))
    return tables[0], tables[1]


def tabulate_groups(order: list[Any], outcomes: Outcomes, labels: pd.Index) -> pd.DataFrame:
    """Stack the groups' estimates over all steps; `labels` names the groups by their numbers."""
    parts = [
        table.assign(attribute=[name] * len(table), effect=effect, group=labels[table.index])
        for name in order
        for effect in EFFECTS
        if (table := outcomes[name][None, effect].by_group) is not None and len(table)
    ]
    return (
        pd.concat(parts, ignore_index=True)[BY_GROUP] if parts else pd.DataFrame(columns=BY_GROUP)
    )


def compare(observed: Floats, null: Floats) -> dict[str, Floats]:
    """Compare each value with its column of replicates; a tail's p-value is doubled."""

    def two_sided(values: Floats) -> Floats:
        tails = np.minimum(monte_carlo_pvalue(values, null), monte_carlo_pvalue(-values, -null))
        return np.where(np.isnan(values), np.nan, np.minimum(1, 2 * tails))

    pvalues, spread = two_sided(observed), null.std(axis=0)
    varies = spread > 1e-9 * np.abs(null).max(axis=0)
    excess = observed - null.mean(axis=0)
    excess = np.where(np.abs(excess) <= 1e-9 * np.abs(observed), 0, excess)
    extremes = np.minimum(two_sided(null.min(axis=0)), two_sided(null.max(axis=0)))
    return {
        "excess": excess,
        "pvalue": pvalues,
        "z": np.where(varies, excess / np.where(varies, spread, 1), 0 * observed),
        # The best that any outcome could do; the extreme replicate itself is not counted.
        "least_pvalue": np.minimum(
            pvalues, np.maximum(2 / (len(null) + 1), extremes - 4 / (len(null) + 1))
        ),
    }


def outcomes_of_gains(variables: Variables, gains: "dict[tuple[int, str], Gains]") -> Outcomes:
    """Test each step's gains against their replicates, and their sums against the sums."""
    outcomes: dict[Any, dict[tuple[int | None, str], Test]] = {n: {} for n in variables.names}
    parts: dict[tuple[int | None, str], list[Gains]] = {key: [gains[key]] for key in gains}
    for effect in EFFECTS:
        parts[None, effect] = [found for key, found in gains.items() if key[1] == effect]
    for key, steps in parts.items():
        observed, null = _summed([s.observed for s in steps]), _summed([s.null for s in steps])
        columns = {"gain": observed, "changes": np.sum([s.n_changes for s in steps], axis=0)}
        columns |= compare(observed, null)
        tallies, shares = steps[0].tallies, {}
        if key[0] is not None and tallies is not None and tallies[0]:
            shares = {"moved": tallies[1] / tallies[0], "fallbacks": tallies[2] / tallies[0]}
        for column, name in enumerate(variables.names):
            row = {label: values[column] for label, values in columns.items()}
            outcomes[name][key] = Test(row | shares, null[:, column])
    return outcomes


def _summed(parts: list[Floats]) -> Floats:
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
