"""The step of a rebalance that moves every market, and brings up the bonds of those whose place has changed."""

from collections.abc import Sequence
from typing import NamedTuple

from ....events.codes.own_currencies import is_own_currency
from ....events.models import Event, FxQuoted, MarketDecided
from ....events.records.listings import listing_day
from ...calendar.months import Month, month_of, month_text
from ...machines.findings import Finding, joined
from ...machines.transitions import MarketState
from ...market.facts import Facts
from ...market.timetable import Timetable, heeds
from ...rulebook.rulebook import Rulebook
from ...rulebook.tables.part import Part
from ...rulebook.tables.rules import Rules
from ...rules.sovereigns import is_foreign, row_of
from ..rebalance import Rebalance
from . import criteria, moves
from .evidence import Evidence
from .reading import Reading, measured_parts
from .status import RULE, MarketStatus, Notice, announced


class Standing(NamedTuple):
    """A market as one rebalance left it, with the ratings that it was read with."""

    state: MarketState
    reason: Finding
    #: Whether its bonds may be members. In an index of developed markets, that takes more than being active.
    admits: bool
    #: Its notice to leave.
    notice: Notice | None
    #: Whether a decision is about to admit it.
    decided: bool
    ratings: criteria.Ratings


class Markets:
    """Every market's machine in one run. The run must hold every sovereign bond, and the exchange rates."""

    def __init__(self, rulebook: Rulebook, events: Sequence[Event], timetable: Timetable) -> None:
        self._evidence = Evidence(events)
        self.exchange_rates = [event for event in events if type(event) is FxQuoted]
        followed = {rules.markets.follows for rules in rulebook.versions}
        self._undecided = [e for e in self._evidence.decisions if e.index in followed or heeds(rulebook, e.index)]
        self._rules: Rules | None = None
        self._parts: dict[str | None, Part] = {}
        self.statuses: dict[str, MarketStatus] = {}
        #: The markets after the last rebalance, and after the one before it.
        self.standings: dict[Month, dict[str, Standing]] = {
            timetable.latest(timetable.last - back): {} for back in (0, 1)
        }

    def step(self, rebalance: Rebalance) -> None:
        rules, cutoffs, previous = rebalance.rules, rebalance.cutoffs, rebalance.market.previous
        self._file_bonds(rebalance)
        if not rules.markets.reviews:
            return
        decided = [each for each in self._undecided if each.public <= cutoffs.general]
        self._undecided = [each for each in self._undecided if each.public > cutoffs.general]
        for country in [
            *self._evidence.classified(cutoffs, linked=rules.markets.linked),
            *(e.country for e in decided),
        ]:
            self._status(country)
        if not self.statuses:
            return
        # A review whose rebalance is called off is held at the next.
        since = month_of(previous.horizon) + 1 if previous else rebalance.month
        reviews = any(month % 12 + 1 in rules.markets.reviews for month in range(since, rebalance.month + 1))
        if rules is not self._rules:
            self._rules, self._parts = rules, measured_parts(rules)
        for country, status in sorted(self.statuses.items()):
            if rules.governs(country):
                market = Reading(rebalance, status, self._evidence, self._parts)
                self._move(market, [each for each in decided if each.country == country], reviews=reviews)
                self._conclude(market)

    def _move(self, market: Reading, decided: list[MarketDecided], *, reviews: bool) -> None:
        status = market.status
        moved = len(status.machine.transitions)
        for event in decided:
            moves.take_decision(market, event)
        if reviews:
            moves.review(market)
            _warn(market)
        moves.settle(market)
        if market.rebalance.month in self.standings or len(status.machine.transitions) > moved:
            status.barred_by = [] if status.is_active else moves.barred_by(market)

    def _status(self, country: str) -> MarketStatus:
        if country not in self.statuses:
            self.statuses[country] = MarketStatus(country)
        return self.statuses[country]

    def _file_bonds(self, rebalance: Rebalance) -> None:
        """Any bond with news is a candidate, since an index with market criteria needs no fall."""
        market_of = rebalance.state.market_of
        for bond, status in rebalance.candidates.items():
            if former := market_of.pop(bond, None):
                former.bonds.discard(bond)
                former.eligible.pop(bond, None)
            if _is_governed(facts := rebalance.facts(status), rebalance.rules):
                market_of[bond] = self._status(facts.terms.country)
                market_of[bond].note_snapshot(listing_day(facts.issue))
                if bond not in rebalance.market.retired:
                    market_of[bond].bonds.add(bond)

    def _conclude(self, market: Reading) -> None:
        status, rebalance = market.status, market.rebalance
        before, admits, status.share = (status.verdict.passed, status.share), status.is_active, (1, 1)
        reasons = _reasons(market)
        if admits and (phase := status.phase_in) and (kth := rebalance.month - phase.start + 1) < phase.months:
            status.share = kth, phase.months
            text = f"phased in, with {kth}/{phase.months} of its par in profile {month_text(rebalance.month + 1)}"
            reasons.append(Finding("market_phase_in", True, text))
        if market.rules.developed_only and (emerging := market.emerging()).passed:
            admits = False
            reasons = [emerging._replace(text=f"{emerging.text}, and the index takes only developed markets")]
        reason = joined(reasons)
        status.verdict = Finding(RULE, admits, f"market {status.country}: {reason.text}", reason.events)
        if before != (admits, status.share):
            for bond in sorted(status.bonds):
                rebalance.review(rebalance.state.statuses[bond])
        if rebalance.month in self.standings:
            state = MarketState.INELIGIBLE if status.is_active and not admits else status.machine.state
            decided = any(each.decided and each.enters for each in status.notices)
            standing = Standing(
                state, reason, admits, status.notice(enters=False), decided, market.ratings(market.late)
            )
            self.standings[rebalance.month][status.country] = standing


