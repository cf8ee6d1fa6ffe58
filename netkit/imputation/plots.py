"""Plots of imputations, of their accuracy and of pooled results."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from scipy import sparse

from netkit.core.data.states import is_nonrespondent, states_of
from netkit.drawing import style
from netkit.drawing.labels import label_rows
from netkit.drawing.layout import layout_of
from netkit.drawing.network import draw_network, draw_ties
from netkit.imputation.estimates import ImputationEstimates

_MOST_NAMED = 40
_AXIS_NAMES = {
    "auc": "AUC for ties (higher is better)",
    "mse": "Mean squared error (lower is better)",
    "calibration": "Calibration slope (1 is best)",
    "outdegree": "Error in mean outdegree",
    "reciprocity": "Error in the share of ties returned",
}


def _network(result: ImputationEstimates, ax: Axes, wave: int, threshold: float | None) -> None:
    observed, layout = result._panel.waves[wave], layout_of(result._panel)
    unknown = np.isnan(result._imputer.survey.ties[wave])
    imputed = sparse.csr_array(result._imputer.best_ties(threshold)[wave] & unknown)
    states = states_of(observed)
    tints = np.where(
        states.nonmembers, "white", np.where(states.nonrespondents, style.ORANGE, style.BLUE)
    )
    draw_network(ax, observed, tints=tints, layout=layout)
    draw_ties(ax, imputed, layout, directed=observed.directed, colour=style.RED, linestyle="dashed")
    number = imputed.nnz // (1 if observed.directed else 2)
    keys = [
        Line2D([], [], color=style.RED, linestyle="dashed", label=f"imputed tie ({number:,})"),
        Line2D([], [], color=style.ORANGE, marker="o", linestyle="", label="non-respondent"),
    ]
    ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(0, 0), ncols=2, borderaxespad=0)
    ax.set_title(f"Wave {wave + 1}, completed")


def _probabilities(
    result: ImputationEstimates, ax: Axes, wave: int, threshold: float | None
) -> None:
    unknown = np.isnan(result._imputer.survey.ties[wave])
    rows = np.flatnonzero(unknown.any(axis=1))
    rows = rows[np.argsort(-unknown[rows].sum(axis=1), kind="stable")][:_MOST_NAMED]
    if not len(rows):
        ax.set(xticks=[], yticks=[])
        ax.set_title(f"Wave {wave + 1} has no unobserved tie")
        return
    chances = np.where(unknown, result._imputer.filled.ties[wave], np.nan)[rows]
    image = ax.imshow(
        chances, cmap="Oranges", vmin=0, vmax=1, aspect="auto", interpolation="nearest"
    )
    label_rows(ax, result._panel.ids[rows])
    ax.tick_params(axis="y", labelsize=style.font_size(8 if len(rows) <= 20 else 5))
    style.add_colourbar(ax, image, "probability of a tie")
    ax.set(xticks=[], xlabel="Everyone they might have named", ylabel="Did not answer")
    ax.set_title(f"Wave {wave + 1}: whom they would have named")


def _missing(result: ImputationEstimates, ax: Axes, wave: int, threshold: float | None) -> None:
    survey = result._imputer.survey
    partly = np.any(
        [
            np.isnan(survey.ties).any(axis=2) & survey.directed,
            *(v.wanted for v in survey.variables),
        ],
        axis=0,
    )
    silent = np.array([is_nonrespondent(each) for each in result._panel.waves])
    states = np.select([~survey.members, silent, partly], [3, 2, 1], 0)
    people = np.lexsort(-states[::-1])
    people = people[states[:, people].any(axis=0)] if states.any() else people
    looks = {
        "answered": "#E8EEF4",
        "some items missing": style.SKY,
        "no answer": style.ORANGE,
        "not a member": style.DARK,
    }
    ax.imshow(
        states[:, people],
        cmap=ListedColormap(list(looks.values())),
        vmin=0,
        vmax=3,
        aspect="auto",
        interpolation="nearest",
    )
    ax.set_yticks(range(survey.n_waves), [f"Wave {number + 1}" for number in range(survey.n_waves)])
    named = people if len(people) <= _MOST_NAMED else people[:0]
    ax.set_xticks(
        range(len(named)),
        [style.plain(each, most=10) for each in result._panel.ids[named]],
        rotation=90,
        fontsize=style.font_size(7),
    )
    keys = [Patch(color=colour, label=name) for name, colour in looks.items()]
    ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1))
    ax.set_xlabel(
        f"The {len(people):,} of {survey.n:,} people with anything missing"
        if states.any()
        else "Everyone"
    )
    ax.set_title("Who is missing when")


VIEWS: dict[str, Callable[[ImputationEstimates, Axes, int, float | None], None]] = {
    "network": _network,
    "probabilities": _probabilities,
    "missing": _missing,
}


def draw_evaluation(ax: Axes, table: pd.DataFrame, measure: str, mechanism: str) -> None:
    """Draw each method's means and intervals against the rate."""
    for number, (method, rows) in enumerate(table.groupby("method", sort=False)):
        rates = 100 * rows.index.get_level_values("rate") + 0.3 * number
        reach = rows[f"{measure}_high"] - rows[measure]
        ax.errorbar(
            rates, rows[measure], reach, marker="osD^v<>phP*"[number % 11], ms=4, lw=1, label=method
        )
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.set(xlabel="Non-response, %", ylabel=_AXIS_NAMES[measure])
    ax.set_title(f"Hidden by the mechanism '{mechanism}'")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))


def draw_pooled(ax: Axes, table: pd.DataFrame, draws: pd.DataFrame) -> None:
    """Draw each imputation's value in grey, and the pooled one in red."""
    rows, column = label_rows(ax, table.index), "estimate" if "se" in table else "pvalue"
    ax.plot(
        draws.to_numpy().ravel(),
        np.tile(rows, len(draws)),
        "|",
        color=style.GREY,
        label="each imputation",
    )
    ax.plot(table[column], rows, "o", color=style.RED, label="pooled")
    if column == "estimate":
        ax.hlines(rows, table["low"], table["high"], color=style.RED)
    ax.set(
        xlabel="Estimate" if column == "estimate" else "p-value",
        xscale="linear" if column == "estimate" else "log",
    )
    ax.set_title("Results over the imputations")
    ax.legend()
