"""Short ways to write events into a store and read them back, for the tests of the store itself."""

from dataclasses import replace
from datetime import date

from fallenangel.events.models import Issued, Priced, RatingChanged, Retracted

from .batches import batch_of

ISSUE_DAY = date(2015, 1, 15)
MARCH_10 = date(2020, 3, 10)


def issued(bond="A", ticker="ACME", **more):
    return Issued(effective=ISSUE_DAY, bond=bond, ticker=ticker, coupon=5, maturity=date(2030, 1, 15), **more)


def rated(rating, bond="A", day=MARCH_10, **more):
    return RatingChanged(effective=day, bond=bond, agency="moodys", rating=rating, **more)


def priced(bid, bond="A", day=MARCH_10, **more):
    return Priced(effective=day, bond=bond, bid=bid, **more)


def retracted(target, **more):
    return Retracted(effective=date(2021, 6, 1), target=target, **more)


def ingest(store, *events, name="events.csv", **options):
    [appended] = store.append([batch_of(events, name)], **options)
    return appended


def head(store):
    return store.head().seq


def ratings(store, position=None):
    """The ratings that stand at a position, in log order."""
    return [event.rating for event in store.events(store.position(position)) if isinstance(event, RatingChanged)]


def without_ids(events):
    return [replace(event, id=None) for event in events]
