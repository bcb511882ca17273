"""Time spectralcp and its peers in one run: python benchmarks/speed.py FOLDER"""

import multiprocessing
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, product
from pathlib import Path

import methods
import numpy as np
import pandas as pd
import ruptures

import spectralcp as scp
from spectralcp.engine.samples import Floats
from spectralcp.simulate import Regime, piecewise_arma

CAP = 15  # seconds for one call; a peer that passes it is not tried on longer series
ROUNDS = 2  # the methods take turns, so that a slow spell of the machine does not fall on one alone
SIZES = [10**power for power in range(3, 7)]
ONE_CHANGE = {
    "spectralcp yule-walker, order=3": methods.ours(method="yule-walker", order=3),
    "spectralcp, order=3": methods.ours(order=3),
    "spectralcp, order up to 10": methods.ours(),
    "ruptures-rs Binseg AR(3)": methods.binseg("ar", order=3),
    "ruptures Binseg AR(3)": methods.binseg("ar", ruptures, order=3),
    "fastcpd AR(3)": methods.fastcpd_ar,
    "skchange seeded, Gaussian": methods.skchange_gaussian,
    "ClaSP": methods.clasp,
}
TEN_CHANGES = {"spectralcp segment": lambda x: scp.segment(x).locations, "fastcpd AR(3)": methods.fastcpd_ar}
METHODS = {1: ONE_CHANGE, 10: TEN_CHANGES}


def series(n: int, changes: int = 1, seed: int = 0) -> tuple[Floats, list[int]]:
    """Two AR(3) processes taking turns, at uneven intervals."""
    steps = np.arange(1, changes + 1) + np.random.default_rng(seed).uniform(-0.3, 0.3, changes)
    cuts = (n * steps / (changes + 1)).astype(int).tolist()
    models = cycle([(0.5, -0.3, 0.2), (-0.1, 0.3, -0.2)])
    return piecewise_arma([Regime(int(size), next(models)) for size in np.diff([0, *cuts, n])], seed=seed), cuts


def seconds(call: Callable[[], object]) -> float:
    """The median of as many calls as fit in a second, and at least one."""
    times: list[float] = []
    while sum(times) < 1:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def _timed(changes: int, name: str, n: int) -> float:
    return seconds(partial(METHODS[changes][name], series(n, changes)[0]))


def timings() -> Iterator[dict[str, object]]:
    """Each method in a process of its own, which is warmed up first and stopped at the cap."""
    sizes = {(changes, name): SIZES for changes, table in METHODS.items() for name in table}
    for _, (changes, name) in product(range(ROUNDS), sizes):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            ours = name.startswith("spectralcp")
            pool.apply(_timed, (changes, name, 20_000 if ours else 1000))
            for i, n in enumerate(sizes[changes, name]):
                try:
                    taken = pool.apply_async(_timed, (changes, name, n)).get(None if ours else CAP + 3)
                except multiprocessing.TimeoutError:
                    sizes[changes, name] = SIZES[:i]
                    break
                print(f"{name}, {changes} changes in {n:,}: {taken:.4f} s", flush=True)
                yield {"changes": changes, "method": name, "samples": n, "seconds": taken}


def _fresh(code: str, cache: str) -> float:
    script = f"import time; start = time.perf_counter(); {code}; print(time.perf_counter() - start)"
    return float(subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": cache}))


def facts() -> Iterator[tuple[str, str]]:
    """Everything else: start-up, memory, cores, the widget, figures, and how well ten changes are found."""
    cpu = re.search(r"model name\s*: (.*)", info.read_text()) if (info := Path("/proc/cpuinfo")).exists() else None
    yield (
        "hardware",
        f"{cpu[1] if cpu else platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}",
    )
    first = "import spectralcp, numpy; spectralcp.detect(numpy.random.default_rng(0).normal(size=1000)).summary()"
    with tempfile.TemporaryDirectory() as cache:
        yield "import spectralcp", f"{_fresh('import spectralcp', cache):.3f} s"
        yield "import and first result, compiling", f"{_fresh(first, cache):.1f} s"
        yield "import and first result, compiled", f"{_fresh(first, cache):.1f} s"

    x = series(10**6)[0]
    for name, options in {"yule-walker": {"method": "yule-walker"}, "order=3": {"order": 3}, "no options": {}}.items():
        scp.detect(x[:20_000], **options).summary()  # so that imports and compiling do not count
        tracemalloc.start()
        change = scp.detect(x, **options)
        change.summary()
        yield (
            f"extra memory for a summary of 1,000,000 samples, {name}",
            f"{tracemalloc.get_traced_memory()[1] / x.nbytes:.1f} times the input",
        )
        tracemalloc.stop()
    yield "plot and draw 1,000,000 samples", f"{seconds(lambda: change.plot().figure.canvas.draw()):.2f} s"

    ramps = [series(n, 0)[0] * np.interp(np.arange(n), [n / 3, 2 * n / 3], [1, 4]) for n in (10**5, 10**6)]
    plain = seconds(partial(scp.detect, ramps[1]))
    for name, options in {"gradual=True": {"gradual": True}, "band=(0.1, 0.2)": {"band": (0.1, 0.2)}}.items():
        tenth, whole = (seconds(partial(scp.detect, ramp, **options)) for ramp in ramps)
        yield (
            f"detect with {name}, 1,000,000 samples",
            f"{whole / plain:.1f} times as long as without, {whole / tenth:.1f} times as long as on a tenth",
        )

    channels = np.column_stack([series(5000, seed=seed)[0] for seed in range(60)])
    each = partial(scp.detect_each, channels, progress=False)
    each(n_jobs=2)
    ratio = np.median([seconds(partial(each, n_jobs=1)) / seconds(partial(each, n_jobs=2)) for _ in range(3)])
    yield "detect_each on two cores, workers started (60 channels of 5,000)", f"{ratio:.2f} times as fast as on one"

    explorer, orders, ends = scp.explore(series(100_000)[0]), cycle(range(11)), cycle([99_000, 100_000])
    explorer._later.join()
    moved = np.median([seconds(lambda: setattr(explorer.order, "value", next(orders))) for _ in range(7)])
    yield "explore at 100,000 samples, moving p", f"{moved:.2f} s"
    explorer.order.value = 0
    moved = np.median([seconds(lambda: setattr(explorer.window, "value", (0, next(ends)))) for _ in range(7)])
    yield "explore at 100,000 samples, moving the window", f"{moved:.2f} s"

    for name, method in TEN_CHANGES.items():
        runs = [(np.array(method(x)), cuts) for x, cuts in (series(20_000, 10, seed) for seed in range(5))]
        errors = [np.abs(found - cut).min(initial=10**5) for found, cuts in runs for cut in cuts]
        exact = sum(len(found) == 10 for found, _ in runs)
        yield f"{name}, ten changes in 20,000", f"ten found in {exact} of 5 series, mean error {np.mean(errors):.1f}"


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    medians = pd.DataFrame(timings()).groupby(["changes", "method", "samples"], sort=False).median()
    medians.to_csv(folder / "speed.csv", float_format="%.4g")
    table = pd.DataFrame(facts(), columns=["what", "measured"])
    table.to_csv(folder / "speed_facts.csv", index=False)
    print(table.to_string(index=False))
