"""Reads the times of pandas and numpy. Neither is imported: a caller who holds such a value has done that."""

import sys
from datetime import date, datetime, time
from typing import Any, Protocol

from ...events.errors import UsageError

#: numpy's units of a day or longer.
_WHOLE_DAYS = ("Y", "M", "W", "D")


class Period(Protocol):
    """pandas' `Period`."""

    @property
    def start_time(self) -> datetime: ...


class Datetime64(Protocol):
    """numpy's `datetime64`."""

    def item(self) -> date | int | None: ...


def span(given: Any) -> tuple[datetime, datetime] | None:
    """The first and last moments of a Period, Timestamp or datetime64, and None for anything else."""
    pandas, numpy = sys.modules.get("pandas"), sys.modules.get("numpy")
    of_numpy = numpy is not None and isinstance(given, numpy.datetime64)
    if (pandas and given is pandas.NaT) or (numpy and of_numpy and numpy.isnat(given)):
        raise UsageError("NaT is a missing date: expected a day or a month. Drop or fill the missing ones first.")
    try:
        if pandas and isinstance(given, pandas.Period):
            return given.start_time.to_pydatetime(warn=False), given.end_time.to_pydatetime(warn=False)
        if pandas and isinstance(given, pandas.Timestamp):
            return given.to_pydatetime(warn=False), given.to_pydatetime(warn=False)
        if numpy and of_numpy:
            unit, _ = numpy.datetime_data(given.dtype)
            if unit not in _WHOLE_DAYS:
                moment = datetime.fromisoformat(str(given.astype("datetime64[us]")))
                return moment, moment
            following = (given + numpy.timedelta64(1, unit)).astype("datetime64[D]")
            first, last = given.astype("datetime64[D]"), following - numpy.timedelta64(1, "D")
            return datetime.combine(first.item(), time.min), datetime.combine(last.item(), time.max)
    except (OverflowError, TypeError, ValueError):
        raise UsageError(f"{given!r} is beyond the calendar.") from None
    return None
