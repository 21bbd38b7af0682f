"""Compares a security master with what the log holds on the master's day, and states the differences as events."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

from ...engine.market.facts import Facts
from ...engine.market.folding import Folder
from ...engine.market.ledger import Ledger
from ...engine.market.timetable import Cutoffs
from ...events.batches.batch import Batch
from ...events.batches.contradictions import warn_of_contradictions
from ...events.batches.listings import Listing, Snapshot
from ...events.batches.rival_tickers import RivalTickers
from ...events.codes.classifications import with_implied
from ...events.codes.identifiers import cusip_in
from ...events.errors import UsageError
from ...events.feeds.options import ReadOptions
from ...events.models import Event, Issued, TermsEvent, TickerChanged
from ...events.models.market_defaults import defaults_taken
from ...events.models.terms import Terms
from ...events.records.encoding import content, derived_id, stated
from ...events.records.ticker_aliases import TickerAliases
from ...events.records.validation import validate
from ...events.wording import first_few
from ..bonds import EVERY_AGENCY
from ..view import LogView
from .differences import Record, as_listing, differences, listed_terms

#: An event's `source` is this and the snapshot's day. It is how a snapshot knows that a later one came first.
_SOURCE = "snapshot of "


def convert(batch: Batch, view: LogView | None, options: ReadOptions) -> Batch:
    """The batch with its master, if it has one, turned into events. This can add faults. No view is an empty log."""
    snapshot = batch.snapshot
    if snapshot is None:
        if not options.snapshot:
            return batch
        warning = f"{batch.file} is not a security master, so --snapshot does not apply to it."
        return replace(batch, warnings=[*batch.warnings, warning])
    if options.absent_redeemed and snapshot.day is None:
        raise UsageError(f"Give the day on which bonds absent from {batch.file} were redeemed, with --snapshot DATE.")
    log = _Holdings(view.events(), view.ticker_aliases) if view else _Holdings([])
    return _Comparison(batch, snapshot, log, options).converted()


class _AsEffective(Cutoffs):
    """A master shows what was true on its day, whenever that was announced."""

    def sees(self, event: Event) -> bool:
        return event.effective <= self.general


class _Holdings:
    """The log's bonds, on any day and by any of their names."""

    def __init__(self, events: list[Event], aliases: TickerAliases | None = None) -> None:
        self._ledger = Ledger(events)
        self.aliases = aliases or TickerAliases([])
        self.issues = {event.bond: event for event in reversed(self._ledger.events) if isinstance(event, Issued)}
        self.snapshot_days = {day for event in events if (day := _snapshot_day(event))}
        self._by_code: dict[str, set[str]] = defaultdict(set)
        for event in events:
            if isinstance(event, TermsEvent) and event.bond:
                for code in _codes(event.bond, event.isin, event.cusip):
                    self._by_code[code].add(event.bond)

    def name_of(self, listing: Listing) -> str:
        """What the log calls a listed bond."""
        codes = _codes(listing.bond, listing.terms.get("isin"), listing.terms.get("cusip"))
        known = {bond for code in codes for bond in self._by_code.get(code, ())} & self.issues.keys()
        return known.pop() if len(known) == 1 and listing.bond not in self.issues else listing.bond

    def on(self, day: date, bond: str) -> Facts | None:
        return Folder(self._ledger, EVERY_AGENCY, _AsEffective.on(day)).facts(bond)

    def listed_on_another_day(self, held: Facts, day: date | None) -> bool:
        """Whether a snapshot of another day gave out a bond's ticker, or changed the bond but not its ticker."""
        if self._listed_tickers.get(held.ticker, set()) - {day}:
            return True
        own = (self._ledger.events[place] for place in self._ledger.of_bond[held.bond])
        days = filter(None, map(_snapshot_day, own))
        return any(held.ticker_by.effective <= listed < (day or date.max) for listed in days)

    @cached_property
    def _listed_tickers(self) -> dict[str, set[date]]:
        days = defaultdict(set)
        for event in self._ledger.events:
            if isinstance(event, Issued | TickerChanged) and (day := _snapshot_day(event)):
                days[event.ticker if isinstance(event, Issued) else event.new_ticker].add(day)
        return days

    def times_said(self, event: Event, bond: str) -> int:
        own = (self._ledger.events[place] for place in self._ledger.of_bond.get(bond, ()))
        alike = (other for other in own if type(other) is type(event) and other.effective == event.effective)
        return sum(content(other) == content(event) for other in alike)


