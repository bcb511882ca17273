"""Every method as a function from a series to its change points, set up as its own documentation advises.

A peer that can be told that there is one change is told so. Series are standardised first, for those that need it.
"""

import shutil
import subprocess
from collections.abc import Callable, Sequence

import fastcpd
import numpy as np
import ruptures
import ruptures_rs
from claspy.segmentation import BinaryClaSPSegmentation
from skchange.detectors import SeededBinarySegmentation
from skchange.interval_scorers import CostChangeScore, GaussianCost

import spectralcp as scp
from spectralcp.engine.samples import Floats

Method = Callable[[Floats], Sequence[int]]


def ours(**options: object) -> Method:
    def run(x: Floats) -> list[int]:
        change = scp.detect(x, **options)
        change.confidence_interval()
        if change.method == "likelihood":  # the paper's method has no test of its own
            _ = change.pvalue
        return [change.location]

    return run


def binseg(model: str, library: object = ruptures_rs, **params: int) -> Method:
    """ruptures-rs is a faster port of ruptures, with the same interface."""
    search = library.Binseg
    return lambda x: search(model=model, params=params or None, min_size=20, jump=1).fit(x).predict(n_bkps=1)[:-1]


def pelt_mean(x: Floats) -> list[int]:
    return ruptures_rs.Pelt(model="l2", min_size=20, jump=1).fit(x).predict(pen=2 * np.log(len(x)) * x.var())[:-1]


def pelt_normal(x: Floats) -> list[int]:
    """A mean and a covariance for each regime, with BIC as the penalty, on a grid of about 2,000 places."""
    n, d = len(x), x.size // len(x)
    search = ruptures_rs.Pelt(model="normal", min_size=min(20, n // 5), jump=max(n // 2000, 1))
    return search.fit(x).predict(pen=(1 + d * (d + 3) / 2) * np.log(n))[:-1]


def kernel(x: Floats) -> list[int]:
    return ruptures.KernelCPD(kernel="rbf", min_size=20).fit(x).predict(n_bkps=1)[:-1]


def fastcpd_ar(x: Floats) -> list[int]:
    return [int(k) for k in fastcpd.detect_ar(x, order=3).cp_set]


def fastcpd_intervals(x: Floats) -> list[tuple[float, float, float]]:
    """Each change of an AR(3), with the ends of its 95% profile interval.

    `confint` has no profile for `detect_ar`, and its bootstrap draws single samples, which undoes the autoregression.
    So the same model is given as a regression on the lags, for which the profile is documented.
    """
    rows = np.lib.stride_tricks.sliding_window_view(x, 4)[:, ::-1].copy()
    found = fastcpd.detect_lm(rows).confint(method="profile")
    return [(row["estimate"] + 3, row["lower"] + 3, row["upper"] + 3) for row in found]


def fastcpd_any(x: Floats) -> list[int]:
    return fastcpd_ar(x) if x.ndim == 1 else [int(k) for k in fastcpd.detect_var(x, order=1).cp_set]


def skchange_gaussian(x: Floats) -> list[int]:
    return SeededBinarySegmentation(CostChangeScore(GaussianCost())).fit_predict(x.reshape(len(x), -1)).tolist()


def clasp(x: Floats) -> list[int]:
    return BinaryClaSPSegmentation(n_segments=2, validation=None, n_jobs=1).fit_predict(x).tolist()


def clasp_any(x: Floats) -> list[int]:
    return BinaryClaSPSegmentation(n_jobs=1).fit_predict(x).tolist()


_STRUCCHANGE = """
suppressMessages(library(strucchange))
rows <- embed(scan(file("stdin"), quiet = TRUE), 4)
found <- breakpoints(rows[, 1] ~ rows[, -1], h = 0.1, breaks = 1)
cat(suppressWarnings(confint(found, breaks = 1))$confint + 3)
"""


def has_strucchange() -> bool:
    check = ["Rscript", "-e", "library(strucchange)"]
    return bool(shutil.which("Rscript")) and subprocess.run(check, capture_output=True).returncode == 0


def strucchange(x: Floats) -> list[float]:
    """The low end, estimate and high end of its 95% interval for one break in an AR(3). NaN where it gives none."""
    text = "\n".join(map(repr, x.tolist()))
    done = subprocess.run(["Rscript", "-e", _STRUCCHANGE], input=text, capture_output=True, text=True, check=True)
    return [float(word.replace("NA", "nan")) for word in done.stdout.split()]
