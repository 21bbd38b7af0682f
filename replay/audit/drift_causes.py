"""The late records that moved a profile while its holdings were carried over a rebalance called off."""

from datetime import date

from ...engine.calendar.months import Month
from ...engine.profile.weights import Weighted, settlement
from ...events.models import Event, TickerAliased
from ..membership.index_replay import IndexReplay
from .inflation_causes import of_figures
from .revisions import Causes, LateRecords


def drift_causes(then: IndexReplay, today: IndexReplay, late: LateRecords, month: Month) -> dict[str, Causes]:
    """By bond or exchange rate, why it differs at the month's opening. Every weight rests on all of them."""
    [(_, _, before)], [(_, close, after)] = then.weights(month, month), today.weights(month, month)
    old = {each.holding.bond: _value(each) for each in before.members}
    moved = [each.holding.bond for each in after.members if old.get(each.holding.bond, _value(each)) != _value(each)]
    causes = {bond: _of_bond(late, bond, close) for bond in moved}
    for currency, _ in after.rates_quoted:
        if then.view.spots([currency], close) != today.view.spots([currency], close):
            causes[f"{currency} spot"] = late.of_spot(currency, close)
    holdings = [each.holding for each in after.members]
    if figures := of_figures(late, holdings, settlement(month - 1, today.rulebook.rules_at(month - 1).weights), close):
        causes["index ratios"] = figures
    return causes


def _value(member: Weighted) -> tuple[str, float, float | None, float]:
    return f"{member.price:f}", member.quoted_dirty, member.ratio, member.share


def _of_bond(late: LateRecords, bond: str, close: date) -> Causes:
    """Its late price, and the late news of its family: a repayment, a default or a new coupon."""
    views = late.then, late.now
    old, new = (view.prices.latest([bond], close) for view in views)
    causes = late.of_prices(old, new, close)[bond] if old != new else frozenset()
    stood, stand = (family.events if (family := view.stated_family([bond])) else view.stated_events() for view in views)
    for revision in late.revisions(stood, stand, late.now.seqs([*stood, *stand])):
        if any(_bears_on(event, close) for event in (*revision.withdrawn, *revision.added)):
            causes |= revision.causes
    return causes


def _bears_on(event: Event, close: date) -> bool:
    """An alias holds over all of history, whatever its date."""
    return isinstance(event, TickerAliased) or event.public <= close
