"""Falls from investment grade, and the checks on a bond's way into an index."""

from collections.abc import Callable
from datetime import date

from ...events.codes.ratings import letters
from ..calendar.months import Month, add_months, month_of, month_text
from ..machines.findings import Check, Finding, ids, money, rated
from ..machines.transitions import Trigger
from ..market.facts import Facts
from ..market.index_rating import is_high_yield, is_investment_grade
from .rebalance import Sitting
from .state import Standing


def note_fall(sitting: Sitting, standing: Standing, facts: Facts) -> None:
    """Reads a live bond's rating at a rebalance. A new fall clears its `expired` mark."""
    if not is_high_yield(facts.score):
        note_investment_grade(sitting, standing, facts)
    else:
        if fall := _FALLS[sitting.rules.entry.fall](sitting, standing, facts):
            standing.fell, standing.fall = fall
            standing.expiry, standing.kept_out_by = None, ()
            standing.machine.fire(Trigger.FELL, sitting.when, fall[1])
            sitting.fallen.add(standing.bond)
            sitting.summon(standing)
        standing.high_ground = None
    standing.last_score = facts.score


def note_investment_grade(sitting: Sitting, standing: Standing, facts: Facts) -> None:
    """Remembers that a rebalance saw the bond investment grade, if it did."""
    if is_investment_grade(facts.score):
        standing.high_ground, standing.ever_ig = facts.score, True
        if not standing.benchmarked:
            minimum = sitting.rules.universe.minimum_amount.get(facts.terms.currency)
            standing.benchmarked = minimum is not None and (facts.amount or 0) >= minimum


_NO_FALL_NEEDED = Check.of(Finding("fall", True, "no fall from investment grade is needed"))

_Fall = tuple[Month, Finding] | None


def _since_a_rebalance(sitting: Sitting, standing: Standing, facts: Facts) -> _Fall:
    return _seen_now(sitting, standing, facts) if standing.high_ground and standing.benchmarked else None


def _at_this_rebalance(sitting: Sitting, standing: Standing, facts: Facts) -> _Fall:
    return _seen_now(sitting, standing, facts) if is_investment_grade(standing.last_score) else None


def _seen_now(sitting: Sitting, standing: Standing, facts: Facts) -> _Fall:
    text = (
        f"fell from {letters(standing.high_ground)} to {rated(facts.score, facts.rated_by)}, "
        f"seen on {sitting.cutoffs.ratings}"
    )
    return sitting.month, Finding("fall", True, text, ids(facts.rated_by))


def _since_any_day(sitting: Sitting, standing: Standing, facts: Facts) -> _Fall:
    return _dated(standing, facts, facts.latest_fall())


def _since_issue(sitting: Sitting, standing: Standing, facts: Facts) -> _Fall:
    first = facts.first_grade()
    day = facts.latest_fall() if is_investment_grade(first) else None
    return _dated(standing, facts, day, f"was {letters(first)} when issued, and ")


def _dated(standing: Standing, facts: Facts, day: date | None, origin: str = "") -> _Fall:
    if day == standing.fall_day:
        return None
    standing.fall_day = day
    if day is None:  # Late news has shown that it was not investment grade when it had to be.
        standing.fell = standing.fall = None
        return None
    text = f"{origin}fell to {letters(facts.grades[day])} on {day}"
    return month_of(day), Finding("fall", True, text, ids(facts.rated_by))


_FALLS: dict[str, Callable[[Sitting, Standing, Facts], _Fall]] = {
    "since_a_rebalance": _since_a_rebalance,
    "at_this_rebalance": _at_this_rebalance,
    "since_any_day": _since_any_day,
    "since_issue": _since_issue,
    "not_needed": _since_any_day,
}


def meets_fall_rule(sitting: Sitting, standing: Standing) -> bool:
    """Whether the bond has a fall that lets it enter at this rebalance, or needs none."""
    if sitting.rules.entry.fall == "not_needed":
        return True
    if sitting.rules.entry.fall == "at_this_rebalance":
        return standing.fell == sitting.month
    return standing.fell is not None


