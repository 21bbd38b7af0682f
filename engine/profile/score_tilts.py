"""Tilts weights by the factors that members' scores gave them, and warns of members that have no score."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from math import fsum

from ...events.wording import first_few
from .outcome import Holding


def tilted(holdings: Sequence[Holding], raw: list[float]) -> list[float]:
    """Each tilt in turn moves weight among the members that it has a factor for. The others keep their share."""
    for factors in zip_longest(*(holding.tilts for holding in holdings)):
        scored = [(weight, factor) for weight, factor in zip(raw, factors, strict=True) if factor and weight]
        if scored:
            mean = fsum(weight * factor for weight, factor in scored) / fsum(weight for weight, _ in scored)
            raw = [weight * (factor / mean) if factor else weight for weight, factor in zip(raw, factors, strict=True)]
    return raw


def unscored(members: Iterable[Holding]) -> Iterator[str]:
    """A warning for each measure that some member lacks."""
    lacking = defaultdict(set)
    for member in members:
        for measure, subject in member.unscored:
            lacking[measure].add(subject)
    for measure, subjects in sorted(lacking.items()):
        yield f"no usable {measure} score for {first_few(sorted(subjects))}; kept, neither screened nor tilted by it"
