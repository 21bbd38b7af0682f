"""Doubts that someone has looked into and accepted."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from ...events.models import DoubtAccepted
from ...store.writing import acceptances as stored
from ..view import LogView, id_of
from .check_rows import Acceptance, Doubt, DoubtKind


def with_acceptances(doubts: list[Doubt], view: LogView) -> list[Doubt]:
    """The doubts, each with the standing acceptance that covers it, if one does."""
    standing = view.stated_events_of_type(DoubtAccepted)
    if not standing:
        return doubts
    single = {each.doubt: each for each in standing if each.doubt}
    aliases = view.aliases({each.about for each in standing if not each.doubt})
    whole: dict[object, DoubtAccepted] = {(e.kind, aliases.bond(e.about)): e for e in standing if not e.doubt}
    covering = (single.get(row.doubt) or whole.get((row.kind, row.bond)) for row in doubts)
    return [
        replace(row, accepted=event.note, acceptance=event.id) if event else row
        for row, event in zip(doubts, covering, strict=True)
    ]


def accept_doubts(view: LogView, doubts: Iterable[Doubt], reason: str) -> list[Acceptance]:
    return _record(view, [(row.kind, row.bond or row.ticker or "", row.doubt) for row in doubts], reason)


def accept_kind(view: LogView, bond: str, kind: DoubtKind, reason: str) -> list[Acceptance]:
    """Accepts a bond's doubts of one kind, those to come as well."""
    return _record(view, [(kind, bond, None)], reason)


def _record(view: LogView, subjects: Iterable[tuple[str, str, str | None]], reason: str) -> list[Acceptance]:
    day = view.last_day or date.min  # A later day would make the log seem to reach it.
    new = [
        DoubtAccepted(effective=day, kind=kind, about=name, doubt=doubt, note=reason) for kind, name, doubt in subjects
    ]
    return [
        Acceptance(event.doubt, event.kind, event.about, event.note or "", id_of(event), added)
        for event, added in stored.add(view.store.database, new)
    ]
