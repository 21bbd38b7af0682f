"""The text of ISO 15022 messages, with or without SWIFT's header blocks, parted into messages and fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...batches.message import MessageError
from ..files.source import Source, as_text

_FIELD = re.compile(r":(\d\d[A-Z]?):(.*)", re.ASCII)
_QUALIFIED = re.compile(r":([A-Z0-9]{4})/([A-Z0-9]*)/(.*)", re.DOTALL)
# The text block's braces may share a line with a field, or with the next message's header.
_PIECES = re.compile(r"\$(?=:16R:)|(?=\{1:)|(?<=\{4:)|(?=-\})")


class Field(NamedTuple):
    """`scheme` is the issuer of a code that is not the standard's.

    `path` names the sequences that hold the field, from the outermost, and `places` tell two of one name apart.
    """

    line: int
    tag: str
    qualifier: str
    scheme: str
    value: str
    path: tuple[str, ...]
    places: tuple[int, ...]


@dataclass(slots=True)
class Text:
    """The numbered lines of one message's text block, with what came before them."""

    line: int
    header: str = ""
    lines: list[tuple[int, str]] = field(default_factory=list)
    is_closed: bool = False


def _pieces(source: Source) -> Iterator[tuple[int, str]]:
    lines = (line for chunk in source.chunks() for line in chunk.splitlines())
    for number, line in enumerate(lines, 1):
        for piece in _PIECES.split(as_text(line)):
            if piece.strip(" \t\x01\x03\x1a$"):
                yield number, piece.strip("\x01\x03")


def texts(source: Source) -> Iterator[Text]:
    text = None
    for number, piece in _pieces(source):
        bare = piece.strip()
        is_header = bare.startswith(("{1:", "{2:", "{3:", "{4:"))
        opens = is_header or bare == ":16R:GENL" or (text is not None and text.is_closed and _FIELD.match(bare))
        if text and opens and (text.lines or text.is_closed or bare.startswith("{1:")):
            yield text
            text = None
        if text is None:
            if not (opens or _FIELD.match(bare)):
                continue
            text = Text(number)
        if is_header:
            text.header += bare
        elif bare.startswith("-}"):
            text.is_closed = True
        elif not text.is_closed:
            text.lines.append((number, piece))
    if text:
        yield text


def _tagged(text: Text) -> list[tuple[int, str, list[str]]]:
    """Each field's line number, tag and lines."""
    tagged: list[tuple[int, str, list[str]]] = []
    for number, line in text.lines:
        if found := _FIELD.match(line.strip()):
            tagged.append((number, found[1], [found[2]]))
        elif line.strip().startswith(":") or not tagged:
            raise MessageError(None, None, f"expected a field, such as :23G:NEWM, not {line[:40]!r}", number)
        elif tagged[-1][1] != "16S":  # What follows a sequence's end, such as a row of dashes, parts two messages.
            tagged[-1][2].append(line.strip())
    return tagged


def fields(text: Text) -> Iterator[Field]:
    sequences: list[tuple[str, int]] = []
    for place, (number, tag, lines) in enumerate(_tagged(text)):
        value = "\n".join(lines)
        if tag == "16R":
            sequences.append((value, place))
        elif not sequences or (tag == "16S" and sequences.pop()[0] != value):
            raise MessageError(tag, value, "a field within a sequence that :16R: has opened", number)
        elif tag != "16S":
            qualified = _QUALIFIED.fullmatch(value)
            if value.startswith(":") and not qualified:
                raise MessageError(tag, value, "a qualifier and a value, such as :PAYD//20210615", number)
            qualifier, scheme, value = qualified.groups() if qualified else ("", "", value)
            path, places = zip(*sequences, strict=True)
            yield Field(number, tag, qualifier, scheme, value, path, places)
    if sequences or ("{4:" in text.header and not text.is_closed):
        ending = f":16S:{sequences[-1][0][:16]}" if sequences else "-}"
        raise MessageError(None, None, f"this message is cut short: expected {ending}")
