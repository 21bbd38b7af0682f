"""Falls from investment grade, and the checks on a bond's way into an index."""

from collections.abc import Callable, Iterator
from datetime import date

from ...events.codes.ratings import letters
from ..calendar.months import Month, add_months, month_of, month_text
from ..machines.findings import Check, Finding, ids, money, rated
from ..machines.transitions import Trigger
from ..market.facts import Facts
from ..market.index_rating import is_high_yield, is_investment_grade
from ..rules.sovereigns import minimum_of
from .rebalance import Rebalance
from .state import BondStatus


def note_fall(rebalance: Rebalance, status: BondStatus, facts: Facts) -> None:
    """Reads a live bond's rating at a rebalance. A new fall clears its `expired` mark."""
    if not is_high_yield(facts.score):
        note_investment_grade(rebalance, status, facts)
    else:
        if fall := _FALLS[rebalance.rules.entry.fall](rebalance, status, facts):
            status.fell, status.fall = fall
            status.expiry, status.kept_out_by = None, ()
            status.machine.fire(Trigger.FELL, rebalance.when, fall[1])
            rebalance.fallen.add(status.bond)
            rebalance.review(status)
        status.last_ig_score = None
    status.last_score = facts.score


def note_investment_grade(rebalance: Rebalance, status: BondStatus, facts: Facts) -> None:
    """Remembers that a rebalance saw the bond investment grade, if it did."""
    if is_investment_grade(facts.score):
        status.last_ig_score, status.ever_ig = facts.score, True
        if not status.benchmarked:
            minimum = minimum_of(facts, rebalance.rules.universe)[0]
            status.benchmarked = minimum is not None and (facts.amount or 0) >= minimum


_NO_FALL_NEEDED = Check.of(Finding("fall", True, "no fall from investment grade is needed"))

_Fall = tuple[Month, Finding] | None


def _since_a_rebalance(rebalance: Rebalance, status: BondStatus, facts: Facts) -> _Fall:
    return _seen_now(rebalance, status, facts) if status.last_ig_score and status.benchmarked else None


def _at_this_rebalance(rebalance: Rebalance, status: BondStatus, facts: Facts) -> _Fall:
    return _seen_now(rebalance, status, facts) if is_investment_grade(status.last_score) else None


def _seen_now(rebalance: Rebalance, status: BondStatus, facts: Facts) -> _Fall:
    text = (
        f"fell from {letters(status.last_ig_score)} to {rated(facts.score, facts.rated_by)}, "
        f"seen on {rebalance.cutoffs.ratings}"
    )
    return rebalance.month, Finding("fall", True, text, ids(facts.rated_by))


def _since_any_day(rebalance: Rebalance, status: BondStatus, facts: Facts) -> _Fall:
    return _dated(status, facts, facts.latest_fall())


def _since_issue(rebalance: Rebalance, status: BondStatus, facts: Facts) -> _Fall:
    first = facts.first_grade()
    day = facts.latest_fall() if is_investment_grade(first) else None
    return _dated(status, facts, day, f"was {letters(first)} when issued, and ")


def _dated(status: BondStatus, facts: Facts, day: date | None, origin: str = "") -> _Fall:
    if day == status.fall_day:
        return None
    status.fall_day = day
    if day is None:  # Late news has shown that it was not investment grade when it had to be.
        status.fell = status.fall = None
        return None
    text = f"{origin}fell to {letters(facts.grades[day])} on {day}"
    return month_of(day), Finding("fall", True, text, ids(facts.rated_by))


_FALLS: dict[str, Callable[[Rebalance, BondStatus, Facts], _Fall]] = {
    "since_a_rebalance": _since_a_rebalance,
    "at_this_rebalance": _at_this_rebalance,
    "since_any_day": _since_any_day,
    "since_issue": _since_issue,
    "not_needed": _since_any_day,
}


def meets_fall_rule(rebalance: Rebalance, status: BondStatus) -> bool:
    """Whether the bond has a fall that lets it enter at this rebalance, or needs none."""
    if rebalance.rules.entry.fall == "not_needed":
        return True
    if rebalance.rules.entry.fall == "at_this_rebalance":
        return status.fell == rebalance.month
    return status.fell is not None


def is_new_issue(rebalance: Rebalance, status: BondStatus, facts: Facts) -> bool:
    """Whether the bond is young enough to enter as a new issue, and was never investment grade."""
    entry = rebalance.rules.entry
    if not entry.new_issues or status.ever_ig:
        return False
    return facts.first_issued >= add_months(rebalance.cutoffs.horizon, -entry.new_issue_months)


