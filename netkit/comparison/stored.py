"""What a saved comparison holds."""

from netkit.comparison.result import Comparison
from netkit.core.results.serialization import fields_form

FORMS = (fields_form("comparison.result", Comparison, "results criteria"),)
