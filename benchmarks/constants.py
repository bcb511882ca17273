"""Move each constant that was set and not derived, and rerun part of the accuracy study.

python benchmarks/constants.py FOLDER, with SPECTRALCP_DATA set: the real recordings are among the cases.
"""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from importlib import import_module
from math import inf
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from spectralcp.studies import accuracy_cases
from spectralcp.trials import run

FACTOR = 1.5  # each constant is divided by this, and multiplied
LONGEST = 3000  # cases with more samples are left out, to save time
CONSTANTS = {
    "detect": [
        "NOISE_ALLOWANCE",
        "CEILING",
        "CLEAR_MISFIT",
        "BLOCKS",
        "RIVALS",
        "TREND_TAIL",
        "SIDE_TREND_PRICE",
        "MEMORY_EXPONENT",
        "SHORT_FILTER",
        "END_CAUTION",
        "EARLY",
        "LATE",
        "JUMP_PRICE",
        "BANDS",
        "RUN",
        "SHRINKAGE",
        "FEW_FRAMES",
        "CHANCE_HEIGHT",
        "MARGIN",
        "PRECISION_POWER",
    ],
    "segment": ["LINE_SHARE", "CHANCES", "MOST_HEAT", "NEARLY", "LOOK_AHEAD", "SLACK"],
}
WHOLE = {"BLOCKS", "RIVALS", "SHORT_FILTER", "BANDS", "RUN", "LOOK_AHEAD"}


def study(group: str, share: float, longest: float = LONGEST) -> pd.DataFrame:
    cases = [case for case in accuracy_cases() if case.group == group and len(case.draw(0)[0]) <= longest]
    return run(cases, share, seed=1)


def detect() -> dict[str, float]:
    main, real = study("main", 0.1), study("real", 0.1)
    return {
        "false alarms": study("no change", 0.1).rejected.mean(),
        "power": pd.concat([study("one change", 0.05), study("plain", 0.05)]).rejected.mean(),
        "main coverage": main.cover95.mean(),
        "main length": main.length.mean(),
        "real coverage": real.cover95.mean(),
        "real length": real.length.mean(),
    }


def segment() -> dict[str, float]:
    return {
        "false alarms": 1 - study("segment, no change", 0.5).right.mean(),
        "right number": study("segment", 0.5).right.mean(),
        "TSSB": study("tssb", 1, longest=inf).covering.mean(),
    }


def holders(name: str) -> list[dict[str, Any]]:
    """The variables of each module of the default method that defines or imports this constant."""
    modules = [module for path, module in sys.modules.items() if path.startswith("spectralcp.default.")]
    return [vars(module) for module in modules if name in vars(module)]


def settings() -> Iterator[tuple[str, str, float | None, float | None]]:
    """The call, a constant, its value and the value to try. Each call comes first as it is."""
    for call, names in CONSTANTS.items():
        yield call, "none", None, None
        for name in names:
            value = holders(name)[0][name]
            for moved in (value / FACTOR, value * FACTOR):
                yield call, name, value, round(moved) if name in WHOLE else moved


def measure(call: str, name: str, value: float | None, moved: float | None) -> dict[str, object]:
    import_module("spectralcp.default.search")  # a worker process may not have it yet
    with ExitStack() as stack:
        for variables in holders(name):
            stack.enter_context(patch.dict(variables, {name: moved}))
        measures = {"detect": detect, "segment": segment}[call]()
    return {"call": call, "constant": name, "set to": value, "moved to": moved} | measures


if __name__ == "__main__":
    jobs = [delayed(measure)(*setting) for setting in settings()]
    rows = list(tqdm(Parallel(-1, return_as="generator")(jobs), total=len(jobs)))
    pd.DataFrame(rows).to_csv(Path(sys.argv[1]) / "constants.csv", index=False, float_format="%.4g")
