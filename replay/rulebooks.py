"""Finds a rulebook: one that ships with the package, or a user's file."""

import os
import tomllib
from copy import deepcopy
from functools import cache, partial
from pathlib import Path

from .. import engine
from ..engine.rulebook.market_table import single_market_text, single_markets
from ..engine.rulebook.patterns import SUFFIX, patterned
from ..engine.rulebook.problems import Source
from ..engine.rulebook.rulebook import Heading, Rulebook, extended, heading_of, read_rulebook
from ..engine.rulebook.text import Document, written
from ..events.errors import FallenAngelError, UsageError, did_you_mean

_FILES = {path.stem: path for path in Path(engine.__file__).with_name("rulebooks").glob("*/*.toml")}

_PATTERNS = [_FILES.pop(name) for name in sorted(_FILES) if name.endswith(SUFFIX)]
_PATTERNED = {each["index"]: each for path in _PATTERNS for each in patterned(path.read_text(encoding="utf-8"))}

#: Files that hold what several shipped rulebooks share, and are no index themselves.
_BASES = {name for name in _FILES if name.endswith("-base")}

#: The indices that are compared, scheduled and replayed in a dry run when none is named.
FALLEN_ANGELS = ("iboxx-usd", "ftse-tw", "ftse-tw-select", "bloomberg-us", "bloomberg-global")
SHIPPED = (*FALLEN_ANGELS, *sorted({*_FILES, *_PATTERNED, *single_markets()} - {*FALLEN_ANGELS, *_BASES}))
LARGEST_FILE = 1_000_000
LONGEST_CHAIN = 20


def load_rulebook(name_or_path: str) -> Rulebook:
    """The shipped rulebook of this name, or else the one in this file."""
    return _shipped(name_or_path) if name_or_path in SHIPPED else _from_file(name_or_path, ())


@cache
def shipped_heading(name: str) -> Heading:
    """A shipped index's names and assumptions, at a fraction of the cost of its rules."""
    return heading_of(_document(name), Source(name))


@cache
def _shipped(name: str) -> Rulebook:
    return read_rulebook(_shipped_text(name), name, _shipped)


@cache
def _document(name: str) -> Document:
    own = tomllib.loads(_shipped_text(name))
    return extended(deepcopy(_document(own["extends"])), own) if "extends" in own else own


def _shipped_text(name: str) -> str:
    if name in _PATTERNED:
        return written(_PATTERNED[name])
    return _FILES[name].read_text(encoding="utf-8") if name in _FILES else single_market_text(name)


def _from_file(path: str, extending: tuple[str, ...]) -> Rulebook:
    """`extending` are the files that led here."""
    text = _text(path)
    return read_rulebook(text, path, partial(_base, Source(path, text), (*extending, path)))


def _base(source: Source, chain: tuple[str, ...], extends: str) -> Rulebook:
    if extends in SHIPPED:
        return _shipped(extends)
    path = str(Path(source.origin).parent / extends)
    if "\0" not in path and os.path.realpath(path) in map(os.path.realpath, chain):
        complaint = f"the files extend each other in a circle: {' -> '.join([*chain, path])}"
    elif len(chain) >= LONGEST_CHAIN:
        complaint = f"expected a chain of at most {LONGEST_CHAIN} files"
    else:
        try:
            return _from_file(path, chain)
        except UsageError as error:  # The name is in a file, so the file is at fault and not the command.
            complaint = str(error)
    raise FallenAngelError(source.problem(("extends",), complaint))


def _text(path: str) -> str:
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        hint = did_you_mean(Path(path).name, SHIPPED)
        hint = hint or f" Give one of {', '.join(FALLEN_ANGELS)}, another from `fallenangel indices`, or a file's path."
        raise UsageError(f"There is no index or rulebook file {path!r}.{hint}") from None
    except OSError as error:
        raise UsageError(f"The rulebook {path} cannot be read: {error.strerror}.") from None
    if len(content) > LARGEST_FILE:
        raise FallenAngelError(f"{path} is too large for a rulebook: the limit is {LARGEST_FILE:,} bytes.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise FallenAngelError(f"{path} is not valid TOML: it must be UTF-8 text.") from None
