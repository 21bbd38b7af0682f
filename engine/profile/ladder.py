"""The deposits or bills of an index of quoted rates: which a profile holds, at what rates, and what they earn."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from math import fsum, nan
from typing import NamedTuple

from ...events.models import CurveQuoted
from ...events.models.terms import Terms
from ..calendar.local_markets import calendar_of
from ..calendar.months import Month, month_end, month_of, month_text
from ..machines.findings import Finding
from ..rulebook.tables.rates import LadderRules
from .outcome import Change, Holding
from .weights import PAR, WEIGHT_DECIMALS, Weighted

#: Deposit rates are taken in London, so a month's last may be of London's last business day.
_LONDON = "GBP"
_RULE = "ladder"


class Placement(NamedTuple):
    """What was bought at the end of a month. It has no `quote` if the log has no rate for that month end."""

    bought: Month
    matures: date
    quote: CurveQuoted | None

    @property
    def rate(self) -> float:
        """As a fraction, or NaN."""
        return float(self.quote.rate) / 100 if self.quote else nan

    @property
    def days(self) -> int:
        return (self.matures - month_end(self.bought)).days


class Ladder:
    """One term of one currency's curve. `quotes` are in log order, and may be of any curve."""

    def __init__(self, rules: LadderRules, currency: str, quotes: Iterable[CurveQuoted]) -> None:
        self.rules, self.currency = rules, currency
        self._series = f"{currency} {rules.months}M"
        wanted = currency, rules.curve, Decimal(rules.months)
        own = (each for each in quotes if (each.currency, each.curve, each.months) == wanted)
        last = {month_of(each.effective): each for each in sorted(own, key=lambda each: each.effective)}
        self._rates = {month: each for month, each in last.items() if each.effective >= self._first_day(month)}
        #: From the profile after the first month end with a rate, to that after the last.
        self.profiles = range(min(self._rates) + 1, max(self._rates) + 2) if self._rates else range(0)

    def placement(self, bought: Month) -> Placement:
        return Placement(bought, month_end(bought + self.rules.months), self._rates.get(bought))

    def held(self, profile: Month) -> list[Placement]:
        """Oldest first."""
        return [self.placement(bought) for bought in range(profile - self.rules.months, profile)]

    def members(self, profile: Month) -> list[Weighted]:
        """Each is worth 100, since none is marked to market. One with no rate has no weight."""
        return [self._member(each) for each in self.held(profile)]

    def name(self, placement: Placement) -> str:
        """As a bond is known by its coupon and maturity. So a profile's digest covers the rates."""
        rate = f"{placement.quote.rate.normalize():zf}%" if placement.quote else "unquoted"
        return f"{self._series} {placement.matures} {rate}"

    def changes(self, profile: Month) -> dict[str, Change]:
        """What enters a profile and what has left it, by name."""
        new, old = self.placement(profile - 1), self.placement(profile - 1 - self.rules.months)
        rate = f"at the rate of {new.quote.effective}" if new.quote else "at a rate that the log lacks"
        moves = (
            (new, True, f"a {self.rules.curve} bought on {month_end(new.bought)}, {rate}"),
            (old, False, f"matured on {old.matures}"),
        )
        return {
            self.name(each): Change(profile, self._series, entry, Finding(_RULE, entry, text, _ids(each)))
            for each, entry, text in moves
        }

    def warnings(self, profile: Month) -> list[str]:
        missing = ", ".join(month_text(each.bought) for each in self.held(profile) if not each.quote)
        return [f"{self.no_rate} for the end of {missing}; what rests on it is blank"] if missing else []

    @property
    def no_rate(self) -> str:
        return f"no {self.rules.months}-month {self.currency} {self.rules.curve} rate"

    def earned(self, profile: Month, days: Sequence[int]) -> list[list[float]]:
        """For each placement, its return after so many days of a month. Every bill earns the bills' mean yield."""
        held, year = self.held(profile), self.rules.days_a_year
        if self.rules.curve == "bill":
            mean = fsum(each.rate for each in held) / len(held)
            return [[_compounded(mean / 2, 2 * n / year) for n in days]] * len(held)
        return [[_compounded(each.rate * each.days / year, n / each.days) for n in days] for each in held]

    def _first_day(self, month: Month) -> date:
        """The earliest day whose rate counts as a month end's."""
        markets = {self.currency, _LONDON} if self.rules.curve == "deposit" else {self.currency}
        return min(calendar_of(market).last_open(month_end(month)) for market in markets)

    def _member(self, placement: Placement) -> Weighted:
        if placement.quote is None:
            return Weighted(self._holding(placement), PAR, None, 0.0)
        weight = round(1 / self.rules.months, WEIGHT_DECIMALS)
        return Weighted(self._holding(placement), PAR, placement.quote.effective, 0.0, weight)

    def _holding(self, placement: Placement) -> Holding:
        rate = placement.quote.rate if placement.quote else Decimal(0)
        terms = Terms(coupon=rate, maturity=placement.matures, currency=self.currency)
        return Holding(
            self.name(placement), self._series, score=None, amount=PAR, entered=placement.bought + 1, fell=None,
            issued=month_end(placement.bought), terms=terms, steps=(), accrues=True, removed_late=False,
            exception=False,
        )  # fmt: skip


def _ids(placement: Placement) -> tuple[str, ...]:
    return (placement.quote.id or "",) if placement.quote else ()


def _compounded(rate: float, periods: float) -> float:
    """NaN for a rate that is missing, or that loses more than all."""
    return float((1 + rate) ** periods) - 1 if rate > -1 else nan
