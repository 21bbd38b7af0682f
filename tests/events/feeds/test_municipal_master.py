"""ICE's municipal reference data. The rows written here are made up."""

from collections import Counter
from datetime import date

import pytest

from fallenangel import Database
from fallenangel.events.feeds.masters import municipal_words as words
from support.commands import run

INDEX = "ftse-us-municipal"
ROW = {
    "cusip": "91514ALU7", "ticker": "TOWN", "stateCode": "TX", "coupon": "5.0", "couponType": "Fixed rate",
    "dealSize": "80000000.0", "maturityDate": "2040-08-15", "issueDate": "2024-05-15", "origAmount": "20000000.0",
    "currAmount": "20000000.0", "fedTaxStatus": "Tax-exempt", "securityType": "Revenue", "useOfProceeds": "Airports",
    "refundType": "", "refundDate": "", "refundAnnounceDate": "", "refundPrice": "", "isDefaulted": "False",
    "locBank": "", "spLongRating": "AA", "mdyLongRating": "#Aaa", "dataSource": "202406101300",
}  # fmt: skip


def ingested(tmp_path, *flags, **cells):
    row, path = ROW | cells, tmp_path / "munis.psv"
    path.write_text("|".join(row) + "\n" + "|".join(row.values()) + "\n", encoding="utf-8")
    return run("ingest", path, *flags)


def state(day):
    [row] = run("state", INDEX, "--as-of", day, "--format", "csv").rows
    return f"{row['state']}: {row['reason']}"


def test_ratings_count_from_the_rows_update_and_a_refunding_from_its_announcement(tmp_path):
    refunding = {"refundDate": "2025-08-15", "refundAnnounceDate": "2025-01-10", "refundPrice": "101.0"}
    assert ingested(tmp_path, **refunding).status == 0
    assert state("2024-06-07").startswith("ineligible")
    assert state("2025-01-09").startswith("active")
    assert "pre-refunded date 2025-08-15" in state("2025-02-03")


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"currAmount": "9000000.0"}, "USD 9m outstanding"),
        ({"refundType": "Crossover refunded", "refundDate": "2030-08-15"}, "crossover_refunded bonds are excluded"),
        ({"locBank": "A BANK"}, "letter_of_credit"),
        ({"isDefaulted": "True"}, "defaulted on 2024-06-10"),
        ({"couponType": "Adjustable rate", "coupon": ""}, "coupon type floating"),
    ],
)
def test_what_a_row_says_reaches_the_screens(tmp_path, cells, reason):
    ingested(tmp_path, **cells)
    assert reason in state("2024-08-01")


def test_what_cannot_be_dated_or_read_is_reported(tmp_path):
    assert "line 2" in ingested(tmp_path, couponType="Odd").err
    said = ingested(tmp_path, dataSource="", fedTaxStatus="Unclear").err
    assert "ratings have no day, and need --snapshot" in said
    assert "no tax status was read from: 'Unclear'" in said


def test_a_later_snapshot_records_what_changed(tmp_path):
    ingested(tmp_path)
    ingested(tmp_path, "--snapshot", "2024-09-02", dealSize="1000000.0", fedTaxStatus="Taxable")
    assert state("2024-08-30").startswith("active")
    assert state("2024-10-01") == "ineligible: tax status taxable, needs tax_exempt or amt"


def test_tax_statuses():
    cells = ("Tax-exempt", "Non-AMT", "Not subject to AMT", "Tax-exempt, subject to AMT", "Taxable", "Not tax-exempt")
    found = [words.our_word(words.TAX_STATUSES, cell) for cell in cells]
    assert found == ["tax_exempt"] * 3 + ["amt", "taxable", "taxable"]


def test_the_real_file_loads_as_municipal(shared):
    with Database() as db:
        db.ingest(shared / "data" / "muni-terms.psv")
        assert len(db.state(INDEX, as_of=date(2025, 11, 3))) == 30
        assert not db.profile(INDEX, "2025-07")
        classes = Counter({row.segment: row.bonds for row in db.statistics(INDEX, "2025-11", by="muni_class_2")})
        assert classes == {"EDUC": 1, "GO": 1, "HLTH": 2, "TRAN": 1, "UTIL": 3, "WATR": 1}
