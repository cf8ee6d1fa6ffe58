"""What a saved retest holds."""

from netkit.core.results.serialization import fields_form
from netkit.robustness.result import Retest

FORMS = (fields_form("robustness.retest", Retest, "_table"),)
