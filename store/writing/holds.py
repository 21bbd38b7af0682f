"""What the gates have held, and the decisions on it. No correction can hide a decision.

An item is kept beside the log, so holding one changes no answer. Its release or rejection is a record in the chain.
"""

from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, select

from ...events.models import GateDecided
from ...events.records import encoding
from ..backends.database import Database
from ..format.chain import to_moment
from ..format.schema import held_items, records
from ..reading.standing import decoded
from .publications import unused_id
from .writer import ChainWriter

Kind = Literal["file", "publication"]
Decision = Literal["released", "rejected"]

#: The file that decisions are recorded as coming from.
ORIGIN = "gate"

_c = held_items.c
_ITEMS = select(_c.item, _c.held_at, _c.kind, _c.key, _c.name, _c.sender, _c.cause, _c.sha256)
_DECISIONS = select(records.c.seq, records.c.type, records.c.payload, records.c.recorded_at).where(
    records.c.type == GateDecided.type
)


@dataclass(frozen=True, slots=True)
class Stopped:
    """What a gate stopped, and the `cause`. Those with one `key` are the same thing, sent or tried again."""

    kind: Kind
    key: str
    name: str
    sender: str
    cause: str
    sha256: str | None = None


@dataclass(frozen=True, slots=True)
class Hold:
    """It waits for as long as nothing is `decided`."""

    item: int
    held_at: datetime
    stopped: Stopped
    decided: GateDecided | None = None
    decided_at: datetime | None = None

    @property
    def bars(self) -> bool:
        """Whether it is waiting or was rejected."""
        return self.decided is None or self.decided.decision == "rejected"


def holds(connection: Connection) -> list[Hold]:
    """Every item, oldest first. A restored log has only those that were decided."""
    found = {item: Hold(item, to_moment(at), Stopped(*rest)) for item, at, *rest in connection.execute(_ITEMS).all()}
    for row in connection.execute(_DECISIONS).all():
        [event] = decoded([row[:3]])
        assert isinstance(event, GateDecided)
        stopped = Stopped(event.kind, event.key, event.name, event.sender, event.cause, event.sha256)
        found[event.item] = Hold(event.item, datetime.fromisoformat(event.held_at), stopped, event, to_moment(row[3]))
    return [found[item] for item in sorted(found)]


def kept_file(connection: Connection, item: int) -> tuple[bytes, bytes]:
    """A held file's content and options."""
    content, options = connection.execute(select(_c.content, _c.options).where(_c.item == item)).one()
    return bytes(content), bytes(options)


def hold(database: Database, stopped: Stopped, content: bytes | None = None, options: bytes | None = None) -> Hold:
    """Keeps an item. If the same thing is waiting or was rejected, that item is returned instead."""
    with database.writing() as connection:
        earlier = holds(connection)
        for each in earlier:
            if each.stopped.key == stopped.key and each.bars:
                return each
        item, now = earlier[-1].item + 1 if earlier else 1, ChainWriter(database, connection).now
        row = {"item": item, "held_at": now, "content": content, "options": options}
        connection.execute(held_items.insert(), row | asdict(stopped))
        return Hold(item, to_moment(now), stopped)


def decide(database: Database, item: int, decision: Decision, actor: str, reason: str) -> Hold:
    """Appends a decision, unless the item has one. The writer's lock covers the check and the write."""
    with database.writing() as connection:
        [held] = (each for each in holds(connection) if each.item == item)
        if held.decided:
            return held
        writer = ChainWriter(database, connection)
        now = to_moment(writer.now)
        event = GateDecided(
            effective=now.date(), item=item, decision=decision, actor=actor, reason=reason,
            held_at=held.held_at.isoformat(), **asdict(held.stopped),
        )  # fmt: skip
        content = encoding.content(event)
        event_id = unused_id(connection, content)
        writer.add_events(ORIGIN, [(event, event_id, encoding.payload(content, event_id, None), 1)])
        return replace(held, decided=event, decided_at=now)
