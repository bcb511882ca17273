"""The package works outside the checkout, from a wheel and from git."""

import math
import os
import shutil
import subprocess
import sys

import nbformat
import pytest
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
    for name in ("setup.py", "settings.ini", "pyproject.toml", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # builds the wheel from the sdist
        package = next(source.glob("dist/*.whl"))
    else:
        for step in ("init -q", "add .", "-c user.name=test -c user.email=test@example.org commit -qm test"):
            call("git", *step.split(), cwd=source)
        package = f"git+{source.as_uri()}"
    call(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "-t", site, package)

    for module in (ROOT / "spectralcp").rglob("*.py"):  # lend it the checkout's compiled loops, which go by file dates
        shutil.copystat(module, installed := site / module.relative_to(ROOT))
        for compiled in module.parent.glob(f"__pycache__/{module.stem}.*.nb[ic]"):
            shutil.copy(compiled, installed.parent / "__pycache__")
    env = os.environ | {"PYTHONPATH": str(site)}
    assert str(scp.detect(scp.datasets.gdp_growth()).summary()) in call(
        sys.executable, "-c", USE, site, cwd=tmp_path, env=env, input=QUICK_START
    )
    assert (site / "bin" / "spectralcp").exists()


def test_an_install_with_nowhere_to_write(tmp_path):
    shutil.copytree(ROOT / "spectralcp", tmp_path / "spectralcp", ignore=shutil.ignore_patterns("__pycache__"))
    for init in list(tmp_path.rglob("__init__.py")):  # a file where each cache folder would be stops even root
        (blocked := init.with_name("__pycache__")).touch()
    env = os.environ | dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked))
    code = """
import os, numpy, spectralcp.detection.many, spectralcp.detection.monitor
assert spectralcp.__file__.startswith(os.getcwd())
print(spectralcp.engine.arithmetic.softplus(numpy.zeros(1))[0])
"""
    assert float(call(sys.executable, "-c", code, cwd=tmp_path, env=env)) == pytest.approx(math.log(2))
