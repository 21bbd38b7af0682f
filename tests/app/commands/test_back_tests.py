"""Membership in bulk, and answers as DataFrames."""

import dataclasses
from datetime import date

import pandas as pd
import pytest

import fallenangel
from fallenangel import Database, NotFoundError, Rows, UsageError
from support.stories import records

LEDGER = """
    2020-03-10 fell   A-1 isin=US0378331005
    2021-06-15 called A-1
    2018-01-15 issued B-1 sp=BBB
"""


@pytest.fixture
def database():
    with Database() as database:
        database.ingest(list(records(LEDGER)))
        yield database


def test_each_pair_is_answered_in_the_order_given(database):
    pairs = [("A-1", "2020-04-01"), ("A-1", date(2020, 3, 31)), ("037833100", "2021-06"), ("B-1", "2020-04")]
    answer = database.membership("iboxx-usd", pairs)
    assert [(row.bond, row.member) for row in answer] == [
        ("A-1", True),
        ("A-1", False),
        ("037833100", True),
        ("B-1", False),
    ]
    assert answer.warnings == ()


def test_an_unknown_bond_is_no_member_and_is_named(database):
    answer = database.membership("iboxx-usd", [("A-7", "2020-04")])
    assert not answer[0].member
    assert "'A-7'" in answer.warnings[0]


def test_a_frame_goes_in_and_comes_out(database):
    asked = pd.DataFrame({"size": 1, "date": pd.to_datetime(["2020-04-15", "2021-07-01"]), "bond": "A-1"})
    answer = database.membership("iboxx-usd", asked).to_pandas()
    assert asked.merge(answer, on=["bond", "date"])["member"].tolist() == [True, False]


@pytest.mark.parametrize("pair", [("A-1", pd.NaT), ("A-1", "soon"), (None, "2020-04"), ("A-1",), "A1"])
def test_a_bad_pair_is_refused_by_its_number(database, pair):
    with pytest.raises(UsageError, match="Pair 2"):
        database.membership("iboxx-usd", [("A-1", "2020-04"), pair])


def test_a_roster_keeps_to_its_position(database):
    roster = database.roster("iboxx-usd")
    database.ingest(list(records("2020-03-10 rated B-1 sp=BB")))
    assert roster.is_member("US0378331005", "2020-04")
    assert not roster.is_member("B-1", "2020-04")
    assert database.roster("iboxx-usd").is_member("B-1", "2020-04")
    with pytest.raises(NotFoundError):
        roster.is_member("A-7", "2020-04")


def test_a_frame_has_numbers_and_dates_even_when_it_is_empty(database):
    full, empty = (database.profile("iboxx-usd", month).to_pandas() for month in ("2020-04", "2019-04"))
    assert (full["weight"].sum(), full["price"][0], len(empty)) == (1, 100, 0)
    assert full["price_date"].isna().all()
    assert full.dtypes.equals(empty.dtypes)
    assert database.log().to_pandas()["recorded_at"].dt.tz is not None


def test_every_kind_of_row_makes_a_frame():
    kinds = [kind for name in fallenangel.__all__ if dataclasses.is_dataclass(kind := getattr(fallenangel, name))]
    assert len(kinds) > 15
    for kind in set(kinds) - {fallenangel.BadRecord}:
        rows = Rows(kind, [])
        assert tuple(rows.to_pandas().columns) == rows.columns
