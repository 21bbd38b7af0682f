"""Reads a file of any known format, which is told from its content and never from its name."""

from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ..batches.batch import Batch
from ..errors import FallenAngelError, UsageError
from ..garbage import collector_paused
from .collection.collector import Collector
from .files.source import HEAD_BYTES, Source
from .files.unpacking import SeveralFilesError, is_binary, unpacked
from .government.uk_gilts import is_gilts_in_issue, read_gilts_in_issue
from .histories.archives import read_history_archive
from .histories.rating_history_xbrl import is_xbrl_history, read_xbrl_history
from .json_records import has_json_lines, is_json, is_json_lines, read_json, read_json_lines
from .masters.master_tables import issues_as_master
from .messages.mt564 import is_mt564, read_mt564
from .messages.seev import is_seev, read_seev
from .options import ReadOptions
from .tables.layouts import read_table, warn_of_unused
from .tables.refusals import nearest_layouts

_EXPORT = b'{"format":"fallenangel-export"'


class Format(NamedTuple):
    """`recognises` sees a file's first bytes, less any byte-order mark and leading space."""

    description: str
    recognises: Callable[[bytes], bool]
    read: Callable[[Source, ReadOptions], Batch]
    takes_options: bool = False


_JSON_LINES = Format("JSON Lines", is_json_lines, read_json_lines)
_TABLES = (
    "a table of events (with the columns type and effective), prices, ratings or bonds' terms, "
    "or any other table with --map"
)

#: The first that recognises a file reads it. Any other file is tried as a table.
FORMATS = (
    Format("an SEC 17g-7 rating history as XBRL", is_xbrl_history, read_xbrl_history, takes_options=True),
    Format("ISO 20022 seev.031 or seev.039 messages", is_seev, read_seev),
    Format("ISO 15022 MT564 messages", is_mt564, read_mt564),
    Format("the DMO's gilts in issue as XML", is_gilts_in_issue, read_gilts_in_issue),
    Format("a JSON array", is_json, read_json),
    _JSON_LINES,
)


def read_source(source: Source, options: ReadOptions) -> Batch:
    """A file's events. Bad records are returned in `faults`; only a file that cannot be read at all raises."""
    try:
        with unpacked(source, options) as content, collector_paused():
            batch = _read(content, options)
    except SeveralFilesError as refusal:
        if options.mapping is not None:
            raise
        return read_history_archive(source, options, refusal)
    batch.assumptions[:0] = [note for note in content.notes if note not in batch.assumptions]
    content.tell(content.size)
    return batch


def read_records(records: Iterable[Mapping[str, object]], name: str) -> Batch:
    """Flat records that are already in memory. A record's line is its place among them, from 1."""
    collector = Collector(name, "records")
    for line, record in enumerate(records, 1):
        if isinstance(record, Mapping) and all(isinstance(field, str) for field in record):
            collector.add(record, line)
        else:
            collector.refuse(line, "this is not a record: expected a mapping of field names to values", repr(record))
    return collector.finish()


def _read(source: Source, options: ReadOptions) -> Batch:
    head = source.head().removeprefix(BOM_UTF8).lstrip()
    if not head and source.size <= HEAD_BYTES:
        return Batch(source.name, "empty", warnings=[f"{source.name} is empty."])
    if head.startswith(_EXPORT):
        raise FallenAngelError(f"{source.name} is the export of a whole log. Bring it in with `fallenangel restore`.")
    if head.lstrip().startswith(b"-----BEGIN") and b"PRIVATE KEY-----" in head:  # Any other error would quote it.
        raise FallenAngelError(f"{source.name} is a private key, not a file of events.")
    is_text = not is_binary(source)
    format = next((format for format in FORMATS if is_text and format.recognises(head)), None)
    if format is None and (batch := read_table(source, options)):
        return batch
    if format is None and is_text and has_json_lines(head):
        format = _JSON_LINES
    if format is None and (nearest := nearest_layouts(source, options)):
        raise FallenAngelError(f"Cannot tell the format of {source.name}. {nearest}")
    if format is None:
        known = "; ".join(format.description for format in FORMATS)
        raise FallenAngelError(f"Cannot tell the format of {source.name}. Expected one of: {_TABLES}; {known}.")
    if options.mapping is not None:
        raise UsageError(f"--map describes a table, but {source.name} is {format.description}.")
    batch = format.read(source, options)
    if not format.takes_options:
        warn_of_unused(options, batch)
    return issues_as_master(batch, options.snapshot) if options.snapshot else batch
