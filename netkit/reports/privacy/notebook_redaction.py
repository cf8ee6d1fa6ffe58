"""Blank the real ids in an executed notebook, and leave alone what netkit itself wrote there.

Text is netkit's by where it comes from, never by its words:

- a cell of a built-in template, and its output as long as no other code has run before it;
- a result's sentences, record and live view, if the result holds no real id (see `authorship`).

Everything else is searched in full.
"""

import ast
import builtins
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

import pandas as pd

from netkit.registry import METHODS
from netkit.reports import authorship, section
from netkit.reports.privacy.redaction import Redactor
from netkit.reports.shipped import built_in_template

if TYPE_CHECKING:
    from netkit.reports.execution.notebook import ExecutedTemplate

VIEW_LEFT_OUT = (
    "A live view was left out, because its data hold real ids. A template gets the pseudonymised "
    "data from Section(data)."
)

_BINARY_TYPES = {"image/png", "image/jpeg", "image/gif", "application/pdf"}
_INJECTED, _ERROR_BANNER = "injected-parameters", "papermill-error-cell-tag"  # papermill's tags
# Syntax, which a person called Strong or Max must not break.
_HTML = re.compile(
    r'</?(div|figure|figcaption|img|strong|table|tbody|thead)\b| (alt|border|class|style|width)="'
    r"|data:image/png;|text-align: right;|tex2jax_ignore"
)
_PYTHON = re.compile(rf"\b({'|'.join(dir(builtins))})\(")
# What can stand between two words of a sentence once it is wrapped, or escaped for a page.
_BETWEEN_WORDS = r"(?:&#?\w+;|\W)++"
# A shorter note, such as one word, could be the whole of something that a template printed.
_FEWEST_WORDS = 4


def cleaned_outcome(
    outcome: "ExecutedTemplate",
    redactor: Redactor,
    parameters: Mapping[str, Any],
    notes: Iterable[str],
) -> "ExecutedTemplate":
    """Blank an executed template. `notes` are those of the pseudonymised data."""
    notebook = outcome.notebook
    for_own_text = redactor.limited_to([*texts_of(parameters), *_edited_defaults(notebook)])
    sentences = {*notes, *_own_sentences(notebook, redactor)}
    for_other_text = redactor.sparing(
        _pattern(sentence)
        for sentence in sentences
        if len(sentence.split()) >= _FEWEST_WORDS and redactor.finds(sentence)
    )

    other_code_ran = False
    for cell, is_own in zip(notebook.cells, list(_are_own(notebook.cells)), strict=True):
        other_code_ran |= cell.cell_type == "code" and not is_own
        for key in cell.metadata.keys() - {"papermill", "execution"}:  # those two hold times
            is_built_in = key == "tags" and set(cell.metadata.tags) <= _built_in_tags()
            cell.metadata[key] = (for_own_text if is_built_in else redactor).cleaned(
                cell.metadata[key]
            )
        cell.source = (for_own_text if is_own else redactor.sparing([_PYTHON])).cleaned(cell.source)
        for output in cell.get("outputs", ()):
            mark = output.get("data", {}).pop(authorship.MIME_TYPE, None)
            is_netkits = not other_code_ran or (mark and not _holds_ids(mark, redactor))
            searching = for_own_text if is_netkits else for_other_text
            if output.output_type == "error" or output.get("name") == "stderr":
                searching = redactor  # a traceback's paths can name the computer's user
            scene = output.get("data", {}).get(section.MIME_TYPE, {}).get("live")
            if scene and other_code_ran and not (is_netkits and _is_safe(scene, searching)):
                output.data = {"text/plain": VIEW_LEFT_OUT, "text/html": f"<p>{VIEW_LEFT_OUT}</p>"}
            else:
                _clean_output(output, searching)
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]

    for key in notebook.metadata.keys() - {"kernelspec", "language_info"}:
        notebook.metadata[key] = (for_own_text if key == "papermill" else redactor).cleaned(
            notebook.metadata[key]
        )
    return replace(
        outcome,
        name=outcome.name if outcome.name in METHODS else redactor.cleaned(outcome.name),
        error=(for_other_text if other_code_ran else for_own_text).cleaned(outcome.error),
    )


def texts_of(parameters: Mapping[str, Any]) -> Iterator[str]:
    """Yield what the user typed as the parameters' values; their names are the templates'."""
    return authorship.texts_in(list(parameters.values()))


def _clean_output(output: Any, redactor: Redactor) -> None:
    for key in output.keys() & {"text", "ename", "evalue", "traceback"}:
        output[key] = redactor.cleaned(output[key])
    for kind in output.get("data", {}).keys() - _BINARY_TYPES:
        content = output.data[kind]
        if kind == section.MIME_TYPE:
            output.data[kind] = _cleaned_payload(content, redactor)
        else:
            markup = [_HTML] if kind == "text/html" else []
            output.data[kind] = redactor.sparing(markup).cleaned(content)


