"""Awkward data gets a sensible answer, and bad input a clear error."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from scipy.signal import resample

import spectralcp as scp
from spectralcp.simulate import Regime, piecewise_arma

pytestmark = pytest.mark.filterwarnings("error")
both = pytest.mark.parametrize("method", ["likelihood", "yule-walker"])


def changed(x, where, value):
    x = x.copy()
    x[where] = value
    return x


@both
@pytest.mark.parametrize("dtype", [np.int16, np.uint16, np.int32, np.int64, np.uint64, np.float32, np.longdouble])
def test_any_real_dtype_at_full_range(x, method, dtype):
    unit = (x - x.min()) / np.ptp(x)
    if np.issubdtype(dtype, np.integer):
        info = np.iinfo(dtype)
        unit = info.min + unit * 0.999999 * (float(info.max) - info.min)
    assert scp.detect(unit.astype(dtype), method=method).location == scp.detect(x, method=method).location


@pytest.mark.parametrize("where", [0, 100, 700, 999, slice(100, 103)])
@pytest.mark.parametrize("value", [100, -1e30])
def test_an_artefact_is_set_aside_and_mentioned(x, where, value):
    change = scp.detect(changed(x, where, value))
    assert abs(change.location - scp.detect(x).location) <= 1 and "artefact" in change.summary()


@pytest.mark.parametrize("after", [np.full(497, 100.0), 1 + 100 * np.exp(-np.arange(497) / 30)])
def test_a_sharp_onset_is_no_artefact(after):
    change = scp.detect(np.random.default_rng(0).normal(size=1000) * np.r_[np.ones(503), after])
    assert abs(change.location - 503) <= 1 and "artefact" not in change.summary()


def test_a_step_with_a_short_ramp_is_found(x):
    change = scp.detect(x[:500] + np.r_[np.zeros(250), 300, 700, np.full(248, 1000)])
    assert abs(change.location - 251) <= 3 and change.pvalue < 1e-6


def test_clipped_quantised_and_oversampled_signals(x):
    for degraded in (x.clip(-1, 1), np.round(x / 2), x > 0):
        assert abs(scp.detect(degraded).location - 503) < 20
    oversampled = resample(x, 50_000)
    oversampled[3000:3100] = np.nan
    change = scp.detect(oversampled, fs=50, missing="skip")
    assert abs(change.time - 503) < 10 and change.after.fs < 10 and change.band.high < 0.6
    assert np.isfinite(change.profile[change.location - 500 : change.location + 500]).all()
    assert scp.segment(oversampled, missing="skip").locations == pytest.approx([50 * 503], abs=500)


def test_a_flat_stretch_is_a_regime_and_is_mentioned(x):
    change = scp.detect(changed(x, slice(800, None), 0))
    assert change.location == 800 and "flat from sample 800" in change.summary()
    assert np.isfinite(change.profile[20:-20]).all()
    assert abs(scp.detect(changed(x, slice(100, 130), 0)).location - 503) < 10


@both
def test_sines(method):
    t = np.arange(1000)
    assert abs(scp.detect(np.sin(np.where(t < 503, 0.3, 0.9) * t), method=method).location - 503) <= 5
    assert "no evidence" in scp.detect(np.sin(0.3 * t), method=method).summary()


@both
@pytest.mark.parametrize("gap", [slice(200, 201), slice(50, 400), slice(600, 900), slice(3, 990, 17)])
def test_gaps(x, method, gap):
    gappy = changed(x, gap, np.nan)
    with pytest.raises(ValueError, match=f'position {gap.start}.*missing="skip"'):
        scp.detect(gappy, method=method)
    change = scp.detect(gappy, method=method, missing="skip")
    masked = np.ma.array(changed(x, gap, 1e9), mask=np.isnan(gappy))
    assert abs(change.location - 503) < 15
    assert scp.detect(masked, method=method, missing="skip").location == change.location


def test_a_change_inside_a_gap_gets_the_whole_gap(x):
    low, high = scp.detect(changed(x, slice(450, 560), np.nan), missing="skip").confidence_interval()
    assert low <= 451 and high >= 560


@both
def test_short_series(method):
    runs = [piecewise_arma([Regime(15, [0.9]), Regime(15, [-0.9], sigma=3)], seed=seed) for seed in range(20)]
    assert np.median([abs(scp.detect(run, method=method).location - 15) for run in runs]) <= 2


@pytest.mark.parametrize("k", [5, 12, 480, 495])
@pytest.mark.parametrize("kind", ["step", "loud"])
def test_a_large_change_near_an_end_is_located(k, kind):
    short, covered = (np.arange(500) < k) == (k < 250), []
    for x in np.random.default_rng(k).normal(size=(30, 500)):
        low, high = scp.detect(x + 7 * short if kind == "step" else x * (1 + 29 * short)).confidence_interval()
        covered.append(low <= k <= high and high - low < 100)
    assert np.mean(covered) >= 0.85


def test_an_estimate_at_the_edge_says_so(x):
    change = scp.detect(x[:500] * np.r_[np.full(12, 30), np.ones(488)], min_size=20)
    assert "edge" in change.summary() and change.confidence_interval().low == 0


@pytest.mark.parametrize(
    "index",
    [
        pd.bdate_range("2020", periods=1000),
        pd.date_range("1900", periods=1000, freq="ME"),
        pd.date_range("2020", periods=1000, freq="D", tz="Europe/Paris"),
        pd.period_range("1700", periods=1000, freq="Q"),
        pd.timedelta_range(0, periods=1000, freq="4ms"),
        pd.Index(pd.date_range("2020", periods=1000).date),
        pd.Index(np.round(np.arange(1000) / 256, 3), name="time"),
        pd.RangeIndex(1000, 2000),
        pd.Index([f"s{i}" for i in range(1000)]),
    ],
)
def test_labels_give_the_time(x, index):
    change = scp.detect(pd.Series(x, index))
    assert change.time == index[change.location]
    assert list(change.time_interval()) == list(index[list(change.confidence_interval())])
    for kind in ("series", "profile"):
        change.plot(kind=kind).figure.canvas.draw()
    found = scp.segment(pd.Series(x, index))
    assert found.to_frame().time[0] == index[found.locations[0]] and abs(found.locations[0] - change.location) <= 1


def test_a_bad_index_gets_a_message(x):
    days = pd.date_range("2020", periods=1001)
    with pytest.raises(ValueError, match="not sorted"):
        scp.detect(pd.Series(x, days[:0:-1]))
    with pytest.raises(ValueError, match="duplicate"):
        scp.detect(pd.Series(x, days[:500].repeat(2)))
    with pytest.warns(UserWarning, match="irregular"):
        assert "irregular" in scp.detect(pd.Series(x, days.delete(77))).summary()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], "too short"),
        (np.arange(10), "too short"),
        (np.full(100, np.nan), "NaN"),
        (np.ones(100), "constant"),
        (np.arange(100) * 1j, "complex"),
        (np.r_[np.arange(99), np.inf], "infinite value at position 99"),
        (["1"] * 100, "not numeric"),
        (pd.date_range("2020", periods=100), "not numeric"),
        (pd.DataFrame({"a": range(50), "b": "text"}), "Column 'b'"),
        (None, "numeric list"),
        ([[1, 2], [3]], "differ in length"),
        (np.eye(3, 500), "transposed"),
        (np.eye(64, 500), "transposed"),
        (np.zeros((50, 4, 4)), "detect_each"),
        (np.broadcast_to(0.0, 10**11), "limit"),
    ],
)
def test_bad_data(data, cause):
    for function in (scp.detect, scp.segment):
        with pytest.raises(ValueError, match=cause):
            function(data)


@both
@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("order", value) for value in (0, -1, 2.5, "3", True, 10**9, 100)],
        *[("max_order", 0), ("min_size", 0), ("min_size", 600), ("fs", 0), ("fs", np.nan), ("missing", "drop")],
    ],
)
def test_bad_options(x, method, name, value):
    with pytest.raises(ValueError, match=name):
        scp.detect(x[:150], method=method, **{name: value})


@pytest.mark.parametrize("level", [0, 1, 95, np.nan, "95%"])
def test_bad_level(x, level):
    with pytest.raises(ValueError, match="level"):
        scp.detect(x).confidence_interval(level)


@both
def test_results_are_frozen_values_in_the_callers_units(x, method):
    change = scp.detect(1e3 * x, method=method, order=2, fs=50)
    assert change.time == change.location / 50 and np.isclose(change.after.variance, 1e6, rtol=0.2)
    assert np.allclose(change.power, [np.var(side) for side in np.split(1e3 * x, [change.location])])
    assert pickle.loads(pickle.dumps(change)).summary() == change.summary()
    with pytest.raises(FrozenInstanceError):
        change.location = 0
    with pytest.raises(ValueError, match="read-only"):
        change.before.coefficients[0] = 0


def test_several_threads_at_once(x):
    series = [np.roll(np.tile(x, 12), shift) for shift in range(0, 800, 100)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda y: scp.detect(y).summary(), series)) == [scp.detect(y).summary() for y in series]


@pytest.mark.parametrize("count", [8, 16])
def test_scattered_artefacts(x, count):
    for seed in range(10):
        change = scp.detect(changed(x, np.random.default_rng(seed).choice(1000, count, replace=False), 100))
        assert abs(change.location - 503) <= 15 and "artefact" in change.summary()


@pytest.mark.parametrize("gap", [495, 501, 508])
def test_intervals_cover_beside_a_gap(gap):
    series = (piecewise_arma([Regime(503, [0.8]), Regime(497, [-0.3])], seed=seed) for seed in range(150))
    low, high = np.array([scp.detect(changed(x, gap, np.nan), missing="skip").confidence_interval() for x in series]).T
    assert np.mean((low <= 503) & (high >= 503)) >= 0.92


def test_a_step_in_level_is_described_and_ranked():
    t, noise = np.arange(1500), np.random.default_rng(0).normal(size=(1500, 2))
    step, louder = scp.segment(noise[:, 0] * np.where(t < 1000, 1, 1.5) + 20 * (t >= 500))
    assert step.size > louder.size and "moves by +20" in step.summary() and "Mean" not in louder.summary()
    assert "1, which changes most" in scp.detect(noise + np.outer(t >= 500, [0, 3])).summary()


def test_text_is_the_name_of_a_file():
    for call in (scp.detect, scp.segment, scp.detect_each):
        with pytest.raises(FileNotFoundError, match=r"no file absent\.csv"):
            call("absent.csv")
