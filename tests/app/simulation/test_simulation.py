"""The simulated market: repeatable, valid, of any size, and with the story that the demo tells."""

import csv
import json
import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from fallenangel.app.simulation.market import DEMO, MarketSize, simulate
from fallenangel.app.simulation.size import FIRST_YEAR, LAST_YEAR
from fallenangel.events.errors import UsageError
from fallenangel.events.models import Issued, RatingChanged
from fallenangel.events.records.prices import from_units
from fallenangel.events.records.validation import INGESTED_TYPES

SMALL = MarketSize(issuers=12, first_year=2018, last_year=2021, prices=8_000)

WRITE_SMALL = f"""
from fallenangel.app.simulation.market import MarketSize, simulate
market = simulate({SMALL!r})
market.write_events("events.jsonl")
market.write_prices("prices.csv")
"""


@pytest.fixture(scope="module")
def demo():
    return simulate(DEMO).batch()


def test_a_seed_gives_the_same_bytes_under_any_hash_seed(tmp_path):
    written = []
    for hash_seed in ("1", "2"):
        environment = {**os.environ, "PYTHONHASHSEED": hash_seed}
        subprocess.run([sys.executable, "-c", WRITE_SMALL], cwd=tmp_path, env=environment, check=True)
        written.append([(tmp_path / name).read_bytes() for name in ("events.jsonl", "prices.csv")])
    assert written[0] == written[1]
    events = [json.loads(line) for line in written[0][0].splitlines()]
    assert list(simulate(SMALL).records()) == events != list(simulate(SMALL, seed=2).records())


def test_the_demo_has_every_type_of_event_and_all_are_labelled(demo):
    """But for those that only join sources: it is one source, so each issuer has one name and each issue its date."""
    assert {event.type for event in demo.events} | {"priced", "ticker_aliased", "auctioned"} == set(INGESTED_TYPES)
    assert any(event.replaces for event in demo.events)
    assert {event.source for event in demo.events} == set(demo.prices.sources) == {"simulated"}
    assert 0.9 * DEMO.prices < len(demo.prices) <= 1.1 * DEMO.prices


def test_sovereigns_change_no_other_event_or_price():
    def prices(market):
        columns = market.prices()
        rows = zip(columns.bond.tolist(), columns.day.tolist(), columns.bid.tolist(), columns.ask.tolist(), strict=True)
        return [(columns.bonds[bond], *row) for bond, *row in rows]

    without, with_them = simulate(SMALL), simulate(replace(SMALL, sovereigns=True))
    assert len(without.prices()) <= SMALL.prices
    for old, new in ((without._lines, with_them._lines), (prices(without), prices(with_them))):
        kept = set(old)
        assert len(new) > len(old)
        assert [each for each in new if each in kept] == old


def test_2020_brings_a_wave_of_falls(demo):
    was_investment_grade, falls = {}, Counter()
    for event in demo.events:
        if isinstance(event, RatingChanged) and event.ticker and event.agency == "sp" and event.rating != "NR":
            debt, investment_grade = (event.ticker, event.debt_type), event.rating.startswith(("A", "BBB"))
            falls[event.effective.year] += was_investment_grade.get(debt, False) and not investment_grade
            was_investment_grade[debt] = investment_grade
    in_2020 = falls.pop(2020)
    assert in_2020 > max(falls.values())
    assert in_2020 > 3 * falls.total() / len(falls) > 0


def test_a_bond_is_priced_sensibly_once_a_day_and_only_in_its_life(demo):
    prices = demo.prices
    lives = {event.bond: event for event in demo.events if isinstance(event, Issued)}
    for place, bond in list(enumerate(prices.bonds))[::10]:
        days = prices.day[prices.bond == place].tolist()
        first, last = lives[bond].effective, lives[bond].maturity or date.max
        assert days == [day for day in sorted(set(days)) if first.toordinal() <= day <= last.toordinal()]
    assert 1 < from_units(int(prices.bid.min())) < from_units(int(prices.ask.max())) < 250
    assert (prices.bid < prices.ask).all()


def test_the_price_file_says_what_the_columns_say(tmp_path):
    market = simulate(SMALL)
    market.write_prices(tmp_path / "prices.csv")
    with (tmp_path / "prices.csv").open(newline="") as file:
        rows = [(r["effective"], r["bond"], Decimal(r["bid"]), Decimal(r["ask"])) for r in csv.DictReader(file)]
    prices = market.prices()
    columns = zip(*(column.tolist() for column in (prices.day, prices.bond, prices.bid, prices.ask)), strict=True)
    assert rows == [(str(date.fromordinal(d)), prices.bonds[b], from_units(x), from_units(y)) for d, b, x, y in columns]


def test_four_times_the_size_is_about_four_times_the_bonds_and_prices():
    def counts(size):
        market = simulate(size)
        return sum(record["type"] == "issued" for record in market.records()), len(market.prices())

    size = MarketSize(issuers=50, first_year=2019, last_year=2021, prices=30_000)
    for small, large in zip(counts(size), counts(size.scaled(4)), strict=True):
        assert 3 < large / small < 5


@pytest.mark.parametrize("years", [(FIRST_YEAR, FIRST_YEAR), (2020, 2020), (2005, 2024), (LAST_YEAR - 1, LAST_YEAR)])
@pytest.mark.parametrize("issuers", [1, 8])
def test_any_size_and_seed_gives_valid_events(issuers, years):
    for seed in range(4):
        batch = simulate(
            MarketSize(issuers=issuers, first_year=years[0], last_year=years[1], sovereigns=seed == 0), seed
        ).batch()
        assert any(isinstance(event, Issued) for event in batch.events)


@pytest.mark.parametrize(
    "size", [{"issuers": 0}, {"issuers": 1, "first_year": 2026}, {"issuers": 1, "last_year": 2100}]
)
def test_a_size_that_makes_no_sense_is_refused(size):
    with pytest.raises(UsageError, match="A simulated market"):
        MarketSize(**size)
