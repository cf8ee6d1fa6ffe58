"""Keeps users' copies of the oldest templates running: each called a `Plan` from here."""

from inspect import signature
from typing import Any

from netkit.core.data.containers import Data
from netkit.core.results.result import Result
from netkit.reports.section import Section


class Adapter:
    """Holds a template's data and parameters for its steps."""

    def __init__(self, data: Data, **parameters: Any) -> None:
        self.data: Any = data
        self.alpha = parameters.pop("alpha", 0.05)
        self.parameters, self.reader = parameters, Section(data)

    def show(self, section: Section, result: Result, caption: str) -> None:
        """Put a result's finding, figure and notes in the report."""
        section.finding(result.headline(alpha=self.alpha))
        level = {"alpha": self.alpha} if "alpha" in signature(result.summary).parameters else {}
        section.text(result.summary(**level))
        section.figure(result.plot_overview(alpha=self.alpha), caption=caption)
        section.notes(result.notes)
