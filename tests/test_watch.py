"""`spectralcp --watch`."""

import io
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spectralcp as scp
from spectralcp.cli import main

X = (np.random.default_rng(0).normal(size=(2600, 2)) * np.where(np.arange(2600) < 2000, 1, [[1], [4]]).T).round(4)
FRAME = pd.DataFrame(X, pd.date_range("2024-03-01", periods=len(X), freq="s", name="time"), ["left", "right"])


@pytest.fixture
def watch(monkeypatch, capsys):
    def watch(text, *flags):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        status, (out, err) = main(["--watch", *flags]), capsys.readouterr()
        return status, out, err

    return watch


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (FRAME.to_csv(index=False, header=False), []),
        (FRAME.to_csv(index=False, header=False, sep=" ").strip(), []),
        ("\ufeff# a comment\n\n" + FRAME.to_csv(sep="\t", lineterminator="\r\n"), []),
        (FRAME.to_csv(header=False, lineterminator="\r"), []),
        (FRAME.reset_index(drop=True).to_csv(quoting=1), []),
        ("made by a logger\n" + FRAME.to_csv(sep=";", decimal=","), ["--decimal", ",", "--skiprows", "1"]),
        (FRAME.assign(count=range(len(X))).to_csv(), ["--channel", "left", "--channel", "right"]),
        ("31\n" + FRAME.to_csv(header=False, index=False), []),
        (FRAME.to_csv(sep=";", decimal=",", lineterminator=";\n").replace("\n", "\ns;V;V;\n", 1), []),
        (pd.DataFrame(X).to_csv(), []),
        ("Report,,\n,,\n,Values,\n" + FRAME.to_csv().replace("\n", "\n,-,-\n", 1), []),
        (FRAME.rename(columns={"right": ""}).to_csv(), []),
    ],
    ids=range(12),
)
def test_rows_give_the_alarms_of_the_monitor(watch, text, flags):
    status, out, err = watch(text, "--format", "json", "--level", "0.9", *flags)
    (found,), (alarm,) = map(json.loads, out.splitlines()), scp.Monitor().update(X)
    expected = [alarm.raised, alarm.location, *alarm.confidence_interval(0.9)]
    assert (status, err) == (0, "") and [found[key] for key in ("raised", "location", "low", "high")] == expected


def test_text_has_the_times_and_names_of_the_rows(watch):
    (alarm,) = scp.Monitor().update(X)
    _, out, err = watch(FRAME.assign(site="north").rename(columns={"right": "r\x1b[2J"}).to_csv())
    assert out.startswith(f"Alarm at {FRAME.index[alarm.raised]}: ") and f"at {FRAME.index[alarm.location]} (" in out
    assert "r\\x1b[2J" in out and "not watched: 'site'" in err


def test_what_is_doubtful_about_the_columns_is_said(watch):
    assert "not watched: 'time_ms'" in watch(FRAME.rename(columns={"left": "time_ms"}).to_csv())[2]
    assert "--decimal ," in watch("0,125\n-1,5\n")[2]
    faulty = FRAME.astype(object)
    faulty.iloc[0, 1] = "ERR"
    assert "right" in watch(faulty.to_csv(), "--missing", "skip")[1]


def test_rate_band_and_duration(watch):
    (alarm,) = scp.Monitor(360_000, 100, (10, 30)).update(X[:, 1])
    flags = "--fs", "100", "--band", "10", "30", "--false-alarm-every", "1h"
    assert watch("\n".join(map(str, X[:, 1])), *flags)[1] == f"{alarm}\n"


def test_a_bad_line_ends_the_run_after_the_alarms_before_it(watch):
    text = FRAME.to_csv(index=False) + "NA,\n1,oops\n1\n2,3\n"
    status, out, err = watch(text)
    assert status == 1 and out.count("Alarm") == 1 and "Line 2603 cannot be read: 'oops' is not a number" in err
    status, out, err = watch(text, "--missing", "skip")
    assert status == 0 and out.count("Alarm") == 1 and err.count("taken for a gap") == 2


@pytest.mark.parametrize(
    ("text", "flags", "status", "message"),
    [
        ("1\n2\n3\n", [], 0, "after 3 rows, while the monitor was still warming up"),
        ("", [], 1, "is empty"),
        ("a\nb\nc\n", [], 1, "No column holds numbers"),
        ("a,b\n1,2\n", ["--channel", "c"], 1, "no column 'c'"),
        ("1\n2\n", ["--encoding", "hex"], 1, "not a text encoding"),
        ("1\0\n\0", [], 1, "--encoding utf-16"),
        ('1\n2\n3\n4\n"' + "a" * 140_000, [], 1, "Line 5 cannot be read"),
        ("1\ninf\n", [], 1, "infinite"),
        ("1\n2\n", ["--false-alarm-every", "often"], 1, "such as 8h"),
        ("1\n2\n", ["--false-alarm-every", "8h"], 1, "with --fs"),
        ("1\n2\n", ["--false-alarm-every", "0.01"], 1, "--false-alarm-every must"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_problems_are_one_line(watch, text, flags, status, message):
    found = watch(text, *flags)
    assert found[:2] == (status, "") and message in found[2] and found[2].count("\n") == 1


@pytest.mark.parametrize(
    "flags",
    ["--watch a.csv", "--watch --all", "--watch --order 3", "--watch --format csv", "a.csv --false-alarm-every 5"],
)
def test_flags_that_do_not_go_together(flags, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(flags.split())
    assert "--watch" in capsys.readouterr().err


def test_window_keeps_its_short_form(capsys):
    assert main(["--demo", "--w", "1970", "2000"]) == 0 and "Change" in capsys.readouterr().out


def test_an_alarm_is_printed_while_the_pipe_is_open():
    (alarm,) = scp.Monitor().update(X)
    command = [Path(sys.executable).with_name("spectralcp"), "--watch", "--format", "json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.stdin.write(FRAME[: alarm.raised + 1].to_csv())
            process.stdin.flush()
            with ThreadPoolExecutor(1) as pool:
                line = pool.submit(process.stdout.readline)
                done = wait([line], timeout=300).done
                process.stdin.close()
        finally:
            process.kill()
    assert done and json.loads(line.result())["raised"] == alarm.raised


def test_only_large_alarms(watch):
    text = FRAME.to_csv()
    found = json.loads(watch(text, "--min-db", "3", "--format", "json")[1])
    (alarm,) = scp.Monitor(min_db=3).update(X)
    assert (found["raised"], found["size"], tuple(found["band"])) == (alarm.raised, alarm.size, alarm.band)
    assert watch(text, "--min-db", "20") == (0, "", "")


@pytest.mark.parametrize("garbage", ["\0\0\0\0", "\0" * 3_000_000, "\x1b[2J\ufffd"], ids=["NUL", "endless", "escape"])
def test_a_garbled_row_is_a_gap(watch, garbage):
    rows = [f"{v:.3f}" for v in np.random.default_rng(0).normal(size=3000) * np.repeat([1, 1, 6], 1000)]
    text = "\n".join(["v", *rows[:1200], garbage, *rows[1201:], ""])
    status, out, err = watch(text, "--missing", "skip", "--format", "json")
    assert status == 0 and abs(json.loads(out)["location"] - 2000) < 5
    assert "Line 1202 is taken for a gap" in err and "\x1b" not in err and watch(text)[0] == 1
