import os
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tools"))
os.environ["MPLBACKEND"] = "agg"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, and would take the other worker's core
os.environ.pop("TQDM_DISABLE", None)  # some tests look for the bar


def fewest(runs, rate):
    """The count that so many `runs` at this true `rate` fall short of once in a hundred times, or less often."""
    from scipy.stats import binom

    return binom.ppf(0.01, runs, rate)


def most(runs, rate):
    """And the count that they exceed as seldom."""
    return runs - fewest(runs, 1 - rate)


@pytest.fixture(scope="session")
def recording():
    """The path of a recording under SPECTRALCP_DATA; skips the test without it."""

    def find(name):
        root = os.environ.get("SPECTRALCP_DATA")
        if not root or not Path(root, name).exists():
            pytest.skip(f"needs the recording '{name}': set SPECTRALCP_DATA to a folder that holds it")
        return Path(root, name)

    return find


@pytest.fixture
def browser(request):
    """Headless Chromium, which can reach nothing but loopback; without it a test skips, or fails if of the site."""
    from playwright.sync_api import expect, sync_playwright

    if not (chromium := next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)):
        stop = pytest.fail if request.node.get_closest_marker("site") else pytest.skip
        stop("needs a browser: put chromium on PATH")
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=chromium, args=[offline])


@pytest.fixture
def x():
    """1,000 samples with a change at 503."""
    from spectralcp.simulate import Regime, piecewise_arma

    return piecewise_arma([Regime(503, ar=[0.7]), Regime(497, ar=[-0.3, -0.4])], seed=0)


@pytest.fixture
def read(tmp_path):
    """Write some text or bytes to a file, and read that."""
    import spectralcp as scp

    def read(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return scp.read(tmp_path / name, **options)

    return read


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
