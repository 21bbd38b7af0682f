"""Which curve `value` and `statistics` read, and what they say when there is none."""

from pathlib import Path

import pytest
from pytest import approx

from fallenangel import Database

HARBOR = Path(__file__).parents[3] / "examples" / "harbor.csv"


@pytest.fixture
def db(tmp_path):
    with Database(tmp_path / "log.db") as database:
        database.ingest(HARBOR)
        yield database


def quote(db, *lines):
    header = "type,effective,announced,currency,curve,months,rate,id\n"
    Path("curve.csv").write_text(header + "".join(f"curve_quoted,{line}\n" for line in lines))
    db.ingest("curve.csv")


def curve_rate(db, day="2020-05-29"):
    (row,) = db.value("HARBOR-28", as_of=day)
    return approx(row.yield_to_maturity - row.gross_spread / 100)


def test_the_latest_public_quotes_are_read_and_zero_comes_before_par(db):
    quote(db, "2020-05-27,,USD,par,60,1,a", "2020-05-28,2020-06-01,USD,par,60,2,b", "2020-05-29,,USD,bill,3,7,c")
    quote(db, "2020-05-29,,EUR,par,60,8,d", "2020-05-26,2020-05-29,USD,par,60,9,e")
    assert (curve_rate(db), curve_rate(db, "2020-06-01")) == (1, 2)
    quote(db, "2020-05-29,,USD,zero,60,3,f", "2020-05-29,,USD,par,60,4,g")
    assert curve_rate(db) == 3
    Path("undo.csv").write_text("type,effective,target\nretracted,2020-05-29,f\nretracted,2020-05-29,g\n")
    db.ingest("undo.csv")
    assert curve_rate(db) == 1


def test_an_old_or_impossible_curve_is_warned_of(db):
    quote(db, "2020-05-01,,USD,par,60,1,a")
    assert db.value(as_of="2020-05-29").warnings == (
        "the USD par curve of 2020-05-01 is the latest, and is 28 days old on 2020-05-29",
    )
    quote(db, "2020-05-29,,USD,par,120,1,b", "2020-05-29,,USD,par,126,40,c")
    rows = db.value(as_of="2020-05-29")
    assert "cannot be used" in rows.warnings[0]
    assert {row.oas for row in rows} == {None}


def test_with_no_curve_there_is_one_warning(db):
    for rows in (db.value(as_of="2020-05-29"), db.statistics("iboxx-usd", "2020-04", "2020-06")):
        assert {(row.oas, row.effective_duration) for row in rows} == {(None, None)}
        assert sum("no curve for USD" in warning for warning in rows.warnings) == 1
    assert not db.statistics("iboxx-usd", "2020-06", no_spreads=True).warnings


def test_statistics_average_by_weight_on_the_curve_of_the_rebalance(db):
    quote(db, "2020-05-29,,USD,par,60,1,a", "2020-05-30,,USD,par,60,3,b")
    (row,) = db.statistics("iboxx-usd", "2020-06")
    assert (row.gross_spread, row.oas) == approx([100 * (row.yield_to_maturity - 1)] * 2, abs=0.5)
    assert (row.effective_duration, row.spread_coverage) == approx((row.modified_duration, 1), abs=0.01)
