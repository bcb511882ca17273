"""Measure the monitor's false alarms and delays: python benchmarks/monitor.py FOLDER"""

import sys
from itertools import product
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

from spectralcp.studies.streams import CHANGING, STEADY, false_alarms, trial

STREAMS = {2_000: (10, 20_000), 10_000: (10, 100_000), 100_000: (20, 200_000), 1_000_000: (10, 1_000_000)}
RUNS = 300
FIRST_SEED = 10_000  # the monitor's constants were set on lower ones


def steady() -> pd.DataFrame:
    """For each setting, so many streams of so many samples."""
    rows = []
    for name, (every, (count, n)) in product(STEADY, STREAMS.items()):
        jobs = (delayed(false_alarms)(name, n, FIRST_SEED + i, false_alarm_every=every) for i in range(count))
        rows.append({"stream": name, "every": every, "samples": count * n, "alarms": sum(Parallel(-1)(jobs))})
    return pd.DataFrame(rows)


def changing() -> pd.DataFrame:
    rows = []
    for name in CHANGING:
        runs = pd.DataFrame(Parallel(-1)(delayed(trial)(name, FIRST_SEED + i) for i in range(RUNS)))
        delays = runs.delay.quantile([0.5, 0.9], interpolation="higher").set_axis(["median delay", "90% delay"])
        rest = {"missed": runs.covered.isna().mean(), "coverage": runs.covered.mean(), "length": runs.length.median()}
        rows.append({"stream": name, **delays, **rest, "error": runs.error.median(), "others": runs.others.mean()})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    changing().to_csv(Path(sys.argv[1]) / "monitor_changing.csv", index=False, float_format="%.4g")
    steady().to_csv(Path(sys.argv[1]) / "monitor_steady.csv", index=False)
