"""A rulebook for people to read: every key with its value, and each assumption beside its key."""

import textwrap
import tomllib
from collections.abc import Iterator
from typing import Any

from pydantic_core import to_jsonable_python

from .rulebook import Rulebook, Varied
from .tables.rules import Rules
from .tables.table import overlaid
from .text import Document, assignment, inline, table_entry, written

_WIDTH = 110


def settings_of(book: Rulebook) -> Iterator[tuple[str, str, Any]]:
    """Each table, key and first value, as the file spells it or else by default. None is a key that is not set."""
    document = _document(book)
    yield from (("parts", name, part) for name, part in document.get("parts", {}).items())
    for table in (name for name in Rules.model_fields if name != "parts" and _applies(book, name)):
        for key, value in getattr(book.versions[0], table):
            yield table, key, document.get(table, {}).get(key, to_jsonable_python(value, exclude_none=True))


def _applies(book: Rulebook, table: str) -> bool:
    """An index of quoted rates reads no rule about bonds. What a file states is always shown."""
    return not book.is_ladder or table in ("ladder", "weights", "returns") or table in _document(book)


def amendments_of(book: Rulebook) -> list[Document]:
    """The amendments as the file spells them, by date."""
    return list(_document(book)["amendments"])


def assumed(book: Rulebook, key: str) -> list[str]:
    return [" ".join(each.text.split()) for each in book.assumptions if each.key == key]


def resolved(book: Rulebook) -> str:
    """TOML that extends nothing, and reads back to the same digest."""
    document, settings = _document(book), list(settings_of(book))
    apart = {*Rules.model_fields, "amendments", "assumptions"}
    lines = [assignment(key, value) for key, value in document.items() if key not in apart]
    keys = {f"{table}.{key}" for table, key, _ in settings}
    for subject in dict.fromkeys(each.key for each in book.assumptions if each.key not in keys):
        lines += ["", *_comments(book, subject, f"Assumed ({subject})")]
    for name in dict.fromkeys(table for table, _, _ in settings):
        lines += ["", f"[{name}]"]
        for key, value in ((key, value) for table, key, value in settings if table == name):
            lines += _comments(book, f"{name}.{key}", "Assumed")
            lines.append(f"# {key} is not set" if value is None else table_entry(key, value))
    return "\n".join(lines) + "\n" + (written({"amendments": document["amendments"]}) if book.amended else "")


def variation(book: Rulebook, varied: Varied) -> str:
    """A sentence that says how a variant differs from the index that it came from."""
    changes = ", ".join(_change(book, key) for key in varied.keys)
    return f"This is a variant of {varied.of}" + (f", with {changes}." if changes else ".")


def _change(book: Rulebook, key: str) -> str:
    document = _document(book)
    if any(_holds(amendment, key) for amendment in document["amendments"]) and key.count(".") == 1:
        return f"{key} amended"
    value: Any = document
    for part in key.split("."):
        value = {k.casefold(): v for k, v in value.items()}.get(part.casefold()) if isinstance(value, dict) else None
    return f"{key} unset" if value is None else f"{key} = {inline(value)}"


def _holds(amendment: Document, dotted: str) -> bool:
    table, _, key = dotted.partition(".")
    return table in Rules.model_fields and key in amendment.get(table, {})


def _document(book: Rulebook) -> Document:
    """The rulebook's text, with its amendments in order; applied, if it has its latest rules throughout."""
    document = tomllib.loads(book.text)
    document["amendments"] = sorted(document.get("amendments", ()), key=lambda each: each["profile"])
    while document["amendments"] and not book.amended:
        amendment = document["amendments"].pop(0)
        document = overlaid(document, {key: value for key, value in amendment.items() if key in Rules.model_fields})
    return document


def _comments(book: Rulebook, key: str, label: str) -> Iterator[str]:
    for text in assumed(book, key):
        printable = "".join(char if char.isprintable() else " " for char in f"{label}: {text}")
        yield from textwrap.wrap(printable, _WIDTH, initial_indent="# ", subsequent_indent="#   ")
