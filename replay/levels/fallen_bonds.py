"""The monthly total returns of bonds that need be in no index, each in its own currency."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache
from math import isfinite
from typing import NamedTuple

import numpy as np

from ...engine.calendar.business_days import LAST_MONTH
from ...engine.calendar.months import Month, first_day, month_end
from ...engine.market.index_rating import scale_of
from ...engine.market.ledger import Ledger
from ...engine.profile.outcome import Holding
from ...engine.returns.days import Close, closes
from ...engine.returns.news import Known, News
from ...engine.returns.positions import Position, Values
from ...engine.returns.quotes import PriceTable
from ..membership.index_replay import IndexReplay
from .price_tables import price_table


class BondMonth(NamedTuple):
    """A month of a bond that was outstanding as it opened. `total_return` is None for want of a price."""

    total_return: float | None
    defaulted: bool = False
    #: It defaulted and was never priced again, so its closing price is assumed.
    written_down: bool = False
    #: Its opening price is from before the month before, so the return holds the move of a longer time.
    after_gap: bool = False


class BondReturns:
    """`recovery` is the most that a bond is worth, in percent of par, if it has no price from its default on."""

    def __init__(self, replay: IndexReplay, bonds: Sequence[str], recovery: float) -> None:
        self._view, self._rulebook, self._recovery = replay.view, replay.rulebook, recovery
        self._ledger = ledger = Ledger(replay.view.events_about(bonds))
        self._news = cache(lambda bond, method, agencies: News(bond, ledger, scale_of(method, agencies)))

    def of(self, holdings: Sequence[Holding], month: Month) -> Iterator[tuple[Holding, BondMonth]]:
        """Those that were outstanding as the month opened."""
        rules, view = self._rulebook.rules_at(month - 1), self._view
        opening, closing = closes(month - 1, self._rulebook.rules_at(month - 2))[-1], closes(month, rules)[-1]
        bonds = {each.bond for each in holdings}
        priced = sorted(bonds | self._ledger.ancestors(bonds))
        prices = price_table(view, priced, opening.priced, closing.priced, rules.weights, in_bulk=True)
        for holding in holdings:
            news = self._news(holding.bond, rules.rating.method, rules.rating.agencies)
            known = news.known(opening.day, opening.through)
            if known and not known.redeemed:
                position = Position(holding._replace(entered=month), news, [opening, closing], rules, view.inflation)
                yield holding, self._month(position, news, prices, month)

    def _month(self, position: Position, news: News, prices: PriceTable, month: Month) -> BondMonth:
        known, closing = position.closing, position.closes[-1]
        values = Values(*position.values(prices, None))
        written_down = self._lost_in_default(position, news, closing)
        if written_down:
            values = Values(*position.values(self._written_down(prices, position), None))
        repaid = known.redeemed is not None and known.redeemed[1] is not None
        last_priced = max(prices[bond].quoted[-1] for bond in position.priced_as)
        closed = repaid or written_down or last_priced > position.closes[0].priced.toordinal()
        before, after = map(float, values.total)
        if not (values.quoted[0] and closed and before > 0 and isfinite(after)):
            return BondMonth(None)
        after_gap = bool(values.quoted[0] < first_day(month - 1).toordinal())
        return BondMonth(after / before - 1, _in_default(known), written_down, after_gap)

    def _lost_in_default(self, position: Position, news: News, closing: Close) -> bool:
        """Whether it defaulted in this month, and the log has no price or repayment of it from that day on."""
        if _in_default(position.opening) or not _in_default(position.closing):
            return False
        day = closing.through
        while day > position.closes[0].through and _in_default(news.known(closing.day, day - timedelta(days=1))):
            day -= timedelta(days=1)
        end = month_end(LAST_MONTH)
        final = news.known(date.max, end) or position.closing
        if final.redeemed and final.redeemed[1] is not None and not final.facts.accrues:
            return False
        latest = self._view.prices.latest(sorted({*position.priced_as, final.priced_as}), end, known=date.max)
        return all(quote.day < day for quote in latest.values())

    def _written_down(self, prices: PriceTable, position: Position) -> PriceTable:
        """The bond's prices, held to the recovery after the opening."""
        bonds = sorted(position.priced_as)
        rows = [prices.rows[bond] for bond in bonds]
        clean = prices.clean[rows]
        clean[:, 1:] = np.minimum(clean[:, 1:], self._recovery)
        return PriceTable(bonds, prices.first, clean, prices.quoted[rows])


def _in_default(known: Known | None) -> bool:
    """Defaulted, or rated in default. To trade flat is not enough."""
    return known is not None and known.facts.in_default
