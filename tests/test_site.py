"""What `make site` built."""

import re
from functools import cache
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "build/site"

pytestmark = pytest.mark.skipif(not SITE.exists(), reason="needs the output of `make site`")


@cache
def pages():
    return {page: page.read_text("utf-8") for page in SITE.rglob("*.html")}


def article(page):
    return pages()[page].partition("<article")[2].partition("</article>")[0]


def targets(page, html):
    """The file and the anchor of each local link."""
    for link in map(urlsplit, set(re.findall(r'(?:href|src)="([^"]+)"', html))):
        if not link.scheme:
            file = (page.parent / unquote(link.path)).resolve() if link.path else page
            yield file, unquote(link.fragment)


def test_no_link_is_broken():
    broken = [
        (page.name, file.name, anchor)
        for page in pages()
        for file, anchor in targets(page, article(page))
        if not file.exists() or (anchor and f'id="{anchor}"' not in pages()[file])
    ]
    assert len(pages()) > 200 and broken == []


def test_nothing_is_loaded_from_a_network():
    remote = re.compile(r'<(?:script|link|img|iframe)[^>]*(?:src|href)="(?:https?:)?//')
    assert [page for page, html in pages().items() if remote.search(html)] == []


def test_every_table_and_figure_is_two_clicks_from_the_front_page():
    def clicked(starts):
        found = (file for page in starts for file, _ in targets(page, article(page)))
        return {file for file in found if file in pages()}

    items = [*ROOT.glob("reports/*/table_*.md"), *ROOT.glob("reports/*/figure_*.png")]
    wanted = {SITE / item.relative_to(ROOT).with_suffix(".html") for item in items}
    assert len(wanted) > 67 and wanted - clicked(clicked([SITE / "index.html"])) == set()


def test_every_formula_is_typeset():
    prose = [
        re.sub(r"<(pre|code)\b.*?</\1>", "", article(page), flags=re.DOTALL) for page in pages()
    ]
    formulas = [math for text in prose for math in re.findall(r"<math.*?</math>", text)]
    assert formulas and [math for math in formulas if "\\" in math] == []
    assert [found for text in prose for found in re.findall(r">[^<]*\$[^<]*<", text)] == []


def test_every_doi_is_one_of_the_bibliography():
    known = (ROOT / "docs/references.bib").read_text("utf-8")
    cited = {doi for html in pages().values() for doi in re.findall(r'doi\.org/([^"<]+)', html)}
    assert cited and all(f"{{{doi}}}" in known for doi in cited)


def test_the_front_page_has_the_verdicts_of_the_reports():
    rows = re.findall(
        r"(?m)^\| \[.*\| ([^|]*) \|$", (ROOT / "reports/README.md").read_text("utf-8")
    )
    page = unescape(article(SITE / "index.html"))
    assert len(rows) == 5 and all(row in page for row in rows) and "scorecard.png" in page


def test_each_comparison_is_linked_from_its_own_table():
    twins = list(SITE.glob("reports/*/*_vs_published.html"))
    assert len(twins) == 31
    for twin in twins:
        own = twin.name.replace("_vs_published", "")
        assert f'href="{twin.name}"' in article(twin.with_name(own))
        entries = article(twin.with_name(f"{twin.parent.name}.html")).split("<li>")
        assert any(
            f'href="{own}"' in entry and f'href="{twin.name}"' in entry for entry in entries[1:]
        )


def test_downloads_of_two_studies_differ_in_name():
    names = [file.name for file in SITE.glob("_downloads/*/*.tex")]
    assert "cpide_table_5.tex" in names and len(set(names)) == len(names)
