"""Measures one variant of an index, and sets the variants of a sweep side by side."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from statistics import fmean
from typing import NamedTuple

from ...engine.calendar.months import first_day, month_of
from ...engine.returns.performance import annual_return, max_drawdown, volatility
from ..analytics.statistics import statistics
from ..analytics.statistics_rows import Statistics
from ..levels.levels import levels
from ..levels.rows import Level
from ..membership.index_replay import FIRST_PROFILE, IndexReplay
from .sweep_rows import Combination

_MONTHS_A_YEAR = 12
_MOST_WARNINGS = 5


class Performance(NamedTuple):
    """The fields of a `Combination` that rest on levels."""

    annual_return: float | None = None
    volatility: float | None = None
    max_drawdown: float | None = None
    first_close: date | None = None
    last_close: date | None = None


class Measured(NamedTuple):
    performance: Performance
    profiles: list[Statistics]
    warnings: list[str]


def measure(replay: IndexReplay, first: date | None, last: date) -> Measured:
    """One variant from a day, or else from the calendars' first profile, to another."""
    first = first or first_day(FIRST_PROFILE)
    closes, warnings = levels(replay, first, last)
    profiles: list[Statistics] = []
    for rows, warned in statistics(replay, month_of(first), month_of(last), None):
        profiles += rows
        warnings += warned
    return Measured(_performance(closes), profiles, warnings)


def side_by_side(
    settings: Sequence[dict[str, str]], measured: Sequence[Measured], *, from_first_member: bool
) -> list[Combination]:
    """A row for each variant, all over the same profiles, which may be cut to begin when any of them has a member."""
    months = zip(*(each.profiles for each in measured), strict=True)
    held = (n for n, profiles in enumerate(months) if any(profile.bonds for profile in profiles))
    start = next(held, -1) if from_first_member else 0
    return [
        _row(chosen, each.performance, each.profiles[start:]) for chosen, each in zip(settings, measured, strict=True)
    ]


def sweep_warnings(measured: Sequence[Measured]) -> list[str]:
    """The first few: a log without prices would otherwise warn of every month of every variant."""
    distinct = list(dict.fromkeys(warning for each in measured for warning in each.warnings))
    warnings = distinct[:_MOST_WARNINGS]
    if more := len(distinct) - len(warnings):
        warnings.append(f"{more:,} more. With --set, `levels` and `statistics` show all those of one combination.")
    if len({each.performance.first_close for each in measured} - {None}) > 1:
        warnings.append("Levels start on different days. To compare like with like, start at the latest `first_close`.")
    return warnings


def _performance(closes: Sequence[Level]) -> Performance:
    series = [close.total_return_level for close in closes if close.total_return_level is not None]
    if not series or len(series) < len(closes):
        return Performance()
    first, last = closes[0].date, closes[-1].date
    return Performance(
        annual_return(series, (last - first).days), volatility(series), max_drawdown(series), first, last
    )


def _row(settings: dict[str, str], performance: Performance, profiles: Sequence[Statistics]) -> Combination:
    turnovers = [profile.turnover for profile in profiles if profile.turnover is not None]
    values = [profile.market_value for profile in profiles if profile.market_value is not None]
    summable = len(values) == len(profiles) and len({profile.currency for profile in profiles}) == 1
    return Combination(
        settings=settings,
        **performance._asdict(),
        turnover=_MONTHS_A_YEAR * fmean(turnovers) if turnovers else None,
        bonds=fmean(profile.bonds for profile in profiles),
        issuers=fmean(profile.issuers for profile in profiles),
        market_value=Decimal(round(fmean(values))) if summable else None,
        currency=profiles[-1].currency,
        first_month=profiles[0].month,
        last_month=profiles[-1].month,
    )
