"""Weights under bond caps, an issuer cap and a country cap.

A bond's weight is the least of its own cap, its raw weight times its issuer's factor, and its raw weight times the
common factor. Each factor solves a piecewise-linear equation, exactly, by sorting its breakpoints. Every sum is
correctly rounded or taken in sorted order, so the weights are the same bits on any machine, in any order of bonds.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from math import fsum, inf
from operator import le, truediv

# Rounding can leave 49 caps of 1/49 just short of 1. This close counts as reaching; it decides flags, never a factor.
_NEARLY = 1 - 1e-12


@dataclass(frozen=True, slots=True)
class Capped:
    """Weights as fractions, in the order of the raw weights, and the caps that shaped them."""

    weights: list[float]
    issuer_cap: float | None  # the cap applied: above the one asked for, if that had no solution
    raised: bool  # the caps as given had no solution
    bonds_at_cap: frozenset[int]  # positions
    issuers_at_cap: frozenset[str]
    ceilings: Sequence[float] = ()  # the most that each bond can weigh under those caps, if there are any


def capped(
    raw: Sequence[float],
    issuers: Sequence[str],
    bond_caps: Sequence[float] | None,
    issuer_cap: float | None,
    exempt: Collection[str] = (),
) -> Capped:
    """Scale raw weights to total 1, with no bond above its own cap and no issuer above `issuer_cap` (fractions).

    Where no solution exists the issuer cap is raised to the least that has one. Bond caps that total under 1 leave none
    at any issuer cap, so they are first raised in proportion. A raw weight or bond cap of 0 or less gives a weight
    of 0, and if that is every bond the weights total 0. The issuer cap does not bind those that are `exempt`.
    """
    own_caps = [inf] * len(raw) if bond_caps is None else bond_caps
    held = [i for i, (weight, _, cap) in enumerate(zip(raw, issuers, own_caps, strict=True)) if weight > 0 and cap > 0]
    if not held:
        return Capped([0.0] * len(raw), issuer_cap, False, frozenset(), frozenset())
    if len(held) < len(raw):
        caps = None if bond_caps is None else [bond_caps[i] for i in held]
        part = capped([raw[i] for i in held], [issuers[i] for i in held], caps, issuer_cap, exempt)
        return _among(len(raw), held, part)
    if bond_caps is None and issuer_cap is None:
        total = fsum(raw)
        return Capped([weight / total for weight in raw], None, False, frozenset(), frozenset())
    return _solve(raw, issuers, own_caps, issuer_cap, exempt)


def capped_by_country(
    raw: Sequence[float], issuers: Sequence[str], countries: Sequence[str], first: Capped, cap: float
) -> tuple[Capped, Capped]:
    """The `first` result with a cap on countries too, and that cap's own result, in which they are the issuers."""
    outer = capped(raw, countries, first.ceilings or None, cap)
    at_ceiling = outer.bonds_at_cap
    # An issuer's ceilings total its cap, unless it is exempt or its bonds' own caps hold less.
    full = [
        issuer
        for issuer, bonds in _positions(issuers).items()
        if first.issuer_cap and abs(fsum([outer.weights[i] for i in bonds]) / first.issuer_cap - 1) < 1 - _NEARLY
    ]
    own = frozenset(i for i in at_ceiling if i in first.bonds_at_cap or issuers[i] not in full)
    return replace(first, weights=outer.weights, bonds_at_cap=own, issuers_at_cap=frozenset(full)), outer


