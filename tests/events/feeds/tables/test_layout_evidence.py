"""A table's layout is chosen on positive evidence, and a refusal says what was recognised."""

from datetime import date
from decimal import Decimal

import pytest

from fallenangel.engine.market.folding import Folder
from fallenangel.engine.market.ledger import Ledger
from fallenangel.engine.market.timetable import Cutoffs
from fallenangel.replay.bonds import EVERY_AGENCY
from fallenangel.replay.view import LogView
from fallenangel.store.log import Store
from support.commands import run
from support.paths import FAULTS

TABLES = FAULTS / "tables"
TARN = "US99998TAA07"
OWN_BOND = "type,effective,bond,ticker,amount,coupon,maturity\nissued,2019-05-15,FELL-31,FELL,5e8,5,2031-05-15\n"


@pytest.fixture
def ingest(tmp_path):
    """Takes the names of fault files, the texts of others, and flags."""

    def ingest(*args):
        given = []
        for place, arg in enumerate(args):
            if "\n" in arg:
                given.append(tmp_path / f"{place}.csv")
                given[-1].write_text(arg, encoding="utf-8")
            else:
                given.append(TABLES / arg if arg.endswith(".csv") else arg)
        return run("ingest", *given, "--db", tmp_path / "log.db", "--format", "csv")

    assert ingest("base.csv").status == 0
    return ingest


@pytest.fixture
def facts(tmp_path):
    def facts(bond, day=date(2024, 1, 1)):
        with Store(tmp_path / "log.db") as store:
            events = LogView(store, store.head().seq).events()
        return Folder(Ledger(events), EVERY_AGENCY, Cutoffs.on(day)).facts(bond)

    return facts


def added(outcome):
    return [(row["format"], int(row["added"])) for row in outcome.rows]


@pytest.mark.parametrize("flags", [(), ("--snapshot", "2023-06-30")])
@pytest.mark.parametrize(
    "table",
    [
        "holdings-as-master.csv",
        f"As Of,ISIN,Coupon,Par Amount,Quantity Held\n2023-06-30,{TARN},4.35,12000000,12000\n",
        f"Date,Fund Name,ISIN,Face Amount\n2023-06-30,A fund,{TARN},12000000\n",
        f"ISIN,Rating,Issue Date,Face Amount,% of Net Assets\n{TARN},BB+,2019-05-15,12000000,60\n",
        f"Type,Date,ISIN,Amount,Market Value (USD)\nBond,2023-06-30,{TARN},12000000,11160000\n",
    ],
)
def test_holdings_are_no_master(ingest, facts, table, flags):
    outcome = ingest(table, *flags)
    assert outcome.status == 1
    assert "reconcile" in outcome.err
    assert facts(TARN).amount == 900_000_000


def test_a_funds_workbook_points_to_reconcile(ingest):
    outcome = ingest(str(TABLES / "fund-workbook.xlsx"))
    assert outcome.status == 1
    assert "'Holdings'" in outcome.err
    assert "reconcile" in outcome.err


def test_constituents_with_amounts_outstanding_serve_as_a_master(ingest, facts):
    outcome = ingest(f"ISIN,Amount Outstanding,Weight\n{TARN},850000000,60\n", "--snapshot", "2023-06-30")
    assert "as a list of holdings does" in outcome.err
    assert facts(TARN).amount == 850_000_000


@pytest.mark.parametrize(
    "table",
    [
        "not-prices.csv",
        "Date,1 Mo,2 Mo\n2020-01-02,1.5,1.6\n",
        "ID,2020-01-01,2020-02-01\nCPI,257.9,258.6\nRPI,290.6,292\n",
        "Symbol,Date,Close\nXYZ,2020-01-02,75\nXYZ,2020-01-03,74\n",
    ],
)
def test_dated_numbers_are_prices_only_by_force(ingest, table):
    outcome = ingest(table)
    assert outcome.status == 1
    assert "--as-prices" in outcome.err
    assert added(ingest(table, "--as-prices"))[0][1] >= 2


def test_headings_may_be_codes_or_bonds_of_the_log_or_of_the_command(ingest):
    grid = "Date,FELL-31\n2020-01-02,99\n"
    assert added(ingest("Date,US0378331005\n2020-01-02,99\n")) == [("wide price table", 1)]
    assert added(ingest(grid, OWN_BOND)) == [("wide price table", 1), ("csv", 1)]
    assert added(ingest(grid.replace("02,", "03,"))) == [("wide price table", 1)]
    assert "Did you mean FELL-31" in ingest(grid.replace("FELL", "Fell")).err


