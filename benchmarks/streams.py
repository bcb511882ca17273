"""The monitor beside other online detectors, at equal false-alarm rates: python benchmarks/streams.py FOLDER"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import changepoint_online as online
import numpy as np
import pandas as pd
from focus_cpt import focus_offline
from joblib import Parallel, delayed
from river.drift import ADWIN
from scipy.signal import lfilter

import spectralcp as scp
from spectralcp.engine.samples import Floats

TRAINING, CHANGE, LENGTH = 1000, 2000, 4000  # alarms count from the end of the training stretch
STEADY_RUNS, CHANGED_RUNS = 400, 100
ASKED = 1000  # low, so that there are enough false alarms to count
CASES = {  # the coefficient of an AR(1) before and after, then the noise's factor and the mean's shift after
    "mean +1 sd": (0, 0, 1, 1),
    "mean +0.25 sd": (0, 0, 1, 0.25),
    "noise doubles": (0, 0, 2, 0),
    "noise halves": (0, 0, 0.5, 0),
    "AR 0.2 to 0.7": (0.2, 0.7, 1, 0),
    "AR 0.5 to -0.5": (0.5, -0.5, 1, 0),
}


def stream(seed: int, before: float, after: float, factor: float = 1, shift: float = 0) -> Floats:
    """Standardised by its training stretch, which is what the peers need."""
    shocks = np.random.default_rng(seed).normal(size=LENGTH)
    old = lfilter([1], [1, -before], shocks[:CHANGE])
    x = np.append(old, shift + lfilter([factor], [1, -after], shocks[CHANGE:], zi=[after * old[-1]])[0])
    return (x - x[:TRAINING].mean()) / x[:TRAINING].std()


def whitened(x: Floats) -> tuple[float, float]:
    """The coefficient and the noise's size of an AR(1) fitted to the training stretch."""
    rho = x[1:TRAINING] @ x[: TRAINING - 1] / TRAINING
    return rho, np.sqrt(1 - rho**2)


def in_python(family: Callable[[], object], x: Floats) -> Floats:
    detector, out = online.Focus(family()), []
    for value in x.tolist():
        detector.update(value)
        out.append(detector.statistic())
    return np.array(out)


def in_cpp(x: Floats, kind: str, family: str, **options: object) -> Floats:
    """The first of focus-cpt's statistics at each sample."""
    never = [np.inf] * (2 if kind == "npfocus" else 1)
    found = np.asarray(focus_offline(x, threshold=never, type=kind, family=family, **options)["stat"])
    return found.reshape(len(found), -1)[:, 0]


DECILES = np.arange(1, 10) / 10
TINY = 1e-9  # a square that vanishes beside the running sum makes changepoint-online take the logarithm of 0
STATISTICS: dict[str, Callable[[Floats], Floats]] = {
    "changepoint-online, Gaussian mean": partial(in_python, online.Gaussian),
    "changepoint-online, Gamma on squares": lambda x: in_python(partial(online.Gamma, shape=0.5), x**2 + TINY),
    "focus-cpt, mean under an AR(1)": lambda x: in_cpp(x / whitened(x)[1], "arp", "arp", rho=[whitened(x)[0]]),
    "focus-cpt, Gamma on squares": lambda x: in_cpp(x**2, "univariate", "gamma", shape=0.5),
    "focus-cpt, nonparametric": lambda x: in_cpp(x, "npfocus", "npfocus", quantiles=np.quantile(x[:TRAINING], DECILES)),
}


def above(statistic: Callable[[Floats], Floats], threshold: float, x: Floats) -> list[int]:
    return np.flatnonzero(statistic(x) > threshold).tolist()


def adwin(power: int, log_delta: float, x: Floats) -> list[int]:
    """ADWIN on the samples or on their squares, which are scaled to unit variance."""
    detector, alarms = ADWIN(delta=np.exp(log_delta), clock=8), []  # it looks as often as the monitor does
    for t, value in enumerate((x**power / np.sqrt(power)).tolist()):
        detector.update(value)
        alarms += [t] * detector.drift_detected
    return alarms


def ours(x: Floats) -> list[int]:
    return [alarm.raised for alarm in scp.Monitor(ASKED).update(x)]


