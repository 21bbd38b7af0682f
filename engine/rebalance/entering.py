"""Who enters: fallen bonds, then new issues, then the committee's inclusions."""

from collections import defaultdict

from ..machines.findings import Check, Finding, ids, joined
from .choice.verdicts import RULE as CHOICE_RULE
from .clocks import start_clock
from .falls import fall_check, history_checks, is_new_issue, new_issue_check
from .markets.status import RULE as MARKET_RULE
from .rebalance import Rebalance
from .state import BondStatus, TickerDebt


def admit_entrants(rebalance: Rebalance) -> None:
    """Judges every candidate that is no member and has not just left."""
    candidates = [s for s in rebalance.candidates.values() if s.admitted is None and s.bond not in rebalance.causes]
    new_issues: list[BondStatus] = []
    fallen: dict[TickerDebt, list[BondStatus]] = defaultdict(list)
    for status in candidates:
        if is_new_issue(rebalance, status, rebalance.facts(status)):
            new_issues.append(status)
        elif _passes(rebalance, status, fall_check(rebalance, status)):
            fallen[status.group].append(status)

    for group, entrants in fallen.items():
        if rebalance.rules.holding.by == "ticker_debt":
            start_clock(rebalance, group, entrants)
        for status in entrants:
            if status.expiry:  # The new clock has just expired it.
                rebalance.checks[status.bond].append(Check.of(status.expiry))
            else:
                _admit(rebalance, status)
    for status in new_issues:
        if _passes(rebalance, status, new_issue_check(rebalance, status)):
            _admit(rebalance, status)


def _passes(rebalance: Rebalance, status: BondStatus, way_in: Check) -> bool:
    checks = rebalance.screen(status, entering=True)
    if status.bond not in rebalance.market.retired:
        checks = [way_in, *history_checks(rebalance, status), *checks]
    rebalance.checks[status.bond] = checks
    return all(check.passed for check in checks)


def _admit(rebalance: Rebalance, status: BondStatus) -> None:
    """The reason for an entry is the way in, and whatever kept the bond out until now."""
    way_in, *others = rebalance.checks[status.bond]
    cleared = [check for check in others if check.rule in status.kept_out_by]
    if rebalance.rules.entry.fall == "not_needed":
        reasons = reasons_without_a_fall(rebalance, status, cleared or _first_hurdle(rebalance, status, others))
    else:
        reasons = [check.finding() for check in (way_in, *cleared)]
    rebalance.admit(status, joined(reasons))


def _first_hurdle(rebalance: Rebalance, status: BondStatus, checks: list[Check]) -> list[Check]:
    """For a bond that nothing has kept out: the delay, if its fall is news to this rebalance, or else its rating."""
    delay = [check for check in checks if check.rule == "delay" and status.bond in rebalance.fallen]
    chosen = [check for check in checks if check.rule == CHOICE_RULE]
    return delay or chosen or [check for check in checks if check.rule in (MARKET_RULE, "rating")]


def reasons_without_a_fall(rebalance: Rebalance, status: BondStatus, checks: list[Check]) -> list[Finding]:
    """Where any bond may enter, the news is its issue, its fall, or just a rule that it now passes."""
    facts, reasons = rebalance.facts(status), [check.finding() for check in checks]
    if status.fall and (status.bond in rebalance.fallen or "delay" in status.kept_out_by):
        return [status.fall, *reasons]
    if not status.kept_out_by and status.left is None:
        return [Finding("issued", True, f"issued on {facts.issued}", ids([facts.issue])), *reasons]
    return reasons


def apply_inclusions(rebalance: Rebalance) -> None:
    """The committee may hold any live bond that has an amount. That starts no clock, and is judged each month."""
    inclusions = rebalance.state.inclusions
    for bond, status in rebalance.candidates.items():
        was_included, facts = inclusions.pop(bond, None), rebalance.facts(status)
        decision = facts.decision
        if status.admitted is not None or bond in rebalance.state.in_parts:
            continue
        included = decision is not None and decision.decision == "include"
        if decision and rebalance.rules.markets.reviews and decision.index == rebalance.rules.markets.follows:
            included &= rebalance.rules.governs(facts.terms.country)  # The followed index may have more markets.
        if decision and included and facts.amount and bond not in rebalance.market.retired:
            inclusions[bond] = status
            rebalance.exceptions.add(bond)
            cause = Finding("committee", True, f"included by the committee: {decision.note}", ids([decision]))
            rebalance.causes[bond] = cause
            rebalance.checks.setdefault(bond, []).append(Check.of(cause))
        elif was_included:
            failed = [check.finding() for check in rebalance.checks[bond] if not check.passed]
            released = [] if decision else [Finding("committee", False, "released by the committee")]
            rebalance.causes[bond] = joined([*released, *failed])
