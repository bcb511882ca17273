"""Each format gives the samples, names and times that were saved."""

import bz2
import gzip
import lzma
import zipfile

import av
import edfio
import hdf5storage
import mne
import numpy as np
import obspy
import pandas as pd
import pybv
import pytest
import soundfile
import xlwt
from PIL import Image
from scipy.io import savemat, wavfile

import spectralcp as scp
from spectralcp.data import guards

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
VALUES = np.random.default_rng(0).normal(size=(400, 2)).round(3)
CLEAN = pd.DataFrame(VALUES, pd.Index(np.arange(400) / 100, name="time (s)"), ["C3", "C4"])
START = pd.Timestamp("2020-01-01", tz="UTC")
NAMED = {"data": VALUES.T, "fs": 100.0, "labels": ["C3", "C4"]}


def raw():
    return mne.io.RawArray(VALUES.T, mne.create_info(["C3", "C4"], 100, "eeg"), verbose=False)


def stream():
    header = {"sampling_rate": 100, "starttime": obspy.UTCDateTime(2020, 1, 1), "station": "A"}
    return obspy.Stream([obspy.Trace(CLEAN[name].to_numpy(copy=True), header | {"channel": name}) for name in CLEAN])


def write_xls(path):
    sheet = (book := xlwt.Workbook()).add_sheet("signals")
    for i, row in enumerate([["time (s)", *CLEAN], *CLEAN.reset_index().to_numpy().tolist()]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(path)


def write_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("folder/a.csv", CLEAN.to_csv())


def write_brainvision(path):
    pybv.write_brainvision(data=VALUES.T, sfreq=100, ch_names=list(CLEAN), fname_base="a", folder_out=path.parent)


WRITERS = {
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(CLEAN.to_csv(sep=";", decimal=",").encode("utf-16"))),
    "a.txt.bz2": lambda path: path.write_bytes(bz2.compress(CLEAN.to_csv(sep="\t").encode())),
    "a.xz": lambda path: path.write_bytes(lzma.compress(CLEAN.to_csv().encode())),
    "a.zip": write_zip,
    "a.parquet": CLEAN.to_parquet,
    "a.feather": CLEAN.reset_index().to_feather,
    "a.xls": write_xls,
    "text.xls": lambda path: CLEAN.to_csv(path, sep="\t"),
    "a.ods": CLEAN.to_excel,
    "a.npz": lambda path: np.savez_compressed(path, **NAMED),
    "vectors.npz": lambda path: np.savez(path, t=CLEAN.index, C3=CLEAN.C3, C4=CLEAN.C4, extra=np.array([{}])),
    "a.mat": lambda path: savemat(path, NAMED),
    "struct.mat": lambda path: savemat(path, {"EEG": NAMED | {"labels": np.array(["C3", "C4"], object)}}),
    "v73.mat": lambda path: hdf5storage.savemat(str(path), NAMED, store_python_metadata=False),
    "a_raw.fif": lambda path: raw().save(path, verbose=False),
    "a_raw.fif.gz": lambda path: raw().save(path, verbose=False),
    "a-ave.fif": lambda path: mne.EvokedArray(VALUES.T, raw().info).save(path, verbose=False),
    "a.vhdr": write_brainvision,
    "a.eeg": write_brainvision,
    "a.edf": lambda path: edfio.Edf([edfio.EdfSignal(CLEAN[c].to_numpy(), 100, label=c) for c in CLEAN]).write(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_round_trip(tmp_path, monkeypatch, name):
    WRITERS[name](path := tmp_path / name)
    pd.testing.assert_frame_equal(scp.read(path), CLEAN, atol=1e-3, check_column_type=False, check_names=False)
    assert scp.read(path).index.name == "time (s)" and list(scp.read(path, channels="C4")) == ["C4"]
    with pytest.raises(ValueError, match="no channel 'Cz'"):
        scp.read(path, channels="Cz")
    monkeypatch.setattr(guards, "MAX_VALUES", 700)
    with pytest.raises(ValueError, match="limit of 700"):
        scp.read(path)


@pytest.mark.parametrize("name", [name for name in WRITERS if name not in ("text.xls", "a.vhdr", "a.eeg")])
def test_a_file_cut_short_says_so(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises((ValueError, UserWarning), match="truncated"):
        scp.read(path)


def test_a_huge_file_is_refused_unread(tmp_path):
    np.lib.format.open_memmap(tmp_path / "a.npy", "w+", np.int8, (10**9,)).flush()
    with (tmp_path / "a.csv").open("w") as file:
        file.write("1.5,2.5\n0.5,1.5\n" * 100_000)
        file.truncate(10**10)
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="limit"):
            scp.read(path)


def test_parquet_with_dates_labels_and_gaps(tmp_path):
    days = pd.date_range("2020", periods=400, tz="Asia/Tokyo")
    counts = pd.array([None, *np.arange(399) ** 2 % 7], dtype="Int64")
    pd.DataFrame({"site": pd.Categorical(["a"] * 400), "when": days, "n": counts}).to_parquet(tmp_path / "a.parquet")
    with pytest.warns(UserWarning, match="site"):
        found = scp.read(tmp_path / "a.parquet")
    assert (found.index == days).all() and list(found) == ["n"] and found.n.isna().sum() == 1


def test_arrays_of_several_lengths(tmp_path):
    np.savez(path := tmp_path / "a.npz", long=VALUES, short=VALUES[:50, 0], grid=VALUES[:30])
    with pytest.warns(UserWarning, match="short"):
        np.testing.assert_array_equal(scp.read(path), VALUES)
    assert scp.read(path, channels="short").shape == (50, 1) and scp.read(path, channels="grid").shape == (30, 2)
    np.savez(path, film=np.zeros((50, 4, 4)))
    with pytest.raises(ValueError, match=r"film.*\(50, 4, 4\)"):
        scp.read(path)


@pytest.mark.parametrize(
    ("name", "subtype"), [("a.flac", None), ("a.aiff", None), ("a.au", "ALAW"), ("a.wav", "ULAW"), ("a.caf", None)]
)
def test_sound(tmp_path, name, subtype):
    soundfile.write(tmp_path / name, VALUES / 5, 8000, subtype)
    found = scp.read(tmp_path / name)
    np.testing.assert_allclose(found, VALUES / 5, atol=0.02)
    assert found.index[1] == 1 / 8000


def test_plain_wav_stays_as_stored(tmp_path):
    wavfile.write(tmp_path / "a.wav", 8000, (1000 * VALUES).astype(np.int16))
    np.testing.assert_array_equal(scp.read(tmp_path / "a.wav"), (1000 * VALUES).astype(np.int16))


@pytest.mark.parametrize(
    ("name", "form"), [("a[1].mseed", "MSEED"), ("XX.A..C3.D.2020.001", "MSEED"), ("a.sac", "SAC")]
)
def test_seismic(tmp_path, name, form):
    stream()[: 1 if form == "SAC" else 2].write(str(tmp_path / name), form)
    found = scp.read(tmp_path / name, channels="C3")
    assert list(found) == [".A..C3"] and found.index[150] == START + pd.Timedelta("1.5s")
    np.testing.assert_allclose(found.iloc[:, 0], CLEAN.C3, atol=1e-6)


def test_bad_spans_of_a_file_are_left_out_of_its_windows(tmp_path):
    raw().set_annotations(mne.Annotations(2, 0.5, "BAD_move")).save(tmp_path / "a_raw.fif", verbose=False)
    found = scp.read(tmp_path / "a_raw.fif")
    assert "left out: 50 samples" in scp.detect(found).summary()
    assert "left out: 30 samples" in scp.detect(found.C3.loc[2.2:]).summary()
    assert "annotated" not in scp.detect(found.loc[:1.5]).summary()


@pytest.mark.parametrize("written", [b"-3,5    ", b"        ", b"nan     "])
def test_an_edf_without_scaling_says_so(tmp_path, written):
    edfio.Edf([edfio.EdfSignal(VALUES[:, 0], 100, label="C3")]).write(path := tmp_path / "a.edf")
    path.write_bytes((data := path.read_bytes())[:360] + written + data[368:])
    with pytest.warns(UserWarning, match=r"'C3'.*raw counts"):
        assert scp.read(path).C3.max() > 30_000


def film(path, frames, times=None, rotation=0, pixels="gray"):
    with av.open(path, "w") as container:
        video = container.add_stream("ffv1" if path.suffix == ".mkv" else "png", 10, pix_fmt=pixels)
        video.height, video.width = frames[0].shape
        for i, levels in enumerate(frames):
            frame = av.VideoFrame.from_ndarray(levels, pixels)
            frame.pts = times[i] if times else i
            container.mux(video.encode(frame))
        container.mux(video.encode())
    if rotation:  # a phone held upright writes this matrix into the track's header
        data = bytearray(path.read_bytes())
        at = data.index(b"tkhd") + 44
        data[at : at + 20] = np.array([0, 65536, 0, -65536, 0], ">i4").tobytes()
        path.write_bytes(data)
    return path


@pytest.mark.parametrize("levels", [np.uint16([[100, 101], [1000, 4095]]), np.float32([[0.25, -1], [0.5, 1e5]])])
def test_pictures_keep_their_depth_and_pages(tmp_path, levels):
    pages = [Image.fromarray(levels + t) for t in range(3)]
    pages[0].save(tmp_path / "stack.tif", save_all=True, append_images=pages[1:])
    for path in (tmp_path, tmp_path / "stack.tif"):
        np.testing.assert_array_equal(scp.read_video(path, (2, 2)), [levels + t for t in range(3)])


def test_deep_video(tmp_path):
    levels = np.arange(64, dtype=np.uint16).reshape(8, 8) + 1000
    np.testing.assert_array_equal(
        scp.read_video(film(tmp_path / "a.mkv", [levels] * 2, pixels="gray16le"), (8, 8))[1], levels
    )


def test_rotation(tmp_path):
    levels = np.zeros((16, 32), np.uint8)
    levels[:8, :16] = 200  # top left, which a quarter turn clockwise puts top right
    assert scp.read_video(film(tmp_path / "a.mov", [levels] * 3, rotation=90), (2, 2))[0].tolist() == [[0, 200], [0, 0]]
    (exif := Image.Exif())[274] = 6
    Image.fromarray(levels).save(tmp_path / "0.png", exif=exif)
    assert scp.read_video(tmp_path, (2, 2))[0].tolist() == [[0, 200], [0, 0]]


def test_missing_frames(tmp_path):
    frames = [np.full((16, 16), 9 * t, np.uint8) for t in range(8)]
    with pytest.warns(UserWarning, match="uneven, first at frame 4"):
        assert len(scp.read_video(film(tmp_path / "a.mkv", frames, [0, 1, 2, 3, 5, 6, 7, 8]))) == 8
    for t in (0, 1, 2, 4, 5):
        Image.fromarray(frames[t]).save(tmp_path / f"frame{t}.png")
    with pytest.warns(UserWarning, match="uneven, first at frame 3"):
        scp.read_video(tmp_path)


def test_stacks_that_are_no_single_film(tmp_path):
    pages = [Image.new("L", (4, 4), 9 * t) for t in range(4)]
    pages[0].save(tmp_path / "a.tif", save_all=True, append_images=pages[1:], description="ImageJ=1\nchannels=2\n")
    with pytest.raises(ValueError, match="several channels"):
        scp.read_video(tmp_path / "a.tif")
    with pytest.raises(ValueError, match="read_video"):
        scp.read(tmp_path / "a.tif")
    path = film(tmp_path / "a.mkv", np.random.default_rng(0).integers(0, 255, (40, 16, 16), np.uint8))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(UserWarning, match="should have 40 frames"):
        scp.read_video(path)


def test_matlab_variables_are_matched_with_care(tmp_path):
    def read(**variables):
        savemat(tmp_path / "a.mat", variables)
        return scp.read(tmp_path / "a.mat")

    channels = np.array([("C3",), ("C4",)], [("labels", object)])
    found = read(data=VALUES.T, units=["uV", "mV"], chanlocs=channels, times=10.0 * np.arange(400), srate=100)
    pd.testing.assert_frame_equal(found, CLEAN, check_column_type=False)
    assert read(data=np.tile(VALUES[:50], 40).T, time=np.arange(50) / 100).shape == (50, 80)
    with pytest.warns(UserWarning, match=r"acc.v"):
        assert read(emg=VALUES[:, 0], acc={"v": VALUES[:50, 0], "fs": 250}).index.name is None
    with pytest.raises(ValueError, match="complex"):
        read(iq=VALUES @ [1, 1j], t=CLEAN.index.to_numpy())


def test_bad_spans_of_an_edf(tmp_path):
    marks = [edfio.EdfAnnotation(1, 0.5, "BAD_move"), edfio.EdfAnnotation(2, 1, "task")]
    edfio.Edf([edfio.EdfSignal(VALUES[:, 0], 100)], annotations=marks).write(tmp_path / "a.edf")
    assert "left out: 50 samples" in scp.detect(found := scp.read(tmp_path / "a.edf")).summary()
    assert "stay in" in scp.detect(found.reset_index(drop=True)).summary()


def edf(path, labels, annotations=()):
    signals = [edfio.EdfSignal(np.roll(VALUES[:, 0], 50 * j), 100, label=label) for j, label in enumerate(labels)]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*each) for each in annotations]).write(path)
    return path


