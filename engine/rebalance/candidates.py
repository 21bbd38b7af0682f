"""The opening of a rebalance: reads the bonds that news or a timer brought up, and keeps those that can matter."""

from collections.abc import Container

from ..calendar.months import month_of
from ..machines.findings import Finding, ids
from ..machines.transitions import BondState, Trigger
from ..market.facts import Facts
from ..market.index_rating import is_high_yield, is_investment_grade
from .clocks import Move, follow_moves
from .exchanges import follow_registrations
from .falls import is_new_issue, meets_fall_rule, note_fall, note_investment_grade
from .parts import parts_for
from .rebalance import Rebalance
from .state import BondStatus, TickerDebt

_GONE = Finding("outstanding", False, "matured, redeemed, exchanged or funged")


def find_candidates(rebalance: Rebalance, bonds: set[str], watched: Container[str], recorded: Container[str]) -> None:
    """Notes the falls, then follows the ticker changes. Only the `recorded` bonds' transitions will be read."""
    state, market, end = rebalance.state, rebalance.market, rebalance.cutoffs.horizon
    moves: list[Move] = []
    newly_ig: list[str] = []
    new_bonds = sorted(bond for bond in bonds & market.ledger.new_bonds if bond in market.facts)
    follow_registrations(
        rebalance, [state.statuses.get(b) or _new_status(rebalance, market.facts[b]) for b in new_bonds]
    )
    for bond in sorted(bonds):
        facts = market.facts.get(bond)
        if facts is None:
            continue
        status = state.statuses.get(bond) or _new_status(rebalance, facts)
        if status.group.ticker != facts.ticker or status.group.debt_type != facts.terms.debt_type:
            moves.append(_move(rebalance, status, facts))
        if facts.retirement and facts.retirement[0] <= end:
            _retire(rebalance, status, recorded=bond in recorded)
            continue
        if facts.retirement is not status.retirement:
            _expect_retirement(rebalance, status, facts)
        if status.machine.state is BondState.RETIRED:
            _revive(rebalance, status, facts)
        if is_investment_grade(facts.score):
            # A bond that has just arrived says nothing of the ticker that others are moving to.
            (newly_ig.append if status.joined_group == rebalance.month else state.once_ig.add)(facts.ticker)
        note_fall(rebalance, status, facts)
        if bond in watched or _can_matter(rebalance, status, facts):
            rebalance.review(status)
    if moves and rebalance.rules.holding.by == "ticker_debt":
        follow_moves(rebalance, moves)
    state.once_ig.update(newly_ig)


def _retire(rebalance: Rebalance, status: BondStatus, *, recorded: bool) -> None:
    """Most bonds retire without ever having had a place, and then no rule needs to look at them."""
    rebalance.market.retired.add(status.bond)
    if recorded or status.machine.state is not BondState.INELIGIBLE or status.bond in rebalance.candidates:
        rebalance.review(status)
    else:
        status.machine.fire(Trigger.RETIRED, rebalance.when, _GONE)
        status.kept_out_by = ()


def _expect_retirement(rebalance: Rebalance, status: BondStatus, facts: Facts) -> None:
    status.retirement = facts.retirement
    if facts.retirement:
        rebalance.state.bonds_due[month_of(facts.retirement[0])].add(facts.bond)


def _revive(rebalance: Rebalance, status: BondStatus, facts: Facts) -> None:
    """Late news has undone a retirement. Nobody read the bond's rating meanwhile, so the last one is looked up."""
    market = rebalance.market
    revival = Finding("outstanding", True, "outstanding again", ids(facts.terms_by[-1:]))
    status.machine.fire(Trigger.REVIVED, rebalance.when, revival)
    rebalance.review(status)
    if earlier := market.previous and market.folder(market.previous).facts(facts.bond):
        status.last_score = earlier.score
        note_investment_grade(rebalance, status, earlier)


def _can_matter(rebalance: Rebalance, status: BondStatus, facts: Facts) -> bool:
    state, entry = status.machine.state, rebalance.rules.entry
    if facts.decision or entry.fall == "not_needed" or (rebalance.rules.parts and parts_for(rebalance, status)):
        return True
    if state is not BondState.INELIGIBLE:
        return state is not BondState.EXPIRED  # Only a new fall can bring that back, and a fall reviews it.
    return is_high_yield(facts.score) and (meets_fall_rule(rebalance, status) or is_new_issue(rebalance, status, facts))


def _new_status(rebalance: Rebalance, facts: Facts) -> BondStatus:
    group = _group(rebalance, facts)
    status = BondStatus(facts.bond, group, rebalance.month)
    rebalance.state.statuses[facts.bond] = group.bonds[facts.bond] = status
    return status


def _move(rebalance: Rebalance, status: BondStatus, facts: Facts) -> Move:
    old, new, bond = status.group, _group(rebalance, facts), status.bond
    del old.bonds[bond]
    for marked in (old.members, old.only_locked_out, old.expired_bonds):
        marked.discard(bond)
    new.bonds[bond] = status
    if status.admitted is not None:
        new.members.add(bond)
    status.group, status.joined_group = new, rebalance.month
    status.former_groups += ((old, rebalance.month),)
    rebalance.groups[old] = None
    rebalance.review(status)
    return Move(status, old)


def _group(rebalance: Rebalance, facts: Facts) -> TickerDebt:
    rebalance.state.first_used.setdefault(facts.ticker, rebalance.month)
    return rebalance.state.group(facts.ticker, facts.terms.debt_type)
