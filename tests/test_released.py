"""The interface of every release keeps working. A later release may add to it, but may take nothing away."""

import dataclasses
import inspect
import io
import json
import pkgutil
import re
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import spectralcp as scp
from spectralcp.cli import main
from spectralcp.earlier import RENAMED

MODULES = {
    path: names.split()
    for line in Path(__file__).with_name("released_modules.txt").read_text("utf-8").splitlines()[1:]
    for path, names in [line.split(":")]
}
# Gone, though another module has something else of that name:
NAMESAKES = {"significance": {"scores"}, "default.recurrence": {"echo"}}
WHERE = ["location", "low", "high", "time", "time_low", "time_high", "pvalue"]
SIGNED = ["power_change_db", "mean_change"]
ENDS = ["end", "end_low", "end_high", "end_time", "end_time_low", "end_time_high"]
COLUMNS = {
    "detect": ["change", *WHERE, "size", *SIGNED, "channel"],
    "segment": ["change", *WHERE, "size", "rank", *SIGNED, "channel"],
    "detect_each": ["channel", *WHERE, "pvalue_adjusted", "error", "notes", "size", *SIGNED],
}
FLAGS = """
    --help --version --demo --channel --window --fs --missing --time --dayfirst --no-dayfirst --decimal --encoding
    --sheet --all --each --method --order --max-order --min-size --level --format --plot
    --skiprows --watch --false-alarm-every --band --gradual --min-db --spectrogram --jobs --scheduler
"""


def released():
    """Each line of released.txt as (module, name, parameters). Only what can be called has parameters."""
    for line in Path(__file__).with_name("released.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            module = line.strip("[]")
        elif found := re.fullmatch(r"([\w.]+)(?:\((.*)\))?", line):
            yield pytest.param(module, *found.groups(), id=f"{module}:{found[1]}")
        else:
            assert not line or line.startswith("#"), line


def series(seed):
    """600 samples with a change at 350, from the generator whose stream NumPy never changes."""
    noise = np.random.RandomState(seed).standard_normal(600)
    return np.r_[lfilter([1], [1, -0.6], noise[:350]), lfilter([1], [1, -0.2, 0.3], noise[350:])]


def among(columns, present):
    """The columns of `present` that were released, in their present order."""
    return [name for name in present if name in columns]


@pytest.fixture
def frame():
    return pd.DataFrame({"a": series(0), "b": series(1)})


@pytest.fixture
def command(frame, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    frame.set_axis(np.arange(600) / 100).to_csv("data.csv", index_label="time")

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        assert status == 0, err
        return out

    return run


@pytest.fixture(scope="module")
def exported():
    """Every name that some module of the package exports today."""
    paths = [each.name for each in pkgutil.walk_packages(scp.__path__, "spectralcp.") if not each.ispkg]
    return {name for path in paths for name in getattr(import_module(path), "__all__", ())}


@pytest.mark.parametrize("path", MODULES)
def test_module_imports_with_every_name_that_is_left(path, exported):
    module = import_module(f"spectralcp.{path}")
    assert module is reduce(getattr, path.split("."), scp)
    lost = {name for name in MODULES[path] if not hasattr(module, name)}
    assert {name for name in lost if RENAMED.get(name, name) in exported} <= NAMESAKES.get(path, set())


@pytest.mark.parametrize(("module", "name", "parameters"), list(released()))
def test_name_and_parameters(module, name, parameters):
    home = import_module(module)
    *owners, last = name.split(".")
    assert name.split(".")[0] in home.__all__
    owner = reduce(getattr, owners, home)
    if parameters is None:
        fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
        assert hasattr(owner, last) or last in [field.name for field in fields]
        return

    then = inspect.signature(eval(f"lambda {parameters}: None")).parameters
    now = {key: value for key, value in inspect.signature(getattr(owner, last)).parameters.items() if key != "self"}
    positional = [key for key, old in then.items() if old.kind is old.POSITIONAL_OR_KEYWORD]
    assert list(now)[: len(positional)] == positional
    for key, old in then.items():
        assert now[key].kind is old.kind, key
        if old.default is ...:
            assert now[key].default is not old.empty, key
        elif old.default is not old.empty:
            assert now[key].default == old.default, key
    for key, new in now.items():
        assert key in then or new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD), key


def test_intervals_are_named_pairs():
    change = scp.detect(series(0))
    for pair in (change.confidence_interval(), change.time_interval(), change.band):
        assert tuple(pair) == (pair.low, pair.high)


def test_widget_attributes():
    explorer, playground = scp.explore(series(0), max_lag=2), scp.explore_scenario()
    assert isinstance(explorer, import_module("spectralcp.widget").Explorer)
    assert isinstance(explorer.result, scp.Change) and explorer.code.startswith("scp.detect(")
    for name in ("order", "method", "level", "channel", "window", "status"):
        assert hasattr(getattr(explorer, name), "value")
    for name in ("max_order", "missing", "band", "gradual", "max_lag"):
        assert hasattr(getattr(explorer, name), "value")
    assert {"likelihood", "yule-walker"} <= set(playground.results)
    for name in ("scenario", "phi", "louder", "length", "share", "seed", "status"):
        assert hasattr(getattr(playground, name), "value")


@pytest.mark.parametrize("call", COLUMNS)
def test_table_columns(frame, call):
    table, (index, *columns) = getattr(scp, call)(frame).to_frame(), COLUMNS[call]
    assert table.index.name == index and among(columns, table) == columns


def test_columns_of_channels_and_pixels(frame):
    channels = scp.detect(frame).channels
    columns = ["power_before", "power_after", "size", "pvalue", "coherence_pvalue", "carries", *SIGNED]
    assert channels.index.name == "channel" and among(columns, channels) == columns
    pixels, columns = scp.detect_each(frame.to_numpy().reshape(-1, 1, 2)).to_frame(), COLUMNS["detect_each"][1:]
    assert pixels.index.names == ["row", "column"] and among(columns, pixels) == columns


@pytest.mark.parametrize("call", ["detect", "detect_each"])
def test_columns_of_a_gradual_change(frame, call):
    assert among(ENDS, getattr(scp, call)(frame, gradual=True).to_frame()) == ENDS


def test_columns_of_regimes(frame):
    ends, measures = ["start", "stop", "time_start", "time_stop"], ["mean", "power", "peak_frequency"]
    for x, suffixes in [(frame.a, [""]), (frame, ["_a", "_b"])]:
        regimes, columns = scp.segment(x).regimes(), ends + [name + suffix for suffix in suffixes for name in measures]
        assert regimes.index.name == "regime" and among(columns, regimes) == columns


def test_command_flags(command):
    assert set(FLAGS.split()) <= set(re.findall(r"--[\w-]+", command("--help")))
    command("--demo --format table --method likelihood --missing raise --plot figure.png")
    command("data.csv --channel a --channel b --window 1 5 --time time --missing skip --decimal . --encoding utf-8")
    command("data.csv --channel a --time none --fs 100 --method yule-walker --order 2 --level 0.9 --dayfirst")
    command("data.csv --max-order 4 --min-size 30 --no-dayfirst")
    command("data.csv --skiprows 0 --band 5 40 --gradual --plot figure.png --spectrogram")
    command("data.csv --all --min-db 3")
    command("data.csv --w 1 5 --min 30")  # short forms that later flags would have made ambiguous
    command("data.csv --a")


def test_command_output_of_a_transition_and_of_several_files(command, frame):
    assert among(ENDS, command("data.csv --gradual --format csv").splitlines()[0].split(",")) == ENDS
    frame.to_csv("more.csv", index=False)
    header, columns = command("data.csv more.csv --jobs 1 --format csv").splitlines()[0], ["file", *COLUMNS["detect"]]
    assert among(columns, header.split(",")) == columns
    found = json.loads(command("data.csv more.csv --jobs 1 --format json"))
    assert {"method", "level", "changes", "notes", "errors"} <= set(found) and set(columns) <= set(found["changes"][0])


def test_command_output_of_an_alarm(command, monkeypatch):
    rows = np.random.RandomState(0).standard_normal(1200) * np.repeat([1, 4], [1000, 200])
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(map(str, rows))))
    alarm = json.loads(command("--watch --fs 100 --false-alarm-every 1h --format json"))
    times = {"time_raised", "time", "time_low", "time_high"}
    assert {"raised", "location", "low", "high", "level", "channels"} | times <= set(alarm)


