"""Reads what returns need from the log, and hands it to the engine a month at a time."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...engine.calendar.local_markets import calendar_of
from ...engine.calendar.months import Month, month_text
from ...engine.market.index_rating import scale_of
from ...engine.market.ledger import Ledger
from ...engine.profile.ladder import Ladder
from ...engine.profile.outcome import Holding
from ...engine.profile.weights import Weights
from ...engine.returns.days import Close, closes, in_market
from ...engine.returns.ladder import ladder_returns
from ...engine.returns.month import MonthReturns, hedge_needs_positions, month_returns
from ...engine.returns.news import News
from ...engine.returns.positions import Position
from ...engine.returns.quiet import QuietMembers
from ...engine.returns.quotes import PriceTable
from ...engine.rulebook.tables.rules import Rules
from ...events.models import FxQuoted
from ..membership.index_replay import IndexReplay, require_profiles
from ..membership.ladder_replay import LadderReplay
from ..membership.profiles import taken_at_par
from ..view import LogView
from .lags import lag
from .price_tables import local_price_table, price_table
from .value_news import ValueNews

_MEMBERS_AT_ONCE = 100_000


class _Plan(NamedTuple):
    """A month's members: the quiet ones, and by row the `others`, whose events must be read."""

    month: Month
    weights: Weights
    days: list[Close]
    quiet: QuietMembers
    others: dict[int, Holding]
    prices: PriceTable
    #: The closes of each currency's market.
    markets: dict[str, list[Close]]


