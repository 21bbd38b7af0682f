"""Runs an index from the log's first event."""

from datetime import date
from typing import NamedTuple

from .bloomberg import Bloomberg
from .dates import SCHEDULE, month_name, month_number, month_of
from .ftse import Ftse, TimeWeighted
from .iboxx import Iboxx
from .ice import Ice
from .indices import SETTINGS
from .log import Log
from .rebalance import Rebalance
from .returns.drift import drifted

MODELS = {"iboxx": Iboxx, "ftse": Ftse, "bloomberg": Bloomberg, "ice": Ice}


class Holding(NamedTuple):
    weight: float | None
    amount: float
    bought: int  # the rebalance that began its unbroken run of profiles


def holdings(log: Log, index: str, through: str, held: date | None = None) -> dict[str, dict]:
    """{month: {bond: Holding}} for every profile after the first event's month, empty ones too.

    With `held`, the profile `through` is the projection on that day. A missing exchange rate makes the weights None.
    """
    return _run(_model(index), log, index, month_number(through), held)


def profiles(log: Log, index: str, through: str, held: date | None = None) -> dict[str, dict]:
    """The same, as {month: {bond: weight}}."""
    found = holdings(log, index, through, held)
    return {month: {name: holding.weight for name, holding in profile.items()} for month, profile in found.items()}


def states(log: Log, index: str, day: date) -> dict[str, str]:
    """The state of every bond that the log issues; one that is not yet issued on `day` is ineligible."""
    model, month = _model(index), month_of(day)
    found = _run(model, log, index, month + 1, day)
    known = log.bonds([event for event in log.about_bonds if max(event["effective"], event["announced"]) <= day])

    def state(name):
        if name in found.get(month_name(month), {}):
            return "active"
        if name in known and known[name].retired_by(day):
            return "retired"
        if name in found.get(month_name(month + 1), {}):
            return "eligible"
        return model.state_outside(name, month)

    return {name: state(name) for name in sorted({e["bond"] for e in log.about_bonds if e["type"] == "issued"})}


def _model(index):
    return TimeWeighted() if SETTINGS[index].time_weighted else MODELS[SETTINGS[index].provider]()


class _Registrations:
    """Hands each old bond's history on, once. Its place is kept for a new bond whose issue is not yet seen."""

    def __init__(self, model):
        self.model, self.done, self.vacated = model, set(), {}

    def follow(self, now):
        for order, old, new in sorted(now.registrations() - self.done):
            self.done.add((order, old, new))
            place, entered = self.vacated.get(old) or self.place_of(old, now)
            self.model.hand_on(now, old, new, place)
            if entered:
                now.entered.setdefault(new, entered)
        for name, bond in now.bonds.items():
            if bond.successor and name not in self.vacated:
                self.vacated[name] = self.place_of(name, now)

    def place_of(self, name, now):
        return self.model.recall(self.model.PLACE, name), now.entered.get(name)


def _run(model, log, index, through, held):
    first = max(month_of(log.events[0]["effective"]), min(SCHEDULE)) if log.events else through
    found, profile, registrations = {}, {}, _Registrations(model)
    fixed, last = {}, None  # the profile of the last rebalance that took place, and that rebalance
    for month in range(first, through):
        now = Rebalance(log, index, month, held if month == through - 1 else None)
        now.entered = {name: holding.bought for name, holding in profile.items()}
        if now.skipped:
            profile = drifted(fixed, last, now)
        else:
            registrations.follow(now)
            weights = sorted(model.rebalance(now).items())
            profile = {n: Holding(weight, now.bonds[n].amount, now.entered.get(n, month)) for n, weight in weights}
            fixed, last = profile, now
        found[month_name(month + 1)] = profile
    return found
