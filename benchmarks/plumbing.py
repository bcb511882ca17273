"""What two tricks of the engine buy, as ratios within one run: python benchmarks/plumbing.py FOLDER

Each variant of the package runs in processes of its own, with its own cache of compiled loops, and they take turns.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import numba  # noqa: F401 (imported before NumPy is patched)
import numpy as np
import pandas as pd

ROUNDS = 5


def library_arithmetic() -> None:
    """Put the C library's exp and log, and NumPy's softplus, in place of ours before anything imports them."""
    from spectralcp.engine import arithmetic
    from spectralcp.engine.compiled import inner_kernel

    def exp(x: float) -> float:
        return np.exp(x if x > -700 else -700.0)

    def log(x: float) -> float:
        return np.log(x)

    arithmetic.exp, arithmetic.log = inner_kernel(exp), inner_kernel(log)
    arithmetic.softplus = lambda x, shift=0.0: np.logaddexp(0, x + shift)


def no_block() -> None:
    """Import the module that frees a large block, without letting it allocate one."""
    with patch("numpy.empty") as empty:
        import_module("spectralcp.engine.compiled")
    empty.assert_called_once()


VARIANTS: dict[str, Callable[[], None]] = {
    "as it is": lambda: None,
    "with the library's exp and log": library_arithmetic,
    "without the freed block": no_block,
}


def seconds() -> dict[str, float]:
    """The median time of each work in this process. The small ones come first, as no large array is freed yet."""
    import spectralcp as scp

    def louder(*shape: int) -> np.ndarray:
        x = np.random.default_rng(0).normal(size=shape)
        x[len(x) // 3 :] *= 1.5
        return x

    times = {}
    for name, shape, call in [
        ("detect, 10,000 samples", (10**4,), scp.detect),
        ("detect, 100,000 samples", (10**5,), scp.detect),
        ("segment, 18 channels of 50,000", (50_000, 18), scp.segment),
        ("detect, a million samples", (10**6,), scp.detect),
    ]:
        x, taken = louder(*shape), []
        for _ in range(6):
            start = time.perf_counter()
            call(x).to_frame()
            taken.append(time.perf_counter() - start)
        times[name] = float(np.median(taken[1:]))  # the first may compile
    return times


def in_new_process(variant: str, caches: str) -> dict[str, float]:
    env = os.environ | {"NUMBA_CACHE_DIR": str(Path(caches, str(list(VARIANTS).index(variant)))), "TQDM_DISABLE": "1"}
    return json.loads(subprocess.check_output([sys.executable, __file__, "--variant", variant], env=env))


if __name__ == "__main__":
    if sys.argv[1] == "--variant":
        VARIANTS[sys.argv[2]]()
        print(json.dumps(seconds()))
    else:
        with tempfile.TemporaryDirectory() as caches:
            runs = [pd.Series(in_new_process(name, caches), name=name) for _ in range(1 + ROUNDS) for name in VARIANTS]
        medians = (
            pd.DataFrame(runs[len(VARIANTS) :]).groupby(level=0, sort=False).median().T
        )  # the first round compiles
        ratios = medians.div(medians.pop("as it is"), axis=0).rename_axis("work")
        ratios.to_csv(Path(sys.argv[1]) / "plumbing.csv", float_format="%.3g")
        print(ratios.round(2).to_string())
