"""The summary of the homophily and influence tests, and the notes on what could not be tested."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from netkit.core.base.text import count, format_number, listing, series, stated_pvalue
from netkit.core.data.groups import FEWEST_GROUPS
from netkit.core.stats.resampling import qvalues

# A sentence stays readable with this many names; the tables have the rest.
_MOST_NAMED = 3
_PHRASES = {
    ("homophily", 1): "ties changed towards similar people (homophily) in",
    ("homophily", -1): "ties changed towards dissimilar people (heterophily) in",
    ("influence", 1): "people became more like their friends (influence) in",
    ("influence", -1): "people became less like their friends (negative influence) in",
}
_NOUNS = {
    ("homophily", 1): "homophily",
    ("homophily", -1): "heterophily",
    ("influence", 1): "influence",
    ("influence", -1): "negative influence",
}
_NO_CHANGE = {"homophily": "no tie formed or ended", "influence": "nobody's value changed"}
_UNDETECTED = "Weak effects can go undetected; power_study shows how weak."
_ADJUSTED = (
    "Neither test excludes a cause that was not measured, such as a club or an event that friends "
    "shared."
)
_NOISY_TIES = (
    "Ties seem to be often missed here, so past influence could explain a slight homophily."
)
_UNADJUSTED = (
    "Neither test excludes a common cause, such as a shared class or friends of friends, and "
    "measurement error can pass for influence."
)


def headline(rows: pd.DataFrame, when: str, *, alpha: float, adjusted: bool) -> str:
    """Count the attributes that show each effect, and give the size in the clearest."""
    tested = rows.dropna(subset="pvalue").sort_values(["qvalue", "pvalue"], kind="stable")
    found = []
    for key, chosen in _by_kind(tested).items():
        first = chosen.iloc[0]
        size = _size(first, interval=False) or stated_pvalue(first["qvalue"], "q")
        several = f"{len(chosen)} attributes, most clearly " if len(chosen) > 1 else ""
        found.append(
            f"{_NOUNS[key].capitalize()} in {several}{str(first['attribute'])!r} ({size})."
        )
        found += _explained_away(chosen.head(1)) if adjusted else []
    if found:
        opening = f"Tested {count(tested['attribute'].nunique(), 'attribute')}."
        return " ".join([opening, *found, *_untested(rows)])
    whole = summary(rows, when, alpha=alpha, column="qvalue", adjusted=adjusted)
    return whole.removesuffix(f" {_UNDETECTED}")


def summary(rows: pd.DataFrame, when: str, *, alpha: float, column: str, adjusted: bool) -> str:
    """Word a table of tests with a `unit`, and with the verdicts that `column` gives at `alpha`."""
    if not (rows["least_pvalue"] <= alpha).any():
        return (
            f"{when}, too little changed, or too few replicates were drawn, for any test to "
            f"reach the {alpha:g} level. This says nothing about homophily or influence."
        )
    untested = _untested(rows)
    rows = rows.dropna(subset="pvalue").sort_values([column, "pvalue"], kind="stable")
    tested, kinds = count(rows["attribute"].nunique(), "attribute"), _by_kind(rows)
    found = [f"{_PHRASES[key]} {_named(chosen, column)}" for key, chosen in kinds.items()]
    leads = _leads(rows[(rows["pvalue"] <= alpha) & (rows[column] > alpha)], len(rows))
    further = [*untested, *leads, *_scope(rows, alpha)]
    if not found:
        effects = " or ".join(sorted(set(rows["effect"])))
        opening = f"{when}, there is no clear evidence of {effects} in the {tested} tested."
        return " ".join([opening, *further, _UNDETECTED])
    influenced = kinds.get(("influence", 1), rows[:0]).head(_MOST_NAMED if adjusted else 0)
    return " ".join(
        [
            f"{when}, of {tested} tested, {'; '.join(found)}.",
            *_explained_away(influenced),
            *_not_error(influenced),
            *([_NOISY_TIES] if ("homophily", 1) in kinds and rows["noisy_ties"].any() else []),
            *further,
            _ADJUSTED if adjusted else _UNADJUSTED,
        ]
    )


def _by_kind(rows: pd.DataFrame) -> dict[tuple[str, int], pd.DataFrame]:
    """Sort what was found by effect and sign."""
    return {
        (effect, sign): chosen
        for effect, sign in _PHRASES
        if len(chosen := rows[(rows["effect"] == effect) & (rows["found"] == sign)])
    }


def _untested(rows: pd.DataFrame) -> list[str]:
    """Say which effect could be tested for no attribute, lest that pass for its absence."""
    return [
        f"{str(effect).capitalize()} could not be tested, because "
        f"{'too little changed' if own['changes'].any() else _NO_CHANGE[str(effect)]}."
        for effect, own in rows.groupby("effect")
        if own["pvalue"].isna().all()
    ]


def _explained_away(rows: pd.DataFrame) -> list[str]:
    """Say how unreliable the measures would have to be, for the influences that error could be."""
    rows = rows[rows["could_be_error"]]
    if rows.empty:
        return []
    if rows["reliability"].isna().any():  # results saved by netkit 0.1.0 have none for single steps
        return ["Measurement error could also produce this influence."]
    first, *others = (
        (repr(str(name)), f"{limit:.2f}")
        for name, limit in zip(rows["attribute"], rows["reliability"], strict=True)
    )
    further = series(f"{limit} for {name}" for name, limit in others)
    return [
        f"Measurement error would explain the influence in {first[0]} away if the reliability of "
        f"its answers were {first[1]} or lower{f' ({further})' if others else ''}."
    ]


def _not_error(rows: pd.DataFrame) -> list[str]:
    """Say why the other influences are not put down to error."""
    rows = rows[~rows["could_be_error"]]
    reasons = np.select([rows["corrected"], rows["is_robust"]], [0, 1], 2)
    sentences = (
        "The influence in {} is corrected for measurement error, at the reliability given.",
        "The influence in {} also shows in a test that allows for measurement error.",
        "Measurement error is unlikely to explain all of the influence in {}.",
    )
    return [
        sentences[reason].format(listing(rows["attribute"][reasons == reason]))
        for reason in np.unique(reasons)
    ]


def _scope(rows: pd.DataFrame, alpha: float) -> list[str]:
    """Say whether the verdicts are about the groups that were seen or about groups like them."""
    rows = rows[rows["groups"] > 0]
    if rows.empty:
        return []
    n_groups, generalises = int(rows["groups"].max()), rows["generalises"].eq(True)
    if generalises.any():
        narrow = listing(dict.fromkeys(rows["attribute"][~generalises]), most=_MOST_NAMED)
        sentences = [
            f"These verdicts are about the average effect in groups like the {n_groups:,} studied."
        ]
        if narrow:
            sentences.append(
                f"Too few groups could test {narrow}, so that verdict is about those groups alone."
            )
    else:
        sentences = [
            f"These verdicts are about the {count(n_groups, 'group')} studied; it takes "
            f"{FEWEST_GROUPS} of similar size to say anything about groups like them."
        ]
    local = rows[(qvalues(rows["pvalue_these_groups"]) <= alpha) & (rows["pvalue"] > alpha)]
    if len(local):
        named = series(
            f"{_noun(row)} in {str(row['attribute'])!r} "
            f"({stated_pvalue(row['pvalue_these_groups'])})"
            for _, row in local.head(_MOST_NAMED).iterrows()
        )
        sentences.append(
            f"The groups studied do show {named}, but that may not hold in other groups."
        )
    differing = rows[qvalues(rows["pvalue_heterogeneity"]) <= alpha]
    if len(differing):
        named = series(
            f"{row['effect']} in {str(row['attribute'])!r} (I² = {row['i_squared']:.0%})"
            for _, row in differing.nsmallest(_MOST_NAMED, "pvalue_heterogeneity").iterrows()
        )
        sentences.append(f"The groups differ by more than chance in their {named}.")
    return sentences


def _noun(row: pd.Series) -> str:
    return _NOUNS[row["effect"], 1 if row["excess"] > 0 else -1]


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


def _leads(rows: pd.DataFrame, n_tests: int) -> list[str]:
    """Mention what has a small p-value but not a small q-value, if that is little."""
    if not 0 < len(rows) <= _MOST_NAMED:
        return []
    named = series(
        f"{_noun(row)} in {str(row['attribute'])!r} "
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


def correction_notes(
    table: pd.DataFrame, settings: Mapping[str, Any], *, was_detected: bool
) -> list[str]:
    """Say how the tests over all steps allowed for noise, and for changes that are never undone."""
    notes = []
    if settings.get("noisy_ties"):
        reason = (
            "Ties that lapsed often came back, as they do when people forget friends or sensors "
            "miss contacts. So the"
            if was_detected
            else "As ties were said to be noisy, the"
        )
        notes.append(
            f"{reason} homophily test also allows for ties in other waves and for partners shared "
            "in any wave. In a network of several hundred people, past influence can still pass "
            "for a little homophily."
        )
    influence = table[table["effect"] == "influence"].set_index("attribute")
    if len(at_risk := influence.index[influence["at_risk_only"].eq(True)]):
        notes.append(
            f"Nobody moves down in {listing(at_risk, most=8)}, so influence is estimated among the "
            "people who had not yet reached the highest value."
        )
    corrected = influence[influence.index.isin(list(settings.get("reliability", ())))]
    if len(done := corrected.index[corrected["pvalue"].notna()]):
        notes.append(
            f"Influence in {listing(done, most=8)} is corrected for the reliability given. "
            "Homophily is not, and error makes it look somewhat weaker than it is."
        )
    if len(failed := corrected.index[corrected["pvalue"].isna() & (corrected["changes"] > 0)]):
        notes.append(
            f"At the reliability given, too little true variation is left in "
            f"{listing(failed, most=8)} to test influence; check that it is not too low."
        )
    return notes
