"""Notices a log whose times are ahead of this machine's clock.

The log's clock never goes back, so one write under a clock that was ahead puts its time on every later record.
"""

from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection

from .chain import last_link, position_at, to_microseconds, to_moment

#: Machines that share a log may differ by this much.
_TOLERANCE = timedelta(minutes=1)


def clock_warnings(connection: Connection) -> list[str]:
    """One warning if the last record's time is still to come."""
    latest, stamp = datetime.now(UTC) + _TOLERANCE, last_link(connection).recorded_at
    if stamp <= to_microseconds(latest):
        return []
    return [
        f"The log's clock is at {to_moment(stamp):%Y-%m-%dT%H:%M:%SZ}, which is ahead of this machine's: either a "
        f"writer's clock was wrong from record {position_at(connection, latest) + 1}, or this one is. New records are "
        "stamped with that time until it comes, so --known-at misses them at any earlier time. Give it a seq instead."
    ]
