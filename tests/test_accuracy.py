"""Quick versions of the studies. A target is missed if it lies more than 2.5 standard errors away."""

import numpy as np
import pandas as pd
import pytest

import spectralcp as scp
from spectralcp.everyday import steady_cases
from spectralcp.studies import accuracy_cases
from spectralcp.trials import run


def study(group, share):
    return run([case for case in accuracy_cases() if case.group == group], share).loc[group]


def at_least(table, name, target, runs=None):
    spread = np.sqrt(target * (1 - target) / (runs or table.runs))
    assert np.all(table[name] >= target - 2.5 * spread), table[name]


def test_the_papers_main_cells():
    table = study("main", 0.4)
    assert table.error.mean() <= 0.75 * 5.38 and table.length.mean() <= 22
    settings = table.groupby(table.index.str.split(" at ").str[0]).mean()
    for name, target in [("cover90", 0.88), ("cover95", 0.93), ("cover99", 0.975)]:
        at_least(settings, name, target, runs=160)


def test_a_fresh_start_is_not_placed_a_sample_late():
    cases = [case for case in accuracy_cases() if case.name.startswith("III")]
    assert run(cases, 0.5).cover95.mean() >= 0.95


def test_other_processes():
    table = study("one change", 0.1)
    at_least(table, "cover95", 0.92)
    assert table.rejected["AR(1) 0.2 to 0.6, T = 600"] >= 0.8


def quiet_targets(table):
    everyday = table.index.isin([case.name for case in steady_cases("", 0, "")])
    return np.select([table.index == "clustered volatility", everyday], [0.85, 0.9], 0.95)


def test_no_change():
    table = study("no change", 0.15)
    at_least(table.assign(quiet=1 - table.rejected), "quiet", quiet_targets(table))
    assert table.rejected.mean() < 0.05


def test_segment_finds_nothing_without_a_change():
    table = study("segment, no change", 0.1)
    at_least(table, "right", quiet_targets(table))
    assert table.right.mean() >= 0.9


def test_plain_changes():
    table = study("plain", 0.1)
    at_least(table, "rejected", 0.85)
    at_least(table, "cover95", 0.9)
    assert (table.median_error[table.index.str.contains("period 200")] < 150).all()
    assert (table.median_error[table.index.str.contains("step")] <= 3).all()


def test_any_sampling_rate():
    table = study("rates", 0.14)
    assert (table.median_error / [128, 512, 2048, 4096]).mean() <= 0.3 and (table.rejected == 1).all()
    at_least(table, "cover95", 0.9)


def test_several_changes():
    table = study("segment", 0.08)
    at_least(table, "right", 0.93)
    at_least(table, "cover95", 0.92)


def test_channels():
    table = study("channels", 0.08)
    null = table.index.str.contains("no change")
    at_least(table[~null], "cover95", 0.92)
    assert table.error["3, coherence only"] < 12


def test_channels_without_a_change():
    cases = [case for case in accuracy_cases() if case.group == "channels" and "no change" in case.name]
    assert run(cases).rejected.mean() < 0.1


def test_real_recordings(recording):
    recording("ombao"), recording("seismic"), recording("labelled")
    table = study("real", 0.2)
    assert table.within10["P arrivals"] >= 0.88
    at_least(table, "cover95", 0.92)
    assert table.length["EEG before the seizure"] <= 850


def test_labelled_series(recording):
    recording("labelled")
    short = [case for case in accuracy_cases() if case.group == "tssb" and len(case.draw(0)[0]) < 2000]
    assert run(short).covering.mean() >= 0.68


def test_the_great_moderation():
    low, high = scp.detect(scp.datasets.gdp_growth()).time_interval()
    assert low <= pd.Period("1984Q1") <= high and high.year - low.year < 5


def test_the_authors_worked_example(recording):
    x = np.loadtxt(recording("../reference/authors_example.csv"))
    change = scp.detect(x, method="yule-walker", center=False)
    assert (change.initial_location, change.location, change.confidence_interval()) == (724, 712, (670, 753))
    assert change.profile[20:23] == pytest.approx([793.0233, 794.8503, 793.5218], abs=1e-4)
