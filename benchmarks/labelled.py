"""Run the peers on the labelled collections, none told the number of changes: python benchmarks/labelled.py FOLDER

It needs SPECTRALCP_DATA. Our own figures on the same series come from the accuracy study.
"""

import multiprocessing
import os
import sys
import warnings
from pathlib import Path

os.environ["NUMBA_THREADING_LAYER"] = "workqueue"  # the only one that survives a fork everywhere

import methods
import numpy as np
import pandas as pd
from tqdm import tqdm

from spectralcp.engine.samples import Floats
from spectralcp.studies.recordings import COLLECTIONS, annotated
from spectralcp.studies.trials import covering

PATIENCE = 60  # seconds for one series
PEERS = {
    "ruptures PELT": methods.pelt_normal,
    "fastcpd": methods.fastcpd_any,
    "skchange": methods.skchange_gaussian,
    "ClaSP": methods.clasp_any,
}


def attempt(name: str, x: Floats) -> list[int] | None:
    """The peer's changes, or None if it refuses the series, fails or takes too long."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return sorted(int(k) for k in pool.apply_async(PEERS[name], [x]).get(PATIENCE) if 0 < k < len(x))
        except Exception as error:  # each peer has errors of its own
            tqdm.write(f"{name} on {x.shape}: {error!r}")
            return None


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for peer in PEERS.values():  # so that they compile once, before the forks
        peer(np.random.default_rng(0).normal(size=1000) + np.sin(np.arange(1000) / 4))
    rows = []
    for collection, (series, x, annotations) in tqdm([(c, each) for c in COLLECTIONS for each in annotated(c)]):
        for name in PEERS:
            found = attempt(name, (x - x.mean(axis=0)) / x.std(axis=0))
            score = np.mean([covering(truths, found or [], len(x)) for truths in annotations])
            rows.append((collection, series, name, score, len(found or []), found is not None))
    if rows:
        table = pd.DataFrame(rows, columns=["collection", "series", "method", "covering", "found", "finished"])
        table.to_csv(Path(sys.argv[1]) / "labelled.csv", index=False, float_format="%.4g")
