"""`value`, as a user meets it."""

from pathlib import Path

import pytest
from pytest import approx

from support.commands import run

HEADER = "type,effective,announced,bond,ticker,coupon,maturity,bid,price,agency,rating,parent\n"
ISSUED = "issued,2001-04-01,,STEP,ACME,6,2005-04-01\npriced,2003-12-01,,STEP,,,,100\n"


def ingest(*parts):
    lines = [line + "," * (HEADER.count(",") - line.count(",")) + "\n" for line in "\n".join(parts).split()]
    Path("events.csv").write_text(HEADER + "".join(lines))
    assert run("ingest", "events.csv").status == 0


def value(*args):
    return run("value", *args, "--format", "csv").rows


@pytest.mark.parametrize(
    ("day", "days_gone", "accrued", "payments"),
    [
        ("2003-12-20", 79, 6 * 79 / 360, [3, 3, 103]),
        ("2004-01-31", 120, 6 * 120 / 360, [(6 * 150 + 6.25 * 30) / 360, 3.125, 103.125]),
        ("2004-03-20", 169, (6 * 150 + 6.25 * 19) / 360, [(6 * 150 + 6.25 * 30) / 360, 3.125, 103.125]),
        ("2004-04-02", 1, 6.25 / 360, [3.125, 103.125]),
    ],
)
def test_iboxx_example_of_a_coupon_that_steps_from_6_to_6_25(day, days_gone, accrued, payments):
    ingest(ISSUED, "coupon_changed,2004-03-01,2003-12-31,STEP,,6.25")
    (row,) = value("STEP", "--as-of", day)
    growth = 1 + float(row["yield_to_maturity"]) / 200
    worth = sum(paid / growth ** (n - days_gone / 180) for n, paid in enumerate(payments, 1))
    assert (float(row["accrued"]), worth) == approx((accrued, 100 + accrued), abs=1e-9)


def test_with_no_bond_named_every_live_bond_with_a_price_is_valued(harbor):
    assert [row["bond"] for row in value("--as-of", "2020-04-01")] == ["HARBOR-25", "HARBOR-28"]
    assert [row["bond"] for row in value("--as-of", "2025-03-15")] == ["HARBOR-28", "QUARRY-29"]
    assert value("--as-of", "2010-01-01") == []


@pytest.mark.parametrize(
    ("news", "day", "reason"),
    [
        ("", "2001-03-01", "not issued by 2001-03-01"),
        ("", "2003-11-30", "no price by 2003-11-30"),
        ("", "2005-04-01", "matured on 2005-04-01"),
        ("called,2004-02-01,,STEP", "2004-02-01", "redeemed on 2004-02-01"),
        ("issued,2001-04-01,,BIG,ACME,6,2005-04-01 funged,2004-02-01,,STEP,,,,,,,,BIG", "2004-03-01", "funged on"),
        ("defaulted,2004-02-01,,,ACME", "2004-02-01", "in default"),
        ("rating_changed,2004-02-01,,,ACME,,,,,fitch,RD", "2004-02-01", "in default"),
    ],
)
def test_a_named_bond_with_no_yield_says_why(news, day, reason):
    ingest(ISSUED, news)
    (row,) = value("STEP", "--as-of", day)
    assert row["yield_to_worst"] == ""
    assert reason in row["reason"]
    assert reason in run("value", "STEP", "--as-of", day).out


def test_a_call_counts_from_its_announcement():
    ingest(ISSUED, "called,2004-04-01,2004-03-01,STEP,,,,,101")
    (before,), (after,) = value("--as-of", "2004-02-29"), value("--as-of", "2004-03-01")
    assert (before["workout_date"], after["workout_date"]) == ("2005-04-01", "2004-04-01")
    assert float(after["yield_to_worst"]) == approx(200 * ((104 / 102.5) ** 6 - 1))


def test_known_at_gives_the_answer_from_before_a_corrected_price():
    ingest(ISSUED)
    first = value("--as-of", "2004-04-01")
    position = run("log", "--format", "csv").rows[-1]["seq"]
    ingest("priced,2003-12-01,,STEP,,,,90")
    assert value("--as-of", "2004-04-01")[0]["price"] == "90"
    assert value("--as-of", "2004-04-01", "--known-at", position) == first


def test_an_unknown_bond_is_an_error_with_a_suggestion(harbor):
    status, out, err = run("value", "HARBOR-29", "--as-of", "2020-06-01")
    assert (status, out) == (1, "")
    assert "HARBOR-28" in err
