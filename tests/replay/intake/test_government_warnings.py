"""Values in the events of government markets that are valid, and unlikely to be meant."""

import pytest

from fallenangel import Database
from support.stories import records

CURVE = "curve_quoted currency=USD curve=par months=120"
CPI = "inflation_published series=CPI-U"


@pytest.mark.parametrize(
    ("doubtful", "sound", "advice"),
    [
        (f"2021-03-01 {CURVE} rate=0.0145", f"2021-03-01 {CURVE} rate=1.45", "fractions"),
        (f"2021-03-01 {CURVE} rate=145", f"2021-03-01 {CURVE} rate=14.5", "basis points"),
        ("2021-03-01 central_bank_held T-1 amount=2bn", "2021-03-01 central_bank_held T-1 amount=1bn", "cannot hold"),
        (f"2021-02-01 {CPI} month=2021-02 level=263", f"2021-03-10 {CPI} month=2021-02 level=263", "release"),
        (
            f"2021-02-10 {CPI} month=2021-01 level=261\n2021-03-10 {CPI} month=2021-02 level=2.63",
            f"2021-02-10 {CPI} month=2021-01 level=261\n2021-03-10 {CPI} month=2021-02 level=263",
            "by half",
        ),
        (
            "2021-03-01 rated country=GR sp=BB\n2021-03-01 rated country=GR sp=B",
            "2021-03-01 rated country=GR sp=BB\n2021-03-01 rated country=PT sp=B",
            "S&P rates GR B",
        ),
    ],
)
def test_only_the_doubtful_value_is_warned_of(tmp_path, doubtful, sound, advice):
    for name, story, count in (("a.db", doubtful, 1), ("b.db", sound, 0)):
        with Database(tmp_path / name) as db:
            db.ingest(list(records("2020-01-15 issued T-1 sector=sovereign")))
            assert [advice in warning for warning in db.ingest(list(records(story))).warnings] == [True] * count
