"""Importing and calling the package leaves the program around it as it was."""

import doctest
import inspect
import logging
import multiprocessing
import os
import pickle
import subprocess
import sys
import textwrap
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import edfio
import mne
import numpy as np
import obspy
import pandas as pd
import pytest
from joblib import parallel_config
from scipy.io import wavfile
from test_help import NEEDS, PUBLIC
from threadpoolctl import threadpool_info, threadpool_limits

import spectralcp as scp
from spectralcp.data import guards
from spectralcp.effects import sides
from spectralcp.engine.threads import small_matrices

NOISE = np.random.default_rng(0).normal(size=(400, 4))
STEP = NOISE + 8 * (np.arange(400) >= 200)[:, None]
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def program(text, **options):
    head = "import numpy as np\nx = np.random.default_rng(0).normal(size=(400, 4))\n"
    done = subprocess.run(
        [sys.executable, "-c", head + textwrap.dedent(text)], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stderr


def test_a_whole_session_changes_nothing(tmp_path):
    program(
        """
        import logging, multiprocessing, os, random, signal, threading, warnings
        import matplotlib, matplotlib.pyplot, numba, pandas, scipy.signal, scipy.stats, tqdm.auto, joblib
        from numba.core import event
        from threadpoolctl import threadpool_info

        def state():
            return {
                "errors": np.geterr(), "numpy's draws": np.random.get_state()[1].tolist(), "draws": random.getstate(),
                "filters": list(warnings.filters), "showwarning": warnings.showwarning,
                "start": multiprocessing.get_start_method(allow_none=True), "threads": threading.active_count(),
                "listeners": {kind: list(each) for kind, each in event._registered.items() if each},
                "matrix threads": [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"],
                "environment": dict(os.environ), "folder": os.getcwd(), "ctrl-c": signal.getsignal(signal.SIGINT),
                "figures": dict(matplotlib.rcParams), "printing": np.get_printoptions(),
                "logging": (logging.root.level, list(logging.root.handlers)),
            }

        before = state()
        import spectralcp as scp
        pandas.DataFrame(x).to_csv("x.csv")
        scp.detect("x.csv").plot(), scp.segment(x).summary(), scp.Monitor().update(x)
        scp.detect_each(x, progress=True)
        assert {name: value for name, value in state().items() if value != before[name]} == {}

        scp.detect_each(x, n_jobs=2)
        multiprocessing.set_start_method("spawn")

        @numba.experimental.jitclass([("a", numba.float64)])
        class Box:
            def __init__(self, a): self.a = a
        assert Box(1.0).a == 1
        """,
        cwd=tmp_path,
    )


def files(folder):
    """One of each kind whose library touches the filters. All but the first give a warning."""
    wavfile.write(folder / "a.wav", 8000, NOISE)
    pd.DataFrame(NOISE, pd.date_range("2020", periods=400), list("abcd")).assign(site="A").to_csv(folder / "a.csv")
    edfio.Edf([edfio.EdfSignal(NOISE[:, 0], 100)]).write(folder / "a.edf")
    mne.io.RawArray(NOISE.T, mne.create_info(4, 100, "eeg"), verbose=0).save(folder / "a_raw.fif", verbose=0)
    obspy.Trace(NOISE.ravel().copy()).write(str(folder / "a.mseed"))
    for name, cut in {"a.edf": 10, "a_raw.fif": 60 + 1616 - 4, "a.mseed": 4000}.items():
        (folder / name).write_bytes((folder / name).read_bytes()[:-cut])
    return [folder / name for name in ("a.wav", "a.csv", "a.edf", "a_raw.fif", "a.mseed")]


def test_reading_in_threads_leaves_the_filters_and_the_log_level(tmp_path):
    def read(path):
        with guards.collected() as said:
            scp.read(path)
        return said

    paths = files(tmp_path)
    alone = list(map(read, paths))
    assert [bool(said) for said in alone] == [False, True, True, True, True]
    before = list(warnings.filters), warnings.showwarning, logging.getLogger("mne").level
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(read, paths * 12)) == alone * 12
    finally:
        sys.setswitchinterval(interval)
    assert (warnings.filters, warnings.showwarning, logging.getLogger("mne").level) == before


