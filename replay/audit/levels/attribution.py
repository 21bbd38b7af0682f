"""Puts the difference between two versions of a series of levels down to late records.

A level is the product of each earlier month's return and of its own month's to date. Such a return differs through
the opening weights, or through a member's prices, news or rates.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from functools import cache, cached_property, partial

import numpy as np

from ....engine.bonds.day_arrays import Floats
from ....engine.calendar.business_days import FIRST_MONTH
from ....engine.calendar.local_markets import calendar_of
from ....engine.calendar.months import Month, first_day, month_of
from ....engine.market.index_rating import scale_of
from ....engine.market.ledger import Ledger
from ....engine.profile.outcome import Holding
from ....engine.profile.weights import clean_price
from ....engine.returns.days import closes
from ....engine.returns.news import News
from ....engine.returns.positions import Position
from ....events.models import Exchanged, Funged
from ...levels.inputs import Months
from ...levels.lags import members_before
from ...levels.levels import levels
from ...levels.price_tables import price_table
from ...membership.index_replay import IndexReplay
from ...membership.ladder_replay import LadderReplay
from ..attribution import Attribution
from ..inflation_causes import of_figures
from ..ladder_causes import LadderCauses
from ..revisions import Causes, LateRecords
from ..trials import FamilyRuns, needed
from .publications import Series

_NONE: Causes = frozenset()
#: Returns that differ by less are the same but for the rounding of floats.
_NOISE = 1e-13


class LevelAttribution:
    """One series up to a `last` day, under one rulebook, as it was known `then` and as it is known today."""

    def __init__(self, then: IndexReplay, runs: FamilyRuns, late: LateRecords, series: Series, last: date) -> None:
        old, new = (_to_date(replay, series, last) for replay in (then, runs.today))
        days = sorted(old.keys() | new.keys())
        self._differing = {day for day in days if old.get(day) != new.get(day)}
        self._before = dict(zip(days[1:], days, strict=False))
        month_ends = {before for day, before in self._before.items() if month_of(day) != month_of(before)}
        #: The days whose difference every later level inherits. The first is the base, which may be within a month.
        self._links = sorted(self._differing & {*month_ends, *days[:1]})
        self._month = cache(partial(_causes_to_date, then, runs, late, series))

    def of_day(self, day: date) -> Causes:
        """Why a day's levels or return differ."""
        days = {day, self._before.get(day, day), *(link for link in self._links if link < day)}
        return _NONE.union(*(self._month(month_of(each))(each) for each in sorted(days & self._differing)))


def _causes_to_date(
    then: IndexReplay, runs: FamilyRuns, late: LateRecords, series: Series, month: Month
) -> Callable[[date], Causes]:
    """By day, why a month's return to that day differs."""
    if isinstance(then, LadderReplay) and isinstance(runs.today, LadderReplay):
        return partial(LadderCauses(then, runs.today, late, month).of_return, *series)
    return _MonthCauses(then, runs, late, series, month).to_date


def _to_date(replay: IndexReplay, series: Series, last: date) -> dict[date, list[float | None]]:
    """Each day's total and price return for the month to date."""
    rows, _ = levels(replay, first_day(FIRST_MONTH), last, currency=series.currency, hedged=series.hedged)
    return {row.date: [r and round(r, 13) for r in (row.mtd_return, row.mtd_price_return)] for row in rows}


