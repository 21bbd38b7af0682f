"""Shipped indices that differ only in a term or a currency, made from one file named `...-pattern.toml`.

The file is a rulebook with a list `each`, which has one table of values for each index:

    index = "bills-{months}m"
    each = [{ months = 1 }, { months = 3, own = { base_date = 1977-12-31 } }]
    life.months = "{months}"

A text that is only a name in braces becomes that value, of whatever type. `own` is laid over that index's rulebook.
With a second list, `times`, there is an index for every pair of a table from each.
"""

import re
import tomllib
from collections.abc import Iterator
from copy import deepcopy
from itertools import product
from typing import Any

from .tables.table import overlaid
from .text import Document

SUFFIX = "-pattern"
_ONE_NAME = re.compile(r"\{(\w+)\}")


def patterned(text: str) -> Iterator[Document]:
    """The rulebook of each index that a pattern makes."""
    pattern = tomllib.loads(text)
    for row, column in product(pattern.pop("each"), pattern.pop("times", [{}])):
        values = deepcopy(row | column)
        own = values.pop("own", {})
        assumptions = [*own.pop("assumptions", ()), *pattern.get("assumptions", ())]
        yield _filled(overlaid(pattern, own) | ({"assumptions": assumptions} if assumptions else {}), values)


def _filled(stated: Any, values: Document) -> Any:
    match stated:
        case dict():
            return {_filled(key, values): _filled(value, values) for key, value in stated.items()}
        case list():
            return [_filled(each, values) for each in stated]
        case str():
            return values[name[1]] if (name := _ONE_NAME.fullmatch(stated)) else stated.format_map(values)
    return stated