def is_new_issue(sitting: Sitting, standing: Standing, facts: Facts) -> bool:
    """Whether the bond is young enough to enter as a new issue, and was never investment grade."""
    entry = sitting.rules.entry
    if not entry.new_issues or standing.ever_ig:
        return False
    return facts.first_issued >= add_months(sitting.cutoffs.horizon, -entry.new_issue_months)


def fall_check(sitting: Sitting, standing: Standing) -> Check:
    """The bond is a fallen angel, if it has to be."""
    if sitting.rules.entry.fall == "not_needed":
        return _NO_FALL_NEEDED
    fall = standing.fall
    if fall and meets_fall_rule(sitting, standing):
        return Check.of(fall)
    return Check("fall", False, lambda: _why_no_fall(sitting, standing))


def _why_no_fall(sitting: Sitting, standing: Standing) -> str:
    facts = sitting.facts(standing)
    if is_investment_grade(facts.score):
        return "has not fallen: it is investment grade"
    if standing.fall:
        return f"{standing.fall.text}, and could enter only at that rebalance"
    rated_from = next((day for day, score in facts.grades.items() if score), None)
    if rated_from is None:
        return "the log has no rating that shows a fall"
    late = rated_from > add_months(facts.first_issued, 1)
    return _why_not_seen(sitting, standing) + (f" (its first rating in the log is of {rated_from})" if late else "")


def _why_not_seen(sitting: Sitting, standing: Standing) -> str:
    facts, entry = sitting.facts(standing), sitting.rules.entry
    if entry.fall == "since_issue" and is_high_yield(first := facts.first_grade()):
        return f"was {letters(first)} when issued, needs to have been investment grade"
    if entry.fall in ("since_any_day", "since_issue"):
        return "has not fallen from investment grade since its issue"
    if not standing.ever_ig:
        late = f", and was issued over {entry.new_issue_months} months ago" if entry.new_issues else ""
        return f"was never investment grade at a rebalance{late}"
    minimum = sitting.rules.universe.minimum_amount.get(facts.terms.currency)
    if entry.fall == "since_a_rebalance" and not standing.benchmarked:
        size = "an eligible amount" if minimum is None else money(facts.terms.currency, minimum)
        return f"was never investment grade with {size} outstanding"
    return "no rebalance has seen it go from investment grade to high yield"


def new_issue_check(sitting: Sitting, standing: Standing) -> Check:
    """A new issue's ticker_debt has a young clock, and the bond was rated by the general cut-off."""
    facts, group, cutoffs = sitting.facts(standing), standing.group, sitting.cutoffs
    limit = sitting.rules.entry.new_issue_clock_months
    subject = f"new issue of {facts.issued}"
    if group.clock is None:
        return Check("new_issue", False, lambda: f"{subject}, but {group.name} has no running clock", [facts.issue])
    age = sitting.month - group.clock.start
    early = sitting.market.folder(cutoffs._replace(ratings=cutoffs.general)).facts(standing.bond)
    if early is None or early.score is None:
        return Check("new_issue", False, lambda: f"{subject}, but not rated by {cutoffs.general}", [facts.issue])
    text = f"{subject}, with the clock of {group.name} {age} months old; needs under {limit}"
    return Check("new_issue", age < limit, lambda: text, [facts.issue])


def delay_end(sitting: Sitting, facts: Facts) -> Month | None:
    """The first rebalance at which a fallen bond may enter, counted from the day of its fall and not from a cut-off."""
    months = sitting.rules.entry.delay_months
    day = facts.latest_fall() if months else None
    return month_of(day) + months if day else None


def history_checks(sitting: Sitting, standing: Standing) -> list[Check]:
    """A bond that enters is not expired, and neither fell nor left too recently."""
    checks = [Check.of(standing.expiry)] if standing.expiry else []
    facts = sitting.facts(standing)
    if (end := delay_end(sitting, facts)) is not None:
        wait = f"a fall on {facts.latest_fall()} delays entry until profile {month_text(end + 1)}"
        checks.append(Check("delay", sitting.month >= end, lambda: wait, facts.ratings))
    left, months = standing.left, sitting.rules.entry.lockout_months
    if left is not None and months:
        text = f"last in profile {month_text(left)}, may return from profile {month_text(left + months + 1)}"
        checks.append(Check("lockout", not sitting.is_locked_out(standing), lambda: text))
    return checks
