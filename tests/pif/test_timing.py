"""The timing test, against a plain version, exact enumeration and planted truths."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from support import dataset, noted, random_network, sentence_of
from timing_worlds import WITHOUT_INFLUENCE, timed, with_copies, world

import netkit as nk
from netkit.pif.timing import kernels, layout
from netkit.pif.timing.comparison import compare_at
from netkit.pif.timing.tails import largest_score_pvalue, skewed_tail
from netkit.pif.timing.windows import check_window, window_name

PLANTED = [f"u00{number}" for number in range(1, 9)]


@pytest.fixture(scope="module")
def log():
    return nk.datasets.load("demo_log")


@pytest.fixture(scope="module")
def demo(log):
    return nk.estimate_influence(log, n_factors=3, n_resamples=1, rng=0)


def small_log(seed, directed=True):
    rng, ties = np.random.default_rng(seed), random_network(9, 0.25, directed=directed, seed=seed)
    who, what, when = rng.integers([9, 4, 8], size=(90, 3)).T
    return timed(ties.adjacency, who, what, when.astype(float), directed=directed)


def compared(activity, window):
    return compare_at(layout.arrange(activity._log, activity.network.adjacency), window)


def plain_excess(activity, window):
    """Each follower's weighted excess, straight from the table of people × items × times."""
    log, follows = activity._log, activity.network.adjacency.toarray() > 0
    table = np.zeros((len(follows), log.items.max() + 1, 8))
    np.add.at(table, (log.people, log.items, log.times.astype(int)), 1)
    excess, n_times = np.zeros(len(follows)), len(set(log.times))
    for i, k, t in zip(log.people, log.items, log.times.astype(int), strict=True):
        strangers = table[~follows[i] & (np.arange(len(follows)) != i)].sum(axis=0)
        leaders, others = table[follows[i], k], strangers.sum(axis=0) - strangers[k]
        if not leaders.any() or others[t] == 0:
            continue
        exposure = np.array([leaders[:, max(0, u - window) : u + 1].any(1).sum() for u in range(8)])
        weights = (table[i].sum(axis=0) - table[i, k]) * strangers[k] / (others + 1)
        scale = table.sum() / (table[i].sum() * strangers[k].sum() + n_times)
        damping = np.sqrt(leaders.any(axis=1).sum() * table[i, k].sum())
        excess[i] += scale / damping * weights @ (exposure[t] - exposure)
    return excess


@given(st.integers(0, 999), st.integers(0, 3), st.booleans())
def test_the_compiled_statistic_equals_a_plain_one(monkeypatch, seed, window, directed):
    monkeypatch.setattr(kernels, "_EVENTS_PER_CALL", 20)  # several slices, as in a large log
    activity = small_log(seed, directed)
    np.testing.assert_allclose(
        compared(activity, float(window)).by_follower, plain_excess(activity, window), atol=1e-9
    )


def test_the_excess_averages_exactly_zero_given_any_calendars(monkeypatch):
    monkeypatch.setattr(layout, "_STRAY_REPEATS", -1)  # so few events can seem never to repeat
    ties = sparse.csr_array(([1.0], ([0], [1])), (3, 3))  # person 0 follows person 1
    who, what = np.array([0, 0, 2, 2, 2, 2, 2, 1]), np.array([0, 1, 0, 0, 1, 1, 1, 0])
    totals, sizes = {}, []
    # Person 1's event is early, and each other one is early or late. Under the null hypothesis,
    # all ways with the same numbers of late events by person and by item are equally likely.
    for late in map(np.array, product([0, 1], repeat=7)):
        if late.any():
            excess = compared(timed(ties, who, what, np.append(late, 0.0)), 0.0).by_follower[0]
            calendars = late.sum(), late[who[:7] == 0].sum(), late[what[:7] == 0].sum()
            totals[calendars] = totals.get(calendars, 0) + excess
            sizes.append(abs(excess))
    assert max(sizes) > 0.1
    np.testing.assert_allclose(list(totals.values()), 0, atol=1e-12)


@given(st.integers(0, 999))
def test_neither_the_units_nor_the_order_of_the_log_matter(seed):
    activity, rng = small_log(seed), np.random.default_rng(seed)
    log, rows = activity._log, rng.permutation(90)
    columns = log.people[rows], 3 - log.items[rows], 0.1 * log.times[rows] - 5
    other = timed(activity.network.adjacency, *columns).subgraph(rng.permutation(9))
    first, second = compared(activity, 1.0), compared(other, 0.1)
    assert (second.score, second.share) == pytest.approx((first.score, first.share), nan_ok=True)


