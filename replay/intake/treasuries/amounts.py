"""A Treasury's issue and amounts, from every statement that lists it."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from ....events.batches.statements import Security
from .book import Entry, History, Origin

#: How far CRSP's amounts may be from the Treasury's with nothing changed. They are in whole millions, and a few out.
_MILLION, _NOISE = Decimal(1_000_000), Decimal("0.0005")
#: A TIPS's par is worked out from an index ratio that may be a month later than its total.
_MONTH_OF_INFLATION = Decimal("0.015")


def amount_on(history: History, day: date) -> Decimal | None:
    latest = max((since for since in history.amounts if since <= day), default=None)
    entry = history.amounts[latest] if latest else history.issue
    return entry.record.get("amount") if entry else None


class Amounts:
    """Amends one bond's history to agree with a statement, and still agree with the `others` that came before it."""

    def __init__(self, history: History, security: Security, origin: Origin, others: Collection[Origin]) -> None:
        assert security.issue is not None
        self._history, self._security, self._origin = history, security, origin
        listing = [other for other in others if other != origin and self._is_listed_by(other)]
        self._stated = {other: amount for other in listing if (amount := amount_on(history, other.day)) is not None}
        history.issue = history.issue or Entry({"type": "issued", **security.issue, "source": str(origin)})
        self._issue, self._terms = history.issue, security.issue
        if self._issue.event is None:
            self._issue.line = security.line

    def amend(self, announced: date | None) -> None:
        """`announced` is when the statement's figures are taken to have been public, if before its day."""
        if self._issue.origin:
            self._complete_terms()
        if (amount := self._security.amount) is None:
            return
        if self._issue.origin:
            self._trace_back(amount)
        for origin, stated in sorted({**self._stated, self._origin: amount}.items()):
            if not self._agrees(origin, stated):
                self._set(origin.day, stated, origin, announced=announced if origin == self._origin else None)

    def _is_listed_by(self, origin: Origin) -> bool:
        """A statement that changed nothing of a bond left no event about it, so this goes by what such files list."""
        history = self._history
        if history.issue is None or history.issue.record["effective"] > origin.day or history.matured_by(origin.day):
            return False
        if origin.publisher == "CRSP":
            return origin.day in history.holdings or self._security.kind == "bill" or history.issue.origin == origin
        return origin.publisher == "MSPD" and history.issue.origin is not None

    def _complete_terms(self) -> None:
        """A Treasury's terms never change, so a better source corrects the issue. Only CRSP states the dated date."""
        held = self._issue.record
        better = {"effective", "coupon", "maturity"} if self._origin.publisher == "MSPD" else {"accrual_start"}
        terms = {term: value for term, value in self._terms.items() if term not in held or term in better}
        if terms.items() - held.items():
            self._issue.amend(self._security.line, **terms)

    def _trace_back(self, amount: Decimal) -> None:
        """Before its earliest statement, a bond stood as listed, less any reopenings that were still to come."""
        tranches, line = self._security.tranches, self._security.line
        detailed = [other.day for other in self._stated if other.publisher == "MSPD"]
        if not tranches:
            is_first = not detailed and all(self._origin < other for other in self._stated)
            if is_first and not self._agrees(self._origin, amount):
                self._issue.amend(line, amount=amount, source=str(self._origin))
            return
        known_until = max((day for day in detailed if day < self._origin.day), default=date.min)
        for day in sorted(day for day in tranches if day > known_until):
            then = max(amount - sum(sold for later, sold in tranches.items() if later > day), Decimal(1))
            if day != min(tranches):
                self._set(day, then, self._origin, reason="tap")
            elif self._issue.record.get("amount") != then:
                self._issue.amend(line, amount=then, source=str(self._origin))

    def _agrees(self, origin: Origin, stated: Decimal) -> bool:
        held = amount_on(self._history, origin.day)
        if held is None or origin.publisher != "CRSP":
            return held == stated
        share = _MONTH_OF_INFLATION if self._security.kind == "TIPS" else _NOISE
        return abs(held - stated) <= _MILLION + stated * share

    def _set(self, day: date, amount: Decimal, origin: Origin, **more: object) -> None:
        day = max(day, self._issue.record["effective"])
        entry = self._history.amounts.setdefault(day, Entry({"type": "amount_changed", "effective": day}))
        if entry.record.get("amount") != amount:
            entry.amend(self._security.line, amount=amount, source=str(origin), **more)
