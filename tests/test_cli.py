import datetime
import io
import json
import os
import subprocess
import sys

import edfio
import numpy as np
import pandas as pd
import pytest

import spectralcp as scp
from spectralcp.cli import main


@pytest.fixture
def run(x, tmp_path, capsys):
    frame = pd.DataFrame({"time": np.arange(1000) / 100, "T3": x, "=A1": np.roll(x, 3)[::-1], "flat": 0})
    frame.to_csv(tmp_path / "data.csv", index=False)

    def run(*arguments, file="data.csv"):
        try:
            status = main([str(tmp_path / file), *map(str, arguments)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_options_reach_the_method(run, x):
    options = "--channel T3 --window 2 8.99 --method yule-walker --order 2 --level 0.8 --format json"
    status, out, _ = run(*options.split())
    (found,), expected = json.loads(out)["changes"], scp.detect(x[200:900], method="yule-walker", order=2)
    assert status == 0 and found["time"] == (200 + expected.location) / 100
    assert [found["low"] - 200, found["high"] - 200] == list(expected.confidence_interval(0.8))


@pytest.mark.parametrize(("mode", "rows"), [([], 1), (["--all"], 1), (["--each"], 3)])
def test_every_mode_in_every_format(run, tmp_path, mode, rows):
    assert "95% interval" in run(*mode, "--plot", tmp_path / "figure.png")[1]
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    changes = json.loads(run(*mode, "--format", "json")[1], parse_constant=pytest.fail)["changes"]
    text = run(*mode, "--format", "csv")[1]
    assert len(changes) == rows and pd.read_csv(io.StringIO(text)).location[0] == changes[0]["location"]
    assert "\n=" not in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--channel Cz", "no channel 'Cz'"),
        ("--channel flat", "constant"),
        ("--window 50 60", "selects nothing"),
        ("--window early late", "selects nothing"),
        ("--level 95", "level"),
        ("--order many", "invalid int"),
        ("--fs 7", "--fs 7 contradicts"),
        ("--all --each", "not allowed"),
        ("--each --window 2 2.1", "too short"),
        ("--method yule-walker", "--each"),
        ("--plot figure.xyz", "xyz"),
        ("--plot absent/figure.png", "no folder 'absent'"),
    ],
)
def test_errors_take_one_line(run, arguments, cause):
    status, out, err = run(*arguments.split())
    assert status != 0 and not out and cause in err and err.count("\n") == 1


def test_a_missing_file(run):
    status, _, err = run(file="absent.csv")
    assert status == 1 and "no file" in err


def test_a_window_of_dates(run, x, tmp_path):
    pd.Series(x, pd.date_range("2020-01-01", periods=1000)).to_csv(tmp_path / "days.csv")
    window = ["--window", "01/06/2021", "12/12/2021"]
    assert run(*window, "--dayfirst", file="days.csv") == run("--window", "2021-06-01", "2021-12-12", file="days.csv")
    assert "--dayfirst" in run(*window, file="days.csv")[2]


@pytest.mark.parametrize(("mode", "jobs"), [([], 2), (["--all"], 1), (["--each"], 1)])
def test_many_files_in_one_table(run, x, tmp_path, mode, jobs):
    np.save(tmp_path / "=b.npy", x[100:])
    (tmp_path / "bad.csv").write_text("nothing here")
    others = [tmp_path / "bad.csv", tmp_path / "absent.csv", tmp_path / "=b.npy", *mode, "--jobs", jobs]
    status, out, err = run(*others, "--format", "csv")
    table = pd.read_csv(io.StringIO(out))
    alone = [pd.read_csv(io.StringIO(run(*mode, "--format", "csv", file=name)[1])) for name in ("data.csv", "=b.npy")]
    assert status == 1 and "bad.csv" in err and "absent.csv" in err and list(table) == ["file", *alone[0]]
    assert table.file.unique().tolist() == [str(tmp_path / "data.csv"), str(tmp_path / "=b.npy")]
    np.testing.assert_array_equal(table.location, pd.concat(alone).location)
    found = json.loads(run(*others, "--format", "json")[1], parse_constant=pytest.fail)
    assert len(found["errors"]) == 2 and [change["file"] for change in found["changes"]] == table.file.tolist()
    status, out, _ = run(*others[2:])
    assert status == 0 and "2 files" in out and "=b.npy" in out


