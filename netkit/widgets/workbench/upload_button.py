"""A button that takes files of any size from the browser."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from netkit.core.base.errors import DataError
from netkit.widgets.workbench.uploads import Upload


class UploadButton(anywidget.AnyWidget):
    """Calls `began` before the first byte, and then `ended` with the files or with why not."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    subject = traitlets.Unicode().tag(sync=True)
    multiple = traitlets.Bool().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        began: Callable[[], None],
        ended: Callable[[list[Path] | DataError], None],
        **traits: Any,
    ) -> None:
        super().__init__(layout={"margin": "2px"}, **traits)
        self._began, self._ended = began, ended
        self._sender: str | None = None
        self._uploads: list[Upload] = []
        self.on_msg(self._hear)

    def _hear(self, _widget: object, message: dict[str, Any], buffers: list[Any]) -> None:
        try:
            if "begin" in message:
                self._discard()  # a page may have been closed halfway
                self._began()
                self._sender = message["from"]
                self._uploads = [Upload(file["name"], file["size"]) for file in message["begin"]]
            elif message["from"] == self._sender and "end" in message:
                paths = [upload.keep() for upload in self._uploads]
                self._discard()
                self._ended(paths)
            elif message["from"] == self._sender:
                self._uploads[message["number"]].add(buffers[0])
        except DataError as error:
            self._discard()
            self._ended(error)
        if "end" not in message:
            self.send({"to": message["from"], "goOn": message["from"] == self._sender})

    def _discard(self) -> None:
        for upload in self._uploads:
            upload.discard()
        self._sender, self._uploads = None, []
