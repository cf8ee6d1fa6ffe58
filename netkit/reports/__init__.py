"""Reports: parameterized notebooks run by papermill and gathered into one page."""

from netkit.reports.runner import Report, report
from netkit.reports.section import Section

__all__ = ["Report", "Section", "report"]
