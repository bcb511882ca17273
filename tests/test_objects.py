"""Other libraries' objects keep their names, times and rates in every call."""

import mne
import numpy as np
import obspy
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import spectralcp as scp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
X = np.random.default_rng(0).normal(size=(400, 2)) + 8 * (np.arange(400) >= 200)[:, None]
TIMES = pd.date_range("2020", periods=400, freq="10ms", name="time")
FRAME = pd.DataFrame({"time": TIMES, "a": X[:, 0], "b": X[:, 1]})
UTC, WHEN = TIMES.tz_localize("UTC"), obspy.UTCDateTime(2020, 1, 1)
CUBE = xr.DataArray(X.T, {"sensor": ["a", "b"], "time": TIMES})
INFO = mne.create_info(["a", "b"], 100, "eeg")


def trace(values, name, start=0, rate=100):
    return obspy.Trace(values.copy(), {"channel": name, "sampling_rate": rate, "starttime": WHEN + start})


def raw(values=X):
    return mne.io.RawArray(values.T.copy(), INFO, verbose=False)


OBJECTS = {
    "Polars": (pl.from_pandas(FRAME), TIMES[200]),
    "Polars, lazy and zoned": (pl.from_pandas(FRAME.assign(time=UTC.tz_convert("Asia/Tokyo"))).lazy(), UTC[200]),
    "Arrow": (pa.table(FRAME), TIMES[200]),
    "Arrow-backed": (FRAME.convert_dtypes(dtype_backend="pyarrow"), TIMES[200]),
    "Arrow-backed index": (FRAME.convert_dtypes(dtype_backend="pyarrow").set_index("time"), TIMES[200]),
    "dates as text": (FRAME.astype({"time": str}), TIMES[200]),
    "date and time apart": (FRAME.assign(time=TIMES.strftime("%H:%M:%S.%f"), date=TIMES.date), TIMES[200]),
    "DataArray": (CUBE, TIMES[200]),
    "DataArray in ms": (CUBE.assign_coords(time=("time", 10 * np.arange(400), {"units": "ms"})), 2),
    "Dataset": (CUBE.to_dataset("sensor"), TIMES[200]),
    "Stream": (obspy.Stream([trace(X[:, 0], "a"), trace(X[:, 1], "b")]), UTC[200]),
    "Raw": (raw(), 2),
    "Raw with a bad span": (raw().set_annotations(mne.Annotations(0.5, 0.2, "bad")), 2),
    "Evoked": (mne.EvokedArray(X.T, INFO, tmin=-0.5), 1.5),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_every_call(name):
    x, time = OBJECTS[name]
    change, each = scp.detect(x), scp.detect_each(x, progress=False).to_frame()
    assert change.time == time and [c.time for c in scp.segment(x)] == [time] and each.time.tolist() == [time] * 2
    assert [name.strip(".") for name in each.index] == ["a", "b"] and change.after[each.index[0]].fs == 100
    assert scp.detect(scp.to_pandas(x)).summary() == change.summary()
    explorer = scp.explore(x, max_lag=1)
    explorer.window.value = (20, 400)
    assert explorer.result.location == 180 and eval(explorer.code).summary() == explorer.result.summary()


def test_single_series():
    assert scp.detect(pl.Series("a", [None, *X[1:, 0]])).summary().startswith("Change in a at sample 200")
    assert scp.detect(pa.chunked_array([X[:, 0]])).location == 200
    assert scp.detect(CUBE[0]).time == TIMES[200] and scp.detect(trace(X[:, 0], "Z")).time == UTC[200]
    days = pd.date_range("2020", periods=400).date
    assert scp.detect(pl.DataFrame({"day": days.tolist(), "v": X[:, 0]})).time.date() == days[200]


@pytest.mark.parametrize("order", [("lat", "lon", "time"), ("lat", "time", "lon")])
def test_a_cube_by_its_time_dimension(order):
    cube = xr.DataArray(np.stack([X.T] * 3), {"lat": [10.5, 11, 11.5], "lon": ["$a", "b$"], "time": TIMES})
    each = scp.detect_each(cube.transpose(*order), progress=False)
    assert len(each) == 6 and each.to_frame().time[11.5, "b$"] == TIMES[200]
    (ax := each.plot()).figure.canvas.draw()
    assert ax.get_ylabel() == "lat" and ax.get_yticklabels()[0].get_text() == "10.5"


def test_gaps_and_unequal_starts():
    stream = obspy.Stream([trace(X[:80, 0], "Z"), trace(X[90:, 0], "Z", 0.9), trace(X[30:, 1], "N", 0.301)])
    for x in (stream, stream.copy().merge()):
        with pytest.raises(ValueError, match=r'position 80.*missing="skip"'):
            scp.detect(x)
        change = scp.detect(x, missing="skip")
        assert change.time == UTC[200] and "span that they share" in change.summary()
    assert len(stream) == 3
    with pytest.raises(ValueError, match=r"100 Hz: ...Z; 50 Hz: ...N"):
        scp.detect(obspy.Stream([trace(X[:, 0], "Z"), trace(X[:, 0], "N", rate=50)]))
    with pytest.raises(ValueError, match="limit"):
        scp.detect(obspy.Stream([trace(X[:, 0], "Z"), trace(X[:, 0], "Z", 1e9)]))


def test_epochs():
    epochs = mne.EpochsArray(np.stack([X.T, X.T, np.roll(X, 50, 0).clip(8).T]), INFO, tmin=-1, verbose=False)
    each = scp.detect_each(epochs, progress=False)
    assert each.shape == (3, 2) and each.to_frame().time[1, "b"] == 1 and "traces change" in each.summary()
    for call in (scp.detect, scp.segment, scp.explore):
        with pytest.raises(ValueError, match="Epochs"):
            call(epochs)


@pytest.mark.parametrize("crop", [0, 0.2])
def test_bad_spans_are_left_out(crop):
    noisy = X.copy()
    noisy[300:360] *= 1000 * np.random.default_rng(1).normal(size=(60, 2))
    x = raw(noisy).set_annotations(mne.Annotations([3, 1], [0.6, 1.5], ["BAD_move", "task"])).crop(crop)
    change, location = scp.detect(x), 200 - 100 * crop
    assert change.location == location and scp.segment(x).locations == [location]
    assert scp.detect_each(x, progress=False).to_frame().location.tolist() == [location] * 2
    assert "left out: 60 samples" in change.summary() and ("0.2 s (sample 20)" in " ".join(change.notes)) == (crop > 0)
    np.testing.assert_array_equal(x.get_data().T, noisy[int(100 * crop) :])


def test_bad_spans_raise_no_error_and_hide_none():
    x = raw().set_annotations(mne.Annotations(0, 3.9, "BAD"))
    assert scp.detect(x).location == 200 and "stay in" in scp.detect(x).summary()
    gappy = X.copy()
    gappy[50] = np.nan
    assert scp.detect(raw(gappy).set_annotations(mne.Annotations(0.4, 0.2, "BAD"))).location == 200
    with pytest.raises(ValueError, match="NaN at position 50"):
        scp.detect(raw(gappy).set_annotations(mne.Annotations(3, 0.2, "BAD")))


@pytest.mark.parametrize("date", [None, 1_600_000_000])
def test_annotations_land_on_the_change(date):
    x = raw().set_meas_date(date).crop(0.5)
    for result, count in [(scp.detect(x), 1), (scp.segment(x), 1), (scp.detect_each(x, progress=False), 2)]:
        marked = x.copy().set_annotations(x.annotations + result.to_annotations())
        assert (mne.events_from_annotations(marked, verbose=False)[0][:, 0] - x.first_samp).tolist() == [150] * count
    assert result.to_annotations().ch_names.tolist() == [("a",), ("b",)]


def test_annotations_of_intervals_and_of_nothing(x):
    change = scp.detect(x, fs=100)
    (mark,), (low, high) = change.to_annotations(0.9), change.time_interval(0.9)
    assert (mark["onset"], mark["duration"]) == pytest.approx((low, high - low)) and "90%" in mark["description"]
    assert len(scp.detect(x[:500], fs=100).to_annotations()) == 0
    with pytest.raises(ValueError, match="fs"):
        scp.detect(x).to_annotations()


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%b %d, %Y"])
def test_dates_as_text_are_never_taken_in_the_wrong_order(spelling):
    days = pd.date_range("2023", periods=400)
    series = pd.Series(X[:, 0], days.strftime(spelling))
    assert scp.detect(series).time == series.index[200] and scp.detect(series.reset_index()).time == days[200]
    for wrong in (series[::-1], series[::-1].reset_index(), series.sort_index(ascending=spelling[1] != "Y")):
        with pytest.raises(ValueError, match=r"not sorted.*to_datetime|not sorted.*sort_index"):
            scp.detect(wrong)


def test_ambiguous_dates_as_text():
    series = pd.Series(X[:, 0], pd.date_range("1980", periods=400, freq="MS").strftime("%d/%m/%Y"))
    assert scp.detect(series).time == series.index[200]
    with pytest.raises(ValueError, match=r"ambiguous.*to_datetime"):
        scp.detect(series.reset_index())


def test_a_long_table_is_told_how_to_pivot(read):
    long = FRAME.melt("time", var_name="store", value_name="sales")
    with pytest.warns(UserWarning, match="store"):
        saved = read(long.to_csv())
    levels = [long.set_index(names).sort_index().sales for names in (["store", "time"], ["time", "store"])]
    for x in (long, long.sort_values("time"), pl.from_pandas(long), saved, *levels):
        with pytest.raises(ValueError, match="pivot"):
            scp.segment(x)
    months = pd.MultiIndex.from_product([range(1980, 2020), range(1, 11)], names=["year", "month"])
    assert scp.detect(pd.Series(X[:, 0], months)).time == (2000, 1)


@pytest.mark.parametrize("date", [None, 1_600_000_000])
def test_annotations_join_a_recordings_own(date):
    x = raw().set_meas_date(date).set_annotations(mne.Annotations(1, 0, "stim")).crop(0.5)
    for result in (scp.detect(x), scp.segment(scp.to_pandas(x).a.loc[0.3:])):
        marked = x.copy().set_annotations(result.to_annotations(onto=x)).annotations
        assert dict(zip(marked.description, marked.onset - x.first_time, strict=True)) == {"stim": 0.5, "change": 1.5}


def test_a_bad_span_of_one_channel_spares_the_others():
    x = raw().set_annotations(mne.Annotations([1.5], [1], ["BAD_pop"], ch_names=[["a"]]))
    for same in (x, scp.to_pandas(x)):
        assert scp.detect_each(same, progress=False).to_frame().low.tolist() == [150, 200]
    assert not scp.detect(scp.to_pandas(x).b).notes


def test_what_was_read_as_a_plain_array_still_is():
    assert scp.detect(obspy.Trace(X[:, 0]), fs=100).time == 2
    assert scp.detect(xr.DataArray(X[:, 0], {"depth": -np.arange(400.0)})).time == 200
    with pytest.warns(UserWarning, match="repeats its dates"):
        assert (
            scp.detect(pd.Series(X[:, 0], pd.date_range("2020", periods=400, freq="h").strftime("%F"))).location == 200
        )
    with pytest.raises(ValueError, match="sortby"):
        scp.detect(CUBE[:, ::-1])


@pytest.mark.parametrize("side", ["visit", "subject"])
def test_dates_along_another_dimension_do_not_make_it_the_time(side):
    dates = {side: ("subject", pd.date_range("2020", periods=30))}
    cube = xr.DataArray(np.ones((30, 400)), {"time": np.arange(400) / 10} | dates, ("subject", "time"))
    assert scp.to_pandas(cube).shape == (400, 30)


def test_traces_of_one_channel_are_put_in_one_unit():
    noise = np.random.default_rng(0).normal(size=(2, 500))
    halves = [
        obspy.Trace(noise[i] / c, {"sampling_rate": 10, "starttime": 50 * i, "calib": c}) for i, c in enumerate([2, 16])
    ]
    np.testing.assert_allclose(scp.to_pandas(obspy.Stream(halves[::-1])).iloc[:, 0], noise.ravel() / 2)


def test_explore_takes_channels_named_like_their_types(x):
    raw = mne.io.RawArray([x, x[::-1]], mne.create_info(["ecg", "emg"], 100, ["ecg", "emg"]), verbose=0)
    explorer = scp.explore(raw, max_lag=2)
    assert eval(explorer.code, {"scp": scp, "x": raw}).location == explorer.result.location
