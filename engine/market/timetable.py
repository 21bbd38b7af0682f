"""When each rebalance happens, and which events it sees."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from ...events.models import (
    Called,
    CouponChanged,
    DefaultCured,
    Defaulted,
    Event,
    Exchanged,
    RatingChanged,
    ScheduleChanged,
)
from ..calendar import business_days
from ..calendar.local_markets import last_weekday
from ..calendar.months import Month, month_end, month_of, read_month
from ..rulebook.rulebook import Rulebook

#: The events that count from their announcement, however far off their effective day is.
SEEN_AHEAD = (Called, CouponChanged)
_CREDIT_EVENTS = (RatingChanged, Defaulted, DefaultCured)


class Cutoffs(NamedTuple):
    """A view of the market: the last day of news that counts, for each kind of event.

    `close` is T, and `horizon` the last day on which a seen event may take effect. A projection holds every cut-off,
    and `close`, to its own date.
    """

    general: date
    ratings: date
    redemptions: date
    close: date
    horizon: date

    @classmethod
    def on(cls, day: date, horizon: date | None = None) -> "Cutoffs":
        """All that was public at the end of a day."""
        return cls(day, day, day, day, horizon or day)

    def sees(self, event: Event) -> bool:
        """Whether an event counts in this view. An announced call or coupon step counts before it takes effect."""
        public = event.announced or event.effective
        if isinstance(event, Called):
            return public <= self.general or (public <= self.redemptions and event.effective <= self.horizon)
        if isinstance(event, CouponChanged):
            return public <= self.general
        if isinstance(event, _CREDIT_EVENTS):
            cutoff = self.ratings
        else:
            cutoff = self.redemptions if is_whole_offer(event) else self.general
        return public <= cutoff and event.effective <= self.horizon


def is_whole_offer(event: Event) -> bool:
    """Such an exchange is seen as a redemption is. A registration is seen with the new bond, so that no gap opens."""
    return type(event) is Exchanged and event.reason == "offer" and event.amount is None


def heeds(rulebook: Rulebook, index: str) -> bool:
    """Whether a change of schedule or a committee's decision that names an index holds for this rulebook."""
    return index == rulebook.index or any(index == rules.schedule.follows for rules in rulebook.versions)


class Timetable:
    """One index's rebalances, to the end of the calendars or to the projection on the day `held`."""

    def __init__(self, rulebook: Rulebook, changes: Iterable[ScheduleChanged], held: date | None = None) -> None:
        self.held = held
        self.last: Month = month_of(held) if held else business_days.LAST_MONTH
        self._rulebook = rulebook
        self._changes: dict[Month, ScheduleChanged] = {}
        self._cutoffs: dict[Month, Cutoffs | None] = {}
        for change in sorted(changes, key=lambda change: change.effective):
            month = read_month(change.month) - 1
            unknown_yet = held is not None and month == self.last and change.public > held
            if heeds(rulebook, change.index) and not unknown_yet:
                self._changes[month] = change

    def skipped(self, month: Month) -> ScheduleChanged | None:
        """The event that called off a month's rebalance, if one did."""
        change = self._changes.get(month)
        return change if change and change.skip else None

    def cutoffs(self, month: Month) -> Cutoffs | None:
        """What the rebalance at the end of a month sees; None if it was called off."""
        if month not in self._cutoffs:
            self._cutoffs[month] = None if self.skipped(month) else self._held(month, self._scheduled(month))
        return self._cutoffs[month]

    def fixing(self, month: Month) -> date:
        """The general cut-off of a month's rebalance, even where a projection holds it to an earlier day."""
        return self._scheduled(month).general

    def price_day(self, month: Month) -> date:
        """The last day whose prices a month's end takes: T, unless each market closes the month on a day of its own."""
        local = self._rulebook.rules_at(month).returns.local_holidays
        return min(last_weekday(month) if local else business_days.last_business_day(month), self.held or date.max)

    def after(self, month: Month) -> Month:
        """The next rebalance that is not called off."""
        month += 1
        while month <= self.last and self.skipped(month):
            month += 1
        return month

    def latest(self, month: Month) -> Month:
        """This rebalance or, if it was called off, the last one before it that was not."""
        while self.skipped(month):
            month -= 1
        return month

    def first_to_see(self, event: Event) -> Month:
        """The first rebalance that sees an event, or the month after the last. Every later one sees it too."""
        start = event.public if isinstance(event, SEEN_AHEAD) else max(event.public, event.effective)
        for month in range(max(month_of(start), business_days.FIRST_MONTH), self.last + 1):
            cutoffs = self.cutoffs(month)
            if cutoffs and cutoffs.sees(event):
                return month
        return self.last + 1

    def _scheduled(self, month: Month) -> Cutoffs:
        rules = self._rulebook.rules_at(month).schedule
        change = self._changes.get(month)
        cutoff = (change and change.cutoff) or rules.cutoff
        return _cutoffs(month, cutoff, rules.rating_days_later, rules.late_removals != "none")

    def _held(self, month: Month, cutoffs: Cutoffs) -> Cutoffs:
        if self.held is None or month != self.last:
            return cutoffs
        general, ratings, redemptions, close = (min(day, self.held) for day in cutoffs[:4])
        return Cutoffs(general, ratings, redemptions, close, cutoffs.horizon)


@lru_cache(maxsize=16_384)  # Every run asks for every month of the calendars.
def _cutoffs(month: Month, cutoff: date | str, rating_days_later: int, list_fixed_first: bool) -> Cutoffs:
    close, end = business_days.last_business_day(month), month_end(month)
    if isinstance(cutoff, date):
        general = cutoff
    elif cutoff == "fixing":
        general = business_days.fixing_date(month)
    else:
        general = business_days.shift(close, int(cutoff.removeprefix("T") or 0))
    ratings = general
    for _ in range(rating_days_later):
        ratings = business_days.shift(ratings, 1) if ratings < close else end
    # Where the list is fixed first, a later redemption is a late removal and not part of the fixing.
    redemptions = general if list_fixed_first else max(close, general)
    return Cutoffs(general, ratings, redemptions, close, end)
