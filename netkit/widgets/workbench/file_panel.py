"""The files that the workbench reads: uploaded or picked on disk, and each removable."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import ipywidgets as widgets

from netkit.core.base.errors import DataError
from netkit.widgets.workbench.elements import (
    button,
    chip,
    in_natural_order,
    near,
    refill,
    row,
    show,
)
from netkit.widgets.workbench.file_browser import FileBrowser
from netkit.widgets.workbench.upload_button import UploadButton
from netkit.widgets.workbench.uploads import kept

# A new file takes the place of the old, except that later waves add up.
_ROLES = {
    "ties": "Ties", "nodes": "People", "waves": "Later waves", "events": "Events",
    "memberships": "Memberships",
}  # fmt: skip


class FilePanel:
    """`paths` has the files by role. `changed` hears of each change, and of any that failed.

    From the start of an upload to its end, `awaited` has its role, and `began` was called.
    """

    def __init__(
        self, began: Callable[[], None], changed: Callable[[DataError | None], None]
    ) -> None:
        self.paths: dict[str, list[Path]] = {role: [] for role in _ROLES}
        self.awaited: set[str] = set()
        self._is_forgetting = False
        self._began, self._changed = began, changed
        self.browser = FileBrowser()
        # Programs set these; a browser could not send a large file through them.
        self.controls = {
            role: widgets.FileUpload(description=_ROLES[role], multiple=role == "ties")
            for role in ("ties", "nodes", "events")
        }
        for role, control in self.controls.items():
            control.observe(partial(self._on_set, role), "value")
        self.upload = {
            role: UploadButton(
                partial(self._begin, role),
                partial(self._end, role),
                subject=label.lower(),
                multiple=role in ("ties", "waves"),
            )
            for role, label in _ROLES.items()
        }
        self.browse = {
            role: button(
                "Browse…", partial(self._browse, role), tooltip=f"Pick {label.lower()} on disk"
            )
            for role, label in _ROLES.items()
        }
        self.chips = {role: row() for role in _ROLES}
        self._labels = {
            role: widgets.Label(label, layout={"margin": "0 4px 0 12px"})
            for role, label in _ROLES.items()
        }
        self.first, *others = (
            row(self._labels[role], self.upload[role], self.browse[role], self.chips[role])
            for role in _ROLES
        )
        self.others = row(*others)

    def show_in_use(self, is_in_use: bool) -> None:
        """Show every role and file, or else only a way to start with the ties."""
        show(self.others, is_in_use)
        show(self.chips["ties"], is_in_use)
        self._labels["ties"].value = _ROLES["ties"] if is_in_use else "Your own file"

    @property
    def buttons(self) -> list[widgets.Widget]:
        """All that can change the files."""
        chips = (chip for box in self.chips.values() for chip in box.children)
        return [*self.upload.values(), *self.browse.values(), *chips, self.browser.place]

    def put(self, role: str, paths: list[Path]) -> None:
        """Set a role's files, and tell nobody."""
        self.paths[role] = paths
        self.awaited.discard(role)
        refill(self.chips[role], (chip(near(p), partial(self._remove, role, p)) for p in paths))

    def _browse(self, role: str) -> None:
        self.browser.ask(_ROLES[role], lambda path: self._end(role, [path]))

    def _begin(self, role: str) -> None:
        self._began()
        self._forget_control(role)
        self.put(role, self._staying(role))
        self.awaited.add(role)
        give_up = chip("unfinished upload", partial(self._remove, role, None))
        self.chips[role].children += (give_up,)

    def _end(self, role: str, outcome: list[Path] | DataError) -> None:
        self._forget_control(role)
        self._take(role, outcome)

    def _take(self, role: str, outcome: list[Path] | DataError) -> None:
        added = [] if isinstance(outcome, DataError) else in_natural_order(outcome)
        self.put(role, [*self._staying(role), *added])
        self._changed(outcome if isinstance(outcome, DataError) else None)

    def _staying(self, role: str) -> list[Path]:
        return self.paths[role] if role == "waves" else []

    def _remove(self, role: str, path: Path | None) -> None:
        self._forget_control(role)
        self.put(role, [other for other in self.paths[role] if other != path])
        self._changed(None)

    def _on_set(self, role: str, _change: object) -> None:
        """Follow a FileUpload. ipywidgets 7, which Colab has, keeps its files in a dict."""
        files = self.controls[role].value
        named = files.items() if isinstance(files, dict) else ((f["name"], f) for f in files)
        outcome: list[Path] | DataError
        try:
            outcome = [kept(name, bytes(file["content"])) for name, file in named]
        except DataError as error:
            outcome = error
        if not self._is_forgetting:
            self._take(role, outcome)

    def _forget_control(self, role: str) -> None:
        """Empty a FileUpload, or setting it to the same files again would go unnoticed."""
        if control := self.controls.get(role):
            self._is_forgetting = True
            control.set_trait("value", type(control.value)())
            self._is_forgetting = False
