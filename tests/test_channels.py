"""Several channels: together, one by one, and on a cluster."""

import re
import tracemalloc

import mne
import numpy as np
import pandas as pd
import pytest
from conftest import fewest, most
from dask.distributed import Client, LocalCluster
from joblib import parallel_config

import spectralcp as scp
from spectralcp.cli import main
from spectralcp.simulate import Regime, piecewise_arma

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def channels(count, changing=2):
    regimes = [[Regime(400, [0.6]), Regime(400, [-0.2 if j < changing else 0.6])] for j in range(count)]
    return np.column_stack([piecewise_arma(each, seed=seed) for seed, each in enumerate(regimes)])


@pytest.mark.parametrize("count", [4, 16])
def test_the_carriers_are_named(count):
    change = scp.detect(channels(count))
    assert abs(change.location - 400) < 10 and change.channels.query("carries").index.tolist() == [0, 1]
    assert scp.segment(channels(count)).locations == pytest.approx([400], abs=10)


@pytest.mark.parametrize("count", [4, 16])
def test_rank_deficient_channels_are_handled_and_named(count):
    x = channels(count)
    frame = pd.DataFrame((x - x.mean(axis=1, keepdims=True)).astype(np.float32)).add_prefix("E")
    change = scp.detect(frame.assign(twin=-2 * frame.E0, dead=0.0, absent=np.nan))
    notes = " ".join(change.notes)
    assert abs(change.location - 400) < 10 and len(change.channels) == count + 3
    for note in [f"E{count - 1} is a linear combination", "twin duplicates E0", "dead is flat", "absent is all NaN"]:
        assert note in notes


def test_yule_walker_is_for_one_channel():
    with pytest.raises(ValueError, match="detect_each"):
        scp.detect(channels(2), method="yule-walker")


def test_mne_raw_gives_names_and_rate():
    info = mne.create_info(["C3", "C4", "Pz", "STI"], 200, ["eeg", "eeg", "eeg", "stim"])
    raw = mne.io.RawArray(1e-6 * channels(4).T, info, verbose=False)
    change = scp.detect(raw)
    assert (
        list(change.before) == ["C3", "C4", "Pz"] and change.time == change.location / 200 and "STI" in change.summary()
    )
    assert scp.segment(raw).changes[0].time == pytest.approx(2, abs=0.05)
    assert scp.detect_each(raw, progress=False).to_frame().time["C4"] == pytest.approx(2, abs=0.1)
    explorer = scp.explore(raw)
    assert eval(explorer.code, {"scp": scp, "x": raw}).time == explorer.result.time


def test_a_time_column_is_not_a_signal():
    frame = pd.DataFrame(channels(2), columns=["a", "b"]).assign(time=np.arange(800) / 100)
    change = scp.detect(frame)
    assert list(change.before) == ["a", "b"] and change.time == change.location / 100


@pytest.mark.parametrize("method", ["likelihood", "yule-walker"])
def test_bad_channels_get_a_reason(method, capsys):
    frame = pd.DataFrame(channels(3), columns=["good", "gap", "infinite"]).assign(flat=1, words="no")
    frame.loc[9, ["gap", "infinite"]] = np.nan, np.inf
    each = scp.detect_each(frame, method=method)
    table = each.to_frame()
    assert table.location["good"] == scp.detect(frame.good, method=method).location and table.location.isna().sum() == 4
    for error, cause in zip(table.error[1:], ["NaN", "infinite", "constant", "not numeric"], strict=True):
        assert cause in error
    assert "0/5" in capsys.readouterr().err  # the progress bar
    each.plot().figure.canvas.draw()


def test_pixels_keep_their_places():
    video = np.random.default_rng(0).normal(size=(120, 3, 4))
    video[70:, 1, 2] *= 20
    each = scp.detect_each(video, progress=False)
    assert each.to_frame().location[1, 2] == 70
    assert each.plot(background=video[0]).images[-1].get_array()[1, 2] == 70


def test_processes_and_a_dask_cluster_give_identical_results(tmp_path, monkeypatch, capsys):
    x, files = channels(8), [f"{j}.npy" for j in range(8)]
    for name, column in zip(files, x.T, strict=True):
        np.save(tmp_path / name, column)
    expected = scp.detect_each(x, progress=False).to_frame()
    pd.testing.assert_frame_equal(scp.detect_each(x, n_jobs=2, progress=False).to_frame(), expected, check_exact=True)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client, parallel_config(backend="dask"):
        found = scp.detect_each(x, progress=False).to_frame()
        before = client.run(lambda dask_worker: dask_worker.state.executed_count)
        monkeypatch.chdir(tmp_path)  # the workers started elsewhere
        assert main([*files, "--format", "csv", "--scheduler", cluster.scheduler_address]) == 0
        after = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert all(0 < before[worker] < after[worker] for worker in before) and len(before) == 2
    pd.testing.assert_frame_equal(found, expected, check_exact=True)
    on_the_cluster = capsys.readouterr().out
    assert main([*files, "--format", "csv", "--jobs", "1"]) == 0 and capsys.readouterr().out == on_the_cluster


