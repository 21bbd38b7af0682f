"""Returns on the prices of the day before, as Japanese investment trusts calculate them.

A *sector* is one country's bonds in one currency. Its month begins with the last day's principal return of the month
before, scaled by the change of duration between the two profiles.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import fsum

import numpy as np

from ..bonds.analytics import PricedBond, analyse
from ..bonds.day_arrays import Floats
from ..profile.outcome import Holding
from ..profile.weights import Weighted

_Sector = tuple[str, str]


@dataclass(frozen=True)
class Lag:
    """The `rows` of a profile that lag, and for each its sector's principal return on the first day."""

    rows: list[int]
    first_day: Floats

    def parts(self, parts: Floats) -> Floats:
        """The rows' price, coupon and paydown returns to date. Interest does not lag."""
        price, coupon, paydown = parts[:, self.rows]
        first = self.first_day[:, None]
        lagged = np.stack([first + _day_before(price) * (1 + first), coupon * (1 + first), _day_before(paydown)])
        lagged[2] *= 1 + first
        lagged[:, :, 0] = 0
        return lagged

    def weights(self, weights: Floats) -> Floats:
        """All the weights, with those of the rows taken back to their values of the day before."""
        earlier = weights.copy()
        earlier[self.rows] /= 1 + self.first_day
        scaled: Floats = earlier * (weights.sum() / earlier.sum()) if earlier.any() else earlier
        return scaled

    def delayed(self, figures: Floats) -> Floats:
        """The rows' figures, each a close later. The opening one is taken back by the first day's return."""
        later = _day_before(figures[self.rows])
        later[:, 0] /= 1 + self.first_day
        return later


def lag_of(
    members: Sequence[Weighted], eve: Sequence[Weighted], last: Sequence[Weighted], home: str, settle: date
) -> Lag:
    """The lag of the members that are not in the currency `home`.

    `eve` and `last` are the members of the month before, at its last two closes. A sector that had no price at the
    earlier has no return on the first day.
    """
    priced = [(before, after) for before, after in zip(eve, last, strict=True) if before.priced]
    moves: dict[_Sector, list[tuple[float, float]]] = defaultdict(list)
    for before, after in priced:
        par = _par(before)
        moves[_sector(before.holding)].append((par * float(after.price - before.price), par * before.quoted_dirty))
    rows = [n for n, each in enumerate(members) if each.holding.terms.currency != home]
    old, new = _durations(last, settle), _durations([members[n] for n in rows], settle)
    returns = {sector: _ratio(each) * _change(old, new, sector) for sector, each in moves.items()}
    return Lag(rows, np.array([returns.get(_sector(members[n].holding), 0.0) for n in rows]))


def _durations(members: Sequence[Weighted], settle: date) -> dict[_Sector, float]:
    """Each sector's modified duration, by market value, of the bonds that have one."""
    bonds = [
        PricedBond(held.terms, held.issued, float(each.price), held.steps, held.accrues, held.amount)
        for each in members
        for held in [each.holding]
    ]
    weighted: dict[_Sector, list[tuple[float, float]]] = defaultdict(list)
    for each, figures in zip(members, analyse(bonds, settle) if bonds else (), strict=True):
        if figures.modified_duration is not None:
            value = _par(each) * each.dirty
            weighted[_sector(each.holding)].append((value * figures.modified_duration, value))
    return {sector: _ratio(each) for sector, each in weighted.items()}


def _change(old: Mapping[_Sector, float], new: Mapping[_Sector, float], sector: _Sector) -> float:
    """Without both durations the ratio is 1."""
    return new[sector] / old[sector] if old.get(sector) and sector in new else 1.0


def _ratio(pairs: Sequence[tuple[float, float]]) -> float:
    above, below = map(fsum, zip(*pairs, strict=True))
    return above / below if below else 0.0


def _par(member: Weighted) -> float:
    return float(member.holding.amount) * member.share


def _sector(holding: Holding) -> _Sector:
    return holding.terms.country, holding.terms.currency


def _day_before(figures: Floats) -> Floats:
    return np.concatenate([figures[:, :1], figures[:, :-1]], axis=1)