def test_the_triggers_of_an_edf_are_no_signals(tmp_path):
    found = scp.read(path := edf(tmp_path / "a.edf", ["Cz", "TRIGGER", "STATUS"]))
    assert list(found) == ["Cz"] and "Left out as triggers: TRIGGER, STATUS." in scp.detect(found).notes
    assert list(scp.read(path, channels="STATUS")) == ["STATUS"]


def test_a_bad_span_of_one_channel_of_an_edf(tmp_path):
    path = edf(tmp_path / "a.edf", ["Cz", "Pz"], [(1, 0.5, "BAD_pop@@Cz"), (3, 0.2, "bad@@nowhere")])
    assert "left out: 70 samples" in scp.detect(scp.read(path, channels="Cz")).summary()
    assert "left out: 20 samples" in scp.detect(scp.read(path, channels="Pz")).summary()


def test_an_annotation_in_latin_1_hides_no_bad_span(tmp_path):
    path = edf(tmp_path / "a.edf", ["Cz"], [(1, 1, "yeux fermXs"), (2, 0.5, "BAD_move")])
    path.write_bytes(path.read_bytes().replace(b"fermXs", b"ferm\xe9s"))
    with pytest.warns(UserWarning, match="annotations are not UTF-8"):
        assert "left out: 50 samples" in scp.detect(path).summary()


