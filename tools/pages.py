"""Notebooks as pages, without Quarto: python tools/pages.py site | readme

The site has the pages and the sidebar of _quarto.yml, and shows the outputs stored in the notebooks.
"""

import base64
import re
import shutil
import sys
from html import escape
from pathlib import Path

import nbformat
import pypandoc
import yaml

ROOT = Path(__file__).resolve().parents[1]
NBS = ROOT / "nbs"


def sections() -> dict[str, list[str]]:
    sidebar = yaml.safe_load((ROOT / "_quarto.yml").read_text("utf-8"))["website"]["sidebar"]
    return {part["section"]: part["contents"] for part in sidebar["contents"]}


def _output(output: nbformat.NotebookNode, pictures: dict[str, bytes], stem: str, html: bool) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        name = f"{stem}-{len(pictures) + 1}.png"
        pictures[name] = base64.b64decode(data["image/png"])
        return f"![Figure]({name})"
    if "text/markdown" in data:
        return data["text/markdown"]
    if "text/html" in data and html:
        table = re.sub(r"<style.*?</style>", "", data["text/html"], flags=re.DOTALL)
        return f'```{{=html}}\n<div class="output">{table}</div>\n```'
    return f"```text\n{(output.get('text') or data['text/plain']).rstrip()}\n```"


def markdown(page: str, stem: str, html: bool = True) -> tuple[str, dict[str, bytes]]:
    """A notebook's text and figures. As in nbdev, `export` and `hide` cells are left out and `exports` cells shown."""
    blocks: list[str] = []
    pictures: dict[str, bytes] = {}
    for cell in nbformat.read(NBS / page, 4).cells:
        if cell.cell_type == "markdown":
            blocks.append(cell.source)
            continue
        directives = set(re.findall(r"^# ?\| *(\w+)", cell.source, flags=re.MULTILINE))
        if directives & {"export", "hide", "default_exp"}:
            continue
        if "echo" not in directives:
            code = re.sub(r"^# ?\|.*\n", "", cell.source, flags=re.MULTILINE).strip()
            blocks.append(f"```python\n{code}\n```")
        blocks += [_output(output, pictures, stem, html) for output in cell.outputs]
    return "\n\n".join(blocks) + "\n", pictures


def readme() -> tuple[str, dict[str, bytes]]:
    """The README and its figures, with links that start from the top of the repository."""
    text, pictures = markdown("index.ipynb", "images/readme", html=False)
    text = re.sub(r"\]\((?!https?:)", "](nbs/", text)
    return "<!-- Made from nbs/index.ipynb by `make export`. -->\n\n" + text, pictures


def _html_name(page: str) -> str:
    return page.removesuffix(".ipynb") + ".html"


def build_site(target: Path) -> None:
    parts = sections()
    pages = [page for part in parts.values() for page in part]
    titles = {page: escape(nbformat.read(NBS / page, 4).cells[0].source.split("\n")[0][2:]) for page in pages}
    shutil.rmtree(target, ignore_errors=True)
    shutil.copytree(NBS / "images", target / "images")
    shutil.copy(ROOT / "tools" / "site.css", target)
    for number, page in enumerate(pages):
        file, up = target / _html_name(page), "../" * page.count("/")
        links = {
            other: f'<a href="{up}{_html_name(other)}"{" aria-current=page" * (other == page)}>{titles[other]}</a>'
            for other in pages
        }
        text, pictures = markdown(page, file.stem)
        text = re.sub(r"\\tag\{(\w+)\}", r"\\qquad (\1)", text)  # pandoc's MathML has no equation numbers
        body = pypandoc.convert_text(
            re.sub(r"\.ipynb([)#])", r".html\1", text),
            "html",
            "markdown-implicit_figures+lists_without_preceding_blankline",
            extra_args=["--mathml", "--fail-if-warnings", "--columns=1000"],
        )
        sidebar = "".join(f"<b>{escape(name)}</b>{''.join(map(links.get, part))}" for name, part in parts.items())
        following = f"<footer>Next: {links[pages[number + 1]]}</footer>" if page != pages[-1] else ""
        file.parent.mkdir(exist_ok=True)
        file.write_text(
            '<!doctype html><html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f'<title>{titles[page]} | spectralcp</title><link rel="stylesheet" href="{up}site.css">'
            f"<main>{body}{following}</main><nav>{sidebar}</nav></html>",
            "utf-8",
        )
        for name, data in pictures.items():
            (file.parent / name).write_bytes(data)


if __name__ == "__main__":
    if sys.argv[1:] == ["readme"]:
        text, pictures = readme()
        (ROOT / "README.md").write_text(text, "utf-8")
        for name, data in pictures.items():
            (NBS / name).write_bytes(data)
    elif sys.argv[1:] == ["site"]:
        build_site(ROOT / "_docs")
        print("Open _docs/index.html")
    else:
        sys.exit(__doc__)
