"""Who enters: fallen bonds, then new issues, then the committee's guests."""

from collections import defaultdict

from ..machines.findings import Check, Finding, ids, joined
from .clocks import start_clock
from .falls import fall_check, history_checks, is_new_issue, new_issue_check
from .rebalance import Sitting
from .state import Standing, TickerDebt


def admit_entrants(sitting: Sitting) -> None:
    """Judges every bond on the docket that is no member and has not just left."""
    candidates = [s for s in sitting.docket.values() if s.admitted is None and s.bond not in sitting.causes]
    new_issues: list[Standing] = []
    fallen: dict[TickerDebt, list[Standing]] = defaultdict(list)
    for standing in candidates:
        if is_new_issue(sitting, standing, sitting.facts(standing)):
            new_issues.append(standing)
        elif _passes(sitting, standing, fall_check(sitting, standing)):
            fallen[standing.group].append(standing)

    for group, entrants in fallen.items():
        if sitting.rules.holding.by == "ticker_debt":
            start_clock(sitting, group, entrants)
        for standing in entrants:
            if standing.expiry:  # The new clock has just expired it.
                sitting.checks[standing.bond].append(Check.of(standing.expiry))
            else:
                _admit(sitting, standing)
    for standing in new_issues:
        if _passes(sitting, standing, new_issue_check(sitting, standing)):
            _admit(sitting, standing)


def _passes(sitting: Sitting, standing: Standing, way_in: Check) -> bool:
    checks = sitting.screen(standing, entering=True)
    if standing.bond not in sitting.market.dormant:
        checks = [way_in, *history_checks(sitting, standing), *checks]
    sitting.checks[standing.bond] = checks
    return all(check.passed for check in checks)


def _admit(sitting: Sitting, standing: Standing) -> None:
    """The reason for an entry is the way in, and whatever kept the bond out until now."""
    way_in, *others = sitting.checks[standing.bond]
    cleared = [check for check in others if check.rule in standing.kept_out_by]
    if sitting.rules.entry.fall == "not_needed":
        reasons = _reasons_without_a_fall(sitting, standing, cleared or _first_hurdle(sitting, standing, others))
    else:
        reasons = [check.finding() for check in (way_in, *cleared)]
    sitting.admit(standing, joined(reasons))


def _first_hurdle(sitting: Sitting, standing: Standing, checks: list[Check]) -> list[Check]:
    """For a bond that nothing has kept out: the delay, if its fall is news to this rebalance, or else its rating."""
    delay = [check for check in checks if check.rule == "delay" and standing.bond in sitting.fallen]
    return delay or [check for check in checks if check.rule == "rating"]


def _reasons_without_a_fall(sitting: Sitting, standing: Standing, checks: list[Check]) -> list[Finding]:
    """Where any bond may enter, the news is its issue, its fall, or just a rule that it now passes."""
    facts, reasons = sitting.facts(standing), [check.finding() for check in checks]
    if standing.fall and (standing.bond in sitting.fallen or "delay" in standing.kept_out_by):
        return [standing.fall, *reasons]
    if not standing.kept_out_by and standing.left is None:
        return [Finding("issued", True, f"issued on {facts.issued}", ids([facts.issue])), *reasons]
    return reasons


def seat_guests(sitting: Sitting) -> None:
    """The committee may hold any live bond that has an amount. Its guest starts no clock, and is judged each month."""
    guests = sitting.register.guests
    for bond, standing in sitting.docket.items():
        was_guest, facts = guests.pop(bond, None), sitting.facts(standing)
        decision = facts.decision
        if standing.admitted is not None or bond in sitting.register.band:
            continue
        included = decision is not None and decision.decision == "include"
        if decision and included and facts.amount and bond not in sitting.market.dormant:
            guests[bond] = standing
            sitting.on_sufferance.add(bond)
            cause = Finding("committee", True, f"included by the committee: {decision.note}", ids([decision]))
            sitting.causes[bond] = cause
            sitting.checks.setdefault(bond, []).append(Check.of(cause))
        elif was_guest:
            failed = [check.finding() for check in sitting.checks[bond] if not check.passed]
            released = [] if decision else [Finding("committee", False, "released by the committee")]
            sitting.causes[bond] = joined([*released, *failed])
