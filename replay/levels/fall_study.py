"""The returns of fallen bonds in the months before and after their fall."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from ...engine.calendar.business_days import LAST_MONTH, last_business_day
from ...engine.calendar.months import Month, month_end, month_of, month_text
from ...engine.profile.outcome import Holding
from ...engine.rebalance.fall_history import FallHistory
from ...engine.rebalance.selection import needs_a_fall, selected
from ...engine.returns.month import LOCAL
from ...events.errors import UsageError
from ...events.garbage import collector_paused
from ...events.wording import first_few
from ..membership.families import with_rates
from ..membership.index_replay import FIRST_PROFILE, IndexReplay
from .fallen_bonds import BondMonth, BondReturns
from .levels import levels
from .rows import FallMonth

_MOST_NAMED = 3


class Study(NamedTuple):
    """`falls` has each bond as it fell."""

    rows: list[FallMonth]
    falls: list[Holding]
    warnings: list[str]


class _Observed(NamedTuple):
    bond: str
    month: Month
    earned: BondMonth


@collector_paused()
def fall_study(
    replay: IndexReplay, fell_in: range, window: range, recovery: float, progress: Callable[[int, int], None]
) -> Study:
    """Of the falls in some months, with a row for each month of the `window`, in which the fall's own is 0."""
    falls = {key: holding for key, holding in _falls(replay).items() if key[1] in fell_in}
    if not falls:
        return Study([], [], [f"{replay.rulebook.index} saw no bond of its kind and size fall in these months."])
    end = _last_whole_month(replay)
    wanted: dict[Month, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for bond, fell in falls:
        for offset in window:
            if FIRST_PROFILE < fell + offset <= end:
                wanted[fell + offset][bond].append(offset)
    holdings = {holding.bond: holding for holding in falls.values()}
    returns = BondReturns(replay, sorted(holdings), recovery)
    observed: dict[int, list[_Observed]] = {offset: [] for offset in window}
    for done, month in enumerate(sorted(wanted), 1):
        for holding, earned in returns.of([holdings[bond] for bond in wanted[month]], month):
            for offset in wanted[month][holding.bond]:
                observed[offset].append(_Observed(holding.bond, month, earned))
        progress(done, len(wanted))
    of_index = _index_returns(replay, min(wanted), max(wanted), list(falls.values())) if wanted else {}
    everything = [each for some in observed.values() for each in some]
    return Study(list(_rows(observed, of_index)), list(falls.values()), list(_warnings(everything, recovery)))


def _falls(replay: IndexReplay) -> dict[tuple[str, Month], Holding]:
    rulebook, view = replay.rulebook, replay.view
    if all(rules.entry.fall == "not_needed" for rules in rulebook.versions):
        raise UsageError(
            f"{rulebook.index} does not ask that a bond has fallen, so it has no falls to study. "
            "Name a fallen-angel index."
        )
    whole = rulebook.ties_sovereigns or rulebook.measures or not needs_a_fall(rulebook)
    events = with_rates(rulebook, view, view.events()) if whole else selected(rulebook, view.events())
    return FallHistory(rulebook, events).falls


def _last_whole_month(replay: IndexReplay) -> Month:
    """The last whose closing prices the log could hold."""
    if (day := replay.view.last_day) is None:
        return FIRST_PROFILE
    month = min(month_of(day), LAST_MONTH)
    return month - (day < last_business_day(month))


def _index_returns(replay: IndexReplay, first: Month, last: Month, falls: Sequence[Holding]) -> dict[Month, float]:
    """In each whole month in which it had members. Like the bonds' own, they leave out exchange rates."""
    own = replay.rulebook.versions[-1].weights.currency
    currency = None if all(each.terms.currency == own for each in falls) else LOCAL
    daily, _ = levels(replay, month_end(first - 1).replace(day=1), month_end(last), currency=currency)
    ends = {month_of(each.date): each for each in daily}
    return {
        month: end.mtd_return
        for month, end in ends.items()
        if month - 1 in ends and end.members and end.mtd_return is not None
    }


def _rows(observed: dict[int, list[_Observed]], of_index: dict[Month, float]) -> Iterator[FallMonth]:
    growth = excess_growth = 1.0
    for offset, bonds in observed.items():
        earned = [(each.month, gain) for each in bonds if (gain := each.earned.total_return) is not None]
        gains = [gain for _, gain in earned]
        excesses = [gain - of_index[month] for month, gain in earned if month in of_index]
        mean, excess = fmean(gains) if gains else None, fmean(excesses) if excesses else None
        growth *= 1 + (mean or 0)
        excess_growth *= 1 + (excess or 0)
        yield FallMonth(
            offset, len(gains), len(bonds) - len(gains), sum(each.earned.defaulted for each in bonds),
            mean, median(gains) if gains else None, growth - 1 if gains else None,
            len(excesses), excess, excess_growth - 1 if excesses else None,
        )  # fmt: skip


def _warnings(observed: Sequence[_Observed], recovery: float) -> Iterator[str]:
    def named(some: Sequence[_Observed]) -> str:
        return first_few(sorted({f"{each.bond} in {month_text(each.month)}" for each in some}), _MOST_NAMED)

    if unpriced := [each for each in observed if each.earned.total_return is None]:
        yield (
            f"{len(unpriced):,} of {len(observed):,} bond-months lack a price and are left out: {named(unpriced)}. "
            "If prices stop when bonds do badly, the means are too high."
        )
    if late := [each for each in observed if each.earned.after_gap]:
        yield f"After a month or more with no price, the whole move counts in the month of the next: {named(late)}."
    if lost := [each for each in observed if each.earned.written_down]:
        yield f"With no price since their default, these are assumed to be worth at most {recovery:g}: {named(lost)}."
