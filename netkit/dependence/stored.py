"""What a saved dependence test holds."""

from netkit.core.results.serialization import fields_form
from netkit.dependence.coding import Points
from netkit.dependence.comparison import DependenceComparison
from netkit.dependence.conditional_shuffles import ConditionalShuffles
from netkit.dependence.controls import Controls
from netkit.dependence.estimates import TimeSlice
from netkit.dependence.pairing import Pairing
from netkit.dependence.positions import Positions
from netkit.dependence.result import DependenceResult
from netkit.dependence.shuffles import Strata
from netkit.dependence.spectra import Spectrum

FORMS = (
    fields_form(
        "dependence.test",
        DependenceResult,
        "statistic pvalue parts t method attributes n_tested contributions optimal_scale "
        "local_correlations null_distribution _table _slices _pairing _network "
        "pvalue_across_groups _parts_across",
    ),
    fields_form("dependence.comparison", DependenceComparison, "results"),
    fields_form("dependence.time", TimeSlice, "contributions optimal_scale map_shape map_image"),
    fields_form(
        "dependence.pairing",
        Pairing,
        "positions other labels strata values notes controls conditional",
    ),
    fields_form("dependence.controls", Controls, "values strata terms orders basis fits_poorly"),
    fields_form("dependence.conditional", ConditionalShuffles, "leanings scores"),
    fields_form("dependence.positions", Positions, "spectrum nodes notes"),
    fields_form("dependence.spectrum", Spectrum, "values vectors"),
    fields_form("dependence.points", Points, "coordinates labels"),
    fields_form("dependence.strata", Strata, "codes name inferred"),
)
