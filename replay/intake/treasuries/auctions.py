"""Dates issues and reopenings by their auctions."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from ....events.models import Auctioned
from .book import Book, Entry

#: A security is first issued within this of its dated date, and is not reopened so soon.
_LONGEST_WAIT = timedelta(20)


def date_by_auctions(book: Book, auctions: Iterable[Auctioned]) -> None:
    """What the user has dated as public stays so."""
    sales: dict[str, dict[date, date]] = defaultdict(dict)
    for auction in sorted(auctions, key=lambda auction: auction.public):
        sales[book.names[auction.security]][auction.effective] = auction.public
    for bond, public in sales.items():
        history = book.bonds.get(bond)
        if history is None or history.issue is None:
            continue
        issue, first = history.issue, min(public)
        if _is_from_dated_date(issue) and timedelta(0) < first - issue.record["effective"] <= _LONGEST_WAIT:
            issue.amend(issue.line, effective=first)
        for entry in (issue, *history.amounts.values()):
            day = public.get(entry.record["effective"])
            if day and (entry.record.get("announced") is None or (entry.origin and entry is issue)):
                entry.amend(entry.line, announced=day)


def _is_from_dated_date(issue: Entry) -> bool:
    origin = issue.origin
    is_crsp = origin is not None and origin.publisher == "CRSP"
    return is_crsp and issue.record["effective"] == issue.record.get("accrual_start")