def _cleaned_payload(payload: Mapping[str, Any], redactor: Redactor) -> dict[str, Any]:
    """Blank what a `Section` sent, but not the keys by which the report reads it."""

    def values_cleaned(part: Mapping[str, Any]) -> dict[str, Any]:
        return {key: redactor.cleaned(value) for key, value in part.items()}

    cleaned = values_cleaned({key: part for key, part in payload.items() if key != "tests"})
    if "tests" in payload:
        cleaned["tests"] = [values_cleaned(test) for test in payload["tests"]]
    return cleaned


def _is_safe(packed: dict[str, Any], redactor: Redactor) -> bool:
    """Say whether a live view is free of real ids, also among its compressed numbers.

    One that is not is left out whole: blanking its ids would leave the real data's attributes.
    """
    from netkit.drawing.live.columns import ATTRIBUTE
    from netkit.drawing.live.scene import unpack

    scene = unpack(packed)
    if any(map(redactor.is_real_id, scene["ids"])):
        return False
    for column in (column for wave in scene["waves"] for column in wave["columns"]):
        values = pd.Series(column["values"], dtype=float)
        if "levels" in column:
            values = values.map(dict(enumerate(column["levels"])))
        if column["group"] == ATTRIBUTE and redactor.names_people(column["name"], values):
            return False
    return not redactor.finds(json.dumps(scene, ensure_ascii=False))


def has_view_left_out(outcome: "ExecutedTemplate") -> bool:
    """Say whether `cleaned_outcome` has removed a live view."""
    outputs = (output for cell in outcome.notebook.cells for output in cell.get("outputs", ()))
    return any(output.get("data", {}).get("text/plain") == VIEW_LEFT_OUT for output in outputs)


def _own_sentences(notebook: Any, redactor: Redactor) -> Iterator[str]:
    # A sentence can quote a number of the data, which no list of texts would show.
    numbers_only = redactor.limited_to(())
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            mark = output.get("data", {}).get(authorship.MIME_TYPE)
            if mark and not _holds_ids(mark, redactor):
                yield from (each for each in mark["sentences"] if not numbers_only.finds(each))


def _holds_ids(mark: Mapping[str, Any], redactor: Redactor) -> bool:
    return redactor.finds("\n".join(mark["texts"]))


def _pattern(sentence: str) -> re.Pattern[str]:
    return re.compile(_BETWEEN_WORDS.join(re.findall(r"\w+", sentence)))


def _are_own(cells: Iterable[Any]) -> Iterator[bool]:
    """Say of each cell whether it is netkit's, or holds only the defaults of parameters."""
    has_its_data = False  # after that, setting `data` again could open the original files
    for cell in cells:
        tags = set(cell.metadata.get("tags", ()))
        # `_edited_defaults` has whatever the user wrote among the defaults.
        sets_parameters = _INJECTED in tags or (
            "parameters" in tags and _only_sets_literals(cell.source)
        )
        is_error_banner = cell.cell_type == "markdown" and _ERROR_BANNER in tags
        yield (
            (sets_parameters and not has_its_data)
            or is_error_banner
            or cell.source in _built_in_sources()
        )
        has_its_data |= _INJECTED in tags


def _edited_defaults(notebook: Any) -> list[str]:
    built_in = {line for source in _built_in_sources() for line in source.splitlines()}
    return [
        line
        for cell in notebook.cells
        if "parameters" in cell.metadata.get("tags", ())
        for line in cell.source.splitlines()
        if line not in built_in
    ]


def _only_sets_literals(source: str) -> bool:
    try:
        parts = list(ast.walk(ast.parse(source)))
    except SyntaxError:
        return False
    literal = ast.Constant | ast.List | ast.Tuple | ast.Dict | ast.UnaryOp | ast.unaryop
    return all(
        isinstance(part, ast.Module | ast.Assign | ast.Name | ast.expr_context | literal)
        for part in parts
    )


@cache
def _built_in_cells() -> list[dict[str, Any]]:
    notebooks = (json.loads(built_in_template(name).read_bytes()) for name in METHODS)
    return [cell for notebook in notebooks for cell in notebook["cells"]]


@cache
def _built_in_sources() -> set[str]:
    return {"".join(cell["source"]) for cell in _built_in_cells()}


@cache
def _built_in_tags() -> set[str]:
    tags = (tag for cell in _built_in_cells() for tag in cell["metadata"].get("tags", ()))
    return {*tags, _INJECTED, _ERROR_BANNER}
