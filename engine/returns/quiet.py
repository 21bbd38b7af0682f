"""Values together the members that pay plainly and have no news that bears on their value. Most are such."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date

import numpy as np

from ...events.models import Event, Exchanged, Funged, TickerChanged
from ..bonds.day_arrays import Floats, unpacked
from ..bonds.kinds import is_mortgage
from ..bonds.plain_coupons import PlainCoupons, pays_plainly
from ..profile.outcome import Holding
from .days import Close
from .positions import Values
from .quotes import PriceTable
from .uplift import CashInterest

#: An event that carries the past of one bond or ticker over to another.
Link = TickerChanged | Funged | Exchanged


def in_the_news(news: Collection[Event], links: Iterable[Link]) -> tuple[set[str], set[str]]:
    """The bonds and tickers that some events can bear on. Late news reaches whatever was linked after its day."""
    earliest = min((event.effective for event in news), default=date.max)
    later = [link for link in links if link.effective >= earliest]
    bonds: set[str] = set()
    tickers: set[str] = set()
    for event in (*news, *later):
        if bond := getattr(event, "bond", None):
            bonds.update((bond, getattr(event, "parent", bond), getattr(event, "new_bond", bond)))
        elif ticker := getattr(event, "ticker", None):
            tickers.update((ticker, getattr(event, "new_ticker", ticker)))
    return bonds, tickers


class QuietMembers:
    """Those among some rows of a profile, none of them in the news, that need no `Position`. They are in `rows`."""

    def __init__(self, holdings: Sequence[Holding], rows: Iterable[int], closes: Sequence[Close]) -> None:
        plain = [n for n in rows if (h := holdings[n]).accrues and h.amount and pays_plainly(h.terms)]
        plain = [n for n in plain if not is_mortgage(holdings[n].terms)]
        self._closes, self._holdings = closes, [holdings[n] for n in plain]
        self._coupons = PlainCoupons(
            [each.terms for each in self._holdings],
            [each.issued for each in self._holdings],
            [each.steps for each in self._holdings],
            [close.settle for close in closes],
        )
        self._covered = np.flatnonzero(self._coupons.covered)
        self.rows = np.array(plain, np.int64)[self._covered]

    def values(self, prices: PriceTable, cash: dict[str, CashInterest | None]) -> Values:
        """What `Position.values` gives for each. `cash` is by currency."""
        received = self._coupons.received()[self._covered]
        coupon = self._coupons.coupon()[self._covered, None]
        banked = coupon * received
        interest = self._coupons.accrued()[self._covered] + banked
        if any(cash.values()):
            paid = np.flatnonzero(received[:, -1])
            earned = coupon[paid] * self._cash_growth(self._covered[paid].tolist(), cash)
            interest[paid] += earned
            banked[paid] += earned
        days = [(close.priced - prices.first).days for close in self._closes]
        cells, one, zero = np.ix_(self.rows, np.array(days)), np.ones(1), np.zeros(1)
        quoted = prices.quoted[cells].astype(float)
        return Values(prices.clean[cells], one, interest, zero, quoted, zero, par=one, cash=banked, ratio=one)

    def _cash_growth(self, places: list[int], cash: dict[str, CashInterest | None]) -> Floats:
        """What a unit of each one's coupon has earned by each close."""
        due = self._coupons.due[places].tolist()
        keys = [(self._holdings[n].terms.currency, day) for n, day in zip(places, due, strict=True)]
        earned = {}
        for currency, day in set(keys):
            earn, paid = cash[currency], unpacked(day)
            earned[currency, day] = [earn(paid, close.settle) if earn else 0.0 for close in self._closes]
        return np.array([earned[key] for key in keys]).reshape(len(keys), len(self._closes))