def test_an_edf_with_a_break_is_refused(tmp_path):
    path = edf(tmp_path / "a.edf", ["Cz"], [(1, 1, "task")])
    path.write_bytes(data := path.read_bytes().replace(b"EDF+C", b"EDF+D"))
    assert len(scp.read(path)) == 400
    path.write_bytes(data.replace(b"+3\x14\x14", b"+9\x14\x14"))
    with pytest.raises(ValueError, match="discontinuous"):
        scp.read(path)


@pytest.mark.parametrize("left", [0, 4])
def test_a_fif_cut_between_two_buffers_says_so(tmp_path, left):
    raw().save(path := tmp_path / "a_raw.fif", verbose=False)
    path.write_bytes((data := path.read_bytes())[: data.rindex(np.array([300, 4, 800], ">i4").tobytes()) + left])
    with pytest.warns(UserWarning, match=r"a_raw\.fif.*truncated"):
        assert len(scp.read(path)) == 300


def test_an_mp3_that_does_not_state_its_length_says_so(tmp_path):
    sound = np.random.default_rng(0).normal(size=(1, 132_300)) * np.repeat([0.2, 0.0001], [44_100, 88_200])
    for stated in "10":
        with av.open(path := tmp_path / f"{stated}.mp3", "w", options={"write_xing": stated}) as file:
            stream = file.add_stream("libmp3lame", 44_100, {"flags": "+qscale", "global_quality": "472"}, layout="mono")
            frame = av.AudioFrame.from_ndarray(sound.astype(np.float32), "fltp", "mono")
            frame.sample_rate = 44_100
            file.mux([*stream.encode(frame), *stream.encode()])
    assert len(scp.read(tmp_path / "1.mp3")) == 132_300
    with pytest.warns(UserWarning, match="does not state its length"):
        assert len(scp.read(path)) < 132_300


