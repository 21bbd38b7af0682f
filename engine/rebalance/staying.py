"""Who stays: members against the rules, the heirs of funged members, old age, and removals after the list is fixed."""

from collections.abc import Iterable

from ...events.codes.ratings import DEFAULT_SCORE, SCORES, SELECTIVE_DEFAULTS, agency_name
from ..machines.findings import Check, Finding, failures, ids, rated
from ..market.facts import Facts
from ..market.timetable import Cutoffs, is_whole_offer
from ..rules.defaulted_sovereigns import is_spared
from ..rules.outstanding import outstanding
from .falls import fall_check
from .rebalance import Rebalance
from .state import BondStatus, Clock


def review_members(rebalance: Rebalance) -> None:
    """A member stays if it passes the rules. One that is funged hands its place to its parent."""
    funged: list[tuple[BondStatus, Clock | None]] = []
    for status in [each for each in rebalance.candidates.values() if each.admitted is not None]:
        checks = rebalance.screen(status, entering=False)
        if rebalance.rules.entry.fall in ("since_any_day", "since_issue") and status.fall is None:
            checks.append(fall_check(rebalance, status))
        if rebalance.rules.rating.selective_default_grace:
            checks = [_with_grace(rebalance, status, check) if check.rule == "rating" else check for check in checks]
        rebalance.checks[status.bond] = checks
        if failure := failures(checks):
            if failure.rule == "exchanged":
                status.vacated = status.admitted, status.entered
            rebalance.remove(status, failure)
            if failure.rule == "funged" and rebalance.rules.entry.funge_heirs:
                funged.append((status, status.group.clock))
    for tranche, clock in sorted(funged, key=lambda pair: pair[1].start if pair[1] else 0):
        _pass_to_parent(rebalance, tranche, clock)


def _with_grace(rebalance: Rebalance, status: BondStatus, rating: Check) -> Check:
    """A member newly rated SD or RD is kept once. Next time that rating must be gone by the general cut-off."""
    facts, cutoffs = rebalance.facts(status), rebalance.cutoffs
    if status.selective_default_kept:
        status.selective_default_kept = False
        early = rebalance.market.folder(cutoffs._replace(ratings=cutoffs.general)).facts(status.bond)
        if early and SELECTIVE_DEFAULTS.intersection(early.symbols):
            text = f"still rated {rated(early.score, early.rated_by)} on {cutoffs.general}, after its month of grace"
            return Check("rating", False, lambda: text, early.ratings)
    elif SELECTIVE_DEFAULTS.intersection(facts.symbols) and "D" not in facts.symbols:
        status.selective_default_kept = True
        text = f"newly rated {rated(facts.score, facts.rated_by)}: a selective default is kept for one rebalance"
        return Check("rating", True, lambda: text, facts.ratings)
    return rating


def _pass_to_parent(rebalance: Rebalance, tranche: BondStatus, clock: Clock | None) -> None:
    parent, funges = rebalance.market.folder(rebalance.cutoffs).heir(tranche.bond)
    heir = rebalance.state.statuses.get(parent)
    if heir is None or heir.admitted is not None:
        return
    checks = rebalance.screen(heir, entering=False)
    if failures(checks):
        return
    cause = Finding("funge", True, f"took the place of {tranche.bond}, which was funged into it", ids(funges))
    rebalance.admit(heir, cause)
    rebalance.checks[heir.bond] = [Check.of(cause), *checks]
    if clock and heir.group.clock is None:
        heir.group.clock, heir.group.spent = Clock(clock.start), None


def end_holding_periods(rebalance: Rebalance) -> None:
    """Members leave when their own holding period is over, unless too few issuers would remain."""
    aged = {bond: status for bond, status in rebalance.candidates.items() if rebalance.is_too_old(status)}
    if not aged:
        return
    state, fewest, profile = rebalance.state, rebalance.rules.holding.minimum_issuers, rebalance.month + 1
    issuers = len({each.group.ticker for bond, each in state.members.items() if bond not in aged})
    too_few = issuers < fewest and issuers + rebalance.elsewhere(profile, fewest) < fewest
    for bond, status in aged.items():
        cause = rebalance.too_old(status)
        if fewest:
            state.outcome.limit_suspended.setdefault(bond, {})[profile] = too_few
        if too_few:
            rebalance.exceptions.add(bond)
            cause = cause._replace(passed=True, text=f"{cause.text}, but fewer than {fewest} issuers would remain")
        else:
            rebalance.remove(status, cause)
        rebalance.checks[bond].append(Check.of(cause))


def read_the_close(rebalance: Rebalance) -> None:
    """The list is chosen at the cut-off but valued at T, so a default or a missed coupon in between still counts."""
    cutoffs, state = rebalance.cutoffs, rebalance.state
    close = Cutoffs.on(max(cutoffs.close, cutoffs.ratings), cutoffs.horizon)
    folder = rebalance.market.folder(close)
    for bond in sorted(rebalance.market.news_by(close, rebalance.next_month)):
        if state.lists(bond) and (facts := folder.facts(bond)):
            rebalance.at_close[bond] = facts
            rebalance.review(state.statuses[bond])
            if bond in state.in_parts:
                rebalance.exceptions.add(bond)


def remove_late(rebalance: Rebalance) -> None:
    """Between the cut-off and T, only a default or a redemption takes a bond off the fixed list."""
    cutoffs, state = rebalance.cutoffs, rebalance.state
    for bond, facts in rebalance.at_close.items() if rebalance.rules.schedule.late_removals != "none" else ():
        status, found = state.statuses[bond], failures(_late_checks(rebalance, facts))
        if found is None:
            continue
        cause = found._replace(text=f"{found.text}, known after the list was fixed on {cutoffs.general}")
        rebalance.removed_late.add(bond)
        rebalance.checks.setdefault(bond, []).append(Check.of(cause))
        rebalance.causes[bond] = cause
        if not (state.inclusions.pop(bond, None) or state.in_parts.pop(bond, None)):
            rebalance.remove(status, cause)


def _late_checks(rebalance: Rebalance, facts: Facts) -> Iterable[Check]:
    gone = outstanding(facts, rebalance.cutoffs.horizon)
    if gone and facts.retirement and (gone.rule == "redeemed" or is_whole_offer(facts.retirement[1])):
        yield gone
    decision = rebalance.market.facts[facts.bond].decision
    if decision and decision.decision == "include":
        return
    part = rebalance.rules.parts.get(rebalance.state.in_parts.get(facts.bond, ""), rebalance.rules.first_part)
    if is_spared(facts, part.universe, entering=False):
        return
    if facts.default and not part.universe.keeps_defaulted:
        yield Check.of(Finding("default", False, f"defaulted on {facts.default.effective}", ids([facts.default])))
    for each in facts.ratings:
        if each.agency in rebalance.rules.schedule.late_default_agencies and SCORES[each.rating] == DEFAULT_SCORE:
            text = f"rated {each.rating} by {agency_name(each.agency)} on {each.effective}"
            yield Check.of(Finding("default", False, text, ids([each])))
