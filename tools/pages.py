"""The book's pages, and what nbdev's directives say about a cell."""

import re
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[1]
NBS = ROOT / "nbs"
LEFT_OUT = {"export", "hide", "default_exp"}


def _notebooks(entry: str | dict[str, Any]) -> list[str]:
    """The notebooks in one entry of the sidebar, which is a page or a section of more entries."""
    if isinstance(entry, str):
        return [entry]
    own = [entry[key] for key in ("href", "file") if key in entry]
    return own + [page for inner in entry.get("contents", []) for page in _notebooks(inner)]


def sections() -> dict[str, list[str]]:
    """The notebooks in reading order, by the sidebar's outermost sections."""
    sidebar = yaml.safe_load((ROOT / "_quarto.yml").read_text("utf-8"))["website"]["sidebar"]
    return {part["section"]: _notebooks(part) for part in sidebar["contents"]}


def split_directives(source: str) -> tuple[set[str], str]:
    """The names of a code cell's directives, such as `exports` and `echo`, and its code without them."""
    directive = re.compile(r"^# ?\| *([\w-]+).*\n?", re.MULTILINE)
    return set(directive.findall(source)), directive.sub("", source).strip()
