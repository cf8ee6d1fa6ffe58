"""Run one template through papermill, in the caller's interpreter."""

import logging
import os
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from papermill.exceptions import PapermillExecutionError
from papermill.iorw import papermill_io

from netkit.core.cluster import SCHEDULER_VARIABLE
from netkit.core.progress import REDRAW, progress_stream
from netkit.reports.section import MIME_TYPE
from netkit.reports.templates import Template


@dataclass(frozen=True)
class Outcome:
    """An executed notebook and, if it stopped early, why."""

    name: str
    notebook: nbformat.NotebookNode
    error: str | None

    def payloads(self, kind: str) -> list[dict[str, Any]]:
        """Collect what the template's Section sent: each "finding", "table" or "record"."""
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
    scratch: Path,
    *,
    progress: bool,
    scheduler: str | None,
) -> Outcome:
    """Run a template; a failure inside it is returned, not raised."""

    class OwnInterpreter(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to search, "python3" can only be the running interpreter.
            options["kernel_spec_manager"] = KernelSpecManager(kernel_dirs=[])
            socket = scratch / "kernel"
            if os.name == "posix" and len(bytes(socket)) < 95:  # longer socket paths are refused
                options |= {"transport": "ipc", "ip": str(socket)}
            super().__init__(**options)

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            told = {SCHEDULER_VARIABLE: scheduler} if scheduler else {}
            # Otherwise an older ipykernel warns about its debugger each time it starts.
            told["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"
            await super().start_kernel(**options, env=os.environ | told)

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
        papermill.execute_notebook(
            notebook,
            executed,
            parameters=parameters,
            kernel_manager_class=OwnInterpreter,
            extra_arguments=["--log-level=CRITICAL"],  # a normal shutdown can log an error
            progress_bar=False,
            request_save_on_cell_execute=False,
            stderr_file=progress_stream() if progress else None,
        )
    except PapermillExecutionError as failure:
        if failure.ename == "KeyboardInterrupt":
            raise KeyboardInterrupt from None
        is_bad_input = failure.ename in ("DataError", "Unsuited")
        error = failure.evalue if is_bad_input else f"{failure.ename}: {failure.evalue}"
    except DeadKernelError:
        error = "Its Python process died, perhaps for lack of memory."
    finally:
        log.setLevel(level)
        text = _MEMORY.notebooks.pop(executed, None)
    if text is not None:
        notebook = nbformat.reads(text, as_version=4)
    _tidy(notebook)
    return Outcome(template.name, notebook, error)


def _tidy(notebook: nbformat.NotebookNode) -> None:
    """Remove scratch paths and spent progress bars."""
    for key in ("input_path", "output_path"):
        notebook.metadata.get("papermill", {}).pop(key, None)
    for cell in notebook.cells:
        for output in list(cell.get("outputs", ())):
            if output.get("name") == "stderr":
                output.text = REDRAW.sub("", output.text)
                if not output.text.strip():
                    cell.outputs.remove(output)
