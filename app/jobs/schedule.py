"""Which lists an index brings out on which days, from its rulebook and the log's schedule changes."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from enum import IntEnum
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ...engine.calendar import business_days
from ...engine.calendar.months import Month, first_day, month_of
from ...engine.market.timetable import Timetable
from ...engine.returns.days import closes
from ...engine.rulebook.rulebook import Rulebook

NEW_YORK = ZoneInfo("America/New_York")


class Kind(IntEnum):
    """In the order in which one day's jobs run."""

    PROJECTION = 1
    PREVIEW = 2
    PRELIMINARY = 3
    PUBLICATION = 4


class Job(NamedTuple):
    """Due on `day`, it lists profile `month` on what was public on `as_of`."""

    day: date
    kind: Kind
    month: Month
    as_of: date


def last_day_due(now: datetime, at: time) -> date:
    """The latest day whose jobs have fallen due. Moments are compared in UTC, where no hour comes twice."""
    today = now.astimezone(NEW_YORK).date()
    return today if datetime.combine(today, at, NEW_YORK).astimezone(UTC) <= now else today - timedelta(days=1)


def jobs_between(rulebook: Rulebook, timetable: Timetable, first: date, last: date) -> list[Job]:
    """The jobs of the days from `first` to `last`, in order."""
    months = range(
        max(month_of(first), business_days.FIRST_MONTH + 1), min(month_of(last) + 1, business_days.LAST_MONTH)
    )
    return sorted({job for month in months for job in _jobs(rulebook, timetable, month) if first <= job.day <= last})


def _jobs(rulebook: Rulebook, timetable: Timetable, rebalance: Month) -> Iterator[Job]:
    rules, profile = rulebook.rules_at(rebalance), rebalance + 1
    for close in closes(rebalance, rules):
        yield Job(close.day, Kind.PROJECTION, profile, close.day)

    cutoffs = timetable.cutoffs(rebalance)
    # A published cut-off may come after T. A rebalance called off has none, but its profile carries over.
    priced = timetable.price_day(rebalance)
    final = max(priced, cutoffs.general, cutoffs.ratings) if cutoffs else priced
    yield Job(final, Kind.PUBLICATION, profile, final)
    if cutoffs is None:
        return
    for preview in rules.schedule.previews:
        after_cutoff = _usual_days_to_close(rulebook, rebalance) + int(preview.removeprefix("T"))
        day = min(max(business_days.shift(cutoffs.general, after_cutoff), first_day(rebalance)), final)
        yield Job(day, Kind.PREVIEW, profile, day)
    if (later := rules.schedule.preliminary_days_later) is not None:
        yield Job(min(business_days.shift(cutoffs.general, later), final), Kind.PRELIMINARY, profile, cutoffs.general)


def _usual_days_to_close(rulebook: Rulebook, rebalance: Month) -> int:
    """The n of the rulebook's own cut-off, T-n."""
    usual = Timetable(rulebook, ()).cutoffs(rebalance)
    assert usual is not None, "only a schedule change calls a rebalance off"
    days = (usual.close - usual.general).days
    return sum(business_days.is_business_day(usual.close - timedelta(days=back)) for back in range(days))
