"""The Federal Reserve's holdings. Each statement's are all recorded, so only those that have ended are inferred."""

from datetime import date
from decimal import Decimal

from ....events.batches.statements import Security
from .book import Book, Entry, History, Origin


def hold(history: History, security: Security, amount: Decimal, origin: Origin, announced: date | None) -> None:
    """The Federal Reserve's own figure for a day stands over CRSP's."""
    entry = history.holdings.setdefault(origin.day, Entry({"type": "central_bank_held", "effective": origin.day}))
    known = entry.origin
    if origin.publisher == "SOMA" or not known or known.publisher != "SOMA":
        entry.amend(security.line, amount=amount, source=str(origin), note=security.kind, announced=announced)


def end_unlisted(book: Book) -> None:
    """A bond is held no more from the first of the Federal Reserve's lists that has its kind, but lacks it."""
    kinds: dict[Origin, set[str | None]] = {}
    for history in book.bonds.values():
        for entry in history.holdings.values():
            if (origin := entry.origin) and origin.publisher == "SOMA":
                kinds.setdefault(origin, set()).add(entry.record.get("note"))
    for history in book.bonds.values():
        last: Entry | None = None
        for day in sorted({*history.holdings, *(origin.day for origin in kinds)}):
            origin = Origin(day, "SOMA")
            if day not in history.holdings and last and last.record["amount"] and not history.matured_by(day):
                kind = last.record.get("note") if last.origin else None
                if kind is None or kind in kinds[origin]:
                    ended = {"effective": day, "amount": Decimal(0), "source": str(origin), "note": kind}
                    history.holdings[day] = Entry({"type": "central_bank_held", **ended})
            last = history.holdings.get(day, last)
