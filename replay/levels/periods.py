"""An index's return and risk over a range of days, whole or by month or year."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from typing import Literal

from ...engine.calendar.business_days import FIRST_MONTH, last_business_day
from ...engine.calendar.months import first_day, month_end, month_of, month_text
from ...engine.returns.performance import annual_return, max_drawdown, volatility
from ...events.errors import UsageError
from ..membership.index_replay import IndexReplay
from .inputs import Months
from .levels import Calculated, levels
from .rows import Level, PeriodReturn

Period = Literal["month", "year"]


def period_returns(
    replay: IndexReplay,
    first: date,
    last: date,
    by: Period | None,
    *,
    currency: str | None = None,
    hedged: bool = False,
    hedge_ratio: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Calculated[PeriodReturn]:
    """A row for each period, with blank figures where the index has no level."""
    require_range(first, last)
    index, months = replay.rulebook.index, Months(replay, currency, hedged=hedged)
    since = first_day(max(month_of(first) - 1, FIRST_MONTH))
    daily, warnings = levels(
        replay, since, last, currency=currency, hedged=hedged, hedge_ratio=hedge_ratio, progress=progress
    )
    rows = [_row(index, name, months.currency, _closes(daily, *ends)) for name, *ends in _periods(first, last, by)]
    if all(each.total_return_level is not None for each in daily):  # Else an earlier month may hold the cause.
        earlier = tuple(f"{index} {month_text(month)}:" for month in range(FIRST_MONTH, month_of(first)))
        warnings = [warning for warning in warnings if not warning.startswith(earlier)]
    due = [close.day for month in range(month_of(first), month_of(last) + 1) for close in months.closes(month)]
    gaps = _gaps(index, _closes(daily, first, last), [day for day in due if first <= day <= last], first, last)
    return Calculated(rows, [*gaps, *warnings])


def require_range(first: date, last: date) -> None:
    """Refuses a range that runs backwards, or outside the calendars."""
    if first > last:
        raise UsageError(f"The range runs backwards: from {first} to {last}.")
    for day in (first, last):
        last_business_day(month_of(day))


def _periods(first: date, last: date, by: Period | None) -> Iterator[tuple[str, date, date]]:
    """Each one's name and its first and last days. One that the range cuts short is named by its days."""
    while by and first <= last:
        if by == "month":
            name, opens, ends = month_text(month_of(first)), first.replace(day=1), month_end(month_of(first))
        else:
            name, opens, ends = str(first.year), date(first.year, 1, 1), date(first.year, 12, 31)
        end = min(ends, last)
        yield name if (first, end) == (opens, ends) else f"{first}/{end}", first, end
        first = end + timedelta(days=1)
    if not by:
        yield f"{first}/{last}", first, last


def _closes(daily: Sequence[Level], first: date, last: date) -> list[Level]:
    """The closes of a period, after the last one before it if there is one."""
    return [each for each in daily if each.date < first][-1:] + [each for each in daily if first <= each.date <= last]


def _row(index: str, period: str, currency: str, closes: Sequence[Level]) -> PeriodReturn:
    values = [each.total_return_level for each in closes if each.total_return_level is not None]
    if len(closes) < 2 or len(values) < len(closes):
        return PeriodReturn(index, period, currency)
    start, end = closes[0], closes[-1]
    return PeriodReturn(
        index, period, currency, start.date, end.date, values[0], values[-1],
        _change(values[0], values[-1]), _change(start.price_level, end.price_level),
        annual_return(values, (end.date - start.date).days), volatility(values), max_drawdown(values),
    )  # fmt: skip


def _change(before: float | None, after: float | None) -> float | None:
    return after / before - 1 if before and after is not None else None


def _gaps(index: str, closes: Sequence[Level], due: Sequence[date], first: date, last: date) -> Iterator[str]:
    """Where the levels do not cover the range, or say little of it. `due` are the range's days of calculation."""
    if not due:
        yield f"{index} is calculated on no day from {first} to {last}, so it has no return."
        return
    if not closes or closes[-1].date < first:
        yield f"{index} has no level from {first} to {last}."
        return
    start, end = closes[0], closes[-1]
    if start.date >= first:
        yield f"{index} has no level before {start.date}, so its return covers only the range after that close."
    if end.date < due[-1]:
        yield f"{index} has no level after {end.date}, so its return covers only the range up to that close."
    if blank := next((each for each in closes if each.total_return_level is None), None):
        yield f"{index} has no level on {blank.date}, for want of a rate or a ratio, so its return is blank."
    if empty := sorted({month_text(month_of(each.date)) for each in closes[1:] if not each.members}):
        months = empty[0] if len(empty) == 1 else f"{len(empty)} months between {empty[0]} and {empty[-1]}"
        yield f"{index} has no member in {months}, and earns nothing then."
    for close in (start, end):
        if 2 * close.stale_prices > close.members:
            yield f"{index} on {close.date}: {close.stale_prices} of {close.members} prices are carried forward."
