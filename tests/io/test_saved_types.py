"""Whatever `save` accepts, `load` opens."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from dateutil import tz

import netkit as nk
from netkit.io.storage import exact_json

# Winter and summer, so that a zone differs from any one offset.
DATES = pd.Series(pd.to_datetime(["2024-01-15 09:00", "2024-07-15 09:00", None]))
NAMED_ZONES = ["UTC", ZoneInfo("Asia/Tokyo"), tz.gettz("Europe/Berlin"), tz.gettz("Etc/GMT+3")]
OTHER_ZONES = [
    tz.tzutc(), tz.tzlocal(), tz.tzoffset("IST", 19800), tz.tzoffset(None, -3600),
    dt.timezone(dt.timedelta(hours=1), "Mine"), dt.timezone(dt.timedelta(minutes=-210)),
]  # fmt: skip


def in_zone(zone):
    try:
        return DATES.dt.tz_localize(zone)
    except AttributeError:
        pytest.skip("pandas 2 cannot itself use the zones of dateutil 4")


def saved_again(folder, values, ids="abc"):
    nodes = pd.DataFrame({"x": values}).set_axis(list(ids))
    nk.save(nk.Network(np.zeros((3, 3)), nodes=nodes), folder / "net.netkit")
    return nk.load(folder / "net.netkit").nodes["x"]


@pytest.mark.parametrize("zone", NAMED_ZONES + OTHER_ZONES, ids=repr)
def test_dates_keep_their_instant_and_their_clock_time(tmp_path, zone):
    dates = in_zone(zone)
    loaded = saved_again(tmp_path, dates)
    assert list(map(str, loaded)) == list(map(str, dates))
    assert isinstance(loaded.dtype, pd.DatetimeTZDtype) and loaded.dtype.unit == dates.dtype.unit
    if zone in NAMED_ZONES:
        assert str(loaded.dtype) == str(dates.dtype)
    assert list(saved_again(tmp_path, dates.astype("category"))[:2]) == list(dates[:2])


@pytest.mark.parametrize(
    ("zone", "is_known"),
    [("tzfile('/elsewhere/zoneinfo/Europe/Berlin')", True), ("tzfile('/etc/localtime')", False)],
)
def test_a_zone_that_another_computer_saved_by_its_path_opens(zone, is_known):
    dates = DATES.dt.tz_localize("Europe/Berlin")
    stored = exact_json.dump_column(dates) | {"dtype": f"datetime64[ns, {zone}]"}
    loaded = exact_json.load_column(stored)
    assert list(map(str, loaded)) == list(map(str, dates))
    assert isinstance(loaded.dtype, pd.DatetimeTZDtype) == is_known


@pytest.mark.parametrize(
    "values",
    [
        pd.cut(DATES.dt.tz_localize("Europe/Berlin"), 2),
        pd.arrays.IntervalArray.from_breaks(pd.date_range("2024", periods=4, tz=tz.tzutc())),
        pd.arrays.SparseArray([0, 0, 2]),
        pd.arrays.SparseArray([1.0, 5, 5], fill_value=5),
        pd.array([1, None, 3], "UInt8"),
        pd.period_range("2024", periods=3, freq="Q-NOV"),
        np.array(["0001-01-01", "9999-01-01", "NaT"], "datetime64[s]"),
        np.array([1, 2, 3], np.float16),
        np.array([1, 2, 3], "timedelta64[s]"),
        [dt.time(9, tzinfo=tz.tzutc()), {1: (2, {3})}, 10**30],
        [1j, 2, 3],
    ],
    ids=lambda values: str(pd.Series(values).dtype)[:24],
)
def test_an_unusual_attribute_loads_or_is_refused_at_once(tmp_path, values):
    try:
        loaded = saved_again(tmp_path, values)
    except nk.DataError as error:
        assert not list(tmp_path.iterdir()) and "'x'" in str(error)
    else:
        assert loaded.dropna().tolist() == pd.Series(values).dropna().tolist()


def test_a_file_that_would_not_load_does_not_replace_an_earlier_one(tmp_path, monkeypatch):
    saved_again(tmp_path, [1, 2, 3])
    before = (tmp_path / "net.netkit").read_bytes()
    monkeypatch.setattr(exact_json, "dump_frame", lambda frame: {})
    with pytest.raises(nk.DataError, match="Nothing was saved"):
        saved_again(tmp_path, [4, 5, 6])
    assert (tmp_path / "net.netkit").read_bytes() == before
