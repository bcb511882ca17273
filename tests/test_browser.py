"""The widgets in headless Chromium, served by JupyterLab on loopback.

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
from statsmodels.datasets import macrodata
economy = macrodata.load_pandas().data.set_axis(pd.period_range("1959Q1", periods=203, freq="Q"))
scp.explore((100 * np.log(economy.realcons).diff()).dropna().rename("spending growth (%)"))""",
    "scp.explore_scenario()",
]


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


def test_sliders_change_the_number_and_the_figure(browser, address):
    page = browser.new_page(viewport={"width": 1350, "height": 2200})
    page.goto(address)
    expect(page.get_by_text("| Idle")).to_be_visible()
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    explorer, playground = (page.locator(".jp-OutputArea-output > .widget-vbox").nth(i) for i in (0, 1))
    expect(explorer).to_contain_text("automatic")
    expect(playground).to_contain_text("The true change")
    expect(playground.locator("img")).to_be_visible()
    if folder := os.environ.get("SPECTRALCP_STILLS"):
        explorer.screenshot(path=f"{folder}/explore.png")
        playground.screenshot(path=f"{folder}/explore_scenario.png")

    for widget, number in [(explorer, "tr:has-text('95% interval')"), (playground, ".widget-html-content")]:
        text, picture = widget.locator(number).text_content(), widget.locator("img").get_attribute("src")
        widget.locator(".noUi-handle").first.press("ArrowRight")
        expect(widget.locator(number)).not_to_have_text(text)
        expect(widget.locator("img")).not_to_have_attribute("src", picture)
    expect(explorer).to_contain_text("order=1")
    expect(explorer).to_contain_text("AR(1) before, AR(1) after")
