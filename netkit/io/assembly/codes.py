"""Values that are codes and not measurements: missing, structural, and who did not respond."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Mask
from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note, warning
from netkit.core.base.text import count, listing, series
from netkit.core.data.attributes import attribute_kind, select_attributes
from netkit.core.data.ids import id_text
from netkit.io.options import ReadOptions
from netkit.io.raw.stated_ties import StatedTies
from netkit.io.raw.values import NUMBER
from netkit.io.remedies import Remedy, attach_remedies

_CUSTOMARY = (9, 10, 11, 88, 99, 999, 9999, -1, -9, -99, -999, -9999)
_YES, _NO = {"1", "true", "yes", "y", "x"}, {"0", "false", "no", "n"}


def decode_ties(stated: StatedTies, options: ReadOptions) -> StatedTies:
    """Give the user's codes their meaning, and point out values that look like further codes."""
    has_codes = options.missing + options.structural_zero + options.structural_one
    if not (has_codes or options.tie_values) and (stated.values == 1).all():
        return stated
    if np.isinf(stated.values).any():
        raise DataError("A tie has an infinite weight; write NA for an unobserved tie.")
    is_missing, is_zero, is_one = (
        np.isin(stated.values, _numbers(codes))
        for codes in (options.missing, options.structural_zero, options.structural_one)
    )
    is_coded = is_missing | is_zero | is_one
    if options.tie_values:
        stated = _by_tie_values(stated, is_coded, options)
    elif suspects := _suspects(stated.values[~is_coded & (stated.values != 1)], ties=True):
        doubt = warning(
            f"The tie values {series(suspects)} look like codes but were read as weights; if "
            "they are codes, set missing=, structural_zero=, structural_one= or "
            "codes='rsiena'.",
            "codes",
            quotes_data=False,
        )
        remedies = [Remedy(f"Take {code} for no answer", {"missing": [code]}) for code in suspects]
        stated = stated.noting(attach_remedies(doubt, remedies))
    if not is_coded.any():
        return stated
    meanings = {"unobserved": is_missing, "impossible": is_zero, "present by design": is_one}
    taken = [
        f"{count(int(rows.sum()), 'tie')} as {state}"
        for state, rows in meanings.items()
        if rows.any()
    ]
    present = max(1.0, options.threshold or 0)
    values = np.where(is_missing, np.nan, np.where(is_one, present, stated.values))
    return (
        replace(stated, values=values)
        .barring(is_zero)
        .noting(Note(f"By their codes, took {series(taken)}.", "codes", quotes_data=False))
    )


def _by_tie_values(stated: StatedTies, is_coded: Mask, options: ReadOptions) -> StatedTies:
    """Make the listed values ties of weight 1, and all others absent."""
    # Words were turned into 1 and 0 when the cells were read.
    is_tie = np.isin(stated.values, _numbers(options.tie_values) or [1])
    is_other = ~(is_tie | is_coded | np.isnan(stated.values))
    others = [f"{value:g}" for value in np.unique(stated.values[is_other]) if value]
    absent = f", and {series(others)} as absent" if 0 < len(others) <= 12 else ""
    note = Note(f"Took the values {listing(options.tie_values, most=12)} as ties{absent}.", "codes")
    values = np.where(is_tie, 1, np.where(is_other, 0, stated.values))
    return replace(stated, values=values).noting(note)


def apply_threshold(stated: StatedTies, threshold: float | None) -> StatedTies:
    """Make the ties below the threshold absent."""
    if threshold is None:
        return stated
    is_weak = (stated.values < threshold) & (stated.values != 0)
    note = Note(
        f"Took {count(int(is_weak.sum()), 'listed tie')} below the threshold {threshold:g} as "
        "absent.",
        "ties",
        quotes_data=False,
    )
    return replace(stated, values=np.where(is_weak, 0, stated.values)).noting(note)


