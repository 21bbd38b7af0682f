"""One ingest under a clock that is ahead stamps every later record, and nobody is left unaware of it."""

from datetime import UTC, datetime, timedelta

import pytest
from freezegun import freeze_time

from fallenangel import Database
from support.commands import HARBOR, run

WARNING = "a writer's clock was wrong from record 14"


def rating(day):
    return [{"type": "rating_changed", "effective": day, "bond": "HARBOR-28", "agency": "sp", "rating": "B"}]


def stamp_ahead(db, by):
    with Database(db) as database:
        database.ingest(HARBOR)
        with freeze_time(datetime.now(UTC) + by):
            database.ingest(rating("2020-06-01"))
    return db


@pytest.mark.parametrize("by", [timedelta(days=3653), timedelta(hours=1)], ids=["ten years", "an hour"])
def test_ingests_publications_verify_and_questions_of_the_past_warn(back_end, by):
    db = stamp_ahead(back_end.location, by)
    with Database(db) as database:
        assert WARNING in database.ingest(rating("2020-06-02")).warnings[0]
    now = f"{datetime.now(UTC) + timedelta(seconds=1):%Y-%m-%dT%H:%M:%SZ}"
    for command in (
        "verify",
        f"log --known-at {now}",
        f"profile bloomberg-us --as-of 2020-04 --known-at {now}",
        "publish bloomberg-us --as-of 2020-04",
    ):
        status, _, err = run(*command.split(), "--db", db)
        assert (status, err.count(WARNING)) == (0, 1), err
    assert "clock" not in run("profile", "bloomberg-us", "--as-of", "2020-04", "--db", db).err


def test_machines_may_differ_by_seconds(tmp_path):
    with Database(stamp_ahead(tmp_path / "log.db", timedelta(seconds=30))) as database:
        assert database.ingest(rating("2020-06-02")).warnings == database.verify().warnings == ()
