"""The kinds of table that instruments, portals and spreadsheets write."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest

import spectralcp as scp

pytestmark = pytest.mark.filterwarnings("error")
N = 60
V, W = np.random.default_rng(1).normal(size=(2, N)).round(3).tolist()
X = np.random.default_rng(0).normal(size=400) + 8 * (np.arange(400) >= 200)
HOURS = pd.date_range("2024-03-12", periods=N, freq="h")


def table(head, row):
    return head + "".join(row(i, v, w) + "\n" for i, (v, w) in enumerate(zip(V, W, strict=True)))


def step(frame):
    """The seconds between rows, if the index claims to know them."""
    apart = frame.index[1] - frame.index[0]
    return (
        apart.total_seconds() if hasattr(apart, "total_seconds") else apart if frame.index.name == "time (s)" else None
    )


@pytest.mark.parametrize("label", ["A", "north gate 12 of 40", "a;b", "x|3", "True", '"left, 2"', '"two\nlines"'])
def test_labels_do_not_decide_the_separator(read, label):
    with pytest.warns(UserWarning, match=r"Columns of text.*site"):
        found = read(table("time,site,v\n", lambda i, v, w: f"{HOURS[i]},{label if i % 3 else 'B'},{v}"))
    assert found.v.tolist() == V and (found.index == HOURS).all()


@pytest.mark.parametrize(
    ("head", "seconds"),
    [
        *[
            ("Time (days),v", 86400),
            ("Time (hr),v", 3600),
            ("TimeMs,v", 1e-3),
            ("time_usec,v", 1e-6),
            ("t [ns],v", 1e-9),
        ],
        *[("Laufzeit (ms),v", 1e-3), ("millis,v", 1e-3), ("elapsed_minutes,v", 60), ("Time in s,v", 1), ("t/s,v", 1)],
        *[("Time,v\n(us),kN", 1e-6), ("Time,v\nh,furlongs", 3600), ("X,v\nSecond,Volt", 1), ("time,v\ns,", 1)],
        *[("Time (ticks),v", None), ("time_frames,v", None), ("Time (years),v", None), ("Time,v\nticks,mV", None)],
        ("depth (m),v", None),
    ],
)
def test_time_units(read, head, seconds):
    found = read(table(head + "\n", lambda i, v, w: f"{i / 2},{v}"))
    assert list(found) == ["v"] and step(found) == (seconds and pytest.approx(seconds / 2))
    assert seconds or (found.index[1] == 0.5 and scp.detect(found).before.fs is None)


@pytest.mark.parametrize(
    ("name", "spelled", "seconds"),
    [
        ("Time (mm:ss)", lambda i: f"00:{i:02}", 1),
        ("Time", lambda i: f"{(3570 + i) // 60 % 60:02}:{(3570 + i) % 60:02}", 1),
        ("Time", lambda i: f"{i // 10}:{i % 10 * 6:02}.5", 6),
        ("Time", lambda i: f"09:{i:02}", 60),
        ("Time", lambda i: f"{i}:00:00", 3600),
        ("Time", lambda i: f"12:00:00:{4 * i:03}", 0.004),
        ("Time", lambda i: str(pd.Timedelta(hours=i)), 3600),
        ("timestamp", lambda i: str(4 * i), None),
    ],
)
def test_clock_times(read, name, spelled, seconds):
    found = read(table(f"{name},v\n", lambda i, v, w: f"{spelled(i)},{v}"))
    assert step(found) == (seconds and pytest.approx(seconds)) and np.allclose(np.diff(found.index, 2), 0)


def test_hours_or_minutes_is_said(read):
    with pytest.warns(UserWarning, match=r"hours and minutes.*mm:ss"):
        assert step(read(table("Time,v\n", lambda i, v, w: f"00:{i:02},{v}"))) == 60


@pytest.mark.parametrize("head", ["time,v\n", "", "Year,v\n"])
def test_years_stay_years(read, head):
    found = read(table(head, lambda i, v, w: f"{1950 + i / 12:.3f},{v}"))
    assert step(found) is None and 1950 < scp.detect(found).time < 1955 and " s " not in scp.detect(found).summary()


SECONDS = pd.date_range("1999-12-31 23:59:30", periods=N, freq="s")


@pytest.mark.parametrize(
    ("head", "spelling"),
    [
        ("year,month,day,hour,minute,second", "%Y,%m,%d,%H,%M,%S"),
        ("YYYY,MM,DD,hh,mm,ss", "%Y,%m,%d,%H,%M,%S"),
        ("Day,Month,Year,Time", "%d,%m,%Y,%H:%M:%S"),
        ("date,hour,min,sec", "%d/%m/%Y,%H,%M,%S"),
        ("Year,DOY,Hour,Minute,Second", "%Y,%j,%H,%M,%S"),
        ("date,time", "%Y%m%d,%H:%M:%S"),
        ("time,date", "%I:%M:%S %p,%m/%d/%Y"),
        ("TIMESTAMP", "%Y%m%d%H%M%S"),
        ("when", "%a %b %d %H:%M:%S %Y"),
        ("when", "%d%b%Y:%H:%M:%S"),
        ("stamp,year,month,weekday", "%Y-%m-%d %H:%M:%S,%Y,%m,%w"),
        ("date", "%Y-%m-%d %H:%M:%S EST"),
    ],
)
def test_dates_down_to_seconds(read, head, spelling):
    found = read(table(head + ",v\n", lambda i, v, w: f"{SECONDS[i].strftime(spelling)},{v}"))
    assert list(found) == ["v"] and (found.index == SECONDS).all()


def test_a_minimum_and_millimetres_are_no_minutes(read):
    found = read(
        table("year,month,day,hour,min,mm\n", lambda i, v, w: f"{HOURS[i]:%Y,%m,%d,%H},{i * i % 7},{i * i % 5}")
    )
    assert list(found) == ["min", "mm"] and (found.index == HOURS).all()


@pytest.mark.parametrize(
    ("spelling", "start", "freq"),
    [
        *[("%d-%b-%y", "1965", "D"), ("%d.%m.%y", "2020", "D"), ("%m/%d/%y %I:%M %p", "1999-12-13 13:00", "D")],
        *[("%y-%m-%d", "2024-03-12", "D"), ("%y/%m/%d %H:%M", "2024-03-01", "h"), ("%b-%y", "1901", "2YS")],
    ],
)
def test_two_digit_years(read, spelling, start, freq):
    dates = pd.date_range(start, periods=N, freq=freq)
    with pytest.warns(UserWarning, match=f"two digits.*{dates[0].year}"):
        assert (read(table("date,v\n", lambda i, v, w: f"{dates[i].strftime(spelling)},{v}")).index == dates).all()


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York", "Australia/Sydney"])
@pytest.mark.parametrize(("freq", "spelling"), [("B", "%z"), ("11h", "%z"), ("11h", " %Z")])
def test_local_times_keep_their_day_and_their_instant(read, zone, freq, spelling):
    times = pd.date_range("2021-01-04", periods=400, freq=freq, tz=zone)
    found = read(pd.Series(X, times.strftime("%Y-%m-%d %H:%M" + spelling)).to_csv())
    assert (found.index == times).all() and scp.detect(found).time.date() == times[200].date()


@pytest.mark.parametrize("freq", ["h", "15min"])
def test_a_repeated_hour_is_named(read, freq):
    times = pd.date_range("2021-10-30", periods=400, freq=freq, tz="Europe/Paris")
    found = read(pd.Series(X, times.tz_localize(None)).to_csv())
    with pytest.raises(ValueError, match=r"repeated hour.*daylight saving"):
        scp.detect(found)
    assert scp.detect(found.tz_localize("Europe/Paris", ambiguous="infer")).time == times[200]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("year,month,decimal date,row,v", lambda i: f"{1990 + i // 12},{i % 12 + 1},{1990 + i / 12:.3f},{i}"),
        ("time,packet,v", lambda i: f"{i / 8},{(i + i // 40) % 32}"),
        ("time,hostTime,v", lambda i: f"{i / 8},{i * 125 + i * i % 7}"),
        ("n,stamp,v", lambda i: f"{i},{1.6e9 + i + i * i % 7 / 10}"),
        ("Time,X,v", lambda i: f"{i / 256:.3f},{i / 256:.3f}"),
    ],
)
def test_clocks_and_counters_are_no_signals(read, head, row):
    found = read(table(head + "\n", lambda i, v, w: f"{row(i)},{v}"))
    assert list(found) == ["v"] and found.v.tolist() == V


def test_a_rising_signal_is_no_clock(read):
    found = read(table("date,total,trend\n", lambda i, v, w: f"{HOURS[i]},{np.abs(V[: i + 1]).sum()},{i + v / 10}"))
    assert list(found) == ["total", "trend"]


LABVIEW = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nDate\t2013/02/19\nTime\t09:51:39,19\n***End_of_Header***\t\n\t\n"
    "Channels\t2\t\t\nSamples\t60\t60\t\nDate\t2013/02/19\t2013/02/19\t\nY_Unit_Label\tNewtons\tm/s^2\t\n"
    "X_Dimension\tTime\tTime\t\nX0\t0,0E+0\t0,0E+0\t\nDelta_X\t4,0E-3\t4,0E-3\t\n***End_of_Header***\t\t\t\n"
    "X_Value\ta\tb\tComment\n"
)
SETTINGS = ["Record Length,6.0e+01,", "Sample Interval,4.0e-03,", "Trigger Point,0,", ",,", "Source,CH1,", "Units,V,"]
SETTINGS_IN_THREE = ["Record Length,60,Points", "Sample Interval,0.004,s", "Trigger Point,30,Samples"]
OPENBCI = "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n%Board = Cyton\n"
AB = ["a", "b"]
EXPORTS = {
    "LabVIEW": (LABVIEW, lambda i, v, w: f"\t{v}\t{w}".replace(".", ","), AB, 0.004),
    "LabVIEW with times": (LABVIEW, lambda i, v, w: f"{i / 250}\t{v}\t{w}".replace(".", ","), AB, 0.004),
    "Rigol": (
        "X,a,b,Start,Increment,\nSequence,Volt,Volt,-1.0e-01,4.0e-03\n",
        lambda i, v, w: f"{i},{v},{w},",
        AB,
        0.004,
    ),
    "Keysight": ("x-axis,1,2\nsecond,Volt,Volt\n", lambda i, v, w: f"{i / 250:+E},{v:+E},{w:+E}", ["1", "2"], 0.004),
    "Tektronix": (
        "Model,MDO3024\nPoint Format,Y\n\nSample Interval,0.004\nVertical Scale,1,2\nVertical Offset,0,0\n"
        "Probe Attenuation,10,10\n,,\nLabel,,\nTIME,a,b\n",
        lambda i, v, w: f"{i / 250},{v},{w}",
        AB,
        0.004,
    ),
    "Tektronix, settings beside": (
        "",
        lambda i, v, w: f"{[*SETTINGS, ',,'][min(i, 6)]},{i / 250},{v},{w},",
        [0, 1],
        0.004,
    ),
    "Tektronix, settings with units": (
        "",
        lambda i, v, w: f"{[*SETTINGS_IN_THREE, ',,'][min(i, 3)]},{i / 250},{v},{w}",
        [0, 1],
        0.004,
    ),
    "OpenBCI": (
        OPENBCI + "Sample Index, a, b, Timestamp, Timestamp (Formatted)\n",
        lambda i, v, w: (
            f"{(i + 230) % 256}.0, {v}, {w}, {1.6e9 + i // 4 * 0.016 + i % 4 * 0.004 * (i > 55)},"
            f" 2020-09-13 12:26:40.{i // 4 * 16 + i % 4 * 4 * (i > 55):03}"
        ),
        AB,
        0.004,
    ),
    "Empatica": (
        "1495437325.000000, 1495437325.000000\n32.000000, 32.000000\n",
        lambda i, v, w: f"{v},{w}",
        [0, 1],
        1 / 32,
    ),
    "NOAA buoy": (
        "#YY  MM DD hh mm a    b\n#yr  mo dy hr mn degT m/s\n",
        lambda i, v, w: f"{HOURS[i]:%Y %m %d %H} 50 {v:6} {w:6}",
        AB,
        3600,
    ),
    "NOAA, names on two lines": (
        "# Terms of use\n#\n#      decimal  monthly  de-season\n#       date    average  alized\n",
        lambda i, v, w: f" {1990 + i // 12} {i % 12 + 1:4} {1990 + (i + 0.5) / 12:.4f} {v:8} {w:8}",
        [0, 1],
        31 * 86400,
    ),
    "Campbell": (
        '"TOA5","Mast","CR1000","12","OS 3"\n"TIMESTAMP","RECORD","a","b"\n'
        '"TS","RN","Volts","Deg C"\n"","","Avg","Smp"\n',
        lambda i, v, w: f'"{HOURS[i]}",{i},{v},{w}',
        AB,
        3600,
    ),
    "one ticker": ("Price,a,b\nTicker,AAPL,AAPL\nDate,,\n", lambda i, v, w: f"{HOURS[i]},{v},{w}", AB, 3600),
    "units alone": ("a,b\nkN,mm/mm\n", lambda i, v, w: f"{v},{w}", AB, None),
    "units in names, and spaces": ("Time (s)  a  b\n--------  -  -\n", lambda i, v, w: f"{i / 250} {v} {w}", AB, 0.004),
    "a count above the names": ("60,2\n250,1\na,b\n", lambda i, v, w: f"{v},{w}", AB, None),
    "R": ('"a" "b"\n', lambda i, v, w: f'"{i + 1}" {v} {w}', AB, None),
    "Markdown": ("| a | b |\n|---|---|\n", lambda i, v, w: f"| {v} | {w} |", AB, None),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports(read, name):
    head, row, names, seconds = EXPORTS[name]
    found = read(table(head, row))
    assert list(found) == names and found.to_numpy().T.tolist() == [V, W]
    assert step(found) == (seconds and pytest.approx(seconds))


def test_a_given_rate_comes_before_a_stated_one(read):
    assert step(read(table(*EXPORTS["LabVIEW"][:2]), fs=100)) == 0.01


def test_skiprows_is_the_way_out(read):
    text = table("1,2\n3,4\n5,6\n7,8\n9,1\na,b\n", lambda i, v, w: f"{v},{w}")
    with pytest.raises(ValueError, match="skiprows"):
        read(text)
    assert read(text, skiprows=5).a.tolist() == read('"open\n' + text, skiprows=6).a.tolist() == V
    for wrong in (-1, 1.5, "2", 1000):
        with pytest.raises(ValueError, match="skiprows"):
            read(text, skiprows=wrong)


def test_names_never_shift(read):
    with pytest.warns(UserWarning, match="3 names for 4 columns"):
        assert list(read(table("time,a,b\n", lambda i, v, w: f"{i / 4},{v},{w},{v}"))) == [0, 1, 2]


def test_error_cells(read):
    text = table("date,gdp,cpi\n1969-01-01,#VALUE!,#DIV/0!\n", lambda i, v, w: f"{1970 + i}-01-01,{v},{w}")
    found = read(text)
    assert list(found) == ["gdp", "cpi"] and found.iloc[0].isna().all() and found.cpi.tolist()[1:] == W
    with pytest.raises(ValueError, match="'gdp' has 'ERR' in data row 1"):
        read(text.replace("#VALUE!,#DIV/0!", "ERR,ERR"))


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("gap", [slice(50, 100), slice(0, 3)])
def test_empty_rows_are_missing_samples(read, width, gap):
    x = pd.DataFrame({"a": X, "b": X[::-1]}).iloc[:, :width].round(3)
    x.iloc[gap] = np.nan
    np.testing.assert_array_equal(read(x.to_csv(index=False) + "\n" + ("," * (width - 1) + "\n") * 3), x)


@pytest.mark.parametrize("times", [np.arange(N) / 4, HOURS, pd.period_range("1990", periods=N, freq="Q")])
def test_times_show_whether_an_empty_row_is_a_sample(read, times):
    found = read(table("time,v\n", lambda i, v, w: "," if i in (20, 21) else ",\n" * (i == 9) + f"{times[i]},{v}"))
    assert (found.index == times).all() and np.flatnonzero(found.v.isna()).tolist() == [20, 21]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("0,126 0,127 1,128", [0.126, 0.127, 1.128]),
        ("5.5% -1% 0.25%", [5.5, -1, 0.25]),
        ("$1,234.50 -$3.00 ($12.25)", [1234.5, -3, -12.25]),
        ("1.234,5€ 3,5€ 7,25-", [1234.5, 3.5, -7.25]),
        ("1,234 987 12,345,678", [1234, 987, 12345678]),
        ("1'234.5 \u22122 1.5D+02", [1234.5, -2, 150]),
    ],
)
def test_numbers(read, cells, values):
    found = read(table("t;v\n", lambda i, v, w: f"{i / 10:.1f};{cells.split()[i % 3]}"))
    assert found.v.tolist() == values * 20 and step(found) == 0.1


@pytest.mark.parametrize("separator", [";", "\t"])
def test_no_cell_is_a_thousand_times_too_large(read, separator):
    text = table(f"t{separator}v\n", lambda i, v, w: f"{i / 10:.1f}{separator}1,{126 + i % 7}")
    with pytest.raises(ValueError, match="decimal"):
        read(text)
    assert read(text, decimal=",").v.iloc[0] == 1.126 and read(text, decimal=".").v.iloc[0] == 1126


def test_a_decimal_comma_far_down_a_file_is_noticed(read):
    with pytest.raises(ValueError, match="mix decimal marks"):
        read("a;b\n" + "0.5;1.5\n2.5;0.25\n" * 150_000 + "0,126;1.5\n1.5;2.5\n")


def test_closing_lines(read):
    text = table("date,v\n", lambda i, v, w: f"{HOURS[i]},{v}")
    with pytest.warns(UserWarning, match=r"closing line 'Total, 5'.*1 more"):
        assert read(text + "Total,5\n\nSource: a survey\n").v.tolist() == V
    with pytest.warns(UserWarning, match="incomplete"):
        assert read(text + "2024-0").v.tolist() == V


def test_a_short_row_inside_is_refused(read):
    with pytest.raises(ValueError, match=r"row 31.*2 cells, not 3"):
        read(table("a,b,c\n", lambda i, v, w: f"{v},{w}" + ",1.5" * (i != 30)))


@pytest.fixture
def workbook(tmp_path):
    def workbook(head, row, cells=None, **options):
        book = openpyxl.Workbook()
        for each in [*head, *map(row, range(N), V)]:
            book.active.append(each)
        for at, value in (cells or {}).items():
            book.active[at].value, book.active[at].number_format = value, "0.00"
        book.save(tmp_path / "book.xlsx")
        return scp.read(tmp_path / "book.xlsx", **options)

    return workbook


@pytest.mark.parametrize(
    ("names", "cells", "seconds"),
    [
        (["Date", "Time"], lambda t: [t.date(), t.time()], 1),
        (["Date", "Time"], lambda t: [t.normalize().to_pydatetime(), (t - t.normalize()).to_pytimedelta()], 1),
        (["Time (ms)"], lambda t: [(t - SECONDS[0]).to_pytimedelta() * 3000], 3000),
        (["Time"], lambda t: [t.time()], 1),
        (["Year", "Month", "Day", "Hour", "Minute", "Second"], lambda t: list(t.timetuple()[:6]), 1),
    ],
)
def test_times_in_workbooks(workbook, names, cells, seconds):
    found = workbook([[*names, "v"]], lambda i, v: [*cells(SECONDS[i]), v])
    assert found.v.tolist() == V and list(found) == ["v"] and step(found) == seconds
    assert found.index.is_monotonic_increasing and (len(names) == 1 or (found.index == SECONDS).all())


def test_workbook_cells_keep_their_types(workbook):
    found = workbook([["a", "b"]], lambda i, v: [1.126 + i % 2, "0,5" if i % 2 else 0.25], decimal=",")
    assert found.iloc[:2].to_numpy().tolist() == [[1.126, 0.25], [2.126, 0.5]]
    found = workbook([["Title"], [], ["a", "b"]], lambda i, v: [] if i == 9 else ["#N/A" if i == 0 else v, v])
    assert list(found) == ["a", "b"] and np.flatnonzero(found.a.isna()).tolist() == [0, 9]
    assert workbook([["a;b"]], lambda i, v: [f"{v};{v}"]).b.tolist() == V
    assert workbook([[1, 2]] * 9 + [["a", "b"]], lambda i, v: [v, v], skiprows=9).b.tolist() == V


def test_a_far_corner_of_a_workbook(workbook):
    assert workbook([["a"]], lambda i, v: [v], {"Z1048576": None, "XFD1048576": None}).a.tolist() == V
    with pytest.warns(UserWarning, match="closing line 'a note'"):
        assert workbook([["a", "b"]], lambda i, v: [v, v], {"F5000": "a note"}).a.tolist() == V
    with pytest.raises(ValueError, match=r"XFD1048576.*limit"):
        workbook([["a"]], lambda i, v: [v], {"XFD1048576": 1})


def test_a_duration_may_be_a_signal(workbook):
    found = workbook([["lap", "taken"]], lambda i, v: [i, dt.timedelta(seconds=60 + v)])
    np.testing.assert_allclose(found.taken, np.add(V, 60))


@pytest.mark.parametrize(
    "line", ["1" * 100_000 + "x", "1 " * 50_000 + "x", "1" * 200_000, "1," * 600_000], ids=range(4)
)
def test_a_monstrous_line_is_refused(read, line):
    with pytest.raises(ValueError, match="Cannot read"):
        read(table("a\n", lambda i, v, w: line if i == 30 else str(v)))


DAYS = pd.date_range("2023-01-01", periods=N)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Hours", lambda i: 3 + i * i % 11),
        ("Seconds", lambda i: 20.5 + i * i % 11),
        ("Population", lambda i: 1_380_000_000 + 10**6 * i + 1000 * (i * 7 % 11)),
        ("Bytes", lambda i: 1_200_000_000 + i * i),
    ],
)
def test_a_signal_that_resembles_a_clock(read, name, cell):
    found = read(table(f"Date,{name},v\n", lambda i, v, w: f"{DAYS[i].date()},{cell(i)},{v}"))
    assert (found.index == DAYS).all() and found[name].tolist() == list(map(cell, range(N)))


def test_a_ramp_is_mentioned_and_can_be_kept(read):
    text = table("Time (s),Voltage (V),v\n", lambda i, v, w: f"{i / 100},{i / 20},{v}")
    with pytest.warns(UserWarning, match=r"Voltage.*channels"):
        assert list(read(text)) == ["v"]
    assert read(text, channels="Voltage (V)").iloc[20, 0] == 1


@pytest.mark.parametrize(
    ("head", "spelling", "freq"),
    [
        *[("Time", f"%Y%m%d{clock}", "min") for clock in (" %H:%M:%S", "T%H:%M", ":%H%M", "-%H:%M:%S")],
        *[("Time", "%Y/%m/%d %I %p", "h"), ("Time", "%Y-%m-%d %Hh%M", "min"), ("Time", "%d. %m. %Y %H.%M.%S", "s")],
        *[("Date,Time", "%Y-%m-%d,%H%M", "h"), ("<DATE>,<TIME>", "%Y%m%d,%H%M%S", "h"), ("YEAR,WEEK", "%G,%V", "7D")],
        ("Jahr,Monat,Tag,Stunde,Minute,Sekunde", "%Y,%m,%d,%H,%M,%S", "s"),
        *[("Year,Month", "%Y,%B", "MS"), ("MESS_DATUM,MESS_ENDE", "%Y%m%d%H,%Y%m%d%H", "h")],
    ],
)
def test_more_spellings_of_dates(read, head, spelling, freq):
    times = pd.date_range("2023-03-13", periods=N, freq=freq)
    found = read(table(f"{head},v\n", lambda i, v, w: f"{times[i].strftime(spelling)},{v}"))
    assert list(found) == ["v"] and (found.index == times).all()


def test_dates_in_two_spellings_and_without_a_year(read):
    text = table("date,v\n", lambda i, v, w: f"{DAYS[i]:{'%d.%m.%Y' if i == 20 else '%Y-%m-%d'}},{v}")
    assert (read(text).index == DAYS).all()
    for spelling in ("%b %d", "%b %d %H:%M:%S"):
        with pytest.raises(ValueError, match="no year"):
            read(table("date,v\n", lambda i, v, w, spelling=spelling: f"{DAYS[i]:{spelling}},{v}"))


@pytest.mark.parametrize(
    ("head", "first", "apart"), [("Time", 44999, 1 / 24), ("Time (1/10 s)", 0, 0.5), ("Timestamp", 638 * 10**15, 10**7)]
)
def test_other_counts_of_time_are_no_seconds(read, head, first, apart):
    assert step(read(table(f"{head},v\n", lambda i, v, w: f"{first + i * apart},{v}"))) is None


@pytest.mark.parametrize(
    ("head", "time", "seconds"),
    [
        ("Date,a,b\nLatitude,52.1,48.3\nLongitude,13.2,11.5\n", lambda i: DAYS[i], 86400),
        ("datetime,a,b\n20d,14n,14n\n", lambda i: DAYS[i], 86400),
        ("milliSec,a,b\n,60,60\n", lambda i: 10 * i, 0.01),
        ("Time,a,b\n[mm:ss],[W],[W]\n", lambda i: f"00:{i:02}", 1),
    ],
)
def test_rows_between_the_names_and_the_data(read, head, time, seconds):
    found = read(table(head, lambda i, v, w: f"{time(i)},{v},{w}" + ",a remark" * (i == 7)))
    assert list(found) == AB and found.a.tolist() == V and step(found) == seconds


def test_errors_and_currencies_of_other_countries(read):
    cells = ["#WERT!", "#NV", "Err:502", "CHF 10.25", "R$ 3.50"]
    found = read(table("Datum;a\n", lambda i, v, w: f"{DAYS[i]:%d.%m.%Y};{cells[i % 5]}"))
    np.testing.assert_array_equal(found.a, [np.nan, np.nan, np.nan, 10.25, 3.5] * 12)


def test_a_setting_in_a_column_and_a_total_without_a_label(read):
    text = table("date,rate,v\n", lambda i, v, w: f"{DAYS[i]},{'1' * (i == 0)},{v}")
    with pytest.warns(UserWarning, match="first row only"), pytest.warns(UserWarning, match="closing line"):
        assert read(text + ",,99\n").to_numpy().T.tolist() == [V]


def test_workbook_hours_past_a_day_and_mixed_percentages(workbook):
    def hours(i):
        return dt.time(i) if i < 24 else dt.datetime(1899, 12, 31) + dt.timedelta(hours=i)

    assert workbook([["Time", "v"]], lambda i, v: [hours(i), v]).index.tolist() == list(range(0, 3600 * N, 3600))
    with pytest.raises(ValueError, match="percentages"):
        workbook([["a", "b"]], lambda i, v: ["10.25%" if i == 5 else v, v])


def test_numbered_names_beside_labels(read):
    with pytest.warns(UserWarning, match="stage"):
        found = read(table("stage,1,2,3\n", lambda i, v, w: f"rest,{v},{w},{v}"))
    assert list(found) == ["1", "2", "3"] and len(found) == N


def test_a_column_whose_name_is_lost_is_not_called_seconds(read):
    with pytest.warns(UserWarning, match="3 names for 2 columns"):
        found = read(table("~A DEPT GR\n", lambda i, v, w: f"{1500 + 0.1524 * i:.4f} {v}"))
    assert step(found) is None and found.index[1] == 1500.1524 and found[0].tolist() == V
