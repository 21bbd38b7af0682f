"""Every relative link in the manual leads to a file, and to a heading if it names one."""

import posixpath
import re
from urllib.parse import unquote, urlsplit

import pytest

from support.manual import PAGES, prose
from support.paths import ROOT

LINK = re.compile(r"\]\(([^)\s]+)")
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in HEADING.findall(prose(page))}


def resolves(page, link):
    address = urlsplit(link)
    if address.scheme:
        return True
    target = posixpath.join(posixpath.dirname(page), unquote(address.path)) if address.path else page
    return (ROOT / target).exists() and (not address.fragment or address.fragment in anchors(target))


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    assert [link for link in LINK.findall(prose(page)) if not resolves(page, link)] == []


def test_a_missing_file_or_heading_is_noticed():
    assert resolves("docs/reference/python.md", "../../README.md#limits")
    assert not resolves("docs/reference/python.md", "README.md")
    assert not resolves("docs/reference/python.md", "#limits")
