"""Rulebooks as TOML text: how a document is written, and on which line a key stands."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

#: A rulebook file as `tomllib` reads it.
Document = dict[str, Any]
KeyPath = tuple[str | int, ...]

_LONGEST_LINE = 120
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_HEADER = re.compile(r"\s*(\[\[?)([^\[\],]+)\]\]?\s*(#.*)?")
_ASSIGNMENT = re.compile(r"""\s*([\w.'" -]+)=""")


def written(document: Mapping[str, Any]) -> str:
    """The TOML that reads back as this document."""
    tables = {key: value for key, value in document.items() if isinstance(value, dict)}
    arrays = {key: value for key, value in document.items() if key in ("amendments", "assumptions")}
    lines = [assignment(key, value) for key, value in document.items() if key not in tables | arrays]
    for name, table in tables.items():
        lines += ["", f"[{_key(name)}]", *(table_entry(*each) for each in table.items())]
    for name, array in arrays.items():
        for table in array:
            lines += ["", f"[[{name}]]", *_dotted_assignments(table)]
    return "\n".join(lines) + "\n"


def table_entry(key: str, value: object) -> str:
    """An assignment or, where a table of tables is too long for a line, one for each of them."""
    line = assignment(key, value)
    if len(line) > _LONGEST_LINE and isinstance(value, dict) and all(isinstance(row, dict) for row in value.values()):
        return "\n".join(f"{_key(key)}.{assignment(*row)}" for row in value.items())
    return line


def assignment(key: str, value: object) -> str:
    return f"{_key(key)} = {inline(value)}"


def inline(value: object) -> str:
    """A value as TOML, on one line."""
    match value:
        case bool():
            return str(value).lower()
        case int():
            return f"{value:_}" if abs(value) >= 10_000 else str(value)
        case str():
            return re.sub(r"[\x7f-\x9f]", lambda c: f"\\u{ord(c[0]):04x}", json.dumps(value, ensure_ascii=False))
        case list() | tuple():
            return f"[{', '.join(map(inline, value))}]"
        case dict():
            return f"{{ {', '.join(assignment(*each) for each in value.items())} }}" if value else "{}"
    return str(value)


def line_of(text: str, path: KeyPath) -> int | None:
    """The first line that states a key or a part of it, or else the nearest table or value around it."""
    around = [
        (min(len(found), len(path)), -number)
        for number, found in _key_lines(text)
        if path and found[: len(path)] == path[: len(found)]
    ]
    return -max(around)[1] if around else None


def _key_lines(text: str) -> Iterator[tuple[int, KeyPath]]:
    table: KeyPath = ()
    counts: dict[KeyPath, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if (header := _HEADER.fullmatch(line.rstrip())) and (parts := _parts(header[2])):
            if header[1] == "[[":
                counts[parts] = counts.get(parts, -1) + 1
            table = (parts[0], counts[parts[:1]], *parts[1:]) if parts[:1] in counts else parts
            yield number, table
        elif (assigned := _ASSIGNMENT.match(line)) and (parts := _parts(assigned[1])):
            yield number, table + parts


def _parts(dotted: str) -> KeyPath:
    """The names in a dotted key; none if it is not one."""
    try:
        nested: Any = tomllib.loads(f"{dotted} = 0")
    except tomllib.TOMLDecodeError:
        return ()
    parts = []
    while isinstance(nested, dict) and nested:
        [(name, nested)] = nested.items()
        parts.append(name)
    return tuple(parts)


def _dotted_assignments(table: Mapping[str, Any]) -> Sequence[str]:
    lines = []
    for name, value in table.items():
        if isinstance(value, dict):
            lines += [f"{_key(name)}.{assignment(*each)}" for each in value.items()]
        else:
            lines.append(assignment(name, value))
    return lines


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else inline(name)
