"""A fit's findings and a node's peculiarities in plain words."""

import math
import re
from collections.abc import Collection

import pandas as pd

from netkit.core.base.text import listing, series

_PLURAL = re.compile(r"s\b")


def ratio(value: float) -> str:
    """Write an odds ratio with two significant digits, or as many as tell it from 1."""
    if value >= 10 or value in (0, 1):
        return f"{value:,.0f}" if value < 1e6 else f"{value:.1e}"
    decimals = 1 if value >= 1.2 else 1 - math.floor(math.log10(value) if value < 0.9 else -0.5)
    return f"{value:.{max(decimals, min(6, -math.floor(math.log10(abs(value - 1)))))}f}"


def nodes(ids: Collection[object], *, most: int = 5) -> str:
    """Write "node '3'" or "nodes '3' and '7'"."""
    return f"{'node' if len(ids) == 1 else 'nodes'} {listing(ids, most=most)}"


def effects(rows: pd.DataFrame, alpha: float) -> str:
    """Word rows of odds ratios; a `bound` says that the ratio is the nearest to 1 it can be."""
    clauses = []
    for number, row in enumerate(rows.itertuples()):
        bound = ("at least " if row.odds_ratio > 1 else "at most ") if row.bound else ""
        size, interval = f"{bound}{ratio(row.odds_ratio)}", f"{ratio(row.low)} to {ratio(row.high)}"
        if number:
            clauses.append(f"{row.meaning} {size} times ({interval})")
        else:
            level = f"{100 * (1 - alpha):g}% interval"
            clauses.append(
                f"{row.meaning} have {size} times the odds of a tie ({level} {interval})"
            )
    return "; ".join(clauses)


def peculiarities(table: pd.DataFrame) -> str:
    """Say in what a node is furthest from the model, and its ties unless they are as expected."""
    furthest = table["sds"].abs().drop("edges", errors="ignore").nlargest(1).index
    is_off = (table["observed"] - table["expected"]).abs() >= 1
    ties = table.index[(table.index == "edges") & (is_off | furthest.empty)]
    rows = table.loc[[*ties, *furthest]]
    return series(
        f"{counted(row.observed, row.counts)} ({amount(row.expected)} expected)"
        for row in rows.itertuples()
    )


def counted(value: float, things: str) -> str:
    """Write "1 tie" or "2.5 ties"."""
    number = amount(value)
    return f"{number} {_PLURAL.sub('', things, 1) if number == '1' else things}"


def significant(value: float) -> str:
    """Write a value in unknown units with at least two significant digits."""
    return amount(value) if abs(value) >= 1 else f"{value:.2g}"


def amount(value: float) -> str:
    """Write a count, or an expected count, with one decimal at most."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 1) + 0.0:g}"
