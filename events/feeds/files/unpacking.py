"""Takes a file out of its zip or gzip, and brings Unicode text to UTF-8."""

from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, TYPE_CHECKING, BinaryIO, cast

from ...errors import FallenAngelError
from ..options import ReadOptions
from . import limits
from .encodings import in_utf8, marked_encoding
from .source import CHUNK_BYTES, Source

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

ZIP, GZIP, XLS, PARQUET = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"PAR1"

_EMPTY_ZIP = b"PK\x05\x06"
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_PAPERS = ("readme", "license", "licence")
_PAPER_ENDINGS = (".pdf", ".xsd")


class SeveralFilesError(FallenAngelError):
    """A zip holds several files where one was expected."""


@contextmanager
def unpacked(source: Source, options: ReadOptions) -> Iterator[Source]:
    """The content itself: a workbook, Parquet, or text. Text in UTF-16, or in the encoding given, is now UTF-8."""
    with closing(_Unpacking(source, options, several=False).contents(source, 0)) as found:
        yield next(found)


def contents(source: Source, options: ReadOptions) -> Iterator[Source]:
    """Each file of an archive, `unpacked`, and open until the next is asked for. The limits hold for all together."""
    return _Unpacking(source, options, several=True).contents(source, 0)


def is_binary(source: Source) -> bool:
    """Whether unpacked content is a workbook or Parquet."""
    return source.head(4) in (ZIP, XLS, PARQUET)


@contextmanager
def damage_refused(name: str, kind: str) -> Iterator[None]:
    """Libraries raise all sorts on a damaged file, and a panic in one written in Rust is not even an `Exception`."""
    try:
        yield
    except (FallenAngelError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        cause = ascii(str(error)[:120] or type(error).__name__)
        raise FallenAngelError(f"Cannot read {name}: the {kind} is damaged or has a password ({cause}).") from error


class _Unpacking:
    """Keeps count of the files, and of the bytes at each depth, that come out of one file."""

    def __init__(self, source: Source, options: ReadOptions, *, several: bool) -> None:
        limits.check_limit(source.name, source.size, limits.LARGEST_FILE, "bytes")
        self._name, self._options, self._several = source.name, options, several
        self._most = limits.most_unpacked(source.size, limits.LARGEST_UNPACKED)
        self._bytes: Counter[int] = Counter()
        self._files = 0

    def contents(self, source: Source, depth: int) -> Generator[Source, None, None]:
        limits.check_limit(self._name, depth, limits.DEEPEST_PACKING, "archives, one within another")
        is_archive = False
        for inner in self._packed_in(source, depth):
            is_archive = True
            yield from self.contents(inner, depth + 1)
        if is_archive:
            return
        if not is_binary(source) and (encoding := marked_encoding(source, self._options)):
            with _scratch() as copy:
                yield in_utf8(source, encoding, copy)
        else:
            yield source

    def _packed_in(self, source: Source, depth: int) -> Iterator[Source]:
        """What an archive holds; nothing for any other file."""
        head = source.head(4)
        source.stream.seek(0)
        if head.startswith(GZIP):
            from gzip import GzipFile

            with damage_refused(source.name, "gzip file"), GzipFile(fileobj=source.stream, mode="rb") as packed:
                yield from self._copied(source, cast(IO[bytes], packed), depth)
        elif head in (ZIP, _EMPTY_ZIP):
            from zipfile import ZipFile

            with damage_refused(source.name, "zip file or workbook"), ZipFile(source.stream) as archive:
                yield from self._members(source, archive, depth)

    def _members(self, source: Source, archive: "ZipFile", depth: int) -> Iterator[Source]:
        from zipfile import ZIP_DEFLATED, ZIP_STORED

        # Other methods unpack a whole block at once, however large it turns out to be.
        if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in archive.infolist()):
            raise FallenAngelError(f"Cannot read {source.name}: it is not packed with deflate. Unzip it first.")
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return
        chosen = _chosen_members(archive, source.name, self._options)
        if len(chosen) > 1 and not self._several:
            listed = ", ".join(repr(member.filename) for member in chosen[:10])
            fix = "Choose one with --sheet NAME, or unzip it."
            raise SeveralFilesError(f"{source.name} holds {len(chosen):,} files ({listed}). {fix}")
        self._files += len(chosen)
        limits.check_limit(self._name, self._files, limits.MOST_PACKED_FILES, "files in a zip")
        self._check_size(self._bytes[depth] + sum(member.file_size for member in chosen))
        for member in chosen:
            if self._several:
                source.tell(member.header_offset)
                inner = replace(source, name=f"{source.name}/{member.filename}", progress=None)
            else:
                inner = replace(source, notes=(*source.notes, f"Read {member.filename!r} from the zip file."))
            with archive.open(member) as packed:
                yield from self._copied(inner, packed, depth)

    def _copied(self, source: Source, packed: IO[bytes], depth: int) -> Iterator[Source]:
        with _scratch() as copy:
            while block := packed.read(CHUNK_BYTES):
                self._bytes[depth] += copy.write(block)
                self._check_size(self._bytes[depth])
            yield replace(source, stream=copy, size=copy.tell())

    def _check_size(self, size: int) -> None:
        limits.check_limit(self._name, size, self._most, "bytes when unpacked")


def _chosen_members(archive: "ZipFile", file: str, options: ReadOptions) -> list["ZipInfo"]:
    """The file that the user named, or else all but the papers that come with the data."""
    names = {
        member: PurePosixPath(member.filename).name
        for member in archive.infolist()
        if not member.is_dir() and not member.filename.startswith("__MACOSX/")
    }
    files = [member for member, name in names.items() if not name.startswith(".")]
    if not files:
        raise FallenAngelError(f"Cannot read {file}: the zip holds no file.")
    named = [member for member in files if options.sheet in (member.filename, names[member])]
    return named or [member for member in files if not _is_paper(names[member].lower())] or files


def _is_paper(name: str) -> bool:
    return name.startswith(_PAPERS) or name.endswith(_PAPER_ENDINGS)


def _scratch() -> BinaryIO:
    return cast(BinaryIO, SpooledTemporaryFile(limits.SMALL_UNPACKED))
