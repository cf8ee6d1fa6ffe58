"""Run one template through papermill."""

import logging
import secrets
from dataclasses import dataclass
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from papermill.exceptions import PapermillExecutionError
from papermill.iorw import papermill_io
from papermill.translators import translate_parameters

from netkit.core.compute.progress import REDRAW, progress_stream
from netkit.reports.execution.jupyter_kernel import Kernel
from netkit.reports.section import MIME_TYPE
from netkit.reports.templates import Template


@dataclass(frozen=True)
class ExecutedTemplate:
    """An executed notebook and, if it stopped early, why."""

    name: str
    notebook: nbformat.NotebookNode
    error: str | None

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
) -> ExecutedTemplate:
    """Run a template; a failure inside it is returned, not raised.

    The executed notebook has the `stored` parameters, which find the data from a report's folder.
    """
    notebook = nbformat.read(template.path, as_version=4)
    notebook.metadata["kernelspec"] = {
        "name": "python3", "display_name": "Python 3", "language": "python"
    }  # fmt: skip
    executed = f"{_Memory.SCHEME}{secrets.token_hex()}.ipynb"
    error = None
    log = logging.getLogger("papermill")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with kernel.turn():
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
        if failure.ename == "KeyboardInterrupt":
            raise KeyboardInterrupt from None
        is_bad_input = failure.ename in ("DataError", "Unsuited", "FitError")
        error = failure.evalue if is_bad_input else f"{failure.ename}: {failure.evalue}"
    except DeadKernelError:
        error = "Its Python process died, perhaps for lack of memory."
    finally:
        log.setLevel(level)
        text = _MEMORY.notebooks.pop(executed, None)
    if text is not None:
        notebook = nbformat.reads(text, as_version=4)
    _tidy(notebook, stored)
    return ExecutedTemplate(template.name, notebook, error)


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
