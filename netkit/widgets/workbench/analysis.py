"""An analysis that the workbench has run, as Python and as a report, at its view's settings."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from netkit.core.methods.interface import Call, Choice, spelt_out
from netkit.registry import METHODS
from netkit.reports import Report, report
from netkit.reports.draft import title_of
from netkit.reports.folder import DEFAULT_PARENT


def viewing_code(variable: str, settings: Mapping[str, Any]) -> str:
    """Write the line that opens a view again."""
    return f"nk.explore({', '.join(filter(None, [variable, spelt_out(settings)]))})"


@dataclass(frozen=True)
class Analysis:
    """A question, what was chosen for it, and its first result."""

    question: str
    choice: Choice
    result: Any

    @classmethod
    def run(cls, question: str, choice: Choice) -> "Analysis":
        """Answer a question."""
        return cls(question, choice, METHODS[question].interface.call(choice).run())

    def at(self, settings: Mapping[str, Any], shown: Any) -> "Analysis":
        """Follow a view to its settings, and to the result that it shows there."""
        refit = None if shown is self.result else shown
        return replace(self, choice=replace(self.choice, settings=settings, refit=refit))

    @property
    def _call(self) -> Call:
        return METHODS[self.question].interface.call(self.choice)

    @property
    def code(self) -> str:
        """The Python that leads from the variable ``data`` to the view."""
        call, viewing = self._call, viewing_code("result", self.choice.settings)
        return "\n".join([*call.setup, f"result = {call.code}", viewing])

    def save(self, source: Mapping[str, Any], folder: str) -> Report:
        """Write the report. Without a `folder` it gets a new one, and so replaces no other."""
        return report(
            **source,
            out=folder or _free_folder(title_of(self.choice.data)),
            templates=["overview", self.question],
            parameters=self._call.parameters,
            rng=self.choice.seed,
            progress=False,
        )


def _free_folder(title: str) -> Path:
    stem = re.sub(r"[^\w-]+", "_", title).strip("_") or "study"
    names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    return next(DEFAULT_PARENT / name for name in names if not (DEFAULT_PARENT / name).exists())
