"""Distributions, delays, band powers, coherence, known dates, seasons and mean onsets."""

import pickle

import mne
import numpy as np
import obspy
import pandas as pd
import pytest
from conftest import fewest, most
from scipy.signal import lfilter

import spectralcp as scp
from spectralcp.single.pooling import variance_inflation
from spectralcp.studies.answers import answer_cases
from spectralcp.studies.trials import run

CASES = answer_cases()


def louder(onsets, n=1000, gain=4, seed=0):
    noise = np.random.default_rng(seed).normal(size=(n, len(onsets)))
    return (noise * np.where(np.arange(n)[:, None] >= onsets, gain, 1)).squeeze()


def counts(group, share, without=()):
    """The number of runs in a group of the study, and the total of each measure."""
    table = run([case for case in CASES if case.group == group and case.name not in without], share, seed=1)
    return table.runs.sum(), table.mul(table.runs, axis=0).sum()


@pytest.mark.parametrize(("group", "share", "rate"), [("delay", 0.08, 0.93), ("effects", 0.05, 0.92)])
@pytest.mark.slow
def test_intervals_cover(group, share, rate):
    runs, totals = counts(group, share)
    assert totals.cover95 >= fewest(runs, rate)


@pytest.mark.slow
def test_the_coupled_pair_comes_first_and_is_covered():
    runs, totals = counts("coherence", 0.06)
    assert totals["first"] >= fewest(runs, 0.97) and totals.cover95 >= fewest(runs, 0.9)
    assert totals["false"] <= most(runs, 0.05)


@pytest.mark.slow
def test_a_known_date_is_calibrated_and_beats_a_search():
    runs, steady = counts("date, steady", 0.06)
    assert steady.rejected <= most(runs, 0.05) and fewest(runs, 0.5) <= steady.under50 <= most(runs, 0.5)
    runs, faint = counts("date, faint", 0.06)
    assert faint.rejected > faint.searched + 0.05 * runs


@pytest.mark.slow
def test_a_season_is_quiet_and_shows_a_step():
    runs, totals = counts("season", 0.06, without=["a drifting pattern"])
    assert totals.rejected <= most(runs, 0.07) and totals.found >= fewest(runs, 0.9) and totals.noted > 0.6 * runs


@pytest.mark.slow
def test_the_mean_onset_is_covered():
    runs, totals = counts("average", 0.1, without=["40 trials, scatter 0", "40 trials, scatter 60"])
    assert totals.cover95 >= fewest(runs, 0.92)


@pytest.mark.parametrize("options", [{}, {"band": (0.1, 0.2)}, {"gradual": True}, {"missing": "skip"}, {"at": 600}])
def test_the_intervals_are_quantiles_of_the_distribution(options):
    x = louder([600], gain=2.5)
    x[590:620] = np.nan if "missing" in options else x[590:620]
    change = scp.detect(x, **options)
    chances = change.distribution()
    assert chances.index.equals(pd.RangeIndex(1000)) and chances.sum() == pytest.approx(1) and chances.min() >= 0
    for level in (0.5, 0.95):
        quantiles = chances.cumsum().searchsorted([(1 - level) / 2, (1 + level) / 2])
        low, high = change.confidence_interval(level)
        allowed = 30 if "missing" in options else 4 if "band" in options else 0
        assert 0 <= quantiles[0] - low <= allowed and 0 <= high - quantiles[1] <= allowed


def test_the_distributions_of_algorithm_1_and_of_a_segment(x):
    for change in [scp.detect(x, method="yule-walker"), scp.segment(np.r_[x, 5 * x])[1]]:
        quantiles = change.distribution().cumsum().searchsorted([0.025, 0.975])
        assert np.abs(quantiles - change.confidence_interval()).max() <= 2 * (change.method == "yule-walker")


