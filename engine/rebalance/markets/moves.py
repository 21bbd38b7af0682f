"""What moves one market's machine at a rebalance: decisions, a review, its ratings, and the notices that fall due."""

from collections.abc import Iterable
from operator import attrgetter

from ....events.models import MarketDecided
from ...calendar.months import Month, month_text, read_month
from ...machines.findings import Finding, ids, joined
from ...machines.transitions import MarketState, Trigger
from .reading import NO_BOND, Reading
from .status import MarketStatus, Notice, PhaseIn, announced


def take_decision(market: Reading, event: MarketDecided) -> None:
    """An admission takes the place of a review's, so that its month and its phase-in hold."""
    status, admits = market.status, event.decision == "admit"
    text = f"{'admitted' if admits else 'removed'} by a decision of {event.index} on {event.public}"
    due = max(read_month(event.month) - 1, market.rebalance.month)
    status.notices = [n for n in status.notices if not (n.due == due if n.decided else admits and n.enters)]
    _give(
        market, Notice(due, admits, Finding("market_decision", admits, text, ids([event])), True, event.phase_in_months)
    )


def review(market: Reading) -> None:
    """A later review does not undo a notice that is running."""
    status, rebalance = market.status, market.rebalance
    enters = not status.is_active
    running = status.notice(enters=enters)
    if (running and (enters or not running.decided)) or (enters and _is_listed(market)):
        return
    findings = market.to_enter if enters else market.to_stay()
    failed = [each for each in findings if not each.passed]
    if bool(failed) != enters:
        cause = joined(failed or findings)
        text = f"{'passed' if enters else 'failed'} the review of {month_text(rebalance.month)}"
        text += f" ({cause.text})" if cause.text else ""
        due = rebalance.month + market.rules.notice_months
        _give(market, Notice(due, enters, Finding("market_review", enters, text, cause.events)))


def settle(market: Reading) -> None:
    """Moves the market in or out. Of the notices that are due, the last one counts."""
    status, month = market.status, market.rebalance.month
    due = [each for each in status.notices if each.due <= month]
    status.notices = status.notices[len(due) :]
    notice = due[-1] if due else None
    if notice and not notice.enters:
        _leave(market, notice.cause)
    elif status.is_active:
        if market.rating_exit:
            _leave(market, market.rating_exit)
    else:
        _try_to_enter(market, notice)
    if status.machine.state is MarketState.LOCKOUT and not _is_locked_out(market):
        _fire(market, Trigger.LOCKOUT_ENDED, Finding("lockout", True, "its lockout is over"))
    if not status.is_active and status.machine.state is not MarketState.ELIGIBLE and (n := status.notice(enters=True)):
        _fire(market, Trigger.QUALIFIED, announced(n))


def barred_by(market: Reading) -> list[Finding]:
    """Every test that keeps a market out of the index."""
    status = market.status
    if _is_listed(market):
        waiting = _listed_from(market) > market.rebalance.month
        text = f"it is listed from profile {month_text(_listed_from(market) + 1)}"
        return [Finding("market_listed", False, text)] if waiting else _obstacles(market)
    notice = status.notice(enters=True)
    return _obstacles(market) if notice and notice.due <= market.rebalance.month else _failed(market.to_enter)


def _try_to_enter(market: Reading, notice: Notice | None) -> None:
    """A notice lapses with the market's rating, and waits for anything else."""
    status, month = market.status, market.rebalance.month
    if (notice or status.notices) and market.rating_exit:
        _lapse(market, market.rating_exit)
    elif notice and (_is_locked_out(market) or (notice.decided and _obstacles(market))):
        status.notices.insert(0, notice)
    elif notice:
        _enter(market, notice.cause, PhaseIn(month, notice.phase_in_months or 1))
    elif _is_listed(market) and not status.notice(enters=True) and not barred_by(market):
        dated = status.country in market.rules.listed_from
        text = (
            f"listed from profile {month_text(_listed_from(market) + 1)}"
            if dated
            else "listed, and has an eligible bond"
        )
        phase_in = PhaseIn(_listed_from(market), market.rules.phase_in_months.get(status.country, 1))
        _enter(market, Finding("market_listed", True, text), phase_in)


def _obstacles(market: Reading) -> list[Finding]:
    """The tests for staying that hold between reviews, as they bar a market that needs no review."""
    bond = [] if market.has_eligible_bond else [NO_BOND]
    return [*bond, *filter(None, [market.rating_exit]), *_failed(market.classification)]


def _enter(market: Reading, cause: Finding, phase_in: PhaseIn) -> None:
    status = market.status
    if status.machine.state is not MarketState.ELIGIBLE:
        _fire(market, Trigger.QUALIFIED, cause)
    status.moved = cause._replace(text=f"in since profile {month_text(market.rebalance.month + 1)}: {cause.text}")
    status.listing_used, status.left, status.phase_in = True, None, phase_in
    _fire(market, Trigger.ENTERED, status.moved)


def _leave(market: Reading, cause: Finding) -> None:
    status, month = market.status, market.rebalance.month
    status.listing_used = True
    if status.is_active:
        status.left, status.moved = (
            month,
            cause._replace(text=f"out since profile {month_text(month + 1)}: {cause.text}"),
        )
        _drop_reviews(status)
        _fire(market, Trigger.LOCKED_OUT, status.moved)
    else:
        _lapse(market, cause)


def _lapse(market: Reading, cause: Finding) -> None:
    status = market.status
    _drop_reviews(status)
    if status.machine.state is MarketState.ELIGIBLE and not status.notice(enters=True):
        _fire(market, Trigger.LOCKED_OUT if _is_locked_out(market) else Trigger.NOTICE_LAPSED, cause)


def _drop_reviews(status: MarketStatus) -> None:
    status.notices = [each for each in status.notices if each.decided]


def _give(market: Reading, notice: Notice) -> None:
    status = market.status
    status.notices = sorted([*status.notices, notice], key=attrgetter("due"))
    if status.is_active and not notice.enters and notice.due > market.rebalance.month:
        _fire(market, Trigger.NOTICE_GIVEN, announced(notice))


def _fire(market: Reading, trigger: Trigger, cause: Finding) -> None:
    market.status.machine.fire(trigger, market.rebalance.when, cause)


def _failed(findings: Iterable[Finding]) -> list[Finding]:
    return [each for each in findings if not each.passed]


def _is_listed(market: Reading) -> bool:
    return market.status.country in market.rules.listed and not market.status.listing_used


def _listed_from(market: Reading) -> Month:
    """The first rebalance at which a listed market may enter."""
    profile = market.rules.listed_from.get(market.status.country)
    return read_month(profile) - 1 if profile else 0


def _is_locked_out(market: Reading) -> bool:
    left = market.status.left
    return left is not None and market.rebalance.month - left < market.rules.lockout_months