@pytest.mark.parametrize(
    ("index", "window"),
    [
        (pd.date_range("2020-01-01 23:55", periods=1000, freq="s", tz="Asia/Tokyo"), "23:58:20 00:09:59"),
        (pd.date_range("2020-01-01 23:57", periods=1000, freq="s"), "00:00:20 0:11:59"),
        (pd.date_range("2020-01-01 23:57", periods=1000, freq="s").strftime("%H:%M:%S"), "00:00:20 00:11:59"),
        (pd.date_range("2020-01-01", periods=1000, freq="10ms"), "2 8.99"),
        (pd.Index(np.arange(1000), name="time (s)"), "0:03:20 0:14:59"),
        (pd.Index(np.arange(-950, 50) / 1e4, name="time (s)"), "-7.5e-2 -.0051"),
        (pd.RangeIndex(-950, 50, name="lag"), "-750 -51"),
    ],
)
def test_windows(run, x, tmp_path, index, window):
    pd.Series(x, index, name="v").to_csv(tmp_path / "a.csv")
    options = ["--method", "yule-walker"]
    status, out, err = run("--window", *window.split(), *options, "--format", "json", file="a.csv")
    assert status == 0, err
    assert json.loads(out)["changes"][0]["pvalue"] == pytest.approx(
        scp.detect(x[200:900], method=options[1]).pvalue, abs=0, rel=1e-6
    )


def test_a_window_on_the_clock_of_an_edf(run, x, tmp_path):
    edfio.Edf([edfio.EdfSignal(x, 1, label="a")], starttime=datetime.time(23, 59)).write(tmp_path / "a.edf")
    assert run("--window", "00:02", "00:12", file="a.edf") == run("--window", "180", "780", file="a.edf")


def test_newest_first_and_skiprows(run, x, tmp_path):
    days = pd.Series(x, pd.date_range("2020", periods=1000), name="v")
    (tmp_path / "a.csv").write_text("2019-01-01,2\n" * 9 + days[::-1].to_csv())
    assert "--skiprows" in run(file="a.csv")[2]
    _, out, err = run("--skiprows", 9, file="a.csv")
    assert str(scp.detect(days).time.date()) in out and "reversed" in err


def test_a_window_takes_the_night_that_the_file_holds(run, x, tmp_path):
    pd.Series(x, pd.date_range("2020-01-01 00:30", periods=1000, freq="2min")).to_csv(tmp_path / "a.csv")
    whole = run("--window", "2020-01-01 23:30", "2020-01-02 01:15", file="a.csv")
    assert whole[0] == 0 and run("--window", "23:30", "01:15", file="a.csv") == whole


def test_band_gradual_and_min_db(run, x, tmp_path):
    def changes(line):
        status, out, err = run("--channel", "T3", "--format", "json", *line.split())
        assert status == 0, err
        return json.loads(out)["changes"]

    for line in ("--band 10 30", "--band 10 30 --each"):
        assert changes(line)[0]["location"] == scp.detect(x, fs=100, band=(10, 30)).location
    assert changes("--band 10 30 --all")[0]["location"] == scp.segment(x, fs=100, band=(10, 30))[0].location
    assert changes("--gradual")[0]["end_high"] == scp.detect(x, gradual=True).end_interval().high
    assert len(changes("--all --min-db 1")) == 1 and changes("--all --min-db 40") == []
    assert run("--all", "--spectrogram", "--plot", tmp_path / "figure.svg")[0] == 0
    assert "frequency (Hz)" in (tmp_path / "figure.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("--band 10 60", 1, "past the Nyquist frequency, 50 Hz"),
        ("--all --min-db -1", 1, "--min-db must be"),
        ("--min-db 3", 2, "--min-db needs --all"),
        ("--gradual --all", 2, "--gradual is not allowed with --all"),
        ("--spectrogram", 2, "--spectrogram needs --plot"),
    ],
)
def test_questions_that_cannot_be_asked(run, line, status, message):
    found, out, err = run(*line.split())
    assert (found, out) == (status, "") and message in err


def test_short_forms_of_released_flags_still_work(run):
    assert run("--min", 400, "--format", "csv")[1] == run("--min-size", 400, "--format", "csv")[1] != ""
    assert run("--s", "first")[1:] == run("--sheet", "first")[1:]


