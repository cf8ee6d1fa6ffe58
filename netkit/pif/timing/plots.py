"""The views of a timing test."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from netkit.drawing import style
from netkit.drawing.labels import label_rows
from netkit.drawing.network import draw_network
from netkit.pif.timing.estimates import TimingEstimates

_MOST_RANKED = 14


def delay_label(result: TimingEstimates) -> str:
    """Name the axis of the windows."""
    return "Longest delay after a peer" + ("" if result._are_dates else ", in the log's units")


def _delay(result: TimingEstimates, ax: Axes, alpha: float) -> None:
    curve, steps = result.curve(), np.arange(len(result._windows))
    ax.axhline(0, color=style.DARK, linewidth=0.8)
    band = {"color": style.BLUE, "alpha": 0.2, "linewidth": 0}
    ax.fill_between(steps, curve["low"], curve["high"], label="95% interval", **band)
    ax.plot(steps, curve["share"], "o-", color=style.BLUE, markersize=4)
    ax.plot(result._chosen, result.share, "o", color=style.RED, label="window reported")
    ax.set_xticks(steps, result._names(), rotation=40, ha="right", rotation_mode="anchor")
    ax.set(xlabel=delay_label(result), ylabel="Excess share of events")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_title("How soon followers come after a peer")
    ax.legend()


def _ranking(result: TimingEstimates, ax: Axes, alpha: float) -> None:
    top = result.to_frame().nlargest(_MOST_RANKED, "credited")
    colours = np.where(top.index.isin(result._flagged(alpha)), style.RED, style.BLUE)
    ax.barh(label_rows(ax, top.index), top["credited"], 0.7, color=colours)
    ax.set_xlabel("Followers' events credited by their times")
    ax.set_title(f"Most credited people{_key(result, alpha)}")


def _network(result: TimingEstimates, ax: Axes, alpha: float) -> None:
    credited, flagged = result.to_frame()["credited"].clip(lower=0), result._flagged(alpha)
    colours = np.where(credited.index.isin(flagged), style.RED, style.BLUE)
    named = credited.index.get_indexer(flagged[:4])
    draw_network(ax, result._activity.network, size=credited, tints=colours, labelled=named)
    ax.set_title(f"Size: events credited{_key(result, alpha)}")


def _key(result: TimingEstimates, alpha: float) -> str:
    return f" (red: q ≤ {alpha:g})" if len(result._flagged(alpha)) else " (none is clear)"


VIEWS: dict[str, Callable[[TimingEstimates, Axes, float], None]] = {
    "delay": _delay,
    "ranking": _ranking,
    "network": _network,
}