def decode_attributes(
    attributes: pd.DataFrame, options: ReadOptions
) -> tuple[pd.DataFrame, list[Note]]:
    """Blank the values that the user calls missing, and point out others that look like codes."""
    attributes, notes, has_codes = attributes.copy(), [], False
    for name, values in attributes.items():
        codes = [*options.node_missing.get(None, ()), *options.node_missing.get(str(name), ())]
        if (
            codes
            and (
                is_code := values.astype(object).map(_spelling).isin(list(map(_spelling, codes)))
            ).any()
        ):
            attributes[name] = values = _without(values, is_code)
            has_codes = True
            notes.append(
                Note(
                    f"In {name!r}, took {count(int(is_code.sum()), 'coded value')} as missing.",
                    "codes",
                )
            )
        if attribute_kind(values) == "numeric" and (
            suspects := _suspects(
                pd.to_numeric(values).to_numpy(float, na_value=np.nan), ties=False
            )
        ):
            doubt = Note(
                f"In {name!r}, {series(suspects)} looks like a code but was read as a number; "
                "if it means missing, set node_missing=.",
                "codes",
                is_warning=suspects != ["9"],
            )
            label = f"In {name!r}, take {series(suspects)} for no answer"
            notes.append(
                attach_remedies(doubt, [Remedy(label, {"node_missing": {name: suspects}})])
            )
    if options.node_missing and not has_codes:
        notes.append(
            Note(
                "No value is one of node_missing; Stata's and SPSS's go by their labels.",
                "codes",
                quotes_data=False,
            )
        )
    return attributes, notes


def check_coded_columns(attributes: pd.DataFrame, options: ReadOptions) -> None:
    """Refuse codes for an attribute that is not there."""
    for name in options.node_missing.keys() - {None}:
        select_attributes(attributes.rename(columns=str), name)


def _spelling(value: object) -> str:
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", id_text(value))


def _without(values: pd.Series, is_code: pd.Series) -> pd.Series:
    values = values.mask(is_code)
    if not isinstance(values.dtype, pd.CategoricalDtype):
        return values
    # A code such as "refused" may have been all that kept a column of numbers from being read so.
    was_text = any(not NUMBER.fullmatch(str(level)) for level in values.cat.categories)
    values = values.cat.remove_unused_categories()
    if was_text and all(NUMBER.fullmatch(str(level)) for level in values.cat.categories):
        return pd.to_numeric(values.astype(object))
    return values


def _numbers(codes: tuple[str, ...]) -> list[float]:
    return [float(code) for code in codes if NUMBER.fullmatch(code)]


def _suspects(values: np.ndarray, *, ties: bool) -> list[str]:
    """Find customary codes that stand well apart from all other values."""
    distinct = pd.unique(values[~np.isnan(values)])
    is_customary = np.isin(
        distinct, _CUSTOMARY if ties else [c for c in _CUSTOMARY if c not in (10, 11, -1)]
    )
    rest = np.append(distinct[~is_customary], [1] if ties else [])
    if len(rest) == 0:
        return []
    apart = [
        value
        for value in sorted(distinct[is_customary])
        if value >= 1.8 * abs(rest).max()
        or (value < 0 and (rest.min() >= 0 or value < 3 * rest.min()))
    ]
    return [f"{value:g}" for value in apart]


def named_nonrespondents(attributes: pd.DataFrame, named: tuple[str, ...]) -> pd.Index:
    """Resolve ids, a column that marks non-response, or "column=value"."""
    ids, columns = attributes.index, attributes.rename(columns=str)
    if len(named) == 1 and named[0] not in ids:
        column, _, value = (named[0], "", "") if named[0] in columns else named[0].partition("=")
        if column in columns:
            spelt = (
                columns[column].dropna().astype(object).map(_spelling).astype(object).str.casefold()
            )
            if (
                value
                and len(spelt)
                and not NUMBER.fullmatch(value)
                and spelt.str.fullmatch(NUMBER.pattern).all()
            ):
                raise DataError(
                    f"{column!r} is never {value!r}; it holds {listing(spelt.unique())}."
                )
            if value:
                return spelt.index[spelt == _spelling(value).casefold()]
            if not spelt.isin(_YES | _NO).all():
                raise DataError(
                    f"{column!r} is not a column of yes and no; say which value marks "
                    f"non-response, as in nonrespondents='{column}={spelt.iloc[0]}'."
                )
            return spelt.index[spelt.isin(_YES)]
    if strangers := [label for label in named if label not in ids]:
        raise DataError(f"nonrespondents lists {listing(strangers)}: neither ids nor a column.")
    return pd.Index(named, dtype=object)