def test_other_numbers_beside_prices_are_left_out_with_a_warning(ingest):
    outcome = ingest(f"Date,Inflation,{TARN}\n2020-01-02,0.3,99\n2020-01-03,-0.1,98\n")
    assert added(outcome) == [("wide price table", 2)]
    assert "no prices were read for 'Inflation'" in outcome.err


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("closing-prices.csv", ("Tradeweb's closing prices of gilts", 2)),
        (f"Type,Effective,ISIN,Bid\nConventional,2023-06-14,{TARN},93\n", ("price table", 1)),
        (f"COB Date,ISIN,Coupon,Evaluated Price\n2023-06-14,{TARN},4.35,93\n", ("price table", 1)),
        (f"Date,ISIN,Maturity,Price\n01/12/2023,{TARN},15/05/2031,93\n", ("price table", 1)),
        ("rating-actions.csv", ("rating table", 1)),
    ],
)
def test_prices_and_ratings_are_told_by_their_own_columns(ingest, table, expected):
    assert added(ingest(table)) == [expected]


@pytest.mark.parametrize("kind", ["caled", "Redemption"])
def test_a_misnamed_event_is_no_price(ingest, kind):
    assert "field 'type'" in ingest(f"type,effective,bond,price\n{kind},2023-06-14,{TARN},101\n").err


def test_fisd_counts_in_thousands_and_keeps_a_known_bonds_ticker(ingest, facts):
    assert ingest("fisd-issues.csv").status == 0
    assert ingest("fisd-issues.csv", "--snapshot", "2023-06-30").status == 0
    assert (facts(TARN).amount, facts(TARN).ticker) == (850_000_000, "TARN")


def test_fisd_issues_a_new_bond_by_its_codes(ingest, facts):
    header = "complete_cusip,offering_date,offering_amt,maturity,coupon,coupon_type,security_level,industry_group"
    assert ingest(f"{header}\n037833100,20190508,5000,20310515,4,F,SENS,3\n").status == 0
    bond = facts("037833100")
    assert (bond.amount, bond.ticker) == (5_000_000, "037833")
    assert (bond.terms.debt_type, bond.terms.sector) == ("subordinated", "utility")


def test_a_call_schedule_holds_from_the_issue(ingest, facts):
    assert added(ingest("call-schedule.csv")) == [("call schedule", 1)]
    assert facts(TARN, date(2019, 5, 15)).terms.call_schedule == (
        (date(2026, 5, 15), Decimal("102.175")),
        (date(2027, 5, 15), 100),
    )
    assert added(ingest("call-schedule.csv")) == [("call schedule", 0)]


def test_a_call_schedule_needs_its_bond_or_a_day(ingest, facts):
    calls = "Bond,Call Date,Price\nFELL-31,15-May-2027,100\nFELL-31,15-May-2026,101\n"
    assert "the log lacks FELL-31" in ingest(calls).err
    assert ingest(calls, OWN_BOND).status == 0
    assert [price for _, price in facts("FELL-31").terms.call_schedule] == [101, 100]


def test_call_prices_follow_the_units_given(ingest, facts):
    assert ingest(f"isin,call_date,call_price\n{TARN},2026-05-15,1.02\n", "--price-units", "fraction").status == 0
    assert facts(TARN).terms.call_schedule == ((date(2026, 5, 15), 102),)


def test_a_schedule_with_a_bad_row_is_not_stored_in_part(ingest, facts):
    calls = f"isin,call_date,call_price\n{TARN},2026-05-15,102\n{TARN},2026-05-15,101\n"
    assert "line 2 has 102" in ingest(calls, "--skip-bad").err
    assert facts(TARN).terms.call_schedule == ()


@pytest.mark.parametrize(
    ("table", "told"),
    [
        (
            f"ISIN,Date,Dirty Price\n{TARN},2023-06-14,93\n",
            ["'ISIN' as isin", "a clean price (bid or price) is missing"],
        ),
        (f"ISIN,Call Date\n{TARN},2026-05-15\n", ["'Call Date' as call_date", "a call price is missing"]),
        ("Papier,Coupon,Maturity\nA,4,2030-01-15\n", ["Not recognised: 'Papier'", "a bond (bond, ISIN or CUSIP) is"]),
        (f"ISIN,Prcie Date,Bid\n{TARN},2023-06-14,93\n", ["no date column", "'Prcie Date' is nearly 'price_date'"]),
    ],
)
def test_a_refusal_says_what_was_recognised_and_what_is_missing(ingest, table, told):
    outcome = ingest(table)
    assert outcome.status == 1
    assert [words for words in told if words not in outcome.err] == []


def test_a_heading_that_is_nearly_known_is_named(ingest):
    outcome = ingest(f"isin,coupon,Amount Outstandng\n{TARN},4.35,850\n", "--snapshot", "2023-06-30")
    assert "'Amount Outstandng' is nearly 'amount_outstanding'" in outcome.err


def test_a_code_that_the_vendors_table_lacks_is_doubted(ingest):
    assert "our table of those lacks GS" in ingest("vendor-gs.csv").err
