"""Finds the bond that a line with no identifier means, by its issuer, coupon and maturity."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple
from unicodedata import normalize

from ...engine.market.facts import Facts
from ...events.batches.holdings import Position
from ..bonds import Bonds
from ..view import LogView

_Name = tuple[str, ...]

#: Legal forms, and what funds add to an issuer's name to describe the issue.
_NO_PART_OF_A_NAME = re.compile(
    r"the|and|inc|incorporated|corp|corporation|co|cos|company|companies|llc|llp|lp|ltd|limited|plc|sa|spa|sarl|ag|nv"
    r"|bv|ab|asa|gmbh|ulc|144a|regs|mtn|frn"
)
_144A = re.compile(r"\b144a\b", re.IGNORECASE)
#: Funds round a coupon to two decimals, and then drop its trailing zeros.
_FEWEST_DECIMALS = 2
_SHORTEST_ABBREVIATION = 3
_MOST_NAMED = 3


class Match(NamedTuple):
    """The bond that a line means, or else why none can be named. `doubtful` if the log holds some that come close."""

    bond: str | None
    reason: str = ""
    doubtful: bool = False


class _Bond(NamedTuple):
    facts: Facts
    coupon: Decimal
    names: set[_Name]

    def __str__(self) -> str:
        terms = self.facts.terms
        issuer = terms.issuer or self.facts.ticker
        return f"{self.facts.bond} ({issuer}, {terms.currency} {self.coupon:f}% {terms.maturity})"


def matches(view: LogView, positions: Sequence[Position], day: date) -> list[Match]:
    """A match for each line, among the bonds as they stood on a day."""
    by_maturity: dict[date | None, list[_Bond]] = defaultdict(list)
    if any(map(_has_terms, positions)):
        for bond in _bonds(view, day):
            by_maturity[bond.facts.terms.maturity].append(bond)
    due = [[bond for maturity in each.maturities for bond in by_maturity[maturity]] for each in positions]
    fitting = [_fitting(each, bonds, day) for each, bonds in zip(positions, due, strict=True)]
    owners = {
        bonds[0].facts.bond: each.line
        for each, bonds in zip(positions, fitting, strict=True)
        if len(bonds) == 1 and name_words(each.name) in bonds[0].names
    }
    return [_match(*found, owners) for found in zip(positions, fitting, due, strict=True)]


def _bonds(view: LogView, day: date) -> Iterator[_Bond]:
    for facts in Bonds(view.events()).every(day):
        rates = dict((*facts.terms.coupon_schedule, *facts.steps))
        since = max((start for start in rates if start <= day), default=None)
        # A fund may keep the name under which a bond was issued.
        names = {facts.ticker, facts.issue.ticker, facts.terms.issuer, *(event.issuer for event in facts.terms_by)}
        yield _Bond(facts, rates[since] if since else facts.terms.coupon, set(filter(None, map(name_words, names))))


def _fitting(line: Position, due: list[_Bond], day: date) -> list[_Bond]:
    """The bonds that agree in every term. Of several, those that are live, named exactly, and 144A if the line is."""
    bonds = [bond for bond in due if _same_issuer(line, bond) and _same_coupon(line, bond)]
    bonds = [bond for bond in bonds if line.currency in (None, bond.facts.terms.currency)]
    bonds = [bond for bond in bonds if not bond.facts.retired_by(day)] or bonds
    bonds = [bond for bond in bonds if name_words(line.name) in bond.names] or bonds
    if _144A.search(line.name or ""):
        return [bond for bond in bonds if bond.facts.terms.market == "144a"] or bonds
    return bonds


def _match(line: Position, fitting: list[_Bond], due: list[_Bond], owners: dict[str, int]) -> Match:
    """`owners` has the line that names each bond exactly. A line under a longer name is then likely another bond."""
    if not _has_terms(line):
        return Match(None, "the list gives it no identifier")
    if len(fitting) > 1:
        return Match(None, f"ambiguous: its issuer, coupon and maturity fit {_named(fitting)}", doubtful=True)
    if fitting:
        [bond] = fitting
        if name_words(line.name) in bond.names or bond.facts.bond not in owners:
            return Match(bond.facts.bond)
        reason = f"ambiguous: its terms fit {bond}, whose issuer line {owners[bond.facts.bond]} names more exactly"
        return Match(None, reason, doubtful=True)
    if near := [bond for bond in due if _same_issuer(line, bond)]:
        term = "currency" if any(_same_coupon(line, bond) for bond in near) else "coupon"
        stated = line.currency if term == "currency" else f"{line.coupon:f}%"
        reason = f"its issuer and maturity fit {_named(near)}, but its {term} is {stated}"
        return Match(None, reason, doubtful=True)
    if near := [bond for bond in due if _same_coupon(line, bond)]:
        return Match(None, f"the log has its coupon and maturity only under another issuer: {_named(near)}")
    return Match(None, "the log has no bond of this issuer, coupon and maturity")


def _named(bonds: Sequence[_Bond]) -> str:
    more = f" and {len(bonds) - _MOST_NAMED:,} more" if len(bonds) > _MOST_NAMED else ""
    return " and ".join(map(str, bonds[:_MOST_NAMED])) + more


def _has_terms(line: Position) -> bool:
    return bool(line.name and line.maturities) and line.coupon is not None


def _same_coupon(line: Position, bond: _Bond) -> bool:
    """Whether one is the other rounded, either way at a half: 6.875 may be listed as 6.88 or 6.87."""
    if line.coupon is None:
        return False
    decimals = max(_FEWEST_DECIMALS, min(_decimals(line.coupon), _decimals(bond.coupon)))
    return 2 * abs(line.coupon - bond.coupon) <= Decimal(1).scaleb(-decimals)


def _decimals(number: Decimal) -> int:
    return len(f"{number:f}".partition(".")[2].rstrip("0"))


def _same_issuer(line: Position, bond: _Bond) -> bool:
    """Whether one name begins with the other, as TARN MILLS does with the ticker TARN. Later words may be cut short."""
    listed = name_words(line.name)
    return bool(listed) and any(
        "".join(listed) == "".join(name) or (listed[0] == name[0] and _agree(zip(listed, name, strict=False)))
        for name in bond.names
    )


def _agree(pairs: Iterable[tuple[str, str]]) -> bool:
    return all(
        short == long or (len(short) >= _SHORTEST_ABBREVIATION and long.startswith(short))
        for short, long in (sorted(pair, key=len) for pair in pairs)
    )


def name_words(name: str | None) -> _Name:
    """A name without its case, accents, punctuation and legal form."""
    bare = re.sub(r"[.'\u2019\u0300-\u036f]", "", normalize("NFKD", name or "").casefold())
    words = re.findall(r"[^\W_]+", bare)
    return tuple(word for word in words if not _NO_PART_OF_A_NAME.fullmatch(word)) or tuple(words)
