"""`universe.score_screens` and `weights.score_tilts`: what a bond's scores do to its place and its weight."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from ..machines.findings import Check
from ..market.facts import Facts
from ..market.scores import ScoreBook
from ..market.timetable import Cutoffs
from ..rulebook.tables.scores import ScoreScreen, ScoreTilt

#: The scores that a power is taken of. Beyond them a factor could not be held as a float.
_LEAST, _GREATEST = Decimal("1e-30"), Decimal("1e30")


class Reading(NamedTuple):
    """What one rule makes of a bond. `factor` is a tilt's, and `lacks` is (measure, subject) if it is unscored."""

    check: Check
    factor: float | None = None
    lacks: tuple[str, str] | None = None


def readings(
    rules: Sequence[ScoreScreen | ScoreTilt], facts: Facts, book: ScoreBook, view: Cutoffs
) -> Iterator[Reading]:
    """One for each rule, in order."""
    return (_reading(rule, facts, book, view) for rule in rules)


def _reading(rule: ScoreScreen | ScoreTilt, facts: Facts, book: ScoreBook, view: Cutoffs) -> Reading:
    subject, find = (facts.ticker, book.of_ticker) if rule.of == "ticker" else (facts.terms.country, book.of_country)
    name = "score" if isinstance(rule, ScoreScreen) else "score_tilt"
    found, events = f"{subject} has no {rule.measure} score by {view.general}", []
    if score := find(subject, rule.measure, view):
        value, events = score.event.value, [score.event, *score.renames]
        formerly = f" as {score.event.ticker}" if score.renames else ""
        found = f"{subject} scored {value:f} for {rule.measure} on {score.event.effective}{formerly}"
        if isinstance(rule, ScoreScreen):
            passed = (rule.minimum is None or value >= rule.minimum) and (rule.maximum is None or value <= rule.maximum)
            return Reading(Check(name, passed, f"{found}, needs {_range(rule)}".__str__, events))
        if factor := _factor(rule, value):
            return Reading(Check(name, True, f"{found}: a tilt of {factor:.6g}".__str__, events), factor)
        found += ", which counts as no score since no power is taken of it"
    kept = rule.unscored == "keep"
    fate = "is out" if not kept else "is kept" if isinstance(rule, ScoreScreen) else "is not tilted"
    return Reading(
        Check(name, kept, f"{found}: an unscored bond {fate}".__str__, events), None, (rule.measure, subject)
    )


def _range(rule: ScoreScreen) -> str:
    if rule.minimum is None:
        return f"{rule.maximum:f} or less"
    return f"{rule.minimum:f} or more" if rule.maximum is None else f"{rule.minimum:f} to {rule.maximum:f}"


def _factor(rule: ScoreTilt, value: Decimal) -> float | None:
    if rule.power is None:
        return next((factor for start, factor in reversed(rule.steps) if value >= start), rule.steps[0][1])
    return float(value**rule.power) if _LEAST <= value <= _GREATEST else None
