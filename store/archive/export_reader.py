"""Reads an export a line at a time, and lets through only records that continue its chain."""

import os
from collections.abc import Callable, Iterator
from typing import BinaryIO, NamedTuple

import msgspec

from ...events.errors import FallenAngelError
from ..format.chain import GENESIS
from ..format.migrations import refuse_newer
from .export_format import LONGEST_LINE, UNREADABLE, RecordLine, Trailer, read_header, read_time

_LINES_BETWEEN_PROGRESS = 1000
_decode = msgspec.json.Decoder(RecordLine | Trailer).decode


class Checked(NamedTuple):
    """A record whose hash holds, with its line in the export and its time in microseconds."""

    at: int
    record: RecordLine
    recorded_at: int


class ExportReader:
    """An open export. Its header is checked at once, so that a wrong file is refused before a database is made."""

    def __init__(self, stream: BinaryIO, name: str, progress: Callable[[int, int], object]) -> None:
        self._stream = stream
        self._name = name
        self._progress = progress
        self._at = 0
        self._lines = self._read_lines()
        header = read_header(next(self._lines, b""))
        if header is None:
            cause = "expected the header of a file that `fallenangel export` wrote. For a file of events, use `ingest`"
            raise self.refusal(self._at or 1, cause)
        refuse_newer(name, header.version)

    def __iter__(self) -> Iterator[Checked]:
        """The records. Only an export that is read to its end without an error is whole."""
        seq, link, clock = 0, GENESIS, 0
        for text in self._lines:
            line = self._parse(text)
            if isinstance(line, Trailer):
                self._check_end(line, seq, link)
                return
            seq += 1
            if line.seq != seq:
                raise self.refusal(self._at, f"this is record {line.seq}, where record {seq} was expected")
            before, clock = clock, self._time(line)
            link = line.hash_after(link, clock)
            if link.hex() != line.hash:
                raise self.refusal(self._at, f"record {seq} does not match its hash: it has been altered")
            if clock < before:
                raise self.refusal(self._at, f"the recorded_at of record {seq} goes back")
            yield Checked(self._at, line, clock)
        raise self.refusal(self._at, f"the file is cut off: it ends after record {seq}, with no trailer")

    def check(self) -> None:
        """Reads to the end, keeping nothing."""
        for _ in self:
            pass

    def refusal(self, at: int, cause: str) -> FallenAngelError:
        return FallenAngelError(f"{self._name}, line {at}: {cause}. Nothing was restored.")

    def _read_lines(self) -> Iterator[bytes]:
        try:
            done, size = 0, os.fstat(self._stream.fileno()).st_size
            while text := self._stream.readline(LONGEST_LINE + 1):
                self._at += 1
                done += len(text)
                if len(text) > LONGEST_LINE:
                    raise self.refusal(self._at, f"the line is too long: expected at most {LONGEST_LINE:,} bytes")
                if self._at % _LINES_BETWEEN_PROGRESS == 0:
                    self._progress(done, max(done, size))
                if not text.isspace():
                    yield text
        except OSError as error:
            raise self.refusal(self._at + 1, f"the file cannot be read ({error.strerror or error})") from error

    def _parse(self, text: bytes) -> RecordLine | Trailer:
        try:
            line: RecordLine | Trailer = _decode(text)
        except UNREADABLE as error:
            cause = f"expected a record or the trailer ({str(error)[:200]})"
            raise self.refusal(self._at, cause if text.endswith(b"\n") else "the file is cut off here") from None
        return line

    def _time(self, line: RecordLine) -> int:
        try:
            return read_time(line.recorded_at)
        except ValueError:
            cause = f"recorded_at is {line.recorded_at[:80]!r}: expected a time such as 2020-03-10T17:30:00.000000Z"
            raise self.refusal(self._at, cause) from None

    def _check_end(self, trailer: Trailer, seq: int, link: bytes) -> None:
        if trailer.records != seq:
            raise self.refusal(self._at, f"the trailer counts {trailer.records} records, but the file holds {seq}")
        if trailer.head != link.hex():
            raise self.refusal(self._at, "the trailer's head is not the hash of the last record")
        if next(self._lines, None) is not None:
            raise self.refusal(self._at, "expected nothing after the trailer")
