"""Calendars, chaining, sub-indices and the commands."""

import json
from datetime import date
from math import fsum, prod

import pytest
from pytest import approx

from fallenangel import Database
from fallenangel.engine.calendar.months import read_month
from fallenangel.engine.returns.days import closes
from fallenangel.replay.rulebooks import load_rulebook
from support.commands import run
from support.paths import CASES
from support.returns import DAY, OPENING, fallen
from support.stories import INDICES

PARTS = ("price", "coupon", "paydown", "currency")
TWO = f"""{fallen()}
    2024-06-10 fell   BANK-1 sector=bank amount=2bn sp=B
    2024-06-28 priced BANK-1 bid=80
    2024-07-11 priced BANK-1 bid=84
    2024-07-18 priced ACME-1 bid=88
    2024-07-19 amount_changed BANK-1 amount=1800m reason=sink
    2024-08-14 priced ACME-1 bid=93
"""


def test_the_worked_case(tmp_path):
    with Database(tmp_path / "case.db") as database:
        database.ingest(CASES / "returns.jsonl")
        for index, months in json.loads((CASES / "returns.expected.json").read_text())["returns"].items():
            rows = database.levels(index, "2024-06-01", "2024-07-31")
            assert rows[-1].total_return_level / rows[0].total_return_level - 1 == approx(months["2024-07"], abs=1e-10)


@pytest.mark.parametrize(
    ("index", "month", "absent", "last_two"),
    [
        ("iboxx-usd", "2024-06", [], [("06-28", "06-28"), ("06-30", "06-30")]),
        ("iboxx-usd", "2020-05", [], [("05-29", "05-29"), ("05-31", "05-31")]),
        ("iboxx-usd", "2023-12", [], [("12-29", "12-29"), ("12-31", "12-31")]),
        ("bloomberg-us", "2024-06", [19], [("06-27", "06-28"), ("06-28", "07-01")]),
        ("ftse-tw", "2024-06", [], [("06-27", "06-27"), ("06-28", "06-30")]),
        ("ftse-tw", "2021-05", [], [("05-28", "05-31"), ("05-31", "05-31")]),
        ("ftse-tw", "2021-12", [24], [("12-30", "12-30"), ("12-31", "12-31")]),
        ("ftse-tw", "2022-12", [26], [("12-29", "12-29"), ("12-30", "12-31")]),
        ("ftse-tw", "2023-01", [2], [("01-30", "01-30"), ("01-31", "01-31")]),
    ],
)
def test_calculation_days_and_their_settlement(index, month, absent, last_two):
    days = closes(read_month(month), load_rulebook(index).versions[0])

    end = days[-1].day
    weekdays = [day for day in range(1, end.day + 1) if end.replace(day=day).weekday() < 5]
    assert [day for day in weekdays if day not in {close.day.day for close in days}] == absent
    assert [(f"{close.day:%m-%d}", f"{close.settle:%m-%d}") for close in days[-2:]] == last_two


def test_levels_start_at_the_first_rebalance_with_a_priced_member(story):
    told = story("2024-03-10 fell ACME-1\n2024-06-20 priced ACME-1 bid=90")

    first = told.levels("iboxx-usd", "2020-01-01")[0]
    assert (first.date, first.total_return_level, first.price_level) == (date(2024, 6, 30), 100, 100)
    assert told.on("iboxx-usd", "2024-06-30") == first
    early = told.levels("iboxx-usd", "2024-01-01", "2024-05-31")
    assert not early
    assert "priced member" in early.warnings[0]


def test_levels_start_on_the_base_date_if_that_is_later(story, tmp_path):
    told = story("2020-01-10 fell ACME-1\n2020-01-31 priced ACME-1 bid=90\n2020-06-09 priced ACME-1 bid=50")
    first = told.levels("bloomberg-global", "2020-01-01")[0]
    assert (first.date, first.total_return_level) == (date(2020, 6, 30), 100)

    mine = tmp_path / "mine.toml"
    mine.write_text(load_rulebook("bloomberg-global").text.replace("2020-06-30", "2020-06-10"))
    first, second = told.levels(mine, "2020-01-01", "2020-06-11")
    assert (first.date, first.total_return_level) == (date(2020, 6, 10), 100)
    assert second.total_return_level == approx(100 * (50 + 147 * DAY) / (50 + 146 * DAY))


