"""The providers' classes, from a file to a rule and a sub-index."""

import json

import pytest

from fallenangel import BadRecordsError, Database
from fallenangel.events.codes.classifications import with_implied
from fallenangel.events.models.terms import Terms
from support.commands import run
from support.stories import records

MARKET = """
2020-03-10 fell OIL-1  "iboxx_sector=oil and gas producers" cobs=sogp
2020-03-10 fell BANK-1 industry=Banks seniority_tier=LT2-callable
2020-03-10 fell SHIP-1 industry=Ships
"""


def written(tmp_path, ledger):
    file = tmp_path / "events.jsonl"
    file.write_text("".join(json.dumps(record) + "\n" for record in records(ledger)))
    return file


@pytest.fixture
def db(tmp_path):
    with Database(tmp_path / "log.db") as database:
        yield database


def segments(db, by, month="2020-06"):
    return {row.segment: row.bonds for row in db.statistics("bloomberg-us", month, by=by)}


@pytest.mark.parametrize(
    ("stated", "sector", "debt_type"),
    [
        ({"iboxx_sector": "Nonlife Insurance"}, "insurance", "senior"),
        ({"iboxx_sector": "Gas / Water & Multiutilities"}, "utility", "senior"),
        ({"iboxx_sector": "Financials", "cobs": "BANK"}, "bank", "senior"),
        ({"glic": "SGSP", "cobs": "SPRA"}, "supranational", "senior"),
        ({"cobs": "WLES", "seniority_tier": "UT2"}, "utility", "subordinated"),
        ({"glic": "FBNK", "sector": "financial"}, "financial", "senior"),
        ({"industry": "REIT", "seniority": "Tier 2"}, "financial", "subordinated"),
        ({"industry": "Cars", "seniority": "Other"}, "industrial", "senior"),
    ],
)
def test_a_class_implies_what_the_record_does_not_state(stated, sector, debt_type):
    terms = Terms(**with_implied(stated))
    assert (terms.sector, terms.debt_type) == (sector, debt_type)


def test_a_later_class_moves_the_sector_unless_it_allows_the_old_one():
    bank = Terms().changed({"cobs": "BANK"})
    assert bank.changed({"iboxx_sector": "Financials"}).sector == "bank"
    moved = bank.changed({"glic": "UELC"})
    assert (moved.sector, moved.cobs) == ("utility", None)


def test_a_member_reclassified_as_an_agency_leaves(db, tmp_path):
    db.ingest(written(tmp_path, MARKET + "2020-06-10 terms_changed OIL-1 cobs=AGEN"))
    [left] = db.changes("bloomberg-us", "2020-07", "2020-07")
    assert (left.bond, left.rule) == ("OIL-1", "sector")


def test_a_bond_issued_into_a_tier_starts_with_that_debts_rating(db, tmp_path):
    ledger = """
    2019-01-10 rated  BANK sp=A
    2019-01-10 rated  BANK sp=BBB- debt_type=subordinated
    2019-06-10 issued BANK-1 seniority_tier=T2
    """
    db.ingest(written(tmp_path, ledger))
    [state] = db.state("bloomberg-us", as_of="2019-08")
    assert state.ticker_debt == "BANK/subordinated"
    assert "rated BBB-" in state.reason


def test_the_log_keeps_what_was_given_and_a_contradiction_is_reported(db, tmp_path):
    done = run(
        "ingest", written(tmp_path, MARKET + "2020-03-10 fell ODD-1 glic=FBNK sector=utility"), "--db", db.location
    )
    assert "line 10 (ODD-1): glic 'FBNK' means sector bank, but utility is taken, as stated." in done.err
    assert done.err.count("is taken") == 1
    stored = run("log", "--bond", "OIL-1", "--format", "json", "--db", db.location).out
    assert "oil and gas producers" in stored
    assert "industrial" not in stored


def test_an_unknown_class_is_refused_with_the_nearest(db, tmp_path):
    with pytest.raises(BadRecordsError, match="Did you mean Banks"):
        db.ingest(written(tmp_path, "2020-03-10 issued A-1 iboxx_sector=Bnks"))


def test_a_masters_new_class_does_not_move_the_sector_that_it_lists(db, tmp_path):
    db.ingest(written(tmp_path, "2020-03-10 fell TEL-1"))
    master = tmp_path / "master.csv"
    master.write_text("Bond,Ticker,Sector,GLIC Code,Rank\nTEL-1,TEL,Industrial,UTEL,Bail-in\n")
    assert (
        "glic 'UTEL' means sector utility" in run("ingest", master, "--snapshot", "2020-04-15", "--db", db.location).err
    )
    assert [segments(db, by) for by in ("sector", "glic", "seniority_tier")] == [
        {"industrial": 1}, {"UTEL": 1}, {"Bail-in": 1},
    ]  # fmt: skip


def test_a_masters_market_sector_may_be_iboxxs(db, tmp_path):
    db.ingest(written(tmp_path, MARKET))
    master = tmp_path / "master.csv"
    master.write_text("Bond,Ticker,Market Sector\nSHIP-1,SHIP,Insurance-wrapped\nBANK-1,BANK,Corp\n")
    assert run("ingest", master, "--snapshot", "2020-04-15", "--db", db.location).status == 0
    assert segments(db, "sector") == {"industrial": 1, "bank": 1, "financial": 1}


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("sector", {"industrial": 2, "bank": 1}),
        ("iboxx_sector_2", {"Core Financials": 1, "Energy": 1, "unclassified": 1}),
        ("iboxx_sector", {"Banks": 1, "Oil & Gas Producers": 1, "unclassified": 1}),
        ("seniority_tier_2", {"SEN": 2, "T2": 1}),
        ("glic", {"IEGY": 1, "unclassified": 2}),
    ],
)
def test_classes_split_an_index(db, tmp_path, by, expected):
    db.ingest(written(tmp_path, MARKET))
    assert segments(db, by) == expected


@pytest.mark.parametrize(
    ("rule", "barred"),
    [
        (
            'excluded_iboxx_sectors = ["energy"]',
            {"OIL-1": "iBoxx sector Non-Financials > Energy > Oil & Gas > Oil & Gas Producers: Energy is excluded"},
        ),
        ('glic_codes = ["IEGY"]', dict.fromkeys(("BANK-1", "SHIP-1"), "no GLIC code, needs IEGY")),
        ('excluded_cobs_codes = ["SOGP"]', {"OIL-1": "COBS code SOGP: SOGP is excluded"}),
        ('seniority_tiers = ["SEN"]', {"BANK-1": "seniority tier SUB > T2 > LT2 callable, needs SEN"}),
    ],
)
def test_a_rulebook_takes_or_bars_classes(db, tmp_path, rule, barred):
    db.ingest(written(tmp_path, MARKET))
    book = tmp_path / "mine.toml"
    book.write_text(f'extends = "bloomberg-us"\nindex = "mine"\nname = "Mine"\n[universe]\n{rule}\n')
    assert {row.bond: row.reason for row in db.diff("bloomberg-us", book, "2020-06")} == barred
