"""The examples in the docstrings, the README and the manual."""

import re
from pathlib import Path

import pytest
from helpers import check_docstring, check_page, examples

import bjqmc
from bjqmc import BansalJiang, variation

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# tests/clients runs the page that needs the slow clients.
RUN_HERE = [page for page in PAGES if examples(page) and page.name != "clients.md"]
PUBLIC = [
    *(getattr(bjqmc, name) for name in bjqmc.__all__ if name != "variation"),
    *(getattr(variation, name) for name in variation.__all__),
    *(f for name, f in vars(BansalJiang).items() if callable(f) and name[0] != "_"),
]


@pytest.mark.parametrize("item", PUBLIC, ids=lambda item: item.__qualname__)
def test_docstring(item):
    check_docstring(item)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("page", RUN_HERE, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_page(page)


def test_each_public_name_has_a_page_on_the_site():
    text = (ROOT / "docs" / "api.rst").read_text("utf-8")
    listed = re.findall(r"^   ([\w.]+)$", text, re.M)
    names = [name for name in bjqmc.__all__ if name != "variation"]
    names += [f"variation.{name}" for name in variation.__all__]
    assert sorted(listed) == sorted([*names, "qmcpy.BansalJiangPoints"])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8").lower(), re.M)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_no_example_is_left_out(page):
    text = page.read_text("utf-8")
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    assert "```python" not in text  # only pycon blocks are run
