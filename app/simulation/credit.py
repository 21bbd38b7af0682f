"""How an issuer's true credit quality moves: a slow drift, waves of downgrades, and now and then a default."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from random import Random
from typing import NamedTuple

from ...engine.calendar.months import Month, month_of, read_month
from ...events.codes.ratings import DEFAULT_SCORE
from .timeline import Timeline, later


class Move(NamedTuple):
    """From `day` on, the credit deserves `score`."""

    day: date
    score: int


class Distress(NamedTuple):
    """A coupon missed on `missed`, and what came of it by `resolved`.

    With no `defaulted` day it was paid late. Otherwise the bonds trade at `recovery`, in percent of par, until the
    default is cured or they are extinguished.
    """

    missed: date
    defaulted: date | None
    resolved: date
    recovery: int
    cured: bool


class Wave(NamedTuple):
    """A run of months in which each issuer has a chance of a sharp downgrade, greater in the industries `worst_hit`."""

    first: str
    months: int
    chance: float
    worst_hit: Mapping[str, float]


WAVES = (
    Wave("2002-02", 10, 0.08, {"Telecom": 0.7, "Power": 0.5}),
    Wave("2005-04", 8, 0.03, {"Motors": 0.8}),
    Wave("2008-09", 10, 0.15, {"Bank": 0.6, "Finance": 0.7, "Insurance": 0.4}),
    Wave("2010-07", 20, 0.28, {"Bank": 0.5, "Telecom": 0.4}),
    Wave("2015-08", 9, 0.04, {"Energy": 0.75, "Mining": 0.75}),
    Wave("2020-03", 3, 0.3, {"Energy": 0.7, "Airways": 0.9, "Hotels": 0.9, "Motors": 0.7, "Stores": 0.6}),
)

_OPENING_SCORES = {4: 2, 5: 3, 6: 7, 7: 11, 8: 17, 9: 23, 10: 24, 11: 4, 12: 3, 13: 2, 14: 2, 15: 1, 16: 1}
_BEST, _WORST, _AFTER_DEFAULT = 2, 19, 15
_DISTRESSED = 16
# Chances in one month.
_DRIFT = 0.011
_PULL_PER_NOTCH = 0.005
_MISSED_COUPON_PER_NOTCH = 0.012


@dataclass(frozen=True, slots=True)
class Credit:
    """An issuer's true score over time, starting on the market's first day, and its spells of distress."""

    moves: tuple[Move, ...]
    distress: tuple[Distress, ...]

    def in_distress(self, first: date, last: date) -> bool:
        """Whether a coupon is overdue on any day from `first` to `last`."""
        return any(spell.missed <= last and first <= spell.resolved for spell in self.distress)


def simulate_credit(industry: str, timeline: Timeline, pace: float, rng: Random) -> Credit:
    """A path that is pulled back to where it began, which is what makes rising stars of fallen angels."""
    home = score = rng.choices(list(_OPENING_SCORES), list(_OPENING_SCORES.values()))[0]
    shocks = _shocks(industry, rng)
    moves = [Move(timeline.start, score)]
    spells: list[Distress] = []
    for month in timeline.months[1:]:
        if spells and month <= month_of(spells[-1].resolved):
            continue
        if score >= _DISTRESSED and rng.random() < _MISSED_COUPON_PER_NOTCH * (score - _DISTRESSED + 1):
            spells.append(spell := _distress(timeline.some_day(month, rng), rng))
            if spell.defaulted:
                home, score = _AFTER_DEFAULT - 2, _AFTER_DEFAULT
                moves += [Move(spell.defaulted, DEFAULT_SCORE), Move(spell.resolved, score)]
        elif notches := shocks.get(month) or _drift(score, home, pace, rng):
            score = min(max(score + notches, _BEST), _WORST)
            moves.append(Move(timeline.some_day(month, rng), score))
    return Credit(tuple(moves), tuple(spells))


def _shocks(industry: str, rng: Random) -> dict[Month, int]:
    """The notches that the waves cost an issuer, by month."""
    return {
        read_month(wave.first) + int(rng.triangular(0, wave.months, 0)): rng.choice((1, 2, 2, 2, 3, 3, 4))
        for wave in WAVES
        if rng.random() < wave.worst_hit.get(industry, wave.chance)
    }


def _drift(score: int, home: int, pace: float, rng: Random) -> int:
    """The notches lost in an ordinary month: nearly always none. Weak credits slide faster."""
    down = _DRIFT * (2 if score >= _DISTRESSED - 2 else 1) + _PULL_PER_NOTCH * max(home - score, 0)
    up = _DRIFT / 2 + _PULL_PER_NOTCH * min(max(score - home, 0), 3)
    draw = rng.random() / pace
    if draw < down:
        return 2 if draw < down / 4 else 1
    return -1 if draw < down + up else 0


def _distress(missed: date, rng: Random) -> Distress:
    if rng.random() < 0.25:
        return Distress(missed, None, later(missed, rng.randint(10, 28)), recovery=100, cured=True)
    defaulted = later(missed, 30)
    return Distress(missed, defaulted, later(defaulted, rng.randint(90, 420)), rng.randint(20, 55), rng.random() < 0.5)
