"""Indices of quoted rates: sections 5.11 and 6.1 of FTSE's guide."""

import json
from datetime import date

import pytest

from fallenangel import Database, UsageError
from fallenangel.replay.rulebooks import SHIPPED, shipped_heading
from support.paths import CASES

STERLING = "ftse-wmmi-gbp-3m"
CASE = CASES / "broad" / "money-market.jsonl"


def quote(day, rate, currency="GBP", months=3, **more):
    return {"type": "curve_quoted", "effective": day, "currency": currency, "curve": "deposit", "months": months,
            "rate": rate, **more}  # fmt: skip


def spot(day, rate, **more):
    return {"type": "fx_quoted", "effective": day, "currency": "GBP", "spot": rate, **more}


@pytest.fixture
def db():
    with Database() as database:
        database.ingest(CASE)
        yield database


@pytest.fixture
def add(db, tmp_path):
    def added(*events):
        (path := tmp_path / "more.jsonl").write_text("".join(json.dumps(each) + "\n" for each in events))
        db.ingest(path)

    return added


def on(db, day, index=STERLING, **options):
    [row] = db.levels(index, day, day, **options)
    return row


def test_there_is_an_index_for_each_currency_and_term():
    assert sum(shipped_heading(name).family == "Money markets" for name in SHIPPED) == 18 * 5 + 3


def test_the_guides_two_examples(db):
    for index, months in json.loads(CASE.with_suffix(".expected.json").read_text())["returns"].items():
        assert on(db, "2007-07-31", index).mtd_return == pytest.approx(months["2007-07"], abs=1e-12)


def test_the_guides_example_in_dollars_and_hedged(db, add):
    add(spot("2007-05-31", 1.98), spot("2007-06-29", 2.00635, forward=2.00635), spot("2007-07-31", 2.03205))
    assert round(100 * on(db, "2007-07-31", currency="USD").mtd_return, 4) == 1.7712
    assert round(100 * on(db, "2007-07-31", currency="USD", hedged=True).mtd_return, 4) == 0.4841


def test_a_day_takes_the_days_so_far(db):
    deposits = [(1 + rate * 92 / 365) ** (10 / 92) - 1 for rate in (0.0561, 0.0571, 0.0586)]
    assert on(db, "2007-07-10").mtd_return == pytest.approx(sum(deposits) / 3)


@pytest.mark.parametrize(("currency", "basis", "rate"), [("USD", 360, 5), ("CHF", 360, -0.75), ("AUD", 365, 6)])
def test_one_month_earns_its_rate_for_the_calendar_month(db, add, currency, basis, rate):
    add(quote("2007-05-31", rate, currency, 1))
    assert on(db, "2007-06-29", f"ftse-wmmi-{currency.lower()}-1m").mtd_return == pytest.approx(rate / 100 * 30 / basis)


def test_members_are_the_deposits_with_their_rates(db):
    names = ["GBP 3M 2007-07-31 5.61%", "GBP 3M 2007-08-31 5.71%", "GBP 3M 2007-09-30 5.86%"]
    assert [each.bond for each in db.profile(STERLING, "2007-07")] == names
    assert [each.bond for each in db.profile(STERLING, "2007-06-29", projected=True)] == names
    assert db.profile(STERLING, "2007-06-28", projected=True)[-1].weight is None
    moves = [(each.change, each.bond) for each in db.changes(STERLING, "2007-07", "2007-07")]
    assert moves == [("exit", "GBP 3M 2007-06-30 5.55%"), ("entry", names[-1])]
    assert sum(each.contribution for each in db.contributions(STERLING, "2007-07")) == pytest.approx(0.004840647)


def test_a_rate_from_before_the_months_end_is_not_used(db, add):
    add(quote("2007-07-30", 6), quote("2007-08-31", 6), quote("2007-09-28", 6), quote("2007-10-31", 6))
    rows = db.levels(STERLING, "2007-07-31", "2007-12-31")
    assert "2007-08: no 3-month GBP deposit rate for the end of 2007-07" in "".join(rows.warnings)
    assert {row.date.month for row in rows if row.mtd_return is None} == {8, 9, 10}
    assert {row.date.month for row in rows if row.total_return_level} == {7}
    assert rows[-1].date == date(2007, 11, 30)
    assert "end with 2007-11" in "".join(rows.warnings)


def test_a_corrected_rate_restates_what_was_published(db, add):
    add(spot("2007-05-31", 1.98), spot("2007-06-29", 2), spot("2007-07-31", 2.03))
    db.publish(STERLING, "2007-07")
    db.publish_levels(STERLING, "2007-07-30", "2007-07-31", currency="USD")
    assert not db.restatements(STERLING)
    add(quote("2007-06-29", 5.9, id="rate"), spot("2007-07-31", 2.04, id="spot"))
    rows = db.restatements(STERLING)
    assert [each.bond[-5:] for each in rows] == ["5.86%", " 5.9%"]
    assert [each.cause for each in rows] == [("rate",)] * 2
    assert [each.cause for each in db.level_restatements(STERLING)] == [("rate",), ("rate", "spot")]
    assert {each.result for each in db.verify()} == {"passed"}


@pytest.mark.parametrize(
    "ask",
    [
        lambda db: db.state(STERLING, as_of="2007-07-02"),
        lambda db: db.explain(STERLING, "any", "2007-07-02"),
        lambda db: db.statistics(STERLING, "2007-07"),
        lambda db: db.coverage(STERLING, "2007-07-02"),
        lambda db: db.watch(STERLING, "2007-07-02"),
        lambda db: db.diff("ftse-tw", STERLING, "2007-07"),
        lambda db: db.levels(STERLING, "2007-07-02", "2007-07-03", by="rating"),
    ],
)
def test_a_question_about_bonds_is_refused(db, ask):
    with pytest.raises(UsageError, match="holds no bonds"):
        ask(db)
