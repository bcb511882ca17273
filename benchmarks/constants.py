"""Move each constant that was set and not derived, and rerun part of the accuracy study.

python benchmarks/constants.py FOLDER, with SPECTRALCP_DATA set: the real recordings are among the cases.
"""

import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from spectralcp.studies import accuracy_cases
from spectralcp.trials import run

FACTOR = 1.5  # each constant is divided by this, and multiplied
CONSTANTS = {
    "detect": {
        "temperature": ["NOISE_ALLOWANCE", "CEILING", "CLEAR_MISFIT"],
        "evidence": ["TREND_TAIL", "SIDE_TREND_PRICE", "MEMORY_EXPONENT", "SHORT_FILTER"],
        "curves": ["END_CAUTION", "EARLY", "LATE", "JUMP_PRICE"],
        "spectrogram": ["RUN", "SHRINKAGE", "FEW_FRAMES", "CHANCE_HEIGHT"],
        "posterior": ["PRECISION_POWER"],
    },
    "segment": {"proposals": ["LINE_SHARE"], "search": ["CHANCES", "MOST_HEAT", "LOOK_AHEAD", "SLACK"]},
}
WHOLE = {"SHORT_FILTER", "RUN", "LOOK_AHEAD"}


def study(group: str, share: float) -> pd.DataFrame:
    return run([case for case in accuracy_cases() if case.group == group], share, seed=1)


def detect() -> dict[str, float]:
    main, real = study("main", 0.1), study("real", 0.1)
    return {
        "false alarms": study("no change", 0.1).rejected.mean(),
        "power": study("one change", 0.05).rejected.mean(),
        "main coverage": main.cover95.mean(),
        "main length": main.length.mean(),
        "real coverage": real.cover95.mean(),
        "real length": real.length.mean(),
    }


def segment() -> dict[str, float]:
    return {
        "false alarms": 1 - study("segment, no change", 0.25).right.mean(),
        "right number": study("segment", 0.1).right.mean(),
        "TSSB": study("tssb", 1).covering.mean(),
    }


def settings() -> Iterator[tuple[str, str, dict[str, float]]]:
    """The call, the module and the constant to change in it. Each call comes first as it is."""
    for call, modules in CONSTANTS.items():
        yield call, "spectralcp.default.search", {}
        for module, names in modules.items():
            path = f"spectralcp.default.{module}"
            for name in names:
                value = getattr(import_module(path), name)
                for moved in (value / FACTOR, value * FACTOR):
                    yield call, path, {name: round(moved) if name in WHOLE else moved}


def measure(call: str, module: str, moved: dict[str, float]) -> dict[str, object]:
    name, value = next(iter(moved.items()), ("none", None))
    row = {"call": call, "constant": name, "set to": getattr(import_module(module), name, None), "moved to": value}
    with patch.dict(vars(import_module(module)), moved):
        return row | {"detect": detect, "segment": segment}[call]()


if __name__ == "__main__":
    jobs = [delayed(measure)(*setting) for setting in settings()]
    rows = list(tqdm(Parallel(-1, return_as="generator")(jobs), total=len(jobs)))
    pd.DataFrame(rows).to_csv(Path(sys.argv[1]) / "constants.csv", index=False, float_format="%.4g")