def test_a_delay_is_the_same_in_every_kind_of_time():
    x, y = louder([400, 470]).T
    plain = scp.compare(scp.detect(x), scp.detect(y))
    expected, hours = [plain.difference, *plain.confidence_interval()], pd.date_range("2024", periods=1000, freq="h")
    assert expected[1] <= 70 <= expected[2] and isinstance(plain.difference, int) and plain.probability_first > 0.999
    for index, fs, unit in [
        (None, 50, 0.02),
        (hours, None, pd.Timedelta("1h")),
        (hours - hours[0], None, pd.Timedelta("1h")),
        (np.arange(1000) / 2, None, 0.5),
    ]:
        delay = scp.compare(*(scp.detect(pd.Series(each, index), fs=fs) for each in (x, y)))
        assert [each / unit for each in (delay.difference, *delay.confidence_interval())] == pytest.approx(expected)
    backwards = scp.compare(scp.detect(y), scp.detect(x))
    assert [-backwards.difference, *np.negative(backwards.confidence_interval())[::-1]] == expected


@pytest.mark.parametrize(("hours", "words"), [(-41, "-(1 days 17:00:00)"), (-7, "-07:00:00"), (-48, "-2 days")])
def test_the_sign_of_a_delay_stands_for_the_whole_duration(hours, words):
    steps = louder([500, 500 + hours], gain=1) + 50 * (np.arange(1000)[:, None] >= [500, 500 + hours])
    index = pd.date_range("2024", periods=1000, freq="h")
    delay = scp.compare(*(scp.detect(pd.Series(each, index)) for each in steps.T))
    assert delay.summary().splitlines()[0] == f"Delay from the first to the second: {words}"


def test_an_index_in_which_only_some_dates_have_a_zone():
    times = pd.date_range("2024", periods=1000, freq="h")
    index = pd.Index([*times[:10].to_pydatetime(), *times[10:].tz_localize("UTC").to_pydatetime()], dtype=object)
    assert scp.detect(pd.Series(louder([500], gain=100), index)).time == index[500]


def test_compare_doubts_a_gradual_change():
    noise = np.random.default_rng(0).normal(size=3000)
    ramp, step = scp.detect(noise * np.interp(np.arange(3000), [800, 2200], [1, 6])), scp.detect(louder([1500], 3000))
    (note,) = scp.compare(step, ramp).notes
    assert note.startswith("The second change looks gradual")


def test_a_delay_allows_for_windows_and_crops():
    frame = pd.DataFrame(louder([400, 470]), columns=["a", "b"])
    assert abs(scp.compare(scp.detect(frame.a), scp.detect(frame.b[300:800])).difference - 70) < 6
    raw = mne.io.RawArray(frame.to_numpy().T, mne.create_info(["a", "b"], 100, "eeg"), verbose=False)
    cropped = scp.detect(raw.copy().pick("b").crop(3, 8))
    assert abs(scp.compare(scp.detect(raw.copy().pick("a")), cropped).difference - 0.7) < 0.06
    with pytest.raises(ValueError, match="cropped MNE recording"):
        scp.compare(scp.detect(frame.a, fs=100), cropped)


def test_compare_refuses_and_doubts(x):
    change, depths = scp.detect(x), pd.Series(x, pd.Index(np.arange(1000) / 2, name="depth"))
    for a, b in [(change, scp.detect(x, fs=10)), (scp.detect(depths), scp.detect(depths.rename_axis("age")))]:
        with pytest.raises(ValueError, match="cannot be compared"):
            scp.compare(a, b)
    with pytest.raises(TypeError, match=r"segment\(x\)\[i\]"):
        scp.compare(scp.segment(x), change)
    assert "no evidence of the second" in scp.compare(change, scp.detect(x[:500])).notes[0]


