"""The widgets without a browser: their line of code, their state, and their advice on the order."""

import subprocess
import sys
import threading
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata

import spectralcp as scp
from spectralcp.detection.notes import aic_curve
from spectralcp.paper.ar import aic
from spectralcp.simulate import Regime, piecewise_arma
from spectralcp.widgets import explorer as module

SESSION = """
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config
shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
def run(cell):
    done = shell.run_cell(cell)
    done.raise_error()
    return done.result
def check(cell, start):
    run(cell)
    view = shell.user_ns["view"]
    assert view.line.startswith(start), (cell, view.line)
    assert "YOUR_DATA" in start or run(view.line) == view.result.summary(), cell

run('''import numpy as np, pandas as pd
from spectralcp import explore
x, table = np.arange(99), pd.DataFrame(np.random.default_rng(0).normal(size=(99, 2)), columns=["a", "b"])
def look(x): return explore(x, max_lag=1)''')
check("view = explore(table.a, max_lag=1)", "import spectralcp; spectralcp.detect(table.a)")
check("import spectralcp as sp; view = sp.explore(x=sp.datasets.gdp_growth(), max_lag=1)", "sp.detect(sp.datasets.gdp")
check("view = look(table)", "sp.detect(table['a'])")
check("view = look(table.b)", "sp.detect(YOUR_DATA)")
check("for name in ['a']: view = explore(table[name], max_lag=1)", "sp.detect(YOUR_DATA)")
check("rows = table.values.tolist(); view = look(rows)", "sp.detect(sp.to_pandas(rows)[0])")
"""


def test_the_line_pasted_into_ipython_gives_the_answer(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    done = subprocess.run([sys.executable, "-c", SESSION], capture_output=True, text=True)
    assert not done.returncode, done.stderr


def test_all_together_leaves_out_text_and_the_last_channels_name(x):
    table = pd.DataFrame({"stage": "awake", "C3": x, "C4": x[::-1]})
    explorer = scp.explore(table, max_lag=1)
    series = explorer._canvas.axes["series"]
    assert explorer.channel.label == series.get_ylabel() == "C3"
    explorer.channel.value = None
    assert (explorer.channel.value, explorer.channel.label, series.get_ylabel()) == (None, "all together", "")
    assert list(eval(explorer.code, {"scp": scp, "x": table}).before) == list(explorer.result.before) == ["C3", "C4"]


def test_a_refusal_leaves_nothing_behind(x):
    explorer = scp.explore(x, max_lag=2, method="yule-walker", order=2)
    image, answer = explorer._canvas.image, explorer._headline.value
    picture, explorer.gradual.value = image.value, True
    assert explorer.result is None and (image.layout.display, explorer._headline.value) == ("none", "")
    explorer.gradual.value = False
    assert (image.layout.display, image.value, explorer._headline.value) == (None, picture, answer)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"changes": 3}, "'one' or 'all'"),
        ({"changes": "all", "method": "yule-walker"}, "default"),
        ({"order": 0}, "1 to"),
    ],
)
def test_bad_options(x, options, message):
    with pytest.raises(ValueError, match=message):
        scp.explore(x, **options)


def test_a_late_background_scan_is_dropped(x, monkeypatch):
    inside, go_on = threading.Event(), threading.Event()

    def held(data, **options):
        if threading.current_thread() is not threading.main_thread():
            inside.set()
            go_on.wait()
        return scp.detect(data, **options)

    monkeypatch.setattr(module, "detect", held)
    explorer = scp.explore(np.r_[x, np.tile(x[600:850], 20)], max_lag=1)
    assert inside.wait(60) and explorer._estimates is None
    explorer.window.value = (300, 1000)
    go_on.set()
    explorer._later.join()
    assert [each[0.95][0] for each in explorer._estimates] == [scp.detect(x[300:], order=1).location]


def test_the_path_view_follows_the_path_and_starts_again_on_other_data(x):
    view = scp.explore(x, changes="all")
    path = view.result.path()
    for count in (0, len(path) - 1):
        view.n_changes.value = count
        assert view.result.locations == eval(view.code).locations == path.locations[count]
        assert view._canvas.axes["path"].lines[-1].get_xydata().tolist() == [[count, path.cost[count]]]
    view.level.value = 0.8
    assert len(view.result) == len(path) - 1
    view.window.value = (0, 10)
    assert view.result is None and "too short" in view.status.value
    view.window.value = (0, 450)
    assert view.n_changes.value == len(view.result) == 0


def test_the_playground_keeps_its_numerals_and_passes_on_the_order():
    playground = scp.explore_scenario()
    playground.scenario.value, playground.order.value = "IV", 5
    assert playground.scenario.label.startswith("moving average")
    assert [change.after.order for change in playground.results.values()] == [5, 5]


def test_no_tick_labels_overlap(x):
    explorer = scp.explore(pd.Series(x, pd.Index(123_456 + np.arange(1000) / 800, name="time (s)")), max_lag=1)
    explorer._canvas.axes["series"].set_xticks(123_456 + np.arange(40) / 32)
    explorer._canvas.show()
    for ax in explorer._canvas.axes.values():
        boxes = [label.get_window_extent() for label in ax.get_xticklabels() if label.get_alpha()]
        assert len(boxes) > 1 and not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_aic_with_gaps_finds_the_order():
    y = piecewise_arma([Regime(1000, ar=[0, 0, 0.6]), Regime(1000, ar=[0.5, -0.6])], seed=4)
    whole = scp.detect(y, at=1000)._sides.pairs[0][0]
    assert np.diff(aic_curve(whole, 4))[1:] == pytest.approx(np.diff(aic(y[:1000], 4)), rel=0.01, abs=0.1)
    y[5::7] = np.nan  # no run has more than six samples
    legend = scp.explore(y, missing="skip", order=3)._canvas.axes["aic"].get_legend()
    assert [text.get_text() for text in legend.texts] == ["before: least at 3", "after: least at 2"]


@pytest.mark.parametrize("method", ["likelihood", "yule-walker"])
def test_advice_on_the_order_goes_one_way_and_follows_aic(method):
    spending, said = np.diff(np.log(macrodata.load_pandas().data.realcons)), ""
    for order in range(1, 17):
        change = scp.detect(spending, method=method, order=order)
        notes, best = " ".join(change.notes), max(aic_curve(side, 36).argmin() for side in change._sides.pairs[0])
        assert ("Raise order" not in notes or best > order) and ("Lower order" not in notes or best < order)
        said += "+" * ("Raise order" in notes) + "-" * ("Lower order" in notes)
    assert said.lstrip("+") == "-" * 8
