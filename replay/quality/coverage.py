"""What the log lacks for an index on a day: for its members, and for the bonds that only a gap may be keeping out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from math import fsum
from typing import get_args

from ...engine.calendar.months import month_end, month_of
from ...engine.market.facts import Facts
from ...engine.market.index_rating import is_high_yield, is_investment_grade, scale_of
from ...engine.profile.weights import WEIGHT_DECIMALS, exchange_rates
from ...engine.rules.candidate import Candidate
from ...engine.rules.screens import fact_checks, term_checks
from ...engine.rules.sovereigns import net_par
from ...events.codes.classifications import with_implied
from ...events.codes.ratings import letters
from ...events.feeds.histories.rating_history import SOURCE as RATING_HISTORY
from ...events.garbage import collector_paused
from ...events.models import TermsEvent
from ...events.models.terms import DEFAULTED_TERMS, Terms
from ..bonds import Bonds
from ..membership.index_replay import IndexReplay
from .coverage_rows import Gap, GapKind
from .split_issuers import split_issuers

KINDS: tuple[GapKind, ...] = get_args(GapKind)

_MEANINGS: dict[GapKind, str] = {
    "unrated": "no rating from an agency that the index reads",
    "no_amount": "no amount outstanding",
    "unpriced": "never priced, so taken at 100",
    "stale_price": "last priced {stale_days} days ago or more",
    "defaulted_terms": "a term was never stated, and took its default",
    "split_issuer": "its issuer seems to have another ticker",
    "began_high_yield": "high yield when first rated, so no earlier fall can be seen",
}


class Coverage:
    """`gaps` has a row for each bond and kind, the largest first within a kind."""

    @collector_paused()
    def __init__(self, replay: IndexReplay, day: date, stale_days: int) -> None:
        view, self._day, self._stale_days = replay.view, day, stale_days
        self.profile = replay.profile_on(day, projected=False)
        self.rules = replay.rulebook.rules_at(month_of(day))
        self._weights = {member.bond: member.weight for member in self.profile.members}
        self._quotes = view.prices.latest(self._weights, day) if self._weights else {}

        events = view.events()
        bonds = Bonds(events, scale_of(self.rules.rating.method, self.rules.rating.agencies))
        live = [facts for facts in bonds.every(day) if not facts.retired_by(day)]
        self._split = split_issuers(live, events, day)
        self._twin_amounts: dict[str | None, Decimal] = defaultdict(Decimal)
        for facts in live:
            self._twin_amounts[facts.terms.twin] += facts.amount or 0
        self._spots = view.spots({facts.terms.currency for facts in live} | {self.rules.weights.currency}, day)

        found = [self._row(kind, facts, reason) for facts in live for kind, reason in self._gaps_of(facts)]
        self.gaps = sorted(found, key=_largest_first)

    def totals(self) -> list[Gap]:
        """A row for every kind, even one that no bond has."""
        return [self._total(kind, [gap for gap in self.gaps if gap.gap == kind]) for kind in KINDS]

    def members_amount(self) -> Decimal | None:
        """The par of the profile in the index's currency, to set an `outside_amount` against."""
        return _sum(self._converted(member.amount, member.currency) for member in self.profile.members)

    def _gaps_of(self, facts: Facts) -> Iterator[tuple[GapKind, str]]:
        if facts.bond in self._weights:
            yield from self._price_gaps(facts)
            if unstated := _unstated_terms(facts):
                yield "defaulted_terms", _defaults(facts, unstated)
        elif all(failures := list(self._failures(facts))):
            unstated = _unstated_terms(facts)
            if barring := next((failed for failed in failures if failed <= {*unstated}), None):
                yield "defaulted_terms", "fails a screen on " + _defaults(facts, sorted(barring))
            return
        if facts.score is None and self.rules.rating.needed:
            yield "unrated", "its ratings are withdrawn" if facts.first_grade() else _MEANINGS["unrated"]
        if facts.amount is None:
            yield "no_amount", _MEANINGS["no_amount"]
        if facts.ticker in self._split:
            yield "split_issuer", self._split[facts.ticker]
        if self._may_hide_a_fall(facts):
            yield "began_high_yield", _first_rating(facts)

    def _price_gaps(self, facts: Facts) -> Iterator[tuple[GapKind, str]]:
        if (quote := self._quotes.get(facts.bond)) is None:
            yield "unpriced", _MEANINGS["unpriced"]
        elif (age := (self._day - quote.day).days) >= self._stale_days:
            yield "stale_price", f"last priced on {quote.day}, {age:,} days before"

    def _failures(self, facts: Facts) -> Iterator[set[str]]:
        """For each part of the index, the screens that the bond fails for any cause but a missing rating or amount."""
        excused = {"committee"}  # These facts hold the decisions of every index's committee.
        excused |= {rule for rule, known in (("rating", facts.score), ("amount", facts.amount)) if known is None}
        month = month_of(self._day)
        for name, part in ((None, self.rules.first_part), *self.rules.parts.items()):
            amount = facts.amount
            if amount is not None and part.universe.twins == "combined":
                amount += self._twin_amounts.get(facts.bond, 0)
            amount = net_par(facts, amount, part.universe)
            checks = fact_checks(Candidate(facts, amount, part, month, month_end(month), True, name))
            yield {check.rule for check in (*checks, *term_checks(facts, part.universe)) if not check.passed} - excused

    def _may_hide_a_fall(self, facts: Facts) -> bool:
        """After a spell in investment grade the earlier history is moot, unless the rating at issue counts."""
        fall = self.rules.entry.fall
        if fall == "not_needed" or not (is_high_yield(facts.first_grade()) and is_high_yield(facts.score)):
            return False
        return fall == "since_issue" or not any(map(is_investment_grade, facts.grades.values()))

    def _row(self, kind: GapKind, facts: Facts, reason: str) -> Gap:
        if facts.bond in self._weights:
            return Gap(kind, facts.bond, facts.ticker, 1, 1, self._weights[facts.bond], Decimal(0), reason)
        return Gap(
            kind, facts.bond, facts.ticker, 1, 0, 0.0, self._converted(facts.amount, facts.terms.currency), reason
        )

    def _total(self, kind: GapKind, gaps: Sequence[Gap]) -> Gap:
        weights = [gap.weight for gap in gaps if gap.weight is not None]
        weight = round(fsum(weights), WEIGHT_DECIMALS) if len(weights) == len(gaps) else None
        members, outside = sum(gap.members for gap in gaps), _sum(gap.outside_amount for gap in gaps)
        meaning = _MEANINGS[kind].format(stale_days=self._stale_days)
        return Gap(kind, None, None, len(gaps), members, weight, outside, meaning)

    def _converted(self, amount: Decimal | None, currency: str) -> Decimal | None:
        if not amount:
            return Decimal(0)
        rates, missing = exchange_rates({currency}, self.rules.weights.currency, self._spots)
        return None if missing else Decimal(round(float(amount) * rates[currency]))


