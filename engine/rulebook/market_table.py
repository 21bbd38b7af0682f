"""The shipped table of government markets. Its rows are copied into a rulebook, whose text then stands alone."""

import tomllib
from collections.abc import Iterator
from copy import deepcopy
from functools import cache
from pathlib import Path

from .text import Document, written

_FILE = Path(__file__).parents[1] / "rulebooks" / "markets.toml"
#: The kinds of market. A rulebook may give one as the value of `universe.by_market`.
KINDS = ("nominal", "linked")


@cache
def _table() -> Document:
    return tomllib.loads(_FILE.read_text(encoding="utf-8"))


def fill_in_markets(document: Document) -> bool:
    """Replaces each `by_market` that names a kind of market with the table's rows. True if there was one."""
    naming = [universe for universe in _universes(document) if universe.get("by_market") in KINDS]
    for universe in naming:
        universe["by_market"] = {country: _row(row) for country, row in _table()[universe["by_market"]].items()}
    return bool(naming)


def _universes(tables: object) -> Iterator[Document]:
    """Every `universe` of a document, its parts and its amendments. What is no table is left to be refused."""
    if not isinstance(tables, dict):
        return
    if isinstance(universe := tables.get("universe"), dict):
        yield universe
    parts, amendments = tables.get("parts"), tables.get("amendments")
    for inner in (*(parts.values() if isinstance(parts, dict) else ()), *(amendments or ())):
        yield from _universes(inner)


def _row(row: Document) -> Document:
    return {key: deepcopy(value) for key, value in row.items() if key not in ("alone", "assumed")}


@cache
def single_markets() -> dict[str, tuple[str, str]]:
    """The kind and the country of each single-market index, by its name."""
    table = _table()
    return {
        table["single"][kind]["index"].format(code=country.lower()): (kind, country)
        for kind in KINDS
        for country in table[kind]
    }


def single_market_text(index: str) -> str:
    """The rulebook of a single-market index, which carries only its own row."""
    table, (kind, country) = _table(), single_markets()[index]
    row, document = table[kind][country], deepcopy(table["single"][kind])
    alone = dict(row.get("alone", {}))
    document |= {"index": index, "name": document["name"].format(country=table["countries"][country])}
    document |= {key: alone.pop(key) for key in ("name", "methodology", "base_date") if key in alone}
    document["universe"] = {**document.get("universe", {}), "by_market": {country: _row(row) | alone}}
    document["weights"] = {"currency": row["currency"]}
    if "assumed" in row:
        document.setdefault("assumptions", []).append({"key": "composition", "text": row["assumed"]})
    return written(document)
