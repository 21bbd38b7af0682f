"""Reads the `recorded_at` of records that come from a firm's old archive."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from ...batches.batch import Batch, Stamp

STAMP_FIELD = "recorded_at"

_EARLIEST = datetime(1970, 1, 1, tzinfo=UTC)
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)? ?(Z|[+-]\d\d(:?[0-5]\d)?)?", re.ASCII)
_TAKEN_AS_UTC = "A recorded_at with no offset was read as UTC."


class Stamps:
    """Keeps a batch's `stamps` in order. A time that cannot be taken raises `ValueError` with what was expected."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._stamps = batch.stamps

    def read(self, given: object) -> datetime:
        """A time in UTC, from a datetime or from ISO 8601 text."""
        moment = given
        if isinstance(given, str) and _MOMENT.fullmatch(text := given.strip().upper()):
            with suppress(ValueError):
                moment = datetime.fromisoformat(text[:11] + text[11:].replace(" ", ""))
        if not isinstance(moment, datetime):
            raise ValueError("a date and time, such as 2020-03-10T17:30:00Z or 2020-03-10T13:30:00-04:00")
        if moment.utcoffset() is None:
            moment = moment.replace(tzinfo=UTC)
            self._batch.assume(_TAKEN_AS_UTC)
        if moment < _EARLIEST:
            raise ValueError("a time in 1970 or later")
        if moment > datetime.now(UTC):
            raise ValueError("a time that is not in the future")
        return moment.astimezone(UTC)

    def check_next(self, moment: datetime, prices: int) -> None:
        """Refuses a time that would take the log's clock back. `prices` counts the plain prices read so far."""
        last = self._stamps[-1] if self._stamps else Stamp(_EARLIEST, 0, 0, 0)
        if (len(self._batch.events), prices) != (last.events, last.prices):
            which = f"the record after line {last.line}" if self._stamps else "the first record"
            raise ValueError(f"no time here, or one on every record above: {which} has none, so it is recorded now")
        if moment < last.recorded_at:
            raise ValueError(f"a time that does not go back: line {last.line} has {last.recorded_at.isoformat()}")

    def add(self, moment: datetime, line: int, prices: int) -> None:
        """Gives this time to the records read since the last one, which end at `line`."""
        if self._stamps and self._stamps[-1].recorded_at == moment:
            self._stamps.pop()
        self._stamps.append(Stamp(moment, line, len(self._batch.events), prices))
