"""An index's further parts, which hold whatever passes their screens and has no place in the first.

Such a place needs no fall, starts no clock, brings no lockout and counts as no issuer, so the first part is the same
without them.
"""

from ..machines.findings import Check, Finding, failures, joined, one_of
from .entering import reasons_without_a_fall
from .markets.status import RULE as MARKET_RULE
from .rebalance import Rebalance
from .state import BondStatus

#: The screens that tell which part a bond is meant for, the most telling first.
_KINDS = (("sector",), ("country", "foreign", "glic", "cobs", "iboxx_sector", "seniority_tier"), ("currency",))


def parts_of_its_sector(rebalance: Rebalance, status: BondStatus) -> list[str]:
    """No other further part can take the bond until it has news."""
    return rebalance.rules.parts_by_sector.get(rebalance.facts(status).terms.sector, [])


def parts_for(rebalance: Rebalance, status: BondStatus) -> list[str]:
    """The further parts that may be meant for a bond: by its grade in an index of fallen angels, or else its sector."""
    if rebalance.rules.entry.fall == "not_needed":
        return parts_of_its_sector(rebalance, status)
    score = rebalance.facts(status).score
    return [name for name, part in rebalance.rules.parts.items() if part.takes_grade_of(score)]


def meant_for(rebalance: Rebalance, status: BondStatus) -> str | None:
    """The part that a bond counts in when the committee includes it: the nearest. None is the first."""
    if rebalance.rules.entry.fall != "not_needed":
        return None
    parts = (None, *parts_of_its_sector(rebalance, status))
    return min(parts, key=lambda part: _distance(rebalance.screen(status, entering=False, part=part)))


def fill_parts(rebalance: Rebalance) -> None:
    """Judges the candidates that have no place in the first part. One that changes parts stays without a gap."""
    for bond, status in rebalance.candidates.items():
        former = rebalance.state.in_parts.pop(bond, None)
        if status.admitted is not None:
            continue
        if parts := parts_for(rebalance, status):
            _judge(rebalance, status, parts)
        elif rebalance.rules.entry.fall == "not_needed":
            _keep_first_reasons(rebalance, status)
        elif former:
            checks = rebalance.checks[bond]
            if former in rebalance.rules.parts and bond not in rebalance.market.retired:
                checks.insert(0, _checks(rebalance, status, former)[0])
            rebalance.causes[bond] = joined(check.finding() for check in checks if not check.passed)


def _keep_first_reasons(rebalance: Rebalance, status: BondStatus) -> None:
    """For a bond of no further part's sector. If it is not of the first's either, no other screen means anything."""
    rules, facts, bond = rebalance.rules, rebalance.facts(status), status.bond
    if facts.terms.sector not in rules.universe.sectors and bond not in rebalance.market.retired:
        taken = [*dict.fromkeys([*rules.universe.sectors, *rules.parts_by_sector])]
        wording = f"sector {facts.terms.sector}, needs {one_of(taken)}"
        rebalance.checks[bond] = [Check("sector", False, lambda: wording, facts.terms_by)]
    if status.entered is not None and (failure := failures(rebalance.checks.get(bond, []))):
        rebalance.causes[bond] = failure


def _judge(rebalance: Rebalance, status: BondStatus, parts: list[str]) -> None:
    """The first part that the bond passes takes it. If none does, the reasons are those of the nearest."""
    bond, listed = status.bond, status.entered is not None
    judged = {part: _checks(rebalance, status, part) for part in parts}
    part, checks = min(judged.items(), key=lambda each: _distance(each[1]))
    if all(check.passed for check in checks):
        rebalance.state.in_parts[bond] = part
        rebalance.exceptions.add(bond)
        if not listed:
            rebalance.causes[bond] = joined(_reasons_to_enter(rebalance, status, checks))
    elif _is_meant_for_the_first(rebalance, status, checks):
        checks = rebalance.checks[bond]
    rebalance.checks[bond] = checks
    if listed and (failure := failures(checks)):
        rebalance.causes[bond] = failure


def _is_meant_for_the_first(rebalance: Rebalance, status: BondStatus, nearest: list[Check]) -> bool:
    rules, own = rebalance.rules, _distance(rebalance.checks.get(status.bond, []))
    in_range = rules.entry.fall == "not_needed" or rules.first_part.takes_grade_of(rebalance.facts(status).score)
    return in_range and any(own) and own <= _distance(nearest)


def _reasons_to_enter(rebalance: Rebalance, status: BondStatus, checks: list[Check]) -> list[Finding]:
    rating, *others = checks
    cleared = [check for check in others if check.rule in (status.kept_out_by or [MARKET_RULE])]
    if rebalance.rules.entry.fall == "not_needed":
        return reasons_without_a_fall(rebalance, status, [rating, *cleared])
    return [check.finding() for check in (rating, *cleared)]


def _checks(rebalance: Rebalance, status: BondStatus, part: str) -> list[Check]:
    """The rating comes first, since it names the part."""
    checks = rebalance.screen(status, entering=not (status.entered or status.carried_entry), part=part)
    return sorted(checks, key=lambda check: check.rule != "rating")


def _distance(checks: list[Check]) -> tuple[int, ...]:
    """How far a bond is from a part: the screens that it fails of each kind, and then in all."""
    failed = [check.rule for check in checks if not check.passed]
    return *(sum(rule in kind for rule in failed) for kind in _KINDS), len(failed)
