"""Two sources that give one bond under different tickers."""

import csv
import os
from pathlib import Path

import pytest

from fallenangel import Database

CUSIP, ISIN = "037411BE4", "US037411BE40"
TERMS = {"coupon": "4", "maturity": "2030-01-15", "amount": "600000000"}


def issued(bond, ticker, **more):
    return {"type": "issued", "effective": "2018-01-15", "bond": bond, "ticker": ticker, **TERMS, **more}


def master(name="master.csv", **tickers):
    rows = [f"{bond},{ticker},4,2030-01-15,2018-01-15,600000000\n" for bond, ticker in tickers.items()]
    Path(name).write_text("".join(["Bond,Ticker,Coupon,Maturity,Issue Date,Amount Outstanding\n", *rows]))
    return name


def pairs(report):
    return [(record["alias"], record["ticker"]) for row in report for record in row.aliases]


@pytest.fixture
def db():
    with Database("log.db") as database:
        yield database


@pytest.mark.parametrize("day", ["2023-05-01", None])
def test_a_master_after_events_leaves_a_file_that_joins_the_issuer(db, day):
    db.ingest([issued(CUSIP, "Apache Corporation"), issued("OTHER", "Apache Corporation")])
    report = db.ingest(master(**{ISIN: "APA"}), snapshot=day)
    assert pairs(report) == [("Apache Corporation", "APA")]
    assert "'Apache Corporation' = 'APA' (line 2)" in report.warnings[0]
    assert report[0].aliases_file == "master.csv.aliases.jsonl"
    assert db.ingest(report[0].aliases_file)[0].added == 1
    assert [row.ticker for row in db.find("apache")] == ["APA", "APA"]
    assert not pairs(db.ingest("master.csv", snapshot="2024-05-01"))


def test_events_after_a_master_are_answered_in_the_report_alone(db):
    db.ingest(master(**{ISIN: "APA"}), snapshot="2023-05-01")
    events = [issued(CUSIP, "Apache Corporation")]
    report = db.ingest(events)
    assert pairs(report) == [("Apache Corporation", "APA")]
    assert report[0].aliases_file is None
    db.ingest(report[0].aliases)
    assert not pairs(db.ingest(events))


def test_the_sources_of_one_command_are_compared_and_its_aliases_count():
    sources = [issued(CUSIP, "APA")], [issued(ISIN, "Apache Corporation")]
    with Database("one.db") as one, Database("two.db") as two:
        report = one.ingest(*sources)
        assert [len(row.aliases) for row in report] == [0, 1]
        assert not pairs(two.ingest(*sources, report[1].aliases))


@pytest.mark.parametrize("order", [1, -1])
def test_a_change_between_snapshots_is_no_alias(db, order):
    for day, ticker in [("2023-05-01", "NCR"), ("2024-05-01", "VYX")][::order]:
        assert not pairs(db.ingest(master(A=ticker), snapshot=day))
    assert db.find("ncr")[0].ticker == "VYX"


def test_nor_is_one_of_a_ticker_that_an_earlier_snapshot_agreed_with(db):
    db.ingest([issued("A", "NCR", amount="700000000")])
    db.ingest(master(A="NCR"), snapshot="2023-05-01")
    assert not pairs(db.ingest(master(A="VYX"), snapshot="2024-05-01"))


def test_nor_is_a_bond_that_changes_hands_or_a_correction_or_a_known_rename(db):
    db.ingest([issued("A", "OLD"), issued("B", "OLD"), issued("C", "TYPO", id="c"), issued("D", "FB")])
    assert not pairs(db.ingest(master(A="OLD", B="NEW"), snapshot="2023-05-01"))
    assert not pairs(db.ingest([issued("C", "RIGHT", replaces="c")]))
    db.ingest([{"type": "ticker_changed", "effective": "2022-06-09", "ticker": "FB", "new_ticker": "META"}])
    assert not pairs(db.ingest([issued("D", "META")]))


