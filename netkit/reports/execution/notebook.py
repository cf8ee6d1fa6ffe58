"""Run one template through papermill."""

import logging
import secrets
from dataclasses import dataclass
from typing import Any

import nbformat
import papermill
from jupyter_core.utils import run_sync
from nbclient.exceptions import DeadKernelError
from papermill.exceptions import PapermillExecutionError
from papermill.iorw import papermill_io
from papermill.translators import translate_parameters

from netkit.core.base.errors import DataError, Unsuited, out_of_memory
from netkit.core.compute.progress import REDRAW, progress_stream
from netkit.registry import METHODS
from netkit.reports.execution.jupyter_kernel import Kernel
from netkit.reports.execution.watchdog import Watchdog
from netkit.reports.section import MIME_TYPE
from netkit.reports.templates import Template


@dataclass(frozen=True)
class ExecutedTemplate:
    """An executed notebook and, if it stopped early, why."""

    name: str
    notebook: nbformat.NotebookNode
    error: str | None
    was_interrupted: bool = False
    data_do_not_suit: bool = False

    def payloads(self, kind: str) -> list[dict[str, Any]]:
        """Collect what the template's Section sent: each "finding", "table", "record" or "live"."""
        outputs = (output for cell in self.notebook.cells for output in cell.get("outputs", ()))
        sent = (output.get("data", {}).get(MIME_TYPE, {}) for output in outputs)
        return [payload for payload in sent if kind in payload]


class _Memory:
    """Takes papermill's output, so that no unchecked notebook is ever on disk."""

    SCHEME = "netkit-memory://"

    def __init__(self) -> None:
        self.notebooks: dict[str, str] = {}

    def write(self, text: str, path: str) -> None:
        self.notebooks[path] = text

    def pretty_path(self, path: str) -> str:
        return path


_MEMORY = _Memory()
papermill_io.register(_Memory.SCHEME, _MEMORY)


def execute(
    template: Template,
    parameters: dict[str, Any],
    kernel: Kernel,
    *,
    stored: dict[str, Any],
    progress: bool,
    timeout: float | None = None,
) -> ExecutedTemplate:
    """Run a template; a failure inside it is returned, not raised.

    The executed notebook has the `stored` parameters, which find the data from a report's folder.
    """
    notebook = nbformat.read(template.path, as_version=4)
    notebook.metadata["kernelspec"] = {
        "name": "python3", "display_name": "Python 3", "language": "python"
    }  # fmt: skip
    executed = f"{_Memory.SCHEME}{secrets.token_hex()}.ipynb"
    error, is_unsuited, watchdog = None, False, Watchdog(kernel.kill, timeout)
    log = logging.getLogger("papermill")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with kernel.turn(), watchdog:
            papermill.execute_notebook(
                notebook,
                executed,
                parameters=parameters,
                km=kernel,
                progress_bar=False,
                request_save_on_cell_execute=False,
                stderr_file=progress_stream() if progress else None,
            )
    except PapermillExecutionError as failure:
        if failure.ename == "KeyboardInterrupt":  # on Windows, Ctrl-C reaches the kernel too
            watchdog.was_interrupted = True
            error = _why_ended(watchdog, timeout)
        else:
            error = _in_words(failure.ename, failure.evalue)
            is_unsuited = failure.ename in _names_of(Unsuited)
    except RuntimeError as failure:  # a kernel that dies while starting raises a plain one
        if not isinstance(failure, DeadKernelError) and run_sync(kernel.is_alive)():
            raise
        error = _why_ended(watchdog, timeout)
    finally:
        log.setLevel(level)
        text = _MEMORY.notebooks.pop(executed, None)
    if text is not None:
        notebook = nbformat.reads(text, as_version=4)
    _tidy(notebook, stored)
    return ExecutedTemplate(template.name, notebook, error, watchdog.was_interrupted, is_unsuited)


def _in_words(kind: str, message: str) -> str:
    """Word an exception that a kernel has named; netkit's own sentences need no class name."""
    if kind == "MemoryError":
        return out_of_memory(message)
    if kind == "CellExecutionError":  # papermill's name for an error that the kernel never sent
        return "It stopped, and Python could not say why, perhaps for lack of memory."
    for method in METHODS.values():
        method.interface  # noqa: B018  (loading a method defines its own errors)
    return message if kind in _names_of(DataError) else f"{kind}: {message}".rstrip(": ")


def _names_of(kind: type) -> set[str]:
    return {kind.__name__}.union(*map(_names_of, kind.__subclasses__()))


def _why_ended(watchdog: Watchdog, timeout: float | None) -> str:
    if watchdog.was_interrupted:
        return "It was interrupted."
    if watchdog.timed_out:
        return f"It was stopped at the time limit of {timeout:g} s."
    return "Its Python process died, perhaps for lack of memory."


def _tidy(notebook: nbformat.NotebookNode, stored: dict[str, Any]) -> None:
    """Remove scratch paths and spent progress bars."""
    run = notebook.metadata.setdefault("papermill", {})
    run["parameters"] = stored
    for key in ("input_path", "output_path"):
        run.pop(key, None)
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", ()):
            cell.source = translate_parameters("python3", "python", stored)
        for output in list(cell.get("outputs", ())):
            if output.get("name") == "stderr":
                output.text = REDRAW.sub("", output.text)
                if not output.text.strip():
                    cell.outputs.remove(output)
