"""Values by node, as the browser needs them to colour, size and tabulate."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from netkit.core.base.arrays import Floats
from netkit.core.data.attributes import attribute_kind
from netkit.core.data.ids import id_text
from netkit.drawing import style
from netkit.drawing.network import category_tints

Column = dict[str, Any]
RESULT, ATTRIBUTE, MEASURE = "Result", "Attributes", "Measures"


def key_of(group: str, name: object) -> str:
    """Name a column apart from any of another group, as an attribute may be called "degree"."""
    return f"{group}: {name}"


def rounded(values: ArrayLike) -> Floats:
    """Keep six significant digits, which makes a page much smaller."""
    numbers = np.asarray(values, float)
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(5 - np.floor(np.log10(np.abs(numbers))), 0, 22)
        return np.where(np.abs(numbers) > 1e-16, np.round(numbers * scale) / scale, numbers)


def ramp(name: str, steps: int = 9) -> list[str]:
    """Sample one of matplotlib's colour maps."""
    return [to_hex(colour) for colour in colormaps[name](np.linspace(0, 1, steps))]


def result_column(name: str, values: ArrayLike, *, centred: bool = False) -> Column:
    """Describe one of a result's numbers; `centred` puts zero amid the colours."""
    return number_columns(RESULT, name, [rounded(values)], centred=centred)[0]


def flag_column(name: str, labels: ArrayLike, colours: Mapping[str, str]) -> Column:
    """Describe a result's verdict on each node, which is a key of `colours` or else missing."""
    codes = pd.Index(colours).get_indexer(np.asarray(labels))
    levels = {"levels": list(colours), "colours": list(colours.values())}
    return _named(RESULT, name) | levels | {"values": np.where(codes < 0, np.nan, codes)}


def number_columns(
    group: str, name: object, waves: Sequence[Floats], *, centred: bool = False
) -> list[Column]:
    """Describe a number in each wave, on one scale."""
    known = np.concatenate(waves)
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    scale = {
        "span": [-max(-low, high), max(-low, high)] if centred else [low, high],
        "centred": centred,
        "isWhole": bool((known == known.round()).all()),
        "colours": ramp(style.DIVERGING if centred else style.SEQUENTIAL),
    }
    return [_named(group, name) | scale | {"values": values} for values in waves]


def attribute_columns(group: str, name: object, waves: Sequence[pd.Series]) -> list[Column]:
    """Describe an attribute in each wave, so that a value has one colour in all."""
    stacked = pd.concat(waves, ignore_index=True)
    kind = attribute_kind(stacked)
    if kind == "numeric":
        numbers = [pd.to_numeric(wave).to_numpy(float, na_value=np.nan) for wave in waves]
        if stacked.nunique() != 2:
            return number_columns(group, name, numbers)
        # Two numbers are two kinds, which a scale of colours would show badly.
        stacked = pd.Series(np.concatenate(numbers)).map(id_text, na_action="ignore")
    texts = stacked.dropna().astype(str).reindex(stacked.index)
    is_coded = isinstance(stacked.dtype, pd.CategoricalDtype)
    ordered = map(str, stacked.cat.categories) if is_coded else sorted(set(texts.dropna()))
    levels = list(dict.fromkeys(ordered))
    if kind == "ordinal":
        colours = ramp(style.SEQUENTIAL, len(levels))
    else:
        tints = category_tints(stacked)
        colours = [to_hex(tints.get(level, style.GREY)) for level in levels]
    codes = pd.Index(levels, dtype=object).get_indexer(texts)
    scale = {"levels": levels, "colours": colours, "ordered": kind == "ordinal"}
    return [
        _named(group, name) | scale | {"values": values}
        for values in np.split(np.where(codes < 0, np.nan, codes), len(waves))
    ]


def _named(group: str, name: object) -> Column:
    return {"key": key_of(group, name), "group": group, "name": str(name)}
