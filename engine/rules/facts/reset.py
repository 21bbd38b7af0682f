"""`life.months_to_reset`: a coupon that floats or resets does not do so soon."""

from collections.abc import Iterator

from ...bonds.kinds import RESETTING
from ...bonds.workout import reset_date
from ...calendar.months import Month, month_of
from ...machines.findings import Check
from ..candidate import Candidate
from ..defaulted_sovereigns import is_spared
from .life import far_enough


def check(candidate: Candidate) -> Check | None:
    terms, months = candidate.facts.terms, candidate.rules.life.months_to_reset
    if months is None or terms.coupon_type not in RESETTING:
        return None
    if not candidate.entering and is_spared(candidate.facts, candidate.rules.universe, entering=False):
        return None
    if (reset := reset_date(terms)) is None:
        return Check("reset", False, lambda: f"{terms.coupon_type} with no reset date known", candidate.facts.terms_by)
    return far_enough("reset", "reset", reset, months, candidate)


def due(candidate: Candidate) -> Iterator[Month]:
    terms, months = candidate.facts.terms, candidate.rules.life.months_to_reset
    if months is not None and not candidate.entering and terms.coupon_type in RESETTING and (day := reset_date(terms)):
        yield month_of(day) - months
