"""Small simulated histories that crowd their events around every boundary in the rules."""

from datetime import date, timedelta
from random import Random

from ..naive import INDICES
from ..naive.dates import month_number
from .coincidences import COINCIDENCES
from .history_events import Stories


def random_history(seed, indices=INDICES) -> list[list[dict]]:
    """Files of records, in order of arrival. Every record has an id, and a repeated id is the same record.

    The bonds, the committee's decisions and the changes of schedule are of kinds that bear on `indices`.
    """
    rng = Random(seed)
    first = rng.randint(month_number("2014-01"), month_number("2021-06"))
    stories = Stories(rng, indices, first, last=first + rng.randint(84, 120))
    stories.tell_all(rng.sample(COINCIDENCES, 4))
    return delivered(rng, stories.records)


def delivered(rng, records):
    """True records as the files of an imperfect feed."""
    return _Delivery(rng, records).files()


class _Delivery:
    """Sends true records late, twice, or wrong and then corrected."""

    def __init__(self, rng, records):
        self.rng, self.sent = rng, []
        for record in records:
            self.deliver(record)

    def send(self, record, arrives, **changes):
        record = record | changes | {"id": f"e{len(self.sent)}"}
        self.sent.append((arrives, record))
        return record["id"]

    def retract(self, target, arrives, **changes):
        return self.send({"type": "retracted", "effective": arrives, "target": target}, arrives, **changes)

    def deliver(self, record):
        rng = self.rng
        arrives = record.get("announced", record["effective"])
        if rng.random() < 0.1:
            arrives += timedelta(rng.choice([5, 40, 400, 2000]))
        later, last = arrives + timedelta(rng.randint(1, 500)), arrives + timedelta(rng.randint(501, 900))
        fate = rng.randrange(100)
        if fate < 5:
            replacement = self.send(record, later, replaces=self.send(self.garbled(record), arrives))
            if fate == 0:
                self.retract(replacement, last)
            return
        sent = self.send(record, arrives)
        if fate < 9:
            retraction = self.retract(sent, later if fate % 2 else arrives - timedelta(30))
            if fate == 5:
                self.retract(retraction, last)
            elif fate == 6:
                self.retract(self.send(self.garbled(record), later), last, replaces=retraction)
        elif fate < 11:
            self.sent.append((later, self.sent[-1][1]))
        elif fate < 13:
            self.send(record, later)

    def garbled(self, record):
        if record["type"] == "rating_changed" and self.rng.random() < 0.5:
            return record | {"agency": "sp", "rating": self.rng.choice(["A", "BB", "D"])}
        if "amount" in record:
            return record | {"amount": record["amount"] // 10}
        if "bid" in record:
            return {name: value for name, value in record.items() if name != "ask"} | {"bid": 9.5}
        return record | {"effective": record["effective"] - timedelta(self.rng.choice([1, 3, 31]))}

    def files(self):
        self.sent.sort(key=lambda entry: entry[0])
        cuts = sorted(self.rng.sample(range(1, len(self.sent)), self.rng.randint(2, 5)))
        files = []
        for start, stop in zip([0, *cuts], [*cuts, None], strict=True):
            records = list({record["id"]: _as_text(record) for _, record in self.sent[start:stop]}.values())
            if self.rng.random() < 0.3:
                self.rng.shuffle(records)
            files.append(records)
        return files


def _as_text(record):
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in record.items()}
