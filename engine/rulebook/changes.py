"""Changes to a rulebook's document. A changed key holds throughout, whatever the amendments said of it."""

from collections.abc import Iterator, Mapping
from typing import Any

from .tables.part import INVESTMENT_GRADE
from .tables.rules import Rules
from .text import Document


def stated(document: Mapping[str, Any]) -> Iterator[tuple[str, str, Any]]:
    """Each table, key and value of the rules that a document or an amendment states."""
    for table, keys in document.items():
        if table in Rules.model_fields and isinstance(keys, dict):
            yield from ((table, key, value) for key, value in keys.items())


def set_key(document: Document, table: str, key: str, value: object) -> None:
    """Gives a key one value for all of history. None puts it back to its default."""
    keys = document.setdefault(table, {})
    if key == "investment_grade_from" and document.get("parts", {}).pop(INVESTMENT_GRADE, None):
        drop_assumptions(document, "parts")
    if keys.get(key) != value:
        drop_assumptions(document, f"{table}.{key}")
    _put(keys, key, value)
    drop_amendments(document, table, key)


def set_entry(document: Document, table: str, key: str, entry: str, value: object, field: str = "") -> None:
    """Gives one entry of a key, such as one currency's minimum, one value for all of history. None removes it.

    Where the entries are tables, such as markets, `field` is the one key of that table to change.
    """
    document.setdefault(table, {}).setdefault(key, {})
    for version in (document, *document.get("amendments", ())):
        if (entries := version.get(table, {}).get(key)) is not None:
            # Codes are read in either case, so `usd` is the entry `USD`.
            name = next((each for each in entries if each.casefold() == entry.casefold()), entry)
            if field and isinstance(row := entries.setdefault(name, {}), dict):
                _put(row, field, value)
            else:
                _put(entries, name, value)


def drop_amendments(document: Document, table: str, key: str, since: str = "") -> None:
    """Takes a key out of the amendments from a profile on. An amendment with nothing left goes too."""
    for amendment in list(document.get("amendments", ())):
        if amendment["profile"] >= since and key in amendment.get(table, {}):
            del amendment[table][key]
            if not any(stated(amendment)):
                document["amendments"].remove(amendment)


def drop_assumptions(document: Document, key: str) -> None:
    document["assumptions"] = [each for each in document.get("assumptions", ()) if each["key"] != key]


def mark_varied(document: Document, of: str, keys: list[str]) -> None:
    """Records that these are no longer the rules of the index that they came from."""
    earlier = document["varied"]["keys"] if document.get("varied", {}).get("of") == of else []
    document["varied"] = {"of": of, "keys": sorted({*earlier, *keys})}


def _put(table: Document, key: str, value: object) -> None:
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value
