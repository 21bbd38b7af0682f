"""`life.months` and `months_to_enter`: the bond has long enough to run."""

from collections.abc import Iterator
from datetime import date

from ...bonds.kinds import RESETTING
from ...bonds.workout import life_end
from ...calendar.months import Month, add_months, month_of
from ...machines.findings import Check
from ..candidate import Candidate
from ..defaulted_sovereigns import MONTHS_TO_RUN, is_spared


def check(candidate: Candidate) -> Check | None:
    facts, rules = candidate.facts, candidate.rules.life
    if maturity := _maturity_in_default(candidate):
        return far_enough("life", "in default, with legal maturity", maturity, MONTHS_TO_RUN, candidate)
    end, name = life_end(facts.terms, facts.amount, rules, candidate.month_end)
    if end is None:
        if rules.months_to_reset is not None and facts.terms.coupon_type in RESETTING:
            return None  # A perpetual that resets is judged by its reset date alone.
        return Check("life", False, lambda: "perpetual, with no date that its life runs to", facts.terms_by)
    months = max(rules.months, rules.months_to_enter) if candidate.entering else rules.months
    return far_enough("life", name, end, months, candidate)


def due(candidate: Candidate) -> Iterator[Month]:
    facts, rules = candidate.facts, candidate.rules.life
    if maturity := _maturity_in_default(candidate):
        yield month_of(maturity) - MONTHS_TO_RUN
        return
    if rules.average_life and facts.terms.sink_schedule:  # Each sink moves the average, either way.
        yield candidate.month + 1
    if not candidate.entering and (end := life_end(facts.terms, facts.amount, rules, candidate.month_end)[0]):
        yield month_of(end) - rules.months


def _maturity_in_default(candidate: Candidate) -> date | None:
    """That of a sovereign member which stays in default."""
    stays = not candidate.entering and is_spared(candidate.facts, candidate.rules.universe, entering=False)
    return candidate.facts.terms.maturity if stays else None


def far_enough(rule: str, name: str, day: date, months: int, candidate: Candidate) -> Check:
    earliest = add_months(candidate.month_end, months)
    return Check(
        rule,
        day >= earliest,
        lambda: f"{name} {day}, needs {earliest} or later ({months} month{'s' * (months != 1)} to run)",
        candidate.facts.terms_by,
    )
