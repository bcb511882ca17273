"""A window is the same rows as in the whole file, and no more than that is read."""

import datetime
import json
import sys
import tracemalloc

import edfio
import mne
import numpy as np
import obspy
import pandas as pd
import pybv
import pytest
import soundfile
from scipy.io import wavfile

import spectralcp as scp
from spectralcp.cli import main
from spectralcp.data import disk, guards

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
N, FS, NAMES = 60_000, 100, ["C3", "C4", "Cz"]
VALUES = (1000 * np.random.default_rng(0).normal(size=(N, 3)) * np.where(np.arange(N) < 9000, 1, 3)[:, None]).astype(
    "i2"
)
FRAME = pd.DataFrame(VALUES, pd.Index(np.arange(N) / FS, name="time (s)"), NAMES)


def write_edf(path, kind=edfio.Edf, signal=edfio.EdfSignal):
    signals = [signal(FRAME[name].to_numpy(float), FS, label=name) for name in NAMES]
    kind(signals, annotations=[edfio.EdfAnnotation(70, 2, "BAD_move")], data_record_duration=3).write(path)


def write_mseed(path):
    header = {"sampling_rate": FS, "starttime": obspy.UTCDateTime(2020, 1, 1)}
    traces = [obspy.Trace(FRAME[name].to_numpy("i4"), header | {"channel": name}) for name in NAMES]
    obspy.Stream(traces).write(str(path), "MSEED")


