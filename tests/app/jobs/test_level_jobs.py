"""The jobs publish each day's levels once, on prices that are fresh enough."""

from pathlib import Path

import pytest
from freezegun import freeze_time
from pydantic import ValidationError

from fallenangel.app.jobs.gate import Gate
from fallenangel.app.jobs.scheduler import Scheduler
from fallenangel.app.jobs.settings import GateSettings, JobSettings
from support.stories import records

INDEX = "iboxx-usd"


def wake(database, moment, levels=True, **limits):
    settings = JobSettings(folder=Path("out"), indices=[INDEX], since="2020-06-01", levels=levels)
    with freeze_time(moment):
        scheduler = Scheduler(database, [], settings, {INDEX: INDEX}, Gate(GateSettings(**limits), {}))
        scheduler.run_jobs()
    assert [task.error for task in scheduler.status() if task.error] == []
    return [row.date.day for row in database.level_publications(INDEX)]


def price(database, *days, bid=95):
    lines = (f"2020-06-{day:02} priced {bond} bid={bid}" for day in days for bond in ("HARBOR-28", "QUARRY-29"))
    database.ingest(records("\n".join(lines)))


def test_days_are_published_when_due_and_made_up_in_one_record(harbor):
    assert wake(harbor, "2020-06-01 23:00", levels=False) == []
    assert wake(harbor, "2020-06-02 21:59") == [1]
    assert wake(harbor, "2020-06-06 12:00") == [1, 2, 3, 4, 5]
    rows = harbor.level_publications(INDEX)
    assert (len({row.id for row in rows}), {row.actor for row in rows}) == (2, {"jobs"})


def test_a_restated_day_is_reported_once_and_never_published_again(harbor):
    wake(harbor, "2020-06-02 23:00")
    price(harbor, 2, bid=50)
    assert wake(harbor, "2020-06-02 23:01") == wake(harbor, "2020-06-02 23:02") == [1, 2]
    [path] = Path("out", INDEX, "levels").iterdir()
    assert "2020-06-02,USD,false,restated" in path.read_text()


def test_old_prices_hold_a_day_until_they_arrive_or_someone_decides(harbor):
    price(harbor, 1, 5)
    assert wake(harbor, "2020-06-05 23:00", price_age_days=0) == [1, 5]
    items = {row.name[-2:]: row.item for row in harbor.held()}
    assert sorted(items) == ["02", "03", "04"]
    harbor.release(items["03"], reason="No trades")
    harbor.reject(items["04"], reason="No market")
    price(harbor, 2, 4)
    assert wake(harbor, "2020-06-05 23:01", price_age_days=0) == [1, 2, 3, 5]


def test_a_series_waits_for_its_exchange_rate(harbor):
    series = [{}, {"currency": "eur"}]
    assert wake(harbor, "2020-06-01 23:00", series) == [1]
    harbor.ingest(records("2020-03-31 fx_quoted currency=EUR spot=1.1"))
    assert wake(harbor, "2020-06-01 23:01", series) == [1, 1]


def test_an_unknown_currency_is_refused():
    with pytest.raises(ValidationError, match="ISO 4217"):
        JobSettings(folder=Path("out"), levels=[{"currency": "EURO"}])
