"""The quick way to an event gives what the models give, or nothing."""

from dataclasses import fields
from datetime import date
from decimal import Decimal
from random import Random

import msgspec
import pytest

from fallenangel.events.models import MODELS
from fallenangel.events.records import encoding
from fallenangel.events.records.quick_validation import plain_event
from fallenangel.events.records.validation import INGESTED_TYPES, validate

BOND = {"bond": "A"}
LEAST = dict.fromkeys(INGESTED_TYPES, BOND) | {
    "issued": {**BOND, "ticker": "T", "coupon": "5", "maturity": "2030-03-10"},
    "terms_changed": {**BOND, "country": "gb"},
    "rating_changed": {**BOND, "agency": "S&P", "rating": "BB+ *-"},
    "amount_changed": {**BOND, "amount": 1, "reason": "Tap"},
    "funged": {**BOND, "parent": "B"},
    "exchanged": {**BOND, "new_bond": "B", "reason": "Offer"},
    "ticker_changed": {"ticker": "T", "new_ticker": "U"},
    "ticker_aliased": {"ticker": "T", "alias": "T Corp"},
    "coupon_changed": {**BOND, "coupon": "6.50"},
    "priced": {**BOND, "bid": "99.5"},
    "fx_quoted": {"currency": "eur", "spot": "1.1"},
    "rate_quoted": {"currency": "USD", "rate": "-0.5"},
    "committee_decided": {**BOND, "index": "ftse-tw", "decision": "include", "note": "Why"},
    "schedule_changed": {"index": "ftse-tw", "month": "2020-04", "skip": True},
    "central_bank_held": {"bond": "A", "amount": "4e9"},
    "market_classified": {"country": "za", "accessibility": 2, "income": "Upper-middle"},
    "market_decided": {"index": "ftse-wgbi", "country": "ZA", "decision": "admit", "month": "2012-10"},
    "inflation_published": {"series": "CPI-U", "month": "2020-02", "level": "258.678"},
    "auctioned": {"security": "912810TA6"},
    "curve_quoted": {"currency": "USD", "curve": "par", "months": 120, "rate": "0.76"},
    "scored": {"country": "JP", "measure": "debt_to_gdp", "value": "236.4"},
    "pool_issued": {
        "bond": "P",
        "programme": "Fannie UMBS",
        "loan_years": 30,
        "coupon": 3,
        "maturity": "2050-03-01",
        "amount": "1e9",
        "deliverable": False,
    },
    "pool_factored": {"bond": "P", "factor": "0.98765432"},
    "retracted": {"target": "x"},
}
VALUES = [
    "A", " A ", "T", "x", "A\nB", "é" * 300, "\ud800", "2020-03-10", "2020-03-09", "2020-02-30", date(2020, 3, 10),
    1, "1", True, False, 1.0, 2, 0, Decimal("6.50"), "1e-7", "-1", "true", "USD", "US", "Senior", "bank", "BANK", "Aaa",
    "perpetual", ["warrant"], "none", "2026-01-15=102.5", "act/act", "037833100", "call", {},
]  # fmt: skip


def least(kind):
    return {"type": kind, "effective": "2020-03-10", **LEAST[kind]}


@pytest.mark.parametrize("kind", INGESTED_TYPES)
def test_it_agrees_with_the_model_whatever_a_record_holds(kind):
    rng, names = Random(kind), ["type", "unknown", *(field.name for field in fields(MODELS[kind]))]
    assert plain_event(least(kind)) == validate(least(kind), "file", 1)
    for _ in range(1500):
        record = least(kind) | {name: rng.choice(VALUES) for name in rng.sample(names, rng.randint(1, 2))}
        record.pop(rng.choice(names), None)
        quick, judged = plain_event(record), validate(record, "file", 1)
        if quick is None:
            assert isinstance(judged, list) or any(isinstance(value, list | dict) for value in record.values())
        else:
            assert repr(quick) == repr(judged)
            assert encoding.content(quick) == msgspec.json.encode(encoding.stated(judged))


@pytest.mark.parametrize("blank", [None, "", " "])
def test_a_blank_is_not_taken_for_a_value(blank):
    assert plain_event(least("issued") | {"features": blank}) is None


def test_an_event_cannot_replace_itself():
    assert plain_event(least("called") | {"id": "x", "replaces": "x"}) is None