def test_effects_are_in_the_callers_units_and_keep_a_loud_band_out_of_a_quiet_one():
    t = np.arange(6000)
    x = 7 * louder([3000], 6000, gain=1) + 700 * np.sin(2 * np.pi * 0.4013 * t) * (t >= 3000)
    table = scp.detect(pd.Series(x, name="Oz"), fs=100).effects({"alpha": (8, 13), "hum": (35, 45)}).loc["Oz"]
    assert table.db_low.alpha < 0 < table.db_high.alpha and table.power_before.alpha == pytest.approx(4.9, rel=0.25)
    assert table.power_after.hum == pytest.approx(700**2 / 2, rel=0.01) and table.f_high.tolist() == [13, 45]


def test_gaps_on_one_side_are_no_effect():
    rng = np.random.default_rng(0)
    x = lfilter([1], [1, -0.7], rng.normal(size=40_000))
    x[20_000:][rng.random(20_000) < 0.1] = x[25_000:30_000] = np.nan
    assert scp.detect(x, at=20_000, missing="skip").effects().db.abs().max() < 0.4


def test_the_band_that_was_searched_is_the_default():
    change = scp.detect(louder([2000, 2000], 4000), fs=100, band=(8, 13))
    assert change.effects().index.unique("band").tolist() == change.coherence().band.tolist() == ["8 to 13 Hz"]


