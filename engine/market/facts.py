"""What is true of one bond in one view of the market, and how each event changes it."""

from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from ...events import models as m
from ...events.codes.classifications import with_implied
from ...events.codes.own_currencies import is_own_currency
from ...events.codes.ratings import DEFAULT_SCORE, SCORES
from ...events.models.fields import Schedule
from ...events.models.market_defaults import with_conventions
from ...events.models.terms import Terms
from ...events.records.aliases import with_fields
from ...events.records.cohorts import Balance, Pooled
from .index_rating import Scale, is_high_yield, is_investment_grade


class Facts:
    """A bond's facts, each kept with the event that stated it. Events must be applied in the ledger's order."""

    __slots__ = (
        "amount",
        "amount_by",
        "bond",
        "call",
        "conventions",
        "decision",
        "default",
        "exchange",
        "first_issued",
        "flat",
        "funge",
        "grades",
        "held",
        "issue",
        "issued",
        "last_place",
        "pooled",
        "pools",
        "rated_by",
        "rated_itself",
        "registrations",
        "retirement",
        "scale",
        "score",
        "steps",
        "symbols",
        "terms",
        "terms_by",
        "ticker",
        "ticker_by",
    )  # fmt: skip

    def __init__(self, bond: str, scale: Scale, issue: m.Issued, *, conventions: bool = True) -> None:
        self.bond = bond
        #: Whether a sovereign bond takes its market's conventions.
        self.conventions = conventions
        self.scale = scale
        self.issue = issue
        self.issued = issue.effective
        #: The exchanges that registered older bonds as this one, and the first settlement of the oldest.
        self.registrations: tuple[m.Exchanged, ...] = ()
        self.first_issued = issue.effective
        self.last_place = -1
        self.ticker = issue.ticker
        self.ticker_by: m.Issued | m.TickerChanged = issue
        self.terms: Terms = _NO_TERMS
        self.terms_by: tuple[m.TermsEvent, ...] = ()
        self.amount: Decimal | None = None
        self.amount_by: m.Event = issue
        self.held: m.CentralBankHeld | None = None
        #: Of a mortgage cohort or pool: the balance of each pool in it, and its latest news.
        self.pools: dict[str, Balance] | None = None
        self.pooled: Pooled | None = None
        self.symbols: list[str | None] = [None] * len(scale.agencies)
        self.rated_by: list[m.RatingChanged | None] = [None] * len(scale.agencies)
        #: The agencies that rate the bond itself, so that their ratings of its obligor pass it by.
        self.rated_itself: frozenset[str] = _NO_AGENCIES
        self.score: int | None = None
        #: The index rating at the end of each day on which it was restated, from the day of issue on.
        self.grades: dict[date, int | None] = {}
        self.default: m.Defaulted | None = None
        self.flat: m.TradedFlat | None = None
        self.call: m.Called | None = None
        self.funge: m.Funged | None = None
        self.exchange: m.Exchanged | None = None
        #: The day on which it is funged, exchanged, redeemed or matures, whichever is first, with its event.
        self.retirement: tuple[date, m.Event] | None = None
        self.steps: Schedule = ()
        self.decision: m.CommitteeDecided | None = None

    @property
    def ratings(self) -> tuple[m.RatingChanged, ...]:
        """Each agency's latest statement, withdrawals included."""
        return tuple(rating for rating in self.rated_by if rating)

    @property
    def accrues(self) -> bool:
        """A bond that is defaulted, flat, or rated in default by an agency that the index reads has no accrued."""
        return not (self.flat or self.in_default)

    @property
    def in_default(self) -> bool:
        """It is defaulted, or rated in default by an agency that the index reads."""
        return bool(self.default) or any(symbol and SCORES[symbol] == DEFAULT_SCORE for symbol in self.symbols)

    def note_retirement(self) -> None:
        """Called when the terms, the call, the exchange or the funge have changed."""
        first: tuple[date, m.Event] | None = (self.terms.maturity, self.terms_by[-1]) if self.terms.maturity else None
        for event in (self.call, self.exchange, self.funge):
            if event and (first is None or event.effective <= first[0]):
                first = (event.effective, event)
        self.retirement = first

    def retired_by(self, day: date) -> bool:
        """Whether the bond is gone at the end of a day."""
        return self.retirement is not None and self.retirement[0] <= day

    def took_ratings_on(self, day: date) -> bool:
        """Whether the bond moved on a day to a ticker_debt whose ratings it takes."""
        move = self.ticker_by
        return type(move) is m.TickerChanged and move.takes_ratings and move.effective == day

    def first_grade(self) -> int | None:
        """The index rating at the end of the day of issue or, if it had none then, the first that it was given."""
        return next(filter(None, self.grades.values()), None)

    def latest_fall(self) -> date | None:
        """The first day that ended high yield after the last that ended investment grade."""
        fall = None
        for day, score in reversed(self.grades.items()):
            if is_investment_grade(score):
                return fall
            if is_high_yield(score):
                fall = day
        return None


