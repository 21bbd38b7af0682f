"""Reads what returns need from the log, and hands it to the engine a month at a time."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from ...engine.calendar.months import Month, month_text
from ...engine.market.index_rating import Scale, scale_of
from ...engine.market.ledger import Ledger
from ...engine.profile.weights import PAR, Weights, clean_price
from ...engine.returns.days import Close, closes
from ...engine.returns.month import MonthReturns, month_returns
from ...engine.returns.news import News
from ...engine.returns.positions import Position
from ...engine.returns.quotes import Prices, PriceTable
from ...engine.rulebook.tables.weights import WeightRules
from ...events.models import FxQuoted
from ..membership.index_replay import IndexReplay
from ..membership.profiles import taken_at_par
from ..view import LogView


class Months:
    """The returns of one index's members, in one currency or else in the rulebook's own."""

    def __init__(self, replay: IndexReplay, currency: str | None, *, hedged: bool) -> None:
        self._replay, self._hedged = replay, hedged
        self.currency = currency or replay.rulebook.versions[-1].weights.currency
        self._rates = _LoggedRates(replay.view)
        self._news: dict[tuple[str, tuple[str, ...]], News] = {}

    def between(self, first: Month, last: Month) -> Iterator[tuple[Month, MonthReturns]]:
        """Each profile month of a range, with its returns."""
        return ((month, self._month(month, weights)) for month, _, weights in self._replay.weights(first, last))

    def closes(self, month: Month) -> list[Close]:
        """A month's calculations, under the rules that fixed its profile."""
        return closes(month, self._replay.rulebook.rules_at(month - 1))

    def _month(self, month: Month, weights: Weights) -> MonthReturns:
        rules, members = self._replay.rulebook.rules_at(month - 1), weights.members
        days = [self.closes(month - 1)[-1], *self.closes(month)]
        scale = scale_of(rules.rating.method, rules.rating.agencies)
        positions = [Position(each.holding, self._news_of(each.holding.bond, scale), days, rules) for each in members]
        bonds = sorted({bond for position in positions for bond in position.priced_as})
        prices = _prices(self._replay.view, bonds, days[0].priced, days[-1].priced, rules.weights)
        returns = month_returns(
            members, positions, days, rules,
            prices=prices, rates=self._rates, currency=self.currency, hedged=self._hedged,
        )  # fmt: skip
        unpriced = [each.holding.bond for each in members if not prices[each.holding.bond].quoted[0]]
        warnings = (*_warnings(weights, unpriced, days[0].priced), *returns.warnings)
        name = f"{self._replay.rulebook.index} {month_text(month)}"
        return replace(returns, warnings=tuple(f"{name}: {warning}" for warning in warnings))

    def _news_of(self, bond: str, scale: Scale) -> News:
        key = bond, scale.agencies
        if key not in self._news:
            self._news[key] = News(bond, self._ledger, scale)
        return self._news[key]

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


def _prices(view: LogView, bonds: Collection[str], first: date, last: date, rules: WeightRules) -> PriceTable:
    """A price counts from its own day, whenever it became public, so that a correction restates that day."""
    opening = view.prices.latest(bonds, first, known=date.max)
    later = view.prices.between(bonds, first + timedelta(days=1), last)
    days = np.arange(first.toordinal(), last.toordinal() + 1)
    table = {}
    for bond in bonds:
        quotes = [opening[bond], *later.get(bond, ())] if bond in opening else later.get(bond, [])
        quoted = np.array([0, *(quote.day.toordinal() for quote in quotes)])
        clean = np.array([float(PAR), *(float(clean_price(quote, rules)) for quote in quotes)])
        latest = quoted.searchsorted(days, "right") - 1
        table[bond] = Prices(first, clean[latest], quoted[latest])
    return table


def _warnings(weights: Weights, unpriced: list[str], opening: date) -> Iterator[str]:
    if unpriced:
        yield taken_at_par(unpriced, opening)
    if weights.missing_rates:
        yield f"no exchange rate for {', '.join(weights.missing_rates)} by {opening}; weights and returns are blank"
