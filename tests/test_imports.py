"""What imports what, what is left until it is needed, and earlier module paths."""

import ast
import inspect
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name

import pytest
from conftest import ROOT

import spectralcp
from spectralcp.earlier import MOVED, RENAMED

METHODS = {"multiple", "gradual", "online", "effects"}
LAYERS = [
    {"", "earlier", "cli", "watching", "widgets", "studies", "simulate", "datasets"},  # "" is the package itself
    {"detection"},
    {"results"},
    {"display"},
    METHODS,
    {"single"},
    {"preprocess"},
    {"data"},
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


def folder(module):
    return module.partition(".")[2].partition(".")[0]


def depth(module):
    rows = [row for row, layer in enumerate(LAYERS) if folder(module) in layer]
    assert rows, f"{module} is in no layer"
    return rows[0]


def in_new_process(code):
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("module", sorted(MODULES))
def test_imports_point_down(module):
    for other in imported_by(module):
        assert other in MODULES, f"{other} is an earlier path"
        assert depth(other) >= depth(module), other
        assert len({folder(other), folder(module)} & METHODS) < 2, f"{other} is in a folder beside this one"


@pytest.mark.parametrize("module", [name for name in sorted(MODULES) if folder(name) == "results"])
def test_results_import_no_function_of_a_method(module):
    functions = filter(inspect.isroutine, vars(import_module(module)).values())
    assert not [f for f in functions if folder(f.__module__) in {*METHODS, "single", "preprocess", "paper"}]


@pytest.mark.parametrize("module", sorted(MODULES))
def test_a_class_is_written_whole(module):
    classes = [node for node in ast.parse(MODULES[module].read_text("utf-8")).body if isinstance(node, ast.ClassDef)]
    assert not {ast.unparse(base) for node in classes for base in node.bases} & {node.name for node in classes}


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


def test_an_earlier_path_has_its_names_under_their_old_spelling():
    from spectralcp.default import mending, watch

    from spectralcp.data.recording import Recording, remove_artefacts
    from spectralcp.studies import Case, accuracy_cases, main

    assert mending.mend is import_module("spectralcp.preprocess.gaps").impute and "Watch" in watch.__all__
    assert remove_artefacts.__name__ == RENAMED["remove_artefacts"] and Recording.__module__.endswith("data.recording")
    assert isinstance(accuracy_cases()[0], Case) and main.__module__ == "spectralcp.studies.__main__"
    with pytest.raises(ModuleNotFoundError):
        import_module("spectralcp.default.never_was")


def test_a_flat_path_may_have_no_home(monkeypatch):
    monkeypatch.setitem(MOVED, "gone", [])
    gone = import_module("spectralcp.gone")
    del sys.modules["spectralcp.gone"], spectralcp.gone
    assert gone.__all__ == [] and not hasattr(gone, "anything")


def test_an_earlier_path_works_in_a_worker_process():
    in_new_process("""
import spectralcp.ar, spectralcp.default.band
from joblib import Parallel, delayed
job = delayed(lambda: (spectralcp.ar.ARModel.__module__, spectralcp.default.band.Band.__module__))()
assert Parallel(2)([job]) == [("spectralcp.paper.ar", "spectralcp.preprocess.bands")]
""")
