"""The records that take a bond from how the log holds it to how a security master lists it."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from ...engine.market.facts import Facts
from ...events.batches.listings import Listing
from ...events.codes.classifications import CLASSIFYING_TERMS
from ...events.models.terms import Terms

Record = dict[str, Any]

#: How far apart, as a share, two spellings of one number may be. Terms may have been through single precision, in which
#: no amount could be kept.
_NOISE_IN_TERMS, _NOISE_IN_AMOUNTS = Decimal("1e-7"), Decimal("1e-12")


def differences(held: Facts, listing: Listing, day: date) -> list[Record]:
    """Flat records dated `day`, without their bond. None if the two agree on all that the listing states."""
    records: list[Record] = []
    if listing.ticker and listing.ticker != held.ticker:
        records.append({"type": "ticker_changed", "new_ticker": listing.ticker})
    listed = listed_terms(listing, held.terms)
    terms = {term: value for term, value in listed.items() if not _same(value, getattr(held.terms, term))}
    if _same(terms.get("coupon"), _current_coupon(held, day)):  # A master shows the step that a bond has reached.
        del terms["coupon"]
    if terms.keys() & (CLASSIFYING_TERMS - {"sector", "debt_type"}):
        # Stated alone, a new class would move a sector or debt type that the listing has left as it was.
        terms |= {term: value for term, value in listed.items() if term in CLASSIFYING_TERMS}
    if "currency" in terms and listing.amount is not None:
        terms["amount"] = listing.amount
    if terms:
        records.append({"type": "terms_changed", **terms})
    if (
        listing.amount is not None
        and "amount" not in terms
        and not _same(listing.amount, held.amount, _NOISE_IN_AMOUNTS)
    ):
        records.append({"type": "amount_changed", "amount": listing.amount, "reason": _reason(held, listing.amount)})
    return [record | {"effective": day} for record in records]


def listed_terms(listing: Listing, held: Terms) -> Record:
    """The terms that a listing states. Features that it shows in passing are added to those already held."""
    terms = dict(listing.terms)
    if listing.features:
        kept = set(terms.get("features", held.features)) - ({"perpetual"} if "maturity" in terms else set())
        terms["features"] = tuple(sorted(kept | listing.features))
    return terms


def as_listing(facts: Facts, terms: Iterable[str]) -> Listing:
    """How a master with columns for these terms would list a bond."""
    values = {term: getattr(facts.terms, term) for term in terms}
    stated = {term: value for term, value in values.items() if value is not None}
    return Listing(0, facts.bond, facts.ticker, facts.amount, facts.issued, stated)


def _current_coupon(held: Facts, day: date) -> Decimal:
    steps = sorted([*held.terms.coupon_schedule, *held.steps], key=lambda step: step[0])
    return next((coupon for since, coupon in reversed(steps) if since <= day), held.terms.coupon)


def _same(listed: object, held: object, noise: Decimal = _NOISE_IN_TERMS) -> bool:
    """Whether two values, or two schedules, differ by no more than floating point does to a number."""
    if isinstance(listed, Decimal) and isinstance(held, Decimal):
        return abs(listed - held) <= noise * max(listed, held, Decimal(1))
    if isinstance(listed, tuple) and isinstance(held, tuple):
        return len(listed) == len(held) and all(map(_same, listed, held))
    return listed == held


def _reason(held: Facts, amount: Decimal) -> str | None:
    """A master does not say why an amount changed. Only a bond that pays in kind grows by its own terms."""
    grew = held.amount and amount > held.amount
    return "pik" if grew and held.terms.coupon_type in ("pik", "partial_pik") else None
