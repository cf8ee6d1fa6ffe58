"""Does non-response change the conclusions? Joins imputation with the tests of other methods."""

from netkit.robustness.result import Retest
from netkit.robustness.runner import retest

__all__ = ["Retest", "retest"]
