"""The site. The tests marked `site` read what `make docs` built, and are run by `make test-site`."""

import json
import re
import shutil
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urldefrag

import lxml.html
import nbformat
import pages
import pytest
from conftest import ROOT
from notebooks import NBS, notebooks
from playwright.sync_api import expect

SITE = ROOT / "_docs"
SECTIONS = pages.sections()
# Each notebook's page, which nbdev names without the chapter's number.
PAGES = {nb: re.sub(r"\b\d+_", "", nb).replace(".ipynb", ".html") for part in SECTIONS.values() for nb in part}
DESKTOP, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 800}
FAULTS = """async desktop => {
  document.querySelectorAll("details").forEach(fold => fold.open = true);
  document.body.offsetWidth;
  await document.fonts.ready;
  await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
  const all = (selector, wrong) => [...document.querySelectorAll(selector)].filter(wrong).map(e => e.textContent);
  const wide = e => e.scrollWidth > e.clientWidth + 1, box = e => e.getBoundingClientRect();
  const wraps = e => box(e).height > 1.5 * parseFloat(getComputedStyle(e).lineHeight);
  const faults = {
    "unrendered formula": all(".math", e => !e.querySelector(".katex") || e.querySelector("[mathcolor='#cc0000']")),
    "wide equation": all(".equation .clauses", wide),
    "clipped code": all(desktop ? "main pre" : "main pre:not(.aligned)", wide),
    "wrapped code": all("pre > code.python > span", e => desktop && e.textContent.length <= 120 && wraps(e)),
    "scrolls sideways": all("html", wide).map(() => ""),
  };
  return Object.entries(faults).flatMap(([fault, texts]) => texts.map(text => `${fault}: ${text.slice(0, 80)}`));
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def address():
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=ROOT)) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/{SITE.name}"  # in a folder, as on most hosts
        server.shutdown()


def test_every_notebook_is_in_the_sidebar_and_has_a_page_of_its_own():
    listed = [notebook for part in SECTIONS.values() for notebook in part]
    assert sorted(listed) == sorted(path.relative_to(NBS).as_posix() for path in notebooks())
    assert len(set(PAGES.values())) == len(listed), "two notebooks differ only in their numbers"
    assert list(SECTIONS)[-1] == "Internals"


def test_without_quarto_the_build_says_how_to_get_it(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    done = subprocess.run(
        [shutil.which("make"), "docs"], cwd=tmp_path, env={"PATH": ""}, capture_output=True, text=True
    )
    assert done.returncode and "conda-forge quarto" in done.stderr and not done.stdout


@pytest.mark.site
def test_pages_show_their_notebooks_and_their_links_lead_somewhere():
    trees = {SITE / name: lxml.html.fromstring((SITE / name).read_text("utf-8")) for name in PAGES.values()}
    anchors = {path: {"", *tree.xpath("//@id")} for path, tree in trees.items()}
    broken = []
    for notebook, (path, tree) in zip(PAGES, trees.items(), strict=True):
        cells, main = nbformat.read(NBS / notebook, 4).cells, tree.find(".//main")
        assert len(main.xpath(".//h1")) == 1 and not main.xpath(".//details[@open]"), notebook
        assert not re.search(r"^#\|", main.text_content(), re.MULTILINE), notebook
        sources = main.xpath(".//summary[starts-with(., 'Source of ')]")
        assert len(sources) == sum(cell.source.startswith("#| exports") for cell in cells), notebook
        prose = "".join(
            main.xpath(".//text()[not(ancestor::code|ancestor::style|ancestor::*[contains(@class,'math')])]")
        )
        assert not re.findall(r"\$\S+|\\[a-z]{2,}", prose), f"{notebook} has LaTeX that was not taken for a formula"
        for link in set(tree.xpath("//a/@href[not(starts-with(., 'http'))]")):
            name, anchor = map(unquote, urldefrag(link))
            target = (path.parent / name).resolve() if name else path
            if not target.exists() or target.suffix == ".ipynb" or anchor not in anchors.get(target, {""}):
                broken.append(f"{notebook} links to {link}")
    assert not broken


@pytest.mark.site
@pytest.mark.parametrize("half", [0, 1])
def test_every_page_loads_offline_and_fits_a_desktop_and_a_phone(browser, address, half):
    page, faults = browser.new_page(), []
    page.on("request", lambda sent: sent.url.startswith((address, "data:")) or faults.append(f"fetches {sent.url}"))
    page.on("response", lambda answer: answer.status < 400 or faults.append(f"lacks {answer.url}"))
    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
    for name in list(PAGES.values())[half::2]:
        page.goto(f"{address}/{name}")
        for screen in (DESKTOP, PHONE):
            page.set_viewport_size(screen)
            faults += [f"{name} at {screen['width']}, {fault}" for fault in page.evaluate(FAULTS, screen is DESKTOP)]
    assert not faults, "\n".join(faults)


@pytest.mark.site
def test_the_search_index_has_every_page_and_no_latex_or_source():
    entries = json.loads((SITE / "search.js").read_text().partition("=")[2])
    assert {urldefrag(entry["href"]).url for entry in entries} == set(PAGES.values())
    raw = re.compile(r"\\[a-z]{2,}|[_^]\{|\bdef \w+\(")
    assert not [entry["href"] for entry in entries if raw.search(entry["title"] + entry["section"] + entry["text"])]


@pytest.mark.site
def test_the_internals_are_closed_in_the_sidebar_and_last_in_a_search(browser, address):
    page = browser.new_page(viewport=DESKTOP)
    internals = [PAGES[notebook] for notebook in SECTIONS["Internals"]]
    page.goto(f"{address}/{internals[-1]}")
    expect(page.locator("#quarto-sidebar .active")).to_be_in_viewport()

    page.goto(f"{address}/index.html")
    assert page.locator("#quarto-sidebar .sidebar-link[href]:visible").count() == len(PAGES) - len(internals)
    page.locator(".aa-Input").fill("Ljung")  # a word that both parts of the book use
    links = page.locator(".search-result-link")
    expect(links.first).to_be_visible()
    found = [re.search(r"(\w+/)?\w+\.html", link.get_attribute("href"))[0] in internals for link in links.all()]
    assert found == sorted(found) and set(found) == {False, True}


@pytest.mark.site
def test_a_reader_on_a_phone_can_search_unfold_and_use_the_menu_without_a_server(browser):
    page = browser.new_page(viewport=PHONE)
    page.goto((SITE / "index.html").as_uri())
    page.locator(".quarto-search-button").click()
    page.locator(".aa-Input").fill("Levinson")
    page.locator(".search-result-link[href*='paper/ar.html']").first.click()
    expect(page.locator(".equation .katex").first).to_be_visible()

    for summary in ("Solution", "Source of levinson"):
        fold = page.locator("details", has=page.locator("summary", has_text=summary)).first
        expect(fold.locator("p, pre").first).to_be_hidden()
        fold.locator("summary").click()
        expect(fold.locator("p, pre").first).to_be_visible()

    page.evaluate("scrollTo(0, 0)")
    page.locator(".quarto-btn-toggle").click()
    page.locator("#quarto-sidebar a[href$='/notation.html']").click()
    expect(page).to_have_url((SITE / "notation.html").as_uri())
