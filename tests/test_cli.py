import io
import json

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
