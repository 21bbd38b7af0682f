"""`weights.shares`, and a part's `weight`: some parts hold a fixed share of the index."""

from collections.abc import Iterable, Sequence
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


def empty_shares(holdings: Iterable[Holding], rules: Rules) -> dict[str, float]:
    """The weight of each fixed share that has no member."""
    held = {holding.part for holding in holdings}
    return {name: share.weight for name, share in rules.shares.items() if held.isdisjoint(share.parts)}
