"""Rows as a table for people. No cell is ever cut short, and nothing in one is read as markup."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from ..formats import cells, harmless, readable

GAP = "  "

# Columns are measured on this many rows at a time, so that a table of millions needs little memory.
_ROWS_AT_ONCE = 50_000
_NARROWEST_WRAP = 30


def as_table(rows: Iterable[object], columns: Sequence[str], width: int | None = None) -> Iterator[str]:
    """A header and a line for each row, numbers to the right. Given a width, the last column wraps to fit it."""
    widths = [len(column) for column in columns]
    headed = False
    for values in cells(rows, columns, _ROWS_AT_ONCE):
        texts = [[readable(name, value) for value in column] for name, column in zip(columns, values, strict=True)]
        right = [any(map(_is_number, column)) for column in values]
        widths = [max(least, *map(_width, column)) for least, column in zip(widths, texts, strict=True)]
        lines = list(zip(*texts, strict=True))
        if not headed:
            rule = ["-" * size for size in widths[:-1]] + ["-" * (widths[-1] if right[-1] else len(columns[-1]))]
            lines[:0], headed = [tuple(columns), tuple(rule)], True
        yield "".join(_line(line, widths, right, width) for line in lines)
    if not headed:
        yield f"{GAP.join(columns)}\n(no rows)\n"


def aligned(lines: Sequence[Sequence[str]], width: int | None, indent: str = GAP) -> str:
    """Lines of text in columns, with no header."""
    texts = [[harmless(cell) for cell in line] for line in lines]
    widths = [max(map(_width, column)) for column in zip(*texts, strict=True)]
    return "".join(_line(line, widths, [False] * len(widths), width, indent) for line in texts)


def _line(
    texts: Sequence[str], widths: Sequence[int], right: Sequence[bool], width: int | None, indent: str = ""
) -> str:
    padded = [
        " " * (size - _width(text)) + text if to_right else text + " " * (size - _width(text))
        for text, size, to_right in zip(texts, widths, right, strict=True)
    ]
    if width is not None and not right[-1]:
        margin = len(indent) + sum(widths[:-1]) + len(GAP) * (len(widths) - 1)
        if _NARROWEST_WRAP <= width - margin < len(texts[-1]):
            parts = textwrap.wrap(texts[-1], width - margin, break_long_words=False, break_on_hyphens=False)
            padded[-1] = ("\n" + " " * margin).join(parts)
    return (indent + GAP.join(padded)).rstrip() + "\n"


def _is_number(value: object) -> bool:
    return type(value) in (int, float, Decimal)


def _width(text: str) -> int:
    """The cells that a text takes on a terminal, where a Chinese character takes two and an accent none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
