"""The monthly figures of price indices, as a linker reads them: first releases, and only those that are public."""

from collections import defaultdict
from collections.abc import Container, Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ....events.models import InflationPublished
from ...calendar.months import Month, month_end, month_of, month_text

#: A later month's release shows that a month was passed over, from this long before that release.
_PASSED_OVER_WITHIN = timedelta(days=31)
_MOST_PASSED_OVER = 2
_ESTIMATE_PLACES = Decimal("0.001")


class Figure(NamedTuple):
    """A level and the releases that it rests on. `note` says why it is None, or that it is an estimate."""

    level: Decimal | None
    releases: tuple[InflationPublished, ...] = ()
    note: str | None = None


class Releases:
    """Built from standing events in log order. Of those for one month the earliest counts, and a revision never."""

    def __init__(self, events: Iterable[InflationPublished] = ()) -> None:
        self.first: dict[str, dict[Month, InflationPublished]] = defaultdict(dict)
        # A correction keeps the turn of what it replaces, though it is later in the log.
        for event in sorted(events, key=lambda event: (event.effective, event.replaces is None)):
            self.first[event.series].setdefault(month_of(date.fromisoformat(f"{event.month}-01")), event)

    def on(self, day: date) -> "Published":
        return Published(self, day)


class Published(NamedTuple):
    """The figures as they are known at the end of a day."""

    releases: Releases
    day: date

    def figure(self, series: str, month: Month) -> Figure:
        """A month's first release; or, if the month was passed over, an estimate."""
        if release := self._release(series, month):
            return Figure(release.level, (release,))
        if (follower := self._passed_over_by(series, month)) and (estimate := self._estimate(series, month)):
            return estimate._replace(releases=(*estimate.releases, follower))
        return Figure(None, note=f"no {series} figure for {month_text(month)} is public yet")

    def latest(self, series: str) -> Month | None:
        """The last month that has a figure."""
        months = self.releases.first.get(series, ())
        return max((month for month in months if self._release(series, month)), default=None)

    def _release(self, series: str, month: Month) -> InflationPublished | None:
        release = self.releases.first.get(series, {}).get(month)
        return release if release and _known_from(release) <= self.day else None

    def _passed_over_by(self, series: str, month: Month) -> InflationPublished | None:
        """The release of a later month that follows an overdue one. Without it, the log may merely be behind."""
        months = self.releases.first.get(series, {})
        later = filter(None, (months.get(month + n) for n in range(1, _MOST_PASSED_OVER + 1)))
        follower = min(later, key=_known_from, default=None)
        if follower is None or self.day <= month_end(month + 1):
            return None
        overtakes = month not in months or _known_from(follower) < _known_from(months[month])
        return follower if overtakes and _known_from(follower) - self.day <= _PASSED_OVER_WITHIN else None

    def _estimate(self, series: str, month: Month) -> Figure | None:
        """The US Treasury's rule: the last figure goes on growing as it did in the twelve months to it."""
        for months in range(1, _MOST_PASSED_OVER + 1):
            if last := self._release(series, month - months):
                before = self.figure(series, month - months - 12)
                if before.level is None:
                    return None
                grown = last.level * (last.level / before.level) ** (Decimal(months) / 12)
                level = grown.quantize(_ESTIMATE_PLACES)
                note = f"the log passes over {series} for {month_text(month)}, which is estimated at {level}"
                return Figure(level, (last, *before.releases), note)
        return None


def earliest_effect(first: date | None, types: Container[str]) -> date:
    """The first day that records of some types bear on, if the earliest of them is dated `first`."""
    if first is None:
        return date.max
    if InflationPublished.type not in types:
        return first
    return max(first, date.min + _PASSED_OVER_WITHIN) - _PASSED_OVER_WITHIN  # An alias is dated `date.min`.


def _known_from(release: InflationPublished) -> date:
    return max(release.public, release.effective)


NOTHING_PUBLISHED = Releases().on(date.max)
