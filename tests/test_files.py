"""Files as people really save them."""

import sys

import av
import edfio
import numpy as np
import pandas as pd
import pytest
from scipy.io import wavfile

import spectralcp as scp

pytestmark = pytest.mark.filterwarnings("error")
VALUES = np.random.default_rng(0).normal(size=(200, 2)).round(5) * [1, 2000]
CLEAN = pd.DataFrame(VALUES, pd.Index(np.arange(200) / 100, name="time"), ["Fp1 µV", "T3"])
TEXT = CLEAN.to_csv(lineterminator="\n")
GERMAN = CLEAN.to_csv(sep=";", decimal=",", lineterminator="\r\n")


SPELLINGS = {
    **{code: TEXT.encode(code) for code in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]},
    "tabs": CLEAN.to_csv(sep="\t"),
    "semicolons and decimal commas": GERMAN.encode("cp1252"),
    "quoted decimal commas": CLEAN.to_csv(decimal=","),
    "thousands": CLEAN.to_csv(float_format="{:,.5f}".format),
    "all quoted": CLEAN.to_csv(quoting=1),
    "title rows": "Recording 7, left side\nrate,100\n\n" + TEXT,
    "padded title rows": "sep=;\r\nRecording;;\r\nrate;100;\r\n;;\r\n" + GERMAN,
    "comment rows": "# made by a logger\n# rate: 100\n" + TEXT,
    "units row": TEXT.replace("T3\n", "T3\ns,uV,uV\n"),
    "dashes for units": TEXT.replace("T3\n", "T3\n-,-,-\n"),
    "blank rows": TEXT.replace("\n0.5", "\n\n,,\n0.5") + "\n\n",
    "old line ends": TEXT.replace("\n", "\r"),
    "trailing separators": TEXT.replace("\n", ",\n"),
    "spaces after commas": TEXT.replace(",", ", "),
    "time last": CLEAN.assign(Time=CLEAN.index).to_csv(index=False),
    "row numbers": CLEAN.reset_index().to_csv(),
    "milliseconds": CLEAN.set_axis(pd.Index(range(0, 2000, 10), name="Time (ms)")).to_csv(),
    "unusual time name": CLEAN.rename_axis("Laufzeit").to_csv(),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_same_numbers_as_a_clean_table(read, name):
    table = read(SPELLINGS[name])
    assert list(table.columns) == list(CLEAN.columns)
    np.testing.assert_allclose(np.c_[table.index, table], np.c_[CLEAN.index, CLEAN], rtol=1e-12)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("word", ["°C", "Öl", "été", "ÄÖÜ", "€", "½"])
def test_a_table_whose_only_words_have_accents(read, word, encoding):
    frame = pd.DataFrame({word: VALUES[:, 0], "Å": word})
    with pytest.warns(UserWarning, match="Å"):
        table = read(frame.to_csv(index=False).encode(encoding))
    assert list(table) == [word] and np.allclose(table[word], VALUES[:, 0], rtol=1e-12)


@pytest.mark.parametrize("name", ["Δt", "€"])
def test_a_short_table_in_utf_8_keeps_its_names(read, name):
    assert list(read(f"{name},b\n0.5,7\n0.25,2\n0.75,4\n".encode())) == [name, "b"]


def test_a_code_page_that_is_not_western_garbles_no_number(read):
    content = CLEAN.set_axis(["温度±", "b"], axis=1).to_csv().encode("shift_jis")
    np.testing.assert_allclose(read(content), VALUES, rtol=1e-12)
    assert list(read(content, encoding="shift_jis")) == ["温度±", "b"]


def test_a_character_across_the_end_of_the_head(read):
    content = ("°C,note\n" + "".join(f"{k % 89:02}.5,é\n" for k in range(140_000))).encode()
    cut = next(pad for pad in range(8) if (b"\n" * pad + content)[2**20 - 1] == "é".encode()[0])
    with pytest.warns(UserWarning, match="note"):
        assert list(read(b"\n" * cut + content)) == ["°C"]


