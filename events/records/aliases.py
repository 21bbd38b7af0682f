"""Which names mean one bond.

A US or Canadian ISIN means the same as the CUSIP inside it, and a bond's `isin` and `cusip` terms are its names too.
This holds over all of history, whatever the day of the event that says so.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

from ..codes.identifiers import cusip_in, is_cusip, is_isin, isins_of
from ..models import MODELS, Event, Exchanged, Funged, Issued, PoolIssued, TermsChanged, TermsEvent

_E = TypeVar("_E", bound=Event)
#: The events that can name a second bond, each with the field that does.
_LINKS: dict[type[Event], str] = {Issued: "twin", TermsChanged: "twin", Funged: "parent", Exchanged: "new_bond"}


class Claim(NamedTuple):
    """What the event `id` says of a bond's identity: that it has a `code`, or with no code, that it was issued."""

    id: str
    bond: str
    code: str | None
    effective: date
    public: date


def claims_in(events: Iterable[Event]) -> list[Claim]:
    claims = []
    for event in events:
        if isinstance(event, TermsEvent):
            codes: list[str | None] = [None] if isinstance(event, Issued) else []
            codes += filter(None, (event.isin, event.cusip))
            claims += [Claim(event.id or "", event.bond, code, event.effective, event.public) for code in codes]
        elif type(event) is PoolIssued:
            claims.append(Claim(event.id or "", event.bond, None, event.effective, event.public))
    return claims


def is_code(name: str) -> bool:
    return is_cusip(name) or is_isin(name)


def spellings(name: str) -> list[str]:
    """A name, with the others that mean the same whatever the log says."""
    key = _key(name)
    return [key, *isins_of(key)]


def bonds_in(events: Collection[Event]) -> set[str]:
    """Every name that some events give to a bond."""
    names = {getattr(event, "bond", "") for event in events}
    names.update(getattr(event, _LINKS[type(event)]) for event in events if type(event) in _LINKS)
    return set(filter(None, names))


class Aliases:
    """The bonds that some standing claims, given in log order, bring into being.

    A bond goes by the name in its earliest `issued` event. A code that two bonds claim is joined to neither.
    """

    def __init__(self, claims: Sequence[Claim] = ()) -> None:
        self.claims = claims
        issues = sorted((claim for claim in claims if claim.code is None), key=lambda claim: claim.effective)
        self._issued = {_key(issue.bond) for issue in issues}
        self._claimants = _claimants(claims, self._issued)
        self._owners: dict[str, str] = {}
        self._join()
        first: dict[str, str] = {}
        for issue in issues:
            first.setdefault(self._root(_key(issue.bond)), issue.bond)
        self._bonds: dict[str, str] = {}
        self._keys: dict[str, list[str]] = defaultdict(list)
        for key in self._issued | self._owners.keys():
            if bond := first.get(self._root(key)):
                self._bonds[key] = bond
                self._keys[bond].append(key)

    def bond(self, name: str) -> str:
        """The bond that a name means. A name that means no other bond stands for itself."""
        return name if name in self._keys else self._bonds.get(_key(name), name)

    def names(self, name: str) -> list[str]:
        """Every name that means the same bond as this one."""
        return sorted(each for key in self._keys.get(self.bond(name), [name]) for each in spellings(key))

    def rivals(self, name: str) -> list[str]:
        """The bonds that lay claim to a code, if there is more than one."""
        key = _key(name)
        bonds = {self._bonds[each] for each in (key, *self._claimants.get(key, ())) if each in self._bonds}
        return sorted(bonds) if len(bonds) > 1 else []

    def resolved(self, events: list[_E], names: Iterable[str] | None = None) -> list[_E]:
        """The events, with each bond under its one name. `names` are `bonds_in(events)`, if they are at hand."""
        if not self.claims:
            return events
        names = bonds_in(events) if names is None else names
        bonds = {name: bond for name in names if (bond := self.bond(name)) != name}
        return [_renamed(event, bonds) for event in events] if bonds else events

    def _join(self) -> None:
        """Gives each code to its one claimant. Two claimants may turn out to be one bond, so it goes round again."""
        unsettled = sorted(code for code in self._claimants if not self._is_another_issue(code))
        while True:
            for code in unsettled:
                owners = {self._root(claimant) for claimant in self._claimants[code]} - {code}
                if len(owners) == 1:
                    self._owners[code] = owners.pop()
            remaining = [code for code in unsettled if code not in self._owners]
            if len(remaining) == len(unsettled):
                return
            unsettled = remaining

    def _is_another_issue(self, code: str) -> bool:
        """Bonds issued under two CUSIPs, or two foreign ISINs, stay two: a tranche may take on its parent's code."""
        named_alike = (each for each in self._claimants[code] if is_code(each) and len(each) == len(code))
        return code in self._issued and not self._issued.isdisjoint(named_alike)

    def _root(self, key: str) -> str:
        while key in self._owners:
            key = self._owners[key]
        return key


@lru_cache(maxsize=1 << 17)
def _key(name: str) -> str:
    return cusip_in(name) or name


def _claimants(claims: Iterable[Claim], issued: set[str]) -> dict[str, set[str]]:
    """Who claims each code. A claim waits, as any event does, until an issued bond answers to the name that it uses."""
    codes: dict[str, set[str]] = defaultdict(set)
    for claim in claims:
        if claim.code and (code := _key(claim.code)) != (claimant := _key(claim.bond)):
            codes[claimant].add(code)
    claimants: dict[str, set[str]] = defaultdict(set)
    pending = list(issued & codes.keys())
    while pending:
        claimant = pending.pop()
        for code in codes.pop(claimant, ()):
            claimants[code].add(claimant)
            pending.append(code)
    return claimants


def _renamed(event: _E, bonds: dict[str, str]) -> _E:
    name = getattr(event, "bond", "")
    changes: dict[str, str | None] = {"bond": bonds[name]} if name in bonds else {}
    if (link := _LINKS.get(type(event))) and (other := getattr(event, link)):
        linked = bonds.get(other, other)
        if isinstance(event, TermsEvent) and linked == bonds.get(name, name):
            changes["twin"] = None  # As its own twin, a bond would count twice and never be a member.
        elif linked != other:
            changes[link] = linked
    return with_fields(event, changes) if changes else event


def with_fields(event: _E, changes: Mapping[str, object]) -> _E:
    """Not `dataclasses.replace`, which would judge a stored event again, and take ten times as long."""
    copy = object.__new__(type(event))
    for field in _field_names(event.type):
        object.__setattr__(copy, field, changes[field] if field in changes else getattr(event, field))
    return copy


@cache
def _field_names(kind: str) -> list[str]:
    return [field.name for field in fields(MODELS[kind])]
