"""Raw records, with their corrections resolved and put in the order in which they apply."""

from bisect import bisect_right
from collections import defaultdict
from datetime import date
from operator import itemgetter

from .facts import BOND_EVENTS, fold

DATES = (
    "effective",
    "announced",
    "maturity",
    "first_call",
    "accrual_start",
    "reset_date",
    "expected_maturity",
    "cutoff",
)
NUMBERS = ("amount", "coupon", "bid", "ask", "spot", "forward", "rate", "price")
FIRST_IN_A_DAY = {"issued": 0, "ticker_changed": 1, "funged": 2, "exchanged": 2, "terms_changed": 3}


class Log:
    """The standing events, arranged for looking up."""

    def __init__(self, records):
        self.events = standing_events(records)
        self.about_bonds = [event for event in self.events if event["type"] in BOND_EVENTS]
        self._filed, self._folded = defaultdict(list), {}
        for event in self.events:
            self._filed[event["type"], event.get("index") or event.get("bond") or event.get("currency")].append(event)

    def about(self, kind, subject):
        return self._filed[kind, subject]

    def quote(self, kind, subject, day):
        """The latest price or rate by `day`, or None."""
        quotes = self.about(kind, subject)
        count = bisect_right(quotes, day, key=itemgetter("effective"))
        return quotes[count - 1] if count else None

    def bonds(self, seen):
        """The bonds that these events make. Many months and indices see the same ones, and none changes a bond."""
        key = tuple(map(itemgetter("order"), seen))
        if key not in self._folded:
            self._folded[key] = fold(seen)
        return self._folded[key]


def standing_events(records):
    records = _without_duplicates(records)
    replaced = {record["replaces"] for record in records if "replaces" in record}
    retractions = [record for record in records if record["type"] == "retracted"]

    def stands(record):
        name = record.get("id")
        return name not in replaced and not any(r["target"] == name and stands(r) for r in retractions)

    events = [_parsed(record) for record in records if record["type"] != "retracted" and stands(record)]
    events.sort(key=lambda event: (event["effective"], FIRST_IN_A_DAY.get(event["type"], 4)))
    last_amounts = {(e["bond"], e["effective"]): e for e in events if e["type"] == "amount_changed"}
    for event in last_amounts.values():
        if event["amount"] == 0:  # An amount that falls to nothing is a redemption.
            at_par = {"price": 100} if event.get("reason") in ("sink", "partial_call") else {}
            event.update(at_par | event, type="called")
    return [event | {"order": order} for order, event in enumerate(events)]


def _without_duplicates(records):
    first = {}
    for position, record in enumerate(records):
        first.setdefault(record.get("id", position), record)
    return list(first.values())


def _parsed(record):
    if "sink_schedule" in record:
        raise NotImplementedError("the naive model knows no average life")
    event = {"announced": record["effective"]} | record
    event |= {name: date.fromisoformat(str(event[name])) for name in DATES if name in event}
    if "coupon_schedule" in event:
        steps = (step.split("=") for step in event["coupon_schedule"].split("|"))
        event["coupon_schedule"] = [(date.fromisoformat(day), float(coupon)) for day, coupon in steps]
    return event | {name: float(event[name]) for name in NUMBERS if name in event}
