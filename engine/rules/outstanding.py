"""The rule that comes before all screens: of a retired bond there is no more to ask."""

from datetime import date

from ...events.models import Called, Exchanged, Funged
from ..machines.findings import Check
from ..market.facts import Facts


def outstanding(facts: Facts, day: date) -> Check | None:
    """Fails a bond that is matured, redeemed, exchanged or funged by a day."""
    retirement = facts.retirement
    if retirement is None or retirement[0] > day:
        return None
    when, event = retirement
    if isinstance(event, Funged):
        return Check("funged", False, lambda: f"funged into {event.parent} on {when}", [event])
    if isinstance(event, Exchanged):
        return Check("exchanged", False, lambda: f"exchanged ({event.reason}) for {event.new_bond} on {when}", [event])
    if isinstance(event, Called):
        return Check("redeemed", False, lambda: f"redeemed ({event.reason or 'call'}) on {when}", [event])
    return Check("matured", False, lambda: f"matured on {when}", [event])
