"""The site by Sphinx, also in a browser, and nbdev's step on the way to Quarto."""

import re
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urldefrag

import nbformat
import pages
import pytest
from conftest import ROOT
from notebooks import NBS, notebooks
from playwright.sync_api import expect

pytestmark = pytest.mark.xdist_group("site")  # so that it is built once
PAGES = [page.removesuffix(".ipynb") for part in pages.sections().values() for page in part]
NBDEV_STEP = """
import sys
from pathlib import Path
from nbdev import processors, quarto, serve_drv

for page in sys.argv[2:]:
    serve_drv.main((Path("nbs", page + ".ipynb"), Path(sys.argv[1], page.replace("/", "-")), processors.FilterDefaults))
quarto._sprun = quarto.proc_nbs = lambda *_: sys.exit("nbdev_docs would overwrite the README")
quarto.nbdev_readme.__wrapped__(chk_time=True)
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "site"
    options = ["--quiet", "--fail-on-warning", "--conf-dir", ROOT / "tools" / "website"]
    subprocess.run([sys.executable, "-m", "sphinx", *options, NBS, folder], check=True)
    return folder


@pytest.fixture
def address(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_every_notebook_is_in_the_sidebar():
    assert sorted(PAGES) == sorted(path.relative_to(NBS).with_suffix("").as_posix() for path in notebooks())


def test_pages_have_contents_and_need_nothing_that_is_missing(site):
    for page in (site / f"{name}.html" for name in PAGES):
        text = page.read_text("utf-8")
        assert 'class="toc-tree"' in text and "#|" not in text, page.name
        assert not re.search(r'<(script|link|img)[^>]*"https?:', text), f"{page.name} needs the network"
        for link in set(re.findall(r'(?:href|src)="(?!https?:)([^"]*)"', text)):
            name, anchor = urldefrag(link)
            target = page.parent / name.partition("?")[0] if name else page
            assert target.exists(), f"{page.name} links to {link}"
            assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), f"{page.name} links to {link}"


def test_all_mathematics_renders_offline_and_fits_a_phone(site, address, browser):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    for name in PAGES:
        if formulas := (site / f"{name}.html").read_text("utf-8").count('class="math '):
            page.goto(f"{address}/{name}.html")
            page.evaluate("MathJax.startup.promise.then(() => null)")  # quicker than polling for the formulas
            expect(page.locator("mjx-container")).to_have_count(formulas)
            assert not page.locator("mjx-merror, mjx-mtext[style*=red]").count(), name
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, name


def test_a_reader_on_a_phone_can_search_unfold_and_use_the_menu(address, browser):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto(f"{address}/index.html")
    page.locator(".nav-overlay-icon").click()
    page.locator(".sidebar-search").fill("Levinson")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_role("link", name="Yule-Walker").first.click()

    for summary, hidden in [
        ("Solution", "Divide both equations"),
        ("Source of levinson", "def levinson"),
    ]:
        expect(page.get_by_text(hidden)).to_be_hidden()
        page.locator("summary", has_text=summary).first.click()
        expect(page.get_by_text(hidden)).to_be_visible()

    page.locator(".nav-overlay-icon").click()
    page.locator(".sidebar-tree").get_by_role("link", name="Notation").click()
    expect(page.locator("h1")).to_contain_text("Notation")


def test_nbdev_prepares_every_page_for_quarto(tmp_path):
    subprocess.run([sys.executable, "-c", NBDEV_STEP, tmp_path, *PAGES], cwd=ROOT, check=True)
    for name in PAGES:
        before, after = (nbformat.read(path, 4) for path in (NBS / f"{name}.ipynb", tmp_path / name.replace("/", "-")))
        assert after.cells[0].source.startswith("---") and "title:" in after.cells[0].source, name
        links = [set(re.findall(r"\]\((.*?)\)", nbformat.writes(notebook))) for notebook in (before, after)]
        assert links[1] <= links[0], f"nbdev added links to {name}"
        shown = sum(cell.source.startswith("#| exports") for cell in before.cells)
        assert sum("Exported source" in cell.source for cell in after.cells) == shown, name