def test_a_memory_map_is_not_loaded_whole(tmp_path):
    video = np.lib.format.open_memmap(tmp_path / "video.npy", "w+", np.float64, (2000, 50, 60))
    video[:, 3, 3] = np.r_[channels(1)[:, 0], np.zeros(1200)]
    scp.detect_each(video[:, 3:4, 3:4], progress=False)  # imports and compilation come first
    tracemalloc.start()
    table = scp.detect_each(video[:, 1:], progress=False).to_frame()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert table.location.notna().sum() == 1 and peak < video.nbytes / 4


def test_names_stay_text():
    names = ["<script>alert(1)</script>", r"$\broken{$", "=HYPERLINK(1)"]
    frame = pd.DataFrame(channels(3, changing=3), columns=names)
    each = scp.detect_each(frame, progress=False)
    for result in (
        scp.detect(frame),
        scp.detect(frame[names[0]]),
        scp.detect(frame[names[1]]),
        scp.segment(frame),
        each,
    ):
        assert "<script>" not in result._repr_html_()
        result.plot().figure.canvas.draw()
    assert "&lt;script&gt;" in each._repr_html_() and "\n'=HYPERLINK" in each.to_csv()
    assert "<script>" not in scp.explore(frame).status.value


def test_a_signal_may_have_time_in_its_name(x):
    frame = pd.DataFrame({"time": np.arange(1000) / 100, "a": x, "time to peak": x[::-1]})
    assert scp.detect(frame).channels.index.tolist() == ["a", "time to peak"]
    assert scp.detect(frame.drop(columns="time")).channels.index.tolist() == ["a", "time to peak"]


def test_bad_spans_of_a_raw_are_mentioned(x):
    raw = mne.io.RawArray(x[None], mne.create_info(["T3"], 100, "eeg"), verbose=False)
    assert not scp.detect(raw).notes
    assert "annotated as bad" in scp.detect(raw.set_annotations(mne.Annotations(1, 1, "BAD_move"))).summary()


@pytest.mark.parametrize("seed", range(5))
def test_only_a_channel_that_changes_is_said_to_change_most(seed):
    noise = np.random.default_rng(seed).normal(size=(1200, 3))
    steady = scp.detect(pd.DataFrame(noise, columns=["C3", "C4", "Pz"]))
    assert "changes most" not in steady.summary()

    noise[600:, 1] = 0.7 * noise[600:, 0] + 0.51**0.5 * noise[600:, 1]
    coherent = scp.detect(pd.DataFrame(noise, columns=["C3", "C4", "Pz"]))
    assert re.search("described below +C[34], though its own spectrum shows no clear change", coherent.summary())
    assert coherent.plot(kind="spectra").get_ylabel().startswith("C")

    noise[600:, 2] *= 2
    assert "Pz, which changes most" in scp.detect(pd.DataFrame(noise, columns=["C3", "C4", "Pz"])).summary()


@pytest.fixture(scope="module")
def pvalues_of_noise():
    """By the number of channels, 100 p-values where nothing changes."""
    rng = np.random.default_rng(0)
    return {d: np.array([scp.detect(rng.normal(size=(1000, d))).pvalue for _ in range(100)]) for d in (3, 8, 16, 32)}


@pytest.mark.xdist_group("noise")
@pytest.mark.slow
def test_many_channels_of_noise_do_not_add_up_to_a_change(pvalues_of_noise):
    alarms = {d: np.count_nonzero(p < 0.05) for d, p in pvalues_of_noise.items()}
    assert max(alarms.values()) <= most(100, 0.05) and alarms[16] + alarms[32] <= most(200, 0.05), alarms


@pytest.mark.xdist_group("noise")
@pytest.mark.slow
def test_the_pvalue_of_many_channels_of_noise_is_uniform(pvalues_of_noise):
    for d in (3, 16, 32):
        assert fewest(100, 0.5) <= np.count_nonzero(pvalues_of_noise[d] < 0.5) <= most(100, 0.5)
    assert 20 <= np.count_nonzero(pvalues_of_noise[8] < 0.5) <= most(100, 0.5)  # the largest joint model is cautious


def test_one_change_in_one_of_many_channels_is_found_once():
    x = np.random.default_rng(0).normal(size=(3000, 12))
    x[1500:, 0] *= 3
    assert scp.segment(x).locations == [pytest.approx(1500, abs=10)]
