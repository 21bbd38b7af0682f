"""The providers' classes of bond, and what a record's classes say of its `sector` and `debt_type`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ..errors import did_you_mean
from . import schemes

#: A class with the groups above it, the broadest first.
Path = tuple[str, ...]
#: A record's classifying terms with their values. Many bonds have the same, so what follows from them is remembered.
_Classes = tuple[tuple[str, Any], ...]


@lru_cache(maxsize=4096)
def _spelling(text: str) -> str:
    return "".join(re.findall(r"[^\W_]+", text.casefold().replace("&", " and ")))


class Scheme:
    """The classes that one term takes. They imply the term `implies`, and the term `free_text` may spell one."""

    def __init__(self, term: str, title: str, paths: Iterable[Path], implies: str, free_text: str) -> None:
        self.term, self.title, self.implies, self.free_text = term, title, implies, free_text
        self._paths = {_spelling(path[-1]): path for path in sorted(paths, key=len)}

    def also_called(self, synonyms: Mapping[str, str]) -> "Scheme":
        self._paths |= {_spelling(synonym): self.path(name) for synonym, name in synonyms.items()}
        return self

    def path(self, text: str | None) -> Path:
        """The class that a text spells, whatever its case and punctuation; empty if it spells none."""
        return self._paths.get(_spelling(text), ()) if text else ()

    def name(self, text: str) -> str:
        """The provider's spelling of a class. Raises `ValueError` if there is no such class."""
        if path := self.path(text):
            return path[-1]
        names = list(dict.fromkeys(path[-1] for path in self._paths.values()))
        raise ValueError(f"a known {self.title}, such as {names[0]} or {names[-1]}.{did_you_mean(text, names)}")

    def checked(self, text: str) -> str:
        """The text as it was given, if it spells a class."""
        self.name(text)
        return text

    def in_free_text(self, text: str | None) -> Path:
        """A code counts only in capitals: an industry called Cars is not the asset-backed CARS."""
        path = self.path(text)
        if self.implies == "sector" and path and path[-1].isupper() and text != path[-1]:
            return ()
        return () if path[-1:] == ("Other",) else path


def _tree(table: str) -> Iterator[Path]:
    for line in table.strip().splitlines():
        above, members = line.split(": ")
        groups = tuple(above.split(" > "))
        yield from (groups[:depth] for depth in range(1, len(groups) + 1))
        yield from ((*groups, member) for member in members.split(", "))


_COBS_PATHS: list[Path] = [(glic, code) for glic, codes in schemes.FTSE_CODES.items() for code in codes.split()]
_COBS_PATHS += [(code,) for code in schemes.UNPLACED_COBS]

IBOXX = Scheme("iboxx_sector", "iBoxx sector", _tree(schemes.IBOXX_SECTORS), "sector", "industry")
COBS = Scheme("cobs", "COBS code", _COBS_PATHS, "sector", "industry")
GLIC = Scheme("glic", "GLIC code", ((code,) for code in schemes.FTSE_CODES), "sector", "industry")
TIER = Scheme("seniority_tier", "seniority tier", _tree(schemes.SENIORITY_TIERS), "debt_type", "seniority")
TIER.also_called(schemes.TIER_SYNONYMS)
#: Where two disagree, the earlier counts.
SCHEMES = (IBOXX, COBS, GLIC, TIER)

#: The terms that are read together.
CLASSIFYING_TERMS = frozenset(term for each in SCHEMES for term in (each.term, each.free_text, each.implies))
_NAMING_TERMS = CLASSIFYING_TERMS - {scheme.implies for scheme in SCHEMES}


class _Claim(NamedTuple):
    """A class that a record names, and the term that names it."""

    scheme: Scheme
    term: str
    path: Path

    @property
    def allows(self) -> tuple[str, ...]:
        return next(schemes.MEANINGS[name] for name in reversed(self.path) if name in schemes.MEANINGS)


def _claims(stated: Mapping[str, Any]) -> list[_Claim]:
    """Those of a scheme's own term come before those of free text."""
    own = [_Claim(each, each.term, each.path(stated.get(each.term))) for each in SCHEMES]
    spelt = [_Claim(each, each.free_text, each.in_free_text(stated.get(each.free_text))) for each in SCHEMES]
    return [claim for claim in own + spelt if claim.path]


def with_implied(stated: Mapping[str, Any], sector: str | None = None) -> Mapping[str, Any]:
    """A record's terms, and those that its classes imply. `sector` is the bond's so far: a broad class keeps it."""
    if _NAMING_TERMS.isdisjoint(stated):
        return stated
    implied = _implied(_classes(stated), sector)
    return {**stated, **implied} if implied else stated


def _classes(stated: Mapping[str, Any]) -> _Classes:
    return tuple([(term, stated[term]) for term in CLASSIFYING_TERMS if term in stated])


@lru_cache(maxsize=4096)
def _implied(classes: _Classes, sector: str | None) -> Mapping[str, Any]:
    stated = dict(classes)
    terms, allowed = dict(stated), dict[str, tuple[str, ...]]()
    for claim in _claims(stated):
        so_far = allowed.get(claim.scheme.implies, claim.allows)
        allowed[claim.scheme.implies] = tuple(value for value in so_far if value in claim.allows) or so_far
        terms.setdefault(claim.scheme.term, claim.path[-1])
    if glic := COBS.path(terms.get("cobs"))[:-1]:
        terms.setdefault("glic", glic[0])
    terms = {term: sector if sector in values else values[0] for term, values in allowed.items()} | terms
    return {term: value for term, value in terms.items() if term not in stated}


def cobs_fits(cobs: str | None, glic: str | None) -> bool:
    """Whether a COBS code can go with a GLIC code. Either may be missing."""
    path, group = COBS.path(cobs), GLIC.path(glic)
    if len(path) == 1 and group:
        return schemes.MEANINGS[path[0]][0] in schemes.MEANINGS[group[0]]
    return not (path and group) or path[:1] == group


def contradictions(stated: Mapping[str, Any]) -> tuple[str, ...]:
    """Each way in which a record's classes disagree with the rest of it, and what was taken."""
    return () if _NAMING_TERMS.isdisjoint(stated) else _contradictions(_classes(stated))


@lru_cache(maxsize=4096)
def _contradictions(classes: _Classes) -> tuple[str, ...]:
    return tuple(_disagreements(dict(classes)))


def _disagreements(stated: Mapping[str, Any]) -> Iterator[str]:
    taken = with_implied(stated)
    for claim in _claims(stated):
        implied = claim.scheme.implies
        if taken[implied] not in claim.allows:
            why = "as stated" if implied in stated else "from its other classification"
            yield (
                f"{claim.term} {stated[claim.term]!r} means {implied} {' or '.join(claim.allows)}, "
                f"but {taken[implied]} is taken, {why}"
            )
    if not cobs_fits(taken.get("cobs"), taken.get("glic")):
        yield f"cobs {taken['cobs']!r} does not belong under glic {taken['glic']!r}; both are kept"
