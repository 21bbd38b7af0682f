"""Writes the database and the export of today's format into tests/fixtures.

Run it for a new format. It overwrites nothing, since the files of a released format are never made again.
"""

import json
import shutil
import sqlite3
from contextlib import chdir, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from fallenangel import Database
from fallenangel.app.database import log_of
from fallenangel.store.format.migrations import latest_format
from fallenangel.store.writing import holds

FIXTURES = Path(__file__).resolve().parents[1] / "tests" / "fixtures"


def event(kind, effective, **fields):
    return {"type": kind, "effective": effective, **fields}


def issued(bond, ticker, **terms):
    usual = {"amount": 600_000_000, "coupon": "4.25", "maturity": "2030-06-15"}
    return event("issued", "2019-06-17", bond=bond, ticker=ticker, **usual | terms)


def rated(effective, ticker, rating, **fields):
    return event("rating_changed", effective, ticker=ticker, agency="sp", rating=rating, **fields)


#: Invented bonds. A and B fall in March 2020.
ARCHIVE = [
    issued("A-30", "A", issuer="Société A", call_schedule="2026-06-15=102.125|2027-06-15=100", source="prospectus"),
    issued("A-30T", "A", amount=100_000_000),
    issued("B-30", "B"),
    issued("C-30", "C", sink_schedule="2028-06-15=25", frequency=1, day_count="ACT/ACT"),
    issued("D-30", "D", currency="EUR", country="DE", features="hybrid_capital|convertible"),
    *(rated("2019-06-17", ticker, "BBB-") for ticker in "ABC"),
    event("funged", "2019-08-01", bond="A-30T", parent="A-30"),
    event("terms_changed", "2019-09-02", bond="B-30", sector="utility"),
    event("amount_changed", "2019-10-01", bond="B-30", amount=900_000_000, reason="tap", id="tap"),
    rated("2020-03-10", "A", "BB+"),
    rated("2020-03-12", "B", "BB+", id="b-falls"),
    event("coupon_changed", "2020-06-15", announced="2020-03-12", bond="B-30", coupon="4.5"),
    event("schedule_changed", "2020-01-02", index="ftse-tw", month="2020-04", cutoff="2020-03-24"),
    event("committee_decided", "2020-03-02", index="iboxx-usd", bond="D-30", decision="exclude", note="Convertible"),
    event("priced", "2020-03-31", bond="A-30", bid="91.5", ask="92"),
    event("priced", "2020-03-31", bond="B-30", bid="88.125", source="desk"),
    event("priced", "2020-03-31", bond="C-30", bid="99", id="c-price"),
    event("fx_quoted", "2020-03-31", currency="EUR", spot="1.1", forward="1.101"),
    event("rate_quoted", "2020-03-31", currency="USD", rate="0.75"),
]
#: What is learnt after April's profile is published: it was C that fell, and not B.
LATER = [
    event("retracted", "2020-04-02", target="b-falls"),
    rated("2020-03-12", "C", "BB+"),
    event("amount_changed", "2019-10-01", bond="B-30", amount=800_000_000, reason="tap", replaces="tap"),
    event("ticker_changed", "2020-04-06", ticker="A", new_ticker="AA"),
    event("ticker_aliased", "2020-04-06", ticker="AA", alias="AA Holdings"),
    event("traded_flat", "2020-04-07", bond="D-30"),
    event("defaulted", "2020-04-14", ticker="D"),
    event("default_cured", "2020-04-21", ticker="D"),
    event("accrual_resumed", "2020-04-21", bond="D-30"),
    event("called", "2020-05-15", announced="2020-04-22", bond="D-30", price="101"),
    rated("2020-05-04", "B", "BBB", applies_to="unrated_bonds"),
    issued("B-30R", "B", amount=None),
    event("exchanged", "2020-06-10", bond="B-30", new_bond="B-30R", reason="registration"),
    event("priced", "2020-04-30", bond="A-30", bid="93.25"),
    issued("ZA-30", "ZA GOVT", sector="sovereign", country="ZA", currency="ZAR"),
    event("rating_changed", "2020-03-27", country="ZA", scope="local", agency="moodys", rating="Ba1"),
    event("central_bank_held", "2020-04-01", bond="ZA-30", amount=1_000_000),
    event("market_classified", "2020-04-01", country="ZA", accessibility=2, emerging=True, income="upper_middle"),
    event("market_decided", "2020-04-01", index="ftse-wgbi", country="ZA", decision="remove", month="2020-05"),
    event("inflation_published", "2020-04-10", series="CPI-U", month="2020-03", level="258.115"),
    event("auctioned", "2020-04-30", announced="2020-04-27", security="912828ZM5"),
    event(
        "pool_issued",
        "2020-04-01",
        bond="P",
        programme="ginnie_2",
        loan_years=30,
        coupon=3,
        maturity="2050-04-01",
        amount=1000000,
    ),
    event("pool_factored", "2020-05-01", announced="2020-05-07", bond="P", factor="0.99"),
    event("curve_quoted", "2020-04-30", currency="USD", curve="par", months=120, rate="0.64"),
    event("scored", "2020-04-14", country="ZA", measure="debt_to_gdp", value="56.1"),
]


def write(name, records):
    Path(name).write_text("".join(f"{json.dumps(record)}\n" for record in records), encoding="utf-8")
    return name


def reject_a_file(database):
    stopped = holds.Stopped("file", "key", "wrong.csv", "ratings", "It would move too many bonds.")
    holds.decide(database, holds.hold(database, stopped, b"", b"{}").item, "rejected", "desk", "The wrong file")


def main():
    name = f"format-{latest_format()}"
    if any(FIXTURES.glob(f"{name}.*")):
        raise SystemExit(f"{name} has its fixtures. Delete them first only if that format has not been released.")
    # The log keeps each file's name as it is given, so the work is done where those names are short.
    with TemporaryDirectory() as folder, chdir(folder):
        with Database(f"{name}.db") as database:
            database.ingest(
                write("archive.jsonl", [{**e, "recorded_at": "2020-03-31T22:00:00Z"} for e in ARCHIVE]), actor="ann"
            )
            database.publish("bloomberg-us", "2020-04", actor="ann")
            database.ingest(write("later.jsonl", LATER), actor="ann")
            wrong = {"type": "defaulted", "effective": "2020-02-03", "bond": "A-30"}
            database.ingest(write("wrong.jsonl", [wrong]), actor="bob")
            database.undo(3, reason="The wrong bond", actor="ann")
            database.accept(bond="C-30", kind="stale_price", reason="Seldom traded")
            reject_a_file(log_of(database).store().database)
            database.keygen("old.pem", "old.pub")
            database.keygen("new.pem", "new.pub")
            database.endorse("new.pub", key="old.pem", actor="ann")
            database.publish_levels("bloomberg-us", "2020-04-30", "2020-04-30", key="new.pem", actor="ann")
            database.verify(clear_cache=True)
            database.export(f"{name}.jsonl")
        with closing(sqlite3.connect(f"{name}.db")) as connection:
            connection.execute("VACUUM")
        for suffix in (".db", ".jsonl"):
            shutil.copy(name + suffix, FIXTURES)


if __name__ == "__main__":
    main()
