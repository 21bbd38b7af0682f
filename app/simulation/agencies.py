"""What the three agencies make of an issuer's credit: mostly the same, each in its own time."""

from datetime import date
from random import Random
from typing import NamedTuple

from ...events.codes.ratings import DEFAULT_SCORE, LETTER_SCALE, MOODYS_SCALE
from .credit import Credit
from .timeline import later

_COVERAGE = {"sp": 1.0, "moodys": 0.96, "fitch": 0.7}
_DEFAULT_SYMBOLS = {"sp": "D", "moodys": "C", "fitch": "RD"}
_WITHDRAWAL_SYMBOLS = {"sp": "NR", "moodys": "WR", "fitch": "WD"}
_BIASES = (-1, 0, 0, 0, 0, 0, 0, 0, 1)
_WITHDRAWAL_CHANCE = 0.03


class Action(NamedTuple):
    """An agency's rating of senior debt from `day` on. No score is a withdrawal."""

    day: date
    agency: str
    score: int | None

    def symbol(self, debt_type: str) -> str:
        """The rating on the agency's own scale. Subordinated debt is a notch lower."""
        if self.score is None:
            return _WITHDRAWAL_SYMBOLS[self.agency]
        if self.score == DEFAULT_SCORE:
            return _DEFAULT_SYMBOLS[self.agency]
        scale = MOODYS_SCALE if self.agency == "moodys" else LETTER_SCALE
        return scale[self.score - 1 + (debt_type == "subordinated")]


def rate(credit: Credit, rng: Random) -> tuple[Action, ...]:
    """Every action on an issuer, by day. No agency acts twice on one day."""
    covering = [agency for agency, share in _COVERAGE.items() if rng.random() < share]
    actions = [action for agency in covering for action in _follow(credit, agency, rng)]
    return tuple(sorted(actions, key=lambda action: action.day))


def standing(actions: tuple[Action, ...], day: date) -> dict[str, Action]:
    """Each agency's latest action at the end of a day."""
    return {action.agency: action for action in actions if action.day <= day}


def after_merger(own: tuple[Action, ...], buyer: tuple[Action, ...], day: date) -> tuple[Action, ...]:
    """An acquired issuer's actions: its own until `day`, then its buyer's."""
    before = [action for action in own if action.day < day]
    taken = {action.agency: Action(day, action.agency, None) for action in before}
    taken |= {agency: action._replace(day=day) for agency, action in standing(buyer, day).items()}
    return (*before, *taken.values(), *(action for action in buyer if action.day > day))


def _follow(credit: Credit, agency: str, rng: Random) -> list[Action]:
    bias = rng.choice(_BIASES)
    day, before = credit.moves[0]
    actions = [Action(day, agency, before + bias)]
    for day, score in credit.moves[1:]:
        acted = _weekday_from(later(day, _lag(before, score, rng)))
        while actions[-1].day >= acted:  # Overtaken by events before the agency had got round to it.
            actions.pop()
        rated = score if score == DEFAULT_SCORE else score + bias
        if rated != actions[-1].score:
            actions.append(Action(acted, agency, rated))
        before = score
    if agency != "sp" and rng.random() < _WITHDRAWAL_CHANCE:
        actions.append(Action(_weekday_from(later(actions[-1].day, rng.randint(90, 700))), agency, None))
    return actions


def _lag(before: int, score: int, rng: Random) -> int:
    """Days until an agency acts: none on a default, a few on a sharp fall, up to months on an upgrade."""
    if DEFAULT_SCORE in (before, score):
        return 0
    return rng.randint(0, 14 if score - before > 1 else 45 if score > before else 120)


def _weekday_from(day: date) -> date:
    return later(day, 7 - day.weekday()) if day.weekday() > 4 else day
