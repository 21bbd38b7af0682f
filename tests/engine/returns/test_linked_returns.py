"""Weights, statistics and returns of an index of linkers."""

from pathlib import Path

import pytest
from pytest import approx

from support.commands import run
from support.linkers import GILT, TIPS, figures, tell

INDEX = "linkers.toml"
RULES = """
index = "linkers"
name = "Linkers"
rating = { method = "middle", best = "AAA", worst = "D", needed = false }
universe = { sectors = ["sovereign"], coupon_types = ["inflation_linked"], minimum_amount = { USD = 1, GBP = 1 } }
entry.fall = "not_needed"
"""
TWO = f"""
    2020-01-15 issued A-1 {TIPS} coupon=0 base_level=100
    2020-01-15 issued B-1 {TIPS} coupon=0 base_level=200 inflation_lag=2
    2020-03-31 priced A-1 bid=100
    2020-03-31 priced B-1 bid=100
"""
APRIL = ("--as-of", "2020-04")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(INDEX).write_text(RULES, encoding="utf-8")


def ask(command, *options):
    return run(command, INDEX, *options, "--format", "csv")


def numbers(rows, column):
    return [float(row[column]) if row[column] else None for row in rows]


def levels(last="2020-04-30", *options):
    return ask("levels", "--from", "2020-03-31", "--to", last, *options)


def test_weights_and_market_value_include_the_ratio():
    tell(TWO, figures("2019-12", 200, 200, 200, 200))
    assert numbers(ask("profile", *APRIL).rows, "weight") == approx([2 / 3, 1 / 3])
    [row] = ask("statistics", "--from", "2020-04", "--to", "2020-04").rows
    assert (row["par"], row["market_value"]) == ("2000000000", "3000000000")


def test_a_coupon_is_paid_at_the_ratio_of_its_day_and_the_parts_add_up():
    bond = f"2019-10-16 issued A-1 {TIPS} maturity=2030-04-16 base_level=100"
    tell(bond, "2020-03-31 priced A-1 bid=100\n2020-04-30 priced A-1 bid=101", figures("2019-12", 120, 120, 123))
    opening, closing = 100 + 3 * 167 / 183, 101 + 3 * 14 / 183
    total, real = (closing * 1.229 + 3 * 1.215) / (opening * 1.2) - 1, (closing + 3) / opening - 1
    [row], last = ask("contributions", *APRIL).rows, levels().rows[-1]
    expected = {"price_return": 1 / opening, "inflation_return": total - real, "currency_return": 0}
    assert {key: float(row[key]) for key in expected} == approx(expected)
    assert {key: float(last[f"mtd_{key}"]) for key in expected} == approx(expected)
    assert [float(row["total_return"]), float(last["total_return_level"])] == approx([total, 100 * (1 + total)])
    parts = ("price", "coupon", "paydown", "currency", "inflation")
    assert sum(float(last[f"daily_{part}_return"]) for part in parts) == approx(float(last["daily_return"]))


@pytest.mark.parametrize(
    ("terms", "series", "price", "opening", "repaid"),
    [
        (TIPS, "CPI-U", 100, 90, 100),
        (f"{TIPS} {GILT}", "RPI", 100, 90, 90),
        (f"{TIPS} {GILT} inflation_lag=8", "RPI", 89, 89, 90),
    ],
)
def test_only_a_floor_repays_par_after_deflation(terms, series, price, opening, repaid):
    tell(
        f"2020-01-15 issued A-1 {terms} coupon=0 maturity=2021-04-15 base_level=100",
        f"2020-03-31 priced A-1 bid={price}\n2020-04-01 terms_changed A-1 maturity=2020-04-15",
        "2020-03-31 fx_quoted currency=GBP spot=1.25",
        figures("2019-06", *[90] * 10, series=series),
    )
    [row] = ask("contributions", *APRIL, "--currency", "local").rows
    assert float(row["total_return"]) == approx(repaid / opening - 1)


def test_a_missing_figure_blanks_the_answers_until_it_comes():
    tell(TWO, figures("2019-12", 200, 200))
    profile = ask("profile", *APRIL)
    assert numbers(profile.rows, "weight") == [None, None]
    assert "no CPI-U figure for 2020-02" in profile.err
    assert ask("statistics", "--from", "2020-04", "--to", "2020-04").rows[0]["market_value"] == ""
    assert numbers(levels().rows, "total_return_level")[-1] is None

    tell(figures("2020-02", 200))
    assert numbers(ask("profile", *APRIL).rows, "weight") == approx([2 / 3, 1 / 3])
    assert numbers(levels().rows, "total_return_level")[:3] == [100, 100, None]
    assert "B-1 on 2020-04-02: no CPI-U figure for 2020-03" in levels().err


def test_kept_levels_notice_the_release_that_shows_a_month_was_passed_over():
    bond = f"2020-01-15 issued A-1 {TIPS} coupon=0 base_level=100\n2020-03-31 priced A-1 bid=100"
    tell(bond, "2020-06-30 priced A-1 bid=100", figures("2019-01", *[200] * 13))
    assert numbers(levels().rows, "total_return_level")[-1] is None
    tell("2020-05-01 inflation_published series=CPI-U month=2020-03 level=200")
    assert numbers(levels().rows, "total_return_level")[-1] == 100
    assert run("verify").status == 0


def test_restatements_name_a_corrected_figure():
    tell(
        TWO,
        figures("2019-11", *[200] * 4),
        "2020-03-31 inflation_published series=CPI-U month=2020-03 level=200 id=march",
    )
    tell("2020-04-30 priced A-1 bid=100")
    assert ask("publish", *APRIL).rows
    assert ask("publish-levels", "--from", "2020-04-01", "--to", "2020-04-30").rows
    fix = "inflation_published series=CPI-U level=203"
    tell(
        f"2020-03-31 {fix} month=2020-03 replaces=march id=within",
        f"2019-12-12 {fix} month=2019-11 replaces=CPI-U-2019-11",
    )
    assert ask("restatements").rows == []
    assert {row["cause"] for row in ask("level-restatements").rows} == {"within"}
    tell(f"2020-03-12 {fix} month=2020-02 replaces=CPI-U-2020-02 id=opening")
    assert {(row["bond"], row["cause"]) for row in ask("restatements").rows} == {("A-1", "opening"), ("B-1", "opening")}
    assert run("verify").status == 0


def test_constituents_have_the_index_ratio_and_the_cash_of_an_indexed_coupon():
    tell(TWO.replace("coupon=0", "coupon=2"), figures("2019-12", *range(200, 208)))
    rows, profile = ask("constituents", "--as-of", "2020-07-31").rows, ask("profile", "--as-of", "2020-08").rows
    assert numbers(rows, "accrued") == approx(numbers(profile, "accrued"))
    values = numbers(rows, "market_value")
    assert [value / sum(values) for value in values] == approx(numbers(profile, "weight"))
    assert numbers(rows, "cash") == approx([1e7 * ratio for ratio in numbers(rows, "index_ratio")], rel=0.01)
