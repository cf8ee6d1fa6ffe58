"""What a saved test of homophily and influence holds."""

from netkit.core.results.serialization import fields_form
from netkit.randomization.power import PowerStudy
from netkit.randomization.result import HomophilyInfluenceResult
from netkit.randomization.tables import Tests
from netkit.randomization.transition import Transition
from netkit.randomization.variables import Variables

FORMS = (
    fields_form(
        "randomization.test",
        HomophilyInfluenceResult,
        "null_distribution _panel _table _overall _variables _steps _by_group",
    ),
    fields_form("randomization.power", PowerStudy, "_table"),
    fields_form("randomization.tests", Tests, "table null"),
    fields_form(
        "randomization.variables",
        Variables,
        "flag_names flags known pattern score_names scores nominal order notes uncut",
    ),
    fields_form(
        "randomization.step",
        Transition,
        "wave nodes directed earlier later excluded groups context former max_nominations",
    ),
)
