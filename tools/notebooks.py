"""Run notebooks and store small, stable outputs in them: python tools/notebooks.py [NOTEBOOK ...]"""

import base64
import io
import os
import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from pages import NBS, split_directives
from PIL import Image

from spectralcp.engine.compiled import NOTICE

SOLUTION = re.compile(r"```python\n(?P<code>.*?)\n```\n\n```text\n(?P<printed>.*?)\n```", re.DOTALL)


def notebooks() -> list[Path]:
    return sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def solutions(notebook: nbformat.NotebookNode) -> list[tuple[nbformat.NotebookNode, re.Match[str]]]:
    """Each exercise whose solution has code, with that code and what it printed."""
    return [
        (cell, found)
        for cell in notebook.cells
        if "<details>" in cell.source
        if (found := SOLUTION.search(cell.source))
    ]


def execute(path: Path) -> nbformat.NotebookNode:
    """The notebook after a run from top to bottom. A failing cell raises.

    The code in the exercises' folded solutions runs last, and what it prints replaces the text below it.
    """
    notebook, resources = nbformat.read(path, 4), {"metadata": {"path": str(path.parent)}}
    solved = solutions(notebook)
    notebook.cells += [nbformat.v4.new_code_cell(found["code"]) for _, found in solved]
    NotebookClient(notebook, timeout=600, record_timing=False, resources=resources).execute()
    for cell, found in reversed(solved):
        printed = "".join(output.text for output in notebook.cells.pop().outputs if not _is_passing(output)).rstrip()
        cell.source = cell.source[: found.start("printed")] + printed + cell.source[found.end("printed") :]
    return notebook


def _with_palette(png: str) -> str:
    """A figure in 128 colours, which is about a third of the size."""
    picture, small = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), io.BytesIO()
    picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png", optimize=True)
    return base64.b64encode(small.getvalue()).decode()


def _is_passing(output: nbformat.NotebookNode) -> bool:
    """Whether `output` is a live widget, which a page cannot show, or the line that says that kernels are compiled."""
    return output.get("text", "").strip() == NOTICE or any("widget" in kind for kind in output.get("data", {}))


def tidy(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Drop what changes from run to run."""
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            folded = "code-fold" in split_directives(cell.source)[0]
            cell.execution_count, cell.metadata = None, {"jupyter": {"source_hidden": True}} if folded else {}
            cell.outputs = [output for output in cell.outputs if not _is_passing(output)]
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = None
                if "image/png" in output.get("data", {}):
                    output.data["image/png"] = _with_palette(output.data["image/png"])
    return notebook


if __name__ == "__main__":
    os.environ["TQDM_DISABLE"] = "1"
    for path in map(Path, sys.argv[1:] or notebooks()):
        print(path.name)
        nbformat.write(tidy(execute(path)), path)
