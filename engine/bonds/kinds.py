"""What kind of bond some terms describe: its class in each provider's scheme, and its features."""

from ...events.codes.classifications import COBS, TIER, Path, Scheme
from ...events.models.terms import Feature, Terms
from ..rulebook.corrections import Correction
from ..rulebook.tables.table import Table

#: The coupon types that have a reset date.
RESETTING = ("fixed_to_float", "fixed_to_fixed")
_HYBRID_TIERS = frozenset({"T1", "T2", "T3", "Hybrid"})


def class_of(terms: Terms, scheme: Scheme) -> Path:
    """Empty if the bond has none. Its debt type is its tier, unless it has a finer one that agrees."""
    path = scheme.path(getattr(terms, scheme.term))
    if scheme is TIER and path[:1] != (rank := TIER.path(terms.debt_type)):
        return rank
    return path[-1:] if scheme is COBS else path


def features_of(terms: Terms, rules: Table) -> tuple[Feature, ...]:
    """The stated features, and hybrid capital where the bond's seniority tier counts as that."""
    if terms.seniority_tier is None or "hybrid_capital" in terms.features:
        return terms.features
    implied = not _HYBRID_TIERS.isdisjoint(class_of(terms, TIER)) and rules.corrected(Correction.HYBRID_TIERS)
    return (*terms.features, "hybrid_capital") if implied else terms.features


def is_mortgage(terms: Terms) -> bool:
    """Whether borrowers' prepayments decide when it is repaid."""
    return "mortgage_cohort" in terms.features or "mortgage_pool" in terms.features


def is_senior_bank(terms: Terms) -> bool:
    return terms.sector == "bank" and terms.debt_type == "senior"
