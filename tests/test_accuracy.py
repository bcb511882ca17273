"""Quick versions of the studies: the first runs of each case.

A rate must keep its promise, by an exact binomial test of all the runs together and of each case. And no measure may
be worse than on the accuracy page. Each check allows only what chance explains at its number of runs.
The fixed bounds stay where they are when the stored study is renewed.
"""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy.stats import binom, norm

import spectralcp as scp
from spectralcp.studies.cases import accuracy_cases, question_cases
from spectralcp.studies.everyday import steady_cases
from spectralcp.studies.trials import run

pytestmark = pytest.mark.slow

CHANCE = 0.005  # that a sound method fails one check
RESULTS = ROOT / "nbs/walkthroughs/results"
STORED = pd.concat([pd.read_csv(RESULTS / name, index_col=[0, 1]) for name in ("accuracy.csv", "questions.csv")])
HIGHER_IS_BETTER = {"cover90", "cover95", "cover99", "right", "rejected", "within10", "end_cover95"}


def study(group, share, named=""):
    cases = [*accuracy_cases(), *question_cases()]
    return run([case for case in cases if case.group == group and named in case.name], share)


def at_least(table, name, target, runs=None):
    """A fixed target, which is missed if it lies more than 2.5 standard errors away."""
    spread = np.sqrt(target * (1 - target) / (runs or table.runs))
    assert np.all(table[name] >= target - 2.5 * spread), table[name]


def promised(rates, runs, promise):
    """The `rates` are at least the `promise`: all together, and one by one."""
    hits = np.round(rates * runs)
    assert binom.cdf(hits.sum(), runs.sum(), promise) > CHANCE, hits.sum() / runs.sum()
    assert (binom.cdf(hits, runs, promise) > CHANCE / len(rates)).all(), rates


def as_stored(table, *names):
    """Each measure is as good as in the full study. A case's error or length counts relative to the stored one."""
    stored = STORED.loc[table.index]
    for name in names:
        sign, unit = (-1, 1) if name in HIGHER_IS_BETTER else (1, 1 + stored[name])
        worse = sign * (table[name] - stored[name]) / unit
        spread = np.fmax(stored[f"{name}_se"] * np.sqrt(stored.runs / table.runs), table[f"{name}_se"])
        error = np.hypot(spread, stored[f"{name}_se"]) / unit
        assert worse.sum() <= norm.isf(CHANCE) * np.sqrt(np.sum(error**2)), (name, worse)


def test_the_papers_main_cells():
    table = study("main", 0.4)
    assert table.error.mean() <= 0.75 * 5.38 and table.length.mean() <= 22
    settings = table.groupby(table.loc["main"].index.str.split(" at ").str[0]).mean()
    for name, target in [("cover90", 0.88), ("cover95", 0.93), ("cover99", 0.975)]:
        at_least(settings, name, target, runs=160)
    for level in (90, 95, 99):
        promised(table[f"cover{level}"], table.runs, level / 100)
    as_stored(table, "error", "length", "cover95")

    with pytest.raises(AssertionError):  # these runs would show a coverage of 0.93,
        promised(table.cover95 - table.cover95.mean() + 0.93, table.runs, 0.95)
    with pytest.raises(AssertionError):  # and intervals that are 15% longer
        as_stored(table.assign(length=1.15 * table.length), "length")


def test_equal_noise_variances():
    table = study("main, equal noise", 0.15)
    promised(table.cover95, table.runs, 0.95)
    as_stored(table, "error", "length")


def test_a_fresh_start_is_not_placed_a_sample_late():
    assert study("main", 0.5, "III").cover95.mean() >= 0.95


def one_change(group, share):
    table = study(group, share)
    promised(table.cover95, table.runs, 0.95)
    as_stored(table, "error", "length", "cover95", "rejected")
    return table.droplevel("group")


def test_other_processes():
    table = one_change("one change", 0.1)
    at_least(table, "cover95", 0.92)
    assert table.rejected["AR(1) 0.2 to 0.6, T = 600"] >= 0.8


def test_plain_changes():
    table = one_change("plain", 0.1)
    at_least(table, "rejected", 0.85)
    at_least(table, "cover95", 0.9)
    steps = table.median_error.filter(like="step")
    assert table.median_error.filter(like="period 200").max() < 100 and (steps <= 3).all() and steps.mean() <= 1


def test_any_sampling_rate():
    table = one_change("rates", 0.14)
    assert (table.median_error / [128, 512, 2048, 4096]).mean() <= 0.3 and (table.rejected == 1).all()
    at_least(table, "cover95", 0.9)


def quiet_targets(table):
    names = table.index.get_level_values("case")
    everyday = names.isin([case.name for case in steady_cases("", 0, "")])
    return np.select([names == "clustered volatility", everyday], [0.85, 0.9], 0.95)


def test_no_change():
    table = study("no change", 0.15)
    at_least(table.assign(quiet=1 - table.rejected), "quiet", quiet_targets(table))
    assert table.rejected.mean() <= 0.07  # uniform p-values scatter about 0.05
    promised(1 - table.rejected, table.runs, 0.95)


@pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="segment cuts long heavy tails and a seasonal echo too often"
)
def test_segment_finds_nothing_without_a_change():
    table = study("segment, no change", 0.1)
    at_least(table, "right", quiet_targets(table))
    assert table.right.mean() >= 0.9
    promised(table.right, table.runs, 0.95)


def test_segment_is_as_quiet_as_the_accuracy_page_says():
    table = study("segment, no change", 0.1)
    as_stored(table, "right")
    assert table.right.mean() >= 0.9
    weak = ["monthly, seasonal", "AR(2), t(4), T = 20,000"]  # as the accuracy page says
    rest = table.drop(weak, level="case")
    at_least(rest, "right", quiet_targets(rest))
    promised(rest.right, rest.runs, 0.95)


def test_several_changes():
    table = study("segment", 0.08)
    at_least(table, "right", 0.93)
    at_least(table, "cover95", 0.92)
    promised(table.right, table.runs, 0.95)
    as_stored(table, "error", "length", "cover95")


def test_random_layouts():
    table = study("layouts", 0.05)
    assert table.f1.mean() >= 0.95 and table.f1.min() >= 0.75 and table["empty"].mean() < 0.04
    assert table.cover95.mean() >= 0.95


def test_channels():
    table = study("channels", 0.08).dropna(subset="cover95")
    at_least(table, "cover95", 0.92)
    assert table.error["channels", "3, coherence only"] < 12
    promised(table.cover95, table.runs, 0.95)
    as_stored(table, "error", "length", "rejected")


def test_channels_without_a_change():
    table = study("channels", 1, "no change")
    assert table.rejected.mean() < 0.1
    promised(1 - table.rejected, table.runs, 0.95)


def test_real_recordings(recording):
    recording("ombao"), recording("seismic"), recording("labelled")
    table = study("real", 0.2)
    assert table.within10["real", "P arrivals"] >= 0.88
    at_least(table, "cover95", 0.92)
    assert table.length["real", "EEG before the seizure"] <= 850
    promised(table.cover95, table.runs, 0.95)
    as_stored(table, "length", "cover95", "within10", "rejected")


def test_labelled_series(recording):
    """These series are fixed, so there is no chance to allow for: only the stored table's rounding."""
    recording("labelled")
    table = run([case for case in accuracy_cases() if case.group == "tssb" and len(case.draw(0)[0]) < 2000])
    assert table.covering.mean() >= max(STORED.covering[table.index].mean() - 0.001, 0.68)
    first = [next(case for case in accuracy_cases() if case.group == name) for name in ("mocap", "myo", "speech")]
    table = run(first)
    assert (table.covering >= STORED.covering[table.index] - 0.001).all() and table.covering.mean() >= 0.5


def test_the_great_moderation():
    low, high = scp.detect(scp.datasets.gdp_growth()).time_interval()
    assert low <= pd.Period("1984Q1") <= high and high.year - low.year < 5


def test_the_authors_worked_example(recording):
    x = np.loadtxt(recording("../reference/authors_example.csv"))
    change = scp.detect(x, method="yule-walker", center=False)
    assert (change.initial_location, change.location, change.confidence_interval()) == (724, 712, (670, 753))
    assert change.profile[20:23] == pytest.approx([793.0233, 794.8503, 793.5218], abs=1e-4)


def test_changes_in_a_band():
    table = study("band", 0.06)
    promised(table.cover95, table.runs, 0.92)
    as_stored(table, "error", "length", "rejected")


def test_changes_outside_a_band():
    table = study("band, no change", 0.06)
    promised(1 - table.rejected, table.runs, 0.95)
    table = study("band, no change, segment", 0.1)
    promised(table.right, table.runs, 0.95)


def test_transitions():
    ramps, steps = study("gradual", 0.03), study("gradual, abrupt", 0.03)
    both = pd.concat([ramps, steps])
    promised(pd.concat([both.cover95, both.end_cover95]), pd.concat([both.runs] * 2), 0.9)
    as_stored(ramps, "error", "length", "end_length")
    assert ramps.noted.mean() > 0.85


def test_the_start_of_a_fourfold_ramp():
    assert study("gradual", 0.2, "noise grows fourfold").error.item() <= 40


def test_few_abrupt_changes_look_gradual():
    cases = [case for case in question_cases() if case.group == "note" and not case.slack]
    table = run([case for case in cases if len(case.draw(0)[0]) <= 3000], 0.08)
    promised(1 - table.noted, table.runs, 0.95)


def test_only_large_changes():
    table = study("min_db", 0.06)
    promised(table.right, table.runs, 0.95)


def test_large_recordings():
    table = study("segment, channels", 0.07)
    at_least(table, "right", 0.8)
    at_least(table[table.true > 0], "cover95", 0.9)


def test_a_step_on_a_trend_has_a_short_interval():
    table = study("plain", 0.1, "step on a trend")
    assert table.length.item() < 35 and table.median_error.item() <= 2
