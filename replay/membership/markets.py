"""Each market's state on a day, read from a run that ends with that day's projection."""

from collections.abc import Iterator, Mapping
from datetime import date

from ...engine.calendar.months import Month, month_of, month_text
from ...engine.machines.transitions import MarketState as State
from ...engine.market.timetable import Timetable
from ...engine.profile.outcome import Outcome
from ...engine.rebalance.markets.step import Standing
from ...engine.rebalance.run import Run
from ...events.wording import first_few
from .results import MarketState


def standings(run: Run, day: date) -> tuple[Mapping[str, Standing], Mapping[str, Standing]]:
    """The markets as they were fixed for the profile of a day's month, and in the projection on that day."""
    kept = run.markets.standings if run.markets else {}
    month, latest = month_of(day), run.timetable.latest
    return kept.get(latest(month - 1), {}), kept.get(latest(month), {})


def market_states(run: Run, day: date, timetable: Timetable) -> list[MarketState]:
    """By country. `timetable` is held to no day, and so says whether the month's review is still to come."""
    fixed, projected = standings(run, day)
    cutoffs = timetable.cutoffs(month_of(day))
    is_fixed = cutoffs is None or cutoffs.general <= day
    rows = []
    for country, coming in sorted(projected.items()):
        state, reason = _state(fixed.get(country), coming, is_fixed=is_fixed)
        events = dict.fromkeys((*fixed.get(country, coming).reason.events, *coming.reason.events))
        rows.append(MarketState(run.rulebook.index, country, str(state), reason, tuple(events)))
    return rows


def _state(now: Standing | None, coming: Standing, *, is_fixed: bool) -> tuple[State, str]:
    """Before the cut-off a review is only a projection, and changes no state."""
    if now and now.admits:
        if not coming.admits:
            return State.ACTIVE, f"{now.reason.text}. Projected: {coming.reason.text}"
        if coming.notice == now.notice:
            return State.ACTIVE, now.reason.text
        return State.ACTIVE, coming.reason.text if is_fixed else f"{now.reason.text}. Projected: {coming.reason.text}"
    if coming.admits:
        return State.ELIGIBLE, f"projected: {coming.reason.text}"
    before = now.state if now else State.INELIGIBLE
    if coming.state is State.ELIGIBLE and not (is_fixed or before is State.ELIGIBLE or coming.decided):
        return before, f"it waits for this month's review. Projected: {coming.reason.text}"
    if now and before is State.LOCKOUT and coming.state is State.INELIGIBLE:
        return before, now.reason.text
    return coming.state, coming.reason.text


def passed_over(outcome: Outcome, profile: Month) -> Iterator[str]:
    """The warning for the thresholds of size that the review before a profile could not measure."""
    if unquoted := outcome.unquoted.get(profile):
        currencies = ", ".join(sorted({each for missing in unquoted.values() for each in missing}))
        yield (
            f"no exchange rate for {currencies} at the review of {month_text(profile - 1)}; "
            f"the thresholds of size that need one are passed over for {first_few(sorted(unquoted))}"
        )
