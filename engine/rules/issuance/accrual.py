"""`universe.must_accrue`: a bond that enters accrues interest by the end of the rebalance month."""

from collections.abc import Iterator
from datetime import date

from ...calendar.months import Month, month_of
from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    if (start := _start(candidate)) is None:
        return None
    wording = f"interest accrues from {start}, needs {candidate.month_end} or earlier"
    return Check("accrual", start <= candidate.month_end, lambda: wording, candidate.facts.terms_by)


def due(candidate: Candidate) -> Iterator[Month]:
    if (start := _start(candidate)) and start > candidate.month_end:
        yield month_of(start)


def _start(candidate: Candidate) -> date | None:
    """The day that entry waits for, if any. A zero-coupon bond accretes from its issue, whenever it first pays."""
    facts, start = candidate.facts, candidate.facts.terms.accrual_start
    waits = candidate.entering and candidate.rules.universe.must_accrue and start and start > facts.issued
    return start if waits and facts.terms.coupon_type not in ("zero", "zero_to_full") else None
