"""After an exchange for registration, the new bond carries on the old one's history in the index."""

from collections.abc import Iterable

from ...events.models import Exchanged
from ..calendar.months import month_text
from ..machines.findings import Finding, ids
from ..machines.transitions import Trigger
from .rebalance import Rebalance
from .state import BondStatus


def follow_registrations(rebalance: Rebalance, new_bonds: Iterable[BondStatus]) -> None:
    """Runs before anything else is read, so that each old bond still stands as the last rebalance left it."""
    fresh = [(event, new) for new in new_bonds for event in rebalance.facts(new).registrations]
    for event, new in sorted(fresh, key=lambda each: (each[0].effective, each[0].bond)):
        if event not in new.registrations and (old := rebalance.state.statuses.get(event.bond)):
            new.registrations += (event,)
            rebalance.review(new)
            _carry_ratings(old, new)
            if new.admitted is None:
                _carry_fall(old, new)
                _carry_place(rebalance, old, new, event)


def _carry_ratings(old: BondStatus, new: BondStatus) -> None:
    new.ever_ig |= old.ever_ig
    new.benchmarked |= old.benchmarked
    # A new bond that was only ever high yield has fallen all the same, if the old one was investment grade.
    if new.last_score is None or (old.last_ig_score and not (new.last_ig_score or new.fell)):
        new.last_score, new.last_ig_score = old.last_score, old.last_ig_score


def _carry_fall(old: BondStatus, new: BondStatus) -> None:
    if (old.fell or 0) >= (new.fell or 0):
        new.fell, new.fall, new.fall_day, new.expiry = old.fell, old.fall, old.fall_day, old.expiry


def _carry_place(rebalance: Rebalance, old: BondStatus, new: BondStatus, event: Exchanged) -> None:
    """The new bond becomes a member, to be reviewed as any other. If the old one was none, its lockout holds."""
    admitted, entered = old.vacated or (old.admitted, old.entered)
    if old.bond in rebalance.state.in_parts:
        new.carried_entry = entered
    if admitted is None or old.expiry:
        new.left = max(old.left or 0, new.left or 0) or None
        return
    text = f"took the place of {old.bond}, which was exchanged for it on registration on {event.effective}"
    cause = Finding("exchange", True, text, ids([event]))
    rebalance.admit(new, cause)
    new.admitted, new.carried_entry = admitted, entered or old.carried_entry
    new.selective_default_kept = old.selective_default_kept
    if (clock := old.group.clock) and new.group.clock is None:
        text = f"took the clock of {old.group.name}, which runs from profile {month_text(clock.start + 1)}"
        new.group.clock, new.group.spent = clock, None
        new.group.machine.fire(Trigger.CLOCK_SET, rebalance.when, cause._replace(text=text))