def _unstated_terms(facts: Facts) -> list[str]:
    stated = {term for event in facts.terms_by for term in _stated_by(event)}
    return [term for term in DEFAULTED_TERMS if term not in stated]


def _stated_by(event: TermsEvent) -> set[str]:
    """The reader of rating histories writes the default currency and country into an issue, where it finds none."""
    terms, defaults = with_implied(event.stated_terms()), Terms()
    if event.source != RATING_HISTORY:
        return {*terms}
    return {*terms} - {term for term in ("currency", "country") if terms.get(term) == getattr(defaults, term)}


def _defaults(facts: Facts, terms: Iterable[str]) -> str:
    return ", ".join(f"{term}={getattr(facts.terms, term)}" for term in terms)


def _first_rating(facts: Facts) -> str:
    day, score = next((day, score) for day, score in facts.grades.items() if score)
    return f"{letters(score)} when first rated, on {day}; the log has it issued on {facts.first_issued}"


def _sum(amounts: Iterable[Decimal | None]) -> Decimal | None:
    total = Decimal(0)
    for amount in amounts:
        if amount is None:
            return None
        total += amount
    return total


def _largest_first(gap: Gap) -> tuple[object, ...]:
    return KINDS.index(gap.gap), -gap.members, -(gap.weight or 0), -(gap.outside_amount or 0), gap.bond
