"""The widgets in headless Chromium, served by JupyterLab on loopback, on the screen of a laptop.

With SPECTRALCP_STILLS=nbs/images, this also renews the widgets' pictures in the docs.
"""

import json
import os
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

CELLS = [
    """import numpy as np, pandas as pd, spectralcp as scp
from spectralcp.simulate import Regime, piecewise_arma
signal = piecewise_arma([Regime(180, ar=[0, 0, 0.5]), Regime(120, ar=[0, 0, -0.3])], seed=1)
table, x = pd.DataFrame({"a": signal, "b": signal[::-1], "stage": "awake"}), np.arange(50)
regimes = [Regime(400, ar=[0.7]), Regime(300, ar=[1.2, -0.8]), Regime(400, ar=[-0.5]), Regime(400, ar=[0.1])]
recording = piecewise_arma(regimes, seed=0)""",
    'scp.explore(signal, method="yule-walker", order=3)',
    "scp.explore_scenario()",
    'scp.explore(recording, changes="all")',
    'scp.explore(table, method="yule-walker", max_lag=2)',
    "",
]
STILLS = ["explore", "explore_scenario", "explore_changes"]
WATCH_FOR_WORK = """widget => new MutationObserver(() => {
    if (widget.querySelector('.fa-spin')?.checkVisibility()) widget.dataset.worked = 'yes'
}).observe(widget, {subtree: true, childList: true})"""


@pytest.fixture
def address(tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "python3"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)), metadata=kernel)
    nbformat.write(notebook, tmp_path / "widgets.ipynb")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--LabApp.expose_app_in_browser=True"),
        *("--LabApp.news_url=", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"),
        "--LabApp.extension_manager=readonly",
    ]
    env = os.environ | {name: str(tmp_path / name) for name in folders}
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=env) as server:
        try:
            for _ in range(600):
                if (files := list(tmp_path.glob("*/jpserver-*.json"))) and files[0].stat().st_size:
                    break
                time.sleep(0.1)
            info = json.loads(files[0].read_text())
            yield f"{info['url']}lab/tree/widgets.ipynb?token={info['token']}"
        finally:
            server.terminate()


def widget_of(page, number):
    """The widget of this cell, with the cell's own code at the top of the screen."""
    cell = page.locator(".jp-CodeCell").nth(number)
    widget = cell.locator(".jp-OutputArea-output > .widget-vbox")
    expect(widget.locator("img")).to_be_attached()
    cell.evaluate("cell => cell.scrollIntoView()")
    expect(widget.locator("img")).to_be_in_viewport()
    return widget


def test_the_widgets_in_jupyterlab(browser, address):
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(address)
    expect(page.get_by_text("| Idle")).to_be_visible()
    expect(page.locator(".jp-FileBrowser")).to_be_visible()
    if folder := os.environ.get("SPECTRALCP_STILLS"):
        page.add_style_tag(content=".Toastify {display: none}")
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")

    for number, still in enumerate(STILLS, 1):  # each fits the screen, shows that it works, and answers its slider
        widget = widget_of(page, number)
        handle, answer, figure = (widget.locator(part).first for part in (".noUi-handle", "table", "img"))
        for part in (handle, answer, figure):
            expect(part).to_be_in_viewport(ratio=0.999)
        if folder:
            box, last = widget.bounding_box(), widget.locator("img, ul").last.bounding_box()
            page.screenshot(
                path=f"{folder}/{still}.png", clip=box | {"height": last["y"] + last["height"] + 4 - box["y"]}
            )
        text, picture = answer.text_content(), figure.get_attribute("src")
        widget.evaluate(WATCH_FOR_WORK)
        handle.press("ArrowRight")
        expect(answer).not_to_have_text(text)
        expect(figure).not_to_have_attribute("src", picture)
        expect(widget).to_have_attribute("data-worked", "yes")
        expect(widget.locator(".fa-spin")).to_have_count(0)

    widget = widget_of(page, 4)  # the paper's method refuses two channels, right under the controls
    channel = widget.get_by_label("channel")
    channel.select_option(label="all together")
    expect(refusal := widget.get_by_text("Cannot run")).to_be_in_viewport()
    expect(widget.locator(".fa-spin")).to_have_count(0)
    expect(channel).to_have_value("all together")
    assert refusal.bounding_box()["y"] - channel.bounding_box()["y"] < 60

    channel.select_option(label="b")  # the line, pasted, gives the answer on the screen
    widget.get_by_label("level").select_option(label="80%")
    expect(line := widget.locator("code")).to_contain_text("level=0.8")
    interval = widget.locator("td").first.text_content().removeprefix("80% interval: ")
    last = page.locator(".jp-CodeCell").nth(5)
    last.locator(".cm-content").fill(line.text_content())
    page.keyboard.press("Control+Enter")
    expect(last.locator(".jp-OutputArea")).to_contain_text(f"80% interval {interval}")
