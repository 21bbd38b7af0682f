"""The band of investment-grade bonds that an index may hold beside its fallen angels.

A place in the band starts no clock, brings no lockout and counts as no issuer, so the angels are the same without it.
"""

from ...events.codes.ratings import SCORES, WORST_INVESTMENT_GRADE, letters
from ..machines.findings import Check, failures, joined, rated
from ..market.index_rating import is_investment_grade
from .rebalance import Sitting
from .state import Standing


def may_join_band(sitting: Sitting, standing: Standing) -> bool:
    """Whether the index has a band, and the bond is investment grade."""
    return sitting.rules.entry.investment_grade_from is not None and is_investment_grade(sitting.facts(standing).score)


def fill_band(sitting: Sitting) -> None:
    """Judges the bonds on the docket that hold no place as an angel. One that changes sides stays without a gap."""
    for bond, standing in sitting.docket.items():
        was_in_band = sitting.register.band.pop(bond, None)
        if standing.admitted is not None:
            continue
        if may_join_band(sitting, standing):
            _judge(sitting, standing)
        elif was_in_band:
            checks = sitting.checks[bond]
            if sitting.rules.entry.investment_grade_from and bond not in sitting.market.dormant:
                checks.insert(0, _band_check(sitting, standing))
            sitting.causes[bond] = joined(check.finding() for check in checks if not check.passed)


def _judge(sitting: Sitting, standing: Standing) -> None:
    bond, listed = standing.bond, standing.entered is not None
    checks = sitting.screen(standing, entering=not (listed or standing.carried_entry))
    if bond not in sitting.market.dormant:
        checks = [_band_check(sitting, standing), *(check for check in checks if check.rule != "rating")]
    sitting.checks[bond] = checks
    if all(check.passed for check in checks):
        sitting.register.band[bond] = standing
        sitting.on_sufferance.add(bond)
        if not listed:
            cleared = (check for check in checks[1:] if check.rule in standing.kept_out_by)
            sitting.causes[bond] = joined(check.finding() for check in (checks[0], *cleared))
    elif listed and (failure := failures(checks)):
        sitting.causes[bond] = failure


def _band_check(sitting: Sitting, standing: Standing) -> Check:
    facts, best = sitting.facts(standing), sitting.rules.entry.investment_grade_from or "AAA"
    score, ratings, worst = facts.score, facts.ratings, letters(WORST_INVESTMENT_GRADE)
    passed = score is not None and (SCORES[best] or 0) <= score <= WORST_INVESTMENT_GRADE
    return Check(
        "rating",
        passed,
        lambda: f"rated {rated(score, ratings)}, needs {best} to {worst} to be held as investment grade",
        ratings,
    )
