"""Writes the demo's log: the market up to a publication, the publication, and the rest of the market."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import cache

from ...engine.calendar.months import month_of
from ...events.batches.batch import Batch
from ...events.errors import FallenAngelError
from ...replay.audit.publications import publish
from ...replay.membership.replayer import Replayer
from ...replay.rulebooks import load_rulebook
from ...store.log import Store
from ...store.writing.appending import append
from .market import simulate
from .recording import PUBLISHED_ON, as_recorded, evening
from .size import DEMO

_INDEX = "iboxx-usd"
_ACTOR = "demo"
_PUBLISHED_AT = evening(PUBLISHED_ON) + timedelta(minutes=30)


def fill(replayer: Replayer, origin: str, progress: Callable[[str, int, int | None], None]) -> int:
    """Takes whichever of the three steps are still due, and counts the events and prices that it stored.

    The time of the log's last record says which step is next. So a run that was interrupted is finished by the next,
    and nothing is added once anybody has recorded anything else.
    """
    store, added = replayer.store, 0

    @cache
    def parts() -> tuple[list[Batch], list[Batch]]:
        _refuse_early_clock()
        progress("Simulating a market", 0, None)
        return as_recorded(replace(simulate(DEMO).batch(), file=origin))

    def load(part: int, position: int) -> int:
        batches = parts()[part]
        progress("Storing", part, 2)
        return _load(store, batches, position)

    if store.head().seq == 0:
        added += load(0, 0)
    if (head := store.head()).recorded_at == evening(PUBLISHED_ON):
        progress("Publishing", 0, None)
        replay, month = replayer.index(load_rulebook(_INDEX), head.seq), month_of(PUBLISHED_ON) + 1
        [profile] = replay.profiles(month, month)
        publish(replay, profile, "historical", actor=_ACTOR, now=_PUBLISHED_AT)
    if (head := store.head()).recorded_at == _PUBLISHED_AT:
        added += load(1, head.seq)
    return added


def _load(store: Store, batches: list[Batch], position: int) -> int:
    """Stores batches with their own times, unless somebody has written since the log ended at `position`."""

    def pending(end: int) -> list[Batch]:
        return batches if end == position else []

    stored = append(store.database, pending, skip_conflicts=False, actor=_ACTOR, first_load_at=position)
    return sum(each.added for each in stored)


def _refuse_early_clock() -> None:
    """Records from the future would hold back the log's clock for every later ingest."""
    today = datetime.now(UTC).date()
    if today <= (last := date(DEMO.last_year, 12, 31)):
        raise FallenAngelError(f"The demo's records run to {last}, but this computer's clock says {today}. Set it.")
