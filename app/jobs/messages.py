"""Brings a queue's messages into the log, in order. Each is a batch of its own, and plain ones share a transaction."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from io import BytesIO
from itertools import groupby

from ...events.batches.batch import Batch
from ...events.errors import BadRecordsError, FallenAngelError
from ...events.feeds.options import ReadOptions
from ...events.feeds.tables.mapping import load_mapping
from ...replay.intake.batches import converted, rests_on_log
from ...replay.intake.warnings.search import warnings_about
from ...store.log import Store
from ..api.arguments import read_day, unwatched
from ..api.sources import Input, Reading, read_options
from ..commands.intake.held import HeldItem
from ..database import Database, log_of
from ..formats import harmless
from ..logs import log
from .faults import is_an_outage
from .gate import Gate, admit
from .settings import QueueSettings

#: The most messages in one transaction, and the size past which a message has its own.
MOST_TOGETHER, _LARGE_BYTES = 250, 100_000


@dataclass
class Message:
    """`again` says that it may have been taken before. `snapshot` is its header of that name."""

    queue: str
    body: bytes
    id: str | None = None
    snapshot: str | None = None
    again: bool = False

    @cached_property
    def name(self) -> str:
        """What its batch is recorded as. It is the same at each delivery."""
        digest = sha256(repr((self.id, self.snapshot)).encode() + self.body).hexdigest()[:24]
        return harmless("/".join(filter(None, (self.queue, self.id, digest))))


#: What kept a message out of the log, if anything.
Outcome = Exception | HeldItem | None


class MessageIntake:
    """The log keeps the name of each message that it has taken, so that a redelivery is not read at all.

    To read it again would not always be harmless: an old price or snapshot would be compared with what came later.
    """

    def __init__(self, database: Database, settings: QueueSettings, gate: Gate) -> None:
        self._database, self._settings, self._gate = database, settings, gate
        self._actor = settings.name or harmless(settings.queue)[:64]
        self._one_at_a_time = 0

    def check_mapping(self) -> None:
        if self._settings.mapping:
            load_mapping(self._settings.mapping)

    def take(self, messages: Sequence[Message]) -> list[Outcome]:
        """The outcomes of the first few, at least one, which are on disk. What is no message's fault is raised."""
        self.check_mapping()
        store = log_of(self._database).store(create=True)
        taken = store.received([each.name for each in messages if each.again])
        repeats = [each.again and each.name in taken for each in messages]
        run = len(list(next(groupby(repeats))[1]))
        if repeats[0]:
            return [None] * run
        # A gate judges each message against the log with all those before it.
        alone = self._one_at_a_time or self._gate.limits.on_files or self._settings.snapshot
        if not alone and (count := self._together(store, messages[:run])):
            return [None] * count
        outcome = self._alone(store, messages[0])
        self._one_at_a_time = max(self._one_at_a_time - 1, 0)
        return [outcome]

    def _together(self, store: Store, messages: Sequence[Message]) -> int:
        """Stores those before the first that is not plain, and says how many they were."""
        options = read_options(self._settings.reading(), Reading)
        batches: list[Batch] = []
        for message in messages:
            if (batch := _plain(message, options)) is None:
                break
            batches.append(batch)
        if not batches:
            return 0
        follows = 0

        def pending(position: int) -> list[Batch]:
            nonlocal follows
            follows = position
            return batches

        try:
            reports = store.append(pending, actor=self._actor, with_receipts=True)
        except Exception as error:
            if is_an_outage(error):
                raise
            self._one_at_a_time = len(batches)
            return 0
        added, duplicate = sum(each.added for each in reports), sum(each.duplicate for each in reports)
        log("ingested", queue=self._settings.queue, messages=len(batches), added=added, duplicate=duplicate)
        doubts = warnings_about(batches, batches, log_of(self._database).replayer().view(follows), options)
        self._warn([*(line for each in batches for line in each.warnings), *doubts])
        self._warn([line for each in reports for line in each.warnings])
        return len(batches)

    def _alone(self, store: Store, message: Message) -> Outcome:
        try:
            rows = admit(
                self._database,
                self._gate,
                BytesIO(message.body),
                name=message.name,
                actor=self._actor,
                rejects_in=os.devnull,
                **self._reading(message),
            )
        except BadRecordsError as error:
            return error
        except Exception as error:
            if is_an_outage(error):
                raise
            store.append([], actor=self._actor)  # The message is to blame only if the log can be written.
            return error
        if isinstance(rows, HeldItem):
            return rows
        if not rows[0].added:
            store.append([Batch(message.name, rows[0].format)], actor=self._actor, with_receipts=True)
        self._warn(rows.warnings)
        return None

    def _reading(self, message: Message) -> Reading:
        if not self._settings.snapshot:
            return self._settings.reading()
        if message.snapshot is None:
            raise FallenAngelError(f"{message.name} is a snapshot: expected its day in the header `snapshot`.")
        return self._settings.reading(read_day(message.snapshot))

    def _warn(self, lines: Sequence[str]) -> None:
        for line in lines:
            log("message read", logging.WARNING, queue=self._settings.queue, note=line)


def _plain(message: Message, options: ReadOptions) -> Batch | None:
    """Its batch, if it is small and sound, and means the same whatever the log holds."""
    if len(message.body) > _LARGE_BYTES:
        return None
    try:
        batch = Input(message.name, BytesIO(message.body)).read(options, unwatched)
        if batch.stamps or rests_on_log(batch):
            return None
        [batch] = converted([batch], None, options)
    except Exception:  # It is read again alone, and the fault is judged then.
        return None
    return None if batch.faults else batch
