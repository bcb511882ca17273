import re
from urllib.parse import urldefrag

import pages
from notebooks import NBS, notebooks


def test_every_notebook_is_in_the_sidebar():
    listed = [page for part in pages.sections().values() for page in part]
    assert sorted(listed) == sorted(path.relative_to(NBS).as_posix() for path in notebooks())


def test_site_has_mathematics_figures_and_no_broken_links(tmp_path):
    pages.build_site(tmp_path)
    for page in tmp_path.rglob("*.html"):
        for link in re.findall(r'(?:href|src)="(?!https?:)([^"]*)"', page.read_text("utf-8")):
            name, anchor = urldefrag(link)
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {link}"
            assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), f"{page.name} links to {link}"
    chapter = (tmp_path / "paper" / "04_argmax.html").read_text("utf-8")
    assert "<math" in chapter and "<img" in chapter and "#|" not in chapter


def test_reference_lists_every_public_name():
    import spectralcp

    text = pages.markdown("reference.ipynb", "reference")[0]
    assert all(re.search(rf"^#+ `?(\w+\.)?{name}\b", text, re.MULTILINE) for name in spectralcp.__all__)
