"""Each profile's statistics, whole or by segment."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from math import fsum
from typing import NamedTuple

from ...engine.calendar.months import Month, month_of, month_text
from ...engine.profile.segments import in_order, segment
from ...engine.profile.statistics import Position, by_par, by_weight, drifted, nearest_score, positions, turnover
from ...engine.profile.weights import Weighted, Weights, clean_price, settlement
from ...events.codes.ratings import letters
from ...events.models import Called
from ..membership.index_replay import FIRST_PROFILE, IndexReplay
from ..membership.profiles import rates_on, warnings_of
from .spreads import no_curve, spreads_on
from .statistics_rows import Statistics

WHOLE = "all"
# Each weight is rounded, so the last decimals of a sum are noise.
_TOTAL_WEIGHT_DECIMALS = 10


class _Opening(NamedTuple):
    """A profile on the day that fixed it. Both are by bond, and there is no position if weights are blank."""

    close: date
    segments: dict[str, str]
    positions: dict[str, Position]


def statistics(
    replay: IndexReplay, first: Month, last: Month, dimension: str | None, *, spreads: bool = False
) -> Iterator[tuple[list[Statistics], list[str]]]:
    """For each month, its rows and its warnings. One warning, with the last month, tells of all missing curves."""
    calls = sorted(replay.view.events_of_type(Called), key=lambda call: call.effective, reverse=True)
    before = _Opening(date.min, {}, {})
    without_curve: dict[Month, set[str]] = {}
    for month, close, weights in replay.weights(first - (first > FIRST_PROFILE), last):
        opening = _opening(replay, month, close, weights, dimension, calls)
        if month >= first:
            warnings = warnings_of(replay.rulebook.index, month, close, weights)
            if spreads:
                opening, without_curve[month], of_curves = _with_spreads(replay, opening)
                warnings += of_curves + (_missing_curves(without_curve) if month == last else [])
            labels = in_order(opening.segments.values(), dimension) if dimension else [WHOLE]
            yield _rows(replay, month, labels, weights.members, before, opening), warnings
        before = opening


def _opening(
    replay: IndexReplay, month: Month, close: date, weights: Weights, dimension: str | None, calls: Sequence[Called]
) -> _Opening:
    rules, members = replay.rulebook.rules_at(month_of(close)), weights.members
    segments = {
        each.holding.bond: segment(each.holding, month, dimension, rules.life) if dimension else WHOLE
        for each in members
    }
    if weights.blank:
        return _Opening(close, segments, {})
    settle = settlement(month_of(close), rules.weights)
    prices = {each.holding.bond: each.price for each in members}
    announced = {
        call.bond: (call.effective, float(prices[call.bond] if call.price is None else call.price))
        for call in calls
        if call.bond in prices and call.public <= close
    }
    held = positions(
        members,
        rates_on(replay.view, rules, members, close),
        announced,
        settle,
        rules.life,
        replay.view.inflation.on(close),
    )
    return _Opening(close, segments, dict(zip(segments, held, strict=True)))


def _with_spreads(replay: IndexReplay, opening: _Opening) -> tuple[_Opening, set[str], list[str]]:
    """Also the currencies that have no curve, and warnings about the others' curves."""
    close, held = opening.close, opening.positions.values()
    settle = settlement(month_of(close), replay.rulebook.rules_at(month_of(close)).weights)
    found = spreads_on(replay.view, [each.bond for each in held], [each.analytics for each in held], close, settle)
    measured = (each._replace(spreads=spreads) for each, spreads in zip(held, found.spreads, strict=True))
    by_bond = dict(zip(opening.positions, measured, strict=True))
    return opening._replace(positions=by_bond), found.without_curve, found.warnings


def _missing_curves(by_month: Mapping[Month, set[str]]) -> list[str]:
    if not (months := [month_text(month) for month, currencies in by_month.items() if currencies]):
        return []
    when = f"in {len(months)} profiles from {months[0]} to {months[-1]}" if months[1:] else f"in {months[0]}"
    return [no_curve(set().union(*by_month.values()), when)]


def _rows(
    replay: IndexReplay, month: Month, labels: list[str], members: list[Weighted], before: _Opening, now: _Opening
) -> list[Statistics]:
    currency = replay.rulebook.rules_at(month_of(now.close)).weights.currency
    closing = _closing_weights(replay, before, now)
    rows = []
    for label in labels:
        inside = [each.holding for each in members if now.segments[each.holding.bond] == label]
        row = Statistics(month_text(month), label, len(inside), len({each.ticker for each in inside}), currency)
        held = [now.positions[each.bond] for each in inside if now.positions]
        rows.append(_with_figures(row, held, closing[label]) if len(held) == len(inside) else row)
    return rows


def _closing_weights(replay: IndexReplay, before: _Opening, now: _Opening) -> Mapping[str, dict[str, float]]:
    """Last month's weights as prices and exchange rates have moved them, by segment and bond."""
    leavers = [bond for bond in before.positions if bond not in now.positions]
    quotes = replay.view.prices.latest(leavers, now.close) if leavers else {}
    rules = replay.rulebook.rules_at(month_of(now.close))
    rates = rates_on(replay.view, rules, [each.member for each in before.positions.values()], now.close)
    closing: dict[str, dict[str, float]] = defaultdict(dict)
    for bond, old in before.positions.items():
        if bond in now.positions:
            dirty = now.positions[bond].dirty
        else:
            price = clean_price(quotes[bond], rules.weights) if bond in quotes else old.member.price
            dirty = old.member._replace(price=price).dirty
        rate = rates.get(old.member.holding.terms.currency, old.rate)
        closing[before.segments[bond]][bond] = drifted(old, dirty, rate)
    return closing


def _with_figures(row: Statistics, held: Sequence[Position], closing: Mapping[str, float]) -> Statistics:
    score = by_weight(held, lambda each: each.member.holding.score)
    return replace(
        row,
        weight=round(fsum(each.weight for each in held), _TOTAL_WEIGHT_DECIMALS),
        par=Decimal(round(fsum(each.outstanding for each in held))),
        market_value=Decimal(round(fsum(each.outstanding * each.dirty / 100 for each in held))),
        price=by_par(held, lambda each: float(each.member.price)),
        coupon=by_par(held, lambda each: each.coupon),
        yield_to_maturity=by_weight(held, lambda each: each.analytics.yield_to_maturity),
        yield_to_worst=by_weight(held, lambda each: each.analytics.yield_to_worst),
        modified_duration=by_weight(held, lambda each: each.analytics.modified_duration),
        duration_to_worst=by_weight(held, lambda each: each.analytics.duration_to_worst),
        average_life=by_par(held, lambda each: each.analytics.average_life),
        rating=None if score is None else letters(nearest_score(score)),
        rating_score=score,
        turnover=turnover(closing, {each.member.holding.bond: each.weight for each in held}),
        yield_coverage=by_weight(held, lambda each: each.analytics.yield_to_worst is not None),
        gross_spread=by_weight(held, lambda each: each.spreads.gross_spread),
        spread_to_worst=by_weight(held, lambda each: each.spreads.spread_to_worst),
        oas=by_weight(held, lambda each: each.spreads.oas),
        effective_duration=by_weight(held, lambda each: each.spreads.effective_duration),
        effective_convexity=by_weight(held, lambda each: each.spreads.effective_convexity),
        spread_coverage=by_weight(held, lambda each: each.spreads.oas is not None) or None,
    )
