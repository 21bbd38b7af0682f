"""Says what is wrong with a rulebook: where, which key, and what was expected."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ...events.errors import LONGEST_VALUE, FallenAngelError, did_you_mean
from .tables.rules import Rules
from .text import KeyPath, inline, line_of

_M = TypeVar("_M", bound=BaseModel)

HEADING_KEYS = ("index", "name", "methodology", "family", "base_date")
_FILE_KEYS = (*HEADING_KEYS, "extends", "unset", "amendments", "assumptions", *Rules.model_fields)
_IN_TOML_WORDS = {
    "tuple_type": "expected a list",
    "dict_type": "expected a table",
    "model_type": "expected a table",
    "too_short": "expected more entries",
}


@dataclass(frozen=True)
class Source:
    """The text that a user wrote, and its name in errors."""

    origin: str
    text: str = ""

    def problem(self, path: KeyPath, complaint: str, within: KeyPath = ()) -> str:
        line = line_of(self.text, within + path)
        key = ".".join(part for part in path if isinstance(part, str) and part != "[key]") or "rules"
        return f"{self.origin}{f', line {line}' if line else ''}: {key}: {complaint}"

    def validated(self, model: type[_M], document: Mapping[str, Any], within: KeyPath = ()) -> _M:
        """`within` is the table of the text that the document comes from."""
        try:
            return model.model_validate(document)
        except ValidationError as error:
            details = error.errors(include_url=False)
        # A list whose only entry is bad is also reported as too short.
        details = [each for each in details if each["type"] != "too_short" or not _has_inner(each, details)]
        raise FallenAngelError("\n".join(self.problem(each["loc"], _complaint(each), within) for each in details))


def rule_keys() -> Iterator[str]:
    """Every setting, as `table.key`."""
    for table, field in Rules.model_fields.items():
        yield from (f"{table}.{key}" for key in getattr(field.annotation, "model_fields", ()))


def no_such_key(key: str) -> str:
    """The complaint about an unknown key, with the keys of its name in other tables, or else the nearest."""
    table, _, name = key.rpartition(".")
    if table == "assumptions":
        return "there is no such key. An assumption has a `key` and a `text`."
    if elsewhere := [each for each in rule_keys() if each.endswith(f".{name}")]:
        return f"there is no such key. Did you mean {' or '.join(elsewhere)}?"
    known = [*_FILE_KEYS, *rule_keys()]
    if table in Rules.model_fields:
        known = [each.partition(".")[2] for each in known if each.startswith(f"{table}.")]
        hint = did_you_mean(name, known) or f" The keys of `{table}` are {', '.join(known)}."
        return f"there is no such key.{hint}"
    return f"there is no such key.{did_you_mean(key, known)}"


def _has_inner(outer: ErrorDetails, details: list[ErrorDetails]) -> bool:
    return any(each is not outer and each["loc"][: len(outer["loc"])] == outer["loc"] for each in details)


def _complaint(detail: ErrorDetails) -> str:
    if detail["type"] == "extra_forbidden":
        return no_such_key(".".join(part for part in detail["loc"] if isinstance(part, str)))
    if detail["type"] == "missing":
        return "it is required, and missing"
    if detail["type"] == "string_pattern_mismatch" and detail["loc"] == ("index",):
        return "expected lower-case letters, digits, dots, dashes and underscores, as in my-index"
    expected = _IN_TOML_WORDS.get(detail["type"], detail["msg"])
    expected = expected.replace("Value error,", "expected").replace("Input should be", "expected")
    given = detail["input"]
    return expected if isinstance(given, dict) else f"{expected}; found {inline(given)[:LONGEST_VALUE]}"