@pytest.mark.parametrize("options", [{}, {"sep": " "}, {"sep": ";", "decimal": ","}, {"sep": "\t", "decimal": ","}])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("width", [1, 2])
def test_no_header(read, options, index, width):
    table = read(CLEAN.iloc[:, :width].to_csv(header=False, index=index, **options))
    np.testing.assert_allclose(table, VALUES[:, :width], rtol=1e-12)
    assert table.index[50] == (0.5 if index else 50)


def test_numpy_and_pandas_defaults(read, tmp_path):
    np.savetxt(tmp_path / "saved.txt", VALUES, header="a b")
    np.testing.assert_array_max_ulp(scp.read(tmp_path / "saved.txt").b, VALUES[:, 1], 2)  # pandas 2 is not exact
    for index in (True, False):
        np.testing.assert_allclose(read(pd.DataFrame(VALUES).to_csv(index=index)), VALUES)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d-%b-%Y",
        "%b %d, %Y",
        "%A %d %B %Y",
        "%Y-%m-%dT%H:%M:%SZ",
    ],
)
def test_dates(read, spelling):
    days = pd.date_range("2020-01-01", periods=200)
    table = read(CLEAN.set_axis(days.strftime(spelling)).to_csv())
    assert (table.index.tz_localize(None) == days).all() and table.shape == (200, 2)


def test_a_spreadsheets_day_numbers(read):
    assert read(CLEAN.set_axis(pd.RangeIndex(43831, 44031, name="Date")).to_csv()).index[0] == pd.Timestamp(
        "2020-01-01"
    )


def test_date_and_time_in_two_columns(read):
    stamps = pd.date_range("2020-01-31 23:00", periods=200, freq="min")
    table = read(CLEAN.assign(Date=stamps.strftime("%d/%m/%Y"), Time=stamps.strftime("%H:%M")).to_csv(index=False))
    assert (table.index == stamps).all() and table.shape == (200, 2)


def test_ambiguous_dates_name_the_option(read):
    months = pd.date_range("2000-01-01", periods=200, freq="MS")
    text = CLEAN.set_axis(months.strftime("%d/%m/%Y")).to_csv()
    with pytest.raises(ValueError, match=r"day or the month.*dayfirst"):
        read(text)
    assert (read(text, dayfirst=True).index == months).all()


def test_missing_cells_and_text_columns(read):
    frame = CLEAN.assign(stage="awake")
    frame.iloc[[0, 60], 0] = np.nan
    with pytest.warns(UserWarning, match="stage"):
        np.testing.assert_allclose(read(frame.to_csv()), frame.iloc[:, :2])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time,a,b\n", "no column of numbers"),
        (bytes(range(256)) * 9, "binary"),
        (TEXT.replace("\n0.5,", "\n0.5,7,"), "row 51.*4 cells"),
        (TEXT.replace("\n0.5,", "\n0.5,x"), "row 51.*not a number"),
        (TEXT.replace("\n0.0,", "\n0.0,x"), "row 1.*not a number"),
        (TEXT.replace("\n0.0,", "\nabout 0.0,"), "row 1.*not a number"),
    ],
    ids=range(7),
)
def test_faulty_tables(read, content, cause):
    with pytest.raises(ValueError, match=f"table.csv.*{cause}"):
        read(content)


def test_excel(tmp_path):
    dated = CLEAN.set_axis(pd.date_range("2020-03-04", periods=200, freq="250ms"))
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        dated.to_excel(book, sheet_name="signals", startrow=3, startcol=1)
        book.sheets["signals"]["A1"] = "A title"
    table = scp.read(tmp_path / "book.xlsx")
    assert (table.index == dated.index).all() and list(table.columns) == list(CLEAN.columns)
    np.testing.assert_allclose(table, VALUES)
    with pytest.raises(ValueError, match="signals"):
        scp.read(tmp_path / "book.xlsx", sheet="other")


@pytest.fixture
def files(tmp_path):
    edfio.Edf([edfio.EdfSignal(column, 100, label=f"E{j}") for j, column in enumerate(VALUES.T)]).write(
        tmp_path / "a.edf"
    )
    edfio.Bdf([edfio.BdfSignal(column, 100, label=f"E{j}") for j, column in enumerate(VALUES.T)]).write(
        tmp_path / "a.bdf"
    )
    wavfile.write(tmp_path / "a.wav", 100, VALUES.astype(np.float32))
    np.save(tmp_path / "a.npy", VALUES)
    CLEAN.to_excel(tmp_path / "a.xlsx")
    return tmp_path


