"""Quick fits of actor-oriented models in each of the shapes that tables and views must show."""

from functools import cache

import numpy as np
import pandas as pd

import netkit as nk

QUICK = {"n_simulations": 500, "rng": 0}
LEVELS = ["never", "<b>rarely", "$x$", "weekly", "daily"]


@cache
def school():
    return nk.datasets.load("demo_school")


def changed_school(ties=lambda ties: ties, *, n_waves=2, directed=True, **attributes):
    """Rebuild the school with other ties, and with attributes made from each wave's nodes."""
    return nk.Panel(
        nk.Network(
            ties(wave.adjacency.toarray()), nodes=wave.nodes.assign(**attributes), directed=directed
        )
        for wave in school().waves[:n_waves]
    )


def is_heavy(nodes):
    return (nodes["drinking"] > 3).where(nodes["drinking"].notna()).astype(float)


def in_words(nodes):
    codes = nodes["drinking"].fillna(0).astype(int) - 1
    return pd.Categorical.from_codes(codes, LEVELS, ordered=True)


@cache
def unusual_fits():
    first = school().waves[0]
    same_sex = np.equal.outer(*[first.nodes["sex"].to_numpy()] * 2)
    by_sex = changed_school(lambda ties: ties * same_sex, n_waves=3).with_design(groups="sex")
    still = changed_school(lambda _: first.adjacency, heavy=is_heavy)
    undirected = changed_school(lambda ties: ties + ties.T > 0, directed=False, drinking=in_words)
    alone = {"drinking": "avSim"}
    return {
        "held": nk.fit_saom(
            changed_school(), "recip + gwespFF + simX('drinking')", behavior=alone,
            fixed={"ties: gwespFF": 1}, **QUICK,
        ),
        "two behaviours": nk.fit_saom(still, behavior={"drinking": "avAlt", "heavy": ""}, **QUICK),
        "undirected": nk.fit_saom(undirected, "simX('drinking')", behavior=alone, **QUICK),
        "groups": nk.fit_saom(by_sex, "", **QUICK),
    }  # fmt: skip
