"""A view as plain data: every part, at every setting that is ready."""

import base64
import json
import zlib
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from netkit.core.data.ids import id_text
from netkit.drawing.layout import whole_layout_of
from netkit.drawing.live.charts import Chart
from netkit.drawing.live.view import View


class Scene:
    """Tabulates a view, and remembers what it has worked out."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._known: dict[tuple[Any, ...], Any] = {}

    def positions(self) -> dict[str, int]:
        """Give each control's value as its place among the options."""
        return {name: c.values.index(c.value) for name, c in self._view.controls.items()}

    def packed(self) -> dict[str, Any]:
        """Return what a view in the browser loads."""
        view, tabulate = self._view, self._tabulated
        assert view.data is not None
        x, y = whole_layout_of(view.data).points.round(3).T
        controls = [
            {
                "name": name,
                "label": control.label,
                "kind": control.kind,
                "options": list(control.options),
                "ready": [value not in control.pending for value in control.values],
            }
            for name, control in view.controls.items()
        ]
        content = {
            "ids": [id_text(each) for each in view.networks[0].ids],
            "x": x,
            "y": y,
            "directed": view.networks[0].directed,
            "controls": controls,
            "positions": self.positions(),
            "waves": view.waves,
            "wave": tabulate(view.wave_index),
            "sentence": tabulate(view.sentence),
            "look": tabulate(view.look),
            "numbers": [tabulate(part) for part in view.numbers()],
            "addedTies": [tabulate(part) for part in view.added_ties()],
            "shownCharts": tabulate(view.shown_charts),
            "charts": {name: tabulate(part) for name, part in view.charts().items()},
        }
        return pack(content)

    def _tabulated(self, part: Callable[..., Any]) -> dict[str, Any]:
        names = self._view.controls_of(part)
        ready = [
            [(place, value) for place, value in enumerate(c.values) if value not in c.pending]
            for c in map(self._view.controls.__getitem__, names)
        ]
        table = {}
        for choice in product(*ready):
            values = [value for _, value in choice]
            if (key := (part, *values)) not in self._known:
                found = part(**dict(zip(names, values, strict=True)))
                self._known[key] = found.content if isinstance(found, Chart) else found
            table[",".join(str(place) for place, _ in choice)] = self._known[key]
        return {"by": names, "table": table}


def unpack(packed: dict[str, Any]) -> Any:
    """Undo `pack`, as the browser does."""

    def revived(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: revived(item) for key, item in value.items()}
        if isinstance(value, list):
            return [revived(item) for item in value]
        return packed["texts"][int(value)] if isinstance(value, str) else value

    return revived(json.loads(zlib.decompress(base64.b64decode(packed["body"]))))


def pack(content: Any) -> dict[str, Any]:
    """Compress all but the texts, which stay readable so that pseudonyms can be checked.

    In the compressed `body`, each text is replaced by the digits of its place in `texts`.
    """
    texts: dict[str, str] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, str):
            return texts.setdefault(str(value), str(len(texts)))
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if isinstance(value, np.ndarray | np.generic | float):
            return np.ma.masked_invalid(np.asarray(value)).tolist()  # masked becomes None
        return value

    body = json.dumps(plain(content), separators=(",", ":"), allow_nan=False)
    return {"texts": list(texts), "body": base64.b64encode(zlib.compress(body.encode())).decode()}
