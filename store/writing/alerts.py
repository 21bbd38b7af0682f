"""The numbered alerts, and the marks that say what was last seen and how far each destination has got.

They are kept beside the log: no hash covers them, and they change no answer.
"""

import time
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, func, select

from ..format.chain import to_moment
from ..format.schema import alert_marks, alerts


def last_number(connection: Connection) -> int:
    return connection.scalar(select(func.max(alerts.c.number))) or 0


def alerts_between(connection: Connection, after: int, last: int) -> list[tuple[int, datetime, bytes]]:
    """Each one's number, time and content, in order."""
    rows = connection.execute(select(alerts).where(alerts.c.number.between(after + 1, last)).order_by(alerts.c.number))
    return [(number, to_moment(raised_at), bytes(content)) for number, raised_at, content in rows]


def add_alerts(connection: Connection, contents: Sequence[bytes]) -> None:
    """Call it in the writer's transaction, so that alerts appear in the order of their numbers."""
    now, numbered = time.time_ns() // 1000, enumerate(contents, last_number(connection) + 1)
    if rows := [{"number": number, "raised_at": now, "content": content} for number, content in numbered]:
        connection.execute(alerts.insert(), rows)


def has_marks(connection: Connection) -> bool:
    """Whether a service has ever watched this log."""
    return connection.scalar(select(alert_marks.c.key).limit(1)) is not None


def mark(connection: Connection, key: str) -> bytes | None:
    content = connection.scalar(select(alert_marks.c.content).where(alert_marks.c.key == key))
    return None if content is None else bytes(content)


def move_mark(connection: Connection, key: str, before: bytes | None, after: bytes) -> bool:
    """Sets a mark, unless another process has moved it since it was read. Call it in the writer's transaction."""
    if mark(connection, key) != before:
        return False
    if before is None:
        connection.execute(alert_marks.insert().values(key=key, content=after))
    else:
        connection.execute(alert_marks.update().where(alert_marks.c.key == key).values(content=after))
    return True
