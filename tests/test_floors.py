"""What we need of a library that some of its releases get wrong. `make floors` tries the lowest that we allow."""

from datetime import UTC, date, datetime

from apscheduler.triggers.cron import CronTrigger

from fallenangel.app.jobs.scheduler import NEW_YORK


def test_a_daily_job_gets_past_the_hour_that_comes_twice():
    trigger = CronTrigger(hour=1, minute=30, timezone=NEW_YORK)
    fired = trigger.get_next_fire_time(None, datetime(2021, 11, 6, tzinfo=UTC))
    for _ in range(4):
        fired = trigger.get_next_fire_time(fired, fired)
    assert fired.date() > date(2021, 11, 7)
