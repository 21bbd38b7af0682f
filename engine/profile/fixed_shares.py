"""`weights.shares`, and a part's `weight`: some parts hold a fixed share of the index."""

from collections.abc import Iterable, Iterator, Sequence
from math import fsum

from ..rulebook.tables.rules import Rules
from .outcome import Holding


def in_fixed_shares(holdings: Sequence[Holding], raw: list[float], rules: Rules) -> list[float]:
    """Scales the members of each share to its weight. That of an empty share goes to the others in proportion."""
    if not rules.shares:
        return raw
    fixed = {name: share.weight for name, share in rules.shares.items()}
    targets = {"": 1 - fsum(fixed.values()), **fixed}
    share_of = {part: name for name, share in rules.shares.items() for part in share.parts}
    shares = [share_of.get(holding.part or "", "") for holding in holdings]
    totals = {name: fsum(weight for weight, of in zip(raw, shares, strict=True) if of == name) for name in targets}
    return [weight and weight * targets[name] / totals[name] for weight, name in zip(raw, shares, strict=True)]


def empty_shares(holdings: Iterable[Holding], rules: Rules) -> Iterator[str]:
    """A warning for each fixed share that has no member."""
    held = {holding.part for holding in holdings} if rules.shares else set()
    for name, share in rules.shares.items():
        if held.isdisjoint(share.parts):
            yield f"the {name} share has no member; its {share.weight * 100:g}% goes to the others in proportion"
