"""Builds a batch from flat records. Every reader ends here."""

from array import array
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...batches import spool
from ...batches.batch import Batch
from ...batches.contradictions import warn_of_contradictions
from ...codes.classifications import with_implied
from ...codes.ratings import is_provisional
from ...errors import BadRecord
from ...models import Event, Issued, Priced, RatingChanged
from ...models.market_defaults import defaults_taken
from ...models.terms import DEFAULTED_TERMS, Terms
from ...records.prices import is_plain
from ...records.quick_validation import plain_event
from ...records.validation import validate
from .price_rows import PriceRows
from .rejects import REASON_FIELD
from .stamps import STAMP_FIELD, Stamps

_DEFAULTS = tuple((term, f"{term}={getattr(Terms(), term)}") for term in DEFAULTED_TERMS)
_PROVISIONAL = "Provisional and expected ratings, such as (P)Baa3 and BB+(EXP), count as ratings from their date."
_MARKED = "Watches, outlooks and other marks beside a rating change no score, and were not kept."


class Collector:
    """Validates one file's records in order, keeping its events, prices and faults apart."""

    def __init__(self, file: str, format: str) -> None:
        self.batch = Batch(file, format)
        self.prices = PriceRows()
        self.stamps = Stamps(self.batch)

    def add(self, record: Mapping[str, object], line: int) -> None:
        """Takes a record that may hold nulls and blanks, which state nothing."""
        if event := plain_event(record):
            self._keep(event, record, line)
        else:
            stated = {k: v for k, v in record.items() if (v.strip() if isinstance(v, str) else v is not None)}
            self.add_stated(stated, line)

    def add_stated(self, record: dict[str, Any], line: int) -> None:
        """Takes a record whose blanks are already left out."""
        record.pop(REASON_FIELD, None)
        if STAMP_FIELD in record:
            self._add_stamped(record, line)
        elif isinstance(event := plain_event(record) or validate(record, self.batch.file, line), list):
            self.batch.faults += event
        else:
            self._keep(event, record, line)

    def refuse(self, line: int, expected: str, text: str | None) -> None:
        """Notes text that could not be read as a record at all."""
        self.batch.faults.append(BadRecord(self.batch.file, line, None, None, expected, text))

    def finish(self) -> Batch:
        warn_of_contradictions(self.batch)
        self.batch.prices = self.prices.columns()
        return self.batch

    def _add_stamped(self, record: dict[str, Any], line: int) -> None:
        """The time is about the record, and no part of its event."""
        batch, stated = self.batch, dict(record)
        given = stated.pop(STAMP_FIELD)
        event = plain_event(stated) or validate(stated, batch.file, line)
        if isinstance(event, list):
            batch.faults += [replace(fault, record=record) for fault in event]
        try:
            moment = self.stamps.read(given)
            self.stamps.check_next(moment, len(self.prices))
        except ValueError as error:
            batch.faults.append(BadRecord(batch.file, line, STAMP_FIELD, given, str(error), record))
            return
        if not isinstance(event, list):
            self._keep(event, record, line)
            self.stamps.add(moment, line, len(self.prices))

    def _keep(self, event: Event, record: Mapping[str, object], line: int) -> None:
        if type(event) is Priced and is_plain(event):
            self.prices.add(event, line)
            return
        batch = self.batch
        batch.events.append(event)
        batch.lines.append(line)
        if len(batch.lines) == spool.MOST_IN_MEMORY + 1:
            batch.events, batch.lines = spool.Spool(batch.events), array("q", batch.lines)
        if type(event) is Issued:
            self._note_defaults(event)
        elif type(event) is RatingChanged and len((given := str(record["rating"])).strip()) > len(event.rating):
            batch.assume(_PROVISIONAL if is_provisional(given) else _MARKED)

    def _note_defaults(self, issue: Issued) -> None:
        unstated = [(term, default) for term, default in _DEFAULTS if getattr(issue, term) is None]
        implied = with_implied(issue.classes()) if unstated else {}
        if implied.get("sector", issue.sector) == "sovereign":
            self.batch.defaults.update(defaults_taken(with_implied(issue.stated_terms())))
        elif unstated:
            self.batch.defaults.update(default for term, default in unstated if term not in implied)
