"""Weights countries by their capacity for debt: a blend of market value and the inverses of two ratios to GDP."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from math import fsum

from ...events.models import Scored
from ..calendar.months import Month, add_months, first_day, month_end

MEASURES = ("debt_to_gdp", "debt_service_to_gdp")

#: By country and measure.
Scores = Mapping[tuple[str, str], Scored]


def scoring_day(rebalance: Month, month_of_year: int, close: date) -> date:
    """The last day whose scores count at a rebalance: the end of the latest yearly month, or its own close."""
    return min(month_end(rebalance - (first_day(rebalance).month - month_of_year) % 12), close)


def by_capacity(countries: Sequence[str], raw: Sequence[float], scores: Scores) -> list[float]:
    """Each bond's raw weight, scaled with its country's. A country that lacks a score keeps its weight."""
    by_country: dict[str, list[float]] = defaultdict(list)
    for country, weight in zip(countries, raw, strict=True):
        by_country[country].append(weight)
    values = {c: value for c, each in by_country.items() if (value := fsum(each)) and not _lacking(c, scores)}
    if not values:
        return list(raw)
    inverses = ([1 / float(scores[country, measure].value) for country in values] for measure in MEASURES)
    blend, whole = _blended([_shares(each) for each in ([*values.values()], *inverses)]), fsum(values.values())
    factors = {country: share * whole / values[country] for country, share in zip(values, blend, strict=True)}
    return [weight * factors.get(country, 1.0) for country, weight in zip(countries, raw, strict=True)]


def doubts(countries: Sequence[str], scores: Scores, day: date) -> Iterator[str]:
    """A warning for the scores that are missing on the scoring day, and for those that are over a year old."""
    lacking: dict[str, list[str]] = defaultdict(list)
    old = []
    for country in sorted(set(countries)):
        if measures := _lacking(country, scores):
            lacking[" or ".join(measures)].append(country)
        elif min(scores[country, measure].effective for measure in MEASURES) <= add_months(day, -12):
            old.append(country)
    for names, without in lacking.items():
        yield f"no score above 0 for {names} by {day} for {', '.join(without)}; weighted by market value alone"
    if old:
        yield f"a score for {', '.join(old)} was over a year old on {day}; it is carried forward"


def _lacking(country: str, scores: Scores) -> list[str]:
    """A ratio of 0 or less has no inverse to weight by."""
    return [measure for measure in MEASURES if (country, measure) not in scores or scores[country, measure].value <= 0]


def _shares(values: Sequence[float]) -> list[float]:
    whole = fsum(values)
    return [value / whole for value in values]


def _blended(components: Sequence[Sequence[float]]) -> list[float]:
    """Each component counts by its deviation: the sum of its absolute differences from equal weight."""
    deviations = [fsum(abs(weight - 1 / len(each)) for weight in each) for each in components]
    if not any(deviations):
        return list(components[0])
    factors = _shares(deviations)
    return [fsum(f * w for f, w in zip(factors, weights, strict=True)) for weights in zip(*components, strict=True)]
