from decimal import Decimal
from hashlib import sha256

import pytest

from fallenangel.events.records import encoding
from fallenangel.events.records.prices import from_units, to_units
from fallenangel.events.records.validation import INGESTED_TYPES, validate

EXAMPLES = {
    "issued": {
        "bond": "A", "ticker": "Société", "amount": "5e8", "coupon": "6.50", "maturity": "2030-01-15", "frequency": 1,
        "features": "warrant|convertible", "call_schedule": "2027-01-15=100|2026-01-15=102.5", "ex_dividend_days": 0,
    },
    "terms_changed": {"bond": "A", "features": "none"},
    "rating_changed": {"ticker": "T", "agency": "moodys", "rating": "Ba1"},
    "amount_changed": {"bond": "A", "amount": 0, "reason": "tender"},
    "called": {"bond": "A", "announced": "2020-02-10", "price": "101.25"},
    "defaulted": {"ticker": "T", "note": 'said "{"\nand left'},
    "default_cured": {"bond": "A"},
    "traded_flat": {"bond": "A"},
    "accrual_resumed": {"bond": "A"},
    "funged": {"bond": "A", "parent": "B"},
    "exchanged": {"bond": "A", "new_bond": "B", "reason": "offer", "amount": "1e8"},
    "ticker_changed": {"ticker": "T", "new_ticker": "U"},
    "ticker_aliased": {"ticker": "T", "alias": "T Corp"},
    "coupon_changed": {"bond": "A", "coupon": "0.0000001"},
    "priced": {"bond": "A", "bid": "99.123456789012345678901234567891"},
    "fx_quoted": {"currency": "EUR", "spot": "1.1"},
    "rate_quoted": {"currency": "CHF", "rate": "-0.75"},
    "committee_decided": {"index": "ftse-tw", "bond": "A", "decision": "exclude", "note": "Sanctions"},
    "schedule_changed": {"index": "ftse-tw", "month": "2020-04", "skip": True},
    "central_bank_held": {"bond": "A", "amount": "4e9"},
    "market_classified": {"country": "za", "accessibility": 2, "income": "Upper-middle"},
    "market_decided": {"index": "ftse-wgbi", "country": "ZA", "decision": "admit", "month": "2012-10"},
    "inflation_published": {"series": "CPI-U", "month": "2020-02", "level": "258.678"},
    "auctioned": {"security": "912810TA6"},
    "curve_quoted": {"currency": "USD", "curve": "par", "months": 120, "rate": "0.76"},
    "scored": {"country": "JP", "measure": "debt_to_gdp", "value": "236.4"},
    "pool_issued": {"bond": "P", "programme": "Fannie UMBS", "loan_years": 30, "coupon": 3, "maturity": "2050-03-01",
                    "amount": "1e9", "deliverable": False},
    "pool_factored": {"bond": "P", "factor": "0.98765432"},
    "retracted": {"target": "e0"},
}  # fmt: skip


def event(kind, **changes):
    return validate({"type": kind, "effective": "2020-03-10", **EXAMPLES[kind], **changes}, "feed", 1)


@pytest.mark.parametrize("kind", INGESTED_TYPES)
def test_an_event_survives_the_log_and_a_flat_record(kind):
    original = event(kind, id="e1", source="desk")
    stored = encoding.payload(encoding.content(original), "e1", "desk")
    assert encoding.decoder(kind)(stored) == original
    assert validate(encoding.record(original), "feed", 1) == original


def test_the_stored_bytes_never_change():
    assert encoding.content(event("issued")).decode() == (
        '{"type":"issued","effective":"2020-03-10","bond":"A","coupon":"6.5","maturity":"2030-01-15",'
        '"features":["convertible","warrant"],"frequency":1,'
        '"call_schedule":[["2026-01-15","102.5"],["2027-01-15","100"]],"ex_dividend_days":0,'
        '"ticker":"Société","amount":"500000000"}'
    )
    assert encoding.payload(encoding.content(event("funged")), "e1", "desk") == (
        b'{"type":"funged","effective":"2020-03-10","bond":"A","parent":"B","id":"e1","source":"desk"}'
    )


def test_an_id_is_the_contents_hash_and_its_count():
    content = encoding.content(event("funged"))
    digest = sha256(content).hexdigest()[:20]
    assert [encoding.derived_id(content, count) for count in (1, 2)] == [digest, f"{digest}-2"]


def test_spelling_and_source_are_no_part_of_identity():
    respelled = event("issued", coupon="65e-1", amount=500_000_000, source="desk", announced="2020-03-10")
    assert encoding.content(respelled) == encoding.content(event("issued"))


def test_a_payload_that_says_more_has_other_content():
    stored = encoding.payload(encoding.content(event("called", reason="put")), "e1", None)
    assert encoding.has_content(stored, encoding.content(event("called", reason="put")))
    assert not encoding.has_content(stored, encoding.content(event("called")))


@pytest.mark.parametrize("price", ["0", "100", "9000", "99.123456789012345"])
def test_a_price_column_is_exact(price):
    assert str(from_units(to_units(Decimal(price)))) == price
