"""Make the relative links of the Markdown files work on the site too.

The README becomes the front page, and each file or folder of the checkout that a page
links to gets a page of its own.
"""

import os
import re
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
README = ROOT / "README.md"
LINK = re.compile(r"(?<=\]\()([\w./-]+)(#[\w-]+)?(?=\))")
LANGUAGES = {".py": "python", ".pyx": "cython", ".pxd": "cython", ".c": "c", ".h": "c"}


def _page(target: Path) -> Path:
    return DOCS / "generated" / "source" / f"{target.relative_to(ROOT)}.rst"


def _write_page(target: Path) -> None:
    name, page = target.relative_to(ROOT).as_posix(), _page(target)
    lines = [":orphan:", ":nosearch:", "", f"``{name}``", "=" * (len(name) + 4), ""]
    if target.is_dir():
        for child in sorted(target.iterdir()):
            if child.suffix in LANGUAGES or any(child.glob("*.py")):
                _write_page(child)
                lines.append(f"- :doc:`{child.name} <{target.name}/{child.name}>`")
    else:
        lines += [
            f".. literalinclude:: /../{name}",
            f"   :language: {LANGUAGES.get(target.suffix, 'text')}",
            "   :linenos:",
        ]
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text("\n".join([*lines, ""]), "utf-8")


def _is_outside(target: Path) -> bool:
    return target != README and not (
        target.is_relative_to(DOCS) and target.suffix in {".md", ".rst", ".png"}
    )


def write_pages(app: Sphinx) -> None:
    for old in (DOCS / "generated" / "source").rglob("*.rst"):
        old.unlink()
    for page in [README, *DOCS.glob("*.md")]:
        for name, _ in LINK.findall(page.read_text("utf-8")):
            if not (target := (page.parent / name).resolve()).exists():
                logging.getLogger(__name__).warning(f"{page.name}: no file {name}")
            elif _is_outside(target):
                _write_page(target)


def _relink(text: str, folder: Path) -> str:
    def replace(link: re.Match[str]) -> str:
        target, anchor = (folder / link[1]).resolve(), link[2] or ""
        if _is_outside(target):
            target, anchor = _page(target), ""
        elif target == README:
            target = DOCS / "index.md"
        return Path(os.path.relpath(target, DOCS)).as_posix() + anchor

    return LINK.sub(replace, text)


def read_page(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "index":
        app.env.note_dependency(README)
        contents = (DOCS / "_site" / "contents.md").read_text("utf-8")
        source[0] = f"{_relink(README.read_text('utf-8'), ROOT)}\n{contents}"
    elif (DOCS / f"{name}.md").exists():
        source[0] = _relink(source[0], DOCS)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", write_pages)
    app.connect("source-read", read_page)