class _Comparison:
    def __init__(self, batch: Batch, snapshot: Snapshot, log: _Holdings, options: ReadOptions) -> None:
        self._day, self._log, self._options = snapshot.day, log, options
        self._listings = [replace(listing, bond=log.name_of(listing)) for listing in snapshot.listings]
        self._batch = replace(
            batch, snapshot=None, events=[], lines=[], faults=[*batch.faults], skipped=Counter(batch.skipped),
            defaults=Counter(), assumptions=[*batch.assumptions], warnings=[*batch.warnings], rival_tickers=[],
        )  # fmt: skip
        self._tickers = {log.aliases.ticker(listing.ticker) for listing in self._listings if listing.ticker}
        #: The events that the master dates itself, such as ratings, each with its line.
        self._dated = list(zip(batch.events, batch.lines, strict=True))
        #: The bonds that each warning is about.
        self._doubts: dict[str, list[str]] = defaultdict(list)

    def converted(self) -> Batch:
        for listing in self._listings:
            issue = self._log.issues.get(listing.bond)
            for record in self._changes(listing, issue) if issue else self._issue(listing):
                self._add(record, listing.bond, listing.line)
        if self._day:
            self._account_for_absent(self._day)
        self._report()
        for event, line in self._dated:
            self._batch.events.append(event)
            self._batch.lines.append(line)
        warn_of_contradictions(self._batch)
        self._batch.faults.sort(key=lambda fault: fault.line)
        return self._batch

    def _issue(self, listing: Listing) -> Iterator[Record]:
        terms = listed_terms(listing, Terms())
        if not listing.issued and self._day and terms.get("maturity", date.max) < self._day:
            self._batch.skipped["matured before the snapshot, with no issue date"] += 1
            return
        given = {"currency": self._options.currency, "country": self._options.country}
        terms = {term: value for term, value in given.items() if value} | terms
        self._batch.defaults.update(defaults_taken(with_implied(terms)))
        if not listing.active and listing.amount and terms.get("maturity", date.max) > (self._day or date.max):
            self._doubts["are listed as inactive, yet have an amount and have not matured"].append(listing.bond)
        effective = listing.issued or self._day
        ticker = listing.ticker or listing.ticker_if_new
        yield {"type": "issued", "effective": effective, "ticker": ticker, "amount": listing.amount, **terms}

    def _changes(self, listing: Listing, issue: Issued) -> list[Record]:
        day = max(self._day or date.min, issue.effective)
        held = self._log.on(day, listing.bond)
        assert held is not None
        if listing.ticker and self._log.aliases.ticker(listing.ticker) == held.ticker:
            listing = replace(listing, ticker=held.ticker)
        self._note_rival_ticker(held, listing, day)
        changes = differences(held, listing, day)
        if self._day is None:
            if changes:
                self._doubts["differ from their issue in the log; --snapshot DATE records changes"].append(listing.bond)
            self._batch.skipped["already in the log"] += 1
            return []
        later = _snapshot_day(issue)
        if later and later > self._day and _rests_on_issue(held):
            changes = self._backdate(listing, issue, changes, later)
        if listing.active and (gone := held.call or held.funge) and gone.effective < day:
            self._doubts["are listed, but stay redeemed or funged as the log has them"].append(listing.bond)
        if not changes:
            self._batch.skipped["no different from the log"] += 1
        return changes

    def _note_rival_ticker(self, held: Facts, listing: Listing, day: date) -> None:
        """A ticker that the master itself uses, now or on another day, is one that the bond has truly left."""
        if listing.ticker and held.ticker not in self._tickers and not self._log.listed_on_another_day(held, self._day):
            self._batch.rival_tickers.append(RivalTickers(listing.line, listing.bond, day, held.ticker, listing.ticker))

    def _backdate(self, listing: Listing, issue: Issued, changes: list[Record], later: date) -> list[Record]:
        """A later snapshot issued this bond. This one is nearer to how it began, so the later one is the change."""
        effective = min(issue.effective, listing.issued or self._day or later)
        if not changes and effective == issue.effective:
            return []
        terms = listed_terms(listing, Terms(**issue.stated_terms()))
        amount = issue.amount if listing.amount is None else listing.amount
        first: Record = stated(issue) | terms | {"ticker": listing.ticker or issue.ticker, "amount": amount}
        first |= {"effective": effective, "replaces": issue.id}
        if "perpetual" in first.get("features", ()):
            first["maturity"] = None
        event = validate(_filled(first), self._batch.file, listing.line)
        day = max(later, issue.effective)
        began = _Holdings([event]).on(day, listing.bond) if isinstance(event, Issued) else None
        became = self._log.on(day, listing.bond)
        if began is None or became is None:
            return [first]
        since = differences(began, as_listing(became, issue.stated_terms()), day)
        return [first, *(change | {"source": issue.source} for change in since)]

    def _account_for_absent(self, day: date) -> None:
        listed = {listing.bond for listing in self._listings if listing.active}
        others = (self._log.on(day, bond) for bond in sorted(self._log.issues.keys() - listed))
        absent = [facts for facts in others if facts and not (facts.retired_by(day) or facts.pools)]
        if not absent:
            return
        if not self._options.absent_redeemed:
            self._batch.assumptions.append(f"Live bonds that are not listed stay as they are ({len(absent):,}).")
        elif self._batch.faults or not self._listings:  # A bond whose row could not be read is not absent.
            self._batch.warnings.append(f"{self._batch.file}: no bond was redeemed, since rows are bad or missing.")
        else:
            for facts in absent:
                if (_snapshot_day(facts.issue) or day) > day:
                    continue  # A later snapshot lists it.
                self._add({"type": "called", "effective": day, "note": "Absent from the snapshot"}, facts.bond, 1)

    def _add(self, record: Record, bond: str, line: int) -> None:
        source = f"{_SOURCE}{self._day}" if self._day else None
        event = validate(_filled({"bond": bond, "source": source} | record), self._batch.file, line)
        if isinstance(event, list):
            self._batch.faults += event
            return
        if times := self._log.times_said(event, bond):  # Put back within one day: without an id, it is a duplicate.
            event = replace(event, id=f"{derived_id(content(event), 1)}-again-{times}")
        self._batch.events.append(event)
        self._batch.lines.append(line)

    def _report(self) -> None:
        batch, counts = self._batch, Counter(event.type for event in self._batch.events)
        if counts:
            batch.assumptions.append(f"Differences: {', '.join(f'{n:,} {kind}' for kind, n in counts.items())}.")
        if counts["issued"]:
            batch.assumptions.append(
                "A new bond is taken to have stood as listed since its issue date, or else since the snapshot."
            )
        if counts["amount_changed"]:
            batch.assumptions.append("A change of amount has no reason, unless a bond that pays in kind grew.")
        for doubt, bonds in self._doubts.items():
            batch.warnings.append(f"{batch.file}: {len(bonds):,} bonds ({first_few(list(bonds))}) {doubt}.")
        later = sorted(str(day) for day in self._log.snapshot_days if self._day and day > self._day)
        if later and counts:
            batch.warnings.append(
                f"{batch.file}: the log has later snapshots ({first_few(later)}). It does not record what they left "
                "unchanged, so ingest them again, oldest first."
            )


def _snapshot_day(event: Event) -> date | None:
    try:
        return date.fromisoformat(event.source[len(_SOURCE) :]) if event.source and _SOURCE in event.source else None
    except ValueError:
        return None


def _rests_on_issue(facts: Facts) -> bool:
    return facts.ticker_by is facts.amount_by is facts.terms_by[-1] is facts.issue


def _codes(bond: str, isin: str | None, cusip: str | None) -> set[str]:
    names = {name for name in (bond, isin, cusip) if name}
    return names | {inner for name in names if (inner := cusip_in(name))}


def _filled(record: Record) -> dict[str, Any]:
    return {field: value for field, value in record.items() if value is not None}
