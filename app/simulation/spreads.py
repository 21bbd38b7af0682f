"""What the market charges an issuer over the government yield."""

from itertools import pairwise

import numpy as np

from ...events.codes.ratings import DEFAULT_SCORE, WORST_INVESTMENT_GRADE
from .credit import Credit
from .economy import Days, Economy, Floats

#: Percent a year at a stress of 1, by score.
_SPREADS = {1: 0.4, 7: 1.1, 10: 2.0, 11: 2.7, 13: 3.7, 16: 5.8, 19: 12.0, DEFAULT_SCORE: 20.0}
_WARNING_DAYS = 25
_OVERSHOOT = 0.35
_OVERSHOOT_DAYS = 300
SUBORDINATED_MULTIPLE = 1.35


def spreads(credit: Credit, economy: Economy, days: Days) -> Floats:
    """The senior spread on each of some days, in percent a year.

    The market sees a move coming before the agencies do. Forced selling takes a fallen angel too wide, and it then
    recovers: the effect that these indices exist to capture.
    """
    knots, scores = [credit.moves[0].day.toordinal()], [credit.moves[0].score]
    overshoot = np.ones(len(days))
    for before, move in pairwise(credit.moves):
        day = move.day.toordinal()
        knots += [max(day - _WARNING_DAYS, knots[-1]), day]
        scores += [before.score, move.score]
        if before.score <= WORST_INVESTMENT_GRADE < move.score:
            overshoot += np.interp(days - day, (-_WARNING_DAYS, 15, _OVERSHOOT_DAYS), (0, _OVERSHOOT, 0))
    by_rating = np.interp(np.interp(days, knots, scores), list(_SPREADS), list(_SPREADS.values()))
    spread: Floats = by_rating * overshoot * economy.stress[days - economy.origin]
    return spread
