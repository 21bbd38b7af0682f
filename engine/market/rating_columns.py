"""Every bond's own ratings as columns, and the sides of the investment-grade line that they take it to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...events.codes.ratings import LETTER_SCALE, WORST_INVESTMENT_GRADE
from .index_rating import HIGH_YIELD, INVESTMENT_GRADE, Scale

_Integers = NDArray[np.int64]
#: Scores are packed in this base, a digit for each agency.
_BASE, _MOST_AGENCIES = 32, 12
_SYMBOLS = (None, *LETTER_SCALE)


class RatingColumns(NamedTuple):
    """A row for each rating, by bond and then in the order that they apply. A withdrawal has the score 0."""

    bonds: list[str]
    agencies: list[str]
    seq: _Integers
    bond: _Integers
    agency: _Integers
    score: _Integers
    effective: _Integers
    #: Whether it was public on another day than it took effect.
    announced: NDArray[np.bool_]

    def symbol_sides(self) -> dict[str, int]:
        """For each bond, the sides that any agency has put it on."""
        high_yield, investment_grade = map(self._any, _sides(self.score))
        return dict(
            zip(self.bonds, (HIGH_YIELD * high_yield + INVESTMENT_GRADE * investment_grade).tolist(), strict=True)
        )

    def index_sides(self, scale: Scale) -> dict[str, int]:
        """Both sides for a bond whose index rating falls, else `HIGH_YIELD` if it ever is that, else none.

        A bond is left out if a rating of it was announced apart from its day: rebalances may see those in any order.
        """
        if len(scale.agencies) > _MOST_AGENCIES or not len(self.seq):
            return {}
        ends_day = np.append((np.diff(self.bond) != 0) | (np.diff(self.effective) != 0), True)
        high_yield, investment_grade = _sides(self._index_ratings(scale) * ends_day)
        fell = self._any(high_yield & (self._latest(investment_grade) >= 0))
        sides = HIGH_YIELD * self._any(high_yield) + INVESTMENT_GRADE * fell
        regular = (~self._any(self.announced)).tolist()
        return {
            bond: side for bond, side, is_regular in zip(self.bonds, sides.tolist(), regular, strict=True) if is_regular
        }

    def _index_ratings(self, scale: Scale) -> _Integers:
        """The index rating after each row. Few combinations of scores occur, so the scale itself rates each."""
        codes = np.zeros(len(self.seq), np.int64)
        for place, agency in enumerate(scale.agencies):
            if agency in self.agencies:
                latest = self._latest(self.agency == self.agencies.index(agency))
                codes += np.where(latest >= 0, self.score[latest], 0) * _BASE**place
        found, inverse = np.unique(codes, return_inverse=True)
        places = range(len(scale.agencies))
        rated = [scale[tuple(_SYMBOLS[code // _BASE**n % _BASE] for n in places)] or 0 for code in found.tolist()]
        return np.array(rated, np.int64)[inverse]

    def _latest(self, marked: NDArray[np.bool_]) -> _Integers:
        """For each row, the same bond's last marked row up to it, or -1."""
        latest = np.maximum.accumulate(np.where(marked, np.arange(len(marked)), -1))
        return np.where(self.bond[latest] == self.bond, latest, -1)

    def _any(self, marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(self.bond[marked], minlength=len(self.bonds)) > 0


def _sides(scores: _Integers) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    return scores > WORST_INVESTMENT_GRADE, (scores > 0) & (scores <= WORST_INVESTMENT_GRADE)