@pytest.mark.parametrize("kind", ["edf", "bdf", "wav", "npy", "xlsx"])
def test_binary_formats_whole_and_cut_short(files, read, kind):
    whole = scp.read(files / f"a.{kind}", fs=100 if kind == "npy" else None)
    np.testing.assert_allclose(whole / VALUES.std(axis=0), VALUES / VALUES.std(axis=0), atol=1e-3)
    assert scp.detect(whole).before[whole.columns[0]].fs == 100
    data = (files / f"a.{kind}").read_bytes()
    with pytest.raises(ValueError, match="truncated"):
        read(data[:30], f"cut.{kind}")
    with pytest.raises((ValueError, UserWarning), match="truncated"):
        read(data[:-104], f"cut.{kind}")


@pytest.mark.parametrize(("kind", "module"), [("edf", "edfio"), ("xlsx", "python_calamine")])
def test_a_missing_extra_is_named(files, monkeypatch, kind, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"extra.*pip install {module.replace('_', '-')}"):
        scp.read(files / f"a.{kind}")


def test_video_file(tmp_path):
    with av.open(tmp_path / "clip.avi", "w") as container:
        stream = container.add_stream("ffv1", 10, width=64, height=48, pix_fmt="gray")
        for level in range(0, 200, 20):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(np.full((48, 64), level, np.uint8), "gray")))
        container.mux(stream.encode())
    assert scp.read_video(tmp_path / "clip.avi")[:, 23, 31].tolist() == list(range(0, 200, 20))
    (tmp_path / "fake.mp4").write_text("not a video")
    with pytest.raises(ValueError, match="not a video"):
        scp.read_video(tmp_path / "fake.mp4")


def test_blank_lines_in_a_lone_column_are_mentioned(read):
    with pytest.warns(UserWarning, match="2 blank lines"):
        assert len(read("a\n1.5\n\n\n2.5\n0.5\n3.5\n1.0\n")) == 5
    assert len(read("title\n\na\n1.5\n\n2.5\n\n0.5\n\n3.5\n\n")) == 4


def test_times_whose_unit_or_precision_is_in_doubt(read):
    stamps = read(CLEAN.set_axis(pd.Index(1_600_000_000_000 + 4 * np.arange(200), name="timestamp")).to_csv())
    assert scp.detect(stamps).after["T3"].fs == pytest.approx(250, rel=1e-5)
    assert read(CLEAN.set_axis(pd.RangeIndex(0, 800, 4, name="time")).to_csv(), fs=250).index[1] == 0.004
    with pytest.warns(UserWarning, match="times repeat"):
        rounded = read(CLEAN.set_axis(pd.Index(np.round(np.arange(200) / 256, 2), name="time")).to_csv(), fs=256)
    assert rounded.index[1] == 1 / 256


@pytest.mark.parametrize(
    ("freq", "parts"), [("QS", "year quarter"), ("MS", "year month"), ("h", "year month day hour")]
)
def test_a_date_in_several_columns(read, freq, parts):
    dates = pd.date_range("1960", periods=200, freq=freq)
    table = read(CLEAN.assign(**{part.title(): getattr(dates, part) for part in parts.split()}).to_csv(index=False))
    assert list(table.columns) == list(CLEAN.columns)
    assert (table.index == (dates.to_period("Q") if freq == "QS" else dates)).all()


def test_numbered_channels(read):
    assert read(CLEAN.set_axis([1, 2], axis=1).to_csv(index=False), channels=2).shape == (200, 1)


def test_a_warning_about_a_table_points_at_the_call(tmp_path):
    (file := tmp_path / "labelled.csv").write_text("a,b,label\n" + "1.5,2.5,rest\n0.5,1.5,task\n" * 10)
    with pytest.warns(UserWarning, match="Columns of text") as caught:
        scp.read(file)
    assert caught[0].filename == __file__
