"""A monitor's state: the same however it is fed, bounded, safe from bad chunks, and saved whole."""

import io
import json
import pickle
import subprocess
import sys
import tracemalloc
import zipfile
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, fewest

import spectralcp as scp
from spectralcp.online import checkpoint

SETTINGS = {"plain": {"false_alarm_every": 2000}, "band": {"false_alarm_every": 2000, "fs": 100, "band": (5, 20)}}
SETTINGS["large"] = {"false_alarm_every": 2000, "min_db": 3}


def eventful(seed=0, d=2, n=9000):
    """Changes, a rounded channel, spikes and gaps."""
    rng = np.random.default_rng(seed)
    x = rng.standard_t(5, (n, d)) * np.repeat([1, 3, 1], n // 3)[:, None]
    x[:, -1] = np.round(x[:, -1] * 3)
    x[rng.integers(n, size=8), 0] += 200
    x[rng.integers(n, size=30), rng.integers(d, size=30)] = x[1500:1700] = np.nan
    return x


def fed(monitor, x, cuts):
    return [alarm for start, stop in pairwise([0, *cuts, len(x)]) for alarm in monitor.update(x[start:stop])]


def same_state(a, b):
    """Whether they agree on the next samples, to the last digit of every alarm."""
    x = eventful(9, len(a._names))
    alarms = a.update(x)
    return alarms and alarms == b.update(x) and a.seen == b.seen


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("d", [1, 2])
def test_the_cuts_do_not_matter(setting, d):
    x, rng = eventful(d, d), np.random.default_rng(0)
    whole = scp.Monitor(**SETTINGS[setting]).update(x)
    assert len(whole) >= 2
    for cuts in [range(1, len(x)), range(1000, len(x), 1000), np.sort(rng.integers(len(x), size=300))]:
        assert fed(scp.Monitor(**SETTINGS[setting]), x, cuts) == whole


@pytest.mark.parametrize("setting", SETTINGS)
def test_an_alarm_comes_with_the_sample_that_raised_it(setting):
    x, monitor = eventful(d=1)[:, 0], scp.Monitor(**SETTINGS[setting])
    raised = [(t, alarm.raised) for t, value in enumerate(x.tolist()) for alarm in monitor.update(value)]
    assert raised and all(t == at for t, at in raised)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_odd_streams_give_sound_alarms_however_they_are_cut(seed):
    rng, t = np.random.default_rng(seed), np.arange(700)

    def piece():
        z = rng.normal(size=len(t))
        kinds = [z, 0 * z, np.nan * z, np.where(z > -0.3, np.nan, z), z.cumsum(), np.sin(0.3 * t), t, z > 2, 1e9 * z]
        return kinds[rng.integers(len(kinds))]

    x, band = np.block([[piece() for _ in range(4)] for _ in range(2)]).T, [None, (0, 0.1), (0.2, 0.3)][seed % 3]
    alarms = scp.Monitor(100, band=band).update(x)
    assert alarms == fed(scp.Monitor(100, band=band), x, range(97, len(x), 97))  # NaN would differ from itself
    assert all(a.confidence_interval().low <= a.location <= a.confidence_interval().high <= a.raised for a in alarms)


def test_every_form_of_chunk_is_the_same_samples():
    x = np.round(eventful()[:3400])
    frame = pd.DataFrame(x, pd.date_range("2024-01-01", periods=len(x), freq="s"), ["a", "b"])
    monitor, kept = scp.Monitor(), x.copy()
    x.setflags(write=False)
    chunks = [frame[:1000], [], frame[:0], frame.iloc[1000], x[1001].tolist(), np.ma.masked_invalid(x[1002:2000])]
    chunks += [x[2000:2500].astype(np.float32), np.asfortranarray(x[2500:2600]), frame[2600:2601], x[2601:]]
    alarms = [alarm for chunk in chunks for alarm in monitor.update(chunk)]
    assert alarms and alarms == scp.Monitor().update(frame) and np.array_equal(x, kept, equal_nan=True)


@pytest.mark.parametrize("row", [{"a": 1, "b": 2.5}, pd.Series({"a": 1, "b": 2.5}), {"a": [1], "b": [2.5]}])
def test_a_first_row_with_names_is_one_row(row):
    monitor = scp.Monitor()
    monitor.update(row)
    monitor.update(row)
    assert monitor.seen == 2 and monitor._names == ("a", "b")


BAD = [
    (np.r_[np.ones((5000, 2)), [[np.inf, 0]]], "infinite value in its row 5000"),
    (np.ones((5, 3)), "3 channels"),
    (np.ones(5), "5 channels"),
    (1.0, "1 channel"),
    (np.ones((4, 2, 2)), "3 dimensions"),
    (np.ones((4, 2), complex), "complex"),
    ([["1", "x"]], "not numeric"),
    ([[1, 2], [3]], "differ in length"),
    (None, "NoneType"),
    ("1,2", "str"),
    (pd.DataFrame({"c": [1.0], "a": [2.0]}), "same columns"),
    (pd.DataFrame({"a": [1.0], "b": ["x"]}), "Column 'b'"),
]


def test_a_bad_chunk_is_refused_and_leaves_no_trace():
    troubled, spared, x = scp.Monitor(), scp.Monitor(), pd.DataFrame(eventful()[:1000], columns=["a", "b"])
    with pytest.raises(ValueError, match=r"chunk\.T"):
        troubled.update(np.ones((2, 1000)))
    assert troubled.update(x) == spared.update(x)
    for chunk, message in BAD:
        with pytest.raises(ValueError, match=message):
            troubled.update(chunk)
    assert same_state(troubled, spared)


def test_memory_does_not_grow():
    scp.Monitor(10**9).update(np.random.default_rng(0).normal(size=3_100_000))  # imports and compilation come first
    monitor, rng = scp.Monitor(10**9), np.random.default_rng(0)
    monitor.update(rng.normal(size=100_000))
    tracemalloc.start()
    for _ in range(300):
        monitor.update(rng.normal(size=10_000))
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 200_000  # the samples take 24 MB


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("stop", [0, 1, 333, 1600, 3010, 3300])
def test_load_resumes_exactly(tmp_path, setting, stop):
    x, monitor = pd.DataFrame(eventful()[:6500], columns=["Fp1", "é <b>"]), scp.Monitor(**SETTINGS[setting])
    monitor.update(x[:stop])
    monitor.save(tmp_path / "state")
    loaded = scp.Monitor.load(str(tmp_path / "state"))
    assert repr(loaded) == repr(monitor) and [path.name for path in tmp_path.iterdir()] == ["state"]
    assert loaded.update(x[stop:]) == monitor.update(x[stop:]) != []


@pytest.fixture
def saved(tmp_path):
    monitor = scp.Monitor()
    monitor.update(eventful(d=1)[:700])
    monitor.save(tmp_path / "state")
    return tmp_path / "state"


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    def full_disk(descriptor):
        raise OSError("No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(checkpoint.os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        scp.Monitor().save(saved)
    assert saved.read_bytes() == before and list(saved.parent.iterdir()) == [saved]
    for path, message in [(saved.parent, "is a folder"), (saved.parent / "nowhere" / "state", "does not exist")]:
        with pytest.raises(OSError, match=message):
            scp.Monitor().save(path)


def arrays_in(path):
    return checkpoint.arrays_of(scp.Monitor.load(path)._stream)


def test_a_damaged_file_is_refused_or_the_damage_is_harmless(saved):
    data, rng, whole, refused = saved.read_bytes(), np.random.default_rng(0), arrays_in(saved), 0
    for at in rng.integers(len(data), size=60):
        saved.write_bytes(data[:at] + bytes([data[at] ^ 1 << rng.integers(8)]) + data[at + 1 :])
        try:
            np.testing.assert_equal(arrays_in(saved), whole)
        except ValueError as error:
            refused += 1
            assert "damaged" in str(error)
    assert refused > 40
    for other in (b"", data[: len(data) // 2], data[:-1], b"1,2\n", pickle.dumps({"version": 1})):
        saved.write_bytes(other)
        with pytest.raises(ValueError, match="damaged, or is not a saved monitor"):
            scp.Monitor.load(saved)


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        parts = {each: archive.read(each) for each in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for each, data in parts.items():
            archive.writestr(each, change(data) if each == name else data)
    return path


def test_a_newer_file_is_refused(saved):
    rewritten(saved, "monitor.json", lambda data: json.dumps(json.loads(data) | {"version": 3}))
    with pytest.raises(ValueError, match=r"version 3, which is newer .* Upgrade"):
        scp.Monitor.load(saved)


@pytest.mark.parametrize(
    "array", [np.full(16, 10**12), np.zeros(15, int), np.zeros(16), np.array([print] * 16, object)], ids=str
)
def test_wrong_arrays_and_pickles_are_refused(saved, array):
    np.save(written := io.BytesIO(), array)
    with pytest.raises(ValueError, match="damaged"):
        scp.Monitor.load(rewritten(saved, "learnt/cursors.npy", lambda data: written.getvalue()))


def stored_stream():
    """Whole numbers from a recurrence, which no release of NumPy can change. They grow threefold at 1,000."""
    state, values = 1, []
    for _ in range(2 * 1500):
        state = state * 48271 % (2**31 - 1)
        values.append(state % 201 - 100)
    x = np.reshape(values, (-1, 2)) * np.repeat([1, 1, 3], 500)[:, None]
    return pd.DataFrame(x, columns=["left", "right"])


@pytest.mark.parametrize(("name", "band"), [("version_1", None), ("version_1_band", (10.0, 40.0))])
def test_every_release_opens_version_1(name, band):
    """The files hold the first 900 rows of that stream. Never write them again."""
    monitor = scp.Monitor.load(path := ROOT / "tests" / "monitors" / f"{name}.zip")
    assert monitor.seen == 900 and not monitor.warming_up
    assert repr(monitor).split(":")[0] == repr(scp.Monitor(50_000, 100, band)).split(":")[0]
    (alarm,) = monitor.update(stored_stream()[900:])
    low, high = alarm.confidence_interval()
    assert 850 < low <= alarm.location <= high and 1000 <= alarm.raised < 1100
    assert set(alarm.channels) <= {"left", "right"}
    (unbroken,) = scp.Monitor(50_000, 100, band).update(stored_stream())
    assert (alarm.raised, low, high) == (unbroken.raised, *unbroken.confidence_interval())

    # One interval may miss, and that stream's do. So the file is resumed with many others of its kind.
    runs, scale, covered = 60, np.repeat([1, 3], [100, 300])[:, None], 0
    for seed in range(runs):
        (alarm,) = scp.Monitor.load(path).update(np.random.default_rng(seed).integers(-100, 101, (400, 2)) * scale)
        covered += alarm.confidence_interval().low <= 1000 <= alarm.confidence_interval().high
    assert covered >= fewest(runs, 0.95)


@pytest.mark.parametrize(("name", "band", "window"), [("version_1", None, 0), ("version_1_band", (10, 40), 202)])
def test_the_schema_describes_the_released_files_and_those_of_today(tmp_path, name, band, window):
    monitor, sizes = scp.Monitor(50_000, 100, band), {"channels": 2, "projections": 4, "window": window}
    monitor.update(stored_stream()[:900])
    monitor.save(tmp_path / "today.zip")
    schema = {key: (each.dtype, tuple(sizes.get(n, n) for n in each.shape)) for key, each in checkpoint.ARRAYS.items()}
    headers = []
    for path in (ROOT / "tests" / "monitors" / f"{name}.zip", tmp_path / "today.zip"):
        with np.load(path) as file:
            parts = dict(file)
        headers.append(json.loads(parts.pop("monitor.json")))
        assert {key: (array.dtype.name, array.shape) for key, array in parts.items()} == schema
    assert headers[0] | {"version": 2, "min_db": 0} == headers[1]


def test_every_release_opens_version_2():
    """The same 900 rows, with a `min_db` that the stream's change does not reach. Never write the file again."""
    monitor = scp.Monitor.load(ROOT / "tests" / "monitors" / "version_2.zip")
    assert repr(monitor) == "Monitor(false_alarm_every=50_000, fs=100.0, min_db=12.0): watching, after 900 samples"
    assert monitor.update(stored_stream()[900:]) == []
    assert monitor.update(stored_stream()[1000:]) == []
    (alarm,) = monitor.update(10 * stored_stream()[1000:])
    assert abs(alarm.location - 2000) < 20


def test_a_save_waits_for_another_threads_update(tmp_path):
    monitor, seen = scp.Monitor(), set()
    monitor.update(np.random.default_rng(0).normal(size=1000))
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(monitor.update, np.random.default_rng(1).normal(size=10**6))
        while not seen or not running.done():
            monitor.save(tmp_path / "a")
            seen.add(scp.Monitor.load(tmp_path / "a").seen)
    assert seen <= {1000, 1_001_000}


def test_an_interrupted_update_does_not_replace_a_good_file(tmp_path):
    monitor = scp.Monitor()
    monitor.update(np.random.default_rng(0).normal(size=1000))
    monitor.save(tmp_path / "a")
    monitor._stream.detector.history.counts[0] += 64  # stored, but not yet looked at
    with pytest.raises(ValueError, match="middle of an update"):
        monitor.save(tmp_path / "a")
    assert scp.Monitor.load(tmp_path / "a").seen == 1000


def test_a_save_clears_the_drafts_of_killed_ones_and_no_others(tmp_path):
    code = "import os, sys, spectralcp; os.fsync = lambda _: os._exit(9); spectralcp.Monitor().save(sys.argv[1])"
    for name in "ab":
        assert subprocess.run([sys.executable, "-c", code, tmp_path / name]).returncode == 9
    assert len(list(tmp_path.glob(".*.draft"))) == 2
    scp.Monitor().save(tmp_path / "a")
    assert len(list(tmp_path.glob(".*.draft"))) == 1
    scp.Monitor().save(tmp_path / "b")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]


def test_named_columns_are_matched_by_name(monkeypatch):
    x = pd.DataFrame(eventful()[:600], columns=["a", "T"])
    ordered, shuffled = scp.Monitor(), scp.Monitor()
    ordered.update(x)
    shuffled.update(x[:200]), shuffled.update(x[["T", "a"]][200:400]), shuffled.update(x[["T", "a"]].iloc[400])
    monkeypatch.setattr(pd, "DataFrame", None)  # a row of numbers needs no table, which would take a millisecond
    for k, (a, t) in enumerate(x.to_numpy()[401:]):
        shuffled.update({"T": t, "time": k, "a": a})
    assert same_state(ordered, shuffled)