@pytest.mark.parametrize("index", INDICES)
def test_an_empty_month_has_rows_with_the_level_unchanged(story, index):
    rows = story(fallen() + "2024-07-10 called ACME-1 price=101").levels(index, "2024-07-31", "2024-08-30")

    assert len(rows) == 23
    assert len({(row.total_return_level, row.price_level) for row in rows}) == 1
    assert (rows[-1].members, rows[-1].mtd_return) == (0, 0)


@pytest.mark.parametrize("index", INDICES)
def test_days_compound_to_the_month_and_parts_and_contributions_add_up(story, index):
    told = story(TWO)
    july, august = told.levels(index, "2024-07-01", "2024-07-31"), told.levels(index, "2024-08-01", "2024-08-31")

    assert prod(1 + row.daily_return for row in august) == approx(1 + august[-1].mtd_return, abs=1e-13)
    assert august[-1].total_return_level == approx(100 * (1 + july[-1].mtd_return) * (1 + august[-1].mtd_return))
    for row in july:
        for span in ("daily", "mtd"):
            parts = [getattr(row, f"{span}_{part}_return") for part in PARTS]
            assert fsum(parts) == approx(getattr(row, f"{span}_return"), abs=1e-14)
    bonds = told.database.contributions(index, "2024-07")
    assert fsum(row.contribution for row in bonds) == approx(july[-1].mtd_return, abs=1e-14)
    assert [row.weight for row in bonds] == [row.weight for row in told.database.profile(index, "2024-07")]


def test_the_iboxx_price_level_is_on_the_opening_amounts(story):
    assert story(TWO).on("iboxx-usd").price_level == approx(100 * (88 + 2 * 84) / (90 + 2 * 80))


def test_a_corrected_price_restates_levels_from_its_date_alone(story):
    told = story(TWO)
    before = told.levels("iboxx-usd", last="2024-08-31")
    told.tell("2024-07-18 priced ACME-1 bid=89 announced=2024-08-05")
    after = told.levels("iboxx-usd", last="2024-08-31")

    moved = [str(old.date) for old, new in zip(before, after, strict=True) if old != new]
    assert moved[0] == "2024-07-18"
    assert told.levels("iboxx-usd", last="2024-08-31", known_at=before.position) == before


def test_a_missing_price_is_carried_forward_and_counted(story):
    told = story(TWO + "2024-07-03 priced ACME-1 bid=91")
    days = told.days("ftse-tw")

    assert [days[f"2024-07-{day}"].stale_prices for day in ("02", "03", "04", "05", "11")] == [2, 1, 1, 2, 1]
    assert days["2024-07-05"].daily_price_return == 0


def test_a_member_never_priced_opens_at_100_with_a_warning(story):
    told = story(fallen() + "2024-06-10 fell DARK-1\n2024-07-31 priced DARK-1 bid=70")
    rows = told.database.contributions("iboxx-usd", "2024-07")

    assert rows[1].price_return == approx(-30 / (100 + 165 * DAY))
    assert rows.warnings == ("iboxx-usd 2024-07: no price by 2024-06-28 for DARK-1; taken at 100",)


def test_a_sub_index_is_held_through_the_month(story):
    rows = story(TWO + "2024-07-10 rated ACME-1 sp=B").levels("iboxx-usd", "2024-07-31", "2024-08-01", by="rating")

    assert [(row.date.day, row.segment, row.members) for row in rows] == [
        (31, "BB", 1), (31, "B", 1), (1, "BB", 0), (1, "B", 2),
    ]  # fmt: skip
    assert rows[0].total_return_level == rows[2].total_return_level == approx(100 * (88 + 16 * DAY + 3) / OPENING)


def test_the_commands(story, tmp_path):
    db, chart = story(TWO).database.location, tmp_path / "chart.svg"
    span = ("levels", "iboxx-usd", "--from", "2024-07-31", "--to", "2024-07-31", "--db", db, "--format", "csv")

    assert [row["segment"] for row in run(*span, "--by", "sector", "--plot", chart).rows] == ["industrial", "bank"]
    assert "<svg" in chart.read_text()
    bonds = run("contributions", "iboxx-usd", "--as-of", "2024-07", "--db", db, "--format", "csv").rows
    assert fsum(float(row["contribution"]) for row in bonds) == approx(float(run(*span).rows[0]["mtd_return"]))
    for option, value, complaint in [
        ("--currency", "euros", "not a currency"), ("--by", "colour", "not a way to split"),
        ("--plot", "chart.txt", "ends in .svg"), ("--to", "2024-07-01", "backwards"), ("--to", "2999-01", "outside"),
    ]:  # fmt: skip
        refusal = run(*span, option, value)
        assert (refusal.status, complaint in refusal.err) == (2, True)
