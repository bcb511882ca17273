"""The pages keep to the book's form."""

import re

import nbformat
import pytest
from notebooks import NBS, notebooks
from pages import LEFT_OUT, split_directives


def cells(path):
    return nbformat.read(path, 4).cells


def within(*folders, numbered=False):
    paths = [p for p in notebooks() if p.parent.name in folders and (p.name[0].isdigit() or not numbered)]
    return pytest.mark.parametrize("path", paths, ids=lambda p: p.stem)


@within("data", "results", "display")
def test_page_shows_an_example_before_its_source(path):
    for cell in cells(path):
        directives = split_directives(cell.source)[0]
        assert "exports" not in directives
        if cell.get("outputs") and not directives & LEFT_OUT:
            return


@within("paper", "preprocess", "single", "multiple", "gradual", "online", "effects", numbered=True)
def test_chapter_has_a_picture_first_numbered_equations_and_exercises(path):
    chapter, of_the_paper = cells(path), path.parent.name == "paper"
    picture = next(i for i, cell in enumerate(chapter) if "image/png" in str(cell.get("outputs")))
    assert not any("$$" in cell.source for cell in chapter[:picture])

    text = "\n".join(cell.source for cell in chapter if cell.cell_type == "markdown")
    equations, prefix = re.findall(r"\$\$(.*?)\$\$", text, re.DOTALL), f"{int(path.name[:2])}." * of_the_paper
    assert all(rf"\tag{{{prefix}{i}}}" in equation for i, equation in enumerate(equations, 1))
    assert 1 + of_the_paper <= text.count("**Exercise") == text.count("<summary>Solution</summary>") <= 3
    assert not of_the_paper or not any("@kernel" in cell.source for cell in chapter), "kernels belong in engine/"


def test_the_notation_lists_no_symbol_twice():
    text = "\n".join(cell.source for cell in cells(NBS / "notation.ipynb"))
    symbols = [s for row in re.findall(r"^\| (\$.*?) \|", text, re.MULTILINE) for s in re.findall(r"\$(.*?)\$", row)]
    assert len(symbols) == len(set(symbols)) > 50
