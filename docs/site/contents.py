"""The front page and the sidebar, added here so that the README stays plain Markdown."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx

# The build fails for a page that is missing here.
SIDEBAR = {
    "Using netkit": "choosing data reading everyday exploring workbench reports batches",
    "Methods": "dependence randomization saom pif ergm ergm-terms imputation validation",
    "Course": "../notebooks/0* teaching",
    "Case studies": "../notebooks/case_studies/*",
    "Look-up": "reference upgrading other-tools performance architecture",
}


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        for caption, names in SIDEBAR.items():
            entries = "\n".join(f"docs/{name}" for name in names.split())
            source[0] += (
                f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n{entries}\n```\n"
            )


def copy_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{app.config.root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", copy_front_page)
