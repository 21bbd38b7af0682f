import csv
import re
from collections import Counter
from datetime import date
from itertools import pairwise

import pytest

from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.records.encoding import content
from support.feeds.reading import read_file

NOTE = {
    "rating_agency_name": "Moody's Investors Service",
    "issuer_name": "Acme",
    "object_type_rated": "Instrument",
    "instrument_name": "SR NOTES",
    "CUSIP_number": "000000AA7",
    "coupon_date": "4.5",
    "maturity_date": "2030-01-15",
    "par_value": "500.10",
    "rating_type_term": "Senior Unsecured",
}


def action(day="2015-01-05", rating="Baa3", action_class="NW", **cells):
    return {**NOTE, "rating_action_date": day, "rating": rating, "rating_action_class": action_class, **cells}


@pytest.fixture
def read(tmp_path):
    def read(*actions, **options):
        path = tmp_path / "history.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, actions[0])
            writer.writeheader()
            writer.writerows(actions)
        return read_file(path, ReadOptions(**options))

    return read


def story(batch):
    return [getattr(event, "rating", event.type) for event in batch.events]


def test_a_bond_is_issued_at_its_first_rating(read):
    batch = read(action("2020-03-10", "Ba1", ""), action())
    issue = batch.events[0]
    assert (story(batch), batch.lines) == (["issued", "Baa3", "Ba1"], [3, 3, 2])
    assert (issue.effective, issue.bond, issue.ticker) == (date(2015, 1, 5), "000000AA7", "Acme")
    assert (issue.amount, issue.currency, issue.country) == (500_100_000, "USD", "US")


def test_options_override_what_is_assumed(read):
    batch = read(action(), currency="eur", country="DE", units=1000)
    assert (batch.events[0].amount, batch.events[0].currency, batch.events[0].country) == (500_100, "EUR", "DE")
    assert "Every bond is in EUR, as given." in batch.assumptions


@pytest.mark.parametrize(
    ("day", "action_class", "ending"),
    [
        ("2020-01-15", "WE", ["WR", "called"]),
        ("2030-01-15", "WE", ["WR"]),
        ("2020-01-15", "WD", ["WR", "defaulted"]),
        ("2020-01-15", "WO", ["WR"]),
    ],
)
def test_a_withdrawal_says_what_became_of_the_debt(read, day, action_class, ending):
    assert story(read(action(), action(day, "WR", action_class)))[2:] == ending


def test_a_rating_after_redemption_is_pointed_out(read):
    [warning] = read(action(), action("2016-01-05", "WR", "WE"), action("2017-01-05")).warnings
    assert "line 4: 000000AA7 has a rating action after" in warning


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"object_type_rated": "Shelf"}, "programme or shelf"),
        ({"object_type_rated": ""}, "rating of an issuer"),
        ({"instrument_name": "SR SEC TERM LOAN B"}, "loan"),
        ({"rating_type_term": "Pref. Stock"}, "preferred stock"),
        ({"rating": "P-2"}, "short-term paper"),
        ({"rating": "(P)Baa3"}, "provisional rating"),
        ({"rating": "Aaa.mx"}, "national-scale rating"),
        ({"rating": "WR"}, "withdrawal with no rating before it"),
        ({"CUSIP_number": ""}, "no CUSIP"),
        ({"coupon_date": ""}, "no coupon"),
        ({"maturity_date": ""}, "no maturity"),
        ({"maturity_date": "2014-01-01"}, "first rated at or after maturity"),
    ],
)
def test_what_rates_no_bond_is_counted(read, cells, reason):
    batch = read(action(**cells))
    assert (batch.events, batch.faults, batch.skipped) == ([], [], {reason: 1})


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("GTD FLT RT NOTES", {"coupon_type": "floating", "coupon": 4.5}),
        ("SUB FIX/FLT RT NOTES", {"coupon_type": "fixed_to_float", "debt_type": "subordinated"}),
        ("CONV ZERO CPN SR NOTES", {"coupon_type": "zero", "features": ("convertible",)}),
        ("PERP NOTES", {"features": ("perpetual",), "maturity": None}),
    ],
)
def test_the_name_shows_the_kind_of_bond(read, name, terms):
    issue = read(action(instrument_name=name)).events[0]
    assert {term: getattr(issue, term) for term in terms} == terms


@pytest.mark.parametrize(
    "other", [{"maturity_date": "2044-07-15"}, {"par_value": "625.00"}, {"instrument_name": "NOTES"}]
)
def test_a_cusip_carried_over_does_not_make_a_fallen_angel(read, other):
    batch = read(action("2016-03-14", "Ba1"), action("2014-07-03", "Baa3", **other))
    assert (story(batch), batch.skipped) == (["issued", "Ba1"], {"CUSIP of another instrument": 1})


def test_a_bond_listed_again_further_down_keeps_one_history(read):
    guaranteed = action("2019-06-28", "Baa2", par_value="346.65", rating_type_term="Backed Senior Unsecured")
    batch = read(guaranteed, action(CUSIP_number=""), action(), action("2019-08-01", "WR", "WO"))
    assert (story(batch), batch.events[0].effective) == (["issued", "Baa3", "Baa2"], date(2015, 1, 5))


def test_the_underlying_rating_counts_once_the_backed_one_is_withdrawn(read):
    backed, underlying = {"rating_type_term": "Backed Senior"}, {"rating_type_term": "Underlying Senior"}
    batch = read(
        action("2015-01-05", "A2", **backed),
        action("2018-01-05", "WR", "WO", **backed),
        action("2015-01-05", "Baa3", **underlying),
        action("2016-01-05", "Ba1", **underlying),
    )
    assert (story(batch), batch.events[-1].effective) == (["issued", "A2", "Ba1"], date(2018, 1, 5))


@pytest.mark.parametrize(
    ("cells", "field"),
    [({"rating": "Bxx"}, "rating"), ({"day": "2015-13-01"}, "effective"), ({"par_value": "x"}, "amount")],
)
def test_a_bad_cell_is_a_fault(read, cells, field):
    assert [(fault.line, fault.field) for fault in read(action(**cells)).faults] == [(2, field)]


def test_every_row_of_a_real_history_is_accounted_for(shared):
    batch = read_file(shared / "data/moodys-17g7.csv")
    ratings = sum(event.type == "rating_changed" for event in batch.events)
    assert (batch.faults, ratings + batch.skipped.total()) == ([], 12_062)


@pytest.mark.parametrize("until", ["2015", "2018", "2021"])
def test_a_later_edition_repeats_the_events_of_an_earlier_one(shared, read, until):
    path = shared / "data/moodys-17g7.csv"
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    # An edition that lacks a CUSIP's own instrument would not show that CUSIP on the rows below it.
    first_days = {row["CUSIP_number"]: row["rating_action_date"] for row in reversed(rows)}
    known = [row for row in rows if max(row["rating_action_date"], first_days[row["CUSIP_number"]]) < until]
    # A coupon that was carried over would come from the row above in that edition too.
    coupons = [row for row in rows if row["coupon_date"]]
    for above, row in reversed(list(pairwise(coupons))):
        if row["coupon_date"] == above["coupon_date"] and re.search("FLT|FLOATING|VAR RT", row["instrument_name"]):
            row["coupon_date"] = ""
    earlier = read(*({**row, "file_creating_date": f"{until}-01-01"} for row in known))
    assert len(earlier.events) > 1000
    assert not Counter(map(content, earlier.events)) - Counter(map(content, read_file(path).events))
