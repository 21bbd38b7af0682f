"""Turns corporate-action notices into events, given the messages and amounts that the log already holds.

Each notice joins the chain of its corporate action. Records are then added until the chain's standing events are
those of its notices in force. Those depend only on the set of messages, so the order of arrival changes no answer.
"""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import date
from math import isclose
from operator import attrgetter

from ...events.batches.batch import Batch
from ...events.batches.notices import CANCELLATIONS, NEW, PARTIAL, REMINDER, Notice
from ...events.feeds.options import ReadOptions
from ...events.models import AmountChanged, Event, Exchanged, Funged, Retracted
from ...events.models.fields import EARLIEST_DAY
from ...events.records.corrections import corrections_in
from ...events.records.encoding import stated
from ...events.records.validation import validate
from ...store.reading.listing import Listing
from ..view import LogView
from .notice_amounts import Amounts
from .notice_chains import Chain, first_public, has_unclear_order, in_force, record_id

_IDS_AT_ONCE = 8
_ROUNDING = 0.001
_REMINDED = ("code", "effective", "price", "scale", "factor", "redeemed", "parent", "new_bond", "maturity")


def convert(batch: Batch, view: LogView | None, options: ReadOptions, others: Sequence[Batch] = ()) -> Batch:
    """The batch with events in place of its notices. `others` are the rest of its ingest, the earlier converted."""
    if not batch.notices:
        return batch
    converted = replace(
        batch,
        notices=[],
        events=list(batch.events),
        lines=list(batch.lines),
        skipped=batch.skipped.copy(),
        warnings=list(batch.warnings),
        assumptions=list(batch.assumptions),
    )
    undoing = corrections_in(event for other in others if other.undoes for event in other.events)
    undone = view.store.undone(view.position, undoing) if view else set()
    coming = [event for other in others if not other.undoes for event in other.events]
    _Conversion(converted, view, coming, undone).take(batch.notices)
    return converted


