"""Who stays: members against the rules, the heirs of funged members, old age, and removals after the list is fixed."""

from collections.abc import Callable, Iterable

from ...events.codes.ratings import AGENCY_NAMES, DEFAULT_SCORE, SCORES, SELECTIVE_DEFAULTS
from ..calendar.months import Month
from ..machines.findings import Check, Finding, failures, ids, rated
from ..market.facts import Facts
from ..market.timetable import Cutoffs, is_whole_offer
from ..rules.screens import outstanding
from .falls import fall_check
from .rebalance import Sitting
from .state import Clock, Standing

#: How many issuers a profile has, up to a number that is enough, in the part of the market that a run does not hold.
IssuersElsewhere = Callable[[Month, int], int]


def review_members(sitting: Sitting) -> None:
    """A member stays if it passes the rules. One that is funged hands its place to its parent."""
    funged: list[tuple[Standing, Clock | None]] = []
    for standing in [each for each in sitting.docket.values() if each.admitted is not None]:
        checks = sitting.screen(standing, entering=False)
        if sitting.rules.entry.fall in ("since_any_day", "since_issue") and standing.fall is None:
            checks.append(fall_check(sitting, standing))
        if sitting.rules.rating.selective_default_grace:
            checks = [_with_grace(sitting, standing, check) if check.rule == "rating" else check for check in checks]
        sitting.checks[standing.bond] = checks
        if failure := failures(checks):
            if failure.rule == "exchanged":
                standing.vacated = standing.admitted, standing.entered
            sitting.dismiss(standing, failure)
            if failure.rule == "funged" and sitting.rules.entry.funge_heirs:
                funged.append((standing, standing.group.clock))
    for tranche, clock in sorted(funged, key=lambda pair: pair[1].start if pair[1] else 0):
        _hand_down(sitting, tranche, clock)


def _with_grace(sitting: Sitting, standing: Standing, rating: Check) -> Check:
    """A member newly rated SD or RD is kept once. Next time that rating must be gone by the general cut-off."""
    facts, cutoffs = sitting.facts(standing), sitting.cutoffs
    if standing.selective_default_kept:
        standing.selective_default_kept = False
        early = sitting.market.folder(cutoffs._replace(ratings=cutoffs.general)).facts(standing.bond)
        if early and SELECTIVE_DEFAULTS.intersection(early.symbols):
            text = f"still rated {rated(early.score, early.rated_by)} on {cutoffs.general}, after its month of grace"
            return Check("rating", False, lambda: text, early.ratings)
    elif SELECTIVE_DEFAULTS.intersection(facts.symbols) and "D" not in facts.symbols:
        standing.selective_default_kept = True
        text = f"newly rated {rated(facts.score, facts.rated_by)}: a selective default is kept for one rebalance"
        return Check("rating", True, lambda: text, facts.ratings)
    return rating


def _hand_down(sitting: Sitting, tranche: Standing, clock: Clock | None) -> None:
    parent, funges = sitting.market.folder(sitting.cutoffs).heir(tranche.bond)
    heir = sitting.register.standings.get(parent)
    if heir is None or heir.admitted is not None:
        return
    checks = sitting.screen(heir, entering=False)
    if failures(checks):
        return
    cause = Finding("funge", True, f"took the place of {tranche.bond}, which was funged into it", ids(funges))
    sitting.admit(heir, cause)
    sitting.checks[heir.bond] = [Check.of(cause), *checks]
    if clock and heir.group.clock is None:
        heir.group.clock, heir.group.spent = Clock(clock.start), None


def retire_the_old(sitting: Sitting, elsewhere: IssuersElsewhere) -> None:
    """Members leave when their own holding period is over, unless too few issuers would remain."""
    aged = {bond: standing for bond, standing in sitting.docket.items() if sitting.is_too_old(standing)}
    if not aged:
        return
    register, fewest, profile = sitting.register, sitting.rules.holding.minimum_issuers, sitting.month + 1
    issuers = len({each.group.ticker for bond, each in register.members.items() if bond not in aged})
    too_few = issuers < fewest and issuers + elsewhere(profile, fewest) < fewest
    for bond, standing in aged.items():
        cause = sitting.too_old(standing)
        if fewest:
            register.outcome.reprieves.setdefault(bond, {})[profile] = too_few
        if too_few:
            sitting.on_sufferance.add(bond)
            cause = cause._replace(passed=True, text=f"{cause.text}, but fewer than {fewest} issuers would remain")
        else:
            sitting.dismiss(standing, cause)
        sitting.checks[bond].append(Check.of(cause))


def read_the_close(sitting: Sitting, next_rebalance: Month) -> None:
    """The list is chosen at the cut-off but valued at T, so a default or a missed coupon in between still counts."""
    cutoffs, register = sitting.cutoffs, sitting.register
    close = Cutoffs.on(max(cutoffs.close, cutoffs.ratings), cutoffs.horizon)
    folder = sitting.market.folder(close)
    for bond in sorted(sitting.market.news_by(close, next_rebalance)):
        if register.lists(bond) and (facts := folder.facts(bond)):
            sitting.at_close[bond] = facts
            sitting.summon(register.standings[bond])
            if bond in register.band:
                sitting.on_sufferance.add(bond)


def remove_late(sitting: Sitting) -> None:
    """Between the cut-off and T, only a default or a redemption takes a bond off the fixed list."""
    cutoffs, register = sitting.cutoffs, sitting.register
    for bond, facts in sitting.at_close.items():
        standing, found = register.standings[bond], failures(_late_checks(sitting, facts))
        if found is None:
            continue
        cause = found._replace(text=f"{found.text}, known after the list was fixed on {cutoffs.general}")
        sitting.removed_late.add(bond)
        sitting.checks.setdefault(bond, []).append(Check.of(cause))
        sitting.causes[bond] = cause
        if not (register.guests.pop(bond, None) or register.band.pop(bond, None)):
            sitting.dismiss(standing, cause)


def _late_checks(sitting: Sitting, facts: Facts) -> Iterable[Check]:
    gone = outstanding(facts, sitting.cutoffs.horizon)
    if gone and facts.retirement and (gone.rule == "redeemed" or is_whole_offer(facts.retirement[1])):
        yield gone
    decision = sitting.market.facts[facts.bond].decision
    if decision and decision.decision == "include":
        return
    if facts.default:
        yield Check.of(Finding("default", False, f"defaulted on {facts.default.effective}", ids([facts.default])))
    for each in facts.ratings:
        if each.agency in sitting.rules.schedule.late_default_agencies and SCORES[each.rating] == DEFAULT_SCORE:
            text = f"rated {each.rating} by {AGENCY_NAMES.get(each.agency, each.agency)} on {each.effective}"
            yield Check.of(Finding("default", False, text, ids([each])))
