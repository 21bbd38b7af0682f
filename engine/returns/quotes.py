"""The prices and rates that a month's returns read. A replay supplies them."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple, Protocol

import numpy as np

from ...events.models import FxQuoted
from ..bonds.day_arrays import Floats, Ints
from ..calendar.local_markets import Calendar


class Prices(NamedTuple):
    """A bond's last clean price on each calendar day from `first`, and the ordinal of the day that it was quoted.

    Until it has a price it stands at 100, quoted on day 0.
    """

    first: date
    clean: Floats
    quoted: Ints

    def on(self, day: date) -> float:
        """The last price by a day, within the days held."""
        return float(self.clean[min(max((day - self.first).days, 0), len(self.clean) - 1)])


class PriceTable:
    """The `Prices` of some bonds, a row for each."""

    def __init__(self, bonds: Sequence[str], first: date, clean: Floats, quoted: Ints) -> None:
        self.rows = dict(zip(bonds, range(len(bonds)), strict=True))
        self.first, self.clean, self.quoted = first, clean, quoted

    def __getitem__(self, bond: str) -> Prices:
        return Prices(self.first, self.clean[self.rows[bond]], self.quoted[self.rows[bond]])

    def over_holidays(self, calendars: Sequence[Calendar], first: date) -> "PriceTable":
        """The table from a later day, with each row's price carried over the holidays of its calendar."""
        days = [first + timedelta(days=n) for n in range(self.clean.shape[1] - (first - self.first).days)]
        columns = {each: [(each.price_day(day) - self.first).days for day in days] for each in set(calendars)}
        taken = np.array([columns[each] for each in calendars], np.int64).reshape(len(calendars), len(days))
        clean, quoted = np.take_along_axis(self.clean, taken, 1), np.take_along_axis(self.quoted, taken, 1)
        return PriceTable(list(self.rows), first, clean, quoted)


class Rates(Protocol):
    """Exchange and deposit rates: the last that is effective and public by a day, if there is one."""

    def exchange(self, currency: str, day: date) -> FxQuoted | None: ...

    def deposit(self, currency: str, day: date) -> float | None: ...
