"""The manual's pages, by their paths from the repository's root, and the code in them."""

import re

from .paths import ROOT

PAGES = sorted(path.relative_to(ROOT).as_posix() for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])

_FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page: str, language: str) -> list[str]:
    return [code for marked, code in _FENCED.findall(_text(page)) if marked == language]


def pages_with(language: str) -> list[str]:
    pages = [page for page in PAGES if blocks(page, language)]
    assert pages, f"No page has a block of {language}."  # pytest would skip a test with no parameters.
    return pages


def prose(page: str) -> str:
    return _FENCED.sub("", _text(page))


def _text(page: str) -> str:
    return (ROOT / page).read_text(encoding="utf-8")
