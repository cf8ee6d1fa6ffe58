"""Run the lessons, or those named, and store them with outputs that are the same each time."""

import base64
import io
import os
import sys
from html import escape
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode
from nbformat.v4 import new_output
from PIL import Image

COURSE = Path(__file__).parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"
FALLBACK = "netkit-stand-in"


def smaller(png: str) -> str:
    """Redraw a picture in 256 colours, which takes much less space."""
    picture = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    buffer = io.BytesIO()
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        buffer, "png", optimize=True
    )
    return base64.b64encode(buffer.getvalue()).decode()


def stored(output: NotebookNode) -> list[NotebookNode]:
    """Return what a reader without a kernel should see of one output."""
    if output.output_type == "stream":
        if output.name == "stdout":
            return [output]
        if "Warning" in output.text:
            raise SystemExit(f"A lesson gave a warning:\n{output.text}")
        return []  # news of compiling and of progress, which depends on the machine
    if WIDGET in output.data:
        return []
    picture = output.data.get("image/png")
    bundles = [{"image/png": smaller(picture)}] if picture else []
    if FALLBACK in output.data.get("text/html", ""):  # its HTML repeats the picture
        sentence = f"{output.data['text/plain']} (Run the cell to get the live view.)"
        bundles.append({"text/html": f"<p>{escape(sentence)}</p>", "text/plain": sentence})
    return [new_output("display_data", bundle) for bundle in bundles] or [output]


def refresh(path: Path) -> None:
    """Replace a lesson's outputs, and leave it as it was if a cell fails."""
    lesson = nbformat.read(path, as_version=4)
    # With no folders to search, "python3" can only be the running interpreter.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        lesson, kernel, record_timing=False, store_widget_state=False, coalesce_streams=True
    )
    client.extra_arguments = ["--log-level=ERROR"]
    # Without a backend of the caller's choosing, the kernel shows its figures inline.
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    client.execute(env=environment, cleanup_kc=True)
    for cell in lesson.cells:
        if cell.cell_type == "code":
            cell.outputs = [kept for output in cell.outputs for kept in stored(output)]
    lesson.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    nbformat.write(lesson, path)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or sorted(COURSE.glob("*.ipynb"))):
        refresh(path)
        print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB", flush=True)
