"""The views of an estimate of influence."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from netkit.core.base.errors import DataError
from netkit.drawing import style
from netkit.drawing.labels import label_points, label_rows
from netkit.drawing.network import draw_network
from netkit.pif.estimates import InfluenceEstimates

_MOST_RANKED = 14


def _colours(result: InfluenceEstimates, alpha: float) -> np.ndarray:
    return np.where(result.influence.index.isin(result._flagged(alpha)), style.RED, style.BLUE)


def _key(result: InfluenceEstimates, alpha: float) -> str:
    if result.confounded:
        return " (may be shared taste)"
    return "" if result.null_share is None else f" (red: q ≤ {alpha:g})"


def _name_most_credited(result: InfluenceEstimates, ax: Axes, x: pd.Series, y: pd.Series) -> None:
    top = result._table["credited"].nlargest(0 if result.confounded else 3).index
    label_points(ax, top, np.column_stack([x[top], y[top]]))


def _ranking(result: InfluenceEstimates, ax: Axes, alpha: float) -> None:
    # By credit, since a large estimate from one follower and one event means little.
    top = result._table.nlargest(_MOST_RANKED, "credited")
    rows, colours = label_rows(ax, top.index), _colours(result, alpha)
    ax.barh(
        rows, top["credited"], 0.7, color=colours[result.influence.index.get_indexer(top.index)]
    )
    for name, marker, label in (
        ("reference", "|", "95% of lookalikes"),
        ("placebo", "x", "placebo"),
    ):
        if name in top:
            ax.scatter(
                result._in_events(name)[top.index], rows, 30, style.DARK, marker=marker, lw=1,
                label=label, clip_on=False, zorder=3,
            )  # fmt: skip
            ax.legend(loc="lower right", fontsize=style.font_size(7.5))
    ax.set(xlabel="Followers' later events credited", xlim=(0, None))
    ax.set_title(f"Most credited people{_key(result, alpha)}")


def _delay(result: InfluenceEstimates, ax: Axes, alpha: float) -> None:
    if result.timing is None:
        raise DataError("There is no delay curve, because these data have no usable times.")
    result.timing.plot(ax, alpha=alpha)


def _adjustment(result: InfluenceEstimates, ax: Axes, alpha: float) -> None:
    naive, adjusted = result.unadjusted._table["credited"], result._table["credited"]
    ax.plot([0, naive.max()], [0, naive.max()], color=style.GREY, linewidth=0.8)
    ax.scatter(naive, adjusted, 9, _colours(result, alpha), alpha=0.6)
    ax.set(xlabel="Events credited without adjustment", ylabel="Events credited with it")
    ax.margins(0.1)
    _name_most_credited(result, ax, naive, adjusted)
    ax.set_title(f"What shared taste explains{_key(result, alpha)}")


def _placebo(result: InfluenceEstimates, ax: Axes, alpha: float) -> None:
    if (placebo := result._placebo) is None:
        raise DataError("This estimate has no placebo; use an adjusted method, with placebo=True.")
    earlier, later = (
        pd.Series(placebo.n_events * shares, result.influence.index)
        for shares in (placebo.earlier, placebo.later)
    )
    most = max(earlier.max(), later.max())
    ax.plot([0, most], [0, most], color=style.GREY, linewidth=0.8, label="shared taste alone")
    ax.scatter(earlier, later, 9, _colours(result, alpha), alpha=0.6)
    ax.set(
        xlabel=f"Events credited in the earlier period ({placebo.earlier.sum():.1%} in all)",
        ylabel=f"In the later period ({placebo.later.sum():.1%} in all)",
    )
    _name_most_credited(result, ax, earlier, later)
    ax.set_title(f"Each person against the placebo{_key(result, alpha)}")
    ax.legend(loc="upper center")


def _factors(result: InfluenceEstimates, ax: Axes, alpha: float) -> None:
    shares = result.by_factors()["share"]
    ax.plot(shares, "o-", color=style.BLUE, markersize=4)
    ax.plot(result.n_factors, result.share, "o", color=style.RED, label="used")
    ax.axhline(result.unadjusted.share, color=style.DARK, ls="--", lw=1, label="unadjusted")
    ax.set(
        xlabel="Number of factors",
        ylabel="Share credited to peers",
        xticks=shares.index,
        ylim=(0, None),
    )
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_title("Influence against the number of factors")
    ax.legend()


def _network(result: InfluenceEstimates, ax: Axes, alpha: float) -> None:
    credited = result._table["credited"]
    named = np.argsort(-credited.fillna(0).to_numpy(), kind="stable")[
        : 0 if result.confounded else 4
    ]
    draw_network(
        ax, result._activity.network, size=credited, tints=_colours(result, alpha), labelled=named
    )
    ax.set_title(f"Size: events credited{_key(result, alpha)}")


def _elbo(result: InfluenceEstimates, ax: Axes, alpha: float) -> None:
    for name, values in result.elbo.items():
        ax.plot(np.arange(1, len(values)), np.diff(values).clip(1e-6), label=f"model for {name}")
    ax.set(xlabel="Step", ylabel="Rise in the ELBO", yscale="log")
    ax.set_title("Convergence")
    ax.legend()


def _checks(result: InfluenceEstimates, ax: Axes, alpha: float) -> None:
    for name, values in result.predictive_checks.dropna(axis=1).items():
        ax.hist(
            values,
            bins=11,
            range=(-0.05, 1.05),
            histtype="step",
            lw=1.5,
            label=f"{name}: mean {values.mean():.2f}",
        )
    ax.set(xlabel="Replicates likelier than the held-out data", ylabel="Number of people")
    ax.margins(y=0.3)
    ax.set_title("Predictive checks (a mean of 0.5 is ideal)")
    ax.legend()


VIEWS: dict[str, Callable[[InfluenceEstimates, Axes, float], None]] = {
    "ranking": _ranking,
    "adjustment": _adjustment,
    "placebo": _placebo,
    "factors": _factors,
    "network": _network,
    "elbo": _elbo,
    "checks": _checks,
    "delay": _delay,
}
