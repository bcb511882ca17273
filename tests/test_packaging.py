"""The package works outside the checkout, from a wheel and from git."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml
from conftest import ROOT

import spectralcp as scp

USE = """
import sys
sys.modules.update(nbdev=None, fastcore=None)
import spectralcp
assert spectralcp.__file__.startswith(sys.argv[1]) and "numba" not in sys.modules
from spectralcp.cli import main
main(["--demo"])
exec(sys.stdin.read())
"""
QUICK_START = "\n".join(
    cell.source for cell in nbformat.read(ROOT / "nbs/quickstart.ipynb", 4).cells if cell.cell_type == "code"
)


def call(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_install(tmp_path, route):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "spectralcp", source / "spectralcp", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.py", "settings.ini", "pyproject.toml", "MANIFEST.in", "README.md", "CHANGELOG.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # builds the wheel from the sdist
        package = next(source.glob("dist/*.whl"))
    else:
        for step in ("init -q", "add .", "-c user.name=test -c user.email=test@example.org commit -qm test"):
            call("git", *step.split(), cwd=source)
        package = f"git+{source.as_uri()}"
    call(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "-t", site, package)

    env = os.environ | {"PYTHONPATH": str(site)}
    if route == "wheel":  # a file where each cache folder would be leaves nowhere to write, even for root
        for init in list((site / "spectralcp").rglob("__init__.py")):
            shutil.rmtree(blocked := init.with_name("__pycache__"), ignore_errors=True)
            blocked.touch()
        env |= {"NUMBA_CACHE_DIR": str(blocked), "XDG_CACHE_HOME": str(blocked), "HOME": str(blocked)}
    else:  # to save compiling again, lend it the checkout's loops, which go by file dates
        for module in (ROOT / "spectralcp").rglob("*.py"):
            shutil.copystat(module, installed := site / module.relative_to(ROOT))
            for compiled in module.parent.glob(f"__pycache__/{module.stem}.*.nb[ic]"):
                shutil.copy(compiled, installed.parent / "__pycache__")
    assert str(scp.detect(scp.datasets.gdp_growth()).summary()) in call(
        sys.executable, "-c", USE, site, cwd=tmp_path, env=env, input=QUICK_START
    )
    assert (site / "bin" / "spectralcp").exists()
    assert all((site / path.relative_to(source)).exists() for path in (source / "spectralcp").rglob("*.py"))


def test_the_changelog_starts_with_this_version():
    assert re.findall(r"^## (.+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[0] == scp.__version__


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == scp.__version__
