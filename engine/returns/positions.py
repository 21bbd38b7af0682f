"""What 100 of one bond's opening par is worth at each close of a month, in the bond's own currency."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby
from math import prod
from typing import NamedTuple

import numpy as np

from ..bonds.day_arrays import Floats
from ..bonds.linkers.indexation import is_indexed
from ..bonds.linkers.releases import Releases
from ..profile.outcome import Holding
from ..profile.weights import settlement
from ..rulebook.tables.rules import Rules
from .days import Close
from .news import Known, News
from .paydown import paydown
from .quotes import PriceTable
from .uplift import CashInterest, Receipt, Uplift

#: A principal payment: its day, its share of the opening par, and its price.
_Repaid = tuple[date, float, float]
_Accrues = Callable[[date], bool]

_DAY = timedelta(days=1)


class _Coupon(NamedTuple):
    """In percent of par. One that is paid `in_kind` is so much more of the bond."""

    day: date
    amount: float
    in_kind: bool


class Values(NamedTuple):
    """One number for each close; or, for a whole profile, a row of them for each bond."""

    price: Floats  # clean; from a full redemption on, its price
    left: Floats  # the share of the opening par that is not yet repaid
    interest: Floats  # accrued on what is left, and all that was received, in cash or in kind
    principal: Floats  # received
    quoted: Floats  # the ordinal of the price's day; infinite once no price is needed
    uplift: Floats  # what a linker's indexation adds to all of these, which are real
    par: Floats  # what is left, with the bonds that were paid as interest
    cash: Floats  # the part of the total that has been received, with what it has earned
    ratio: Floats  # a linker's index ratio, and else 1

    @property
    def total(self) -> Floats:
        return self.price * self.left + self.interest + self.principal + self.uplift


class Position:
    """One member through one month. The first of `closes` is the last of the month before, and opens this one."""

    def __init__(self, holding: Holding, news: News, closes: Sequence[Close], rules: Rules, releases: Releases) -> None:
        self.holding, self.closes = holding, closes
        self._news, self._rules = news, rules
        self._bought = settlement(holding.entered - 1, rules.weights)
        opening = closes[0]
        # A cut-off published for a day after T can admit a bond whose issue the close has not yet seen.
        self.opening = next(known for day in (opening.day, date.max) if (known := news.known(day, opening.through)))
        self._spells = list(self._split())
        self.closing = self._spells[-1][0]
        self.uplift = Uplift(self.opening.facts, opening, releases) if is_indexed(self.opening.facts.terms) else None

    @property
    def priced_as(self) -> set[str]:
        """The bonds whose prices it needs."""
        return {self.holding.bond, *(known.priced_as for known, _ in self._spells)}

    def values(self, prices: PriceTable, cash: CashInterest | None, *, as_promised: bool = False) -> Floats:
        """The rows of `Values`. If `as_promised`, a bond that pays as the month opens is taken to go on paying."""
        table = np.empty((len(Values._fields), len(self.closes)))
        if self.opening.facts.pools:  # A mortgage's payments count as of the month's end.
            cash = None
        for known, span in self._spells:
            table[:, span] = self._spell(known, self.closes[span], prices, cash, as_promised=as_promised)
        return table

    def par_kept(self) -> float:
        """What a unit of opening par is by the last close, or its redemption, after principal and interest in kind."""
        known, close, opening = self.closing, self.closes[-1], self.closes[0].settle
        until = min(known.redeemed[0], close.settle) if known.redeemed else close.settle
        paid = self._paid(known, close, opening, until, lambda day: self._as_on(day, known, close).accrues)
        return (1 - sum(share for _, share, _ in self._part_repaid(known))) * _grown(paid, until)

    def _split(self) -> Iterator[tuple[Known, slice]]:
        """The runs of closes with no news between them."""
        news, first, last = self._news, self.closes[0], self.closes[-1]
        if news.edition(first.day, first.through) == news.edition(last.day, last.through):
            yield self.opening, slice(None)
            return
        start = 0
        for _, run in groupby(self.closes, lambda close: news.edition(close.day, close.through)):
            close, *others = run
            end = start + 1 + len(others)
            yield news.known(close.day, close.through) or self.opening, slice(start, end)
            start = end

    def _spell(
        self, known: Known, closes: Sequence[Close], prices: PriceTable, cash: CashInterest | None, *, as_promised: bool
    ) -> Floats:
        def accrues_on(day: date) -> bool:
            if as_promised:
                return self.opening.accrues
            return self._as_on(day, known, closes[0]).accrues

        table = np.zeros((len(Values._fields), len(closes)))
        price, left, interest, principal, quoted, uplift, par, banked, ratio = table
        price[:], quoted[:] = self._prices(known, closes, prices)
        settles = [close.settle for close in closes]
        repaid = self._repaid(known, float(price[0]))
        left[:] = par[:] = remaining = 1 - sum(share for _, share, _ in repaid)
        paid = self._paid(known, closes[-1], self.closes[0].settle, settles[-1], accrues_on)
        if remaining and accrues_on(date.max):
            interest += remaining * np.array(self._owed(known, settles)) * (price / 100 if _in_kind(known) else 1.0)
        if any(coupon.in_kind for coupon in paid):
            grown = np.array([_grown(paid, settle) for settle in settles])
            interest += (grown - 1) * (remaining * price + interest)
            par *= grown
        receipts = list(self._receipts(known, repaid, paid, closes[-1], accrues_on))
        money = self.uplift.money(known.facts, closes, price * left, interest, receipts, cash) if self.uplift else None
        owed = interest.copy()
        for day, income, capital in receipts:
            received = np.array([settle >= day for settle in settles])
            interest += income * received
            principal += capital * received
            if cash:
                interest += (income + capital) * np.array([cash(day, settle) for settle in settles])
        banked[:], ratio[:] = interest - owed + principal, 1.0
        if self.uplift and money is not None:
            uplift[:] = money - (price * left + interest + principal)
            ratio[:] = self.uplift.ratios(known.facts, closes)
            if receipts:
                nothing = np.zeros(len(closes))
                banked[:] = self.uplift.money(known.facts, closes, nothing, nothing, receipts, cash)
        return table

    def _as_on(self, day: date, known: Known, close: Close) -> Known:
        """The bond as it stood on a day, from what a close knows."""
        return self._news.known(close.day, min(day, close.through)) or known

    def _amended(self, known: Known) -> bool:
        """Whether its terms have changed since the opening. A payment keeps those in force the day before it."""
        return known is not self.opening and known.facts.terms != self.opening.facts.terms

    def _receipts(
        self, known: Known, repaid: Sequence[_Repaid], paid: Sequence[_Coupon], close: Close, accrues_on: _Accrues
    ) -> Iterator[Receipt]:
        """Each cash payment's day, interest and principal. Bonds that were paid as interest are repaid as interest."""
        for day, share, price in repaid:
            # News of a repayment can come late, when an earlier month has counted a coupon that was never paid.
            unpaid = self._paid(known, close, day, self.closes[0].settle, accrues_on)
            overpaid = sum(coupon.amount for coupon in unpaid if not coupon.in_kind)
            grown = _grown(paid, day) / _grown(unpaid, date.max)
            payer = self._as_on(day - _DAY, known, close) if self._amended(known) else known
            owed = self._owed(payer, [day])[0] * accrues_on(day) * (price / 100 if _in_kind(payer) else 1.0)
            yield day, share * (grown * owed + (grown - 1) * price - overpaid), share * price
        for day, amount, in_kind in paid:
            if not in_kind:
                held = 1 - sum(share for gone, share, _ in repaid if gone < day)
                yield day, held * _grown(paid, day) * amount, 0.0

    def _prices(
        self, known: Known, closes: Sequence[Close], prices: PriceTable
    ) -> tuple[Floats | float, Floats | float]:
        quotes = prices[known.priced_as]
        if known.priced_as != self.holding.bond:  # A parent with no price yet leaves the tranche at its own.
            own = prices[self.holding.bond]
            clean = np.where(quotes.quoted > 0, quotes.clean, own.clean)
            quotes = own._replace(clean=clean, quoted=np.where(quotes.quoted > 0, quotes.quoted, own.quoted))
        if known.redeemed:
            day, price = known.redeemed
            return quotes.on(day) if price is None else float(price), np.inf
        days = np.array([(close.priced - quotes.first).days for close in closes])
        return quotes.clean[days], quotes.quoted[days].astype(float)

    def _repaid(self, known: Known, redemption_price: float) -> list[_Repaid]:
        """Each principal payment since the opening."""
        repaid = list(self._part_repaid(known))
        if known.redeemed:
            repaid.append((known.redeemed[0], 1 - sum(share for _, share, _ in repaid), redemption_price))
        return repaid

    def _part_repaid(self, known: Known) -> Iterator[_Repaid]:
        left, earlier = 1.0, {each.place for each in self.opening.repayments}
        if share := paydown(self.opening.facts, known.facts):
            # On the first of the month, the last coupon is paid in full and none has accrued.
            yield self.closes[0].settle + _DAY, share, 100.0
            left -= share
        for each in known.repayments:
            too_late = known.redeemed and each.day > known.redeemed[0]
            if each.reason in self._rules.returns.principal_payments and each.place not in earlier and not too_late:
                yield each.day, left * each.share, each.price
                left *= 1 - each.share

    def _owed(self, known: Known, days: Sequence[date]) -> list[float]:
        """Accrued interest on some days in order, with a coupon that has gone ex-dividend and is due to the index."""
        paying = known.coupons
        if not paying.ex_dividend_days:
            return paying.accrued_on(days)
        return [paying.accrued(day) + paying.detached(self._bought, day) for day in days]

    def _paid(self, known: Known, close: Close, after: date, until: date, accrues_on: _Accrues) -> list[_Coupon]:
        """The coupons that the index is paid after one day, up to another."""
        spans = [(known, after, until)]
        if self._amended(known):
            eves = (after + n * _DAY for n in range((until - after).days))
            spans = [(self._as_on(eve, known, close), eve, eve + _DAY) for eve in eves]
        return [coupon for span in spans for coupon in self._scheduled(*span) if accrues_on(coupon.day)]

    def _scheduled(self, known: Known, after: date, until: date) -> Iterator[_Coupon]:
        dates = known.coupons.dates
        period = dates.period(max(after, dates.accrual_start))
        while period and period[1] <= until:
            yield _Coupon(period[1], known.coupons.paid_to(self._bought, period), _in_kind(known))
            period = dates.period(period[1])


def _in_kind(known: Known) -> bool:
    return known.facts.terms.coupon_type == "pik"


def _grown(paid: Sequence[_Coupon], day: date) -> float:
    """What the coupons paid in kind have made of a unit of par by a day."""
    return prod(1 + coupon.amount / 100 for coupon in paid if coupon.in_kind and coupon.day <= day)
