"""Finds where one file gives a subject two ratings from one agency on one day."""

from collections.abc import Collection, Iterator

from ....events.batches.spool import Spool, repeated
from ....events.codes.ratings import AGENCY_NAMES, SCORES
from ....events.models import RatingChanged
from .findings import Arrival, Finding

_ADVICE = (
    "The last rating of a day stands. If one is of a programme, a provisional issue or other debt, "
    "leave it out or give its debt_type."
)


def rated_twice(arrival: Arrival, corrected: Collection[str]) -> Iterator[Finding]:
    # An agency's own history often has a last rating and its withdrawal on one day.
    withdraws = arrival.batch.format == "17g-7"
    last: dict[object, tuple[int, RatingChanged]] = {}
    for line, event in _candidates(arrival):
        if event.id in corrected:
            continue
        key = _question(event)
        earlier_line, earlier = last.get(key) or (line, event)
        last[key] = line, event
        score = SCORES[event.rating]
        if score != SCORES[earlier.rating] and not (withdraws and score is None):
            agency = AGENCY_NAMES.get(event.agency, event.agency)
            seen = f"{agency} rates {event.bond or event.ticker} {event.rating} on {event.effective}"
            yield Finding(line, f"{seen}, and {earlier.rating} in line {earlier_line} for the same day", _ADVICE)


def _candidates(arrival: Arrival) -> Iterator[tuple[int, RatingChanged]]:
    """Of a spooled file, only the ratings that may share their day, since all would not fit in memory."""
    if not isinstance(arrival.batch.events, Spool):
        return arrival.of_type(RatingChanged)
    shared = repeated(hash(_question(event)) for _, event in arrival.of_type(RatingChanged))
    ratings = arrival.of_type(RatingChanged) if shared else ()
    return ((line, event) for line, event in ratings if hash(_question(event)) in shared)


def _question(event: RatingChanged) -> object:
    debt_type = None if event.bond else event.debt_type or "senior"
    return event.bond, event.ticker, debt_type, event.agency, event.effective, event.announced
