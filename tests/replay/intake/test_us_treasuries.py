"""The US Treasury's, the Federal Reserve's and CRSP's files: small invented ones in their layouts, and the real."""

from datetime import date
from decimal import Decimal
from itertools import permutations
from pathlib import Path

import pytest

from fallenangel import Database, Variant
from fallenangel.engine.market.folding import Folder
from fallenangel.engine.market.ledger import Ledger
from fallenangel.engine.market.timetable import Cutoffs
from fallenangel.events.errors import BadRecordsError, FallenAngelError
from fallenangel.events.models import CentralBankHeld, CurveQuoted
from fallenangel.replay.bonds import EVERY_AGENCY
from fallenangel.replay.view import LogView
from fallenangel.store.log import Store

BOND, NOTE, TIPS, BILL, FLOATER = "912810ZA9", "91282CZA2", "91282CZB0", "912797ZA8", "91282CZC8"
MILLION = 10**6
MSPD = (
    "Record Date,Security Type Description,Security Class 1 Description,Security Class 2 Description,Interest Rate,"
    "Issue Date,Maturity Date,Issued Amount (in Millions),Amount Adjusted for Inflation (in Millions),"
    "Redeemed Amount (in Millions),Outstanding Amount (in Millions)\n"
)
CRSP = "CALDT,TCUSIP,TDATDT,TMATDT,TCOUPRT,ITYPE,TFCALDT,TDBID,TDASK,TDTOTOUT,TDPUBOUT,TDIDXRATIO\n"
SOMA = "As Of Date,CUSIP,Security Type,Par Value,Percent Outstanding,Change From Prior Week\n"
FILES = {
    "august": f"""{MSPD}2021-08-31,Marketable,Bonds,{BOND},1.75,2021-08-31,2041-08-15,30000.25,0,0,30000.25
2021-08-31,Marketable,Bonds,Total Treasury Bonds,null,null,null,30000.25,0,0,30000.25
""",
    "december": f"""{MSPD}2021-12-31,Marketable,Bonds,{BOND},1.75,2021-08-31,2041-08-15,30000.25,0,-1000,55000.25
2021-12-31,Marketable,Bonds,{BOND},1.75,2021-09-30,2041-08-15,26000,0,0,null
2021-12-31,Marketable,Notes,{NOTE},1.25,2021-11-01,2026-10-31,60000,0,0,60000
2021-12-31,Marketable,Inflation-Protected Securities,{TIPS},0.125,2021-07-30,2031-07-15,16000,800,0,16800
2021-12-31,Marketable,Bills Maturity Value,{BILL},null,2021-12-02,2022-06-02,50000,0,0,50000
2021-12-31,Marketable,Floating Rate Notes,{FLOATER},null,2021-11-01,2023-10-31,28000,0,0,28000
2021-12-31,Marketable,Federal Financing Bank,null,null,null,null,5,0,0,5
2021-12-31,Marketable,Total Marketable,null,null,null,null,1,0,0,1
2021-12-31,Nonmarketable,Domestic Series,Zero-coupon Treasury Bond,null,1991-01-15,2030-04-15,9,0,0,9
""",
    "crsp": f"""{CRSP}2021-10-29,{BOND[:8]},2021-08-15,2041-08-15,1.7499999999999998,1,,96.5,96.625,56000,50000,
2021-10-29,{TIPS[:8]},2021-07-15,2031-07-15,0.125,12,,110.25,110.5,16481,15000,1.03
""",
    "auctions": f"""CUSIP,Security Type,Security Term,Auction Date,Issue Date,Maturity Date
{BOND},Bond,19-Year 11-Month,2021-09-21,2021-09-30,2041-08-15
{BOND},Bond,20-Year,2021-08-18,2021-08-31,2041-08-15
{NOTE},Note,5-Year,2021-10-27,2021-11-01,2026-10-31
""",
    "held": f"""{SOMA}2022-01-05,'{BOND}',NotesBonds,7000000000,0.1,0
2022-01-05,'{NOTE}',NotesBonds,500000000,0.1,0
2022-01-05,'{TIPS}',TIPS,900000000,0.1,0
2022-01-05,'3138LM4F7',CMBS,,,
""",
    "sold": f"{SOMA}2022-01-12,'{BOND}',NotesBonds,7100000000,0.1,0\n",
}


