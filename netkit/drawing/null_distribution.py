"""An observed value among its replicates."""

import numpy as np
from matplotlib.axes import Axes

from netkit.core.base.arrays import Floats, Ints
from netkit.drawing import style


def null_histogram(null: Floats, observed: float) -> tuple[Ints, Floats]:
    """Return the counts and edges of bins, which have a width even if all replicates agree."""
    low, high = null.min(), null.max()
    pad = 0 if high - low > 1e-9 * abs(high) else 0.05 * (abs(observed - low) or abs(low) or 1)
    return np.histogram(null, bins=30, range=(low - pad, high + pad))


def draw_null(
    ax: Axes,
    null: Floats,
    observed: float,
    *,
    critical: tuple[float, ...],
    critical_label: str,
    xlabel: str,
    replicates: str,
) -> None:
    """Draw a histogram of the replicates, the critical values and the observed value."""
    counts, edges = null_histogram(null, observed)
    ax.stairs(counts, edges, fill=True, color=style.GREY, label=replicates.capitalize())
    for number, value in enumerate(filter(np.isfinite, critical)):
        label = None if number else critical_label
        ax.axvline(value, ymax=0.72, color=style.DARK, linestyle="--", linewidth=1, label=label)
    ax.axvline(observed, ymax=0.72, color=style.RED, linewidth=2, label="Observed")
    ax.set(xlabel=xlabel, ylabel=f"Number of {replicates}", ylim=(0, 1.4 * counts.max()))
    ax.legend(loc="upper left", labelspacing=0.25)