def test_coherence_names_the_band_and_a_fall():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(8000, 4))
    x[:4000, [1, 3]] += 0.3 * lfilter([1], [1, -1.9 * np.cos(0.2 * np.pi), 0.9], rng.normal(size=4000))[:, None]
    change = scp.detect(pd.DataFrame(x, columns=list("abcd")), fs=100)
    table = change.coherence({"alpha": (8, 13), "gamma": (30, 50)})
    assert len(table) == 12 and table.iloc[0, :3].tolist() == ["b", "d", "alpha"] and table.high[0] < -0.4
    assert (table.pvalue < 0.05).sum() == 1 and table.pvalue[0] == pytest.approx(
        12 * table.pvalue_unadjusted[0], rel=1e-6, abs=0
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_odd_series_give_finite_answers(seed):
    rng = np.random.default_rng(seed)
    n, d = rng.choice([60, 200]), rng.choice([2, 10])
    t = np.arange(n)

    def piece():
        z = rng.normal(size=n)
        return [z, 0 * z, z.cumsum(), np.sin(0.3 * t), 1.0 * (z > 1), 1e9 * z, z + 50][rng.integers(7)]

    x = np.column_stack([rng.normal(size=n), *(np.where(t < n // 2, piece(), piece()) for _ in range(d))])
    x[rng.random(n) < 0.1 * (seed % 2)] = np.nan
    change = scp.detect(x, missing="skip", **[{}, {"at": n // 2}, {"season": 4}][seed % 3])
    assert np.isfinite(change.effects()).all(axis=None) and np.isfinite(change.pvalue)
    assert scp.compare(change, change).probability_first == pytest.approx(0.5)
    if min(map(len, change._found.apart)) >= 24:
        assert np.isfinite(change.coherence().iloc[:, 3:]).all(axis=None)


@pytest.mark.parametrize("options", [{}, {"band": (0.1, 0.2)}, {"missing": "skip"}, {"season": 10}])
def test_a_known_date_is_reported_as_given(options):
    x = louder([603])
    x[595:610] = np.nan if "missing" in options else x[595:610]
    change = scp.detect(x, at=603, **options)
    assert (change.location, change.end, *change.confidence_interval()) == (603,) * 4 and change.pvalue < 1e-6
    assert "date given" in change.summary() and "this date alone" in scp.detect(x[:590], at=300).notes[0]


@pytest.mark.parametrize("at", [30, 57, 65])
def test_a_wrong_date_is_told_where_the_change_is(at):
    x = np.random.default_rng(0).normal(size=120) + 20 * (np.arange(120) >= 60)
    assert any("another time: sample 60," in note for note in scp.detect(x, at=at).notes)
    assert not scp.detect(x, at=60).notes


def test_a_date_in_a_seismogram(x):
    trace = obspy.Trace(x, {"sampling_rate": 10, "starttime": obspy.UTCDateTime(2024, 1, 1)})
    assert [scp.detect(trace, at=at).location for at in (trace.stats.starttime + 50, 50.0, 500)] == [500] * 3


@pytest.mark.filterwarnings("ignore:The time index is irregular")
def test_missing_months_do_not_shift_a_season_given_as_a_duration():
    rng, index = np.random.default_rng(4), pd.date_range("2005", periods=180, freq="MS")
    x = pd.Series(np.resize(6 * rng.normal(size=12), 180) + rng.normal(size=180), index).drop(index[40:43])
    assert scp.detect(x, season=pd.Timedelta("365D")).pvalue > 0.05
    assert any("counts rows" in note for note in scp.detect(x, season=12).notes)


@pytest.mark.filterwarnings("error")
def test_a_pooled_channel_without_errors_leaves_the_others_their_evidence():
    z = np.random.default_rng(0).normal(size=(4, 200)).astype(np.float32) * np.float32([[0], [1], [1], [1]])
    assert 1 <= variance_inflation(z, 2) < 1.1


def test_a_season_in_every_call():
    rng, index = np.random.default_rng(4), pd.date_range("2005", periods=180, freq="MS")
    x = pd.Series(np.resize(6 * rng.normal(size=12), 180) + rng.normal(size=180) + 4 * (np.arange(180) >= 100), index)
    x.iloc[[30, 31, 150]], x.iloc[60] = np.nan, 300
    kept = x.copy()
    for season in (12, pd.Timedelta("365D")):
        options = {"season": season, "missing": "skip"}
        change, each = scp.detect(x, **options), scp.detect_each(x, progress=False, **options)
        assert [change.location] == scp.segment(x, **options).locations == each.to_frame().location.tolist() == [100]
        assert change.power[0] < 2 and not any("season=" in note for note in change.notes)
    assert x.equals(kept)
    assert any("season=12" in note for note in scp.segment(x, missing="skip").notes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda x: scp.detect(x, at=1000), "outside the series.*samples 0 to 999"),
        (lambda x: scp.detect(x, at=2), "too few samples on one side.*4 to 996"),
        (lambda x: scp.detect(x, at=500, gradual=True), "Leave one of them out"),
        (lambda x: scp.detect(x, at=500, method="yule-walker"), "needs the default method"),
        (lambda x: scp.detect(x, at=500).plot(kind="profile"), "leave at out"),
        (lambda x: scp.detect_each(x, at="2020"), "not a time of these data"),
        (lambda x: scp.detect(x, season=334), "longer than a third"),
        (lambda x: scp.segment(x, season=1), "2 or more"),
        (lambda x: scp.detect_each(x, season=pd.Timedelta("1D")), "no times"),
        (lambda x: scp.detect(np.resize(x[:10], 100), season=10), "repeats exactly"),
        (lambda x: scp.detect(x).effects({"a": (0.2, 0.2)}), "low < high"),
        (lambda x: scp.detect(x).effects({"a": (8, 13)}), "give the sampling rate"),
        (lambda x: scp.detect(x).coherence(), "several together"),
        (lambda x: scp.detect(np.c_[x, x[::-1]]).coherence((0.1, 0.105)), "Widen it"),
        (lambda x: scp.detect(x).plot(channel="Cz"), "no channel 'Cz'. Pick one of 0"),
        (lambda x: scp.detect(x).plot(bands=(0.1, 0.2)), "kind='effects'"),
        (lambda x: scp.detect_each(x, progress=False).average(), "needs two onsets"),
        (lambda x: scp.detect_each(x, progress=False).plot(order="size"), "'onset' or 'channel'"),
        (lambda x: scp.detect_each(np.c_[x, x], at=500, progress=False).average(), "date that was given"),
        (lambda x: scp.Monitor(min_db=-1), "0 or more"),
    ],
)
def test_errors_name_the_remedy(x, call, words):
    with pytest.raises(ValueError, match=words):
        call(x)


def test_a_channels_change_is_that_of_detect_whatever_happens_to_the_data(monkeypatch):
    x = louder([400, 500])
    frame = pd.DataFrame(x, columns=["F7", "T3"], copy=False).assign(flat=0.0)
    each, expected = scp.detect_each(frame, fs=100, progress=False), scp.detect(frame.T3, fs=100).summary()
    assert pickle.loads(pickle.dumps(each))["T3"].summary() == expected and list(each) == ["F7", "T3", "flat"]
    with pytest.raises(KeyError, match="'F7', 'T3'"):
        each["Cz"]
    with pytest.raises(ValueError, match="constant"):
        each["flat"]

    copied = scp.detect_each(x, progress=False)
    monkeypatch.setattr("spectralcp.detection.each.LARGEST_COPY", 0)
    shared = scp.detect_each(x, progress=False)
    x[:] = x[::-1].copy()
    assert abs(copied[0].location - 400) < 5
    with pytest.raises(ValueError, match="altered"):
        shared[0]


def test_epochs_are_averaged_by_channel():
    trials = [louder([200 + 5 * i, 300 + 5 * i, 500], 500, seed=i).T for i in range(13)]
    epochs = mne.EpochsArray(trials, mne.create_info(["Oz", "Cz", "Fz"], 100, "eeg"), tmin=-1, verbose=False)
    each = scp.detect_each(epochs, progress=False)
    table = each.average()
    assert table.index.tolist() == ["Oz", "Cz", "Fz"] and table.changed.tolist() == [13, 13, 0]
    assert table.time[:2].tolist() == pytest.approx([1.3, 2.3], abs=0.02) and np.isnan(table.location.Fz)
    assert len(each.average("channel")) == 13 and each[2, "Cz"].location == each.to_frame().location[2, "Cz"]
    assert each.plot(channel="Oz").get_ylabel() == "epoch"


def test_figures_of_one_channel_and_in_order():
    frame = pd.DataFrame(louder([500, 300, 400]) * [1, 1000, 1], columns=["a", "b", "c"])
    for result in (scp.detect(frame), scp.detect(frame, band=(0.1, 0.3)), scp.segment(frame)):
        ax = result.plot(channel="b")
        assert ax.get_ylabel() == "b" and ax.lines[0].get_ydata() == pytest.approx(frame.b)
        assert result.plot(kind="spectrogram", channel="c").get_ylabel().startswith("c:")
    each = scp.detect_each(frame, progress=False)
    for order, names in {"onset": "bca", "channel": "abc"}.items():
        assert "".join(label.get_text() for label in each.plot(order=order).get_yticklabels()) == names


def test_the_ribbons_hold_the_true_spectra():
    ax = scp.detect(louder([2000], 4000), fs=10).plot(kind="spectra")
    for ribbon, variance in zip(ax.collections, (1, 16), strict=False):
        points = np.c_[np.linspace(0.2, 4.8, 50), np.full(50, 10 * np.log10(2 * variance / 10))]
        assert ribbon.get_paths()[0].contains_points(points).mean() > 0.9


def test_no_change_shows_how_far_it_fell_short(x):
    def gauge(result):
        return [each.texts[0].get_text() for each in result.plot().child_axes]

    p = scp.detect(x[:500]).pvalue
    assert gauge(scp.detect(x[:500])) == [f"evidence: p = {p:.2g}, and a change needs 0.05"] and not gauge(
        scp.detect(x)
    )
    assert gauge(scp.segment(x[:500], alpha=0.01))[0].endswith("needs 0.01")
    assert gauge(scp.segment(louder([4000], 8000, gain=1.25), min_db=3))[0].endswith("dB, and min_db is 3")
