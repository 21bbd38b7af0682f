from datetime import date
from decimal import Decimal

import pytest

from fallenangel.events.errors import BadRecordsError
from fallenangel.events.models.terms import Terms
from fallenangel.events.records.validation import validate

DAY = {"effective": "2020-03-10"}
ISSUE = {**DAY, "type": "issued", "bond": "A", "ticker": "T", "coupon": "5", "maturity": "2030-03-10"}
RATING = {**DAY, "type": "rating_changed", "bond": "A", "agency": "sp", "rating": "BB+"}
PRICE = {**DAY, "type": "priced", "bond": "A", "bid": "99"}
SCHEDULE = {**DAY, "type": "schedule_changed", "index": "ftse-tw", "month": "2020-04"}


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        ({**RATING, "rating": "BB++"}, "field 'rating' is 'BB++': expected a long-term rating"),
        ({**RATING, "effective": "2020-02-30"}, "field 'effective' is '2020-02-30': expected a real date"),
        ({**RATING, "effective": "2061-01-01"}, "expected a date from 1900-01-01 to 2060-12-31"),
        ({**RATING, "type": "rating_change"}, "Did you mean rating_changed"),
        ({**RATING, "type": "published"}, "only the publish command writes this one"),
        ({**RATING, "type": "doubt_accepted"}, "only the accept command writes this one"),
        ({**RATING, "ticker": "T"}, "a bond or a ticker, not both"),
        ({**RATING, "bond": "A\nB"}, "text with no control characters"),
        ({**RATING, "id": "x", "replaces": "x"}, "the id of another event"),
        ({**ISSUE, "amount": "-1"}, "field 'amount' is '-1': expected an amount of 0 or more"),
        ({**ISSUE, "amount": "1,000"}, "expected a number"),
        ({**ISSUE, "amount": True}, "expected a number"),
        ({**ISSUE, "amount": "1e999"}, "at most 18 digits"),
        ({**ISSUE, "ammount": "1"}, "Did you mean amount"),
        ({**ISSUE, "country": "UK"}, "an ISO 3166 country code"),
        ({**ISSUE, "maturity": "2019-01-01"}, "no earlier than the first settlement, 2020-03-10"),
        ({**ISSUE, "features": "perpetual"}, "no maturity on a perpetual"),
        ({**ISSUE, "call_schedule": "2026-01-15=101|2026-01-15=100"}, "each date once"),
        ({**PRICE, "bid": "NaN"}, "expected a number"),
        ({**DAY, "type": "priced", "bond": "A"}, "field 'bid' is missing"),
        ({**DAY, "type": "funged", "bond": "A", "parent": "A"}, "cannot be funged into itself"),
        ({**DAY, "type": "terms_changed", "bond": "A"}, "at least one term"),
        (SCHEDULE, "either a cutoff date or skip"),
        ({**SCHEDULE, "cutoff": "2020-04-24"}, "the month before profile 2020-04"),
    ],
)
def test_a_fault_names_its_place_and_what_was_expected(record, reason):
    [fault] = validate(record, "feed.csv", 7)
    assert str(fault).startswith("feed.csv, line 7: ")
    assert reason in str(fault)


@pytest.mark.parametrize(
    ("record", "field", "value"),
    [
        ({**RATING, "agency": "Standard & Poor's"}, "agency", "sp"),
        ({**RATING, "rating": " baa3 "}, "rating", "Baa3"),
        ({**RATING, "announced": "2020-03-10"}, "announced", None),
        ({**ISSUE, "currency": "eur"}, "currency", "EUR"),
        ({**ISSUE, "frequency": "4.0"}, "frequency", 4),
        ({**ISSUE, "features": "Warrant|convertible"}, "features", ("convertible", "warrant")),
        ({**ISSUE, "call_schedule": "2026-01-15=102.5"}, "call_schedule", ((date(2026, 1, 15), Decimal("102.5")),)),
    ],
)
def test_other_spellings_are_read(record, field, value):
    assert getattr(validate(record, "feed.csv", 1), field) == value


def test_every_fault_of_a_record_is_reported():
    faults = validate({**ISSUE, "coupon": "five", "sector": "oil"}, "feed.csv", 1)
    assert [fault.field for fault in faults] == ["coupon", "sector"]


def test_a_long_list_of_faults_is_cut_short():
    faults = validate({**PRICE, "bid": "x"}, "feed.csv", 1) * 60
    assert str(BadRecordsError(faults)).endswith("\n... and 10 more")


def test_a_maturity_and_perpetuity_end_each_other():
    perpetual = Terms(maturity=date(2030, 1, 1)).changed({"features": ("perpetual",)})
    assert perpetual.maturity is None
    assert perpetual.changed({"maturity": date(2040, 1, 1)}).features == ()
