"""The events of the simulated government markets. One of them falls below investment grade, and later returns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from random import Random

import numpy as np

from ....engine.calendar.business_days import last_business_day
from ....engine.calendar.months import first_day, month_text
from ..economy import Economy
from ..timeline import Record, Timeline, later, record
from .sovereigns import SOVEREIGNS, SovereignBond, yields

#: The country that falls, the days on which S&P and Moody's rate it anew, and the profile that takes it back.
FALLEN = "PT"
_ACTIONS = (
    (date(2011, 3, 8), "sp", "BBB-"),
    (date(2011, 4, 12), "moodys", "Baa2"),
    (date(2011, 9, 6), "moodys", "Ba1"),
    (date(2012, 3, 13), "sp", "BB"),
    (date(2016, 5, 10), "sp", "BBB-"),
    (date(2016, 10, 4), "moodys", "Baa3"),
    (date(2021, 2, 9), "sp", "A-"),
    (date(2021, 3, 2), "moodys", "A3"),
)
_DECIDED, _READMITTED = date(2021, 4, 6), "2021-07"
_CURVE_MONTHS = (3, 12, 24, 60, 120, 360)


def sovereign_events(
    bonds: Sequence[SovereignBond], economy: Economy, timeline: Timeline, rng: Random
) -> Iterator[Record]:
    """Everything but the prices."""
    for bond in bonds:
        yield _issue(bond)
        yield from _holdings(bond, rng)
    yield from _standings(timeline)
    yield from _scores(timeline, rng)
    yield from _inflation(timeline, rng)
    yield from _month_ends(economy, timeline, rng)


def _issue(bond: SovereignBond) -> Record:
    sovereign, is_bill, is_linker = bond.sovereign, bond.kind == "BILL", bond.kind == "LINKER"
    return record(
        "issued", bond.issued, bond=bond.id, ticker=sovereign.ticker, country=sovereign.country, sector="sovereign",
        currency=sovereign.currency, amount=bond.amount, coupon=bond.coupon, maturity=bond.ends,
        coupon_type="zero" if is_bill else "inflation_linked" if is_linker else "fixed",
        frequency=sovereign.frequency, day_count="ACT/360" if is_bill else "ACT/ACT", debt_type="senior",
        market="registered", features=["bill"] if is_bill else None,
        inflation_series=sovereign.inflation_series if is_linker else None,
    )  # fmt: skip


def strip_issue(strip: SovereignBond) -> Record:
    principal = {"stripped_from": replace(strip, kind="GOVT").id} if strip.kind == "PRINCIPAL" else {}
    return _issue(strip) | {"coupon_type": "zero", "features": ["strip"]} | principal


def _holdings(bond: SovereignBond, rng: Random) -> Iterator[Record]:
    """The central bank buys at issue, and again a year on."""
    for day, most in ((bond.issued, 10), (later(bond.issued, 365), 25)):
        if day < bond.ends:
            yield record(
                "central_bank_held", day, bond=bond.id, amount=bond.amount // 100 * rng.randint(most // 2, most)
            )


def _standings(timeline: Timeline) -> Iterator[Record]:
    """Ratings, classifications and the index's decision."""
    opening = later(min(timeline.start, _ACTIONS[0][0]), -1)
    for country in (sovereign.country for sovereign in SOVEREIGNS):
        yield record("market_classified", opening, country=country, accessibility=2, emerging=False, income="high")
        for agency, best, fallen in (("sp", "AAA", "A+"), ("moodys", "Aaa", "A1")):
            rating = fallen if country == FALLEN else best
            yield record("rating_changed", opening, country=country, agency=agency, rating=rating)
    for day, agency, rating in _ACTIONS:
        yield record("rating_changed", day, country=FALLEN, agency=agency, rating=rating)
    decision = {"index": "ftse-wgbi", "country": FALLEN, "decision": "admit", "month": _READMITTED}
    yield record("market_decided", _DECIDED, **decision, phase_in_months=3)


def _scores(timeline: Timeline, rng: Random) -> Iterator[Record]:
    for sovereign in SOVEREIGNS:
        debt = rng.uniform(60, 95)
        for month in timeline.months[::12]:
            debt *= rng.uniform(0.98, 1.05)
            for measure, value in (("debt_to_gdp", debt), ("debt_service_to_gdp", debt * rng.uniform(0.025, 0.035))):
                day = first_day(month)
                yield record("scored", day, country=sovereign.country, measure=measure, value=round(value, 2))


def _inflation(timeline: Timeline, rng: Random) -> Iterator[Record]:
    """Each month's level comes out in the middle of the next."""
    for series in filter(None, (sovereign.inflation_series for sovereign in SOVEREIGNS)):
        level = 215.0
        for month in range(timeline.months.start - 4, timeline.months.stop):
            level *= 1 + rng.gauss(0.002, 0.002)
            day = first_day(month + 1).replace(day=15)
            yield record("inflation_published", day, series=series, month=month_text(month), level=round(level, 3))


def _month_ends(economy: Economy, timeline: Timeline, rng: Random) -> Iterator[Record]:
    """The first market's par curve, and the yen, in which a market's size is also measured."""
    sovereign, terms, yen = SOVEREIGNS[0], np.array(_CURVE_MONTHS) / 12, 0.01
    for month in timeline.months:
        day = last_business_day(month)
        rates = yields(sovereign, economy, np.full(len(terms), day.toordinal()), terms).round(3).tolist()
        for months, rate in zip(_CURVE_MONTHS, rates, strict=True):
            yield record("curve_quoted", day, currency=sovereign.currency, curve="par", months=months, rate=rate)
        yen *= 1 + rng.gauss(-0.002, 0.015)
        yield record("fx_quoted", day, currency="JPY", spot=round(yen, 6), forward=round(yen * 1.001, 6))
