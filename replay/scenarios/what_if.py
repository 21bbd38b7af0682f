"""A scenario's profile against the real one, bond by bond, with the reason for each difference."""

from collections.abc import Iterator
from datetime import date

from ...engine.calendar.business_days import LAST_MONTH
from ...engine.calendar.months import Month, month_of, month_text, read_month
from ...engine.machines.findings import money
from ...engine.profile.outcome import Change
from ...events.models import FxQuoted, Issued, Priced, ScheduleChanged, Scored, TickerChanged
from ...events.records.aliases import bonds_in, claims_in
from ..membership.families import names_in
from ..membership.index_replay import FIRST_PROFILE, IndexReplay
from ..membership.results import Member, Profile
from .rows import SupposedMember
from .scenario import Scenario
from .views import AmendedView


class _Side:
    """One of the two profiles, with the history that led to it."""

    def __init__(self, replay: IndexReplay, day: date, projected: bool) -> None:
        self.view = replay.view
        self.profile = replay.profile_on(day, projected=projected)
        self.members = {member.bond: member for member in self.profile.members}
        self._month = read_month(self.profile.month)
        self._outcome = replay.held_to(day) if projected else replay.outcome

    def last_change(self, bond: str) -> Change | None:
        return next((each for each in reversed(self._outcome.changes.get(bond, ())) if each.month <= self._month), None)

    def fall(self, bond: str) -> str:
        fell = next(stint.holding.fell for stint in reversed(self._outcome.stints[bond]) if stint.first <= self._month)
        return "none" if fell is None else month_text(fell)


def compared(scenario: Scenario, day: date, *, projected: bool) -> tuple[Profile, list[SupposedMember]]:
    """The amended profile, and a row for each bond that is in it or in the real one."""
    real, amended = _Side(scenario.real, day, projected), _Side(scenario.amended, day, projected)
    removed = sorted(real.members.keys() - amended.members.keys())
    findings = scenario.amended.findings(day, removed, projected=projected) if removed else {}
    rows = []
    for bond in sorted(real.members.keys() | amended.members.keys()):
        before, after = real.members.get(bond), amended.members.get(bond)
        if before and after:
            change = "unchanged" if before.weight == after.weight else "reweighted"
            reason = "; ".join(_differences(real, amended, bond))
            if change == "reweighted" and not reason:
                reason = "the rest of the profile changes"
        elif after:
            change, reason = "added", _why_added(real.last_change(bond), amended.last_change(bond))
        else:
            failed = "; ".join(finding.text for finding in findings[bond] if not finding.passed)
            change, reason = "removed", _why_removed(real.last_change(bond), amended.last_change(bond), failed)
        rows.append(_row(before, after, change, reason))
    return amended.profile, rows


def _row(before: Member | None, after: Member | None, change: str, reason: str) -> SupposedMember:
    member = after or before
    assert member
    return SupposedMember(
        member.month, member.bond, member.ticker, change, member.rating, member.currency, member.amount, member.price,
        before.weight if before else 0.0, after.weight if after else 0.0, member.entered, reason,
    )  # fmt: skip


def _why_added(real_exit: Change | None, entry: Change | None) -> str:
    assert entry
    if real_exit and real_exit.month > entry.month:
        return f"would not have left in {month_text(real_exit.month)} ({real_exit.cause.text})"
    return f"would enter in {month_text(entry.month)}: {entry.cause.text}"


def _why_removed(real_entry: Change | None, last_exit: Change | None, failed: str) -> str:
    assert real_entry
    if last_exit and last_exit.month > real_entry.month:
        return f"would leave in {month_text(last_exit.month)}: {last_exit.cause.text}"
    return f"would not have entered in {month_text(real_entry.month)}: {failed or 'no issue of it would be known'}"


def _differences(real: _Side, amended: _Side, bond: str) -> Iterator[str]:
    for (name, before), (_, after) in zip(_inputs(real, bond), _inputs(amended, bond), strict=True):
        if before != after:
            yield f"{name} {before} becomes {after}"


def _inputs(side: _Side, bond: str) -> list[tuple[str, object]]:
    """What a member's own weight can rest on."""
    member = side.members[bond]
    spots = side.view.spots([member.currency], side.profile.fixed_on)
    return [
        ("ticker", member.ticker),
        ("rating", member.rating),
        ("amount", money(member.currency, member.amount)),
        ("price", member.price),
        ("accrued", round(member.accrued, 6)),
        ("exchange rate", spots.get(member.currency, "none")),
        ("entry", member.entered),
        ("fall", side.fall(bond)),
        ("cap", member.cap or "none"),
    ]


def first_effect(scenario: Scenario, start: Month) -> Month | None:
    """The first profile from a month on whose members would differ in any way."""
    for month in sorted({*scenario.changed_months(facts_too=True), *_revalued(scenario)}):
        possible = max(start, FIRST_PROFILE) <= month <= LAST_MONTH
        if possible and scenario.real.profile(month).members != scenario.amended.profile(month).members:
            return month
    return None


def _revalued(scenario: Scenario) -> set[Month]:
    """The profiles that may be the first to read a changed price or rate: the next two, or a later one of entry."""
    amendment = scenario.amendment
    quotes = [event for event in amendment.events if isinstance(event, Priced | FxQuoted)]
    days = amendment.repriced | {max(quote.effective, quote.public) for quote in quotes}
    bonds = {quote.bond for quote in quotes if isinstance(quote, Priced)}
    for batch in amendment.batches:
        if batch.prices:
            days.update(map(date.fromordinal, set(batch.prices.day.tolist())))
            bonds.update(batch.prices.bonds)
    months = {month_of(day) + later for day in days for later in (1, 2)}
    months.update(read_month(event.month) for event in amendment.events if isinstance(event, ScheduleChanged))
    scored = {month_of(max(event.effective, event.public)) for event in amendment.events if isinstance(event, Scored)}
    months.update(month + later for month in scored for later in range(1, 13))  # Scores are read once a year.
    bonds = set(map(scenario.amended.view.aliases(bonds).bond, bonds))
    changes = scenario.amended.outcome.changes
    entries = {change.month for bond in bonds for change in changes.get(bond, ()) if change.entry}
    if claims_in(amendment.events):  # A new code may bring a bond older prices.
        return months | entries
    first = min(days, default=date.max)
    return months | {month for month in entries if month >= month_of(first)}


def unknown_names(view: AmendedView) -> list[str]:
    """The bonds and tickers in the files that no issue or rename brings into being. Most are slips of the pen."""
    amendment = view.amendment
    bonds, tickers = names_in(amendment.added)
    bonds &= bonds_in(amendment.added)  # A code among a bond's terms need name no bond.
    bonds.update(event.bond for event in amendment.added if isinstance(event, Priced))
    bonds.update(bond for batch in amendment.batches if batch.prices for bond in batch.prices.bonds)
    if tickers:
        tickers -= view.ticker_aliases.names(issue.ticker for issue in view.stated_events_of_type(Issued))
        tickers -= view.ticker_aliases.names(move.new_ticker for move in view.stated_events_of_type(TickerChanged))
    unknown = sorted(set(map(view.aliases(bonds).bond, bonds)).difference(view.bond_names())) if bonds else []
    return unknown + sorted(tickers)