def test_the_pvalue_of_the_best_window_is_a_close_upper_bound():
    rng = np.random.default_rng(0)
    parts = np.tril(np.ones((8, 8))) * 1.5 ** np.arange(8)  # nested windows
    draws = (parts @ rng.normal(size=(8, 200_000))) / np.linalg.norm(parts, axis=1)[:, None]
    true = (draws.max(axis=0) >= 2.4).mean()
    assert true <= largest_score_pvalue(np.full(8, 2.4), parts) <= 1.15 * true
    assert largest_score_pvalue(np.array([-1.0]), parts[:1]) == pytest.approx(stats.norm.sf(-1))


@given(st.integers(1, 300), st.floats(0.001, 0.3), st.integers(1, 12))
def test_a_persons_pvalue_is_about_the_binomial_one(n, chance, beyond):
    hits, variance = min(n, int(n * chance) + beyond), n * chance * (1 - chance)
    found = skewed_tail(np.array(hits - n * chance), np.array(variance), np.array(1 - chance))
    assert found >= 0.6 * stats.binom.sf(hits - 1, n, chance)


@pytest.mark.parametrize("name", WITHOUT_INFLUENCE)
def test_no_influence_is_invented(name):
    result = nk.timing_test(world(0, **WITHOUT_INFLUENCE[name]).activity)
    assert result.pvalue > 0.01 and not (result.to_frame()["qvalue"] <= 0.05).any()


@pytest.mark.end_to_end
@pytest.mark.parametrize(
    "options",
    [
        {"ticks": 6, "lifetime": 0.3},
        {"ticks": 12, "lifetime": 0.3, "marks": True},
        {"once": True, "lifetime": 0.3, "local": True},
        {"local": True, "lifetime": 0.2, "events": 30},
        {"n_items": 40, "local": True, "lifetime": 0.5, "ticks": 24},
    ],
    ids=str,
)
def test_the_level_holds_where_simpler_versions_failed(options):
    results = [nk.timing_test(world(seed, **options).activity) for seed in range(25)]
    assert sum(result.pvalue <= 0.05 for result in results) <= 4  # 5 or more: a chance of 0.007
    assert sum((result.to_frame()["qvalue"] <= 0.05).any() for result in results) <= 2


@pytest.mark.parametrize(
    "options", [{}, {"mutual": True}, {"once": True, "lifetime": 0.3}], ids=str
)
def test_fast_influence_is_measured_and_traced(options):
    truth = world(0, prompts=0.3, delay=0.05, **options)
    result = nk.timing_test(truth.activity)
    people = result.to_frame().assign(is_real=truth.influence > 0)
    assert result.pvalue < 1e-6 and 0.05 <= result.window <= 0.5
    assert result.share == pytest.approx(truth.share, rel=1 / 3)
    assert people.nlargest(10, "credited")["is_real"].sum() >= 8
    assert (~people["is_real"] & (people["qvalue"] <= 0.05)).sum() <= 2


@pytest.mark.parametrize(
    "options",
    [{"delay": 1}, {"n_items": 15, "delay": 0.2}, {"ticks": 24, "mutual": True}],
    ids=str,
)
def test_influence_is_found_in_harder_logs(options):
    result = nk.timing_test(world(0, **({"prompts": 0.3, "delay": 0.05} | options)).activity)
    assert result.pvalue < 0.01
    assert ("several times as large" in result.summary()) == ("ticks" not in options)


def test_news_passes_for_influence_and_the_finding_says_so():
    result = nk.timing_test(world(0, news=True, local=True, events=20).activity)
    assert result.pvalue < 0.001 and "News that reaches friends" in result.headline()


def test_lastfm_shows_little_though_a_little_more_would_show():
    activity = dataset("lastfm")
    result = nk.timing_test(activity)
    assert result._names()[:3] == ["0", "1 month", "2 months"] and result.interval[1] < 0.005
    assert nk.timing_test(with_copies(activity, 0.01, 0)).pvalue < 1e-4


