import pandas as pd
import pytest
from support import noted

import netkit as nk

TIES = pd.DataFrame({"from": ["007", "b"], "to": ["b", "c"]})
ROWS = [("007", "jazz"), ("007", "jazz"), ("b", "folk"), ("b", "jazz"), ("zed", "punk")]
DATES = pd.to_datetime(["2023-01-13", "2023-02-01", "2023-03-02", "2023-03-03", "2023-04-01"])


def cells(activity, matrix):
    entries = matrix.tocoo()
    people, items = activity.network.ids[entries.row], activity.items[entries.col]
    return set(zip(people, items, entries.data, strict=True))


def assert_as_expected(activity):
    assert cells(activity, activity.before) == {("007", "jazz", 2), ("b", "folk", 1)}
    assert cells(activity, activity.after) == {("b", "jazz", 1), ("zed", "punk", 1)}
    assert activity.network.nonmembers.empty
    assert all(
        noted(activity, words)
        for words in ("only in the events", "1 repeated event", "2 items seen in only one")
    )


def log(times, header="user,item,time\n"):
    return header + "".join(
        f'{person},{item},"{time}"\n' for (person, item), time in zip(ROWS, times, strict=True)
    )


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y %H:%M",
        "%Y/%m/%d",
        "%Y%m%d",
        "%b %d, %Y",
        "%Y-%m-%dT%H:%M:%SZ",
    ],
)
@pytest.mark.parametrize("split", ["2023-03-03", 0.6])
def test_date_spellings(write, spelling, split):
    assert_as_expected(
        nk.read_activity(TIES, write("log.csv", log(DATES.strftime(spelling))), split=split)
    )


@pytest.mark.parametrize("unit", [1, 1000])
@pytest.mark.parametrize("header", ["who,what,when\n", "a,b,c\n", ""])
def test_epoch_times(write, unit, header):
    times = [int(date.timestamp()) * unit for date in DATES]
    assert_as_expected(
        nk.read_activity(TIES, write("log.csv", log(times, header)), split="2023-03-03")
    )


def test_two_tables_and_a_third_period():
    frame = pd.DataFrame(ROWS, columns=["person", "item"])
    assert_as_expected(nk.read_activity(TIES, [frame[:3], frame[3:]]))
    counted = nk.read_activity(
        TIES, frame.assign(date=DATES, count=3), split=["2023-02-01", "2023-04-01"]
    )
    assert [m.sum() for m in (counted.before, counted.after, counted.held_out)] == [3, 9, 3]


def test_errors(write):
    unclear = write("log.csv", log(["01/02/2023"] * 3 + ["01/03/2023"] * 2))
    with pytest.raises(nk.DataError, match="set dayfirst"):
        nk.read_activity(TIES, unclear)
    assert_as_expected(nk.read_activity(TIES, unclear, dayfirst=True, split="2023-03-01"))
    with pytest.raises(nk.DataError, match="run from 2023-01-13 to 2023-04-01"):
        nk.read_activity(TIES, write("log.csv", log(DATES)), split="2030-01-01")
    with pytest.raises(nk.DataError, match=r"'soon' in log\.csv, row 6"):
        nk.read_activity(TIES, write("log.csv", log([*DATES[:4], "soon"])))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{time},{person},{item}"),
        ("", "{person},{item},4,{time}"),
        ("", "{person},{item},{time},1"),
        ("id,at,shopper,thing\n", "{number},{time},{person},{item}"),
        ("# user,item,time\n", "{person},{item},{time}"),
    ],
)
def test_a_logs_columns_are_told_by_their_contents(write, header, row):
    rows = [
        row.format(number=number, person=person, item=item, time=time.date())
        for number, ((person, item), time) in enumerate(zip(ROWS, DATES, strict=True))
    ]
    assert_as_expected(nk.read_activity(TIES, write("l.csv", header + "\n".join(rows)), split=0.6))


def test_a_rating_or_a_time_is_settled_by_number(write):
    rows = [f"{person},{item},{3 + i % 2},{10 + i}" for i, (person, item) in enumerate(ROWS)]
    path = write("log.csv", "\n".join(rows))
    with pytest.raises(nk.DataError, match=r"columns=\{'time': 4\}"):
        nk.read_activity(TIES, path)
    assert_as_expected(nk.read_activity(TIES, path, columns={"time": 4}, split=13))


def test_the_times_are_kept_in_utc_also_when_saved_or_subset(write, tmp_path):
    stamps = DATES.strftime("%Y-%m-%dT00:30:00.25+02:00")
    activity = nk.read_activity(TIES, write("log.csv", log(stamps)))
    expected = pd.to_datetime(stamps, utc=True)
    assert activity.events.values.tolist() == [
        [*row, time, 1] for row, time in zip(ROWS, expected, strict=True)
    ]
    assert "Times: from 2023-01-12 22:30:00" in repr(activity)
    nk.save(activity, tmp_path / "saved")
    for again in (nk.load(tmp_path / "saved"), nk.read_activity(TIES, activity.events)):
        pd.testing.assert_frame_equal(again.events, activity.events)
    part = activity.subgraph(["zed", "b"]).with_design(max_nominations=3)
    assert part.events.values.tolist() == activity.events.values.tolist()[2:]


def test_numbers_and_counts_stay_as_they_are():
    events = pd.DataFrame(ROWS, columns=["user", "item"]).assign(
        time=[-0.1, 1 / 3, 2, 2, 1e-7], count=[1, 4, 0, 2, 1]
    )
    kept = nk.read_activity(TIES, events, split=1).events
    assert kept.values.tolist() == events.query("count > 0").values.tolist()


def test_tables_by_period_have_no_times():
    table = pd.DataFrame(ROWS, columns=["user", "item"])
    assert nk.read_activity(TIES, [table, table]).events is None