def test_another_threads_warning_is_not_taken_over():
    with pytest.warns(UserWarning, match="theirs"), guards.overheard("mne") as heard, ThreadPoolExecutor(1) as pool:
        pool.submit(warnings.warn, "theirs").result()
    assert heard == []


def test_another_threads_filter_stays():
    before = list(warnings.filters)
    with guards.overheard("mne"), ThreadPoolExecutor(1) as pool:
        pool.submit(warnings.filterwarnings, "ignore", "theirs").result()
    assert warnings.filters[0][1].pattern == "theirs" and warnings.filters[1:] == before


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - NEEDS.keys()))
def test_example_with_numpy_set_to_raise(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    with np.errstate(all="raise"):
        assert not doctest.DocTestRunner(verbose=False).run(example).failed


def test_a_sharp_change_with_numpy_set_to_raise():
    def everything():
        change, found, each = scp.detect(STEP), scp.segment(STEP), scp.detect_each(STEP, progress=False)
        results = [change, found, each, scp.compare(each[0], each[1]), each.average(), found.path(), found.regimes()]
        results += [scp.detect(STEP[:, 0], **options) for options in ({"gradual": True}, {"method": "yule-walker"})]
        results += [change.distribution(), change.effects(), change.coherence(), change.plot(kind="spectra").get_ylim()]
        return list(map(str, [*results, scp.Monitor().update(np.r_[NOISE.ravel(), 9 * NOISE[:, 0]])]))

    with np.errstate(all="raise"):
        strict = everything()
        assert np.geterr()["under"] == "raise"
    assert strict == everything() and "sample 200" in strict[0]


@forks
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_joblibs_multiprocessing_backend():
    expected = scp.detect_each(STEP, progress=False).to_frame()
    with parallel_config(backend="multiprocessing", n_jobs=2):
        pd.testing.assert_frame_equal(scp.detect_each(STEP, progress=False).to_frame(), expected)


@pytest.mark.parametrize("harm", ["shutil.rmtree('cache'); open('cache', 'w')", "[p.write_text('') for p in indexes]"])
def test_a_cache_that_fails_midway_costs_only_time(tmp_path, harm):
    (tmp_path / "loops.py").write_text(
        "from spectralcp.engine.compiled import kernel\n@kernel\ndef twice(a): return 2 * a"
    )
    program(
        f"""
        import pathlib, shutil, loops
        assert loops.twice(1) == 2 and (indexes := list(pathlib.Path("cache").rglob("*.nbi")))
        {harm}
        assert loops.twice(1.5) == 3
        """,
        cwd=tmp_path,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
    )


def ends_in_a_child(work):
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    child.join(60)
    child.kill()
    return child.exitcode == 0


@forks
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_while_another_thread_is_at_work(monkeypatch, tmp_path):
    np.save(tmp_path / "x.npy", STEP)
    expected, inside, forked, own_models = (
        scp.detect(tmp_path / "x.npy").summary(),
        *(threading.Event() for _ in "ab"),
        sides.own_models,
    )

    def held(*arguments):
        if not inside.is_set():
            with guards.READING, small_matrices():
                inside.set()
                forked.wait(120)
        return own_models(*arguments)

    def in_the_child():
        assert {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"} <= {2}
        assert scp.detect(tmp_path / "x.npy").summary() == expected

    monkeypatch.setattr(sides, "own_models", held)
    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as pool:
        working = pool.submit(lambda: scp.detect(STEP).summary())
        assert inside.wait(60)
        ended = ends_in_a_child(in_the_child)
        forked.set()
    assert ended and working.result() == expected


@forks
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_waits_for_a_compilation():
    from numba.core.compiler_lock import global_compiler_lock

    scp.detect(STEP)
    inside = threading.Event()

    def compile_something():
        with global_compiler_lock:
            inside.set()
            threading.Event().wait(0.3)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(compile_something)
        assert inside.wait(60) and ends_in_a_child(global_compiler_lock.acquire)


def test_results_and_monitors_still_pickle():
    monitor = scp.Monitor()
    monitor.update(NOISE)
    assert pickle.loads(pickle.dumps(monitor)).update(STEP) == monitor.update(STEP)
    assert pickle.loads(pickle.dumps(found := scp.segment(STEP))).summary() == found.summary()
