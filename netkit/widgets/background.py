"""Run long work beside the kernel's main thread, with a progress bar and a stop button."""

import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextvars import copy_context
from html import escape

import ipywidgets as widgets
from markupsafe import Markup

from netkit.core.base.errors import explain
from netkit.core.compute.parallel import watcher

_ALERT = "; white-space: pre-wrap; border-left: 4px solid #d55e00; padding-left: 8px"


class _Stopped(BaseException):
    """Not an Exception, so that no handler on the way takes it for a failed step."""


def paragraph(text: str, role: str = "status") -> str:
    """Show all but Markup as text. JupyterLab would typeset $…$ but for the element's classes."""
    style = "line-height: 1.4; margin: 6px 0"
    if role == "alert":
        style += _ALERT
    return (
        f'<p class="tex2jax_ignore mathjax_ignore" role="{role}" style="{style}">'
        f"{text if isinstance(text, Markup) else escape(text)}</p>"
    )


class Background(widgets.VBox):
    """One piece of work at a time; the `locked` controls are disabled while it runs."""

    def __init__(self, locked: Callable[[], Iterable[widgets.Widget]]) -> None:
        self.bar = widgets.FloatProgress(max=1)
        self.stop = widgets.Button(description="Stop")
        self.message = widgets.HTML()
        # Colab does not show what another thread does to a widget. Without one, Stop goes unheard.
        self._is_threaded = "google.colab" not in sys.modules
        shown = [self.bar, self.stop] if self._is_threaded else [self.bar]
        self._row = widgets.HBox(shown, layout={"display": "none"})
        self._locked, self._stopping = locked, threading.Event()
        self._thread: threading.Thread | None = None
        self._shown_at = 0.0
        self.stop.on_click(lambda _: self._ask_to_stop())
        super().__init__([self._row, self.message])

    def start(self, label: str, work: Callable[[], str]) -> None:
        """Begin `work`, which returns what to say at its end."""
        self.wait()
        self._stopping.clear()
        self.stop.description = "Stop"
        self._set_busy(True)
        self.bar.value, self.message.value = 0, paragraph(f"{label}…")
        if self._is_threaded:
            self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
            self._thread.start()
        else:
            copy_context().run(self._run, work)

    def wait(self) -> None:
        """Block until the work has ended."""
        if self._thread is not None and self._thread is not threading.current_thread():
            self._thread.join()

    def _ask_to_stop(self) -> None:
        self._stopping.set()
        self.stop.description = "Stopping…"

    def _run(self, work: Callable[[], str]) -> None:
        watcher.set(self._step)
        try:
            said = work()
            self.message.value = paragraph(said) if said else ""
        except _Stopped:
            self.message.value = paragraph("Stopped.")
        except Exception as error:  # Jupyter would send it to a log that nobody sees
            self.message.value = paragraph(explain(error), "alert")
        finally:
            self._set_busy(False)

    def _step(self, label: str, done: int, total: int | None) -> None:
        if self._stopping.is_set():
            self._stopping.clear()  # tidying up takes steps too
            raise _Stopped
        if time.monotonic() - self._shown_at > 0.2:
            self._shown_at = time.monotonic()
            self.bar.value = done / total if total else done % 20 / 20
            self.message.value = paragraph(f"{label}…")

    def _set_busy(self, is_busy: bool) -> None:
        self._row.layout.display = None if is_busy else "none"
        for control in self._locked():
            control.disabled = is_busy
