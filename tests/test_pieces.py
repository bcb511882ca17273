"""A recording that stays on disk gives the answers that it gives in memory. Here "long" is made short."""

import json
import os
import pickle
import threading
import time
import tracemalloc

import mne
import numpy as np
import pandas as pd
import pytest
from dask.distributed import LocalCluster
from scipy.io import wavfile
from scipy.signal import lfilter

import spectralcp as scp
from spectralcp.cli import main
from spectralcp.data import disk, guards
from spectralcp.detection import many
from spectralcp.engine import tasks, threads
from spectralcp.multiple import pieces
from spectralcp.preprocess import survey
from spectralcp.studies.signals import noise_between, pink

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
N = 100_000
TRUTHS = [20_000, 50_000, 50_300, 81_234]  # the second is where two pieces meet


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(disk, "LONG", 2**16)
    monkeypatch.setattr(disk, "PIECE", 2**16)
    monkeypatch.setattr(many, "SIDE", 2**15)


@pytest.fixture
def saved(tmp_path):
    def saved(x, name="x.npy"):
        np.save(tmp_path / name, x)
        return tmp_path / name

    return saved


def recording(d=10, n=N, seed=0):
    """A new spectrum, a loud episode, and a step in the mean."""
    x = np.random.default_rng(seed).normal(size=(n, d))
    x[20_000:, 0] = lfilter([1], [1, -0.6], x[20_000:, 0])
    x[50_000:50_300, d // 2] *= 3
    x[81_234:, -1] += 3
    return x


def assert_agree(found, expected):
    assert "read in pieces" in found.summary() and "read in pieces" not in expected.summary()
    assert len(found) == len(expected) > 0
    for change, other in zip(found, expected, strict=True):
        low, high = change.confidence_interval()
        assert low <= other.location <= high and change.size == pytest.approx(other.size, rel=0.25, abs=0.2)


@pytest.mark.parametrize("d", [1, 3, 10])
def test_it_agrees_with_memory(saved, d):
    found, expected = scp.segment(saved(x := recording(d))), scp.segment(x)
    assert_agree(found, expected)
    assert found.locations == pytest.approx(TRUTHS, abs=30)
    measures = found.regimes().filter(regex="^(mean|power)")
    np.testing.assert_allclose(measures.iloc[:, 1], [part[:, 0].var() for part in np.split(x, found.locations)])
    np.testing.assert_allclose(measures.iloc[:, -2], [part[:, -1].mean() for part in np.split(x, found.locations)])
    assert found.regimes().state.tolist() == expected.regimes().state.tolist()


@pytest.mark.parametrize("options", [{"n_changes": 2}, {"min_db": 2}, {"min_size": 250}, {"order": 2}])
def test_options(saved, options):
    x = recording()
    found, expected = scp.segment(saved(x), **options), scp.segment(x, **options)
    assert len(found) == len(expected) > 0 and found.locations[0] == pytest.approx(expected.locations[0], abs=30)


@pytest.mark.parametrize("band", [(0.1, 0.12), (0.05, 0.3), (0, 0.15)])
def test_a_band(saved, band):
    x = (rng := np.random.default_rng(0)).normal(size=(N, 2))
    x[30_000:, 0] += noise_between(rng, N - 30_000, 0.09, 0.13)
    x[70_000:, 0] += 9 * noise_between(rng, N - 70_000, 0.4, 0.45)
    x[10_000:10_500] = np.nan
    found, expected = (scp.segment(each, band=band, missing="skip") for each in (saved(x), x))
    assert len(found) == len(expected) == 1 and found.locations == pytest.approx([30_000], abs=200)
    assert found[0].power[0] == pytest.approx(expected[0].power[0], rel=0.15) and "read in pieces" in found.summary()
    assert found[0].plot(kind="spectra").lines and found.plot(kind="spectrogram").collections


def test_a_change_of_coupling_among_few_channels(saved):
    x = np.random.default_rng(0).normal(size=(N, 3))
    x[60_000:, 1] = 0.6 * x[60_000:, 0] + 0.8 * x[60_000:, 1]
    assert scp.segment(saved(x)).locations == pytest.approx([60_000], abs=30)


def test_a_signal_that_no_autoregression_fits(saved, monkeypatch):
    monkeypatch.setattr(disk, "LONG", 2**18)
    rng = np.random.default_rng(0)
    x = rng.normal(size=(N, 3)) * np.exp(lfilter([0.35], [1, -0.93], rng.normal(size=(N, 3)), axis=0))
    x[40_000:] = lfilter([1], [1, -0.6, 0.5], x[40_000:], axis=0)
    found = scp.segment(saved(x))
    assert_agree(found, scp.segment(x))
    assert "cut by its spectrogram" in found.summary() and found.locations == pytest.approx([40_000], abs=100)


def test_a_level_that_wanders_buys_few_cuts_and_hides_no_step(saved, monkeypatch):
    x, cuts, confirmed = pink(np.random.default_rng(0), 10**6), [], many.confirmed
    x[600_000:] += 5
    monkeypatch.setattr(many, "confirmed", lambda dates, alpha: cuts.extend(dates.best.cuts) or confirmed(dates, alpha))
    assert scp.segment(saved(x)).locations == [600_000] and len(cuts) < 10


def test_gaps_spikes_and_useless_channels(saved):
    x = np.c_[recording(), np.zeros(N), np.full(N, np.nan), np.arange(N)]
    x = np.c_[x, x[:, 3]]
    x[:50], x[-7:], x[30_000:42_000, 1], x[60_000:60_003, 2] = np.nan, np.nan, np.nan, 80
    with pytest.raises(ValueError, match="NaN at position 30000"):
        scp.segment(saved(x))
    found, expected = scp.segment(saved(x), missing="skip"), scp.segment(x, missing="skip")
    assert_agree(found, expected)
    assert set(expected.notes) <= set(found.notes) and found.regimes().start[0] == 50 and len(found.labels()) == N
    x[70_000, 0] = np.inf
    with pytest.raises(ValueError, match="infinite value at position 70000"):
        scp.segment(saved(x), missing="skip")
    with pytest.raises(ValueError, match="constant"):
        scp.segment(saved(np.ones((N, 2))))


def test_a_dropout_is_noted(saved):
    x = np.random.default_rng(0).normal(size=N)
    x[20_000:90_000] = 0
    found = scp.segment(saved(x))
    assert_agree(found, scp.segment(x))
    assert {20_000, 90_000} <= set(found.locations) and "flat from about sample 20000" in found.summary()


@pytest.mark.slow
def test_nothing_is_loaded_whole_and_twice_the_length_takes_no_more(saved, monkeypatch):
    monkeypatch.setattr(pieces, "STORED", 2**16)
    monkeypatch.setattr(guards, "MAX_VALUES", 3 * N)

    def peak(n):
        path = saved(recording(n=n).astype("f4"))
        tracemalloc.start()
        with threads.one_thread():
            found = scp.segment(path)
            assert found.locations == pytest.approx(TRUTHS, abs=30) and found.summary() and len(found.regimes()) == 5
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    _, single, double = map(peak, (N, 4 * N, 8 * N))  # imports and compilation come first
    assert double < 1.2 * single and double < 8 * N * 10 * 8 / 4


def test_all_that_a_result_can_do(saved, monkeypatch):
    path = saved(x := recording())
    monkeypatch.setattr(guards, "MAX_VALUES", x.size // 2)
    found = pickle.loads(pickle.dumps(scp.segment(path, fs=100)))
    for result in (found, found[0]):
        assert result.plot().get_xlim()[1] > 990 and result.plot(kind="spectrogram", channel=0).collections
    assert found.path().locations[4] == found.locations and found.to_annotations().onset[0] == found[0].time
    assert found[0].channels.query("carries").index.tolist() == [0] and found[0].after[0].order >= 1
    assert found[1].effects().db[5, "all"] == pytest.approx(9.5, abs=1) and len(found[1].coherence())
    assert found[3].distribution().idxmax() == pytest.approx(81_234, abs=2) and found[0].summary()
    assert scp.compare(found[1], found[2]).difference == pytest.approx(3, abs=0.2)
    with pytest.raises(ValueError, match="without a season"):
        scp.segment(path, season=12)


def test_no_change_says_what_was_not_looked_at(saved):
    found = scp.segment(saved(np.random.default_rng(0).normal(size=(N, 10))))
    assert not len(found) and "blocks of 512 samples" in found.summary() and len(found.plot().lines) == 10


def test_a_memory_map_and_a_raw_stay_on_disk(saved, tmp_path):
    expected = scp.segment(path := saved(x := recording()))
    assert scp.segment(np.load(path, mmap_mode="r")).summary() == expected.summary()
    (private := np.load(path, mmap_mode="c"))[90_000:] *= 3
    assert scp.segment(private).locations[-1] == pytest.approx(90_000, abs=5) and private[-1, 0] == 3 * x[-1, 0]
    raw = mne.io.RawArray(x.T, mne.create_info(10, 100, "eeg"), verbose=0)
    raw.set_annotations(mne.Annotations(100, 20, "BAD_move")).save(tmp_path / "a_raw.fif", verbose=0)
    found = scp.segment(raw := mne.io.read_raw(tmp_path / "a_raw.fif", verbose=0).crop(10))
    assert not raw.preload and found.locations == pytest.approx(np.subtract(expected.locations, 1000), abs=5)
    raw.pick([0])  # the result has its own
    assert "left out: 2,000 samples" in found.summary() and "read in pieces" in found.summary()


def test_a_file_that_is_written_again_is_not_mixed_in(saved):
    found = scp.segment(saved(recording()))
    for n in (N, N + 10):
        saved(recording(n=n, seed=1))
        with pytest.raises(ValueError, match="written again"):
            found.regimes()
    saved(recording(n=N + 10))  # the same, and then more
    assert len(found.regimes()) == 5
    assert found.locations == pytest.approx(TRUTHS, abs=30)


def test_it_shows_one_bar_and_stops_at_ctrl_c(saved, monkeypatch):
    shown, looks, look = [], [], survey._look
    monkeypatch.setattr(tasks.task.__wrapped__, "__defaults__", (0,))
    monkeypatch.setattr(tasks, "counter", lambda desc, **style: shown.append(desc) or tasks._bar()(disable=True))
    scp.segment(path := saved(recording()))
    assert shown == ["segment"]

    def interrupted(*arguments):
        looks.append(arguments)
        if len(looks) == 2:
            raise KeyboardInterrupt
        return look(*arguments)

    monkeypatch.setattr(survey, "_look", interrupted)
    with threads.one_thread():
        assert main([str(path), "--all"]) == 130 and len(looks) == 2


def test_many_files_on_threads_of_a_cluster_keep_their_own_warnings(tmp_path, capsys):
    names = []
    for i in range(6):
        wavfile.write(path := tmp_path / f"{i}.wav", 100, recording(1)[: 70_000 + 1000 * i])
        path.write_bytes(path.read_bytes()[: -800 if i % 2 else None])
        names.append(str(path))
    options = {"n_workers": 1, "threads_per_worker": 4, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(processes=False, protocol="tcp://", **options) as cluster:
        assert main([*names, "--all", "--format", "json", "--scheduler", cluster.scheduler_address]) == 0
    out, err = capsys.readouterr()
    table = pd.DataFrame(json.loads(out)["changes"])
    assert table.groupby("file").size().to_dict() == dict.fromkeys(names, 3) and out.count("read in pieces") == 6
    assert [line for line in err.splitlines() if "warning" in line] == [
        f"spectralcp: warning: {names[i]}: {i}.wav is truncated or unfinished. Its first {699 + 10 * i} s are read."
        for i in (1, 3, 5)
    ]


def test_many_large_steps_are_each_found_once(saved, monkeypatch):
    monkeypatch.setattr(pieces, "AT_ONCE", 16)
    x = np.random.default_rng(0).normal(size=(N, 3)) + 6 * (np.arange(N) // 2000 % 2)[:, None]
    assert scp.segment(saved(x)).locations == list(range(2000, N, 2000))


def test_a_channel_that_ends_early_is_named(saved):
    x = recording()
    x[70_000:, 2] = np.nan
    assert "30,000 samples are left out of every channel" in " ".join(scp.segment(saved(x)).notes)


def test_no_job_outlives_the_error_of_another(monkeypatch):
    monkeypatch.setattr(threads, "_cores", lambda: 2)
    started, finished = threading.Event(), []

    def failing():
        started.wait()
        raise ValueError("refused")

    def slow():
        started.set()
        time.sleep(0.2)
        finished.append(True)

    with pytest.raises(ValueError, match="refused"):
        threads.together([failing, slow], threads.LARGE)
    assert finished


@pytest.mark.parametrize("order", "CF")
def test_a_file_that_is_cut_short_during_a_read_is_an_error(saved, monkeypatch, order):
    path, run = saved(np.asarray(recording(), order=order)), disk.Stored.run

    def cut_short(*arguments):
        os.truncate(path, 1000)
        return run(*arguments)

    monkeypatch.setattr(disk.Stored, "run", cut_short)
    with pytest.raises(ValueError, match="truncated"):
        scp.read(path, preload=False).values[5000:6000]


def test_an_infinite_value_in_a_window_is_placed_in_the_file(saved, capsys):
    x = recording()
    x[70_000, 0] = np.inf
    assert main([str(saved(x)), "--all", "--window", "5000", "90000"]) != 0
    assert "infinite value at position 70000" in capsys.readouterr().err
