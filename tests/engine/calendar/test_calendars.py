import csv
from datetime import date, timedelta

import pytest
import QuantLib

from fallenangel.engine.calendar.business_days import (
    FIRST_MONTH,
    LAST_MONTH,
    MARKETS,
    fixing_date,
    holidays_version,
    is_business_day,
    last_business_day,
    shift,
)
from fallenangel.engine.calendar.months import first_day, month_end, read_month
from fallenangel.events.errors import UsageError
from support.paths import CASES

day = date.fromisoformat
US = QuantLib.UnitedStates(QuantLib.UnitedStates.GovernmentBond)


def days(first, last):
    return [first + timedelta(n) for n in range((last - first).days + 1)]


def test_every_rebalance_from_2005_to_2035_is_on_the_schedule():
    with (CASES / "schedule.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 31 * 12
    for row in rows:
        month = read_month(row.pop("rebalance_month"))
        t = last_business_day(month)
        ours = {"t": t, "t_minus_2": shift(t, -2), "t_minus_3": shift(t, -3), "ftse_fixing": fixing_date(month)}
        assert ours == {name: day(text) for name, text in row.items()}


def test_a_fixing_is_the_latest_us_business_day_with_four_more_in_every_market():
    for month in range(FIRST_MONTH, LAST_MONTH + 1):
        late = days(first_day(month).replace(day=15), month_end(month))
        open_days = {market: [d for d in late if is_business_day(d, market)] for market in MARKETS}
        fit = [d for d in open_days["us"] if all(sum(o > d for o in each) >= 4 for each in open_days.values())]
        assert (fixing_date(month), last_business_day(month)) == (fit[-1], open_days["us"][-1])


@pytest.mark.parametrize(
    ("market", "oracle", "since", "also_closed"),
    [
        ("us", US, 1990, "2001-09-12"),
        ("uk", QuantLib.UnitedKingdom(QuantLib.UnitedKingdom.Settlement), 1990, ""),
        ("target", QuantLib.TARGET(), 1990, ""),
        # Before 2004 QuantLib misplaces equinoxes and substitute days.
        ("japan", QuantLib.Japan(), 2004, ""),
        # The Mondays that New South Wales gave for an Anzac Day at a weekend.
        ("australia", QuantLib.Australia(), 1990, "1993-04-26 1999-04-26 2004-04-26 2010-04-26 2026-04-27 2027-04-26"),
    ],
)
def test_holidays_are_quantlibs_but_for_the_listed_days(market, oracle, since, also_closed):
    first, last = date(since, 1, 1), month_end(LAST_MONTH)
    theirs = {d.to_date() for d in oracle.holidayList(*map(QuantLib.Date.from_date, (first, last)), True)}
    ours = {d for d in days(first, last) if not is_business_day(d, market)}
    assert ours == theirs | set(map(day, also_closed.split()))


@pytest.mark.parametrize(
    ("market", "text", "is_open"),
    [
        ("us", "2012-10-30", False),  # Hurricane Sandy
        ("us", "2021-04-02", True),  # Good Friday with a jobs report: an early close
        ("us", "2021-12-31", True),  # New Year's Day on a Saturday is not made up
        ("uk", "2022-09-19", False),  # the Queen's funeral
        ("japan", "1999-09-22", True),
        ("japan", "1999-09-23", False),  # the autumn equinox
        ("japan", "2024-12-31", False),  # banks close
    ],
)
def test_unusual_days(market, text, is_open):
    assert is_business_day(day(text), market) is is_open


@pytest.mark.parametrize("n", [-25, -3, -1, 1, 2, 25])
def test_shifts_are_quantlibs_from_open_and_closed_days(n):
    for start in days(day("2020-01-01"), day("2020-12-31")):
        assert shift(start, n) == US.advance(QuantLib.Date.from_date(start), n, QuantLib.Days).to_date()


def test_a_shift_reads_its_own_market_and_a_shift_of_nothing_stays_put():
    assert shift(day("2024-07-03"), 1) == day("2024-07-05")
    assert shift(day("2024-07-03"), 1, "uk") == day("2024-07-04")
    assert shift(day("2024-07-04"), 0) == day("2024-07-04")


@pytest.mark.parametrize(
    ("ask", "month"),
    [
        (lambda: is_business_day(day("1989-12-31")), "1989-12"),
        (lambda: last_business_day(LAST_MONTH + 1), "2061-01"),
        (lambda: fixing_date(FIRST_MONTH - 1), "1989-12"),
        (lambda: fixing_date(0), "0000-01"),
        (lambda: shift(day("2060-12-31"), 1), "2061-01"),
        (lambda: shift(date.max, 1), "9999-12"),
    ],
)
def test_a_date_beyond_the_table_is_refused(ask, month):
    with pytest.raises(UsageError, match=f"{month} is outside .* from 1990-01 to 2060-12"):
        ask()


def test_the_table_states_its_version():
    assert holidays_version() == 1
