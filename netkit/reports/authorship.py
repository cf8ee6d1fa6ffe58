"""Inside a template's kernel: mark what netkit wrote, and list the data's texts behind it.

The kernel never learns the real ids, so it cannot tell whether a result was computed from the
pseudonymised data or from files that the template opened itself. It sends the result's texts
along; `notebook_redaction` judges them, and removes them from the notebook.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from netkit.core.base.notes import as_note
from netkit.core.data.containers import Data, networks_of
from netkit.core.results.result import Result, sentence_listeners

MIME_TYPE = "application/vnd.netkit.authorship+json"

# A note is netkit's sentence, with whatever it takes from the data in quotation marks.
_QUOTED = re.compile(r"""(?<!\w)(?:'.+?'|".+?")(?!\w)""")


def start_marking() -> None:
    """Mark netkit's sentences and outputs from now on. A report with pseudonyms asks for it."""
    sentence_listeners.append(_send_sentence)


def mark_of(subject: object, *, given: Any = None, sentences: Any = ()) -> dict[str, Any]:
    """Return the part of an output which says that netkit wrote it, or wrote these `sentences`.

    It was made from `subject`, and from whatever else the template has `given`.
    """
    is_netkits = type(subject).__module__.startswith("netkit.")  # not a template's own subclass
    if _send_sentence not in sentence_listeners or not is_netkits:
        return {}
    texts = sorted(set(texts_in([subject, given])))
    return {MIME_TYPE: {"sentences": sentences, "texts": texts}}


def _send_sentence(result: Result, sentence: str) -> None:
    if mark := mark_of(result, sentences=[sentence, *result.notes]):
        display(mark, raw=True)


def texts_in(value: Any, seen: dict[int, Any] | None = None) -> Iterator[str]:
    """Yield every id, label and setting that a sentence about `value` could quote."""
    seen = {} if seen is None else seen
    if isinstance(value, str):
        yield value
    elif id(value) not in seen:
        seen[id(value)] = value  # held, so that no later object takes its address
        for part in _parts(value):
            yield from texts_in(part, seen)


def _parts(value: Any) -> list[Any]:
    if isinstance(value, Data):
        quoting = [note for note in value._notes if as_note(note).quotes_data]
        tables = [part for net in networks_of(value) for part in (net.nodes, net.nodes.columns)]
        others = [getattr(value, name, None) for name in ("items", "memberships")]
        return [value.name, *quoting, *tables, *others]
    if isinstance(value, pd.DataFrame):
        return [value.index, *(column.array for _, column in value.items())]
    if isinstance(value, pd.Series):
        return [value.index, value.array]
    if isinstance(value, pd.Categorical):
        return [value.categories]
    if isinstance(value, pd.Index | pd.api.extensions.ExtensionArray | np.ndarray):
        return [] if value.dtype.kind in "biuf" else np.asarray(value).ravel().tolist()
    if isinstance(value, Mapping):
        return [*value, *value.values()]
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    if type(value).__module__.startswith("netkit."):
        fields = dict(getattr(value, "__dict__", {}))
        quoted = [_QUOTED.findall(note) for note in fields.pop("notes", ())]
        return [*quoted, *fields.values()]
    return []
