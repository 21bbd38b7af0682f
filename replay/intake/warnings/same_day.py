"""Finds where one file gives a subject two ratings from one agency on one day."""

from collections.abc import Collection, Iterator

from ....events.codes.ratings import SCORES, agency_name
from ....events.models import RatingChanged
from ....events.records.countries import rated_subject
from .findings import Arrival, Finding, rating_question

_ADVICE = (
    "The last rating of a day stands. If one is of a programme, a provisional issue or other debt, "
    "leave it out or give its debt_type."
)


def rated_twice(arrival: Arrival, corrected: Collection[str]) -> Iterator[Finding]:
    # An agency's own history often has a last rating and its withdrawal on one day.
    withdraws = arrival.batch.format == "17g-7"
    last: dict[object, tuple[int, RatingChanged]] = {}
    for line, event in arrival.same_day_ratings():
        if event.id in corrected:
            continue
        key = rating_question(event)
        earlier_line, earlier = last.get(key) or (line, event)
        last[key] = line, event
        score = SCORES[event.rating]
        if score != SCORES[earlier.rating] and not (withdraws and score is None):
            agency = agency_name(event.agency)
            seen = f"{agency} rates {rated_subject(event)} {event.rating} on {event.effective}"
            yield Finding(line, f"{seen}, and {earlier.rating} in line {earlier_line} for the same day", _ADVICE)
