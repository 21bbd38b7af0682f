"""Standard output for results, and standard error for everything else."""

import io
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from ...events.errors import FallenAngelError
from ..formats import harmless


def use_utf8() -> None:
    """Makes the bytes that are written the same under any locale and on any system."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def write(pieces: Iterable[str]) -> bool:
    """False if the reader has gone."""
    written = False
    with _writing():
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
        written = True
    return written  # noqa: RET504 - a broken pipe ends the block early.


def write_bytes(chunks: Iterable[bytes]) -> None:
    with _writing():
        sys.stdout.buffer.writelines(chunks)


@contextmanager
def _writing() -> Iterator[None]:
    """Round the writing of a result. A reader that has seen enough, as `head` has, is no failure."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        _discard(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise FallenAngelError(f"The result could not be written whole: {error.strerror}.") from error


def tell(kind: str, message: str) -> None:
    """Writes an error, a warning or a note, with its kind at the start of each line."""
    try:
        sys.stderr.writelines(f"{kind}: {harmless(line)}\n" for line in message.split("\n"))
        sys.stderr.flush()
    except OSError:
        _discard(sys.stderr)


def terminal_width() -> int | None:
    """The width to fit a result to; None if it goes to a file or a pipe."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def _discard(stream: TextIO) -> None:
    """Python flushes each stream as it exits, and would complain of this one again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