def fall_check(rebalance: Rebalance, status: BondStatus) -> Check:
    """The bond is a fallen angel, if it has to be."""
    if rebalance.rules.entry.fall == "not_needed":
        return _NO_FALL_NEEDED
    fall = status.fall
    if fall and meets_fall_rule(rebalance, status):
        return Check.of(fall)
    return Check("fall", False, lambda: _why_no_fall(rebalance, status))


def _why_no_fall(rebalance: Rebalance, status: BondStatus) -> str:
    facts = rebalance.facts(status)
    if is_investment_grade(facts.score):
        return "has not fallen: it is investment grade"
    if status.fall:
        return f"{status.fall.text}, and could enter only at that rebalance"
    rated_from = next((day for day, score in facts.grades.items() if score), None)
    if rated_from is None:
        return "the log has no rating that shows a fall"
    late = rated_from > add_months(facts.first_issued, 1)
    return _why_not_seen(rebalance, status) + (f" (its first rating in the log is of {rated_from})" if late else "")


def _why_not_seen(rebalance: Rebalance, status: BondStatus) -> str:
    facts, entry = rebalance.facts(status), rebalance.rules.entry
    if entry.fall == "since_issue" and is_high_yield(first := facts.first_grade()):
        return f"was {letters(first)} when issued, needs to have been investment grade"
    if entry.fall in ("since_any_day", "since_issue"):
        return "has not fallen from investment grade since its issue"
    if not status.ever_ig:
        late = f", and was issued over {entry.new_issue_months} months ago" if entry.new_issues else ""
        return f"was never investment grade at a rebalance{late}"
    minimum = minimum_of(facts, rebalance.rules.universe)[0]
    if entry.fall == "since_a_rebalance" and not status.benchmarked:
        size = "an eligible amount" if minimum is None else money(facts.terms.currency, minimum)
        return f"was never investment grade with {size} outstanding"
    return "no rebalance has seen it go from investment grade to high yield"


def new_issue_check(rebalance: Rebalance, status: BondStatus) -> Check:
    """A new issue's ticker_debt has a young clock, and the bond was rated by the general cut-off."""
    facts, group, cutoffs = rebalance.facts(status), status.group, rebalance.cutoffs
    limit = rebalance.rules.entry.new_issue_clock_months
    subject = f"new issue of {facts.issued}"
    if group.clock is None:
        return Check("new_issue", False, lambda: f"{subject}, but {group.name} has no running clock", [facts.issue])
    age = rebalance.month - group.clock.start
    early = rebalance.market.folder(cutoffs._replace(ratings=cutoffs.general)).facts(status.bond)
    if early is None or early.score is None:
        return Check("new_issue", False, lambda: f"{subject}, but not rated by {cutoffs.general}", [facts.issue])
    text = f"{subject}, with the clock of {group.name} {age} months old; needs under {limit}"
    return Check("new_issue", age < limit, lambda: text, [facts.issue])


def _delay_end(rebalance: Rebalance, facts: Facts) -> Month | None:
    """The first rebalance at which a fallen bond may enter, counted from the day of its fall and not from a cut-off."""
    months = rebalance.rules.entry.delay_months
    day = facts.latest_fall() if months else None
    return month_of(day) + months if day else None


def history_checks(rebalance: Rebalance, status: BondStatus) -> list[Check]:
    """A bond that enters is not expired, and neither fell nor left too recently."""
    checks = [Check.of(status.expiry)] if status.expiry else []
    facts = rebalance.facts(status)
    if (end := _delay_end(rebalance, facts)) is not None:
        wait = f"a fall on {facts.latest_fall()} delays entry until profile {month_text(end + 1)}"
        checks.append(Check("delay", rebalance.month >= end, lambda: wait, facts.ratings))
    left, months = status.left, rebalance.rules.entry.lockout_months
    if left is not None and months:
        text = f"last in profile {month_text(left)}, may return from profile {month_text(left + months + 1)}"
        checks.append(Check("lockout", not rebalance.is_locked_out(status), lambda: text))
    return checks


def only_locked_out(rebalance: Rebalance, status: BondStatus) -> bool:
    return status.kept_out_by == ("lockout",) and rebalance.is_locked_out(status)


def months_due_to_enter(rebalance: Rebalance, status: BondStatus) -> Iterator[Month]:
    """The rebalances at which a lockout or a delay ends, or a new issue is judged again."""
    facts = rebalance.facts(status)
    if status.left is not None and rebalance.is_locked_out(status):
        yield status.left + rebalance.rules.entry.lockout_months
    if (end := _delay_end(rebalance, facts)) is not None and end > rebalance.month:
        yield end
    if only_locked_out(rebalance, status) or is_new_issue(rebalance, status, facts):
        yield rebalance.month + 1
