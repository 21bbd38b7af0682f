"""The index rating: one score made from several agencies' ratings."""

from collections.abc import Callable, Sequence
from functools import cache

from ...events.codes.ratings import DEFAULT_SCORE, SCORES, WORST_INVESTMENT_GRADE

#: Each agency's symbol, in the rulebook's order of agencies; None where it has never rated the bond.
Symbols = tuple[str | None, ...]

#: The sides of the line, as bits.
HIGH_YIELD, INVESTMENT_GRADE = 1, 2


def is_investment_grade(score: int | None) -> bool:
    """BBB- or better."""
    return score is not None and score <= WORST_INVESTMENT_GRADE


def is_high_yield(score: int | None) -> bool:
    """BB+ or worse. An unrated bond is neither this nor investment grade."""
    return score is not None and score > WORST_INVESTMENT_GRADE


def _mean(scores: Sequence[int]) -> int:
    if DEFAULT_SCORE in scores:
        return DEFAULT_SCORE
    # In whole numbers, so that a half always goes to the worse rating.
    return (2 * sum(scores) + len(scores)) // (2 * len(scores))


def _middle(scores: Sequence[int]) -> int:
    return sorted(scores)[len(scores) // 2]


def _first(scores: Sequence[int]) -> int:
    return next((score for score in scores if is_investment_grade(score)), scores[0])


_METHODS: dict[str, Callable[[Sequence[int]], int]] = {"mean": _mean, "middle": _middle, "first": _first}


class Scale(dict[Symbols, int | None]):
    """One way of rating. `scale[symbols]` is the index rating, worked out once for each combination."""

    def __init__(self, method: str, agencies: tuple[str, ...]) -> None:
        self.agencies = agencies
        self.places = {agency: place for place, agency in enumerate(agencies)}
        self._combine = _METHODS[method]

    def __missing__(self, symbols: Symbols) -> int | None:
        scores = [score for symbol in symbols if symbol and (score := SCORES[symbol])]
        combined = self[symbols] = self._combine(scores) if scores else None
        return combined


@cache
def scale_of(method: str, agencies: tuple[str, ...]) -> Scale:
    """The one scale for a method and its agencies."""
    return Scale(method, agencies)
