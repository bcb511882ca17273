"""The interface of release 0.1.0 keeps working. A later release may add to it, but may take nothing away."""

import dataclasses
import inspect
import json
import re
from functools import reduce
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import spectralcp as scp
from spectralcp.cli import main

MODULES = """
    ar argmax artefacts change cli compiled contrast datasets dates detection each files inputs interval joint
    likelihood moments oversampling playground plots posterior recording refine report samples scan search segmentation
    significance simulate studies sweep tables trials video widget
"""
WHERE = ["location", "low", "high", "time", "time_low", "time_high", "pvalue"]
COLUMNS = {
    "detect": ["change", *WHERE, "size"],
    "segment": ["change", *WHERE, "size", "rank"],
    "detect_each": ["channel", *WHERE, "pvalue_adjusted", "error"],
}
FLAGS = """
    --help --version --demo --channel --window --fs --missing --time --dayfirst --no-dayfirst --decimal --encoding
    --sheet --all --each --method --order --max-order --min-size --level --format --plot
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


@pytest.mark.parametrize("name", MODULES.split())
def test_module_imports(name):
    assert import_module(f"spectralcp.{name}") is getattr(scp, name)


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
    assert {"likelihood", "yule-walker"} <= set(playground.results)
    for name in ("scenario", "phi", "louder", "length", "share", "seed", "status"):
        assert hasattr(getattr(playground, name), "value")


@pytest.mark.parametrize("call", COLUMNS)
def test_table_columns(frame, call):
    table, (index, *columns) = getattr(scp, call)(frame).to_frame(), COLUMNS[call]
    assert table.index.name == index and among(columns, table) == columns


def test_columns_of_channels_and_pixels(frame):
    channels = scp.detect(frame).channels
    columns = ["power_before", "power_after", "size", "pvalue", "coherence_pvalue", "carries"]
    assert channels.index.name == "channel" and among(columns, channels) == columns
    pixels, columns = scp.detect_each(frame.to_numpy().reshape(-1, 1, 2)).to_frame(), COLUMNS["detect_each"][1:]
    assert pixels.index.names == ["row", "column"] and among(columns, pixels) == columns


def test_command_flags(command):
    assert set(FLAGS.split()) <= set(re.findall(r"--[\w-]+", command("--help")))
    command("--demo --format table --method likelihood --missing raise --plot figure.png")
    command("data.csv --channel a --channel b --window 1 5 --time time --missing skip --decimal . --encoding utf-8")
    command("data.csv --channel a --time none --fs 100 --method yule-walker --order 2 --level 0.9 --dayfirst")
    command("data.csv --max-order 4 --min-size 30 --no-dayfirst")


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
