"""Work a workbench from Python, as its buttons and a browser would."""

import runpy
from datetime import UTC, datetime
from html import unescape
from pathlib import Path

import numpy as np
import openpyxl


def said(bench):
    bench._work.wait()
    return unescape(bench._work.message.value)


def press(bench, button):
    (bench.controls[button] if isinstance(button, str) else button).click()
    return said(bench)


def choose(bench, **values):
    for name, value in values.items():
        bench.controls[name].value = value
        bench._work.wait()


def pick(bench, menu, label):
    bench.controls[menu].label = label
    return said(bench)


def labels(bench, menu):
    return [label for label, _ in bench.controls[menu].options]


def move(bench, **settings):
    for name, value in settings.items():
        bench._view_panel.explorer.controls[name].value = value


def upload(bench, *files, role="ties"):
    """Set what a FileUpload holds, which differs between ipywidgets 7 and 8."""
    button = bench.controls[role]
    if isinstance(button.value, dict):
        button.metadata = [{"name": name} for name, _ in files]
        button.data = [text.encode() for _, text in files]
        button._counter += len(files)
    else:
        stamp = {"type": "text/csv", "last_modified": datetime.now(UTC)}
        button.value = [
            {"name": name, "size": len(text), "content": memoryview(text.encode()), **stamp}
            for name, text in files
        ]
    bench._work.wait()


def rerun(bench, **given):
    """Run the Python shown, and return its variables, with its last line's value as `view`."""
    *lines, last = bench._code.value.splitlines()
    last = last.replace("nk.explore(", "view = nk.explore(")
    Path("shown.py").write_text("\n".join([*lines, last]), "utf-8")
    return runpy.run_path("shown.py", given)


def untidy_survey(path):
    """A pilot and a titled sheet, two questions, and the codes 99 and -99; 24 pupils, 68 ties."""
    rng, book = np.random.default_rng(0), openpyxl.Workbook()
    names = [f"Pupil {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWX"]
    header = ["Name", "Class", "Sport", "Age", "Friend 1", "Friend 2", "Friend 3", "Advice 1"]
    rows = []
    for i, name in enumerate(names):
        alike = [j for j in range(24) if j != i and (j // 12, j % 2) == (i // 12, i % 2)]
        named = [names[j] for j in rng.permutation(alike)]
        if i % 6 == 0:
            named[2] = 99
        age = -99 if i in (3, 9) else 12 + i % 3
        rows.append([name, f"7{'AB'[i // 12]}", ["no", "yes"][i % 2], age, *named])
    book.active.title = "Pilot"
    for sheet, own in ((book.active, rows[:3]), (book.create_sheet("Spring"), rows)):
        for row in (["Friendship survey"], [], [*header, "Advice 2"], *own):
            sheet.append(row)
    book.save(path)
    return path
