"""The summary of the homophily and influence tests, and the notes on what could not be tested."""

import numpy as np
import pandas as pd

from netkit.core.base.text import count, format_number, listing, series, stated_pvalue

_MOST_NAMED = 3
_PHRASES = {
    ("homophily", 1): "ties changed towards similar people (homophily) in",
    ("homophily", -1): "ties changed towards dissimilar people (heterophily) in",
    ("influence", 1): "people became more like their friends (influence) in",
    ("influence", -1): "people became less like their friends (negative influence) in",
    ("doubtful", 1): "people became more like their friends (influence or measurement error) in",
}
_NOUNS = {
    ("homophily", 1): "homophily",
    ("homophily", -1): "heterophily",
    ("influence", 1): "influence",
    ("influence", -1): "negative influence",
    ("doubtful", 1): "influence or measurement error",
}
_UNDETECTED = "Weak effects can go undetected; power_study shows how weak."
_ADJUSTED = (
    "Neither test excludes a cause that was not measured, such as an event that friends shared."
)
_UNADJUSTED = (
    "Neither test excludes a common cause, such as a shared class or friends of friends, and "
    "measurement error can pass for influence."
)


def headline(rows: pd.DataFrame, when: str, *, alpha: float, adjusted: bool) -> str:
    """Count the attributes that show each effect, and give the size in the clearest."""
    tested = rows.dropna(subset="pvalue").sort_values(["qvalue", "pvalue"], kind="stable")
    found = []
    for key, chosen in _by_kind(tested[tested["qvalue"] <= alpha], alpha, adjusted).items():
        first = chosen.iloc[0]
        size = _size(first, interval=False) or stated_pvalue(first["qvalue"], "q")
        several = f"{len(chosen)} attributes, most clearly " if len(chosen) > 1 else ""
        found.append(
            f"{_NOUNS[key].capitalize()} in {several}{str(first['attribute'])!r} ({size})."
        )
    if found:
        return " ".join([f"Tested {count(tested['attribute'].nunique(), 'attribute')}.", *found])
    whole = summary(rows, when, alpha=alpha, column="qvalue", adjusted=adjusted)
    return whole.removesuffix(f" {_UNDETECTED}")


def summary(rows: pd.DataFrame, when: str, *, alpha: float, column: str, adjusted: bool) -> str:
    """Word a table of tests that also has a `unit`; its `column` is compared with `alpha`."""
    if not (rows["least_pvalue"] <= alpha).any():
        return (
            f"{when}, too little changed, or too few replicates were drawn, for any test to "
            f"reach the {alpha:g} level. This says nothing about homophily or influence."
        )
    rows = rows.dropna(subset="pvalue").sort_values([column, "pvalue"], kind="stable")
    tested, hits = count(rows["attribute"].nunique(), "attribute"), rows[rows[column] <= alpha]
    kinds = _by_kind(hits, alpha, adjusted)
    found = [f"{_PHRASES[key]} {_named(chosen, column)}" for key, chosen in kinds.items()]
    leads = _leads(rows[(rows["pvalue"] <= alpha) & (rows[column] > alpha)], len(rows))
    if not found:
        opening = (
            f"{when}, there is no clear evidence of homophily or influence in the {tested} tested."
        )
        return " ".join([opening, *leads, _UNDETECTED])
    return " ".join(
        [
            f"{when}, of {tested} tested, {'; '.join(found)}.",
            *_doubts(kinds.get(("doubtful", 1), hits[:0])),
            *leads,
            _ADJUSTED if adjusted else _UNADJUSTED,
        ]
    )


def _by_kind(
    hits: pd.DataFrame, alpha: float, adjusted: bool
) -> dict[tuple[str, int], pd.DataFrame]:
    """Sort what was found by effect and sign; influence is doubtful unless it survives error."""
    is_doubtful = (hits["effect"] == "influence") & (hits["excess"] > 0) & adjusted
    is_doubtful &= ~((hits["pvalue_robust"] <= alpha) & hits["robust_agrees"].eq(True))
    kinds = hits["effect"].mask(is_doubtful, "doubtful")
    return {
        (kind, sign): chosen
        for kind, sign in _PHRASES
        if len(chosen := hits[(kinds == kind) & (np.sign(hits["excess"]) == sign)])
    }


def _named(rows: pd.DataFrame, column: str) -> str:
    """List attributes, the first with its size; the tables have the others'."""
    named = [
        f"{str(row['attribute'])!r} ({'' if place else _size(row)}{column[0]} = "
        f"{format_number(row[column])})"
        for place, (_, row) in enumerate(rows.head(_MOST_NAMED).iterrows())
    ]
    if len(rows) > _MOST_NAMED:
        named.append(f"{len(rows) - _MOST_NAMED} more")
    return series(named)


