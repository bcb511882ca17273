"""Every notebook runs, and what is made from the notebooks is current."""

import filecmp
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT
from forked import printed_by
from notebooks import NBS, execute, notebooks, solutions
from readme import readme

NEEDS = {"eeg": "ombao", "eeg_channels": "ombao", "slips": "ombao", "video": "video", "live": "ombao seismic"}


def page_name(path):
    return path.relative_to(NBS).with_suffix("").as_posix()


def slow_if_a_walkthrough(path):
    return pytest.param(path, marks=[pytest.mark.slow] if path.parent.name == "walkthroughs" else [])


@pytest.mark.parametrize("path", [slow_if_a_walkthrough(path) for path in notebooks()], ids=page_name)
def test_notebook_runs(path, recording):
    for name in NEEDS.get(path.stem, "").split() if path.parent.name == "walkthroughs" else []:
        recording(name)
    notebook = nbformat.read(path, 4)
    code, found = [cell.source for cell in notebook.cells if cell.cell_type == "code"], solutions(notebook)
    printed = printed_by(path.parent, code + [solution["code"] for _, solution in found])[len(code) :]
    assert printed == [solution["printed"] for _, solution in found], "a solution prints something else: `make outputs`"


def test_the_quick_start_runs_in_jupyter(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    outputs = [output for cell in execute(NBS / "quickstart.ipynb").cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_a_failing_cell_fails_its_notebook():
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        printed_by(NBS, ["y = 0", "1 / y"])


def test_export_is_current(tmp_path):
    shutil.copy(ROOT / "settings.ini", tmp_path)
    shutil.copytree(NBS, tmp_path / "nbs")
    subprocess.run([Path(sys.executable).with_name("nbdev_export")], cwd=tmp_path, check=True)
    names = {path.relative_to(top) for top in (ROOT, tmp_path) for path in (top / "spectralcp").rglob("*.py")}
    _, different, missing = filecmp.cmpfiles(ROOT, tmp_path, names, shallow=False)
    assert not different + missing, "run `make export`"


def test_readme_is_current():
    text, pictures = readme()
    assert (ROOT / "README.md").read_text("utf-8") == text, "run `make export`"
    assert all((NBS / name).read_bytes() == data for name, data in pictures.items())
    assert all((ROOT / link.split("#")[0]).exists() for link in re.findall(r"\]\((nbs/.*?)\)", text))


@pytest.mark.parametrize("path", notebooks(), ids=page_name)
def test_notebook_is_tidy(path):
    notebook = nbformat.read(path, 4)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert path.stat().st_size < 400_000 and "widgets" not in notebook.metadata
    assert not any(output.output_type == "error" or output.get("name") == "stderr" for output in outputs)
    assert re.fullmatch(r"# .+\n\n> .+", notebook.cells[0].source), "nbdev drops anything else in a first cell"
