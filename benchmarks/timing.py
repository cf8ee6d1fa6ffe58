"""The timing test of peer influence: false alarms, power, speed and memory."""

from harness import cpu_seconds, header, in_fresh_process, row, run

import sys
from copy import copy
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from scipy import sparse

import netkit as nk

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from timing_worlds import WITHOUT_INFLUENCE, relabelled, timed, with_copies, world

FIRST_SEED = 1000  # the constants were tuned on lower seeds
MISLEADING = {
    "marks by month, on 40 items": {
        "ticks": 24,
        "marks": True,
        "n_items": 40,
        "local": True,
        "lifetime": 0.5,
    },
    "news reaches friends together": {"news": True, "local": True},
}


def _judged(activity, true_share=0.0, influence=0.0):
    result = nk.timing_test(activity)
    people = result.to_frame().assign(is_real=influence > 0)
    named = people[people["qvalue"] <= 0.05]
    return {
        "rejects": result.pvalue <= 0.05,
        "any_named": len(named) > 0,
        "share": result.share,
        "true": true_share,
        "top": people.nlargest(10, "credited")["is_real"].sum(),
        "found": named["is_real"].sum() / max(1, people["is_real"].sum()),
        "false": (~named["is_real"]).sum() / max(1, len(named)),
    }


def _means(draw, n_logs):
    seeds = range(FIRST_SEED, FIRST_SEED + n_logs)
    runs = joblib.Parallel(-1)(joblib.delayed(lambda s: _judged(*draw(s)))(s) for s in seeds)
    return pd.DataFrame(runs).mean()


def no_influence():
    header("Without influence, 25 logs", "p ≤ 0.05", "Anyone at q ≤ 0.05", "Mean excess")
    for name, options in (WITHOUT_INFLUENCE | MISLEADING).items():
        means = _means(lambda seed, options=options: world(seed, **options), 25)
        row(name, f"{means.rejects:.2f}", f"{means.any_named:.2f}", f"{means.share:z.3f}")


def planted():
    columns = "True share", "Excess", "Right in the top 10", "Influencers named", "Named wrongly"
    header("With influence, 5 logs", "Power", *columns)
    slower = {f"plain, delay {delay}": {"delay": delay} for delay in (0.2, 1)}
    weaker = {"plain, a tenth as strong": {"prompts": 0.03}}
    for name, options in (WITHOUT_INFLUENCE | slower | weaker).items():
        options = {"prompts": 0.3, "delay": 0.05} | options
        m = _means(lambda seed, options=options: world(seed, **options), 5)
        shares = (f"{value:.2f}" for value in (m.rejects, m.true, m.share))
        row(name, *shares, f"{m.top:.1f}", f"{m.found:.2f}", f"{m.false:.3f}")


def lastfm():
    activity = nk.datasets.load("lastfm")
    header("lastfm", "p ≤ 0.05", "Anyone at q ≤ 0.05", "Mean excess")
    draws = [("people moved in the network, 100 times", lambda s: [relabelled(activity, s)], 100)]
    draws += [
        (
            f"{share:.1%} copies added, 20 times",
            lambda s, x=share: [with_copies(activity, x, s)],
            20,
        )
        for share in (0.005, 0.02)
    ]
    for name, draw, n_logs in draws:
        means = _means(draw, n_logs)
        row(name, f"{means.rejects:.2f}", f"{means.any_named:.2f}", f"{means.share:z.4f}")


def _large(n_events, degree):
    """Draw 100 events a person; one item has a tenth of them, and a fifth are copies."""
    rng, n, n_items = np.random.default_rng(0), n_events // 100, n_events // 500
    followers = np.repeat(np.arange(n), degree)
    ties = sparse.csr_array(
        (np.ones(n * degree), (followers, (followers + rng.integers(1, 200, n * degree)) % n)),
        (n, n),
    ).sign()
    size, energy = n_events * 4 // 5, rng.lognormal(0, 1, n)
    who = rng.choice(n, size, p=energy / energy.sum())
    near = (who * n_items // n + rng.geometric(0.02, size)) % (n_items - 1) + 1
    what, when = np.where(rng.random(size) < 0.1, 0, near), rng.random(size)
    by_leader = ties.tocsc()
    sizes = np.diff(by_leader.indptr)
    sources = rng.choice(np.flatnonzero(sizes[who]), n_events - size)
    copiers = by_leader.indices[by_leader.indptr[who[sources]] + rng.integers(sizes[who[sources]])]
    added = copiers, what[sources], when[sources] + rng.exponential(0.005, len(sources))
    return timed(ties, *map(np.append, (who, what, when), added))


def _seconds(analysis, n_events, degree):
    def analyse(activity):
        if analysis == "timing":
            return nk.timing_test(activity)
        untimed = copy(activity)
        untimed._log = None
        return nk.estimate_influence(untimed, rng=0)

    analyse(nk.datasets.load("demo_log"))  # so that loading the compiled code is not timed
    activity = _large(n_events, degree)
    return cpu_seconds(lambda: analyse(activity))


def speed():
    columns = "Timing test, CPU s", "Peak MB", "Factorization, CPU s", "Peak MB", "Ratio of times"
    header("Events", "People followed", *columns)
    for size in ((500_000, 10), (500_000, 40), (5_000_000, 10)):
        (own, _, peak), (other, _, other_peak) = (
            in_fresh_process(_seconds, analysis, *size) for analysis in ("timing", "factorization")
        )
        cells = (f"{value:,.0f}" for value in (*size, own, peak, other, other_peak))
        row(*cells, f"{own / other:.2f}")


if __name__ == "__main__":
    run(no_influence, planted, lastfm, speed)