_PREREFUNDED = "pre-refunded"
_NO_TERMS = Terms()
_NO_AGENCIES: frozenset[str] = frozenset()


def _issued(facts: Facts, event: m.Issued) -> None:
    facts.ticker, facts.ticker_by = event.ticker, event
    if event.amount is not None:
        facts.amount, facts.amount_by = event.amount, event
    if event is facts.issue:
        inherited = facts.grades if facts.registrations else {}
        facts.grades = {**inherited, event.effective: facts.score}
    if event is facts.issue and facts.terms_by:  # Terms given before settlement stand, unless the issue restates them.
        facts.terms, facts.terms_by = facts.terms.changed(event.stated_terms()), (*facts.terms_by, event)
    else:
        facts.terms, facts.terms_by = Terms(**with_implied(event.stated_terms())), (event,)
    if facts.terms.sector == "sovereign":
        _take_conventions(facts)
    _note_prerefunding(facts, event)
    facts.note_retirement()


def _terms_changed(facts: Facts, event: m.TermsChanged) -> None:
    before, facts.terms = facts.terms, facts.terms.changed(event.stated_terms())
    facts.terms_by += (event,)
    if "sovereign" in (before.sector, facts.terms.sector):
        _take_conventions(facts)
    if event.amount is not None:
        facts.amount, facts.amount_by = event.amount, event
    _note_prerefunding(facts, event)
    facts.note_retirement()


def _note_prerefunding(facts: Facts, event: m.TermsEvent) -> None:
    """A pre-refunded bond stands called for its date, at its price. A date no earlier than maturity undoes that."""
    restated = type(event) is m.Issued or event.prerefunded_date or event.prerefunded_price
    if not restated or (facts.call and facts.call.note != _PREREFUNDED):
        return
    facts.call = None
    if day := facts.terms.refunded_on:
        price = facts.terms.prerefunded_price or Decimal(100)
        # No event takes effect past the calendars, so the day is set without that check.
        call = m.Called(id=event.id, effective=event.effective, announced=event.public, bond=facts.bond, price=price)
        facts.call = with_fields(call, {"effective": day, "note": _PREREFUNDED})


def _take_conventions(facts: Facts) -> None:
    if facts.conventions:
        facts.terms = with_conventions(facts.terms, {term for event in facts.terms_by for term in event.stated_terms()})


def _rating_changed(facts: Facts, event: m.RatingChanged) -> None:
    if event.ticker and (event.debt_type or "senior") != facts.terms.debt_type:
        return
    if not event.country or covers(event, facts.terms, event.effective):
        rate(facts, event)


def covers(rating: m.RatingChanged, terms: Terms, day: date) -> bool:
    """Whether a country's rating is for a bond with these terms on a day."""
    if terms.sector != "sovereign" or terms.country != rating.country:
        return False
    return rating.scope is None or (rating.scope == "local") == is_own_currency(terms.country, terms.currency, day)


def drop_country_ratings(facts: Facts, day: date) -> None:
    """Takes away those of a country's ratings that the bond's terms no longer come under."""
    for place, rating in enumerate(facts.rated_by):
        if rating and rating.country and not covers(rating, facts.terms, day):
            facts.symbols[place] = facts.rated_by[place] = None
            facts.score = facts.grades[day] = facts.scale[tuple(facts.symbols)]


def rate(facts: Facts, event: m.RatingChanged, day: date | None = None) -> None:
    """Gives the bond a rating, if the index reads its agency. `day` is when, for one that it takes from elsewhere."""
    place = facts.scale.places.get(event.agency)
    if place is not None and not (event.applies_to and event.agency in facts.rated_itself):
        facts.symbols[place], facts.rated_by[place] = event.rating, event
        facts.score = facts.grades[day or event.effective] = facts.scale[tuple(facts.symbols)]


def replace_ratings(facts: Facts, ratings: Iterable[m.RatingChanged], day: date) -> None:
    """From a day on the bond has these ratings, and none from any other agency."""
    # An obligor's rating displaces none of the bond's own.
    own = {rating.agency: rating for rating in facts.ratings if rating.bond}
    ratings = [own.get(rating.agency, rating) if rating.applies_to else rating for rating in ratings]
    facts.symbols, facts.rated_by = [None] * len(facts.symbols), [None] * len(facts.symbols)
    facts.score = facts.grades[day] = None
    for rating in ratings:
        rate(facts, rating, day)


