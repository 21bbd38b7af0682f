"""A whole simulated market, as records, as a batch for the store, or as files."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from operator import itemgetter
from pathlib import Path
from random import Random
from typing import Any

import msgspec

from ...events.batches.batch import Batch
from ...events.errors import BadRecordsError
from ...events.records.prices import PriceColumns
from ...events.records.validation import validate
from .bonds import simulate_bonds
from .economy import Economy, quotes, simulate_economy, term_rates
from .interventions import committee_decisions, mistakes, schedule_changes
from .issuers import issuer_events, simulate_issuers
from .lives import bond_events
from .price_history import UNITS_PER_THOUSANDTH, Debts, OffTheCurve, price_columns
from .sectors.emerging import dollar_events, simulate_dollar_bonds
from .sectors.mortgages import MortgageCohort, pool_events, simulate_cohorts
from .sectors.municipals import simulate_municipals
from .sectors.public_sector import simulate_public_sector
from .sectors.sovereign_news import sovereign_events, strip_issue
from .sectors.sovereigns import SovereignBond, simulate_sovereign_bonds, strips_of
from .size import DEMO, USUAL, MarketSize
from .timeline import Record, Timeline

__all__ = ["DEMO", "SEED", "USUAL", "Market", "MarketSize", "simulate"]

SEED = 1
_FILE = "simulated market"
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True, slots=True)
class Market:
    """What `simulate` made. Events are held as lines of JSON, and prices are worked out when they are asked for."""

    size: MarketSize
    seed: int
    _lines: list[bytes] = field(repr=False)
    _debts: Debts = field(repr=False)
    _sovereigns: list[OffTheCurve] = field(repr=False)
    _economy: Economy = field(repr=False)
    _timeline: Timeline = field(repr=False)

    def records(self) -> Iterator[dict[str, Any]]:
        """Every event but the prices, as flat JSON values, in the order they became public. Corrections come last."""
        return map(msgspec.json.decode, self._lines)

    def prices(self) -> PriceColumns:
        """Every price, by day. `line` is its line in the file that `write_prices` writes."""
        return price_columns(self._debts, self._sovereigns, self._economy, self._timeline, self.size.prices, self.seed)

    def batch(self) -> Batch:
        """The events, validated as any file's are, and the prices."""
        batch = Batch(_FILE, "simulated", prices=self.prices())
        batch.assumptions.append("This market is simulated: every issuer, rating and price in it is invented.")
        for line, stated in enumerate(self.records(), 1):
            event = validate(stated, _FILE, line)
            if isinstance(event, list):
                raise BadRecordsError(event)
            batch.events.append(event)
            batch.lines.append(line)
        return batch

    def write_events(self, path: Path | str) -> None:
        """Writes `records` as JSON Lines."""
        with Path(path).open("wb") as file:
            file.writelines(line + b"\n" for line in self._lines)

    def write_prices(self, path: Path | str) -> None:
        """Writes `prices` as a CSV file of `priced` events."""
        prices = self.prices()
        days = {day.toordinal(): day.isoformat() for day in chain(*self._timeline.business_days.values())}
        with Path(path).open("w", encoding="ascii", newline="") as file:
            file.write("type,effective,bond,bid,ask,source\n")
            for start in range(0, len(prices), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                bids, asks = (column[rows] // UNITS_PER_THOUSANDTH / 1000 for column in (prices.bid, prices.ask))
                columns = (prices.day[rows], prices.bond[rows], bids, asks)
                file.writelines(
                    f"priced,{days[day]},{prices.bonds[bond]},{bid:.3f},{ask:.3f},simulated\n"
                    for day, bond, bid, ask in zip(*(column.tolist() for column in columns), strict=True)
                )


def simulate(size: MarketSize = DEMO, seed: int = SEED) -> Market:
    """A market that depends on nothing but its size and seed."""
    rng = Random(seed)
    timeline = Timeline.spanning(size.first_year, size.last_year)
    economy = simulate_economy(timeline, rng)
    issuers = simulate_issuers(size, timeline, rng)
    debts = [(issuer, simulate_bonds(issuer, economy, timeline, rng)) for issuer in issuers]
    errors = list(mistakes([bond for _, bonds in debts for bond in bonds], timeline, rng))

    events = chain(_events(debts, economy, timeline, rng), (wrong for wrong, _ in errors))
    sovereigns: list[SovereignBond] = []
    cohorts: list[MortgageCohort] = []
    if size.sovereigns:
        own_rng = Random(f"sovereigns {seed}")
        sovereigns = simulate_sovereign_bonds(economy, timeline, own_rng)
        events = chain(events, sovereign_events(sovereigns, economy, timeline, own_rng), term_rates(economy, timeline))
        dollar_bonds = simulate_dollar_bonds(economy, timeline, Random(f"emerging {seed}"))
        events, sovereigns = chain(events, dollar_events(dollar_bonds, timeline)), [*sovereigns, *dollar_bonds]
        public, public_events = simulate_public_sector(economy, timeline, Random(f"public sector {seed}"))
        sovereigns, events = [*sovereigns, *public], chain(events, public_events)
        strips = strips_of(sovereigns)
        events, sovereigns = chain(events, map(strip_issue, strips)), [*sovereigns, *strips]
        cohorts = simulate_cohorts(economy, timeline)
        events = chain(events, pool_events(cohorts, economy, timeline, Random(f"mortgages {seed}")))
        municipals, municipal_events = simulate_municipals(timeline, Random(f"municipals {seed}"))
        sovereigns, events = [*sovereigns, *municipals], chain(events, municipal_events)
    dated = [(day, msgspec.json.encode(event)) for event in events if (day := _public(event)) <= timeline.end]
    dated.sort(key=itemgetter(0))
    lines = [line for _, line in dated] + [msgspec.json.encode(correction) for _, correction in errors]
    return Market(size, seed, lines, debts, [*sovereigns, *cohorts], economy, timeline)


def _events(debts: Debts, economy: Economy, timeline: Timeline, rng: Random) -> Iterator[Record]:
    yield from quotes(economy, timeline)
    yield from schedule_changes(timeline)
    for issuer, bonds in debts:
        yield from issuer_events(issuer)
        yield from bond_events(issuer, bonds, rng)
        yield from committee_decisions(issuer, bonds, rng)


def _public(event: Record) -> date:
    day: date = event["announced" if "announced" in event else "effective"]
    return day
