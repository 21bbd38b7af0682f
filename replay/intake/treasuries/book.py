"""The log's Treasuries as flat records that statements amend. Whatever then differs from the log is an event."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, NamedTuple

from ....events.models import AmountChanged, Auctioned, CentralBankHeld, Event, Issued
from ...view import LogView
from ..differences import Record

_SOURCE = re.compile(r"(MSPD|CRSP|SOMA) of (\d{4}-\d\d-\d\d)")
_TREASURY_PREFIXES = ("912", "US912")


class Origin(NamedTuple):
    """The statement that gave an event. It is kept in the event's `source`."""

    day: date
    publisher: str

    def __str__(self) -> str:
        return f"{self.publisher} of {self.day}"


@dataclass(slots=True)
class Entry:
    """A record, with the event that it began as, if the log has one. `line` is the row that last amended it."""

    record: Record
    event: Event | None = None
    line: int = 1

    @classmethod
    def of(cls, event: Event) -> "Entry":
        return cls(_fields(event), event)

    @property
    def origin(self) -> Origin | None:
        """None for what the user sent in some other way."""
        match = _SOURCE.fullmatch(self.record.get("source") or "")
        try:
            return Origin(date.fromisoformat(match[2]), match[1]) if match else None
        except ValueError:
            return None

    def amend(self, line: int, **changes: Any) -> None:
        self.record = {name: value for name, value in (self.record | changes).items() if value is not None}
        self.line = line

    def news(self) -> Record | None:
        """The record to add to the log, if any."""
        if self.event is None:
            return self.record
        return None if self.record == _fields(self.event) else self.record | {"replaces": self.event.id}


@dataclass(slots=True)
class History:
    """One bond's issue, its later amounts and its central bank's holdings, each by day."""

    issue: Entry | None = None
    amounts: dict[date, Entry] = field(default_factory=dict)
    holdings: dict[date, Entry] = field(default_factory=dict)

    def entries(self) -> list[Entry]:
        return [*filter(None, [self.issue]), *self.amounts.values(), *self.holdings.values()]

    def matured_by(self, day: date) -> bool:
        return self.issue is not None and self.issue.record.get("maturity", date.max) <= day


class Book:
    """No view is an empty log."""

    def __init__(self, view: LogView | None, cusips: set[str]) -> None:
        self.auctions = view.events_of_type(Auctioned) if view else []
        self.bonds: dict[str, History] = defaultdict(History)
        cusips = cusips | {auction.security for auction in self.auctions}
        aliases = view.aliases(cusips) if view else None
        #: What the log calls each CUSIP.
        self.names = {cusip: aliases.bond(cusip) if aliases else cusip for cusip in cusips}
        if view:
            self._read(view)
        entries = (entry for history in self.bonds.values() for entry in history.entries())
        #: The statements that have left a trace.
        self.origins = {origin for entry in entries if (origin := entry.origin)}

    def _read(self, view: LogView) -> None:
        named = set(self.names.values())
        for kind in (Issued, AmountChanged, CentralBankHeld):
            for event in sorted(view.events_of_type(kind), key=lambda event: event.effective):
                codes = (event.bond, getattr(event, "cusip", None) or "", getattr(event, "isin", None) or "")
                is_known = event.bond in named or event.bond in self.bonds
                if not (is_known or any(code.startswith(_TREASURY_PREFIXES) for code in codes)):
                    continue
                history = self.bonds[event.bond]
                if kind is Issued:
                    history.issue = history.issue or Entry.of(event)
                else:
                    (history.amounts if kind is AmountChanged else history.holdings)[event.effective] = Entry.of(event)

    def news(self) -> Iterator[tuple[int, Record]]:
        """Each record that the log lacks, after its line."""
        for bond, history in self.bonds.items():
            for entry in history.entries():
                if record := entry.news():
                    yield entry.line, {"bond": bond} | record


def _fields(event: Event) -> Record:
    given = {each.name: getattr(event, each.name) for each in fields(event) if each.name not in ("id", "replaces")}
    return {"type": event.type} | {name: value for name, value in given.items() if value is not None}