def written(name, text=None):
    Path(f"{name}.csv").write_text(text or FILES[name])
    return f"{name}.csv"


def ingest(*names, together=False):
    with Database("us.db") as database:
        paths = [written(name) if name in FILES else name for name in names]
        return [database.ingest(*each) for each in ([paths] if together else [[path] for path in paths])]


def events(kind=None):
    with Store(Path("us.db")) as store:
        view = LogView(store, store.head().seq)
        return view.events_of_type(kind) if kind else view.events()


def facts(bond, day, horizon=None):
    seen = Cutoffs.on(date.fromisoformat(day), horizon and date.fromisoformat(horizon))
    return Folder(Ledger(events()), EVERY_AGENCY, seen).facts(bond)


def holdings(bond):
    return sorted((str(e.effective), e.amount / MILLION) for e in events(CentralBankHeld) if e.bond == bond)


def test_the_statement_gives_each_kind_of_security_and_counts_the_rest():
    [rows] = ingest("december")
    assert (rows[0].skipped, list(rows.warnings)) == (3, [])
    tips, bill, floater, note = (facts(bond, "2021-12-31") for bond in (TIPS, BILL, FLOATER, NOTE))
    assert (tips.amount, tips.terms.inflation_series) == (16_000 * MILLION, "CPI-U")
    assert (bill.terms.features, bill.terms.coupon_type) == (("bill",), "zero")
    assert (floater.terms.coupon_type, floater.terms.frequency) == ("floating", 4)
    assert (note.ticker, note.issued, note.terms.accrual_start) == ("US GOVT", date(2021, 11, 1), date(2021, 10, 31))
    assert [facts(BOND, day).amount for day in ("2021-09-29", "2021-09-30")] == [29_000_250_000, 55_000_250_000]


@pytest.mark.parametrize("order", [*permutations(["august", "december", "crsp", "auctions"])][::3], ids="-".join)
def test_the_order_of_the_files_does_not_matter(order):
    answers = ingest(*order, together=order[0] < order[1])
    assert [warning for rows in answers for warning in rows.warnings] == []
    assert facts(BOND, "2021-08-17", "2021-08-31") is None
    new = facts(BOND, "2021-08-18", "2021-08-31")
    assert (new.issued, new.terms.accrual_start, new.amount) == (date(2021, 8, 31), date(2021, 8, 15), 30_000_250_000)
    assert facts(BOND, "2021-09-21", "2021-09-30").amount > 50_000 * MILLION
    assert abs(facts(BOND, "2021-10-29").amount - 56_000 * MILLION) < MILLION
    assert facts(BOND, "2021-12-31").amount == 55_000_250_000
    assert (facts(TIPS, "2021-12-31").amount, facts(TIPS, "2021-12-31").issued) == (16_000 * MILLION, date(2021, 7, 30))
    assert [rows[0].added for rows in ingest(*order)] == [0, 0, 0, 0]


def test_crsp_gives_terms_holdings_and_prices():
    callable_bond = "2021-10-29,912810ZB,2000-05-15,2030-05-15,6,5,2025-05-15,120,0,9000,9000,\n"
    [rows] = ingest(written("more", FILES["crsp"] + callable_bond))
    assert rows[0].added == 9
    assert facts(BOND, "2021-10-29").terms.coupon == Decimal("1.75")
    assert facts("912810ZB7", "2021-10-29").terms.call_schedule == ((date(2025, 5, 15), 100),)
    assert (holdings(BOND), holdings(TIPS)) == ([("2021-10-29", 6000)], [("2021-10-29", 1001)])


@pytest.mark.parametrize("order", [("wrong.csv", "august"), ("august", "wrong.csv")])
def test_the_treasurys_maturity_stands_over_crsps(order):
    written("wrong", FILES["crsp"].replace("2041-08-15", "2041-06-15"))
    ingest(*order)
    assert facts(BOND, "2021-10-29").terms.maturity == date(2041, 8, 15)


def test_a_maturity_that_does_not_fit_the_first_coupon_is_doubted():
    text = "caldt,tcusip,tdatdt,tmatdt,tcouprt,itype,tfcpdt\n2023-06-30,912810ZA,2023-05-15,2043-03-15,4,1,2023-11-15\n"
    [rows] = ingest(written("odd", text))
    assert "does not fit their first coupon" in rows.warnings[0]


