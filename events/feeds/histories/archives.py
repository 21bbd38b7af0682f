"""A 17g-7 history as agencies publish it: a zip with a file for each issuer or obligor."""

from codecs import BOM_UTF8

from ...batches.batch import Batch
from ...errors import MOST_SHOWN, FallenAngelError
from ...records.encoding import content
from ..cells.sheets import find_sheet
from ..files.source import Source
from ..files.unpacking import SeveralFilesError, contents
from ..options import ReadOptions
from .rating_history_csv import is_rating_history, read_rating_history
from .rating_history_xbrl import is_xbrl_history, read_xbrl_history


def read_history_archive(source: Source, options: ReadOptions, refusal: SeveralFilesError) -> Batch:
    """All its files as one batch. The `refusal` to read several files stands unless each of them is a history."""
    whole, files = Batch(source.name, "17g-7"), 0
    seen: set[bytes] = set()
    for member in contents(source, options):
        part = _history(member, options)
        if part is None:
            why = f"A zip is read whole only if each file is a 17g-7 rating history, and {member.name} is not."
            raise FallenAngelError(f"{refusal} {why}")
        part.assumptions[:0] = member.notes
        _join(whole, part, seen)
        files += 1
    whole.assumptions.insert(0, f"Read {files:,} files from the zip file. A line number is that of its own file.")
    if (more := len(whole.warnings) - MOST_SHOWN) > 0:
        whole.warnings[MOST_SHOWN:] = [f"{source.name}: its files give {more:,} more warnings."]
    source.tell(source.size)
    return whole


def _history(member: Source, options: ReadOptions) -> Batch | None:
    if is_xbrl_history(member.head().removeprefix(BOM_UTF8)):
        return read_xbrl_history(member, options)
    sheet = find_sheet(member, options, is_rating_history)
    return read_rating_history(sheet, options) if sheet else None


def _join(whole: Batch, part: Batch, seen: set[bytes]) -> None:
    """An event that two files state is kept once, as it would be if they were sent one by one."""
    for event, line in zip(part.events, part.lines, strict=True):
        if (said := content(event)) in seen:
            whole.skipped["stated by another file of the zip"] += 1
        else:
            seen.add(said)
            whole.events.append(event)
            whole.lines.append(line)
    whole.faults += part.faults
    whole.warnings += part.warnings
    whole.skipped += part.skipped
    whole.defaults += part.defaults
    whole.assume(*part.assumptions)
