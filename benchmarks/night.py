"""A night of EEG from a file, beside SciPy's spectrogram of it: python benchmarks/night.py FOLDER

Each file is written a piece at a time and analysed in a process of its own, whose peak memory is read from /proc.
The files take 1 GB of disk at a time. Linux only.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import soundfile
from scipy.signal import lfilter, spectrogram

import spectralcp as scp
from spectralcp.studies.signals import pink, rhythm
from spectralcp.studies.trials import matches

FS, CHANNELS, CHANGES, PIECE = 256, 32, 25, 2**16
FAR = FS  # a change is found if it is dated to within a second


def changes(hours: int) -> np.ndarray:
    """Unevenly spaced, and none closer than a fifth of their mean distance."""
    n = hours * 3600 * FS
    return ((np.arange(1, CHANGES + 1) + np.random.default_rng(hours).uniform(-0.4, 0.4, CHANGES)) * n / 26).astype(int)


def pieces_of_night(hours: int) -> Iterator[np.ndarray]:
    """Pieces of 16-bit channels. Each has a peak, and at each change 1 to 8 channels get another peak and gain."""
    rng, edges = np.random.default_rng(0), [0, *changes(hours), hours * 3600 * FS]
    peaks, gains, state = rng.uniform(2, 12, CHANNELS), np.ones(CHANNELS), np.zeros((CHANNELS, 2))
    for start, stop in pairwise(edges):
        for first in range(start, stop, PIECE):
            x = rng.normal(size=(CHANNELS, min(PIECE, stop - first)))
            for j, (peak, gain) in enumerate(zip(peaks, gains, strict=True)):
                lags = [1, -1.8 * np.cos(2 * np.pi * peak / FS), 0.81]
                x[j], state[j] = lfilter([gain], lags, x[j], zi=state[j])
            yield (60 * x.T).round().astype(np.int16)
        some = rng.choice(CHANNELS, rng.integers(1, 9), replace=False)
        peaks[some] = (peaks[some] + rng.uniform(4, 16, len(some))) % 20 + 2
        gains[some] = np.where(gains[some] == 1, 1.4, 1)


def write_wav(path: Path, hours: int) -> None:
    with soundfile.SoundFile(path, "w", FS, CHANNELS, "PCM_16") as file:
        for piece in pieces_of_night(hours):
            file.write(piece)


def write_edf(path: Path, hours: int) -> None:
    import edfio

    signals = [
        edfio.EdfSignal(np.zeros(FS), FS, label=f"E{j}", physical_range=(-3276.8, 3276.7)) for j in range(CHANNELS)
    ]
    header, rest = edfio.Edf(signals).to_bytes()[: 256 * (1 + CHANNELS)], np.empty((0, CHANNELS), np.int16)
    with path.open("wb") as file:
        file.write(header[:236] + b"%-8d" % (hours * 3600) + header[244:])
        for piece in pieces_of_night(hours):
            whole, rest = np.split(rest := np.concatenate([rest, piece]), [len(rest) // FS * FS])
            file.write(whole.reshape(-1, FS, CHANNELS).swapaxes(1, 2).tobytes())


def measure(path: str, hours: int) -> dict[str, Any]:
    """Both passes over one file. A short analysis comes first, so that imports and compilation are not timed."""
    scp.segment(scp.read(path, window=(changes(hours)[0] / FS - 30, changes(hours)[0] / FS + 30))).summary()
    values, start = scp.read(path, preload=False).values, time.perf_counter()
    for first in range(0, len(values), PIECE):
        spectrogram(values[first : first + PIECE].T, FS)
    yardstick, start = time.perf_counter() - start, time.perf_counter()
    found = scp.segment(path)
    dated = time.perf_counter() - start
    found.summary()
    described = time.perf_counter() - start
    found.plot().figure.draw_without_rendering()
    errors = np.abs(np.subtract.outer(changes(hours), found.locations))
    return {
        "found": int((errors.min(axis=1) <= FAR).sum()),
        "false": int((errors.min(axis=0) > FAR).sum()),
        "largest error (samples)": int(errors.min(axis=1).max()),
        "segment, in spectrograms": dated / yardstick,
        "with its summary": described / yardstick,
        "spectrogram (s)": yardstick,
        "peak memory (MB)": int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) // 1024,
    }


def nights(scratch: Path) -> pd.DataFrame:
    rows = []
    for hours in (8, 16):
        for form, write in [("WAV", write_wav), ("EDF", write_edf)]:
            write(path := scratch / f"night.{form.lower()}", hours)
            done = subprocess.check_output([sys.executable, __file__, "--measure", path, str(hours)])
            rows.append({"file": form, "hours": hours} | json.loads(done))
            path.unlink()
    return pd.DataFrame(rows)


SHORTER, SEEDS = 10_000_000, 4  # values, which are read in pieces and still fit in memory


def _plain(rng: np.random.Generator, regime: np.ndarray, d: int, faint: float = 1, wander: bool = False) -> np.ndarray:
    """AR(1) or 1/f noise. In each regime a random quarter of the channels has a rhythm or is louder; of few, all do."""
    n = len(regime)
    x = np.column_stack([pink(rng, n) if wander else lfilter([0.6], [1, -0.8], rng.normal(size=n)) for _ in range(d)])
    for own in x.T:
        on = (rng.random(regime[-1] + 1) < 0.25)[regime] if d > 4 else regime % 2
        own += faint * 0.5 * on * (rhythm(rng, len(own), 0.03, 0.05) if rng.random() < 0.5 else own)
    return x


def _spoilt(rng: np.random.Generator, regime: np.ndarray, d: int) -> np.ndarray:
    x = _plain(rng, regime, d)
    for at in rng.integers(len(x) - 5000, size=20):
        x[at : at + rng.integers(1, 4), rng.integers(d)] += 50
        x[at + 2000 : at + rng.integers(2001, 5000)] = np.nan
    return x


def _crackle(rng: np.random.Generator, regime: np.ndarray, d: int) -> np.ndarray:
    """No autoregression fits it."""
    return _plain(rng, regime, d, 2) * np.exp(lfilter([0.2], [1, -0.97], rng.normal(size=(len(regime), d)), axis=0))


def _eeg(rng: np.random.Generator, regime: np.ndarray, d: int) -> np.ndarray:
    """The calm part of the seizure recording, played to and fro at random, with a rhythm in every other regime."""
    turns = rng.integers(30_000, size=len(regime) // 1000)
    rows = np.concatenate([np.arange(a, b, 1 if b > a else -1) for a, b in pairwise(turns)])[: len(regime)]
    x = scp.datasets.seizure_eeg().to_numpy(float)[rows]
    return x + x.std(axis=0) * np.column_stack([rhythm(rng, len(x), 0.1, 0.14) * (regime % 2) for _ in range(d)])


KINDS = {  # how to make it, its channels, the lengths of its brief regimes if any, and the options
    "32 channels": (_plain, 32, 0, {}),
    "4 channels": (_plain, 4, 0, {}),
    "1 channel": (_plain, 1, 0, {}),
    "1/f noise, 32 channels": (partial(_plain, wander=True), 32, 0, {}),
    "episodes of 1,000 samples": (partial(_plain, faint=2), 32, 1000, {}),
    "a tenth as strong": (partial(_plain, faint=0.1), 16, 0, {}),
    "spikes and gaps": (_spoilt, 16, 0, {"missing": "skip"}),
    "in a band": (_plain, 16, 0, {"band": (0.03, 0.05)}),
    "crackle": (_crackle, 16, 0, {}),
    "real EEG, repeated": (_eeg, 18, 0, {}),
    "no change": (partial(_plain, faint=0), 16, 0, {}),
}


def agreement(scratch: Path) -> pd.DataFrame:
    """For each kind of recording with 12 changes, the answer from the file beside the answer in memory."""
    rows = []
    for (kind, (make, d, brief, options)), seed in product(KINDS.items(), range(SEEDS)):
        rng, n = np.random.default_rng(seed), SHORTER // d
        truths = ((np.arange(1, 13) + rng.uniform(-0.4, 0.4, 12)) * n / 13).astype(int)
        truths[1::2] = truths[::2] + brief if brief else truths[1::2]
        np.save(path := scratch / "x.npy", x := make(rng, np.searchsorted(truths, np.arange(n), "right"), d))
        whole, pieces = (scp.segment(each, **options) for each in (x, path))
        pairs = matches(whole.locations, pieces.locations, n)
        inside = [low <= at <= high for at, j in pairs for low, high in [pieces[j].confidence_interval()]]
        truths = [] if kind == "no change" else truths
        counts = {
            "in memory": len(whole),
            "in pieces": len(pieces),
            "in both": len(pairs),
            "within the interval": sum(inside),
        }
        true = {
            f"true, {name}": len(matches(truths, each.locations, n))
            for name, each in [("in memory", whole), ("in pieces", pieces)]
        }
        rows.append({"kind": kind, "changes": len(truths)} | counts | true)
        print(rows[-1], flush=True)
    return pd.DataFrame(rows).groupby("kind", sort=False).sum()


if __name__ == "__main__":
    if sys.argv[1] == "--measure":
        print(json.dumps(measure(sys.argv[2], int(sys.argv[3]))))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            nights(Path(scratch)).to_csv(Path(sys.argv[1]) / "night.csv", index=False, float_format="%.3g")
            agreement(Path(scratch)).to_csv(Path(sys.argv[1]) / "night_agreement.csv")
