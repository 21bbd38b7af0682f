"""Holds a month's profile or a day's levels while their prices are too old, and lets them go once they are not."""

import logging
from collections.abc import Callable, Mapping
from datetime import date
from functools import lru_cache

from ...engine.calendar.months import Month, month_of, month_text
from ...engine.returns.days import last_trading_day
from ...engine.returns.month import MonthReturns
from ...events.wording import first_few
from ...replay.audit.levels.publications import Series
from ...replay.levels.inputs import Months
from ...store.writing.holds import Hold, Stopped, decide, hold
from ..api.arguments import IndexName
from ..api.open_log import OpenLog, rulebook
from ..commands.intake.held import all_holds
from ..logs import log
from .settings import GateSettings

#: Who is recorded as sending a publication, and as releasing one that no longer needs a decision.
ACTOR = "jobs"


class PublicationGate:
    """It reads the index's held items once, so make one for each run of the jobs."""

    def __init__(self, db: OpenLog, index: IndexName, limits: GateSettings) -> None:
        self._db, self._index, self._limits = db, index, limits
        self._name = rulebook(index, "historical").index
        self._holds = {each.stopped.key: each for each in all_holds(db) if each.stopped.kind == "publication"}
        self._returns = lru_cache(maxsize=1)(self._month_returns)

    def passes(self, month: Month) -> bool:
        """Whether to publish now. A person's decision stands, whatever the prices."""
        return self._passes(self._key(month), lambda: self._old_in_profile(month))

    def passes_level(self, series: Series, day: date) -> bool:
        """As `passes`, for one day of one series."""
        return self._passes(self._level_key(series, day), lambda: self._old_in_level(day))

    def note_published(self, month: Month) -> None:
        """Closes the item of a month that someone has published by hand."""
        self._close(self._key(month))

    def note_level_published(self, series: Series, day: date) -> None:
        self._close(self._level_key(series, day))

    def _passes(self, key: str, fault: Callable[[], str | None]) -> bool:
        held = self._holds.get(key)
        if held is None or held.decided is None:
            if cause := fault():
                if held is None:
                    held = hold(self._db.store().database, Stopped("publication", key, key, ACTOR, cause))
                    log("publication held", logging.WARNING, publication=key, item=held.item, cause=cause)
                return False
            if held is None:
                return True
            held = self._release(held, "Its prices are now within the limits.")
        return not held.bars

    def _close(self, key: str) -> None:
        if (held := self._holds.get(key)) and held.decided is None:
            self._release(held, "It was published by hand.")

    def _old_in_profile(self, month: Month) -> str | None:
        profile = self._db.replay(self._index, None, "historical")[0].profile(month)
        priced = {each.bond: each.price_date for each in profile.members}
        return _old_prices(priced, len(priced), profile.fixed_on, self._limits)

    def _old_in_level(self, day: date) -> str | None:
        """A member that has been redeemed needs no price, and a day that the market was closed brings none."""
        if self._limits.price_age_days is None:
            return None
        returns = self._returns(month_of(day))
        close = [each.day for each in returns.closes].index(day)
        stale = [each.holding.bond for each, old in zip(returns.members, returns.stale[:, close], strict=True) if old]
        traded = last_trading_day(returns.closes[close].priced)
        quotes = self._db.replayer().view(self._db.position(None)).prices.latest(stale, traded, known=date.max)
        priced = {bond: quotes[bond].day if bond in quotes else None for bond in stale}
        return _old_prices(priced, len(returns.members), traded, self._limits)

    def _month_returns(self, month: Month) -> MonthReturns:
        replay, _ = self._db.replay(self._index, None, "historical")
        [(_, returns)] = Months(replay, None, hedged=False).between(month, month)
        return returns

    def _release(self, held: Hold, reason: str) -> Hold:
        log("publication released", publication=held.stopped.key, item=held.item, reason=reason)
        return decide(self._db.store().database, held.item, "released", ACTOR, reason)

    def _key(self, month: Month) -> str:
        return f"{self._name} {month_text(month)}"

    def _level_key(self, series: Series, day: date) -> str:
        return f"{self._name} {series} {day}"


def _old_prices(priced: Mapping[str, date | None], count: int, day: date, limits: GateSettings) -> str | None:
    """What is wrong, if too many of `count` members have an old price or none."""
    if (days := limits.price_age_days) is None:
        return None
    old = [bond for bond, quoted in priced.items() if quoted is None or (day - quoted).days > days]
    if not old or len(old) / count <= limits.old_prices:
        return None
    return (
        f"{len(old):,} of {count:,} members have no price from the {days:,} days up to {day}, "
        f"over the limit of {limits.old_prices * 100:g}%: {first_few(old)}."
    )
