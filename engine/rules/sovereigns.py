"""A sovereign bond's row in `universe.by_market`, and what the row makes of it."""

from decimal import Decimal

from ...events.codes.own_currencies import is_own_currency
from ...events.models.terms import Terms
from ..calendar.months import add_months
from ..market.facts import Facts
from ..rulebook.tables.by_market import MOST_YEARS, BondKind, MarketRow
from ..rulebook.tables.universe import UniverseRules


def row_of(terms: Terms, universe: UniverseRules) -> MarketRow | None:
    """The row of a domestic sovereign; None for any other bond."""
    row = universe.by_market.get(terms.country)
    return row if row and terms.sector == "sovereign" and terms.currency == row.currency else None


def is_foreign(facts: Facts) -> bool:
    """Whether a sovereign bond is in another country's currency, as Panama's dollar bonds are."""
    country, currency = facts.terms.country, facts.terms.currency
    return country != "US" if currency == "USD" else not is_own_currency(country, currency, facts.issued)


def held_back(facts: Facts, universe: UniverseRules) -> Decimal:
    """The central bank's holding, where the index takes it off."""
    row = row_of(facts.terms, universe) if facts.held else None
    return facts.held.amount if facts.held and row and row.net_of_central_bank else Decimal(0)


def net_par(facts: Facts, amount: Decimal | None, universe: UniverseRules) -> Decimal | None:
    """What counts of an amount, for the minimum and for weights."""
    held = held_back(facts, universe)
    return max(amount - held, Decimal(0)) if amount and held else amount


def is_net(facts: Facts, universe: UniverseRules) -> bool | None:
    """Whether the log has the holding that the index takes off; None where it takes none off, as from a strip."""
    row = row_of(facts.terms, universe)
    is_taken_off = row and row.net_of_central_bank and "strip" not in facts.terms.features
    return facts.held is not None if is_taken_off else None


def minimum_of(facts: Facts, universe: UniverseRules) -> tuple[Decimal | None, BondKind | None]:
    """The least par that a bond needs, and the kind that it needs it as, if that is not its whole market."""
    if (row := row_of(facts.terms, universe)) is None:
        return universe.minimum_amount.get(facts.terms.currency), None
    return next(((kind.minimum, kind) for kind in row.other_minimums if is_of(facts, kind)), (row.minimum, None))


def is_of(facts: Facts, kind: BondKind) -> bool:
    """Whether a bond meets every condition. A perpetual is longer than any term, and has no tenor."""
    terms, issued = facts.terms, facts.first_issued
    end, longest = terms.maturity, kind.longer_than_years
    return (
        kind.coupon_type in (None, terms.coupon_type)
        and (not kind.sinking or bool(terms.sink_schedule))
        and (not kind.callable or bool(terms.first_call or terms.call_schedule))
        and (kind.issued_before is None or issued < kind.issued_before)
        and (longest is None or end is None or end > add_months(issued, 12 * longest))
        and (
            kind.tenor is None
            or (end is not None and kind.tenor[0] <= round((end - issued).days / 365.25) <= kind.tenor[1])
        )
    )


def described(kind: BondKind) -> str:
    """A kind in words: 10-year bonds issued before 2003-01-01."""
    words = (
        kind.tenor and _tenor(*kind.tenor),
        kind.coupon_type and f"{kind.coupon_type}-coupon",
        kind.sinking and "sinking-fund",
        kind.callable and "callable",
        "bonds",
        kind.issued_before and f"issued before {kind.issued_before}",
        kind.longer_than_years and f"of over {kind.longer_than_years} years at issue",
    )
    return " ".join(word for word in words if word)


def _tenor(least: int, most: int) -> str:
    return f"{least}+ year" if most == MOST_YEARS else f"{least}-year" if least == most else f"{least}- to {most}-year"