def exchange_away(facts: Facts, event: m.Exchanged) -> None:
    """The old bond of an exchange retires, or shrinks. It is exchanged once: a later exchange finds nothing left."""
    if facts.exchange:
        return
    if event.amount is None or (facts.amount is not None and event.amount >= facts.amount):
        facts.exchange = event
        facts.note_retirement()
    elif facts.amount is not None:
        facts.amount, facts.amount_by = facts.amount - event.amount, event


def exchange_for(facts: Facts, old: Facts, event: m.Exchanged) -> None:
    """The new bond of an exchange has what was exchanged, unless its own amount is stated."""
    exchanged = event.amount or old.amount
    if exchanged and (facts.amount is None or getattr(facts.amount_by, "new_bond", None) == facts.bond):
        facts.amount, facts.amount_by = (facts.amount or 0) + exchanged, event
    if event.reason == "registration":
        _carry_on(facts, old, event)


def _carry_on(facts: Facts, old: Facts, event: m.Exchanged) -> None:
    """The old bond's ratings fill the time before the new one had any, and stand until an agency says more."""
    facts.registrations += (event,)
    facts.rated_itself |= old.rated_itself
    facts.first_issued = min(facts.first_issued, old.first_issued)
    rated_from = next((day for day, score in facts.grades.items() if score and day >= facts.issued), event.effective)
    earlier = {day: score for day, score in old.grades.items() if day < rated_from}
    facts.grades = earlier | {day: score for day, score in facts.grades.items() if day >= rated_from}
    for own, theirs in zip(tuple(facts.rated_by), old.rated_by, strict=True):
        if theirs and (own is None or _gives_way(own, theirs)):
            rate(facts, theirs, event.effective)


def _gives_way(own: m.RatingChanged, theirs: m.RatingChanged) -> bool:
    """Whether a rating that a new bond has from its ticker or country yields to that of the bond that it carries on."""
    return bool(not own.bond and (own.effective < theirs.effective or (own.applies_to and theirs.bond)))


def _amount_changed(facts: Facts, event: m.AmountChanged) -> None:
    facts.amount, facts.amount_by = event.amount, event


def _pooled(facts: Facts, event: Pooled) -> None:
    facts.pooled = event
    if event.balances:
        facts.pools = facts.pools or {}
        facts.pools.update((each.pool.bond, each) for each in event.balances)
        facts.amount, facts.amount_by = sum((each.amount for each in facts.pools.values()), Decimal(0)), event


def _central_bank_held(facts: Facts, event: m.CentralBankHeld) -> None:
    facts.held = event


def _called(facts: Facts, event: m.Called) -> None:
    # A bond is redeemed once: the earliest day stands, and within that day the latest statement.
    if facts.call is None or event.effective <= facts.call.effective:
        facts.call = event
        facts.note_retirement()


def _defaulted(facts: Facts, event: m.Defaulted | m.DefaultCured) -> None:
    facts.default = event if isinstance(event, m.Defaulted) else None


def _traded_flat(facts: Facts, event: m.TradedFlat | m.AccrualResumed) -> None:
    facts.flat = event if isinstance(event, m.TradedFlat) else None


def _coupon_changed(facts: Facts, event: m.CouponChanged) -> None:
    earlier = tuple(step for step in facts.steps if step[0] < event.effective)
    facts.steps = (*earlier, (event.effective, event.coupon))


def _committee_decided(facts: Facts, event: m.CommitteeDecided) -> None:
    facts.decision = None if event.decision == "release" else event


#: The events that need no other bond's or ticker's history, so that they can be applied as they arrive.
SIMPLE_EFFECTS: dict[type[m.Event], Callable[[Facts, Any], None]] = {
    m.RatingChanged: _rating_changed,
    m.AmountChanged: _amount_changed,
    m.CentralBankHeld: _central_bank_held,
    Pooled: _pooled,
    m.Called: _called,
    m.Defaulted: _defaulted,
    m.DefaultCured: _defaulted,
    m.TradedFlat: _traded_flat,
    m.AccrualResumed: _traded_flat,
    m.CouponChanged: _coupon_changed,
    m.CommitteeDecided: _committee_decided,
}
EFFECTS = {**SIMPLE_EFFECTS, m.Issued: _issued, m.TermsChanged: _terms_changed}
