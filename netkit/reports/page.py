"""Gather executed notebooks into one offline HTML page."""

import copy
import json
import re
from html import escape
from pathlib import Path
from typing import Any

import jinja2
import nbformat
from markupsafe import Markup
from nbconvert import HTMLExporter

from netkit.drawing.live import assets
from netkit.reports.execution.notebook import ExecutedTemplate
from netkit.reports.section import MIME_TYPE

_HIDDEN_TAGS = {"hide", "papermill-error-cell-tag"}


def render_page(
    title: str, outcomes: list[ExecutedTemplate], results: dict[str, Any], *, has_data: bool
) -> str:
    """Write the findings, each template's figures and tables, and then the methods."""
    exporter = HTMLExporter(
        template_name="basic",  # the only template that loads nothing from the web
        exclude_input=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
        exclude_raw=True,
    )

    def as_html(cells: list[nbformat.NotebookNode]) -> Markup:
        notebook = nbformat.v4.new_notebook(cells=cells)
        return Markup(exporter.from_notebook_node(notebook)[0] if cells else "")

    sections = []
    for outcome in outcomes:
        heading, body, methods = _sort_cells(outcome)
        html, parts = _with_anchors(as_html(body), outcome.name)
        sections.append(
            {
                **results["analyses"][outcome.name],
                "name": outcome.name,
                "heading": heading,
                "body": html,
                "parts": parts,
                "methods": as_html(methods),
            }
        )
    is_live = any(outcome.payloads("live") for outcome in outcomes)
    return page_template("page.html").render(
        title=title,
        sections=sections,
        results=results,
        has_data=has_data,
        scripts=[Markup(script) for script in assets.scripts("in_report")] if is_live else [],
        view_style=Markup(assets.own_file("view.css")) if is_live else "",
    )


def _with_anchors(html: Markup, name: str) -> tuple[Markup, list[tuple[str, str]]]:
    """Give each subheading an id that no other section has, and list them with their text."""
    parts: list[tuple[str, str]] = []

    def anchored(heading: re.Match[str]) -> str:
        parts.append((f"part-{name}-{len(parts) + 1}", Markup(heading[1]).striptags()))
        return f'<h3 id="{parts[-1][0]}">{heading[1]}</h3>'

    return Markup(re.sub(r"(?s)<h3\b[^>]*>(.*?)</h3>", anchored, str(html))), parts


def page_template(name: str) -> jinja2.Template:
    """Load a page whose values are escaped."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return pages.get_template(name, globals={"policy": assets.policy, "scripts": []})


def _sort_cells(outcome: ExecutedTemplate) -> tuple[str, list[Any], list[Any]]:
    """Split a notebook into its title, its body and the cells tagged "methods"."""
    heading = None
    body: list[Any] = []
    methods: list[Any] = []
    for cell in copy.deepcopy(outcome.notebook.cells):
        tags = set(cell.metadata.get("tags", ()))
        if heading is None and cell.cell_type == "markdown" and cell.source.startswith("# "):
            first_line, _, cell.source = cell.source.partition("\n")
            heading = first_line[2:].strip()
        if tags & _HIDDEN_TAGS or cell.metadata.get("papermill", {}).get("status") == "pending":
            continue
        if cell.cell_type == "code":
            for output in cell.outputs:
                _make_room_for_view(output)
            cell.outputs = [output for output in cell.outputs if _belongs_in_body(output)]
        (methods if "methods" in tags else body).append(cell)
    return heading or outcome.name, body, methods


def _make_room_for_view(output: nbformat.NotebookNode) -> None:
    if scene := output.get("data", {}).get(MIME_TYPE, {}).get("live"):
        packed = escape(json.dumps(scene, separators=(",", ":")))
        output.data["text/html"] = f'<div class="nk-live" data-scene="{packed}" hidden></div>'


def _belongs_in_body(output: nbformat.NotebookNode) -> bool:
    is_finding = "finding" in output.get("data", {}).pop(MIME_TYPE, {})
    return not is_finding and output.output_type != "error" and output.get("name") != "stderr"
