"""Section 6.3 of the FTSE guide, at its thresholds."""

from datetime import date

import pytest

from fallenangel import Database
from support.stories import records

INDEX = "ftse-us-municipal"
USUAL = "sector=municipal tax_status=tax_exempt deal_size=75000000 amount=10m sp=BBB-"
#: Each is issued on 2020-01-15: its own terms, and its profiles.
BONDS = {
    "": "2020-02..",
    "amount=9999999": "",
    "deal_size=74999999": "",
    "deal_size=none": "",
    "tax_status=amt": "2020-02..",
    "tax_status=taxable": "",
    "tax_status=none": "",
    "sector=industrial": "",
    "sp=BB+": "",
    "sp=BB+ moodys=Baa3": "2020-02..",
    "frequency=1": "",
    "frequency=1 coupon_type=zero coupon=0": "2020-02..",
    "coupon_type=floating": "",
    "features=crossover_refunded": "",
    "market=private": "",
    "accrual_start=2018-01-31": "",
    "accrual_start=2018-02-01": "2020-02..",
    "maturity=2021-06-30": "2020-02..2020-07",
    "prerefunded_date=2021-06-30": "2020-02..2020-07",
    "prerefunded_date=2021-06-29": "2020-02..2020-06",
}


def test_the_terms_that_keep_a_bond_in_or_out(replay):
    told = replay(INDEX, "\n".join(f"2020-01-15 issued M{n}-1 {USUAL} {terms}" for n, terms in enumerate(BONDS)))
    assert {terms: told.held(f"M{n}-1") for n, terms in enumerate(BONDS)} == BONDS


def test_only_the_deal_size_at_issuance_counts(replay):
    ledger = f"""
        2020-01-15 issued SMALL-1 {USUAL} deal_size=70000000
        2020-01-15 issued LARGE-1 {USUAL}
        2020-01-15 issued BLANK-1 {USUAL} deal_size=none
        2020-03-02 terms_changed SMALL-1 deal_size=90000000
        2020-03-02 terms_changed LARGE-1 deal_size=10000000
        2020-03-02 terms_changed BLANK-1 deal_size=90000000
    """
    told = replay(INDEX, ledger)
    assert [told.held(bond) for bond in ("SMALL-1", "LARGE-1", "BLANK-1")] == ["", "2020-02..", "2020-04.."]
    assert "USD 70m at issuance, needs USD 75m; a later change" in told.state("SMALL-1", "2020-04-15").reason


def test_the_dated_date_bars_the_oldest_bonds_and_a_late_return(replay):
    ledger = f"""
        2010-12-30 issued EARLY-1 {USUAL}
        2010-12-31 issued FIRST-1 {USUAL}
        2016-01-15 issued BACK-1  {USUAL}
        2017-03-10 rated  BACK-1 sp=BB
        2018-01-10 rated  BACK-1 sp=A
    """
    told = replay(INDEX, ledger)
    assert [told.held(bond) for bond in ("EARLY-1", "FIRST-1", "BACK-1")] == ["", "2015-01..", "2016-02..2017-03"]


def test_the_0_plus_index_holds_a_bond_to_its_last_month_or_its_call(replay):
    ledger = f"""
        2020-01-15 issued REFUND-1 {USUAL}
        2020-01-15 issued UNDONE-1 {USUAL} prerefunded_date=2021-06-15
        2020-01-15 issued CALLED-1 {USUAL} prerefunded_date=2021-06-15
        2020-06-01 terms_changed REFUND-1 prerefunded_date=2021-06-15
        2020-06-01 terms_changed UNDONE-1 prerefunded_date=2045-01-15
        2020-09-15 called CALLED-1 announced=2020-06-01 price=100
    """
    told = replay(f"{INDEX}-0-plus", ledger)
    held = [told.held(bond) for bond in ("REFUND-1", "UNDONE-1", "CALLED-1")]
    assert held == ["2020-02..2021-05", "2020-02..", "2020-02..2020-09"]
    assert told.state("REFUND-1", "2021-06-16").state == "retired"


def test_a_prerefunded_bond_yields_to_its_date_and_is_redeemed_at_its_price():
    ledger = f"""
        2020-01-31 issued A-1 {USUAL} maturity=2045-01-31 state=tx muni_class_2=watr announced=2020-01-02
        2020-01-31 issued B-1 {USUAL} maturity=2045-01-31 state=CA muni_class_1=GO announced=2020-01-02
        2020-02-03 terms_changed A-1 prerefunded_date=2021-01-31 prerefunded_price=102
        2020-07-31 priced A-1 bid=100
        2021-01-04 priced B-1 bid=100
    """
    with Database() as db:
        db.ingest(list(records(ledger)))
        index = f"{INDEX}-0-plus"
        california, texas = db.statistics(index, "2020-08", by="state")
        # Half a year on, it pays 3 and 102.
        assert (texas.segment, texas.yield_to_worst) == ("TX", pytest.approx(10))
        assert (texas.average_life, california.yield_to_worst) == pytest.approx((184 / 365.25, 6))
        assert [row.segment for row in db.statistics(index, "2020-08", by="muni_class_1")] == ["GO", "REV"]
        assert [row.segment for row in db.statistics(index, "2020-08", by="muni_class_2")] == ["GO", "WATR"]
        levels = {
            row.date: row for row in db.levels(index, "2020-01-31", "2021-01-31", by="state") if row.segment == "TX"
        }
        assert levels[date(2021, 1, 29)].price_level == pytest.approx(
            100 + 100 * 2 / 102.5
        )  # 2 gained on 100 and 2.5 accrued
