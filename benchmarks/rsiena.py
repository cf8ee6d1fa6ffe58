"""Run RSiena, as a peer, on a panel and formulas written as for `fit_saom`."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

STRUCTURAL_ZERO = 10  # RSiena's code for an impossible tie
OF_THE_NETWORK = {"avAlt", "totAlt", "avSim", "indeg", "outdeg"}


def is_installed():
    check = ["Rscript", "-e", "library(RSiena)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode
    )


def fit(panel, formula, behavior, *, seed=0, most_runs=6, edge_covariates=None):
    """Return RSiena's table by netkit's names of parameters, with the CPU seconds in each row."""
    effects = [
        (variable, effect, covariate or ("ties" if effect in OF_THE_NETWORK else ""))
        for variable, text in {"ties": formula, **behavior}.items()
        for effect, covariate in re.findall(r"(\w+)(?:\('(\w+)'\))?", text)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_panel(folder, panel, effects, behavior, edge_covariates or {})
        script, limit = Path(__file__).with_suffix(".R"), panel.design.max_nominations or 0
        command = ["Rscript", script, str(seed), str(limit), str(most_runs)]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        table = pd.read_csv(folder / "fit.csv")
    return table.set_axis([_name(row) for row in table.itertuples()])


def _write_panel(folder, panel, effects, behavior, edge_covariates):
    def write(name, values):
        pd.DataFrame(values).to_csv(folder / f"{name}.csv", header=False, index=False, na_rep="NA")

    for number, wave in enumerate(panel.waves):
        ties = wave.adjacency.toarray() + STRUCTURAL_ZERO * wave.impossible.toarray()
        write(f"wave_{number:02}", np.where(wave.unobserved.toarray(), np.nan, ties))
    kinds = {}
    for name in dict.fromkeys([*behavior, *(each[2] for each in effects)]):
        if name in edge_covariates:
            kinds[name], values = "pairs", edge_covariates[name]
        elif name in panel.waves[0].nodes:
            values = panel[name].astype(float)
            if name in behavior:
                kinds[name] = "behaviour"
            elif values.nunique(axis=1).max() > 1:
                kinds[name] = "changing"
            else:
                kinds[name], values = "constant", values.max(axis=1)
        else:
            continue
        write(f"variable_{name}", values)
    pd.DataFrame(kinds.items(), columns=["name", "kind"]).to_csv(folder / "variables.csv")
    columns = ["variable", "effect", "covariate"]
    pd.DataFrame(effects, columns=columns).to_csv(folder / "effects.csv")


def _name(row):
    if row.effect == "Rate":
        return f"{row.variable}: rate {row.period:.0f}"
    has_covariate = isinstance(row.covariate, str) and row.effect not in OF_THE_NETWORK
    return f"{row.variable}: {row.effect}" + (f"({row.covariate!r})" if has_covariate else "")
