"""`reconcile` finds the holdings in a workbook, and matches lines with no identifier by issuer, coupon and maturity."""

import io

import openpyxl
import pytest

from fallenangel import Database, FallenAngelError
from support.commands import run
from support.paths import FAULTS

TABLES = FAULTS / "tables"


def issued(bond, issuer, coupon, maturity="2030-03-04", **terms):
    common = {"type": "issued", "effective": "2019-05-15", "ticker": "X", "amount": 10**9}
    return {**common, "bond": bond, "issuer": issuer, "coupon": coupon, "maturity": maturity, **terms}


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    with Database(tmp_path_factory.mktemp("terms") / "log.db") as database:
        database.ingest(TABLES / "base.csv")
        database.ingest([
            issued("FELL", "Fell Société Holdings, S.A.", "6.875"),
            issued("GHYLL", "Ghyll Power Corp.", "5"),
            issued("GHYLL-144A", "Ghyll Power Corp.", "5", market="144a"),
            issued("STEP", "Scree Inc", "4"),
            {"type": "coupon_changed", "effective": "2022-03-04", "bond": "STEP", "coupon": "4.5"},
        ])  # fmt: skip
        yield database


def listed(log, content):
    rows = log.reconcile("bloomberg-us", io.BytesIO(content), "2023-06")
    return sorted((row for row in rows if row.line), key=lambda row: row.line), rows.warnings


def by_terms(log, *lines):
    return listed(log, "\n".join(["Name,Coupon (%),Maturity,Currency", *lines]).encode())


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_the_holdings_sheet_of_a_workbook_is_read(log):
    rows, _ = listed(log, (TABLES / "fund-workbook.xlsx").read_bytes())
    found = [(row.bond, row.side, row.their_weight) for row in rows]
    assert found == [("US99998TAA07", "both", 0.601), ("US99997WAA45", "both", 0.399)]


def test_numbers_that_pass_for_cusips_are_no_list_of_bonds(log):
    history = [["Day", "Shares"], *([f"day {n}", 131_000_000 + n * 100_000] for n in range(40))]
    with pytest.raises(FallenAngelError, match="Found no bonds"):
        listed(log, workbook(Notice=[["Invented."]], History=history))


def test_two_sheets_of_codes_are_refused(log):
    with pytest.raises(FallenAngelError, match="has codes on the sheets 'May', 'June'"):
        listed(log, workbook(May=[["US99998TAA07"]], June=[["US99997WAA45"]]))


@pytest.mark.parametrize(
    ("line", "bond"),
    [
        ("FELL SOCIETE HOLDINGS SA,6.88,2030-03-04,USD", "FELL"),
        ("FELL SOCIETE HOLD MTN,6.875%,03/04/2030,", "FELL"),
        ("GHYLL POWER CORPORATION 144A,5,2030-03-04,", "GHYLL-144A"),
        ("SCREE INC,4.5,2030-03-04,", "STEP"),
    ],
)
def test_a_line_is_matched_as_a_fund_spells_it(log, line, bond):
    assert [row.bond for row in by_terms(log, line)[0]] == [bond]


@pytest.mark.parametrize(
    ("line", "reason", "warned"),
    [
        ("GHYLL POWER,5,2030-03-04,", "ambiguous: its issuer, coupon and maturity fit GHYLL (", True),
        ("FELL SOCIETE,6.9,2030-03-04,", "but its coupon is 6.9%", True),
        ("FELL SOCIETE,6.876,2030-03-04,", "but its coupon is 6.876%", True),
        ("FELL SOCIETE,6.88,2030-03-04,EUR", "but its currency is EUR", True),
        ("FELL MINING,6.88,2030-03-04,", "only under another issuer: FELL (", False),
        ("FELL SOCIETE,6.88,2031-03-04,", "no bond of this issuer, coupon and maturity", False),
        ("FELL SOCIETE,,2030-03-04,", "gives it no identifier", False),
    ],
)
def test_what_is_unmatched_or_ambiguous_is_listed(log, line, reason, warned):
    [row], warnings = by_terms(log, line)
    assert (row.bond, row.side, row.state) == ("line 2", "theirs", None)
    assert reason in row.reason
    assert any("line 2" in warning for warning in warnings) == warned


def test_an_n_port_line_with_no_code_is_matched(log):
    terms = "<debtSec><maturityDt>2031-05-15</maturityDt><annualizedRt>4.35000000</annualizedRt></debtSec>"
    nport = f"<invstOrSecs><invstOrSec><name>Tarn Mills</name><cusip>N/A</cusip>{terms}</invstOrSec></invstOrSecs>"
    assert [row.bond for row in listed(log, nport.encode())[0]] == ["US99998TAA07"]


@pytest.mark.parametrize("name", ["=A1", "+A1", "-A1", "@A1", "'A1"])
def test_our_own_csv_matches_a_name_that_looks_like_a_formula(tmp_path, name):
    with Database(tmp_path / "log.db") as database:
        database.ingest(TABLES / "base.csv", [issued(name, "Tarn", 3, ticker="TARN")])
    asked = ("--as-of", "2023-06", "--db", tmp_path / "log.db")
    (tmp_path / "ours.csv").write_text(ours := run("profile", "bloomberg-us", *asked, "--format", "csv").out)
    assert name in ours
    assert run("reconcile", "bloomberg-us", tmp_path / "ours.csv", *asked, "--strict").status == 0


def test_a_real_fund_matches_the_lines_whose_terms_agree(shared, tmp_path):
    with Database(tmp_path / "log.db") as database:
        database.ingest(shared / "data/moodys-17g7.csv")
        rows = database.reconcile("bloomberg-us", shared / "data/FALN-2023-11-14.xlsx", "2023-11-14")
    assert sum(row.line is not None for row in rows) == 212
    assert sorted(row.bond for row in rows if row.line and row.state) == [
        "013817AJ0", "013817AK7", "013817AW1", "016900AC6", "022249AU0", "080555AE5", "080555AF2", "443201AA6",
        "626717AA0", "775109BS9", "912920AK1",
    ]  # fmt: skip
    assert any("MURPHY" in warning and "626717AG7" in warning and "6.13%" in warning for warning in rows.warnings)
