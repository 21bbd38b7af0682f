"""Reads the dates, months and log positions that a caller gives, as objects or as ISO text."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from numbers import Integral
from typing import Literal

from ...engine.calendar.months import Month, month_end, month_of, month_text
from ...events.errors import UsageError
from .periods import Datetime64, Period, span


@dataclass(frozen=True, slots=True)
class Variant:
    """An index with some keys changed for all of history. Pass it wherever a method takes an index.

    `settings` is a mapping such as `{"weights.issuer_cap": 0.05}`, or texts such as `["weights.issuer_cap=5%"]`.
    Text is read as `--set` reads it, and None puts a key back to its default.
    """

    index: "IndexName"
    settings: Mapping[str, object] | Sequence[str]


#: A date, or text: YYYY-MM-DD, or YYYY-MM for the month's first day. A period stands for its first day, or for
#: its last where it ends a range.
Day = date | str | Period | Datetime64
#: A `seq`, a moment, a day, or one of them as text. None is the end of the log.
KnownAt = int | datetime | date | str | Period | Datetime64 | None
#: The name of a shipped index, the path of a rulebook file, or either with some keys changed.
IndexName = str | os.PathLike[str] | Variant
RulesChoice = Literal["historical", "current"]
#: Told what is being done, how much of it is done, and how much there is (None if that is not known).
Progress = Callable[[str, int, int | None], None]

_DAY = re.compile(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2}))?")
_SEQ = re.compile(r"[0-9]{1,18}")
_MOMENT = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ].+)?")


def read_day(given: Day) -> date:
    """The day that was given, or the first of the month that was."""
    if type(given) not in (str, date) and (moments := span(given)):
        return moments[0].date()
    if isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    if isinstance(given, str) and (found := _DAY.fullmatch(given.strip())):
        with suppress(ValueError):
            return date(int(found[1]), int(found[2]), int(found[3] or 1))
    raise UsageError(f"{given!r} is not a date: expected YYYY-MM-DD, or a month as YYYY-MM.")


def read_last_day(given: Day) -> date:
    """The end of an inclusive range of days: the day that was given, or the last of the month that was."""
    if moments := span(given):
        return moments[1].date()
    day = read_day(given)
    return month_end(month_of(day)) if isinstance(given, str) and given.count("-") == 1 else day


def read_months(first: Day, last: Day) -> tuple[Month, Month]:
    """The ends of an inclusive range of months."""
    start, end = month_of(read_day(first)), month_of(read_last_day(last))
    if start > end:
        raise UsageError(f"The range runs backwards: from {month_text(start)} to {month_text(end)}.")
    return start, end


def read_known_at(given: KnownAt) -> int | datetime | None:
    """A seq or a moment. The log's clock is UTC: so is a time with no zone, and a bare day means its end."""
    known = _from_text(given.strip()) if isinstance(given, str) else given
    if moments := span(given):
        known = moments[1]
    if isinstance(known, datetime):
        return known if known.utcoffset() is not None else known.replace(tzinfo=UTC)
    if isinstance(known, date):
        return datetime.combine(known, time.max, UTC)
    if given is None:
        return None
    if isinstance(known, Integral) and not isinstance(known, bool):  # A seq from a frame is one of numpy's.
        return int(known)
    raise UsageError(f"{given!r} is not a place in the log: expected a seq, or a time such as 2024-05-31T17:00:00Z.")


def unwatched(label: str, done: int, total: int | None) -> None:
    """The `Progress` of a caller who gave none."""


def _from_text(text: str) -> int | date | None:
    if _SEQ.fullmatch(text):
        return int(text)
    if found := _MOMENT.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text) if found[1] else date.fromisoformat(text)
    return None
