"""Applies `key=value` settings to a rulebook. Text is read as the kind of value that its key takes."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal

from ...events.errors import FallenAngelError, UsageError
from .changes import mark_varied, set_entry, set_key
from .json_schema import Schema, key_schemas
from .problems import HEADING_KEYS, Source, no_such_key
from .rulebook import Rulebook, rulebook_of
from .text import Document

_NUMBER = re.compile(r"([+-]?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:e[+-]?[0-9]{1,2})?)(k|m|mm|bn|b|%)?")
_POWERS = {None: 0, "k": 3, "m": 6, "mm": 6, "b": 9, "bn": 9, "%": -2}
_OUTER_COMMA = re.compile(r"[,|](?![^\[]*\])")


def with_settings(book: Rulebook, settings: Mapping[str, object] | Iterable[str]) -> Rulebook:
    """The rulebook with these keys changed for all of history. They are a mapping, or texts as `key=value`.

    None, or empty text, puts a key back to its default. A bad key or value is a UsageError.
    """
    pairs = list(settings.items() if isinstance(settings, Mapping) else map(split_setting, settings))
    if not pairs:
        return book
    document = tomllib.loads(book.text)
    is_current = bool(document.get("amendments")) and not book.amended
    for key, value in pairs:
        _apply(document, key, value)
    mark_varied(document, book.index, [key for key, _ in pairs])
    try:
        varied = rulebook_of(document, Source(f"{book.index}, as set"))
    except FallenAngelError as error:
        raise UsageError(str(error)) from None
    return varied.current() if is_current else varied


def split_setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise UsageError(f"{text!r} is not a setting: expected KEY=VALUE, such as weights.issuer_cap=0.05.")
    return key.strip(), value


def _apply(document: Document, key: str, value: object) -> None:
    if re.search(r"[\ud800-\udfff]", f"{key}{value}"):
        raise UsageError(f"Cannot set {key!r}: expected UTF-8 text.")
    table, name, entry = [*key.split(".", 2), "", ""][:3]
    schema = key_schemas().get(f"{table}.{name}")
    if key in HEADING_KEYS:
        document[key] = _value(value, {"type": "string"})
        if document[key] is None:
            del document[key]
    elif schema is None:
        raise UsageError(f"Cannot set {key}: {_unknown(table, name)}")
    elif not entry:
        set_key(document, table, name, _value(value, schema))
    elif "object" in _kinds(schema) and isinstance(document.get(table, {}).get(name, {}), dict):
        inner, field = _inner(schema), ""
        if "properties" in inner and "." in entry:
            entry, field = entry.split(".", 1)
            inner = inner["properties"].get(field, {})
        set_entry(document, table, name, entry, _value(value, inner), field)
    else:
        raise UsageError(f"Cannot set {key}: {table}.{name} has no entries. Set it whole.")


def _unknown(table: str, name: str) -> str:
    if not name and (keys := [key for key in key_schemas() if key.startswith(f"{table}.")]):
        return f"it is a table. Its keys are {', '.join(keys)}."
    if table in ("extends", "unset", "amendments", "assumptions"):
        return f"only a rulebook file can state `{table}`."
    return no_such_key(f"{table}.{name}".rstrip("."))


def _value(given: object, schema: Schema) -> object:
    """What a TOML file would hold. What cannot be read is passed on as it is, for the rules to refuse."""
    match given:
        case str():
            return _read(given.strip(), schema) if given.strip() else None
        case list() | tuple():
            return [_value(each, _inner(schema)) for each in given]
        case Mapping():
            return {str(key): _value(each, _inner(schema)) for key, each in given.items()}
        case Decimal():
            return _read(f"{given:f}", schema)
    return given


def _read(text: str, schema: Schema) -> object:
    kinds = _kinds(schema)
    if text.lower() in ("none", "null") and "null" in kinds:
        return None
    if text[:1] in ("[", "{", '"', "'"):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
    if "array" in kinds:
        listed = text[1:-1] if re.fullmatch(r"\[[^\[\]]*\]", text) else text
        return [_read(each.strip(), _inner(schema)) for each in _OUTER_COMMA.split(listed) if each.strip()]
    if "object" in kinds and "=" in text:
        entries = (each.partition("=") for each in text.strip("{}").split(","))
        return {key.strip(): _read(each.strip(), _inner(schema)) for key, _, each in entries}
    if kinds & {"number", "integer"} and (found := _NUMBER.fullmatch(text.lower().replace("_", ""))):
        number = Decimal(found[1]).scaleb(_POWERS[found[2]])
        return int(number) if number == int(number) else float(number)
    return {"true": True, "false": False}.get(text.lower(), text) if "boolean" in kinds else text


def _kinds(schema: Schema) -> set[str]:
    return {each.get("type", "") for each in schema.get("anyOf", [schema])}


def _inner(schema: Schema) -> Schema:
    """The schema of a list's items, or of a table's entries."""
    for each in schema.get("anyOf", [schema]):
        inner = [each.get("items"), each.get("additionalProperties"), *each.get("patternProperties", {}).values()]
        if found := next((one for one in [*inner, *each.get("prefixItems", ())] if isinstance(one, dict)), None):
            return found
    return {}
