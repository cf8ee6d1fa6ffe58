"""From data to a result, its report and its Python call, without writing code."""

import re
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from netkit import datasets
from netkit.core.attributes import why_uninformative
from netkit.core.data import Data, networks_of
from netkit.core.errors import DataError
from netkit.core.requests import Call, Choice
from netkit.registry import METHODS
from netkit.reports import report
from netkit.reports.scratch import scratch_folder
from netkit.reports.source import open_data
from netkit.widgets.background import Background

_OWN, _UPLOADED = "The data given", "Uploaded files"
_CARD = '<pre class="tex2jax_ignore" style="line-height: 1.3; white-space: pre-wrap">{}</pre>'
_UPLOADS = {"ties": "Ties", "nodes": "People", "events": "Events"}


class Workbench(widgets.VBox):
    """Choose data and a question. `data` and `result` hold what is shown."""

    def __init__(self, data: Any, explorer_for: Callable[[Any], widgets.Widget]) -> None:
        self.data: Data | None = None
        self.result: Any = None
        self._given, self._explorer_for = data, explorer_for
        self._reading, self._asked = "", ""
        self._call: Call | None = None
        self._seed = 0
        self._suggested: tuple[Any, ...] = ()
        names = list(datasets.catalogue().index)
        is_named = data is None or (isinstance(data, str) and data in names)
        style = {"description_width": "6em"}
        self.controls = c = {
            "dataset": widgets.Dropdown(
                description="Data", options=[*([] if is_named else [_OWN]), *names, _UPLOADED],
                value=(data or "karate") if is_named else _OWN, style=style,
            ),
            **{
                key: widgets.FileUpload(description=label, multiple=key == "ties")
                for key, label in _UPLOADS.items()
            },
            "directed": widgets.Dropdown(
                description="Ties are", style=style,
                options=[("as the file suggests", None), ("directed", True), ("undirected", False)],
            ),
            "question": widgets.Dropdown(
                description="Question", style=style, layout={"width": "28em"}
            ),
            "wave": widgets.Dropdown(description="Wave", style=style, layout={"width": "11em"}),
            "seed": widgets.BoundedIntText(
                description="Seed", max=2**31, style=style, layout={"width": "13em"}
            ),
            "attributes": widgets.SelectMultiple(description="Attributes", rows=4, style=style),
            "formula": widgets.Text(
                description="Formula", placeholder="if empty, the default model",
                style=style, layout={"width": "34em"},
            ),
            "run": widgets.Button(description="Run", button_style="primary"),
            "folder": widgets.Text(description="Folder", placeholder="reports/NAME", style=style),
            "save": widgets.Button(description="Save report"),
        }  # fmt: skip
        self._about, self._shown = widgets.HTML(), widgets.VBox()
        self._code = widgets.Textarea(
            description="Python", rows=4, style=style, layout={"width": "98%"}
        )
        self._work = Background(list(c.values()))

        def row(*keys: str) -> widgets.HBox:
            return widgets.HBox([c[key] for key in keys], layout={"flex_flow": "row wrap"})

        self._uploads = row(*_UPLOADS, "directed")
        self._afterwards = widgets.VBox([self._code, row("folder", "save")])
        super().__init__(
            [
                row("dataset"), self._uploads, self._about, row("question", "wave", "seed"),
                row("attributes", "formula"), row("run"), self._work, self._shown, self._afterwards,
            ]
        )  # fmt: skip
        for key in ("dataset", "directed", *_UPLOADS):
            c[key].observe(lambda _: self._work.start("Reading", self._read), "value")
        c["question"].observe(lambda _: self._on_question(), "value")
        c["run"].on_click(lambda _: self._work.start("Working", self._run))
        c["save"].on_click(lambda _: self._work.start("Writing the report", self._save))
        self._read()

    def _read(self) -> str:
        c, chosen = self.controls, self.controls["dataset"].value
        self.data, self._about.value = None, ""
        c["question"].options = c["attributes"].options = ()
        self._forget_result()
        self._show_what_applies()
        if chosen == _UPLOADED:
            if not c["ties"].value:
                return "Upload the ties: one file, or one per wave. People and events are optional."
            data, self._reading = self._read_uploads()
        elif chosen == _OWN:
            data = self._given if isinstance(self._given, Data) else open_data(self._given)
            self._reading = "# data is what you gave to nk.explore, once read"
        else:
            data, self._reading = datasets.load(chosen), f"data = nk.datasets.load({chosen!r})"
        self.data, networks = data, networks_of(data)
        self._about.value = _CARD.format(escape(repr(data)))
        usable = [
            name for name in networks[0].nodes
            if any(why_uninformative(network.nodes[name]) is None for network in networks)
        ]  # fmt: skip
        c["attributes"].options = [(str(name), name) for name in usable]
        c["attributes"].value = self._suggested = ()
        c["wave"].options, c["wave"].value = range(1, len(networks) + 1), len(networks)
        c["question"].options = [
            (method.question, name)
            for name, method in METHODS.items()
            if method.question and method.suits(data)
        ]
        c["question"].index = 0
        self._on_question()
        return ""

    def _read_uploads(self) -> tuple[Data, str]:
        options: dict[str, Any] = {}
        with scratch_folder() as scratch:
            paths: dict[str, list[Path]] = {}
            for key in _UPLOADS:
                uploads = _uploaded(self.controls[key])
                Path(scratch, key).mkdir()
                paths[key] = [Path(scratch, key, name) for name in _in_natural_order(uploads)]
                for path in paths[key]:
                    path.write_bytes(uploads[path.name])
            options = {key: paths[key][0] for key in ("nodes", "events") if paths[key]}
            if self.controls["directed"].value is not None:
                options["directed"] = self.controls["directed"].value
            data = open_data(paths["ties"], None, options)
        ties = [path.name for path in paths["ties"]]
        arguments = [repr(ties if len(ties) > 1 else ties[0])]
        arguments += [f"{key}={getattr(value, 'name', value)!r}" for key, value in options.items()]
        return data, f"data = nk.read_{type(data).__name__.lower()}({', '.join(arguments)})"

    def _on_question(self) -> None:
        """Suggest an attribute if the question needs one, unless the user has chosen."""
        attributes, method = (
            self.controls["attributes"],
            METHODS.get(self.controls["question"].value),
        )
        if method is not None and attributes.value == self._suggested:
            first = attributes.options[: method.needs_attribute]
            attributes.value = self._suggested = tuple(name for _, name in first)
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        c, question = self.controls, self.controls["question"].value
        asked = METHODS[question].controls if question else ()
        for widget, applies in (
            (self._uploads, c["dataset"].value == _UPLOADED),
            (c["attributes"], "attributes" in asked),
            (c["formula"], "formula" in asked),
            (c["wave"], "wave" in asked and len(c["wave"].options) > 1),
            (self._afterwards, self.result is not None),
        ):
            widget.layout.display = None if applies else "none"

    def _forget_result(self) -> None:
        self.result, self._shown.children = None, ()
        self._show_what_applies()

    def _run(self) -> str:
        if self.data is None:
            raise DataError("There are no data yet; choose a dataset or upload the ties.")
        self._forget_result()
        question, attributes, wave, formula, seed = (
            self.controls[key].value
            for key in ("question", "attributes", "wave", "formula", "seed")
        )
        choice = Choice(self.data, list(attributes), wave, formula.strip(), seed)
        call = METHODS[question].requests.call(choice)
        result = call.run()
        self._shown.children = (self._explorer_for(result),)
        self.result, self._call, self._asked, self._seed = result, call, question, seed
        self._code.value = f"import netkit as nk\n\n{self._reading}\nresult = {call.code}"
        self._show_what_applies()
        return ""

    def _save(self) -> str:
        assert self._call is not None
        written = report(
            self.data,
            out=self.controls["folder"].value.strip() or None,
            templates=["overview", self._asked],
            parameters=self._call.parameters,
            rng=self._seed,
            progress=False,
        )
        return " ".join([f"Wrote {written.html}.", *written._remarks()])


def _uploaded(button: widgets.FileUpload) -> dict[str, bytes]:
    """Return the files by name. ipywidgets 7, which Colab has, keeps them in a dict."""
    files = button.value
    named = files.items() if isinstance(files, dict) else ((file["name"], file) for file in files)
    return {Path(name).name: bytes(file["content"]) for name, file in named}


def _in_natural_order(names: Any) -> list[str]:
    """Sort file names so that wave10 follows wave9."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name))
