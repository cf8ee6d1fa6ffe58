"""The two ways to show a view in Jupyter: live in a frame, or as a picture that is redrawn."""

from collections.abc import Callable, Iterable
from typing import Any

import anywidget
import ipywidgets as widgets

from netkit.drawing.live.assets import frame_page, own_file
from netkit.drawing.live.scene import Scene
from netkit.drawing.live.view import View
from netkit.drawing.style import as_png
from netkit.widgets.background import paragraph

_DPI = 90


def picture_of(view: View) -> bytes:
    """Draw a view at its present settings."""
    return as_png(view.at(view.picture), dpi=_DPI)


class LiveRenderer(anywidget.AnyWidget):
    """Serves the view to any frame that asks, and passes what its reader does to `listen`."""

    _esm = own_file("widget.js")

    def __init__(
        self, view: View, hiding_rule: str, listen: Callable[[dict[str, Any]], None]
    ) -> None:
        super().__init__(layout={"width": "100%"})
        self._view, self._scene = view, Scene(view)
        self._hiding_rule, self._listen = hiding_rule, listen
        self._sent: object = None
        self._state: dict[str, Any] = {}
        self._heard: dict[str, int] = {}  # by frame, the number of its last choice
        self._is_listening = False
        self.on_msg(self._hear)

    def show(self, selected: Iterable[int], alert: str = "") -> None:
        """Bring every frame up to date."""
        self._state = {"selected": list(selected), "alert": alert}
        if self._sent is not None and not self._is_listening:
            self._update()

    def _update(self, to: str | None = None) -> None:
        """Tell the one frame that has just loaded everything, or else all frames what is new."""
        ready = [set(each.values) - each.pending for each in self._view.controls.values()]
        scene = {"scene": self._scene.packed()} if to or ready != self._sent else {}
        self._sent = ready
        state = {**self._state, "positions": self._scene.positions()}
        self.send({**scene, "state": state, "heard": self._heard, "to": to})

    def _hear(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        sender = message["from"]
        if message.get("needsPage"):
            self.send({"page": frame_page(), "rule": self._hiding_rule, "to": sender})
        elif message.get("isEmpty"):
            self._update(to=sender)
        else:
            self._is_listening = True
            try:
                self._listen(message)
            finally:
                self._is_listening = False
            if "number" in message:
                self._heard[sender] = message["number"]
                self._update()


class StaticRenderer(widgets.VBox):
    """The controls above a sentence and a picture."""

    def __init__(
        self, view: View, hiding_rule: str, controls: Iterable[widgets.Widget], note: str
    ) -> None:
        self._view = view
        self._drawn: dict[str, Any] | None = None
        self.sentence = widgets.HTML(layout={"min_height": "4.5em"})
        size = {"max_width": "100%", "max_height": "440px", "object_fit": "contain"}
        self.image = widgets.Image(format="png", layout=size | {"align_self": "flex-start"})
        row = widgets.HBox(list(controls), layout={"flex_flow": "row wrap"})
        remark = widgets.HTML(f"<style>{hiding_rule}</style>")
        if note:
            remark.value += paragraph(note, "note")
        super().__init__([row, self.sentence, self.image, remark])

    def show(self, selected: Iterable[int], alert: str = "") -> None:
        """Redraw, if the settings have changed."""
        if self._drawn != self._view.settings:
            self.image.value, self._drawn = picture_of(self._view), self._view.settings
        sentence = paragraph(self._view.at(self._view.sentence))
        self.sentence.value = paragraph(alert, "alert") + sentence if alert else sentence
