"""What Quarto has no option for, done to the built site: python tools/website/finish.py SITE KATEX"""

import html
import json
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import lxml.html
from IPython.core.latex_symbols import latex_symbols
from lxml.html import HtmlElement
from lxml.html.builder import CLASS, DIV, SPAN


def label(source: str) -> str:
    """What a folded cell of the package defines: its functions and classes, public ones first, or its constants."""
    names = re.findall(r"^(?:class|def) (\w+)", source, re.MULTILINE) or re.findall(
        r"^(\w+)[:, ]", source, re.MULTILINE
    )
    names = [name for name in names if not name.startswith("_")] or names
    return "Source" + (f" of {', '.join(names[:5])}" if names else "") + " and more" * (len(names) > 5)


def equation(tex: str) -> HtmlElement:
    """A displayed equation as its clauses and its number, each of which can move to a new line on a narrow screen."""
    tex, number = re.fullmatch(r"(.*?)(?:\\tag\{([^{}]*)\})?\s*", tex, re.DOTALL).groups()
    tex = re.sub(
        r"\([^()]*\)", lambda inner: re.sub("[-+=<>]", r"\g<0>\\nobreak ", inner[0]), tex
    )  # keep (a - b) whole
    clauses = tex.split(r"\qquad")
    pairs = [("{", "}"), (r"\left", r"\right"), (r"\begin", r"\end")]
    if any(clause.count(opens) != clause.count(closes) for clause in clauses for opens, closes in pairs):
        clauses = [tex]
    formula = SPAN(CLASS("clauses"), *(SPAN(CLASS("math display"), clause) for clause in clauses))
    return SPAN(CLASS("equation"), formula, SPAN(CLASS("number"), f"({number})" if number else ""))


def finish(page: HtmlElement) -> None:
    for script in page.xpath("//script[starts-with(@src, 'http') or starts-with(., \"define('jquery'\")]"):
        script.drop_tree()  # require.js and jQuery, for live widgets, which no page has
    for fold in page.xpath("//details[summary='Exported source']"):
        fold.attrib.pop("open")
        fold.find("summary").text = label(fold.find(".//pre").text_content())
    for line in page.xpath("//pre/code/span[starts-with(., ' ')]"):  # a wrapped line hangs below its own start
        line.set("style", f"--indent:{len(line.text_content()) - len(line.text_content().lstrip())}ch")
    for printed in page.xpath("//pre[not(.//span)]"):  # a printed table would be unreadable if it wrapped
        if len(re.findall(r"^.*\S  +\S", printed.text_content(), re.MULTILINE)) > 1:
            printed.classes.add("aligned")
    for table in page.xpath("//main//table"):
        table.addprevious(box := DIV(CLASS("table-responsive")))
        box.append(table)
    for formula in page.xpath("//span[@class='math inline']"):  # or a full stop could start the next line
        if stop := re.match(r"[.,;)]+", formula.tail or ""):
            formula.text, formula.tail = formula.text + stop[0], formula.tail[stop.end() :]
    for formula in page.xpath("//span[@class='math display']"):
        formula.addprevious(equation(formula.text))
        formula.drop_tree()


def in_words(tex: str) -> str:
    """A formula for a search excerpt: a simple one in plain letters, and any other as dots."""
    letters = {name: letter for name, letter in latex_symbols.items() if name in tex and letter.isalpha()}
    text = re.sub(r"\\[a-zA-Z]+", lambda name: letters.get(name[0], name[0]), tex)
    return "…" if re.search(r"[\\{^]", text) else text.replace("_", "")


def search_entries(page: HtmlElement, href: str) -> Iterator[dict[str, object]]:
    """The prose of each section, without its code and outputs. This takes `page` apart."""
    for formula in page.find_class("math"):
        formula.text = in_words(formula.text or "")
    crumbs = [crumb.text_content() for crumb in page.xpath("(//ol[@class='breadcrumb'])[1]/li")]
    title = page.find(".//h1[@class='title']").text_content()
    unwanted = (
        "//pre | //style | //h1 | //nav | //thead | //*[contains(@class, 'cell-output')] | //span[@class='equation']"
    )
    for element in page.xpath(unwanted):
        element.drop_tree()
    for part in reversed(page.xpath("//main | //main//section[@id]")):  # inner ones first, so none is counted twice
        heading, link = (part[0].text_content(), f"{href}#{part.get('id')}") if part.tag == "section" else ("", href)
        text = " ".join(part.text_content().replace(heading, "", 1).split())
        yield {"href": link, "title": title, "section": heading, "text": html.escape(text, False), "crumbs": crumbs}
        part.drop_tree()


if __name__ == "__main__":
    site, katex = map(Path, sys.argv[1:])
    shutil.copytree(katex, site / "site_libs/katex", ignore=shutil.ignore_patterns("contrib", "*.ttf", "*.woff"))
    entries = []
    for path in sorted(site.rglob("*.html")):
        page = lxml.html.document_fromstring(path.read_text("utf-8"))
        finish(page)
        path.write_text(lxml.html.tostring(page, encoding="unicode", doctype="<!DOCTYPE html>"), "utf-8")
        entries += search_entries(page, path.relative_to(site).as_posix())
    (site / "search.js").write_text(f"searchEntries = {json.dumps(entries)}")
