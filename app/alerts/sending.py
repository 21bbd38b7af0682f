"""Sends the alerts to one destination: in order, at least once, and from one process at a time."""

import logging
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from threading import Event
from typing import Protocol

from ...events.errors import FallenAngelError
from ...store.writing.alerts import last_number
from ..api.open_log import OpenLog
from ..commands.audit.alerts import Alert, read_alerts
from ..jobs.status import StatusTracker, TaskStatus
from ..logs import log
from .places import Place, move_place, open_place, place_of

#: The place is stored after so many alerts at most, which is how many a crash can have sent twice.
AT_ONCE = 100


class Destination(Protocol):
    def send(self, alert: Alert) -> None:
        """Returns once the alert has been taken, or else raises a `FallenAngelError` that holds no secret."""

    def close(self) -> None:
        """Lets go of any connection. The next `send` makes another."""


class Sender:
    """`delay` gives the seconds to wait after so many failures in a row."""

    def __init__(
        self, db: OpenLog, name: str, destination: Destination, delay: Callable[[int], float], stopping: Event
    ) -> None:
        self.name, self._destination = name, destination
        self.tracker = StatusTracker("destination", name)
        self._db, self._delay, self._stopping = db, delay, stopping
        self._place, self._last = Place(0), 0
        self._refusals = 0

    @property
    def status(self) -> TaskStatus:
        """What waits, and why, is read from the database, so every process says the same."""
        own, place = self.tracker.status, self._place
        return replace(
            own,
            failures=own.failures + self._refusals,
            error=own.error or place.error,
            last_success=None if place.error else own.last_success,
            waiting=max(self._last - place.number, 0),
        )

    def poll(self) -> None:
        with self.tracker.attempt():
            if self._is_due():
                with self._db.store().database.sole(f"alerts to {self.name}") as ours, closing(self._destination):
                    while ours and self._is_due() and not self._stopping.is_set():
                        self._send_some()

    def _is_due(self) -> bool:
        database = self._db.store().database
        with database.reading() as connection:
            place, last = place_of(connection, self.name), last_number(connection)
        if place is None:
            with database.writing() as connection:
                open_place(connection, self.name)
            return False
        self._place, self._last = place, last
        # A wait that is longer than it can have been set to comes of a clock put back, or of new settings.
        return place.number < last and not 0 < place.retry_at - time.time() <= self._delay(place.failures)

    def _send_some(self) -> None:
        place = self._place
        for alert in read_alerts(self._db, place.number, min(place.number + AT_ONCE, self._last)):
            if self._stopping.is_set():
                break
            try:
                self._destination.send(alert)
            except FallenAngelError as error:
                place = self._refused(place, str(error))
                break
            if place.error:
                log("alerts delivered again", destination=self.name)
            place = Place(alert.number)
            self.tracker.count(done=1)
        with self._db.store().database.writing() as connection:
            move_place(connection, self.name, place)

    def _refused(self, place: Place, reason: str) -> Place:
        self._refusals += 1
        if reason != place.error:
            log("alert not delivered", logging.ERROR, destination=self.name, alert=place.number + 1, reason=reason)
        failures = place.failures + 1
        return Place(place.number, failures, reason, time.time() + self._delay(failures))
