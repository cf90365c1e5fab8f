"""The examples in the docstrings, the README and the manual."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import bjqmc
from bjqmc import BansalJiang, variation

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC = [
    *(getattr(bjqmc, name) for name in bjqmc.__all__ if name != "variation"),
    *(getattr(variation, name) for name in variation.__all__),
    *(f for name, f in vars(BansalJiang).items() if callable(f) and name[0] != "_"),
]


def examples(page):
    return re.findall(r"^```pycon\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def check_examples(text, name):
    test = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted
    assert not failed


@pytest.mark.parametrize("item", PUBLIC, ids=lambda item: item.__qualname__)
def test_docstring(item):
    check_examples(inspect.getdoc(item).split("Examples\n--------")[1], item.__name__)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_examples("\n".join(examples(page)), page.name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_no_example_is_left_out(page):
    text = page.read_text("utf-8")
    targets = re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", text)
    assert [t for t in targets if not (page.parent / t).exists()] == []
    assert "```python" not in text  # only pycon blocks are run
