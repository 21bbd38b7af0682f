"""Who is in one index and not in another, and why."""

import json

import pytest

from fallenangel import Database
from support.commands import run
from support.stories import records

MARKET = """
2020-03-10 fell BOTH-1
2020-03-10 fell SMALL-1 amount=300m
2020-03-10 fell EURO-1  market=eurodollar
2020-06-10 rated BOTH-1 sp=CCC
"""


def log_of(tmp_path, ledger):
    file, location = tmp_path / "events.jsonl", tmp_path / "log.db"
    file.write_text("".join(json.dumps(record) + "\n" for record in records(ledger)))
    with Database(location) as database:
        database.ingest(file)
    return location


def diff(location, *args):
    return run("diff", *args, "--db", location, "--format", "csv").rows


@pytest.fixture
def market(tmp_path):
    return log_of(tmp_path, MARKET)


def test_each_side_has_its_weight_and_the_others_rule(market):
    rows = diff(market, "iboxx-usd", "bloomberg-us", "--as-of", "2020-06")
    assert [(row["bond"], row["only_in"], row["rule"], float(row["weight"])) for row in rows] == [
        ("EURO-1", "iboxx-usd", "market", 0.5),
        ("SMALL-1", "bloomberg-us", "fall|amount", 0.5),
    ]
    assert "USD 300m outstanding, needs USD 500m" in rows[1]["reason"]


def test_a_projection_sees_a_downgrade_once_the_log_has_it(market):
    asked = ("iboxx-usd", "bloomberg-us", "--as-of", "2020-06-15", "--projected")
    [row] = [row for row in diff(market, *asked) if row["bond"] == "BOTH-1"]
    assert row["reason"].startswith("projected to leave in 2020-07: rated CCC")
    assert [row["bond"] for row in diff(market, *asked, "--known-at", 9)] == ["EURO-1", "SMALL-1"]


def test_two_files_with_one_index_name_are_told_apart(market, tmp_path):
    for name, least in (("low", 100), ("high", 400)):
        rule = f"minimum_amount = {{ USD = {least}_000_000 }}"
        (tmp_path / f"{name}.toml").write_text(f'extends = "ftse-tw"\nindex = "x"\nname = "X"\n[universe]\n{rule}')
    [row] = diff(market, tmp_path / "high.toml", tmp_path / "low.toml", "--as-of", "2020-06")
    assert (row["bond"], row["side"], row["only_in"]) == ("SMALL-1", "second", str(tmp_path / "low.toml"))


def test_a_setting_changes_the_second_index(market):
    [row] = diff(market, "bloomberg-us", "bloomberg-us", "--set", "rating.worst=B-", "--as-of", "2020-07")
    assert (row["bond"], row["not_in"]) == ("BOTH-1", "bloomberg-us with rating.worst=B-")


@pytest.mark.parametrize(
    ("ledger", "rule"),
    [
        ("2020-03-27 issued A-1 sp=BBB\n2020-03-30 rated A-1 sp=BB", "issued"),
        (
            "2020-03-10 fell A-1\n2020-03-20 schedule_changed index=ftse-tw month=2020-04 skip=true",
            "schedule|fall|rating",
        ),
    ],
)
def test_a_bond_that_a_rebalance_never_saw_has_a_reason_too(tmp_path, ledger, rule):
    [row] = diff(log_of(tmp_path, ledger), "bloomberg-us", "ftse-tw", "--as-of", "2020-04")
    assert row["rule"] == rule
