"""A picture and a sentence beside a widget, for wherever the widget cannot be shown."""

import base64
import uuid
from html import escape
from typing import Any

import ipywidgets as widgets
from IPython.display import DisplayHandle, display

_WIDGET = "application/vnd.jupyter.widget-view+json"
# JupyterLab puts an error in the place of a widget whose kernel has gone.
_WITHOUT_ERROR = (
    "<style>.jp-OutputArea-child:has(+ * .netkit-stand-in)"
    ":has(> .jp-OutputArea-output.jupyter-widgets) { display: none }</style>"
)


class StaticFallback:
    """An output of its own, as no widget survives saving. Whatever shows the widget hides it."""

    def __init__(self) -> None:
        self.name = f"netkit-{uuid.uuid4().hex}"
        self._handle: DisplayHandle | None = None

    @property
    def is_shown(self) -> bool:
        """Whether a notebook has it."""
        return self._handle is not None

    @property
    def hiding_rule(self) -> str:
        """The CSS that hides it."""
        return (
            f".{self.name}, .jp-OutputArea-child:has(.{self.name}) {{ display: none !important }}"
        )

    def show_after(self, widget: widgets.Widget, sentence: str, picture: bytes | None) -> None:
        """Display the widget, and then the picture and sentence."""
        view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
        display({_WIDGET: view, "text/plain": "Run this cell in Jupyter to explore."}, raw=True)
        self._handle = display(self._bundle(sentence, picture), raw=True, display_id=self.name)

    def update(self, sentence: str, picture: bytes | None) -> None:
        """Replace what is shown, wherever it is."""
        if self._handle is not None:
            self._handle.update(self._bundle(sentence, picture), raw=True)

    def _bundle(self, sentence: str, picture: bytes | None) -> dict[str, Any]:
        bundle, image = {"text/plain": sentence}, ""
        if picture is not None:
            bundle["image/png"] = base64.b64encode(picture).decode()
            source = f"data:image/png;base64,{bundle['image/png']}"
            image = f'<img src="{source}" alt="The result" style="max-width: 100%">'
        classes = f"netkit-stand-in {self.name} tex2jax_ignore mathjax_ignore"
        html = f'<div class="{classes}">{_WITHOUT_ERROR}<p>{escape(sentence)}</p>{image}</div>'
        return bundle | {"text/html": html}
