"""An index's further parts, which hold whatever passes their screens and has no place in the first.

Such a place needs no fall, starts no clock, brings no lockout and counts as no issuer, so the first part is the same
without them.
"""

from ..machines.findings import Check, failures, joined
from .rebalance import Rebalance
from .state import BondStatus


def parts_for(rebalance: Rebalance, status: BondStatus) -> list[str]:
    """The further parts that take bonds of this one's grade."""
    score = rebalance.facts(status).score
    return [name for name, part in rebalance.rules.parts.items() if part.takes_grade_of(score)]


def fill_parts(rebalance: Rebalance) -> None:
    """Judges the candidates that have no place in the first part. One that changes parts stays without a gap."""
    for bond, status in rebalance.candidates.items():
        former = rebalance.state.in_parts.pop(bond, None)
        if status.admitted is not None:
            continue
        if parts := parts_for(rebalance, status):
            _judge(rebalance, status, parts)
        elif former:
            checks = rebalance.checks[bond]
            if former in rebalance.rules.parts and bond not in rebalance.market.retired:
                checks.insert(0, _checks(rebalance, status, former)[0])
            rebalance.causes[bond] = joined(check.finding() for check in checks if not check.passed)


def _judge(rebalance: Rebalance, status: BondStatus, parts: list[str]) -> None:
    """The first part that the bond passes takes it. If none does, the reasons are those of the nearest."""
    bond, listed = status.bond, status.entered is not None
    judged = {part: _checks(rebalance, status, part) for part in parts}
    part, checks = min(judged.items(), key=lambda each: _distance(each[1]))
    own, score = rebalance.checks.get(bond, []), rebalance.facts(status).score
    if all(check.passed for check in checks):
        rebalance.state.in_parts[bond] = part
        rebalance.exceptions.add(bond)
        if not listed:
            cleared = (check for check in checks[1:] if check.rule in status.kept_out_by)
            rebalance.causes[bond] = joined(check.finding() for check in (checks[0], *cleared))
    elif own and rebalance.rules.first_part.takes_grade_of(score) and (0, 0) < _distance(own) <= _distance(checks):
        checks = own
    rebalance.checks[bond] = checks
    if listed and (failure := failures(checks)):
        rebalance.causes[bond] = failure


def _checks(rebalance: Rebalance, status: BondStatus, part: str) -> list[Check]:
    """The rating comes first, since it names the part."""
    checks = rebalance.screen(status, entering=not (status.entered or status.carried_entry), part=part)
    return sorted(checks, key=lambda check: check.rule != "rating")


def _distance(checks: list[Check]) -> tuple[int, int]:
    """How far a bond is from a part. Its sector and currency say most about which part it is meant for."""
    failed = [check.rule for check in checks if not check.passed]
    return failed.count("sector") + failed.count("currency"), len(failed)
