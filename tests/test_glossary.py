"""The manual and the web pages give a word the same meaning."""

from fallenangel.app.pages.words import MEANINGS
from support.manual import prose


def test_the_glossary_has_every_meaning_of_the_pages():
    lines = prose("docs/glossary.md").splitlines()
    rows = [f"| {word} | {meaning} |" for word, meaning in MEANINGS.items()]
    assert [row for row in rows if row not in lines] == []