def test_a_scheduler_that_cannot_be_used(run, tmp_path):
    assert run("--scheduler", "tcp://127.0.0.1:1")[0] == 2  # one file
    status, out, err = run(tmp_path / "data.csv", "--scheduler", "nonsense://127.0.0.1")
    assert status == 1 and not out and "No Dask scheduler answers" in err and err.count("\n") == 1


@pytest.mark.parametrize("mode", [[], ["--all"], ["--each"]])
def test_json_carries_the_effects(run, x, mode):
    found = json.loads(run("--channel", "T3", "--channel", "flat", "--level", 0.9, "--format", "json", *mode)[1])
    first = found["changes"][0]["effects"][0]
    expected = scp.detect(x).effects(level=0.9).iloc[0]
    assert (first["channel"], first["band"], first["f_high"]) == ("T3", "all", 50)
    assert first["db_low"] == pytest.approx(expected.db_low, abs=0.1)
    assert all(change["effects"] == [] for change in found["changes"][1:])


def test_a_known_date_and_a_season(run, x):
    for season in ("10", "100ms"):
        (found,) = json.loads(run("--channel", "T3", "--at", 5, "--season", season, "--format", "json")[1])["changes"]
        assert found["location"] == 500 and found["pvalue"] == pytest.approx(
            scp.detect(x, at=500, season=10).pvalue, rel=1e-6, abs=0
        )
    for flags, words in [
        ("--at 50", "--at 50 lies outside"),
        ("--season 400", "leave --season out"),
        ("--at 5 --all", "not allowed"),
    ]:
        status, _, err = run(*flags.split())
        assert status and words in err


@pytest.mark.parametrize("flags", ["", "--each", "--all --format csv", "--channel absent", "--format json"])
def test_names_cannot_steer_the_terminal(run, x, tmp_path, flags):
    pd.DataFrame({"a\x1b[2Jb": x, "c\x9b\u202e": x[::-1], "d\x1b": 0}).to_csv(tmp_path / "\x1b[1m.csv", index=False)
    for more in ([], [tmp_path / "\x1b]0;absent", "--jobs", 1]):
        _, out, err = run(*more, *flags.split(), file="\x1b[1m.csv")
        assert "1b" in out + err and not set("\x1b\x9b\u202e") & set(out + err)


def test_messages_leave_names_as_they_are(run, x, tmp_path):
    assert "raw  fs=250.csv" in run(file="raw  fs=250.csv")[2]
    pd.DataFrame({"v": np.where(np.arange(1000) == 9, np.nan, x), "order=3": 0}).to_csv(tmp_path / "at=1.csv")
    err = run("--channel", "use detect_each", file="at=1.csv")[2]
    assert all(name in err for name in ("at=1.csv", "'use detect_each'", "'order=3'"))
    assert "Pass --missing skip" in run(file="at=1.csv")[2]
    assert "Channel order=3 is flat" in run("--missing", "skip", "--format", "csv", file="at=1.csv")[2]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("flag", ["--demo", "--watch"])
def test_a_full_disk_gets_one_line(flag):
    rows = "\n".join(map(str, np.random.default_rng(0).normal(size=1200) * np.repeat([1, 9], [1000, 200])))
    command = [sys.executable, "-c", "import sys, spectralcp.cli; sys.exit(spectralcp.cli.main())", flag]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, input=rows, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "No space left" in done.stderr.splitlines()[-1] and "Traceback" not in done.stderr


def test_an_interrupted_study_leaves_the_old_table(tmp_path, monkeypatch):
    from spectralcp.studies import __main__ as command

    def interrupted(*args, **kwargs):
        raise KeyboardInterrupt

    (table := tmp_path / "paper.csv").write_text("the old table")
    monkeypatch.setattr(command, "run", interrupted)
    monkeypatch.setattr(sys, "argv", ["studies", "paper", str(table)])
    with pytest.raises(KeyboardInterrupt):
        command.main()
    assert table.read_text() == "the old table"


def test_a_study_replaces_its_file_or_prints_its_table(tmp_path):
    (table := tmp_path / "paper.csv").write_text("the old table")
    code = "import pandas, spectralcp.studies.__main__ as m; m.run = lambda *a, **k: pandas.DataFrame({'runs': [7]})"
    command = [sys.executable, "-c", f"{code}; m.main()", "paper"]
    subprocess.run([*command, table], check=True)
    assert table.read_text() == subprocess.check_output([*command, "-"], text=True, cwd=tmp_path) == ",runs\n0,7\n"
