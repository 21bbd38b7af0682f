"""Streams the elements of an XML file, by their local names. Nothing is fetched and nothing is expanded.

expat is used directly, since ElementTree and its wrappers keep no line numbers. Entities can only be declared in a
DTD, so refusing every DTD refuses them all.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from ...errors import FallenAngelError
from .limits import DEEPEST_NESTING
from .source import Source

#: Of one element that is kept whole, and of one tag or comment.
MOST_ELEMENT_BYTES = 16 << 20

_CHUNK_BYTES = 1 << 18
_ANOTHER_DOCUMENT = expat.errors.codes[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]
_FILLER = b"\xef\xbb\xbf \t\r\n"


@dataclass(slots=True)
class Element:
    """An element with all that it holds. Names have no namespace, and `text` no space around it."""

    name: str
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def find_all(self, path: str) -> list["Element"]:
        """The elements at a path of names, such as "DtDtls/PmtDt", in the file's order."""
        found = [self]
        for name in path.split("/"):
            found = [child for element in found for child in element.children if child.name == name]
        return found

    def find(self, path: str) -> "Element | None":
        return next(iter(self.find_all(path)), None)

    def text_at(self, path: str) -> str:
        """The text of the first element at a path; empty if there is none."""
        return found.text if (found := self.find(path)) else ""

    def walk(self) -> Iterator["Element"]:
        """This element and all below it, in the file's order."""
        yield self
        for child in self.children:
            yield from child.walk()


def is_xml(head: bytes) -> bool:
    """Whether a file's first bytes open a tag, in UTF-8 or UTF-16."""
    return _narrow(head).startswith(b"<")


def has_element(head: bytes, *names: str) -> bool:
    """Whether a file's first bytes are XML that opens an element of one of these local names."""
    pattern = rf"<([\w.-]+:)?({'|'.join(names)})[\s/>]"
    return is_xml(head) and re.search(pattern.encode(), _narrow(head)) is not None


def _narrow(head: bytes) -> bytes:
    return head.replace(b"\0", b"").lstrip(b"\xff\xfe" + _FILLER)


def elements(source: Source, names: Collection[str], ends: Collection[str] = ()) -> Iterator[Element]:
    """Each outermost element with one of these names, whole. Memory holds little more than the one that is open.

    An element named in `ends` is not held: it is given empty, where it closes, after those that it contains.
    Several documents may follow one another in the file. XML that is not well formed raises `FallenAngelError`.
    """
    start, line = 0, 1
    while start < source.size:
        source.stream.seek(start)
        head = source.stream.read(1 << 10)
        filler = head.removesuffix(head.lstrip(_FILLER))  # expat allows nothing before a declaration.
        start, line = start + len(filler), line + filler.count(b"\n")
        source.stream.seek(start)
        document = _Document(source.name, names, ends, line)
        while not document.is_over:
            document.feed(source.stream.read(_CHUNK_BYTES))
            source.tell(source.stream.tell())
            yield from document.finished
            document.finished.clear()
        start, line = start + document.size, document.line


class _Document:
    """One XML document, which may end before its file does."""

    def __init__(self, file: str, names: Collection[str], ends: Collection[str], first_line: int) -> None:
        self.finished: list[Element] = []
        self.is_over = False
        self.size = 0
        self._file, self._names, self._ends, self._first_line = file, names, ends, first_line
        self._depth = 0
        self._open: list[tuple[Element, list[str]]] = []
        self._held_from = 0
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_dtd
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text

    @property
    def line(self) -> int:
        return self._first_line + self._parser.CurrentLineNumber - 1

    def feed(self, chunk: bytes) -> None:
        """Takes the next bytes, or none at the file's end."""
        self.size += len(chunk)
        self.is_over = not chunk
        try:
            self._parser.Parse(chunk, self.is_over)
        except expat.ExpatError as error:
            if error.code != _ANOTHER_DOCUMENT:
                raise self._refusal(f"this is not well-formed XML ({expat.ErrorString(error.code)})") from error
            self.size, self.is_over = self._parser.ErrorByteIndex, True
        except (LookupError, ValueError) as error:
            raise self._refusal("its XML declares an encoding that cannot be read. Save it as UTF-8") from error
        if self.size - self._held_from > MOST_ELEMENT_BYTES:
            raise self._refusal(f"one XML element is larger than the limit of {MOST_ELEMENT_BYTES >> 20} MiB")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise self._refusal(f"its XML is nested more than {DEEPEST_NESTING} deep")
        name = tag.rpartition(":")[2]
        if not self._open:
            self._held_from = self._parser.CurrentByteIndex
        if self._open or name in self._names:
            self._open.append((Element(name, self.line, attributes), []))

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if self._open:
            element, text = self._open.pop()
            element.text = "".join(text).strip()
            (self._open[-1][0].children if self._open else self.finished).append(element)
        elif (name := tag.rpartition(":")[2]) in self._ends:
            self.finished.append(Element(name, self.line, {}))

    def _text(self, text: str) -> None:
        if self._open:
            self._open[-1][1].append(text)
        else:
            self._held_from = self._parser.CurrentByteIndex

    def _refuse_dtd(self, *_: object) -> None:
        raise self._refusal("XML with a DTD or entities is refused. Take out its DOCTYPE")

    def _refusal(self, cause: str) -> FallenAngelError:
        return FallenAngelError(f"Cannot read {self._file}, line {self.line}: {cause}.")