def test_the_estimate_joins_the_times_and_the_counts(demo, log):
    alone = nk.timing_test(log, n_jobs=2)
    pd.testing.assert_frame_equal(demo.timing.to_frame(), alone.to_frame())
    assert sorted(alone._flagged(0.05)) == PLANTED and alone.interval[0] < 0.19 < alone.interval[1]
    assert demo.confounded and demo.headline() == alone.headline()
    assert demo.summary().startswith(alone.summary()) and "does not contradict" in demo.summary()
    assert demo.tests()["pvalue"].iloc[-1] == alone.pvalue and "hunter1976" in demo.references
    counts = nk.Activity(log.network, log.before, log.after)
    untimed = nk.estimate_influence(counts, n_factors=3, n_resamples=1, rng=0)
    assert untimed.timing is None and untimed.to_frame().equals(demo.to_frame())


def test_a_given_window_is_tested_alone(demo, log):
    auto = demo.timing
    for window in ("1 week", "7d", pd.Timedelta(days=7), np.timedelta64(7, "D")):
        assert check_window(window, are_dates=True) == 7 * 86_400
    week = nk.timing_test(log, window="7 days")
    assert week.settings == {"window": "1 week"} and "within 1 week after" in week.summary()
    assert week.share == auto.curve().loc[week.window, "share"]
    assert week.pvalue == pytest.approx(stats.norm.sf(auto.curve().loc[week.window, "z"]))
    assert auto.pvalue > stats.norm.sf(auto.curve()["z"].max())


@given(st.integers(0, 10**9))
def test_a_windows_name_gives_the_window_back(seconds):
    for window in (seconds, seconds // 86_400 * 86_400):
        assert check_window(window_name(window, are_dates=True), are_dates=True) == window


def test_a_window_of_months_reaches_exactly_so_many_months_back():
    starts = pd.date_range("2019-01-01", periods=62, freq="MS")
    for months, (first, second) in product((1, 2, 3, 6, 12, 24), combinations(range(62), 2)):
        gap = (starts[second] - starts[first]).total_seconds()
        assert (gap <= check_window(f"{months} months", are_dates=True)) == (
            second - first <= months
        )


def test_one_runaway_count_does_not_decide_the_test(log):
    events = log.events
    events.loc[100, "count"] = 10**9
    result = nk.timing_test(nk.read_activity(log.network, events))
    assert sorted(result._flagged(0.05)) == PLANTED and noted(result, "at most 25 events")


def test_plots_the_explorer_and_saving(demo, tmp_path):
    assert all(demo.timing.plot(kind=kind).has_data() for kind in ("delay", "ranking", "network"))
    assert "How soon" in demo.plot().get_title("left")
    day = demo.timing.curve().loc[pd.Timedelta(days=1), "share"]
    for result in (demo, demo.timing):
        explorer = nk.explore(result)
        explorer.controls["window"].value = "1 day"
        assert f"within 1 day after a peer's is {day:.1%}" in sentence_of(explorer)
    nk.save(demo, tmp_path / "result")
    assert nk.load(tmp_path / "result").summary() == demo.summary()


def test_bad_input(log):
    numbers = small_log(0)
    for activity, window in [
        (log, "soon"),
        (log, -1),
        (log, 1e30),
        (log, True),
        (numbers, "3 days"),
    ]:
        with pytest.raises(nk.DataError, match="window must be"):
            nk.timing_test(activity, window=window)
    who, what, when = numbers._log.people, numbers._log.items, numbers._log.times
    waves = timed(numbers.network.adjacency, who, what, np.arange(90.0) % 2)
    for activity, message in [
        (log.network, "Activity"),
        (nk.Activity(log.network, log.before, log.after), "no times"),
        (waves, "only 2 distinct times"),
        (timed(1 - np.eye(9), who, what, when), "No event can be compared"),
        (timed(np.zeros((9, 9)), who, what, when), "No event can be compared"),
        (timed(numbers.network.adjacency, who, 0 * what, when), "No event can be compared"),
    ]:
        with pytest.raises(nk.DataError, match=message):
            nk.timing_test(activity)
    with pytest.raises(nk.DataError, match="give a longer window"):
        nk.timing_test(log, window="1 second")
    result = nk.estimate_influence(waves, n_factors=2, n_resamples=0, rng=0)
    assert result.timing is None and noted(result, "timing test could not be run")