def test_within_a_month_crsp_has_the_amounts_of_the_month_before():
    ingest("december", written("mid", FILES["crsp"].replace("2021-10-29", "2021-11-10")))
    assert holdings(BOND) == [("2021-10-29", 6000)]


def test_an_auction_of_a_reopening_is_not_taken_for_the_first():
    header, reopening, *_ = FILES["auctions"].splitlines()
    ingest("crsp", written("late", f"{header}\n{reopening}\n"))
    assert facts(BOND, "2021-08-15").issued == date(2021, 8, 15)


@pytest.mark.parametrize("order", [("held", "sold"), ("sold", "held")])
def test_a_bond_that_has_gone_from_the_feds_list_is_held_no_more(order):
    ingest(*order)
    assert holdings(BOND) == [("2022-01-05", 7000), ("2022-01-12", 7100)]
    assert holdings(NOTE) == [("2022-01-05", 500), ("2022-01-12", 0)]
    assert holdings(TIPS) == [("2022-01-05", 900)], "the later file lists no TIPS at all"


def test_a_bond_keeps_the_name_and_terms_that_the_user_gave_it():
    own = "type,effective,bond,ticker,cusip,coupon,maturity,amount\n"
    own += f"issued,2021-08-31,T-41,US GOVT,{BOND},2,2041-08-15,9000000000\n"
    *_, rows = ingest(written("own", own), "august")
    assert "another coupon or maturity" in rows.warnings[0]
    assert (facts(BOND, "2021-08-31"), facts("T-41", "2021-08-31").amount) == (None, 30_000_250_000)


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "field"),
    [
        ("december", ",26000,", ",2600,", 2, "outstanding_amt"),
        ("december", "2026-10-31", "soon", 4, "maturity_date"),
        ("august", BOND, BOND[:8] + "1", 2, "security_class2_desc"),
        ("crsp", "96.5", "high", 2, "tdbid"),
        ("held", ",500000000,", ",,", 3, "par_value"),
    ],
)
def test_a_bad_row_is_named(name, old, new, line, field):
    with pytest.raises(BadRecordsError) as refusal:
        ingest(written("bad", FILES[name].replace(old, new)))
    assert [(fault.line, fault.field) for fault in refusal.value.faults] == [(line, field)]


def test_a_security_with_a_bad_row_is_skipped_whole():
    with Database("us.db") as database:
        database.ingest(written("bad", FILES["december"].replace("2021-08-31", "late")), skip_bad=True)
    assert facts(BOND, "2021-12-31") is None
    assert facts(NOTE, "2021-12-31") is not None


def test_the_par_curve_has_a_point_for_each_term():
    ingest(written("curve", "Date,1 Mo,1.5 Month,10 Yr\n03/14/2025,4.3,N/A,4.31\n03/03/2025,4.4,4.35,4.2\n"))
    points = sorted((e.effective.day, float(e.months), float(e.rate)) for e in events(CurveQuoted))
    assert points == [(3, 1, 4.4), (3, 1.5, 4.35), (3, 120, 4.2), (14, 1, 4.3), (14, 120, 4.31)]
    with pytest.raises(FallenAngelError):
        ingest(written("real", "Date,5 YR,10 YR\n03/14/2025,1.5,2.0\n"))


def test_the_long_treasuries_are_exactly_the_funds(shared):
    folder = shared / "data" / "government"
    with Database("us.db") as database:
        assert not database.ingest(folder / "mspd-2023-09-30.csv").warnings
        long = Variant("ftse-gov-us", {"life.months": 120})
        rows = database.reconcile(long, folder / "VGLT-2023-09-30.xlsx", as_of="2023-10")
    assert [row.side for row in rows] == ["both"] * 78


def test_the_return_of_2022_is_near_the_published_one(shared):
    days = ("2021-12-31", "2022-03-31", "2022-06-30", "2022-09-30", "2022-12-30")
    with Database("us.db") as database:
        assert not database.ingest(*(shared / "data" / "government" / "crsp" / f"{day}.xlsx" for day in days)).warnings
        levels = database.levels("ftse-gov-us", days[0], days[-1])
    assert levels[-1].total_return_level - 100 == pytest.approx(-12.46, abs=0.15)