WRITERS = {
    "a.wav": lambda path: wavfile.write(path, FS, VALUES),
    "8.wav": lambda path: wavfile.write(path, FS, (VALUES // 256 + 128).astype("u1")),
    "24.wav": lambda path: soundfile.write(path, VALUES, FS, "PCM_24"),
    "64.wav": lambda path: wavfile.write(path, FS, VALUES.astype("i8")),
    "a.flac": lambda path: soundfile.write(path, VALUES, FS),
    "a.edf": write_edf,
    "a.bdf": lambda path: write_edf(path, edfio.Bdf, edfio.BdfSignal),
    "a_raw.fif": lambda path: mne.io.RawArray(VALUES.T, mne.create_info(NAMES, FS, "eeg"), verbose=0).save(
        path, verbose=0
    ),
    "a.vhdr": lambda path: pybv.write_brainvision(
        data=VALUES.T * 1e-6, sfreq=FS, ch_names=NAMES, fname_base="a", folder_out=path.parent
    ),
    "a[1].mseed": write_mseed,
    "a.npy": lambda path: np.save(path, VALUES),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(VALUES.astype(">f4"))),
    "a.parquet": lambda path: FRAME.to_parquet(path, row_group_size=7000),
    "dated.parquet": lambda path: FRAME.set_axis(pd.date_range("2020", periods=N, freq="10ms")).to_parquet(path),
    "bare.parquet": lambda path: FRAME.to_parquet(path, index=False),
}


@pytest.fixture(params=WRITERS)
def path(request, tmp_path):
    WRITERS[request.param](tmp_path / request.param)
    return tmp_path / request.param


def test_a_window_is_read_under_a_limit_that_the_file_exceeds(path, monkeypatch):
    whole = scp.read(path, fs=FS)
    assert np.corrcoef(whole.iloc[:, 1], VALUES[:, 1])[0, 1] > 0.999
    monkeypatch.setattr(guards, "MAX_VALUES", 2.5 * N)
    with pytest.raises(ValueError, match=r"limit.*window"):
        scp.read(path)
    found = scp.read(path, fs=FS, window=(60.5, 120))
    pd.testing.assert_frame_equal(found, whole.iloc[6050:12_001], check_exact=True, check_freq=False)
    assert found.attrs == whole.attrs
    last = scp.read(path, fs=FS, window=(599.5, 700), channels=whole.columns[[2, 0]])
    np.testing.assert_array_equal(last, whole.iloc[59_950:, [2, 0]])


def test_a_path_is_taken_like_its_data(path, monkeypatch):
    frame = scp.read(path, fs=FS)
    assert scp.detect(path, fs=FS, order=1).summary() == scp.detect(frame, order=1).summary()
    expected = scp.segment(frame), scp.detect_each(frame, order=1, progress=False).to_frame()
    monkeypatch.setattr(disk, "LONG", 2**17)
    monkeypatch.setattr(disk, "PIECE", 2**15)
    found = scp.segment(str(path), fs=FS)
    assert "read in pieces" in found.summary() and found.locations == pytest.approx(expected[0].locations, abs=2)
    assert found[0].time == frame.index[found.locations[0]]
    assert ("left out: 200 samples" in found.summary()) == (path.suffix in (".edf", ".bdf"))
    each = scp.detect_each(path, fs=FS, order=1, progress=False)
    pd.testing.assert_frame_equal(each.to_frame(), expected[1])
    assert each[frame.columns[1]].location == expected[1].location.iloc[1]


def test_the_command_counts_from_the_start_of_the_file(path, capsys):
    assert main([str(path), "--fs", "100", "--window", "80", "100", "--format", "json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["changes"]
    assert found["location"] == 8000 + scp.detect(scp.read(path, fs=FS, window=(80, 100))).location
    assert found["low"] - 3 <= 9000 <= found["high"] + 3


def test_the_command_without_a_clock(tmp_path, capsys):
    np.save(tmp_path / "a.npy", np.where(np.arange(N) == 20_100, np.nan, VALUES[:, 0]))
    location = 8000 + scp.detect(VALUES[8000:10_001, 0]).location
    assert main([str(tmp_path / "a.npy"), "--window", "8000", "10000"]) == 0
    assert f"Change at sample {location} [" in capsys.readouterr().out
    assert main([str(tmp_path / "a.npy"), "--window", "8000", "10000", "--at", "9000"]) == 0
    assert "Change at sample 9000 [" in capsys.readouterr().out
    assert main([str(tmp_path / "a.npy"), "--window", "20000", "21000"]) == 1
    assert "NaN at position 20100." in capsys.readouterr().err


@pytest.mark.parametrize("name", ["a.wav", "a.npy", "a.edf"])
def test_a_window_of_a_huge_file_takes_little_memory(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    expected, data = scp.read(path, fs=FS, window=(60, 120)), path.read_bytes()
    if name == "a.npy":
        np.lib.format.open_memmap(path, "w+", VALUES.dtype, (10**8, 3))[:N] = VALUES
    elif name == "a.wav":
        path.write_bytes(data[:4] + np.uint32(6e8 + 36).tobytes() + data[8:40] + np.uint32(6e8).tobytes() + data[44:])
    else:
        edfio.Edf([edfio.EdfSignal(FRAME[each].to_numpy(float), FS, label=each) for each in NAMES]).write(path)
        path.write_bytes((data := path.read_bytes())[:236] + b"1000000 " + data[244:])
    with path.open("ab") as file:
        file.truncate(600_000_000 + {"a.wav": 44, "a.npy": 128, "a.edf": 1024}[name])
    tracemalloc.start()
    found = scp.read(path, fs=FS, window=(60, 120))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.equals(expected) and peak < 5e6


@pytest.mark.parametrize("name", ["a.wav", "8.wav", "24.wav"])
def test_a_wav_is_the_same_without_soundfile(tmp_path, monkeypatch, name):
    WRITERS[name](path := tmp_path / name)
    expected = scp.read(path, window=(60, 120))
    monkeypatch.setitem(sys.modules, "soundfile", None)
    pd.testing.assert_frame_equal(scp.read(path, window=(60, 120)), expected)


@pytest.mark.parametrize(
    "window",
    [
        (1800, 2100),
        (1800.0, datetime.timedelta(minutes=35)),
        ("00:30", datetime.time(0, 35)),
        (pd.Timestamp("2020-01-01 00:30", tz="UTC"), datetime.datetime(2020, 1, 1, 0, 35)),
        (obspy.UTCDateTime(2020, 1, 1, 0, 30), obspy.UTCDateTime(2020, 1, 1, 0, 35)),
    ],
)
def test_ways_to_write_a_window(tmp_path, window):
    header = {"sampling_rate": 10, "starttime": obspy.UTCDateTime(2020, 1, 1)}
    obspy.Trace(np.arange(N, dtype="i4"), header).write(str(tmp_path / "a.mseed"))
    assert scp.read(tmp_path / "a.mseed", window=window).iloc[[0, -1], 0].tolist() == [18_000, 21_000]


def test_a_window_of_text(read):
    days = pd.Series(VALUES[:400, 0], pd.date_range("2020", periods=400), name="v")
    assert read(days.to_csv(), window=("2020-02", "2020-03")).v.tolist() == days["2020-02":"2020-03"].tolist()
    assert read(days[::-1].to_csv(), window=(2021, 2021)).v.tolist() == days["2021":][::-1].tolist()
    for window, message in [
        (60, "first and a last"),
        ((1, None), "first and a last"),
        ((2030, 2031), "selects nothing"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(days.to_csv(), window=window)
    with pytest.raises(ValueError, match="not sorted"):
        read(days.sample(frac=1, random_state=0).to_csv(), window=(2020, 2020))


@pytest.mark.parametrize("name", ["a.mp3", "a.ogg"])
def test_a_lossy_file_is_not_garbled_by_seeking(tmp_path, name):
    sound = 0.3 * np.sin(0.17 * np.arange(200_000)) + 0.05 * np.random.default_rng(0).normal(size=200_000)
    soundfile.write(path := tmp_path / name, sound, 16_000, compression_level=0.9)
    whole = soundfile.read(path)[0]
    np.testing.assert_allclose(scp.read(path)[0], whole, atol=1e-6)
    for first in (5000, 100_000, 150_000, 198_000):
        np.testing.assert_allclose(scp.read(path, window=(first / 16_000, 99))[0], whole[first:], atol=1e-4)


def test_a_seismogram_whose_clock_drifts_or_lies_between_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(disk, "PIECE", 2**13)
    x, start = VALUES[:, 0].astype("i4"), obspy.UTCDateTime(2020, 1, 1)
    headers = {k: {"sampling_rate": FS, "starttime": start + k / FS * (1 - 2e-4)} for k in range(0, N, 1000)}
    obspy.Stream([obspy.Trace(x[k : k + 1000], own) for k, own in headers.items()]).write(path := f"{tmp_path}/a.mseed")
    assert scp.read(path).iloc[:, 0].tolist() == x.tolist() and not scp.read(path, window=(100, 400)).isna().any().any()
    headers = [
        {"sampling_rate": FS, "starttime": start + late, "channel": name} for name, late in [("Z", 0), ("E", 0.005)]
    ]
    obspy.Stream([obspy.Trace(x, own) for own in headers]).write(path)
    for first in (-5, 100.01, 100.02):
        assert (found := scp.read(path, window=(first, 101))).iloc[:, 0].equals(found.iloc[:, 1])


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.reset_index(drop=True).query("C3 > -1000"),
        FRAME.set_axis(pd.RangeIndex(1000, 1000 + N, name="sample")),
        pd.DataFrame(VALUES)[[2, 0, 1]],
        pd.DataFrame(FRAME.reset_index().to_numpy()),
    ],
    ids=["filtered", "named", "permuted", "numbered"],
)
def test_a_parquet_file_is_the_same_in_parts(tmp_path, frame):
    frame.to_parquet(path := tmp_path / "a.parquet")
    whole = scp.read(path)
    first, last = whole.index[[2000, 2010]]
    pd.testing.assert_frame_equal(scp.read(path, window=(first, last)), whole.iloc[2000:2011])
    pd.testing.assert_frame_equal(scp.read(path, channels=whole.columns[:1]), whole.iloc[:, :1])