class Months:
    """The returns of one index's members, in one currency or else in the rulebook's own.

    If `hedged`, the share of the hedge that is taken is `hedge_ratio`, or else the rulebook's for that currency.
    Unless `lagged`, a rulebook's lag of foreign prices is left out.
    """

    def __init__(
        self,
        replay: IndexReplay,
        currency: str | None,
        *,
        hedged: bool,
        hedge_ratio: float | None = None,
        lagged: bool = True,
    ) -> None:
        self._lagged = lagged
        self._replay, self._hedged, self._hedge_ratio = replay, hedged, hedge_ratio
        self.currency = currency or replay.rulebook.versions[-1].weights.currency
        self._rates = _LoggedRates(replay.view)
        # A view that amends the log has events and prices that no query of the store would find.
        self._in_bulk = type(replay.view) is LogView

    def between(self, first: Month, last: Month) -> Iterator[tuple[Month, MonthReturns]]:
        """Each profile month of a range, with its returns."""
        if isinstance(self._replay, LadderReplay):
            require_profiles(first, last)
            yield from ((month, self._of_ladder(self._replay.ladder, month)) for month in range(first, last + 1))
            return
        profiles = self._replay.openings(first, last)
        news = ValueNews(self._replay.view, self._replay.timetable, first, last) if self._in_bulk else None
        plans: list[_Plan] = []
        for month, _, weights in profiles:
            plans.append(self._plan(month, weights, news))
            if month == last or sum(len(plan.weights.members) for plan in plans) >= _MEMBERS_AT_ONCE:
                yield from self._follow(plans, news)
                plans = []

    def closes(self, month: Month) -> list[Close]:
        """A month's calculations, under the rules that fixed its profile."""
        return closes(month, self._replay.rulebook.rules_at(month - 1))

    def hedge_ratio(self, month: Month) -> float:
        """The share of the hedge that a month takes."""
        if not self._hedged:
            return 0.0
        usual = self._replay.rulebook.rules_at(month - 1).returns.hedge_ratios.get(self.currency, 1.0)
        return usual if self._hedge_ratio is None else self._hedge_ratio

    def _plan(self, month: Month, weights: Weights, news: ValueNews | None) -> _Plan:
        rules, holdings = self._replay.rulebook.rules_at(month - 1), [each.holding for each in weights.members]
        days = [self.closes(month - 1)[-1], *self.closes(month)]
        rows = news.without_news(month, holdings) if news else []
        if self._hedged and hedge_needs_positions(rules):
            rows = [n for n in rows if holdings[n].terms.currency == self.currency]
        markets = _closes_by_currency(days, holdings, rules)
        commonest = _commonest(markets, holdings) if rules.returns.local_holidays and holdings else days
        if apart := {currency for currency, own in markets.items() if own != commonest}:
            rows = [n for n in rows if holdings[n].terms.currency not in apart]
        quiet = QuietMembers(holdings, rows, commonest)
        others = np.setdiff1d(np.arange(len(holdings)), quiet.rows, assume_unique=True).tolist()
        # The prices are read now, while the blocks that gave the weights are still at hand.
        prices = self._prices(holdings, others, news.links if news else self._ledger, days, rules)
        return _Plan(month, weights, days, quiet, {n: holdings[n] for n in others}, prices, markets)

    def _prices(
        self, holdings: list[Holding], others: list[int], links: Ledger, days: list[Close], rules: Rules
    ) -> PriceTable:
        """The members' prices, and then those of the bonds that the `others` may come to be priced as."""
        view, first, last = self._replay.view, days[0].priced, days[-1].priced
        if rules.returns.local_holidays:
            currencies = {each.bond: each.terms.currency for each in holdings}
            for each in (holdings[n] for n in others):
                for heir in links.ancestors([each.bond]):
                    currencies.setdefault(heir, each.terms.currency)
            return local_price_table(view, currencies, first, last, rules.weights, in_bulk=self._in_bulk)
        bonds = [each.bond for each in holdings]
        heirs = links.ancestors(bonds[n] for n in others).difference(bonds)
        return price_table(view, [*bonds, *heirs], first, last, rules.weights, in_bulk=self._in_bulk)

    def _follow(self, plans: list[_Plan], news: ValueNews | None) -> Iterator[tuple[Month, MonthReturns]]:
        """One reading of the log serves several months."""
        bonds = {each.bond for plan in plans for each in plan.others.values()}
        ledger = Ledger(news.history(bonds)) if news else self._ledger
        news_of = cache(lambda bond, method, agencies: News(bond, ledger, scale_of(method, agencies)))
        for plan in plans:
            rules = self._replay.rulebook.rules_at(plan.month - 1)
            positions = {
                n: Position(
                    each,
                    news_of(each.bond, rules.rating.method, rules.rating.agencies),
                    plan.markets[each.terms.currency],
                    rules,
                    self._replay.view.inflation,
                )
                for n, each in plan.others.items()
            }
            yield plan.month, self._month(plan, positions)

    def _month(self, plan: _Plan, positions: dict[int, Position]) -> MonthReturns:
        month, weights, days, quiet, _, prices, _ = plan
        rules, members = self._replay.rulebook.rules_at(month - 1), weights.members
        returns = month_returns(
            members, quiet, positions, days, rules,
            prices=prices, rates=self._rates, currency=self.currency, hedge_ratio=self.hedge_ratio(month),
            lag=lag(self._replay, month, members) if self._lagged else None,
        )  # fmt: skip
        unpriced = [members[n].holding.bond for n in np.flatnonzero(prices.quoted[: len(members), 0] == 0).tolist()]
        return self._with_warnings(month, returns, *_warnings(weights, unpriced, days[0].priced))

    def _of_ladder(self, ladder: Ladder, month: Month) -> MonthReturns:
        rules, days = self._replay.rulebook.rules_at(month - 1), [self.closes(month - 1)[-1], *self.closes(month)]
        returns = ladder_returns(ladder, month, days, rules, self._rates, self.currency, self.hedge_ratio(month))
        return self._with_warnings(month, returns)

    def _with_warnings(self, month: Month, returns: MonthReturns, *more: str) -> MonthReturns:
        warnings = (*more, *returns.warnings)
        name = f"{self._replay.rulebook.index} {month_text(month)}"
        return replace(returns, warnings=tuple(f"{name}: {warning}" for warning in warnings))

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self._replay.view.events())


class _LoggedRates:
    def __init__(self, view: LogView) -> None:
        self._view = view

    def exchange(self, currency: str, day: date) -> FxQuoted | None:
        return self._view.fx_quote(currency, day)

    def deposit(self, currency: str, day: date) -> float | None:
        quote = self._view.deposit_quote(currency, day)
        return float(quote.rate) if quote else None


def _closes_by_currency(days: list[Close], holdings: list[Holding], rules: Rules) -> dict[str, list[Close]]:
    local, currencies = rules.returns.local_holidays, {each.terms.currency for each in holdings}
    return {currency: in_market(days, calendar_of(currency)) if local else days for currency in currencies}


def _commonest(markets: dict[str, list[Close]], holdings: list[Holding]) -> list[Close]:
    """Only members that settle alike can be valued together."""
    [(currency, _)] = Counter(each.terms.currency for each in holdings).most_common(1)
    return markets[currency]


def _warnings(weights: Weights, unpriced: list[str], opening: date) -> Iterator[str]:
    if unpriced:
        yield taken_at_par(unpriced, opening)
    if weights.missing_rates:
        yield f"no exchange rate for {', '.join(weights.missing_rates)} by {opening}; weights and returns are blank"
    elif weights.blank:
        yield f"an index ratio is missing on {opening}; weights and returns are blank"
    yield from weights.score_doubts
    yield from weights.empty_shares