def in_natural_units(rows: pd.DataFrame) -> pd.DataFrame:
    """Give homophily as an odds ratio per `unit`, as the sentences do, and name each measure."""
    sizes, is_odds = rows[["estimate", "low", "high"]], rows["effect"] == "homophily"
    odds = np.exp(sizes.mul(rows["unit"].replace(0, 1), axis=0).clip(upper=700))
    measures = [
        f"odds {_closer(unit)}" if effect == "homophily" else "change per point"
        for effect, unit in zip(rows["effect"], rows["unit"], strict=True)
    ]
    return rows.assign(**sizes.mask(is_odds, odds, axis=0), measure=measures)


def _closer(unit: float) -> str:
    if not unit:
        return "if the same"
    return f"per {'point' if unit == 1 else f'{unit:g} points'} closer"


def _size(row: pd.Series, *, interval: bool = True) -> str:
    """Give an estimate and its interval in words, and the separator that follows."""
    if np.isnan(row["estimate"]):
        return ""
    numbers, unit = row[["estimate", "low", "high"]].to_numpy(float), row["unit"]
    if row["effect"] == "homophily":
        value, low, high = (f"{each:.2f}" for each in np.exp(numbers * (unit or 1)))
        size = f"odds of a tie × {value} {_closer(unit)}"
    else:
        value, low, high = (f"{each:.2f}" for each in numbers)
        size = (
            f"{value} points per point in the friends' mean"
            if unit
            else f"{value} points of probability per point in the friends' share"
        )
    return f"{size}, 95% interval {low} to {high}, " if interval else size


def _doubts(rows: pd.DataFrame) -> list[str]:
    sentences = []
    for _, row in rows.head(1).iterrows():
        name, parts = repr(str(row["attribute"])), []
        if not np.isnan(row["pvalue_robust"]):
            way = "" if row["robust_agrees"] else ", in the other direction"
            parts.append(f"allowing for error gives {stated_pvalue(row['pvalue_robust'])}{way}")
        if row["reliability"] > 0:
            parts.append(f"a reliability of {row['reliability']:.2f} or less would explain it all")
        elif row["reliability"] == 0:
            parts.append("error alone is unlikely to explain all of it")
        sentences += [f"For {name}, {', and '.join(parts)}."] if parts else []
    return sentences


def _leads(rows: pd.DataFrame, n_tests: int) -> list[str]:
    """Mention what has a small p-value but not a small q-value, if that is little."""
    if not 0 < len(rows) <= 3:
        return []
    named = series(
        f"{_NOUNS[row['effect'], 1 if row['excess'] > 0 else -1]} in {str(row['attribute'])!r} "
        f"({'' if place else _size(row)}{stated_pvalue(row['pvalue'])})"
        for place, (_, row) in enumerate(rows.iterrows())
    )
    return [f"Tested singly, without allowing for the {n_tests} tests, the data show {named}."]


def change_notes(table: pd.DataFrame) -> list[str]:
    """Say which steps' tests could not be run or tell little, and how far replicates moved."""
    notes, is_seen = [], table["gain"].notna()
    is_blocked = is_seen & table["pvalue"].isna() & (table["changes"] > 0)
    reasons = {
        "Nothing was observed in both waves to test": ~is_seen,
        "Too little changed to test": is_seen & ~is_blocked & ~(table["least_pvalue"] <= 0.05),
        "Among otherwise comparable people, too little differs to test": is_blocked,
    }
    for reason, rows in reasons.items():
        for effect, found in table[rows].groupby("effect") if rows.any() else ():
            waves = found.groupby("attribute", sort=False)["wave"].agg(list)
            for shared, names in waves.groupby(waves.map(tuple), sort=False):
                every = len(shared) == table["wave"].nunique()
                when = "" if every else f" from wave {series(map(str, shared))} to the next"
                notes.append(f"{reason} {effect}{when} for {listing(names.index, most=8)}.")
    for effect, rows in table.dropna(subset="moved").groupby("effect"):
        moved, kept = rows["moved"].mean(), rows["fallbacks"].mean()
        verdict = " The replicates are so like the data that this test is uninformative."
        stayed = f", and {kept:.0%} stayed for lack of a valid one" if kept else ""
        notes.append(
            f"In the {effect} test's replicates, {moved:.0%} of the changes moved to another "
            f"target{stayed}.{verdict if moved < 0.25 else ''}"
        )
    return notes