class _Conversion:
    """Adds to one batch the records that its notices call for."""

    def __init__(self, batch: Batch, view: LogView | None, coming: list[Event], undone: set[str]) -> None:
        self._batch = batch
        self._undone = undone
        self._listing = view and Listing(view.store.database, view.position)
        if self._listing:  # What is only sent again keeps its place in the log, and may no longer stand there.
            ids = {event.id for event in coming if event.id and isinstance(event, AmountChanged | Funged | Exchanged)}
            held = {record.event.id for record in self._listing.with_ids(ids - undone)}
            coming = [event for event in coming if event.id not in held]
        self._coming = {event.id: event for event in coming if event.id}
        self._amounts = Amounts(view, coming)
        self._chains: dict[str, Chain] = {}
        self._late = 0

    def take(self, notices: list[Notice]) -> None:
        read = {notice.action for notice in notices if notice.is_read}
        notices = [
            self._as_held(self._checked(notice))
            for notice in notices
            if notice.is_read or notice.action in read or self._chain(notice.action).records
        ]
        for notice in notices:
            if notice.function == REMINDER:
                self._batch.skipped["reminder"] += 1
            else:
                self._take(notice)
        changed = {}
        for notice in notices:
            for known in (*self._chain(notice.action).notices(), notice):
                if known.changes_amount or known.parent or known.exchanged:
                    changed[known.parent or known.bond] = notice.line
        for bond, line in changed.items():
            self._restate_amounts(bond, line)
        for notice in dict.fromkeys(notices):
            self._report(notice)
        self._note(notices)

    def _checked(self, notice: Notice) -> Notice:
        """Holds a notice's further figures against the log. An action on the whole bond must cover all of it."""
        if notice.lacks or notice.function == REMINDER or not (notice.sought or notice.other_scale):
            return notice
        left = self._amounts.after(replace(notice, redeemed=notice.sought, scale=notice.other_scale, factor=""))
        if not notice.changes_amount:
            return replace(notice, lacks=PARTIAL) if left and left > 0 else notice
        used = self._amounts.after(notice)
        if used is not None and left is not None and not isclose(used, left, rel_tol=_ROUNDING):
            self._warn(notice, f"leaves {used:,.0f} by one figure and {left:,.0f} by another. The first is used.")
        return notice

    def _as_held(self, notice: Notice) -> Notice:
        """The notice as the log holds it, if an earlier release read its message to the same effect."""
        known = self._chain(notice.action).notices()
        if notice in known:
            return notice
        for held in known:
            if held == replace(notice, message="") or (held.lacks and notice.lacks and held.is_same_message(notice)):
                return replace(held, line=notice.line)
        return notice

    def _note(self, notices: list[Notice]) -> None:
        if self._late:
            self._batch.assumptions.append(f"Stored already retracted, as replaced or cancelled: {self._late:,}.")
        if any(notice.effective and not notice.announced for notice in notices):
            self._batch.assumptions.append(
                "An action with no announcement date was public when its first notice was sent, else on its own day."
            )
        if any(notice.reason == "offer" and not notice.lacks for notice in notices):
            self._batch.assumptions.append("An exchange is a registration only if its offer type is ERUN.")
        if any(notice.changes_amount for notice in notices):
            self._batch.assumptions.append("A new amount is worked out from the amounts that the log holds now.")

    def _take(self, notice: Notice) -> None:
        chain = self._chain(notice.action)
        known = chain.notices()
        is_reread = notice not in known and any(map(notice.is_same_message, known))
        if is_reread:
            self._warn(notice, "is in the log under this reference with another meaning, which this one replaces.")
        if notice in known:  # The log counts these as duplicates.
            repeated = [event for event, cause in chain.records if cause == notice]
            self._batch.events.append(repeated[-1])
            self._batch.lines.append(notice.line)
        elif notice.function == NEW and not is_reread and self._event(notice, [notice], chain) is None:
            self._batch.skipped["notice that lacks a date, an amount or a result"] += 1
            return  # It can outrank nothing, so the log need not remember it.
        notices = list(dict.fromkeys([*known, notice]))
        self._bring_into_line(chain, notices, notice)
        if notice not in chain.notices():
            self._remember(chain, notices, notice)

    def _bring_into_line(self, chain: Chain, notices: list[Notice], cause: Notice) -> None:
        standing, current = chain.standing(), in_force(notices)
        outdated = [event for notice, event in standing.items() if notice not in current]
        for notice in current:
            old = standing.get(notice)
            if (new := self._event(notice, notices, chain)) is None:
                continue
            if old is None:
                self._add(chain, replace(new, replaces=outdated.pop().id) if outdated else new, cause.line)
            elif old.id not in chain.cancelled and _differ(old, new):
                self._add(chain, replace(new, replaces=old.id), cause.line)
        for event in outdated:
            self._retract(chain, str(event.id), cause, event.public)

    def _remember(self, chain: Chain, notices: list[Notice], notice: Notice) -> None:
        """Keeps a message that changes nothing now, since it bears on those that are still to come."""
        if event := self._event(notice, notices, chain):
            # The retraction goes first, so that the event stands at no position of the log.
            self._retract(chain, chain.next_id(2), notice, event.public)
            self._add(chain, replace(event, id=chain.next_id()), notice.line)
            self._late += 1
        else:
            self._retract(chain, record_id(chain.action, 0), notice, EARLIEST_DAY)

    def _restate_amounts(self, bond: str, line: int) -> None:
        """A total rests on every change before it, and one of those may just have come or gone."""
        for notice in sorted(self._amounts.noticed(bond), key=attrgetter("effective", "action")):
            chain = self._chain(notice.action)
            old, new = chain.standing().get(notice), self._event(notice, chain.notices(), chain)
            # Of a day's totals the last in the log counts.
            of_day = [other.action for other in self._amounts.noticed(bond) if other.effective == notice.effective]
            is_buried = any(action < notice.action for action in of_day[of_day.index(notice.action) :])
            if old and new and (is_buried or _differ(old, new)):
                self._add(chain, replace(new, replaces=old.id), line)

    def _report(self, notice: Notice) -> None:
        chain = self._chain(notice.action)
        known = chain.notices()
        notices = list(dict.fromkeys([*known, notice]))
        if notice.function == REMINDER:
            told = _of_reminder(notice, known)
        elif notice.function in CANCELLATIONS:
            told = ""
        elif notice not in in_force(notices):
            last = max((other.prepared for other in known if other.function in CANCELLATIONS), default="")
            told = "was sent after its cancellation, which is final." if last and notice.prepared > last else ""
        elif notice not in chain.standing():
            why = notice.lacks or "the log holds no such amount of this bond. Ingest the bond, then this file again"
            ends = any(not other.lacks and other.bond == notice.bond for other in known if other != notice)
            told = f"gives no event: {why}." + (" The event of its earlier message no longer stands." if ends else "")
        elif has_unclear_order(notice, notices):
            told = "is taken as the latest of its messages, though no link or time shows their order."
        else:
            told = ""
        if told:
            self._warn(notice, told)

    def _warn(self, notice: Notice, told: str) -> None:
        self._batch.warnings.append(f"{self._batch.file}, line {notice.line}: {notice} {told}")

    def _event(self, notice: Notice, notices: list[Notice], chain: Chain) -> Event | None:
        """The event that a notice states, as the chain's next record. None if it states none."""
        if notice.lacks or notice.function in CANCELLATIONS:
            return None
        record = notice.record() | {"id": chain.next_id(), "source": notice.source()}
        if announced := first_public(notice, notices):
            record["announced"] = announced
        if notice.changes_amount:
            record["amount"] = self._amounts.after(notice)
        event = validate(record, self._batch.file, notice.line)
        return None if isinstance(event, list) else event

    def _retract(self, chain: Chain, target: str, cause: Notice, otherwise: date) -> None:
        day = date.fromisoformat(cause.prepared[:10]) if cause.prepared else otherwise
        self._add(chain, Retracted(effective=day, target=target, id=chain.next_id(), source=cause.source()), cause.line)

    def _add(self, chain: Chain, event: Event, line: int) -> None:
        chain.add(event)
        self._amounts.add(event)
        self._batch.events.append(event)
        self._batch.lines.append(line)

    def _chain(self, action: str) -> Chain:
        if action not in self._chains:
            chain = self._chains[action] = Chain(action)
            while self._listing and chain.length % _IDS_AT_ONCE == 0:
                found = self._listing.with_ids({chain.next_id(ahead + 1) for ahead in range(_IDS_AT_ONCE)})
                for record in found:
                    if record.event.id in self._undone:
                        chain.length += 1
                    else:
                        chain.add(record.event)
                chain.cancelled.update(record.event.id for record in found if record.cancelled)
                if not found:
                    break
            while event := self._coming.get(chain.next_id()):
                chain.add(event)
        return self._chains[action]


def _of_reminder(reminder: Notice, known: list[Notice]) -> str:
    """A reminder changes nothing, so the user is told if it says what no notice has."""
    if not known:
        return "is a reminder of a notice that gave the log no event. Ask for that notice."
    told = {name: value for name in _REMINDED if (value := getattr(reminder, name))}
    if reminder.lacks or any(not other.lacks and told.items() <= asdict(other).items() for other in known):
        return ""
    return "is a reminder, but its details are in no notice that the log holds. Ask for the replacement."


def _differ(old: Event, new: Event) -> bool:
    return stated(replace(old, replaces=None)) != stated(new)
