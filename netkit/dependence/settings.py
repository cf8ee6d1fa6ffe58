"""The options of the dependence test, and their checks."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from netkit.core.base.errors import DataError, as_list, check_choice, check_count, check_flag
from netkit.core.data.attributes import check_names
from netkit.dependence.positions import METRICS

# Here MGC takes about 400 MB, and minutes for ten values of t.
LARGEST_EXACT = 2000
# Up to here the default shuffles MGC itself, which takes a second or two for ten values of t. That
# time grows faster than the square of the nodes.
LARGEST_FULL_MGC = 200
FEWEST_NODES = 5

STATISTICS = {
    "mgc": "MGC",
    "dcor": "dCor",
    "dcor-unbiased": "unbiased dCor",
    "hhg": "HHG",
    "fosdick-hoff": "Fosdick–Hoff",
}


@dataclass(frozen=True)
class Settings:
    """Checked options; `t` is (None,) for a metric that has no time."""

    t: tuple[int | None, ...]
    statistic: str
    strata: tuple[Hashable, ...]
    controls: tuple[Hashable, ...]
    metric: str
    standardize: bool
    weighted: bool
    n_components: int | str | None
    algorithm: str
    n_resamples: int
    stop_early: bool

    @classmethod
    def checked(cls, **given: Any) -> "Settings":
        """Validate the options as a user gave them."""
        statistic = check_choice("statistic", given["statistic"], ["auto", *STATISTICS])
        usual_metric = "latent" if statistic == "fosdick-hoff" else "diffusion"
        metric = check_choice("metric", given["metric"] or usual_metric, METRICS)
        if statistic == "fosdick-hoff" and metric != "latent":
            raise DataError(
                "The Fosdick–Hoff test is defined on latent positions; leave out metric=."
            )
        times = _check_times(given["t"])
        return cls(
            t=times if metric == "diffusion" else (None,),
            statistic=statistic,
            strata=listed(given["strata"]),
            controls=tuple(dict.fromkeys(check_names(listed(given["controls"])))),
            metric=metric,
            standardize=check_flag("standardize", given["standardize"]),
            weighted=check_flag("weighted", given["weighted"]),
            n_components=check_components(given["n_components"]),
            algorithm=check_choice("algorithm", given["algorithm"], ("auto", "exact", "low-rank")),
            n_resamples=check_count("n_resamples", given["n_resamples"]),
            stop_early=check_flag("stop_early", given["stop_early"]),
        )

    @property
    def is_auto(self) -> bool:
        """Whether this is the default test, and not one named statistic."""
        return self.statistic == "auto"

    @property
    def position_statistic(self) -> str:
        """The statistic that relates position to the other side."""
        return "mgc" if self.is_auto else self.statistic

    def approximates(self, n: int) -> bool:
        """Say whether work on `n` nodes avoids n × n matrices."""
        return self.algorithm == "low-rank" or (self.algorithm == "auto" and n > LARGEST_EXACT)


def listed(names: Any) -> tuple[Hashable, ...]:
    """Accept one name, several, or None for none."""
    return () if names is None else tuple(as_list(names))


def check_components(n_components: Any) -> int | str | None:
    """Accept None, "elbow" or a number of dimensions."""
    if n_components is None:
        return None
    if isinstance(n_components, str):
        return check_choice("n_components rule", n_components, ["elbow"])
    return check_count("n_components", n_components)


def _check_times(t: Any) -> tuple[int, ...]:
    times = tuple(sorted({check_count("t", time) for time in as_list(t)}))
    if not times:
        raise DataError("t is empty; give one diffusion time or several, such as range(1, 11).")
    return times