def _reasons(market: Reading) -> list[Finding]:
    status, state = market.status, market.status.machine.state
    reasons = [status.moved] if status.moved and state is not MarketState.ELIGIBLE else []
    if notice := status.notice(enters=not status.is_active):
        waits = status.barred_by if notice.due <= market.rebalance.month else []
        return [*reasons, announced(notice), *waits]
    if state is MarketState.LOCKOUT:
        last = month_text((status.left or 0) + market.rules.lockout_months)
        return [*reasons, Finding("lockout", False, f"it cannot return until after profile {last}")]
    if state is MarketState.INELIGIBLE:
        return [*reasons, *(status.barred_by or [_AWAITS_REVIEW])]
    return reasons


_AWAITS_REVIEW = Finding("market_review", False, "it passes every test, and waits for a review")


def _warn(market: Reading) -> None:
    """Only a size that the review has measured can have lacked a rate."""
    if "size" in vars(market) and (unquoted := market.size.unquoted):
        rebalance, missing = market.rebalance, sorted({each for rates in unquoted.values() for each in rates})
        rebalance.state.outcome.unquoted.setdefault(rebalance.month + 1, {})[market.status.country] = tuple(missing)


def _is_governed(facts: Facts, rules: Rules) -> bool:
    """Whether a bond is a domestic sovereign, of the kind that the index has market criteria for."""
    terms = facts.terms
    if not rules.markets.reviews or terms.sector != "sovereign":
        return False
    if (terms.coupon_type == "inflation_linked") != rules.markets.linked:
        return False
    universes = [part.universe for part in (rules.first_part, *rules.parts.values())]
    if not any(row_of(terms, universe) for universe in universes):
        held_as_foreign = is_foreign(facts) and any(universe.foreign_sovereigns_only for universe in universes)
        if held_as_foreign or not is_own_currency(terms.country, terms.currency, facts.issued):
            return False
    return rules.governs(terms.country)
