"""Puts the differences between two versions of a profile down to late records.

A profile is weighed from a fixed list, prices, exchange rates, scores and inflation figures. Each of these that
differs is a *shift*, and has causes of its own. A shift moved a weight if weighing without it gives another.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import NamedTuple, TypeVar

from ...engine.bonds.linkers.indexation import is_indexed
from ...engine.bonds.linkers.releases import Releases
from ...engine.calendar.months import Month
from ...engine.profile.debt_capacity import MEASURES
from ...engine.profile.outcome import Holding
from ...engine.profile.weights import clean_price, settlement, weigh
from ...events.models import InflationPublished, Scored
from ...events.records.prices import Quote
from ..membership.index_replay import IndexReplay
from ..membership.profiles import close_of, closing_quotes, fixed_list, rebalance_of, scores_of
from .drift_causes import drift_causes
from .inflation_causes import figures_used, late_figures
from .revisions import Causes, LateRecords
from .trials import FamilyRuns, Trials

#: The shifts of one profile are tried singly while their number times its members' is no more than this.
MOST_WEIGHINGS = 50_000
_FEWEST_TRIALS = 16
#: The fields of a holding that can differ apart from the others, by the column that shows them if there is one.
_FIELDS = {
    "ticker": ("ticker",),
    "rating": ("score",),
    "amount": ("amount",),
    "entered": ("entered",),
    "fell": ("fell",),
    "tilts": ("tilts",),
    "interest": ("terms", "issued", "steps", "accrues"),
}

_K = TypeVar("_K")
_T = TypeVar("_T")


class _Inputs(NamedTuple):
    holdings: dict[str, Holding]
    quotes: dict[str, Quote]
    spots: dict[str, Decimal]
    scores: dict[tuple[str, str], Scored]
    #: Those that the members' index ratios rest on, by series and month.
    figures: dict[str, InflationPublished]


class _Shift(NamedTuple):
    """One input that differs: `place`, `price` or a key of `_FIELDS` for a bond; `spot` for a currency; a
    measure of debt capacity for a country; or `inflation` for a month of a series.
    """

    name: str
    kind: str


class Attribution:
    """One month of one rulebook, as it was known `then` and as it is known today."""

    def __init__(self, then: IndexReplay, runs: FamilyRuns, late: LateRecords, month: Month) -> None:
        today = runs.today
        self._late = late
        self._trials = Trials(then, runs, late, month)
        self._rebalance = rebalance_of(today.timetable, month)
        self._rules = today.rulebook.rules_at(self._rebalance)
        self._close = close_of(today.timetable, self._rebalance)
        moved = rebalance_of(then.timetable, month) != self._rebalance
        self._schedule = self._trials.of_schedule() if moved else frozenset()
        self._drift = drift_causes(then, today, late, month) if self._rebalance < month - 1 else {}

        lists = [_fixed_list(then, month), _fixed_list(today, month)]
        bonds = lists[0] | lists[1]
        currencies = {holding.terms.currency for each in lists for holding in each.values()}
        currencies.add(self._rules.weights.currency)
        settle = settlement(self._rebalance, self._rules.weights)
        self._old, self._new = (
            _Inputs(
                holdings,
                closing_quotes(view, self._rules, bonds.values(), self._close),
                view.spots(currencies, self._close),
                dict(scores_of(view, self._rules, self._rebalance, self._close)),
                figures_used(view, [h for each in lists for h in each.values()], settle, self._close),
            )
            for holdings, view in zip(lists, (then.view, today.view), strict=True)
        )
        self._shifts = dict.fromkeys(self._find_shifts())
        self._trial_count = max(MOST_WEIGHINGS // max(len(bonds), 1), _FEWEST_TRIALS)
        self._causes: Callable[[_Shift], Causes] = cache(self._trace)

    @property
    def coarse(self) -> bool:
        """Whether there are too many shifts to try singly, so that a weight may be put down to more than moved it."""
        return len(self._weighty) > self._trial_count

    def of_membership(self, bond: str) -> Causes:
        """Why a bond is now a member, or no longer one."""
        return self._trials.of_holding(bond, lambda holding: None if holding.removed_late else "member")

    def of_columns(self, bond: str, columns: Iterable[str]) -> Causes:
        """Why these columns differ for a bond that is a member in both versions."""
        causes: set[str] = set()
        for column in columns:
            if column in ("price", "weight"):
                causes |= self._schedule
                causes.update(*(self._drift.values() if column == "weight" else [self._drift.get(bond, ())]))
            shifts = self._movers[bond] if column == "weight" else self._shifts.keys() & {_Shift(bond, column)}
            causes.update(*map(self._causes, shifts))
        return frozenset(causes)

    def _find_shifts(self) -> Iterator[_Shift]:
        old, new = self._old, self._new
        for bond in sorted(old.holdings.keys() | new.holdings.keys()):
            was, now = old.holdings.get(bond), new.holdings.get(bond)
            if was is None or now is None or was.removed_late != now.removed_late:
                yield _Shift(bond, "place")
            elif was != now:
                yield from (_Shift(bond, kind) for kind in _FIELDS if self._read(kind, was) != self._read(kind, now))
            if now and self._price(old, bond) != self._price(new, bond):
                yield _Shift(bond, "price")
        for currency in sorted(old.spots.keys() | new.spots.keys()):
            if old.spots.get(currency) != new.spots.get(currency):
                yield _Shift(currency, "spot")
        for key in sorted(old.scores.keys() | new.scores.keys()):
            if len({score and score.value for score in (old.scores.get(key), new.scores.get(key))}) > 1:
                yield _Shift(*key)
        yield from (_Shift(name, "inflation") for name in late_figures(old.figures, new.figures))

    def _price(self, inputs: _Inputs, bond: str) -> str | None:
        """As text, since a mid price of 90.0 is digested otherwise than one of 90."""
        return f"{clean_price(inputs.quotes[bond], self._rules.weights):f}" if bond in inputs.quotes else None

    def _read(self, kind: str, holding: Holding) -> object:
        """What a profile takes from a holding, for one kind of shift."""
        settings = self._rules.weights
        if kind == "interest":
            [alone] = weigh([holding._replace(removed_late=False)], self._rules, self._rebalance, {}, {}).members
            terms = holding.terms
            base = terms.base_level or terms.accrual_start or holding.issued
            by_country = settings.country_cap or settings.debt_capacity_month or settings.exempt_countries
            return (
                terms.currency,
                alone.accrued,
                alone.adjustment,
                terms.coupon_type == "pik",
                is_indexed(terms) and (terms.inflation_series, terms.inflation_lag, base),
                by_country and terms.country,
            )
        if kind == "place":
            age = holding.entered if settings.time_scores else None, holding.fell if settings.tilts else None
            size = holding.amount, holding.tilts, self._read("interest", holding)
            counts = not holding.removed_late or self._rules.schedule.late_removals == "after_weights"
            return (holding.removed_late, age, size) if counts else None
        return getattr(holding, _FIELDS[kind][0])

    def _trace(self, shift: _Shift) -> Causes:
        if shift.kind == "spot":
            return self._late.of_spot(shift.name, self._close)
        if shift.kind == "inflation":
            return self._late.of_quotes(each.figures.get(shift.name) for each in (self._old, self._new))
        if shift.kind in MEASURES:
            return self._late.of_quotes(each.scores.get(shift) for each in (self._old, self._new))
        if shift.kind == "price":
            return self._price_causes[shift.name]
        return self._trials.of_holding(shift.name, partial(self._read, shift.kind))

    @cached_property
    def _price_causes(self) -> dict[str, Causes]:
        bonds = [shift.name for shift in self._shifts if shift.kind == "price"]
        old, new = ({b: each.quotes[b] for b in bonds if b in each.quotes} for each in (self._old, self._new))
        return self._late.of_prices(old, new, self._close)

    @cached_property
    def _weighty(self) -> list[_Shift]:
        return [shift for shift in self._shifts if shift.kind != "rating" or self._rules.weights.exempt_rating]

    @cached_property
    def _movers(self) -> dict[str, list[_Shift]]:
        """The shifts that moved each member's weight."""
        size = max(-(-len(self._weighty) // self._trial_count), 1)
        groups = [self._weighty[start : start + size] for start in range(0, len(self._weighty), size)]
        before, after = self._weights(self._old), self._weights(self._new)
        movers = self._effects(groups, self._new, self._old, after)
        # Where either of two shifts would take an issuer to its cap, neither is missed. Each then shows by itself.
        if unexplained := [bond for bond in before if before[bond] != after.get(bond) and bond not in movers]:
            alone = self._effects(groups, self._old, self._new, before)
            movers.update({bond: alone[bond] or self._weighty for bond in unexplained})
        return movers

    def _effects(
        self, groups: list[list[_Shift]], base: _Inputs, other: _Inputs, weights: dict[str, float | None]
    ) -> dict[str, list[_Shift]]:
        """For each bond, the shifts that change its weight when they are taken from the other version."""
        effects: dict[str, list[_Shift]] = defaultdict(list)
        for group in groups:
            for bond, weight in self._weights(_mixed(base, other, group)).items():
                if weight != weights.get(bond):
                    effects[bond] += group
        return effects

    def _weights(self, inputs: _Inputs) -> dict[str, float | None]:
        fixed_list = [inputs.holdings[bond] for bond in sorted(inputs.holdings)]
        published = Releases(inputs.figures.values()).on(self._close)
        weights = weigh(fixed_list, self._rules, self._rebalance, inputs.quotes, inputs.spots, inputs.scores, published)
        return {each.holding.bond: each.weight for each in weights.members}


def _fixed_list(replay: IndexReplay, month: Month) -> dict[str, Holding]:
    return {holding.bond: holding for holding in fixed_list(replay.outcome, rebalance_of(replay.timetable, month))}


def _mixed(base: _Inputs, other: _Inputs, shifts: Sequence[_Shift]) -> _Inputs:
    """One version's inputs, with some taken from the other."""
    mixed = _Inputs(dict(base.holdings), dict(base.quotes), dict(base.spots), dict(base.scores), dict(base.figures))
    for name, kind in shifts:
        if kind == "place":
            _take(mixed.holdings, other.holdings, name)
        elif kind == "price":
            _take(mixed.quotes, other.quotes, name)
        elif kind == "spot":
            _take(mixed.spots, other.spots, name)
        elif kind == "inflation":
            _take(mixed.figures, other.figures, name)
        elif kind in MEASURES:
            _take(mixed.scores, other.scores, (name, kind))
        else:
            fields = {field: getattr(other.holdings[name], field) for field in _FIELDS[kind]}
            mixed.holdings[name] = mixed.holdings[name]._replace(**fields)
    return mixed


def _take(into: dict[_K, _T], source: dict[_K, _T], name: _K) -> None:
    if name in source:
        into[name] = source[name]
    else:
        del into[name]