def first_alarms(method: Callable[[Floats], list[int]], streams: list[Floats]) -> Floats:
    alarms = Parallel(-1)(delayed(method)(x) for x in streams)
    return np.array([next((t for t in each if t >= TRAINING), np.inf) for each in alarms])


def matched(steady: list[Floats], share: float) -> Iterator[tuple[str, Callable[[Floats], list[int]]]]:
    """Each peer, tuned to raise a false alarm on this `share` of the `steady` streams."""
    for name, power in [("river ADWIN", 1), ("river ADWIN on squares", 2)]:
        low, high = -200.0, 0.0
        for _ in range(12):
            middle = (low + high) / 2
            too_many = np.isfinite(first_alarms(partial(adwin, power, middle), steady)).mean() > share
            low, high = (low, middle) if too_many else (middle, high)
        yield name, partial(adwin, power, high)
    for name, statistic in STATISTICS.items():
        peaks = [each[TRAINING:].max() for each in Parallel(-1)(delayed(statistic)(x) for x in steady)]
        yield name, partial(above, statistic, float(np.quantile(peaks, 1 - share)))


def delays() -> Iterator[dict[str, object]]:
    for before in dict.fromkeys(case[0] for case in CASES.values()):
        steady = [stream(seed, before, before) for seed in range(STEADY_RUNS)]
        share = np.isfinite(first_alarms(ours, steady)).mean()
        for name, method in [("spectralcp", ours), *matched(steady, share)]:
            exact = method is ours or name in STATISTICS  # a threshold is a quantile of the steady streams' peaks
            alarmed = share if exact else np.isfinite(first_alarms(method, steady)).mean()
            for case in (case for case in CASES if CASES[case][0] == before):
                first = first_alarms(method, [stream(STEADY_RUNS + i, *CASES[case]) for i in range(CHANGED_RUNS)])
                median = np.quantile(first[first >= CHANGE] - CHANGE, 0.5, method="higher")
                yield {"method": name, "case": case, "false alarms": alarmed, "median delay": median}


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def in_chunks(x: Floats, size: int = 1000, **options: object) -> None:
    monitor = scp.Monitor(**options)
    for start in range(0, len(x), size):
        monitor.update(x[start : start + size])


def with_adwin(values: list[float]) -> int:
    detector, alarms = ADWIN(), 0
    for value in values:
        detector.update(value)
        alarms += detector.drift_detected
    return alarms


def speeds() -> Iterator[dict[str, object]]:
    """The monitor and ADWIN take turns on fresh streams, each from a cold start."""
    jobs = {
        "1 million samples": (10**6, in_chunks),
        "10 million samples": (10**7, in_chunks),
        "1 million, t(3) shocks": (10**6, in_chunks),
        "1 million, in a band": (10**6, partial(in_chunks, fs=256, band=(8, 13))),
        "100,000, one at a time": (10**5, partial(in_chunks, size=1)),
    }
    for name, (n, job) in jobs.items():
        job(stream(0, 0, 0, 3))  # compiles, and raises an alarm
        times = []
        for rng in map(np.random.default_rng, range(5)):
            x = lfilter([1], [1, -0.5], rng.standard_t(3, n) if "t(3)" in name else rng.normal(size=n))
            times.append((seconds(partial(job, x)), seconds(partial(with_adwin, x.tolist()))))
        mine, theirs = np.median(times, axis=0)
        yield {"stream": name, "million samples a second": n / mine / 1e6, "times ADWIN's rate": theirs / mine}


def memory() -> Iterator[dict[str, object]]:
    """What is allocated, as one stream goes on."""
    rng, held = np.random.default_rng(0), []
    tracemalloc.start()
    monitor = scp.Monitor()
    for stop in (10**6, 10**7, 10**8):
        while monitor.seen < stop:
            monitor.update(rng.normal(size=10_000))
        held.append((stop, *tracemalloc.get_traced_memory()))
    tracemalloc.stop()
    yield from ({"samples": n, "MB held": now / 1e6, "MB at the peak": peak / 1e6} for n, now, peak in held)


if __name__ == "__main__":
    for measure in (speeds, memory, delays):
        table = pd.DataFrame(measure())
        table.to_csv(Path(sys.argv[1]) / f"stream_{measure.__name__}.csv", index=False, float_format="%.4g")
        print(table.to_string(index=False), flush=True)
