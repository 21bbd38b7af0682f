"""`universe.iboxx_sectors`, `seniority_tiers`, `glic_codes` and `cobs_codes`, and their `excluded_` keys."""

from collections.abc import Iterator, Sequence

from ....events.codes.classifications import COBS, GLIC, IBOXX, TIER, Path
from ....events.models import Event
from ....events.models.terms import Terms
from ...bonds.kinds import class_of
from ...machines.findings import Check, Finding, ids, one_of
from ...rulebook.tables.universe import UniverseRules


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    """One check for each scheme that the rules name."""
    for scheme, taken, barred in (
        (IBOXX, universe.iboxx_sectors, universe.excluded_iboxx_sectors),
        (TIER, universe.seniority_tiers, universe.excluded_seniority_tiers),
        (GLIC, universe.glic_codes, universe.excluded_glic_codes),
        (COBS, universe.cobs_codes, universe.excluded_cobs_codes),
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
