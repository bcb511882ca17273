"""Make README.md and its figures from nbs/index.ipynb: python tools/readme.py"""

import base64
import re

import nbformat
from pages import LEFT_OUT, NBS, ROOT, split_directives


def readme() -> tuple[str, dict[str, bytes]]:
    """The README, with links that start from the top of the repository, and its figures by their paths in nbs/."""
    blocks: list[str] = []
    pictures: dict[str, bytes] = {}
    for cell in nbformat.read(NBS / "index.ipynb", 4).cells:
        if cell.cell_type == "markdown":
            blocks.append(cell.source)
            continue
        directives, code = split_directives(cell.source)
        if directives & LEFT_OUT:
            continue
        blocks.append(f"```python\n{code}\n```")
        for output in cell.outputs:
            if png := output.get("data", {}).get("image/png"):
                name = f"images/readme-{len(pictures) + 1}.png"
                pictures[name] = base64.b64decode(png)
                blocks.append(f"![Figure]({name})")
            else:
                blocks.append(f"```text\n{(output.get('text') or output.data['text/plain']).rstrip()}\n```")
    text = re.sub(r"\]\((?!https?:)", "](nbs/", "\n\n".join(blocks))
    return f"<!-- Made from nbs/index.ipynb by `make export`. -->\n\n{text}\n", pictures


if __name__ == "__main__":
    text, pictures = readme()
    (ROOT / "README.md").write_text(text, "utf-8")
    for name, data in pictures.items():
        (NBS / name).write_bytes(data)