def test_the_command_of_the_studies():
    usage = subprocess.check_output([sys.executable, "-m", "spectralcp.studies", "--help"], text=True)
    assert {"paper", "accuracy", "questions", "--share", "--seed"} <= set(re.findall(r"[\w-]+", usage))


@pytest.mark.parametrize(("call", "flag"), [("detect", ""), ("segment", "--all"), ("detect_each", "--each")])
def test_command_output(command, call, flag):
    header = command(f"data.csv {flag} --format csv").splitlines()[0].split(",")
    assert among(COLUMNS[call], header) == COLUMNS[call]
    found = json.loads(command(f"data.csv {flag} --format json"))
    assert {"method", "level", "changes", "notes"} <= set(found) and set(COLUMNS[call]) <= set(found["changes"][0])


@pytest.mark.parametrize(
    ("seed", "options", "initial", "location", "at_95", "at_80"),
    [
        (0, {}, 352, 352, (321, 363), (338, 357)),
        (1, {}, 349, 349, (317, 380), (336, 364)),
        (2, {}, 396, 396, (374, 411), (387, 404)),
        (3, {"order": 1}, 320, 320, (263, 362), (296, 339)),
        (4, {"order": 3}, 335, 335, (306, 352), (323, 343)),
        (5, {"max_order": 4, "min_size": 50}, 347, 347, (320, 363), (335, 355)),
        (6, {"center": False}, 82, 353, (246, 393), (306, 370)),
    ],
)
def test_algorithm_1_gives_the_same_answers(seed, options, initial, location, at_95, at_80):
    offset = 1 if "center" in options else 0
    change = scp.detect(series(seed) + offset, method="yule-walker", **options)
    assert (change.initial_location, change.location) == (initial, location)
    assert (change.confidence_interval(), change.confidence_interval(0.8)) == (at_95, at_80)
