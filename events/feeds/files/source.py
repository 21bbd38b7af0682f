"""An open file, as every reader gets it."""

from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import BinaryIO

from . import limits

Progress = Callable[[int, int], object]

CHUNK_BYTES = 2 << 20
#: Enough to tell a file's format by.
HEAD_BYTES = 1 << 16


@dataclass(frozen=True, slots=True)
class Source:
    """A seekable stream of `size` bytes, and the name that its faults are reported under.

    `notes` say what was assumed in unpacking and decoding it.
    """

    name: str
    stream: BinaryIO
    size: int
    progress: Progress | None = None
    notes: tuple[str, ...] = ()

    def head(self, size: int = HEAD_BYTES) -> bytes:
        """The first bytes."""
        self.stream.seek(0)
        return self.stream.read(size)

    def sha256(self) -> str:
        """The digest of every byte, in hex."""
        self.stream.seek(0)
        digest = sha256()
        while chunk := self.stream.read(CHUNK_BYTES):
            digest.update(chunk)
        return digest.hexdigest()

    def chunks(self) -> Iterator[bytes]:
        """The content in runs of whole lines, without a byte-order mark. Progress is told as each is finished."""
        self.stream.seek(0)
        if self.stream.read(len(BOM_UTF8)) != BOM_UTF8:
            self.stream.seek(0)
        place = self.stream.tell()
        while chunk := self.stream.read(CHUNK_BYTES):
            chunk += b"" if chunk.endswith(b"\n") else self._rest_of_line()
            place += len(chunk)
            yield chunk
            self.tell(place)
            self.stream.seek(place)  # Another pass over the file may have moved the stream meanwhile.

    def _rest_of_line(self) -> bytes:
        rest = self.stream.readline(limits.LONGEST_LINE + 1)
        if (end := rest.find(b"\r", 0, -2)) >= 0:
            return rest[: end + 1]
        limits.check_limit(self.name, len(rest), limits.LONGEST_LINE, "bytes in one line")
        return rest

    def tell(self, done: int) -> None:
        """Reports that this many bytes have been read."""
        if self.progress is not None:
            self.progress(min(done, self.size), self.size)


def as_text(raw: bytes) -> str:
    """Bytes as UTF-8. Any that are not are kept as lone surrogates, so that only their own record is refused."""
    return raw.decode("utf-8", "surrogateescape")


def is_utf8(text: str) -> bool:
    """Whether `as_text` met only UTF-8 in making this."""
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True
