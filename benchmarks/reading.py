"""Time `read` beside pandas.read_csv in one run: python benchmarks/reading.py FOLDER"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import spectralcp as scp

ROWS, ROUNDS = 1_000_000, 5
# The peak of a new process, which counts what pandas and Arrow allocate outside Python. Linux only.
MEMORY = """
import json, re, sys, warnings, pandas, spectralcp
from pathlib import Path
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
warnings.simplefilter("ignore")
reader = {"ours": spectralcp.read, "pandas": pandas.read_csv}[sys.argv[2]]
before = peak()
reader(sys.argv[1], **json.loads(sys.argv[3]))
print(peak() - before)
"""


def tables(folder: Path) -> Iterator[tuple[str, Path, dict[str, Any]]]:
    """Each kind of file, and what read_csv must be told to give the same numbers and times."""
    rng, path = np.random.default_rng(0), folder / "table.csv"
    frame = pd.DataFrame(rng.normal(size=(ROWS, 4)).round(5), pd.Index(np.arange(ROWS) / 250, name="time"), [*"abcd"])
    frame.to_csv(path)
    yield "seconds and four channels", path, {}
    frame.mask(rng.random(frame.shape) < 0.01).assign(stage="awake").to_csv(path)
    yield "with gaps and a column of text", path, {}
    path.write_text("Subject 7\n" + frame.to_csv(sep=";", decimal=","))
    yield "a title, semicolons and decimal commas", path, {"sep": ";", "decimal": ",", "skiprows": 1}
    frame.to_csv(packed := path.with_suffix(".csv.gz"), compression={"method": "gzip", "compresslevel": 1})
    yield "compressed", packed, {}
    pd.DataFrame(rng.normal(size=(ROWS // 50, 256)).round(5)).add_prefix("E").to_csv(path, index=False)
    yield "256 channels of 20,000 rows", path, {}
    frame.index = pd.date_range("2020", periods=ROWS, freq="s", name="time")
    frame.to_csv(path)
    yield "ISO dates", path, {"parse_dates": ["time"]}
    yield "ISO dates, which pandas leaves as text", path, {}
    frame.to_csv(path, date_format="%d.%m.%Y %H:%M:%S")
    yield "day-first dates", path, {"parse_dates": ["time"], "dayfirst": True}
    (100 * frame).reset_index(drop=True).to_csv(path, float_format="%.1f%%", index=False)
    yield "percent signs, which pandas leaves as text", path, {}


def seconds(call: Callable[..., object], path: Path, **options: Any) -> float:
    start = time.perf_counter()
    call(path, **options)
    return time.perf_counter() - start


def memory(path: Path, reader: str, options: dict[str, Any]) -> int:
    return int(subprocess.check_output([sys.executable, "-c", MEMORY, path, reader, json.dumps(options)]))


def ratios() -> Iterator[dict[str, object]]:
    with tempfile.TemporaryDirectory() as folder:
        for name, path, options in tables(Path(folder)):
            pairs = [(seconds(scp.read, path), seconds(pd.read_csv, path, **options)) for _ in range(ROUNDS)]
            ours, theirs = np.median(pairs, axis=0)
            space = memory(path, "ours", {}) / memory(path, "pandas", options)
            yield {"file": name, "seconds": ours, "time ratio": ours / theirs, "memory ratio": space}


if __name__ == "__main__":
    table = pd.DataFrame(ratios()).assign(pandas=pd.__version__)
    table.to_csv(Path(sys.argv[1]) / "reading.csv", index=False, float_format="%.2f")
    print(table.to_string(index=False))