@pytest.mark.parametrize("form", ["WAV", "RF64", "W64", "AIFF", "AU", "CAF", "FLAC"])
def test_sound_cut_short_says_so(tmp_path, form):
    soundfile.write(path := tmp_path / f"a.{form.lower()}", np.tile(VALUES, (50, 1)) / 5, 8000, format=form)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises((ValueError, UserWarning), match="truncated"):
        scp.read(path)


@pytest.mark.parametrize(
    "text", ["[0.5, 7.5, 3.5]", "[\n1.5,\n2.5,\n0.5\n]", '{"v": [1, 2, 3]}', "[1, 2]\n[3, 4]\n", None]
)
def test_json_is_no_table(read, text):
    with pytest.raises(ValueError, match=r"JSON.*read_json"):
        read(text or "[\n" + "1.5,\n" * 300_000 + "2]", "a.json")


def test_brackets_and_a_preamble_in_json_are_still_a_table(read):
    for head in ("[a],[b]", '{"rate": 100}\na,b'):
        assert read(head + "\n1.5,2\n0.5,1\n2.5,4").shape == (3, 2)


def test_a_row_of_widths_under_the_names(read):
    rows = "".join(f"A\t{1950 + i}-03-01\t{v}\t{'2,5' if i % 2 else '5,C'}\n" for i, v in enumerate(VALUES[:50, 0]))
    with pytest.warns(UserWarning, match="left out"):
        found = read("# peaks\nsite\tday\tflow\tcodes\n15s\t10d\t8s\t33s\n" + rows, channels="flow")
    assert found.flow.tolist() == VALUES[:50, 0].tolist()


@pytest.mark.parametrize("at", [30, 200_000])
def test_a_log_that_lost_power_names_the_line(read, at):
    with pytest.raises(ValueError, match=f"Line {at + 2:,} holds NUL"):
        read("a,b\n" + "1.5,2.5\n" * at + "\0" * 64 + "0.5,1.5\n" * 20)
