"""Every public call has help with its parameters, its result and an example that runs. The reference shows it."""

import doctest
import inspect
import re
from functools import cached_property
from importlib import import_module

import nbformat
import pytest
from notebooks import NBS
from numpydoc.docscrape import NumpyDocString

import spectralcp as scp
from spectralcp.widgets.changes import PathExplorer
from spectralcp.widgets.explorer import Explorer
from spectralcp.widgets.playground import ScenarioExplorer

MODULES = ["", ".datasets", ".simulate", ".ar", ".scan", ".refine", ".argmax", ".interval", ".samples"]
WIDGETS = Explorer, PathExplorer, ScenarioExplorer
ONLY_RETURNED = (scp.Alarm, scp.Change, scp.Segmentation, scp.ChannelChanges, scp.Delay, *WIDGETS)
NEEDS = {"seizure_eeg": "ombao", "surveillance_video": "video"}


def members(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("spectralcp")]
    return {name: getattr(cls, name, None) for base in own for name in vars(base) if not name.startswith("_")}


def public():
    """The public functions, classes and methods, by name."""
    modules = [import_module(f"spectralcp{name}") for name in MODULES]
    things = [*WIDGETS, *(getattr(module, name) for module in modules for name in module.__all__)]
    found = {thing.__name__: thing for thing in things if inspect.isfunction(thing) or inspect.isclass(thing)}
    for cls in [thing for thing in found.values() if inspect.isclass(thing)]:
        methods = {name: m for name, m in members(cls).items() if inspect.isfunction(m) or inspect.ismethod(m)}
        found |= {f"{cls.__name__}.{name}": method for name, method in methods.items()}
    return found


PUBLIC = public()


@pytest.mark.parametrize("name", PUBLIC)
def test_help_explains_parameters_and_result(name):
    thing = PUBLIC[name]
    doc = NumpyDocString(inspect.getdoc(thing))
    assert doc["Summary"] and all(entry.desc for part in ("Parameters", "Returns", "Attributes") for entry in doc[part])
    if thing not in ONLY_RETURNED:
        explained = {each.strip(" *") for entry in doc["Parameters"] for each in entry.name.split(",")}
        assert explained == set(inspect.signature(thing).parameters) - {"self"}
    if inspect.isclass(thing):
        assert all(m.__doc__ for m in members(thing).values() if isinstance(m, property | cached_property))
    else:
        assert doc["Returns"]


@pytest.mark.parametrize("name", PUBLIC)
def test_example_runs(name, recording, tmp_path, monkeypatch):
    if name in NEEDS:
        recording(NEEDS[name])
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    assert any(step.want for step in example.examples), "an example shows a result"
    assert not doctest.DocTestRunner(verbose=False).run(example).failed


def test_the_methods_cite_works_that_are_in_the_bibliography():
    entries = "\n".join(cell.source for cell in nbformat.read(NBS / "bibliography.ipynb", 4).cells).splitlines()
    cited = {name: "\n".join(NumpyDocString(inspect.getdoc(thing))["References"]) for name, thing in PUBLIC.items()}
    assert all(cited[name] for name in ("detect", "segment", "detect_each", "compare", "Monitor", "algorithm_1"))
    for author, year in re.findall(r"^(\w+).*?(\(\d{4}\))", "\n".join(cited.values()), re.MULTILINE):
        assert any(entry.startswith(f"- {author}") and year in entry for entry in entries), (author, year)


def test_reference_is_whole_and_current():
    text = nbformat.read(NBS / "reference.ipynb", 4).cells[-1].outputs[0].data["text/markdown"]
    assert not re.search(r"\| *(None *)?\|$", text, re.MULTILINE), "a blank row"
    for name, thing in PUBLIC.items():
        assert re.search(rf"^#+ ([\w.]+\.)?{name}$", text, re.MULTILINE), name
        doc = NumpyDocString(inspect.getdoc(thing))
        lines = [line for part in ("Summary", "Notes", "References", "Examples") for line in doc[part]]
        lines += [line for entry in doc["Parameters"] for line in entry.desc]
        assert all(line in text for line in lines), "run `make outputs NB=nbs/reference.ipynb`"
