"""Measure the false discovery rate of detect_each: python benchmarks/discoveries.py FOLDER"""

import sys
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import false_discovery_control

import spectralcp as scp
from spectralcp.engine.samples import Floats
from spectralcp.studies.signals import garch, pink

Noise = Callable[[np.random.Generator, int], Floats]

RUNS, SAMPLES, STEADY, CHANGING = 120, 500, 24, 8
NOISES: dict[str, Noise] = {
    "AR(1)": lambda rng, n: lfilter([1], [1, -0.5], rng.normal(size=n + 50))[50:],
    "1/f": pink,
    "GARCH": garch,
}


def trial(noise: Noise, correlation: float, seed: int) -> dict[str, float]:
    """The false share of the channels found, among the steady ones alone and among all."""
    rng = np.random.default_rng(seed)
    own = np.column_stack([noise(rng, SAMPLES) for _ in range(STEADY + CHANGING)])
    x = np.sqrt(1 - correlation) * own + np.sqrt(correlation) * noise(rng, SAMPLES)[:, None]
    x[SAMPLES // 2 :, STEADY:] *= 2
    table = scp.detect_each(x, progress=False).to_frame()
    steady, found = table.pvalue.to_numpy()[:STEADY], table.pvalue_adjusted.to_numpy() < 0.05
    return {
        "none change": float((false_discovery_control(steady) < 0.05).any()),
        "some change": found[:STEADY].sum() / max(found.sum(), 1),
        "under 0.05": np.mean(steady < 0.05),
        "under 0.002": np.mean(steady < 0.002),
    }


if __name__ == "__main__":
    rows = []
    for name, correlation in product(NOISES, [0, 0.8]):
        runs = pd.DataFrame([trial(NOISES[name], correlation, seed) for seed in range(RUNS)])
        rows.append({"noise": name, "correlation": correlation, **runs.mean(), **runs.sem().add_suffix(" se")})
    pd.DataFrame(rows).to_csv(Path(sys.argv[1]) / "discoveries.csv", index=False, float_format="%.3g")
