"""A bond's class in each provider's scheme, and the rules that take or bar classes."""

from collections.abc import Iterator, Sequence

from ...events.codes.classifications import COBS, GLIC, IBOXX, TIER, Path, Scheme
from ...events.models import Event
from ...events.models.terms import Terms
from ..machines.findings import Check, Finding, ids, one_of
from ..rulebook.tables.universe import UniverseRules

UNCLASSIFIED = "unclassified"


def class_of(terms: Terms, scheme: Scheme) -> Path:
    """Empty if the bond has none. Its debt type is its tier, unless it has a finer one that agrees."""
    path = scheme.path(getattr(terms, scheme.term))
    if scheme is TIER and path[:1] != (rank := TIER.path(terms.debt_type)):
        return rank
    return path[-1:] if scheme is COBS else path


def class_checks(terms: Terms, rules: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    """One check for each scheme that the rules name."""
    for scheme, taken, barred in (
        (IBOXX, rules.iboxx_sectors, rules.excluded_iboxx_sectors),
        (TIER, rules.seniority_tiers, rules.excluded_seniority_tiers),
        (GLIC, rules.glic_codes, rules.excluded_glic_codes),
        (COBS, rules.cobs_codes, rules.excluded_cobs_codes),
    ):
        if taken or barred:
            path = class_of(terms, scheme)
            passed, verdict = _judged(path, taken, barred)
            found = f"{scheme.title} {' > '.join(dict.fromkeys(path))}" if path else f"no {scheme.title}"
            yield Check.of(Finding(scheme.term, passed, found + verdict, ids(events)))


def _judged(path: Path, taken: Sequence[str], barred: Sequence[str]) -> tuple[bool, str]:
    if excluded := next((name for name in path if name in barred), None):
        return False, f": {excluded} is excluded"
    if taken:
        return any(name in taken for name in path), f", needs {one_of(taken)}"
    return True, f", must not be {one_of(barred)}"
