"""From filled arrays back to labelled tables and panels."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Mask
from netkit.core.base.notes import Note
from netkit.core.base.text import count
from netkit.core.data.panel import Panel
from netkit.core.data.states import network_from_states, states_of
from netkit.imputation.survey import Survey


def attribute_table(panel: Panel, survey: Survey, values: list[Floats], wave: int) -> pd.DataFrame:
    """Put estimates into one wave's node table, touching no observed cell."""
    table = panel.waves[wave].nodes.copy()
    for variable, estimates in zip(survey.variables, values, strict=True):
        wanted, column = variable.wanted[wave], table[variable.name]
        if not wanted.any():
            continue
        if variable.labels is None:
            table[variable.name] = np.where(
                wanted, estimates[wave], pd.to_numeric(column).to_numpy(float, na_value=np.nan)
            )
            continue
        codes = variable.nearest(estimates[wave][wanted]).astype(int) - (not variable.nominal)
        filled = column.to_numpy(object, copy=True)
        filled[wanted] = variable.labels[codes]
        table[variable.name] = pd.Series(filled, table.index).astype(
            panel._stacked(variable.name).dtype
        )
    return table


def imputed_values(survey: Survey, wave: int) -> dict[object, Mask]:
    """Mark the cells that are filled in one wave."""
    return {each.name: each.wanted[wave] for each in survey.variables if each.wanted[wave].any()}


def completed_panel(
    panel: Panel, survey: Survey, ties: Mask, values: list[Floats], how: str
) -> Panel:
    """Make a panel without unobserved ties, in which what was filled in stays marked."""
    waves = []
    for number, wave in enumerate(panel.waves):
        old, unknown = states_of(wave), np.isnan(survey.ties[number])
        weight = np.median(old.values.data) if old.values.nnz else 1.0
        marks = imputed_values(survey, number)
        earlier = {name: mask | marks.get(name, False) for name, mask in old.imputed_values.items()}
        filled = replace(
            old,
            values=sparse.csr_array(old.values + weight * sparse.csr_array(ties[number] & unknown)),
            unobserved_pairs=sparse.csr_array(unknown.shape, dtype=bool),
            nonrespondents=np.zeros(survey.n, bool),
            imputed_pairs=sparse.csr_array(old.imputed_pairs + sparse.csr_array(unknown)),
            imputed_values=marks | earlier,
        )
        n_values, notes = sum(int(mask.sum()) for mask in marks.values()), list(wave.notes)
        if wave.n_unobserved or n_values:
            weighted = f"; imputed ties have the median weight, {weight:g}" if weight != 1 else ""
            amount = f"{count(wave.n_unobserved, 'pair')} and {count(n_values, 'value')}"
            notes.append(Note(f"Imputed {amount} {how}{weighted}.", "imputed", quotes_data=False))
        waves.append(
            network_from_states(
                filled, attribute_table(panel, survey, values, number), wave.name, notes
            )
        )
    notes = (
        []
        if panel.memberships is None
        else ["Group memberships are not imputed, and are left out."]
    )
    return Panel(waves, name=panel.name, notes=[*panel.notes, *notes])
