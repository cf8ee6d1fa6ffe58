"""What a template uses to open its data and to put things in the report."""

import base64
import re
from collections.abc import Iterable, Mapping
from html import escape
from numbers import Real
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import display

from netkit.core.base.errors import DataError, as_list
from netkit.core.data.container import pick_wave
from netkit.core.data.containers import Data, networks_of
from netkit.core.data.conversion import require_panel
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.display.reprs import html_notes, html_table
from netkit.core.methods import template_parameters
from netkit.core.methods.report_cache import reusable
from netkit.core.results.result import Result, table_of_tests
from netkit.io.storage.export import as_csv
from netkit.registry import METHODS, view_of
from netkit.reports.authorship import mark_of
from netkit.reports.data_source import open_data
from netkit.reports.strict_json import jsonable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Findings, tables and results travel inside the notebook's outputs, so a template needs no
# output folder and runs the same under the bare papermill command.
MIME_TYPE = "application/vnd.netkit+json"

_DPI = 130


class Section:
    """One template's part of a report. All text is shown as text, never as markup.

    Parameters
    ----------
    data, nodes, read_options
        The template's parameters of the same names.

    Attributes
    ----------
    data : Network, Panel or Activity

    Examples
    --------
    >>> from netkit.reports import Section
    >>> Section("karate").network().n_ties
    78
    """

    def __init__(
        self, data: Any, nodes: Any = None, read_options: dict[str, Any] | None = None
    ) -> None:
        self.data: Data = _opened(data, nodes, read_options)

    def network(self, wave: int | None = None) -> Network:
        """Return the data's network; for a panel that of `wave`, from 1 (the last by default)."""
        return networks_of(self.data)[pick_wave(self.data, wave) - 1]

    def when(self, wave: int | None = None) -> str:
        """Return "Wave 3: " or the like, to open a finding; nothing unless the data are a panel."""
        number = pick_wave(self.data, wave)
        return f"Wave {number}: " if isinstance(self.data, Panel) else ""

    def names(self, value: Any) -> list[Any] | None:
        """Read a parameter such as "age,sex" as a list; None stays None."""
        return template_parameters.attribute_names(value, self.network().nodes.columns)

    def name_sets(self, value: Any) -> list[list[Any]] | None:
        """Read a parameter such as "age,x+y" as ``[["age"], ["x", "y"]]``; None stays None."""
        return (
            None
            if value is None
            else template_parameters.name_sets(value, self.network().nodes.columns)
        )

    def numbers(self, value: Any) -> list[Any]:
        """Read a parameter such as "1-10" or "1,2.5,5" as a list."""
        return template_parameters.numbers("The parameter", value)

    def named_numbers(self, value: Any) -> dict[str, Any] | None:
        """Read a parameter such as "alcohol=3,smoking=2" as a dict; None stays None."""
        return template_parameters.named_numbers("The parameter", value) or None

    def behaviors(self, value: Any, formula: str | None = None) -> dict[str, str | None]:
        """Read a parameter such as "alcohol,smoking" as the `behavior` of `netkit.fit_saom`.

        Parameters
        ----------
        value : str, list, mapping or None
            "auto" gives the one of `possible_behaviors`, and none if there are several.
        formula : str, optional
            The effects on each behaviour; by default the standard ones.

        Returns
        -------
        dict
        """
        panel = require_panel(self.data, "An actor-oriented model", n_waves=2)
        return METHODS["saom"].interface.behaviour_formulas(panel, value, formula)

    def possible_behaviors(self) -> list[Any]:
        """List the attributes of a panel that go up and down on a scale of a few whole steps."""
        panel = require_panel(self.data, "An actor-oriented model", n_waves=2)
        return METHODS["saom"].interface.possible_behaviours(panel)

    def finding(self, text: str) -> None:
        """Add a sentence or two to the findings that open the report."""
        _show(f"<p><strong>{escape(text)}</strong></p>", text, {"finding": text})

    def heading(self, text: str) -> None:
        """Start a subsection."""
        _show(f"<h3>{escape(text)}</h3>", text)

    def text(self, text: str) -> None:
        """Add a paragraph."""
        _show(f"<p>{escape(text)}</p>", text)

    def notes(self, notes: Iterable[str]) -> None:
        """Add a list of notes, if there are any."""
        if notes := list(dict.fromkeys(notes)):
            _show(html_notes(notes), "\n".join(notes))

    def table(self, frame: pd.DataFrame, name: str, *, caption: str = "", rows: int = 40) -> None:
        """Show the first `rows` of a table, and store all as ``tables/<template>_<name>.csv``."""
        if not re.fullmatch(r"[\w-]{1,80}", name):
            raise DataError(f"A table's name may hold only letters, digits, - and _, not {name!r}.")
        label = f'<p class="caption">{escape(caption)}</p>' if caption else ""
        body = f'<div class="scroll">{html_table(frame, max_rows=rows)}</div>' if rows else ""
        _show(label + body, caption or name, {"table": name, "csv": as_csv(frame)})

    def figure(self, figure: "Figure", *, caption: str) -> None:
        """Show a matplotlib figure above its caption."""
        from netkit.drawing.style import as_png

        picture = base64.b64encode(as_png(figure, dpi=_DPI)).decode()
        if figure.canvas.manager is not None:  # or pyplot would show it a second time
            from matplotlib import pyplot

            pyplot.close(figure)
        image = (
            f'<img src="data:image/png;base64,{picture}" alt="{escape(caption)}" '
            f'width="{figure.get_figwidth() * 96:.0f}">'
        )
        _show(f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>", caption)

    def live(
        self, subject: Data | Result, *, stored: Mapping[str, Any] | None = None, **settings: Any
    ) -> None:
        """Put a live view in the place of the figure just shown, which stays for print.

        Parameters
        ----------
        subject : Network, Panel, Activity or result
        stored : mapping, optional
            For a control that needs refits, the values to work out now, such as
            ``{"lam": [1.5, 3]}``. A report has no kernel, so it offers no others.
        **settings
            Where the controls start, as for `netkit.explore`.
        """
        from netkit.drawing.live.scene import Scene

        view = view_of(subject, settings)
        if view.data is None:
            raise DataError(f"A {type(subject).__name__} has no network, and so no live view.")
        if why := view.why_not_live():
            return self.notes([why])
        failures = []
        for name, values in (stored or {}).items():
            for value in as_list(values) if name in view.controls else ():
                view.control(name).admit(value)
                try:
                    view.prepare(name, value)
                except DataError as reason:
                    failures.append(
                        f"The view lacks {view.controls[name].label} = {value}. {reason}"
                    )
        _show("", "", {"live": Scene(view).packed()}, mark_of(subject, given=[settings, stored]))
        return self.notes(failures)

    def record(self, name: str, result: Any, **extra: Any) -> None:
        """Store a result, a dict or a single value in ``results.json``, with any `extra` items.

        A result's `tests`, or a dict's "pvalue" and "estimate", also go to a batch's index.
        """
        tests, mark = table_of_tests(()), {}
        if isinstance(result, Result):
            mark = mark_of(result, given=[name, jsonable(extra)])
            tests, result = result._tests_recorded_as(name), result._record()
        values = {**(result if isinstance(result, dict) else {"value": result}), **extra}
        numbers = {key: value for key, value in values.items() if isinstance(value, Real)}
        if tests.empty and "pvalue" in numbers:
            tests = table_of_tests(
                [{"estimate": numbers.get("statistic"), **numbers, "test": name}]
            )
        payload = {"record": name, "values": jsonable(values), "tests": jsonable(tests)}
        _show("", "", payload, mark)


@reusable
def _opened(data: Any, nodes: Any, read_options: dict[str, Any] | None) -> Data:
    return open_data(data, nodes, read_options)


def _show(
    html: str, text: str, payload: dict[str, Any] | None = None, mark: dict[str, Any] | None = None
) -> None:
    page = f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
    bundle = {"text/html": page, "text/plain": text, **(mark or {})}
    display({**bundle, **({MIME_TYPE: payload} if payload else {})}, raw=True)
