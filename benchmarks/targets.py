"""Long recordings and many channels, each as a ratio within one run: python benchmarks/targets.py FOLDER

The EEG and the TSSB series need SPECTRALCP_DATA, and their rows are left out without it.
"""

import os
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import methods
import numpy as np
import pandas as pd
from claspy.segmentation import BinaryClaSPSegmentation
from scipy.signal import lfilter, spectrogram
from speed import series

import spectralcp as scp
from spectralcp.engine.samples import Floats
from spectralcp.engine.threads import one_thread
from spectralcp.studies.recordings import real_cases

Call = Callable[[], object]
Hours = dict[str, tuple[Floats, list[int]]]  # by name, each with its changes
HOUR = 3600 * 256, 64, 20  # samples, channels and changes


def recording(n: int, d: int, changes: int) -> tuple[Floats, list[int]]:
    """AR(1) channels with a common source. At each change, a few, a third or all go from 0.9 to 0.7 or back."""
    rng, cuts = np.random.default_rng(0), series(n, changes)[1]
    x, weights, states = np.empty((n, d)), np.full(d, 0.9), np.zeros((d, 1))
    for start, stop in zip([0, *cuts], [*cuts, n], strict=True):
        common, changing = rng.normal(size=stop - start), rng.random(d) < rng.choice([0.05, 0.3, 1])
        changing[rng.integers(d)] = True
        weights = np.where(changing, 1.6 - weights, weights)
        for j in range(d):
            noise = rng.normal(size=stop - start) + 0.7 * common
            x[start:stop, j], states[j] = lfilter([1], [1, -weights[j]], noise, zi=states[j])
    return x, cuts


def rhythms(n: int, d: int, changes: int) -> tuple[Floats, list[int]]:
    """At 256 Hz: a 9 Hz rhythm, drift and hum. In every other regime, a quarter of the channels have 10 Hz instead."""
    rng, cuts, x = np.random.default_rng(1), series(n, changes)[1], np.empty((n, d))
    regime, hum = np.searchsorted(cuts, np.arange(n), "right"), 2 * np.pi * 50 / 256 * np.arange(n)
    for j in range(d):
        noise, drift = rng.normal(size=(2, n))
        slow, fast = (lfilter([1], [1, -1.9 * np.cos(2 * np.pi * f / 256), 0.95**2], noise) for f in (9, 10))
        x[:, j] = np.where(regime % 8 == 2 * (j % 4) + 1, fast, slow)
        x[:, j] += lfilter([1], [1, -0.995], drift) + 3 * np.sin(hum + j)
    return x, cuts


def in_turns(*calls: Call, rounds: int = 3) -> list[float]:
    """The median seconds of each call. They take turns, so that a slow spell does not fall on one alone."""

    def timed(call: Call) -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return np.median([[timed(call) for call in calls] for _ in range(rounds)], axis=0).tolist()


def segmented(x: Floats) -> pd.DataFrame:
    return scp.segment(x).to_frame()


def summarised(x: Floats) -> str:
    return scp.detect(x).summary()


def transformed(x: Floats) -> object:
    return spectrogram(x, nperseg=256, noverlap=128, axis=0)