class _MonthCauses:
    """The causes of a month's return to date, at each of its closes. Close 0 opens the month."""

    def __init__(self, then: IndexReplay, runs: FamilyRuns, late: LateRecords, series: Series, month: Month) -> None:
        self._then, self._runs, self._late, self._series, self._month = then, runs, late, series, month
        self._rules = runs.today.rulebook.rules_at(month - 1)
        [(_, old)], [(_, new)] = (
            Months(replay, series.currency, hedged=series.hedged).between(month, month) for replay in (then, runs.today)
        )
        self._closes = new.closes
        self._old, self._new = ({each.holding.bond: each for each in version.members} for version in (old, new))
        old_rows = {bond: row for row, bond in enumerate(self._old)}
        both = [(old_rows[bond], row) for row, bond in enumerate(self._new) if bond in old_rows]
        before, after = old.parts[:, [row for row, _ in both]], new.parts[:, [row for _, row in both]]
        self._holdings = [new.members[row].holding for _, row in both]
        #: By part of the return, member and close.
        self._moved = ~np.isclose(before, after, rtol=0, atol=_NOISE, equal_nan=True)
        self._of_members = cache(self._trace)
        self._news = cache(self._news_trials)

    def to_date(self, day: date) -> Causes:
        return self._opening | self._of_members([close.day for close in self._closes].index(day))

    @cached_property
    def _opening(self) -> Causes:
        """Why the month opens on other members, weights or prices."""
        old, new = self._old, self._new
        columns = {
            bond: [name for name in ("weight", "price") if getattr(old[bond], name) != getattr(new[bond], name)]
            for bond in old.keys() & new.keys()
        }
        if old.keys() == new.keys() and not any(columns.values()):
            return _NONE
        profile = Attribution(self._then, self._runs, self._late, self._month)
        return _NONE.union(
            *map(profile.of_membership, sorted(old.keys() ^ new.keys())),
            *(profile.of_columns(bond, names) for bond, names in sorted(columns.items())),
        )

    def _trace(self, close: int) -> Causes:
        """Why the members' own returns differ at a close."""
        moved = self._moved[:, :, close]
        local, paid, foreign = (
            [self._holdings[row] for row in np.flatnonzero(parts.any(axis=0)).tolist()]
            for parts in (moved[:-1], moved[1:-1], moved[-1:])
        )
        if self._series.hedged:  # The size of a hedge may rest on the bond's price and terms.
            local = list({each.bond: each for each in (*local, *foreign)}.values())
        causes = _NONE.union(
            *self._of_prices(local, close),
            *(self._news(each.bond)(close) for each in local if self._has_late_news),
            *(of_figures(self._late, local, self._closes[n].settle, self._closes[n].day) for n in {0, close}),
            *self._of_deposit_rates(paid, close),
            *self._of_exchange_rates(foreign, close),
        )
        # A bond that was redeemed at its last price keeps the difference of that day.
        return causes or (self._of_members(close - 1) if close and local else _NONE)

    def _of_prices(self, holdings: Sequence[Holding], close: int) -> Iterator[Causes]:
        bonds = {each.bond for each in holdings}
        bonds.update(self._links.ancestors(bonds))
        days = {self._closes[0].priced, self._closes[close].priced}
        if bonds and self._rules.returns.lagged_outside:  # The month begins with the last day of the profile before.
            bonds.update(each.holding.bond for each in members_before(self._runs.today, self._month))
            days |= {closes(self._month - 1, self._rules)[-2].priced, self._closes[max(close - 1, 0)].priced}
            if close and all(each.terms.currency != self._rules.returns.lagged_outside for each in holdings):
                days -= {self._closes[close].priced} - {self._closes[close - 1].priced}
        if self._rules.returns.local_holidays:
            days = {calendar_of(each.terms.currency).price_day(day) for each in holdings for day in days}
        for day in days if bonds else ():
            versions = [view.prices.latest(bonds, day, known=date.max) for view in (self._late.then, self._late.now)]
            old, new = ({b: clean_price(quote, self._rules.weights) for b, quote in each.items()} for each in versions)
            before, after = ({b: quote for b, quote in each.items() if old.get(b) != new.get(b)} for each in versions)
            yield from self._late.of_prices(before, after, date.max).values()

    def _of_exchange_rates(self, holdings: Sequence[Holding], close: int) -> Iterator[Causes]:
        currencies = {each.terms.currency for each in holdings} | ({self._series.currency} if holdings else set())
        for currency in currencies:
            for number in {0, close}:
                day, sold = self._closes[number].priced, self._series.hedged and number == 0
                quotes = [view.fx_quote(currency, day) for view in (self._late.then, self._late.now)]
                if len({quote and (quote.spot, sold and quote.forward) for quote in quotes}) > 1:
                    yield self._late.of_quotes(quotes)

    def _of_deposit_rates(self, holdings: Sequence[Holding], close: int) -> Iterator[Causes]:
        opening = self._closes[0].settle
        nights = (self._closes[close].settle - opening).days if self._rules.returns.cash_earns_interest else 0
        for currency in {each.terms.currency for each in holdings}:
            for day in (opening + timedelta(days=night) for night in range(nights)):
                quotes = [view.deposit_quote(currency, day) for view in (self._late.then, self._late.now)]
                if len({quote and quote.rate for quote in quotes}) > 1:
                    yield self._late.of_quotes(quotes)

    def _news_trials(self, bond: str) -> Callable[[int], Causes]:
        """By close, the late news that it takes to give a member today's value. It is valued with only some of it."""
        case, rules, days = self._runs.case_of(bond, self._late), self._rules, self._closes
        places = case.in_time(self._month + 1)
        if not places:
            return lambda _: _NONE
        bonds = sorted({bond, *case.family.bonds})
        prices = price_table(self._late.now, bonds, days[0].priced, days[-1].priced, rules.weights, in_bulk=False)

        @cache
        def values(some: tuple[int, ...]) -> Floats:
            news = News(bond, Ledger(case.given(some)), scale_of(rules.rating.method, rules.rating.agencies))
            if news.known(date.max, days[0].through) is None:  # Its issue is among the news left out.
                return np.full((1, len(days)), np.nan)
            return Position(self._new[bond].holding, news, days, rules, self._late.now.inflation).values(prices, None)

        def at(close: int) -> Causes:
            wanted = values(tuple(places))[:, [0, close]]
            return case.causes(
                needed(places, lambda some: np.array_equal(values(tuple(some))[:, [0, close]], wanted, equal_nan=True))
            )

        return at

    @cached_property
    def _has_late_news(self) -> bool:
        changes = self._late.now.store.changes(self._late.then.position, self._late.now.position)
        return bool(changes.bonds or changes.tickers)

    @cached_property
    def _links(self) -> Ledger:
        """A bond that is funged or exchanged is priced as its heir."""
        return Ledger(event for kind in (Funged, Exchanged) for event in self._late.now.events_of_type(kind))
