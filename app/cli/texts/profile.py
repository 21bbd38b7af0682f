"""A profile's table, then its largest issuers and the caps that bind."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import fsum
from typing import NamedTuple

from ....replay.membership.results import Member
from ...api.declaration import Given
from ...commands.membership.profiles import MEMBER_COLUMNS
from ..streams import terminal_width
from ..table import as_table

_MOST_ISSUERS = 10


class _Issuer(NamedTuple):
    ticker: str
    bonds: int
    weight: float
    cap: str


def text(members: Sequence[Member], given: Given) -> str:
    return "".join([*as_table(members, MEMBER_COLUMNS, terminal_width()), *_concentration(members)])


def _concentration(members: Sequence[Member]) -> Iterator[str]:
    """Nothing, if the profile is empty or its weights are blank."""
    issuers = _issuers(members)
    if not any(issuer.weight for issuer in issuers):
        return
    largest = issuers[:_MOST_ISSUERS]
    share = fsum(issuer.weight for issuer in largest)
    yield f"\nLargest issuers ({len(largest)} of {len(issuers):,}, with {share:.2%} of the index):\n"
    yield from as_table(largest, _Issuer._fields)
    full = len({member.ticker for member in members if member.cap == "issuer"})
    held = sum(member.cap == "bond" for member in members)
    for kind, count in (("issuer", full), ("bond", held)):
        if count:
            yield f"The {kind} cap binds on {count:,} {kind}{'s' * (count > 1)}.\n"
    if by_country := sum(member.cap == "country" for member in members):
        yield f"The country cap binds on {by_country:,} bond{'s' * (by_country > 1)}.\n"
    if not (full or held or by_country):
        yield "No cap binds.\n"


def _issuers(members: Sequence[Member]) -> list[_Issuer]:
    bonds: dict[str, list[Member]] = defaultdict(list)
    for member in members:
        bonds[member.ticker].append(member)
    issuers = [
        _Issuer(
            ticker,
            len(own),
            fsum(member.weight or 0.0 for member in own),
            ", ".join(sorted({member.cap for member in own if member.cap}, reverse=True)),
        )
        for ticker, own in bonds.items()
    ]
    # Issuers at the cap differ only by rounding, and so go by name.
    return sorted(issuers, key=lambda issuer: (-round(issuer.weight, 9), issuer.ticker))
