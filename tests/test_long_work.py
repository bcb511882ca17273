"""Large recordings and long calls: memory, threads, the bar, the first compilation and Ctrl-C. No stopwatch."""

import os
import signal
import subprocess
import sys
import threading
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pytest
from conftest import fewest
from scipy.signal import butter, lfilter, sosfiltfilt

import spectralcp as scp
from spectralcp.engine import tasks, threads
from spectralcp.engine.compiled import NOTICE
from spectralcp.multiple import dating


def recording(n, d, seed=0):
    """Channels 2 and 5 change at a third, and channel 7 at two thirds."""
    noise = np.random.default_rng(seed).normal(size=(n, d))
    x = noise.copy()
    x[n // 3 :, [2, 5]] = lfilter([1], [1, -0.5], noise[n // 3 :, [2, 5]], axis=0)
    x[2 * n // 3 :, 7] *= 1.5
    return x


def test_a_large_recording_is_heard_in_few_channels_and_described_in_all(monkeypatch):
    heard, locate = set(), dating.locate
    monkeypatch.setattr(dating, "locate", lambda samples, *rest: heard.add(samples.channels) or locate(samples, *rest))
    found = scp.segment(recording(18_000, 24))
    assert heard == {4} and found.locations == pytest.approx([6000, 12_000], abs=30)
    assert [change.channels.query("carries").index.tolist() for change in found] == [[2, 5], [7]]


def test_threads_do_not_change_the_answer(monkeypatch):
    monkeypatch.setattr(threads, "LARGE", 2**16)
    x = recording(36_000, 10)
    with threads.one_thread():
        alone = scp.segment(x).to_frame(), scp.detect(x).to_frame()
    for expected, call in zip(alone, (scp.segment, scp.detect), strict=True):
        pd.testing.assert_frame_equal(call(x).to_frame(), expected, check_exact=True)


@pytest.mark.slow
def test_many_channels_are_copied_once_even_with_spikes_and_gaps():
    x = recording(30_000, 400)
    x[20_000, 9], x[500:510] = 50, np.nan
    scp.segment(x[:2000, :12], missing="skip")  # imports and compilation come first
    tracemalloc.start()
    with threads.one_thread():
        found = scp.segment(x, missing="skip")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * x.nbytes and found.locations == pytest.approx([10_000, 20_000], abs=30)
    assert x[20_000, 9] == 50 and np.isnan(x[500:510]).all()


@pytest.mark.parametrize(
    "smooth",
    [
        partial(sosfiltfilt, butter(4, 0.05, output="sos")),
        partial(sosfiltfilt, butter(4, [0.06, 0.1], "band", output="sos")),
        lambda noise: noise + 1e7 * np.sin(0.3 * np.arange(len(noise))),
    ],
    ids=["low-pass", "band-pass", "hum"],
)
def test_a_series_smoother_than_sums_resolve(smooth):
    noises = np.random.default_rng(0).normal(size=(12, 3000))
    assert sum(scp.detect(smooth(noise)[500:-500]).pvalue < 0.05 for noise in noises) <= 2
    noises[:, 1700:] *= 2
    assert np.median([abs(scp.detect(smooth(noise)[500:-500]).location - 1200) for noise in noises]) < 25


@pytest.fixture
def impatient(monkeypatch):
    """Every call counts as long, and its bar is text."""
    from tqdm import tqdm

    monkeypatch.setattr(tasks, "_bar", lambda: partial(tqdm, disable=False))
    monkeypatch.setattr(tasks.task.__wrapped__, "__defaults__", (0,))


@pytest.mark.parametrize("name", ["detect", "segment"])
def test_only_long_work_shows_a_bar(name, x, capsys, request):
    call = getattr(scp, name)
    call(x), capsys.readouterr()  # it may compile
    call(x)
    assert capsys.readouterr() == ("", "")
    request.getfixturevalue("impatient")
    call(x)
    out, err = capsys.readouterr()
    assert out == "" and f"{name}: " in err and "%|" in err
    scp.detect_each(x, progress=False)
    assert capsys.readouterr() == ("", "")


@pytest.fixture
def ctrl_c():
    """Make Ctrl-C interrupt this process and its children. A script's background job starts with it ignored."""
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("needs the main thread, which alone gets signals")
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    blocked = signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    yield
    signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    signal.signal(signal.SIGINT, handler)


def test_ctrl_c_returns_while_a_job_runs_and_the_job_stops_at_its_next_tick(monkeypatch, ctrl_c):
    monkeypatch.setattr(threads, "_cores", lambda: 2)
    released, stopped = threading.Event(), threading.Event()

    def long():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        assert released.wait(60)
        try:
            tasks.tick(1)
        except KeyboardInterrupt:
            stopped.set()

    def wait():
        with tasks.task("long", 1):
            threads.together([long, lambda: None], threads.LARGE)

    with pytest.raises(KeyboardInterrupt):
        wait()
    released.set()
    assert stopped.wait(60)


def test_the_first_compilation_says_so_and_ctrl_c_stops_it(tmp_path, ctrl_c):
    np.save(tmp_path / "x.npy", np.random.default_rng(0).normal(size=300_000))
    command = [sys.executable, "-c", "import sys, spectralcp.cli; sys.exit(spectralcp.cli.main())", tmp_path / "x.npy"]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().strip() == NOTICE
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert process.returncode == 130 and out == "" and "Traceback" not in err
    assert len(list(tmp_path.rglob("*.nbi"))) < 5  # of about thirty


def test_a_cached_kernel_follows_a_change_in_one_that_it_calls(tmp_path):
    head = "from spectralcp.engine.compiled import kernel\n"
    (tmp_path / "outer.py").write_text(f"{head}from inner import one\n@kernel\ndef two(): return 2 * one()\n")
    printed = []
    for value in (1, 30):
        (tmp_path / "inner.py").write_text(f"{head}@kernel\ndef one(): return {value}\n")
        printed.append(
            subprocess.check_output([sys.executable, "-c", "import outer; print(outer.two())"], cwd=tmp_path)
        )
    assert list(map(int, printed)) == [2, 60] and list(tmp_path.rglob("outer*.nbi"))


@pytest.mark.parametrize("disabled", [False, True])
def test_the_environment_turns_the_bar_of_channels_off(disabled):
    env = {name: value for name, value in os.environ.items() if name != "TQDM_DISABLE"}
    code = "import numpy, spectralcp; spectralcp.detect_each(numpy.random.default_rng(0).normal(size=(200, 2)))"
    env |= {"TQDM_DISABLE": "1"} if disabled else {}
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True, check=True)
    assert ("channel" in done.stderr) != disabled


@pytest.mark.slow
def test_a_change_that_is_faint_in_all_channels_is_heard_in_all():
    runs, right = 20, []
    for seed in range(runs):
        x = np.random.default_rng(seed).normal(size=(16_000, 24))
        x[5000:11_000] = lfilter([1], [1, -0.06], x[5000:11_000], axis=0)
        if len(found := scp.segment(x)) == 2:
            right.append(found)
    assert len(right) >= fewest(runs, 0.95)
    low, high = np.array([[change.confidence_interval() for change in found] for found in right]).transpose(2, 0, 1)
    assert np.count_nonzero((low <= [5000, 11_000]) & (high >= [5000, 11_000])) >= fewest(low.size, 0.95)
    assert np.median([np.abs(np.subtract(found.locations, [5000, 11_000])) for found in right]) < 80
    assert np.mean(high - low) < 600
