"""Gathers mortgage pools into cohorts, and says of both what a replay needs to treat them as bonds.

A pool's event counts from the day on which it is both effective and public. What is derived for a day rests on nothing
that counts later, and on no pool of another ticker, so the caches' reasoning about days and families holds.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import ClassVar, NamedTuple

from ..models import BondEvent, Event, Issued, PoolFactored, PoolIssued, TermsChanged
from ..models.terms import Feature

PoolEvent = PoolIssued | PoolFactored

_ISSUERS = {"UMBS": "Fannie Mae and Freddie Mac", "FHLMC-PC": "Freddie Mac"}


class Balance(NamedTuple):
    """What is outstanding of a pool, and the event that says so."""

    pool: PoolIssued
    amount: Decimal
    stated_by: PoolEvent


@dataclass(frozen=True, slots=True, kw_only=True)
class Pooled(BondEvent):
    """A day's news of a cohort, or of one pool. It is never stored, and has the id of a pool's event of that day."""

    type: ClassVar[str] = "pooled"

    #: Its own pools that changed.
    balances: tuple[Balance, ...]
    #: All cohorts of its programme, term and coupon together, and the day's events that changed that.
    coupon_amount: Decimal = Decimal(0)
    coupon_by: tuple[PoolEvent, ...] = ()


class Cohorts:
    """What the standing events of some pools, in log order within each type and day, come to."""

    def __init__(self, issues: Iterable[PoolIssued], factors: Iterable[PoolFactored]) -> None:
        self._derived: dict[str | None, list[Event]] = defaultdict(list)
        # A pool is issued once: the earliest day stands, and within that day the latest statement.
        pools = {each.bond: each for each in sorted(issues, key=_counts_from, reverse=True)}
        self.tickers = {pool.ticker for pool in pools.values()}
        by_coupon: dict[str, list[Balance]] = defaultdict(list)
        for balance in _balances(pools, factors):
            self._add(_of_pool(balance))
            if balance.pool.cohort:
                by_coupon[balance.pool.coupon_name].append(balance)
        for balances in by_coupon.values():
            self._add(_of_cohorts(balances))

    def __bool__(self) -> bool:
        return bool(self.tickers)

    def naming(self) -> list[Event]:
        """The issue and terms of every pool and cohort."""
        return [event for events in self._derived.values() for event in events if type(event) is not Pooled]

    def resolved(self, events: list[Event]) -> list[Event]:
        """The events, with each of a pool's replaced by what is derived from it, if anything is."""
        resolved: list[Event] = []
        for event in events:
            if type(event) is PoolIssued or type(event) is PoolFactored:
                resolved += self._derived.get(event.id, [event])
            else:
                resolved.append(event)
        return resolved

    def _add(self, events: Iterable[Event]) -> None:
        for event in events:
            self._derived[event.id].append(event)


def with_cohorts(events: list[Event]) -> list[Event]:
    """Whole families of stored events, with their pools gathered."""
    cohorts = Cohorts((e for e in events if type(e) is PoolIssued), (e for e in events if type(e) is PoolFactored))
    return cohorts.resolved(events) if cohorts else events


def as_stated(events: Iterable[Event]) -> list[Event]:
    """Whole families of resolved events, with their pools' own in place of all that is derived from them."""
    events = list(events)
    stated = {each.stated_by.id: each.stated_by for e in events if type(e) is Pooled for each in e.balances}
    if not stated:
        return events
    return list({event.id or id(event): stated.get(event.id, event) for event in events}.values())


def _counts_from(event: Event) -> date:
    return max(event.effective, event.public)


def _day(balance: Balance) -> date:
    return max(_counts_from(balance.pool), _counts_from(balance.stated_by))


def _balances(pools: dict[str, PoolIssued], factors: Iterable[PoolFactored]) -> Iterator[Balance]:
    """Each pool's balances in turn, by day. A factor that comes after one for a later day says nothing new."""
    stated = [Balance(pools[name], pools[name].amount, pools[name]) for name in sorted(pools)]
    stated += [Balance(pool, pool.amount * each.factor, each) for each in factors if (pool := pools.get(each.bond))]
    latest: dict[str, date] = {}
    for balance in sorted(stated, key=_day):
        event = balance.stated_by
        if type(event) is PoolIssued:
            yield balance
        elif event.effective >= latest.get(event.bond, date.min):
            latest[event.bond] = event.effective
            yield balance


def _of_pool(balance: Balance) -> Iterator[Event]:
    pool = balance.pool
    if balance.stated_by is pool:
        yield _issue(pool.bond, pool, "mortgage_pool")
    yield Pooled(id=balance.stated_by.id, effective=_day(balance), bond=pool.bond, balances=(balance,))


def _of_cohorts(balances: list[Balance]) -> Iterator[Event]:
    """From the balances of one coupon's pools, by day. Each day's news reaches all of its cohorts."""
    amounts: dict[str, Decimal] = {}
    maturities: dict[str, date] = {}
    total = Decimal(0)
    for day, of_day in groupby(balances, _day):
        changed: dict[str, list[Balance]] = defaultdict(list)
        for balance in of_day:
            pool, cohort = balance.pool, balance.pool.cohort or ""
            if cohort not in maturities:
                yield _issue(cohort, pool, "mortgage_cohort")
            elif _last_payment(pool) > maturities[cohort]:
                yield TermsChanged(id=pool.id, effective=day, bond=cohort, maturity=_last_payment(pool))
            maturities[cohort] = max(_last_payment(pool), maturities.get(cohort, date.min))
            total += balance.amount - amounts.get(pool.bond, 0)
            amounts[pool.bond] = balance.amount
            changed[cohort].append(balance)
        causes = tuple(balance.stated_by for own in changed.values() for balance in own)
        for cohort in maturities:
            own = tuple(changed.get(cohort, ()))
            cause = own[-1].stated_by if own else causes[-1]
            yield Pooled(id=cause.id, effective=day, bond=cohort, balances=own, coupon_amount=total, coupon_by=causes)


def _last_payment(pool: PoolIssued) -> date:
    """Interest accrues by calendar month, whatever the day on which it is passed through."""
    return pool.maturity.replace(day=1)


def _issue(bond: str, pool: PoolIssued, kind: Feature) -> Issued:
    return Issued(
        id=pool.id, effective=pool.effective, announced=_counts_from(pool), bond=bond, ticker=pool.ticker,
        issuer=_ISSUERS.get(pool.ticker, "Ginnie Mae"), coupon=pool.coupon, maturity=_last_payment(pool),
        accrual_start=pool.effective.replace(day=1), frequency=12, day_count="30/360", currency="USD", country="US",
        sector="collateralized", glic="MBS", cobs="MTGE", features=(kind,),
    )  # fmt: skip
