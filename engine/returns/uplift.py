"""What indexation adds to a linker's real value through a month."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from ..bonds.day_arrays import Floats
from ..bonds.linkers.indexation import Indexation, Ratio, ratio_warnings
from ..bonds.linkers.releases import Published, Releases
from ..market.facts import Facts
from .days import Close

#: What a unit of cash earns from the day that it is paid to a later one.
CashInterest = Callable[[date, date], float]
#: A cash payment's day, interest and principal.
Receipt = tuple[date, float, float]


class Uplift:
    """One linker's. Money is counted in units of the opening ratio, so that the real figures stand as they are."""

    def __init__(self, opening: Facts, close: Close, releases: Releases) -> None:
        self._releases = releases
        #: What is missing or estimated, with the first close that it bears on.
        self.notes: dict[str, date] = {}
        self._opening = self._multiple(Indexation(opening.terms, opening.issued).on_price, close.settle, close)

    def money(
        self,
        facts: Facts,
        closes: Sequence[Close],
        held: Floats,
        owed: Floats,
        receipts: Sequence[Receipt],
        cash: CashInterest | None,
    ) -> Floats:
        """The value at each close of what is `held` at its price, the interest `owed`, and each payment by its day."""
        linker, values = Indexation(facts.terms, facts.issued), []
        for close, principal, interest in zip(closes, held.tolist(), owed.tolist(), strict=True):
            amounts = [(principal, linker.on_price, close.settle), (interest, linker.on_accrued, close.settle)]
            for day, income, capital in receipts:
                if day <= close.settle:
                    grown = 1 + (cash(day, close.settle) if cash else 0.0)
                    amounts += [(income * grown, linker.on_coupon, day), (capital * grown, linker.on_principal, day)]
            values.append(sum(real * self._multiple(ratio, day, close) for real, ratio, day in amounts if real))
        money: Floats = np.array(values) / self._opening
        return money

    def ratios(self, facts: Facts, closes: Sequence[Close]) -> list[float]:
        """The index ratio at each close."""
        linker = Indexation(facts.terms, facts.issued)
        return [linker.on_price(close.settle, self._releases.on(close.day)).value for close in closes]

    def _multiple(self, ratio: Callable[[date, Published], Ratio], day: date, close: Close) -> float:
        found = ratio(day, self._releases.on(close.day))
        if found.note:
            self.notes.setdefault(found.note, close.day)
        return found.value


def uplift_warnings(uplifts: Mapping[str, Uplift]) -> Iterator[str]:
    """The figures that were missing or estimated in valuing some bonds, each at the first close that it bore on."""
    for day in sorted({day for each in uplifts.values() for day in each.notes.values()}):
        notes = ((bond, note) for bond, each in uplifts.items() for note, since in each.notes.items() if since == day)
        yield from ratio_warnings(notes, day)
