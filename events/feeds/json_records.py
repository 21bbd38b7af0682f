"""Events as JSON Lines, or as one JSON array.

A number with a fraction is kept as the text that spelled it, so that it never passes through a float.
"""

import json
import re
from collections import Counter
from typing import Any, NoReturn

import msgspec

from ..batches.batch import Batch
from .collection.collector import Collector
from .files.limits import LARGEST_DOCUMENT, LONGEST_RECORD, check_limit
from .files.source import CHUNK_BYTES, Source, as_text, is_utf8
from .options import ReadOptions

_SPACE = re.compile(r"[ \t\r\n]*")
_OBJECT_LINE = re.compile(rb'^[ \t]*\{[ \t]*"', re.MULTILINE)
_LAID_OUT_OBJECT = re.compile(rb'\{\s*\n\s*"')
_decode_quickly = msgspec.json.Decoder(dict[str, Any], float_hook=str).decode


class _UnclearError(ValueError):
    """JSON that Python can parse, but that has no one meaning."""


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise _UnclearError(f"field {name[:80]!r} is given twice: expected each field once")
    return record


def _refuse_constant(name: str) -> NoReturn:
    raise _UnclearError(f"{name} is not JSON: expected a number, or null")


_STRICT = json.JSONDecoder(
    object_pairs_hook=_once_each, parse_float=str, parse_int=str, parse_constant=_refuse_constant
)
_LENIENT = json.JSONDecoder(parse_float=str, parse_int=str)


def is_json(head: bytes) -> bool:
    return head.startswith(b"[") or _LAID_OUT_OBJECT.match(head) is not None


def is_json_lines(head: bytes) -> bool:
    return head.startswith(b"{")


def has_json_lines(head: bytes) -> bool:
    """Any line may show it, since the first could be the bad one."""
    return _OBJECT_LINE.search(head) is not None


def read_json_lines(source: Source, options: ReadOptions) -> Batch:
    collector = Collector(source.name, "jsonl")
    line = 0
    for chunk in source.chunks():
        for raw in chunk.splitlines():
            line += 1
            _add_record(collector, raw, line)
    return collector.finish()


def read_json(source: Source, options: ReadOptions) -> Batch:
    """An array of records, or a single one. Each is reported at the line where it opens."""
    check_limit(source.name, source.size, LARGEST_DOCUMENT, "bytes in a JSON array; JSON Lines may be larger")
    collector = Collector(source.name, "json")
    source.stream.seek(0)
    text = as_text(source.stream.read()).removeprefix("\ufeff")
    place = _after_space(text, 0)
    closer = "]" if text.startswith("[", place) else ""
    place = _after_space(text, place + len(closer))
    line, counted, told = 1, 0, 0
    try:
        more = text[place : place + 1] != closer
        while more:
            end = _LENIENT.raw_decode(text, place)[1]
            line, counted = line + text.count("\n", counted, place), place
            _add_record(collector, text[place:end].encode("utf-8", "surrogateescape"), line)
            place = _after_space(text, end)
            if more := bool(closer) and text.startswith(",", place):
                place = _after_space(text, place + 1)
            if place - told > CHUNK_BYTES:
                source.tell(told := place)
        if text[place:].rstrip() != closer:
            raise json.JSONDecodeError("Expecting a comma, or the end of the records", text, place)
    except (json.JSONDecodeError, RecursionError) as error:
        # Past a slip in the syntax, nothing says where the next record starts.
        line = error.lineno if isinstance(error, json.JSONDecodeError) else text.count("\n", 0, place) + 1
        collector.refuse(line, f"{_explain(error)}; the rest of the file was not read", text[place:])
    return collector.finish()


def _after_space(text: str, place: int) -> int:
    space = _SPACE.match(text, place)
    return space.end() if space else place


def _add_record(collector: Collector, raw: bytes, line: int) -> None:
    if len(raw) > LONGEST_RECORD:
        collector.refuse(line, f"the record is too long: expected at most {LONGEST_RECORD:,} bytes", as_text(raw))
        return
    try:
        record = _decode_quickly(raw)
    except (ValueError, RecursionError, msgspec.DecodeError):
        record = None
    # The quick decoder lets a repeated key pass. Each key needs a colon, so with none to spare there is no repeat.
    if record is None or raw.count(b":") != len(record):
        _add_carefully(collector, as_text(raw), line)
    else:
        collector.add(record, line)


def _add_carefully(collector: Collector, text: str, line: int) -> None:
    if not text.strip():
        return
    try:
        if not is_utf8(text):
            raise _UnclearError("the text is not UTF-8: expected a file saved as UTF-8")
        record = _STRICT.decode(text)
        if not isinstance(record, dict):
            raise _UnclearError('this is not a record: expected a JSON object, such as {"type": "called", ...}')
    except (ValueError, RecursionError) as error:
        collector.refuse(line, _explain(error), text)
    else:
        collector.add(record, line)


def _explain(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"not valid JSON at column {error.colno} ({error.msg.removesuffix(' at')})"
    return "the JSON is nested too deeply: expected a flat record" if isinstance(error, RecursionError) else str(error)
