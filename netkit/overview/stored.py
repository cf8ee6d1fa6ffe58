"""What a saved description holds."""

from netkit.core.results.serialization import fields_form
from netkit.overview.result import Description

FORMS = (fields_form("overview.description", Description, "attributes degrees colour _data"),)
