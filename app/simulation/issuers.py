"""Invented firms, named after animals so that nobody takes them for real ones."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from random import Random
from typing import TypeVar

from ...events.models.terms import Sector
from .agencies import Action, after_merger, rate
from .credit import Credit, Move, simulate_credit
from .size import MarketSize
from .timeline import Record, Timeline, record

_T = TypeVar("_T")

_ANIMALS = """
    ADDER BISON CAMEL COATI CRANE DINGO EGRET ELAND FINCH GECKO GOOSE GREBE HERON HIPPO HYENA HYRAX KOALA KRILL LEMUR
    LLAMA LORIS MACAW MOOSE OKAPI OTTER PRAWN QUAIL QUOLL RAVEN SHREW SKINK SLOTH SNAIL SQUID STOAT STORK TAPIR TROUT
    WHELK ZEBRA
"""
_NAMES = _ANIMALS.split()
# fmt: off
_INDUSTRIES: Mapping[tuple[str, Sector], int] = {
    ("Energy", "industrial"): 14, ("Mining", "industrial"): 5, ("Motors", "industrial"): 5,
    ("Airways", "industrial"): 3, ("Hotels", "industrial"): 4, ("Stores", "industrial"): 7,
    ("Telecom", "industrial"): 7, ("Foods", "industrial"): 7, ("Health", "industrial"): 7,
    ("Software", "industrial"): 6, ("Chemicals", "industrial"): 6, ("Power", "utility"): 8, ("Bank", "bank"): 10,
    ("Insurance", "insurance"): 4, ("Finance", "financial"): 5, ("Transit Authority", "agency"): 2,
}
_HOMES = {
    ("US", "USD"): 72, ("CA", "USD"): 5, ("GB", "GBP"): 4, ("DE", "EUR"): 3, ("FR", "EUR"): 3, ("IT", "EUR"): 3,
    ("ES", "EUR"): 2, ("CH", "CHF"): 2, ("SE", "SEK"): 2, ("JP", "USD"): 1, ("BR", "USD"): 2, ("MX", "USD"): 1,
}
# fmt: on
_BONDS_OUTSTANDING = {2: 24, 3: 28, 4: 20, 6: 15, 9: 9, 16: 4}
_RENAME_CHANCE = 0.05
_MERGER_CHANCE = 0.1


@dataclass(frozen=True, slots=True, kw_only=True)
class Issuer:
    """A firm and all that will befall it. It keeps about `outstanding` bonds alive, refinancing each as it ends.

    On the day `changes` its ticker becomes `new_ticker`: its buyer's if it is `acquired`, else a fresh one.
    """

    ticker: str
    name: str
    industry: str
    sector: Sector
    country: str
    currency: str
    outstanding: int
    rated_by_bond: bool
    credit: Credit
    actions: tuple[Action, ...]
    changes: date = date.max
    new_ticker: str = ""
    acquired: bool = False

    def ticker_on(self, day: date) -> str:
        """The ticker at the end of a day."""
        return self.new_ticker if day >= self.changes else self.ticker


def pick(weights: Mapping[_T, float], rng: Random) -> _T:
    """One key, with a chance in proportion to its weight."""
    return rng.choices(list(weights), list(weights.values()))[0]


def simulate_issuers(size: MarketSize, timeline: Timeline, rng: Random) -> list[Issuer]:
    """Every issuer. A few are renamed, and a few bought by a neighbour in the list."""
    issuers = [_issuer(number, size, timeline, rng) for number in range(size.issuers)]
    for number in range(1, size.issuers, 2):
        issuer, buyer = issuers[number], issuers[number - 1]
        day = timeline.some_day(rng.choice(timeline.months[len(timeline.months) // 5 :]), rng)
        if rng.random() < 2 * _RENAME_CHANCE:
            issuers[number] = replace(issuer, changes=day, new_ticker=f"NEW{issuer.ticker}")
        elif rng.random() < _MERGER_CHANCE and not issuer.credit.distress and not buyer.credit.distress:
            issuers[number] = _acquired(issuer, buyer, day)
    return issuers


def issuer_events(issuer: Issuer) -> Iterator[Record]:
    """What happens to all of an issuer's bonds at once: a new ticker, missed coupons and defaults."""
    if issuer.new_ticker:
        note = "Merger" if issuer.acquired else "Rename"
        yield record("ticker_changed", issuer.changes, ticker=issuer.ticker, new_ticker=issuer.new_ticker, note=note)
    for spell in issuer.credit.distress:
        steps = [("traded_flat", spell.missed)]
        if spell.defaulted:
            steps.append(("defaulted", spell.defaulted))
        if spell.defaulted and spell.cured:
            steps.append(("default_cured", spell.resolved))
        if spell.cured:
            steps.append(("accrual_resumed", spell.resolved))
        yield from (record(kind, day, ticker=issuer.ticker_on(day)) for kind, day in steps)


def _issuer(number: int, size: MarketSize, timeline: Timeline, rng: Random) -> Issuer:
    series, animal = number // len(_NAMES) + 1, _NAMES[number % len(_NAMES)]
    industry, sector = pick(_INDUSTRIES, rng)
    country, currency = pick(_HOMES, rng)
    credit = simulate_credit(industry, timeline, size.pace, rng)
    return Issuer(
        ticker=f"{animal}{series}",
        name=f"Simulated {animal.title()} {industry} {series}",
        industry=industry,
        sector=sector,
        country=country,
        currency=currency,
        outstanding=pick(_BONDS_OUTSTANDING, rng),
        rated_by_bond=rng.random() < size.rated_by_bond,
        credit=credit,
        actions=rate(credit, rng),
    )


def _acquired(issuer: Issuer, buyer: Issuer, day: date) -> Issuer:
    """From the merger on, the bonds share their buyer's credit and ratings, which each bond has to be given."""
    inherited = [move.score for move in buyer.credit.moves if move.day <= day][-1]
    moves = (
        *(move for move in issuer.credit.moves if move.day < day),
        Move(day, inherited),
        *(move for move in buyer.credit.moves if move.day > day),
    )
    return replace(
        issuer,
        credit=Credit(moves, ()),
        actions=after_merger(issuer.actions, buyer.actions, day),
        rated_by_bond=True,
        changes=day,
        new_ticker=buyer.ticker,
        acquired=True,
    )
