"""What the generated pages share."""

import inspect
import re
from textwrap import fill
from typing import Literal, get_args, get_origin

MARK = "<!-- The rest is written from the code, by `python -m support.reference` in tests/. -->"


def under_opening(page, blocks):
    """A page's hand-written opening, and then the blocks."""
    opening = page.read_text(encoding="utf-8").partition(MARK)[0].rstrip()
    return "\n\n".join([opening, MARK, *filter(None, blocks)]) + "\n"


def one_line(text):
    return " ".join((text or "").split())


def wrapped(text, indent=""):
    return fill(one_line(text), 120, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False)


def paragraphs(text):
    return "\n\n".join(map(wrapped, re.split(r"\n\s*\n", inspect.cleandoc(text or ""))))


def bullets(items):
    return "\n".join(wrapped(f"- {item}", "  ") for item in items)


def codes(words):
    return ", ".join(f"`{word}`" for word in words)


def choices(annotation):
    """The values of every `Literal` in a type."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in choices(inner)]


def table(headings, rows):
    lines = ["| " + " | ".join(one_line(cell).replace("|", r"\|") for cell in row) + " |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]]) if lines[1:] else ""
