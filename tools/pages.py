"""The book's pages, and what nbdev's directives say about a cell. The README and the site are both made from these."""

import re
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[1]
NBS = ROOT / "nbs"
LEFT_OUT = {"export", "hide", "default_exp"}


def sections() -> dict[str, list[str]]:
    """The notebooks in reading order, by section."""
    sidebar = yaml.safe_load((ROOT / "_quarto.yml").read_text("utf-8"))["website"]["sidebar"]
    return {part["section"]: part["contents"] for part in sidebar["contents"]}


def split_directives(source: str) -> tuple[set[str], str]:
    """The names of a code cell's directives, such as `exports` and `echo`, and its code without them."""
    directive = re.compile(r"^# ?\| *([\w-]+).*\n?", re.MULTILINE)
    return set(directive.findall(source)), directive.sub("", source).strip()