def _solve(
    raw: Sequence[float],
    issuers: Sequence[str],
    caps: Sequence[float],
    issuer_cap: float | None,
    exempt: Collection[str],
) -> Capped:
    """The weights of bonds whose raw weights and caps are all above 0."""
    room = fsum(caps)
    raised = room < _NEARLY
    if raised:
        caps = [cap / room for cap in caps]
    if issuer_cap is None:
        weights = _spread(1.0, raw, caps)
        return Capped(weights, None, raised, _at_cap(weights, caps), frozenset(), caps)
    bonds_of = {issuer: bonds for issuer, bonds in _positions(issuers).items() if issuer not in exempt}
    needed = 1 - fsum([cap for cap, issuer in zip(caps, issuers, strict=True) if issuer in exempt])
    cap = _feasible_issuer_cap(issuer_cap, [fsum([caps[i] for i in bonds]) for bonds in bonds_of.values()], needed)
    ceilings = _ceilings(raw, caps, bonds_of.values(), cap)
    weights = _spread(1.0, raw, ceilings)
    full = [issuer for issuer, bonds in bonds_of.items() if fsum([weights[i] for i in bonds]) >= cap * _NEARLY]
    return Capped(weights, cap, raised or cap > issuer_cap, _at_cap(weights, caps), frozenset(full), ceilings)


def _feasible_issuer_cap(asked: float, rooms: Sequence[float], needed: float) -> float:
    """`asked`, or the least cap at which the issuers hold what is `needed`. Each one's room is its bonds' caps."""
    if fsum([min(asked, room) for room in rooms]) >= needed * _NEARLY or not rooms:
        return asked
    return _factor(needed, [1.0] * len(rooms), rooms)


def _ceilings(raw: Sequence[float], caps: Sequence[float], issuers: Iterable[list[int]], cap: float) -> list[float]:
    """The most that each bond can weigh: what it holds when its issuer is full. Its two caps thus become one."""
    ceilings = list(caps)
    for bonds in issuers:
        for i, share in zip(bonds, _spread(cap, [raw[i] for i in bonds], [caps[i] for i in bonds]), strict=True):
            ceilings[i] = share
    return ceilings


def _spread(total: float, raw: Sequence[float], caps: Sequence[float]) -> list[float]:
    """Share out a total in proportion to raw weights, none above its cap. Caps that cannot hold it are all filled."""
    if fsum(caps) <= total:
        return list(caps)
    whole = fsum(raw)
    shares = [weight / whole * total for weight in raw]
    if all(map(le, shares, caps)):
        return shares
    factor = _factor(total, raw, caps)
    return [cap if cap / weight <= factor else weight * factor for weight, cap in zip(raw, caps, strict=True)]


def _factor(total: float, raw: Sequence[float], caps: Sequence[float]) -> float:
    """The least factor at which min(cap, factor x raw) sums to the total, or at which every cap is reached."""
    breakpoints, raw, caps = zip(*sorted(zip(map(truediv, caps, raw), raw, caps, strict=True)), strict=True)
    # Summed from the far end, not taken off the whole: a small remainder would be lost beside a large weight.
    uncapped = reversed(list(accumulate(reversed(raw))))
    passed = filled = 0.0
    for n, (reach, free) in enumerate(zip(breakpoints, uncapped, strict=True)):
        if filled + reach * free >= total:
            return max(passed, (total - fsum(caps[:n])) / fsum(raw[n:]))
        passed, filled = reach, filled + caps[n]
    return passed


def _positions(issuers: Sequence[str]) -> dict[str, list[int]]:
    positions: dict[str, list[int]] = {}
    for i, issuer in enumerate(issuers):
        positions.setdefault(issuer, []).append(i)
    return positions


def _at_cap(weights: Sequence[float], caps: Sequence[float]) -> frozenset[int]:
    return frozenset([i for i, cap in enumerate(caps) if weights[i] >= cap * _NEARLY])


def _among(count: int, positions: Sequence[int], part: Capped) -> Capped:
    """The result for some of the bonds, put back in their positions among bonds of no weight."""

    def spread(values: Sequence[float]) -> list[float]:
        placed = dict(zip(positions, values, strict=True))
        return [placed.get(i, 0.0) for i in range(count)]

    at_cap = frozenset(positions[i] for i in part.bonds_at_cap)
    return replace(
        part, weights=spread(part.weights), bonds_at_cap=at_cap, ceilings=part.ceilings and spread(part.ceilings)
    )