def test_a_name_with_two_tickers_is_left_to_the_user(db):
    db.ingest([issued("A", "Parent Inc"), issued("B", "Parent Inc")])
    report = db.ingest(master(A="ONE", B="TWO"), snapshot="2023-05-01")
    assert not pairs(report)
    assert "no alias is suggested for 'Parent Inc' ('ONE' or 'TWO')" in report.warnings[0]


def test_a_master_that_uses_an_alias_changes_no_ticker(db):
    alias = {"type": "ticker_aliased", "effective": "2020-01-01", "ticker": "Apache Corporation", "alias": "APA"}
    db.ingest([issued("A", "Apache Corporation"), alias])
    assert db.ingest(master(A="APA"), snapshot="2023-05-01")[0].added == 0


def test_no_file_is_overwritten_or_written_twice_or_written_by_a_dry_run(db):
    db.ingest([issued("A", "Apache Corporation")])
    mine = Path("master.csv.aliases.jsonl")
    mine.write_text("edited")
    assert pairs(db.dry_run(master(A="APA"))) == pairs(db.ingest("master.csv", rejects_in=os.devnull)) != []
    assert list(Path().glob("*.jsonl")) == [mine]
    assert {db.ingest("master.csv")[0].aliases_file for _ in range(2)} == {"master.csv-2.aliases.jsonl"}
    assert mine.read_text() == "edited"


def test_a_folder_that_cannot_be_written_loses_nothing(db):
    db.ingest([issued("A", "Apache Corporation")])
    report = db.ingest(master(A="APA"), snapshot="2023-05-01", rejects_in="master.csv/below")
    assert (report[0].added, report[0].aliases_file) == (1, None)
    assert "Cannot write the suggested aliases" in report.warnings[1]
    assert '"alias": "Apache Corporation"' in report.warnings[1]


REAL = {
    "moodys-17g7.csv": None,
    "security-master-2023-05.xlsx": "2023-05-01",
    "security-master-2024-04.xlsx": "2024-04-24",
}
#: The history first, between the masters, and last; and the masters in both orders.
ORDERS = [(0, 1, 2), (2, 0, 1), (1, 2, 0)]


def _two_issuers_of(history):
    """The real history's rows for Apache and Pemex, which are quicker to read several times than all of it."""
    with (
        history.open(newline="", encoding="utf-8") as whole,
        Path(history.name).open("w", newline="", encoding="utf-8") as part,
    ):
        heading, *rows = csv.reader(whole)
        csv.writer(part).writerows(
            [heading, *(row for row in rows if {"Apache Corporation", "Petroleos Mexicanos"} & {*row})]
        )
    return history.name


@pytest.mark.parametrize("order", ORDERS, ids=str)
def test_the_real_files_give_one_apache_in_any_order(db, shared, order):
    def tickers():
        return {member.ticker for member in db.profile("bloomberg-us", "2023-06")} - {"Petroleos Mexicanos"}

    paths = {name: shared / "data" / name for name in REAL}
    paths["moodys-17g7.csv"] = _two_issuers_of(paths["moodys-17g7.csv"])
    reports = [
        db.ingest(paths[name], snapshot=REAL[name], rejects_in=".") for name in ([*REAL][place] for place in order)
    ]
    assert {pair for report in reports for pair in pairs(report)} == {("Apache Corporation", "APA")}
    assert tickers() == {"APA", "Apache Corporation"}
    db.ingest(*Path().glob("*.aliases.jsonl"))
    assert tickers() == {"APA"}
    assert {row.ticker for row in db.find("apache")} == {"APA"}


def test_one_event_gives_all_of_pemex_its_country(db, shared):
    db.ingest(_two_issuers_of(shared / "data" / "moodys-17g7.csv"))
    assert {row.country for row in db.find("petroleos")} == {"US"}
    assert {member.ticker for member in db.profile("ftse-tw", "2024-05")} == {"Petroleos Mexicanos"}
    db.ingest([{"type": "terms_changed", "effective": "2000-01-01", "ticker": "Petroleos Mexicanos", "country": "MX"}])
    assert {row.country for row in db.find("petroleos")} == {"MX"}
    assert not db.profile("ftse-tw", "2024-05")
