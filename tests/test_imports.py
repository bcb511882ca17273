"""What imports what, what is left until it is needed, and the flat paths of release 0.1.0."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name

import pytest
from conftest import ROOT

import spectralcp

LAYERS = [
    {
        "",
        "cli",
        "widgets",
        "simulate",
        "signals",
        "datasets",
        "trials",
        "everyday",
        "questions",
        "recordings",
        "studies",
        "streams",
        "watching",
    },  # "" is the package itself
    {"detection"},
    {"results"},
    {"display"},
    {"data"},
    {"default"},
    {"paper"},
    {"engine"},
]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "spectralcp").rglob("*.py")
    if path.stem != "_modidx"
}


def imported_by(module):
    """The package's other modules that `module` imports anywhere, also inside a function."""
    path, found = MODULES[module], set()
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            found |= {name if (name := f"{source}.{alias.name}") in MODULES else source for alias in node.names}
    return {name for name in found if name.split(".")[0] == "spectralcp"} - {module}


def depth(module):
    part = module.partition(".")[2].partition(".")[0]
    rows = [row for row, layer in enumerate(LAYERS) if part in layer]
    assert rows, f"{module} is in no layer"
    return rows[0]


def in_new_process(code):
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("module", sorted(MODULES))
def test_imports_point_down(module):
    for other in imported_by(module):
        assert other.partition(".")[2] not in spectralcp._MOVED, f"{other} is a flat path"
        assert depth(other) >= depth(module), other


def test_imports_form_no_circle():
    TopologicalSorter({module: imported_by(module) for module in MODULES}).prepare()


def test_slow_imports_wait_until_needed():
    in_new_process("""
import sys, spectralcp
assert not {"numpy", "numba", "pandas", "matplotlib"} & set(sys.modules)
spectralcp.detect, spectralcp.segment, spectralcp.detect_each
assert "matplotlib" not in sys.modules
""")


def test_a_flat_path_gathers_its_homes():
    names = {}
    exec("from spectralcp.each import *; from spectralcp.detection import *", names)
    assert all(names[name] is getattr(spectralcp, name) for name in ("ChannelChanges", "detect_each", "detect"))
    assert {"Options", "prepare", "analyse", "check_count", "MAX_ORDER"} <= set(names)


def test_a_flat_path_may_have_no_home(monkeypatch):
    monkeypatch.setitem(spectralcp._MOVED, "gone", [])
    gone = import_module("spectralcp.gone")
    del sys.modules["spectralcp.gone"], spectralcp.gone
    assert gone.__all__ == [] and not hasattr(gone, "anything")


def test_a_flat_path_works_in_a_worker_process():
    in_new_process("""
import spectralcp.ar
from joblib import Parallel, delayed
job = delayed(lambda: spectralcp.ar.ARModel.__module__)()
assert Parallel(2)([job]) == ["spectralcp.paper.ar"]
""")
