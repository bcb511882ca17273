"""Run spectralcp and its peers on the same series: python benchmarks/accuracy.py FOLDER

The P arrivals need SPECTRALCP_DATA, and strucchange needs R with that package. Each is left out if missing.
"""

import sys
import warnings
from pathlib import Path

import methods
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

import spectralcp as scp
from spectralcp.simulate import Regime, piecewise_arma, scenario
from spectralcp.studies.cases import accuracy_cases
from spectralcp.studies.trials import Case

RUNS, R_RUNS = 100, 40  # strucchange takes about ten seconds a series
LOUDER = [Regime(500, [0.5]), Regime(500, [0.5], sigma=2)]
CASES = [
    Case("peers", "scenario I", lambda rng: (scenario("I", 1000, theta=0.9, phi=-0.5, seed=rng), [500]), RUNS),
    Case("peers", "noise doubles", lambda rng: (piecewise_arma(LOUDER, seed=rng), [500]), RUNS),
    *(case for case in accuracy_cases() if case.name == "P arrivals"),
]
PEERS = {
    "PELT, mean": methods.pelt_mean,
    "Binseg, mean": methods.binseg("l2"),
    "ruptures AR(3)": methods.binseg("ar", order=3),
    "ruptures normal": methods.binseg("normal"),
    "ruptures kernel": methods.kernel,
    "skchange Gaussian": methods.skchange_gaussian,
    "ClaSP": methods.clasp,
}


def trial(case: Case, run: int, with_r: bool) -> list[tuple[object, ...]]:
    """Each method's error and interval. A peer that reports several changes is credited with the nearest."""
    x, (truth,) = case.draw(run, seed=1)
    x = (x.astype(float) - x.mean()) / x.std()
    rows: list[tuple[object, ...]] = []
    for method in ("likelihood", "yule-walker"):
        change = scp.detect(x, method=method)
        rows.append((f"spectralcp {method}", 1, *(k - truth for k in (change.location, *change.confidence_interval()))))
    for name, peer in PEERS.items():
        with warnings.catch_warnings(action="ignore"):
            found = peer(x)
        rows.append((name, len(found), min((k - truth for k in found), key=abs, default=None), None, None))
    with warnings.catch_warnings(action="ignore"):
        changes = [[k - truth for k in change] for change in methods.fastcpd_intervals(x)]
    rows.append(("fastcpd AR(3)", len(changes), *min(changes, key=lambda change: abs(change[0]), default=[None] * 3)))
    if with_r and run < R_RUNS:
        low, location, high = (k - truth for k in methods.strucchange(x))
        rows.append(("strucchange AR(3)", 1, location, low, high))
    return [(case.name, *row) for row in rows]


if __name__ == "__main__":
    with_r = methods.has_strucchange()
    jobs = [delayed(trial)(case, run, with_r) for case in CASES for run in range(RUNS)]
    rows = [row for rows in tqdm(Parallel(-1, return_as="generator")(jobs), total=len(jobs)) for row in rows]
    table = pd.DataFrame(rows, columns=["case", "method", "changes", "error", "low", "high"])
    table.to_csv(Path(sys.argv[1]) / "peers.csv", index=False, float_format="%g")
