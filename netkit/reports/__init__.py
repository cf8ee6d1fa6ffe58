"""Reports: parameterized notebooks run by papermill and gathered into one page."""

from netkit.reports.batches.runner import Batch, batch
from netkit.reports.privacy.pseudonymise import pseudonyms
from netkit.reports.runner import Report, report
from netkit.reports.section import Section

__all__ = ["Batch", "Report", "Section", "batch", "pseudonyms", "report"]
