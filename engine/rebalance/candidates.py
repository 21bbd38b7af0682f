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
from .parts import may_join_band
from .rebalance import Sitting
from .state import Standing, TickerDebt

_GONE = Finding("outstanding", False, "matured, redeemed, exchanged or funged")


def open_docket(sitting: Sitting, bonds: set[str], watched: Container[str], recorded: Container[str]) -> None:
    """Notes the falls, then follows the ticker changes. Only the `recorded` bonds' transitions will be read."""
    register, market, end = sitting.register, sitting.market, sitting.cutoffs.horizon
    moves: list[Move] = []
    newly_ig: list[str] = []
    new_bonds = sorted(bond for bond in bonds & market.ledger.new_bonds if bond in market.facts)
    follow_registrations(sitting, [register.standings.get(b) or _enrol(sitting, market.facts[b]) for b in new_bonds])
    for bond in sorted(bonds):
        facts = market.facts.get(bond)
        if facts is None:
            continue
        standing = register.standings.get(bond) or _enrol(sitting, facts)
        if standing.group.ticker != facts.ticker or standing.group.debt_type != facts.terms.debt_type:
            moves.append(_move(sitting, standing, facts))
        if facts.retirement and facts.retirement[0] <= end:
            _retire(sitting, standing, recorded=bond in recorded)
            continue
        if facts.retirement is not standing.retirement:
            _expect_retirement(sitting, standing, facts)
        if standing.machine.state is BondState.RETIRED:
            _revive(sitting, standing, facts)
        if is_investment_grade(facts.score):
            # A bond that has just arrived says nothing of the ticker that others are moving to.
            (newly_ig.append if standing.joined_group == sitting.month else register.once_ig.add)(facts.ticker)
        note_fall(sitting, standing, facts)
        if bond in watched or _can_matter(sitting, standing, facts):
            sitting.summon(standing)
    if moves and sitting.rules.holding.by == "ticker_debt":
        follow_moves(sitting, moves)
    register.once_ig.update(newly_ig)


def _retire(sitting: Sitting, standing: Standing, *, recorded: bool) -> None:
    """Most bonds retire without ever having had a place, and then no rule needs to look at them."""
    sitting.market.dormant.add(standing.bond)
    if recorded or standing.machine.state is not BondState.INELIGIBLE or standing.bond in sitting.docket:
        sitting.summon(standing)
    else:
        standing.machine.fire(Trigger.RETIRED, sitting.when, _GONE)
        standing.kept_out_by = ()


def _expect_retirement(sitting: Sitting, standing: Standing, facts: Facts) -> None:
    standing.retirement = facts.retirement
    if facts.retirement:
        sitting.register.bonds_due[month_of(facts.retirement[0])].add(facts.bond)


def _revive(sitting: Sitting, standing: Standing, facts: Facts) -> None:
    """Late news has undone a retirement. Nobody read the bond's rating meanwhile, so the last one is looked up."""
    market = sitting.market
    revival = Finding("outstanding", True, "outstanding again", ids(facts.terms_by[-1:]))
    standing.machine.fire(Trigger.REVIVED, sitting.when, revival)
    sitting.summon(standing)
    if earlier := market.previous and market.folder(market.previous).facts(facts.bond):
        standing.last_score = earlier.score
        note_investment_grade(sitting, standing, earlier)


def _can_matter(sitting: Sitting, standing: Standing, facts: Facts) -> bool:
    state, entry = standing.machine.state, sitting.rules.entry
    if (
        facts.decision
        or entry.fall == "not_needed"
        or (entry.investment_grade_from and may_join_band(sitting, standing))
    ):
        return True
    if state is not BondState.INELIGIBLE:
        return state is not BondState.EXPIRED  # Only a new fall can bring that back, and a fall summons it.
    return is_high_yield(facts.score) and (meets_fall_rule(sitting, standing) or is_new_issue(sitting, standing, facts))


def _enrol(sitting: Sitting, facts: Facts) -> Standing:
    group = _group(sitting, facts)
    standing = Standing(facts.bond, group, sitting.month)
    sitting.register.standings[facts.bond] = group.bonds[facts.bond] = standing
    return standing


def _move(sitting: Sitting, standing: Standing, facts: Facts) -> Move:
    old, new, bond = standing.group, _group(sitting, facts), standing.bond
    del old.bonds[bond]
    for marked in (old.members, old.only_locked_out, old.expired_bonds):
        marked.discard(bond)
    new.bonds[bond] = standing
    if standing.admitted is not None:
        new.members.add(bond)
    standing.group, standing.joined_group = new, sitting.month
    standing.former_groups += ((old, sitting.month),)
    sitting.groups[old] = None
    sitting.summon(standing)
    return Move(standing, old)


def _group(sitting: Sitting, facts: Facts) -> TickerDebt:
    sitting.register.first_used.setdefault(facts.ticker, sitting.month)
    return sitting.register.group(facts.ticker, facts.terms.debt_type)
