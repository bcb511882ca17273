"""The site without Quarto: Sphinx and MyST-NB, on the page list of _quarto.yml and the notebooks' stored outputs."""

import re
import sys
from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from pages import LEFT_OUT, sections, split_directives

project = html_title = "spectralcp"
extensions = ["myst_nb", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
include_patterns = [page for pages in sections().values() for page in pages]
myst_enable_extensions = ["dollarmath"]
nb_execution_mode = "off"
nb_merge_streams = True
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
html_theme = "furo"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = html_use_index = False


def _contents() -> str:
    """The sidebar, as Sphinx wants it on the front page."""
    return "\n".join(
        f"```{{toctree}}\n:hidden:\n:caption: {name}\n\n" + "\n".join(p for p in pages if p != "index.ipynb") + "\n```"
        for name, pages in sections().items()
    )


def _label(source: str) -> str:
    """What a folded cell of the package defines: its public names if it has any, and else its private ones."""
    names = re.findall(r"^(?:class|def|    def) (\w+)", source, re.MULTILINE)
    names = [name for name in names if not name.startswith("_")] or [name for name in names if "__" not in name]
    return "Source" + (f" of {', '.join(names[:5])}" if names else "") + " and more" * (len(names) > 5)


def _for_sphinx(cell: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    """What stands on the page for one cell: nothing, the cell, or the cell with its source folded."""
    if cell.cell_type == "markdown":
        return [cell]
    directives, cell.source = split_directives(cell.source)
    if directives & LEFT_OUT:
        return []
    if "output" in directives:  # Markdown that a cell made: as text of the page, its headings join the contents
        return [nbformat.v4.new_markdown_cell(output.data["text/markdown"]) for output in cell.outputs]
    cell.metadata.tags = ["hide-input"] if directives & {"exports", "code-fold"} else []
    if "exports" in directives:
        cell.metadata.mystnb = dict.fromkeys(["code_prompt_show", "code_prompt_hide"], _label(cell.source))
    return [cell]


def apply_directives(app: Sphinx, page: str, source: list[str]) -> None:
    notebook = nbformat.reads(source[0], 4)
    notebook.metadata.language_info = {"name": "python"}
    notebook.cells = [shown for cell in notebook.cells for shown in _for_sphinx(cell)]
    if page == "index":
        notebook.cells.append(nbformat.v4.new_markdown_cell(_contents()))
    source[0] = nbformat.writes(notebook)


def keep_equation_numbers(app: Sphinx, tree: nodes.document) -> None:
    """Sphinx would put an equation of several lines in a `split`, where MathJax refuses its `\\tag`."""
    for block in tree.findall(nodes.math_block):
        block[:] = [nodes.Text(rf"\[{block.astext()}\]")]
        block["no-wrap"] = True


def setup(app: Sphinx) -> None:
    app.connect("source-read", apply_directives)
    app.connect("doctree-read", keep_equation_numbers)
