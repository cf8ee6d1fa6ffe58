"""From data to a result, its report and its Python call, without writing code."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets
from markupsafe import Markup

from netkit import datasets
from netkit.core.base.errors import DataError
from netkit.core.base.notes import warnings_in
from netkit.core.data.containers import Data, networks_of
from netkit.io.remedies import Remedy, remedies_of
from netkit.reports.data_source import open_data
from netkit.reports.links import link_to
from netkit.widgets.background import Background, paragraph
from netkit.widgets.workbench import uploads
from netkit.widgets.workbench.analysis import Analysis, viewing_code
from netkit.widgets.workbench.data_card import data_card
from netkit.widgets.workbench.data_origin import Files, LoadedData
from netkit.widgets.workbench.elements import button, near, row, show
from netkit.widgets.workbench.file_panel import FilePanel
from netkit.widgets.workbench.file_preview import FilePreview
from netkit.widgets.workbench.options_panel import OptionsPanel
from netkit.widgets.workbench.question_form import QuestionForm
from netkit.widgets.workbench.view_panel import ViewPanel

_OWN, _UPLOADED = "The data given", "Uploaded files"
_LINE = 90  # characters, in a narrow window
_UNFINISHED = "An upload has not finished; wait for it, or choose the file again."


class Workbench(widgets.VBox):
    """Choose data and a question, look at the answer, and save its report.

    Attributes
    ----------
    data : Network, Panel, Activity or None
    result
        The result on show, refitted if its settings ask for that; None before Run.
    settings : dict
        The values of the view's controls.
    selected : list
        The ids of the selected nodes. It can be set, and observed as a trait.
    controls : dict
        The workbench's own menus and buttons, by name.
    """

    selected = traitlets.Any()

    def __init__(self, given: Any, *, live: bool, settings: Mapping[str, Any]) -> None:
        super().__init__()
        self.data: Data | None = None
        self._origin: Files | LoadedData | None = None
        self._analysis: Analysis | None = None
        self._subject: object = None
        self._reading = ""
        names = list(datasets.catalogue().index)
        is_named = given is None or (isinstance(given, str) and given in names)
        self._given = None if is_named else _as_given(given)
        dataset = widgets.Dropdown(
            description="Data", options=[*([] if is_named else [_OWN]), *names, _UPLOADED],
            value=(given or "karate") if is_named else _OWN,
            style={"description_width": "initial"}, layout={"width": "15em"},
        )  # fmt: skip
        run = button("Run", lambda: self._start("Working", self._run), button_style="primary")
        run.layout.width = "6em"
        self._file_panel = FilePanel(self._on_upload, self._on_files)
        self._options, self._form = OptionsPanel(self._reread), QuestionForm(run)
        self._view_panel = ViewPanel(self._write_code, live=live)
        menus = dict(self._options.menus)
        menus["wave_column"] = menus.pop("wave")
        self.controls = {
            "dataset": dataset, **self._file_panel.controls, **menus,
            "remedy": self._options.remedies, **self._form.controls, "run": run,
            "folder": widgets.Text(
                description="Folder", placeholder="a new one in reports/",
                style={"description_width": "initial"},
            ),
            "save": button("Save report", self._on_save),
        }  # fmt: skip
        self._lay_out()
        traitlets.link((self._view_panel, "selected"), (self, "selected"))
        dataset.observe(lambda _: self._on_dataset(), "value")
        self._take_given_file()
        try:
            self._read(settings)
        except DataError as stop:
            if self.data is not None or not isinstance(self._given, Path):
                raise
            self._say(str(stop), "alert")  # the menus can settle it

    def _lay_out(self) -> None:
        c, file_panel, options = self.controls, self._file_panel, self._options
        self._work = Background(lambda: [*c.values(), *file_panel.buttons, *options.chips.children])
        self._about = widgets.HTML()
        self._code = widgets.Textarea(
            description="Python", style={"description_width": "initial"}, layout={"width": "99%"}
        )
        self._saving = row(c["folder"], c["save"])
        # Progress shows by the control that started the work, and always above the tall view.
        self._under_files, self._under_run = widgets.VBox([self._work]), widgets.VBox()
        self.children = [
            row(c["dataset"], options.toggle, file_panel.first), file_panel.others,
            file_panel.browser, options.chips, options, self._under_files, self._about,
            options.remedies, self._form, self._saving, self._under_run, self._view_panel,
            self._code,
        ]  # fmt: skip

    @property
    def result(self) -> Any:
        """The result at the present settings."""
        explorer = self._view_panel.explorer
        return None if self._analysis is None or explorer is None else explorer.result

    @property
    def settings(self) -> dict[str, Any]:
        """The value of each of the view's controls."""
        return {} if self._view_panel.explorer is None else self._view_panel.explorer.settings

    @traitlets.validate("selected")
    def _as_own_ids(self, proposal: Any) -> list[Any]:
        return self._view_panel._as_own_ids(proposal)

    def _ipython_display_(self) -> None:
        self._view_panel.display_with(self)

    def _start(self, label: str, work: Callable[[], str], *, is_reading: bool = False) -> None:
        self._place_progress(is_reading=is_reading)
        self._work.start(label, work)

    def _say(self, text: str, role: str = "status") -> None:
        self._place_progress(is_reading=True)
        self._work.message.value = paragraph(text, role)

    def _place_progress(self, *, is_reading: bool) -> None:
        self._work.wait()
        is_above = is_reading or self.data is None
        self._under_files.children = [self._work] if is_above else []
        self._under_run.children = [] if is_above else [self._work]

    @property
    def _has_files(self) -> bool:
        chosen = self.controls["dataset"].value
        return chosen == _UPLOADED or (chosen == _OWN and isinstance(self._given, Path))

    def _take_given_file(self) -> None:
        if self._has_files and self.controls["dataset"].value == _OWN:
            for role in self._file_panel.paths:
                self._file_panel.put(role, [self._given] if role == "ties" else [])  # type: ignore[list-item]

    def _on_dataset(self) -> None:
        self._take_given_file()
        self._reread()

    def _on_upload(self) -> None:
        self._say("Uploading…")
        self._forget()

    def _on_files(self, failure: DataError | None) -> None:
        is_given = self._file_panel.paths["ties"] == [self._given] and self._has_files
        if self.controls["dataset"].value != _UPLOADED and not is_given:
            self.controls["dataset"].value = _UPLOADED
        elif failure is None:
            self._reread()
        if failure is not None:
            self._say(str(failure), "alert")
            self._forget()

    def _reread(self) -> None:
        self._start("Reading", self._read, is_reading=True)

    def _wanted(self) -> Files | LoadedData | None:
        """Return what the controls ask for now."""
        paths, chosen = self._file_panel.paths, self.controls["dataset"].value
        self._options.apply_to(has_files=self._has_files, has_events=bool(paths["events"]))
        if not self._has_files:
            return LoadedData(self._given if chosen == _OWN else chosen, self._options.options)  # type: ignore[arg-type]
        if not paths["ties"]:
            return None
        others = {r: paths[r][0] for r in ("nodes", "events", "memberships") if paths[r]}
        return Files((*paths["ties"], *paths["waves"]), others, self._options.options)

    def _forget(self) -> None:
        self.data = self._origin = self._analysis = None
        self._about.value = ""
        self._form.offer(None, keep=True)
        self._view_panel.clear()
        self._write_code()

    def _read(self, settings: Mapping[str, Any] | None = None) -> str:
        self._forget()
        ties = self._file_panel.paths["ties"]
        self._file_panel.show_in_use(self._has_files)
        # A corrected file of the same name is read as the one before it was.
        subject = [p.name for p in ties] if self._has_files else self.controls["dataset"].value
        if subject != self._subject:
            self._subject = subject
            self._options.reset()
            self._form.offer(None, keep=False)
        if self._has_files and self._file_panel.awaited:
            return _UNFINISHED
        if (origin := self._wanted()) is None:
            self._options.fill(FilePreview())
            return "Upload the ties, or browse for them: one file, or one per wave."
        preview = FilePreview.of(origin) if isinstance(origin, Files) else FilePreview()
        try:
            data = origin.read()
        except DataError as stop:
            if isinstance(origin, LoadedData) and origin.options:
                preview = FilePreview(attributes=_attributes(replace(origin, options={}).read()))
            self._options.fill(preview, remedies_of(stop))
            self._options.toggle.value |= bool(preview.ties) and not remedies_of(stop)
            raise
        remedies = _remedies_for_warnings(data) if isinstance(origin, Files) else []
        self._options.fill(replace(preview, attributes=_attributes(data)), remedies)
        self.data, self._origin, self._reading = data, origin, origin.code(data)
        self._about.value = data_card(data, _where_kept(origin))
        self._form.offer(data, keep=True)
        self._present(None, settings or {})
        return ""

    def _present(self, analysis: Analysis | None, settings: Mapping[str, Any]) -> None:
        assert self.data is not None
        self._analysis = None
        self._view_panel.present(self.data if analysis is None else analysis.result, settings)
        self._analysis = analysis
        self._write_code()

    def _on_show(self) -> Analysis | None:
        return self._analysis and self._analysis.at(self.settings, self.result)

    def _write_code(self) -> None:
        analysis, code = self._on_show(), ""
        if self.data is not None:
            rest = analysis.code if analysis else viewing_code("data", self.settings)
            code = f"import netkit as nk\n\n{self._reading}\n{rest}"
        self._code.value = code
        self._code.rows = sum(1 + len(line) // _LINE for line in code.splitlines()) + 1
        show(self._code, code)
        show(self._saving, analysis)

    def _run(self) -> str:
        if self._has_files and self._file_panel.awaited:
            raise DataError(_UNFINISHED)
        if self.data is not None and self._wanted() != self._origin:  # a file changed on disk
            self._read()
        if self.data is None:
            raise DataError("There are no data yet; choose a dataset or upload the ties.")
        had_result = self._analysis is not None
        try:
            analysis = Analysis.run(self.controls["question"].value, self._form.choice(self.data))
            self._present(analysis, {})
        except BaseException:
            if had_result:  # it must not pass for this run's
                self._present(None, {})
            raise
        return ""

    def _on_save(self) -> None:
        self._work.wait()
        self._start("Writing the report", partial(self._save, self._on_show()))

    def _save(self, analysis: Analysis | None) -> str:
        if analysis is None or self._origin is None:
            raise DataError("There is no result to save yet; press Run.")
        if self._wanted() != self._origin:
            raise DataError(
                "A file has changed since it was read; press Run to use it as it is now."
            )
        source = self._origin.for_report(analysis.choice.data)
        written = analysis.save(source, self.controls["folder"].value.strip())
        return Markup(" ").join([Markup(f"Wrote {link_to(written.html)}."), *written._remarks()])


def _as_given(given: Data | str | os.PathLike[str]) -> Data | Path:
    if isinstance(given, Data):
        return given
    path = Path(given).expanduser().absolute()
    return path if path.is_file() else open_data(given)  # which says what is wrong


def _attributes(data: Data) -> list[Any]:
    return list(networks_of(data)[0].nodes)


def _remedies_for_warnings(data: Data) -> list[Remedy]:
    warnings = (note for part in (data, *networks_of(data)) for note in warnings_in(part.notes))
    return list({each.label: each for note in warnings for each in remedies_of(note)}.values())


def _where_kept(origin: Files | LoadedData) -> str:
    paths = (*origin.ties, *origin.others.values()) if isinstance(origin, Files) else ()
    folder = uploads.FOLDER.absolute()
    if not any(path.is_relative_to(folder) for path in paths):
        return ""
    return f"Uploads are kept in the folder {near(folder)}, beside this notebook."