def beside(hours: Hours) -> Iterator[tuple[str, str, float, float]]:
    """The work, what it is set beside, and the seconds of each."""
    if os.environ.get("SPECTRALCP_DATA"):
        eeg = scp.datasets.seizure_eeg().to_numpy()
        times = in_turns(partial(segmented, eeg), partial(transformed, eeg), rounds=11)
        yield "segment(X).to_frame(), the EEG's 18 channels of 50,000", "SciPy's spectrogram", *times
    for name, (hour, _) in hours.items():
        times = in_turns(partial(segmented, hour), partial(transformed, hour))
        yield f"segment(X).to_frame(), an hour of 64 channels, {name}", "SciPy's spectrogram", *times

    x = series(10**6)[0]
    ours = {
        "detect(x).summary()": summarised,
        "detect(x, order=3) with its interval": methods.ours(order=3),
        "Algorithm 1, order=3, with its interval": methods.ours(method="yule-walker", order=3),
    }
    *times, peer = in_turns(*(partial(call, x) for call in [*ours.values(), methods.binseg("ar", order=3)]), rounds=5)
    for name, taken in zip(ours, times, strict=True):
        yield f"{name}, a million samples", "ruptures-rs Binseg AR(3)", taken, peer

    short = series(1000)[0]
    times = in_turns(partial(methods.ours(), short), partial(methods.binseg("ar", order=3), short), rounds=101)
    yield "detect(x) with its interval and p-value, 1,000 samples", "ruptures-rs Binseg AR(3)", *times

    if tssb := [case.draw(0)[0] for case in real_cases() if case.group == "tssb"]:
        BinaryClaSPSegmentation().fit_predict(tssb[0])  # it compiles too
        each = scp.segment, lambda x: BinaryClaSPSegmentation().fit_predict(x)
        times = in_turns(*(lambda call=call: list(map(call, tssb)) for call in each), rounds=1)
        yield f"segment, {len(tssb)} series of TSSB", "ClaSP", *times


def growth() -> Iterator[tuple[str, str, float]]:
    """How the time grows with ten times the samples or the channels, and with one core for all."""
    for call, name, changes, most in [(summarised, "detect", 1, 7), (segmented, "segment", 10, 6)]:
        sizes = [10**power for power in range(4, most + 1)]
        times = in_turns(*(partial(call, series(n, changes)[0]) for n in sizes))
        for n, ratio in zip(sizes[1:], np.divide(times[1:], times[:-1]), strict=True):
            yield name, f"from {n // 10:,} samples to {n:,}", ratio
        if call is segmented:
            few, many = in_turns(*(partial(call, series(1000 * count, count)[0]) for count in (100, 1000)))
            yield name, "from 100 changes in 100,000 samples to 1,000 in a million", many / few
        for d in (2, 8, 50):
            few, many = in_turns(*(partial(call, recording(10_000, each, min(changes, 3))[0]) for each in (d, 10 * d)))
            yield name, f"from {d} channels of 10,000 to {10 * d}", many / few
        for x in (series(10**4, changes)[0], series(10**6, changes)[0], recording(100_000, 64, min(changes, 3))[0]):
            every, one = in_turns(partial(call, x), one_thread()(partial(call, x)), rounds=5)
            yield name, f"from all cores to one, on {x.size // len(x)} x {len(x):,}", one / every


def of_the_hour(hour: Floats, cuts: list[int]) -> tuple[float, int, int]:
    """The extra memory over the input, the changes found, and how many of the true ones lie in an interval."""
    tracemalloc.start()
    found = segmented(hour)
    memory = tracemalloc.get_traced_memory()[1] / hour.nbytes
    tracemalloc.stop()
    return memory, len(found), sum(((found.low <= cut) & (cut <= found.high)).any() for cut in cuts)


if __name__ == "__main__":
    folder, hours = Path(sys.argv[1]), {"plain": recording(*HOUR), "rhythmic": rhythms(*HOUR)}
    for call in (summarised, segmented, methods.ours(method="yule-walker", order=3)):  # compiling does not count
        call(series(10**5, 3)[0])
    segmented(hours["plain"][0][:20_000])
    tables = {
        "targets": pd.DataFrame(beside(hours), columns=["work", "beside", "ours", "theirs"]),
        "hour": pd.DataFrame(
            [(name, *of_the_hour(*each)) for name, each in hours.items()],
            columns=["hour", "extra memory over the input", "changes found", "true ones covered"],
        ),
        "growth": pd.DataFrame(growth(), columns=["call", "step", "times as long"]),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"speed_{name}.csv", index=False, float_format="%.4g")
        print(table.to_string(index=False))
