"""`check` names the stored events that may be wrong, and nothing else."""

import json
import random
from datetime import date, timedelta
from itertools import groupby, pairwise
from pathlib import Path

import pytest

from fallenangel import Database
from support.commands import HARBOR, run

ISSUE = {"type": "issued", "effective": "2019-01-15", "bond": "A", "ticker": "T", "coupon": 5, "maturity": "2030-01-15"}


def rated(day, rating, **subject):
    return {"type": "rating_changed", "effective": day, "agency": "sp", "rating": rating, **(subject or {"bond": "A"})}


def priced(day, bid, bond="A", **more):
    return {"type": "priced", "effective": str(day), "bond": bond, "bid": bid, **more}


@pytest.fixture
def log(tmp_path):
    with Database(tmp_path / "log.db") as database:
        yield database


def found(log, **options):
    return [(row.kind, row.bond or row.ticker, str(row.effective)) for row in log.check(**options)]


def test_each_doubt_names_its_file_and_line(tmp_path):
    records = [
        ISSUE,
        rated("2019-01-15", "A"),
        rated("2020-03-02", "B") | {"source": "wire 7"},
        rated("2020-03-02", "BB", bond="B"),
        priced("2020-01-02", 99),
        priced("2020-03-02", 98),
        priced("2020-03-03", 9.8),
        {"type": "called", "effective": "2020-03-03", "bond": "A"},
        {"type": "amount_changed", "effective": "2020-04-01", "bond": "A", "amount": 5, "reason": "tap"},
        rated("2020-04-01", "NR"),
        priced("2020-03-04", 100),
        priced("2020-04-06", 101),
    ]
    file, db = tmp_path / "feed.jsonl", ("--db", tmp_path / "log.db")
    file.write_text("\n".join(map(json.dumps, records)))
    run("ingest", file, *db)
    rows = run("check", "--format", "csv", *db).rows
    assert {Path(row["file"]) for row in rows} == {file}
    assert [(row["kind"], row["line"], row["source"], row["reason"]) for row in rows] == [
        ("waiting", "4", "", "rating_changed, but the log has no issue of this bond"),
        ("rating_jump", "3", "wire 7", "S&P moves 9 notches to B, from A on 2019-01-15"),
        ("price_jump", "7", "", "the bid falls 88.2 points to 9.8, from 98 on 2020-03-02"),
        ("stale_price", "5", "", "the bid of 99 stands for 60 days, to 2020-03-02, with no newer price"),
        ("after_redemption", "11", "", "priced on 2 days up to 2020-04-06, but the bond was redeemed on 2020-03-03"),
        ("after_redemption", "9", "", "amount_changed, but the bond was redeemed on 2020-03-03"),
    ]


def test_doubts_fail_only_a_strict_check(tmp_path):
    db = ("--db", tmp_path / "log.db")
    run("ingest", HARBOR, *db)
    assert run("check", *db).status == 0
    assert run("check", "--strict", *db).status == 1
    assert run("check", "--strict", "--stale-days", 60, *db).status == 0
    for flag, value in (("--notches", 0), ("--points", "nan"), ("--points", -1), ("--repeats", 1)):
        assert run("check", flag, value, *db).status == 2


def test_a_rating_is_set_against_what_the_bond_had_through_its_ticker(log):
    rename = {"type": "ticker_changed", "effective": "2020-01-01", "ticker": "T", "new_ticker": "U"}
    steps = [rated("2019-01-15", "A"), rated("2019-06-01", "BBB", ticker="T"), rated("2019-09-01", "BB")]
    log.ingest([ISSUE, *steps, rename, rated("2020-02-01", "CCC", ticker="U"), rated("2020-03-01", "D")])
    assert found(log) == [("rating_jump", "U", "2020-02-01")]
    assert len(found(log, notches=3)) == 3
    assert found(log, as_of="2020-01-31") == []


def test_a_retracted_price_is_no_longer_doubted(log):
    before = log.ingest([ISSUE, priced("2020-01-31", 99), priced("2020-02-03", 9.9)]).position
    [jump] = log.check()
    log.ingest({"type": "retracted", "effective": "2020-02-04", "target": jump.id})
    assert found(log) == []
    assert list(log.check(known_at=before)) == [jump]


def test_prices_under_a_code_are_the_bonds_and_others_wait(log):
    prices = [priced("2020-01-02", 99), priced("2020-01-03", 50, "US126650CZ11"), priced("2020-01-03", 90, "B")]
    log.ingest([ISSUE | {"cusip": "126650CZ1"}, *prices, priced("2020-01-06", 20, "B")])
    assert found(log) == [("waiting", "B", "2020-01-03"), ("price_jump", "A", "2020-01-03")]


@pytest.mark.parametrize("seed", range(5))
def test_price_doubts_agree_with_a_plain_reading(log, seed):
    chance, bids = random.Random(seed), {"A": {}, "B": {}}
    log.ingest([ISSUE | {"bond": bond} for bond in bids])
    for file in range(3):
        records = []
        for number in range(40):
            bond, bid = chance.choice("AB"), chance.choice([70 + file, 90, 90, 90, 91])
            day = date(2020, 1, 1) + timedelta(chance.randrange(0, 200, 4))
            if bids[bond].get(day) is None or chance.random() < 0.5:
                bid = bid if day not in bids[bond] else 60 + file + number / 100
                records.append(priced(day, bid, bond, **({"id": f"{file}-{number}"} if number % 5 == 0 else {})))
                bids[bond][day] = bid
        log.ingest(records)
    expected, today = [], max(day for days in bids.values() for day in days)
    for bond, days in bids.items():
        runs = [list(run) for _, run in groupby(sorted(days), days.get)]
        for run_, (end, *_) in pairwise([*runs, [today]]):
            if len(run_) >= 3 or (end - run_[0]).days >= 12:
                expected.append(("stale_price", bond, str(run_[0])))
        expected += [("price_jump", bond, str(b)) for a, b in pairwise(sorted(days)) if abs(days[a] - days[b]) >= 20]
    assert expected
    assert sorted(found(log, points=20, stale_days=12, repeats=3)) == sorted(expected)
