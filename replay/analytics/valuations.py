"""Bonds' analytics at their last bids, from what was public on a day. No index is replayed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from ...engine.market.facts import Facts
from ...engine.rules.outstanding import outstanding
from ...events.records.prices import Quote
from ..bonds import Bonds
from ..view import LogView

if TYPE_CHECKING:
    from ...engine.bonds.analytics import Analytics, PricedBond


@dataclass(frozen=True, slots=True)
class Valuation:
    """One bond at its last bid. `price` is clean and, like `accrued`, in percent of par.

    Yields are in percent a year, compounded as often as the bond pays. Durations and life are in years and, like
    convexity, run to `workout_date`; `duration_to_worst` is the modified duration to `worst_date`. `yield_to_call` is
    to the next call, if there is one. `reason` says why any other figure is None.
    """

    bond: str
    price: Decimal | None = None
    price_date: date | None = None
    accrued: float | None = None
    yield_to_maturity: float | None = None
    yield_to_call: float | None = None
    yield_to_worst: float | None = None
    yield_to_workout: float | None = None
    macaulay_duration: float | None = None
    modified_duration: float | None = None
    convexity: float | None = None
    duration_to_worst: float | None = None
    average_life: float | None = None
    workout_date: date | None = None
    worst_date: date | None = None
    reason: str | None = None


def valuations(view: LogView, bonds: Sequence[str] | None, day: date) -> list[Valuation]:
    """The bonds' analytics for settlement on a day, by bond. With none named, those of every live bond with a price."""
    from ...engine.bonds.analytics import analyse

    names = view.bond_names() if bonds is None else sorted(set(bonds))
    quotes = view.prices.latest(names, day)
    if bonds is None:
        names = [name for name in names if name in quotes]
    folder = Bonds(view.events() if bonds is None else view.events_about(names)).on(day)

    found = {name: folder.facts(name) for name in names}
    live = {name: facts for name, facts in found.items() if facts and not facts.retired_by(day)}
    answers = analyse([_priced(facts, quotes.get(name)) for name, facts in live.items()], day)
    rows = {name: _row(name, quotes.get(name), answer, day) for name, answer in zip(live, answers, strict=True)}
    if bonds is None:
        return list(rows.values())
    return [rows.get(name) or Valuation(name, reason=_absence(found[name], day)) for name in names]


def _priced(facts: Facts, quote: Quote | None) -> "PricedBond":
    """A bond with no quote goes in at 0, which gives it accrued interest and a life but no yield."""
    from ...engine.bonds.analytics import PricedBond

    price = float(quote.bid) if quote else 0.0
    called = facts.call
    call = (called.effective, price if called.price is None else float(called.price)) if called else None
    return PricedBond(facts.terms, facts.issued, price, facts.steps, facts.accrues, facts.amount, call)


def _row(bond: str, quote: Quote | None, analytics: "Analytics", day: date) -> Valuation:
    if quote is None:
        return Valuation(bond, None, None, *analytics._replace(reason=f"no price by {day}"))
    return Valuation(bond, quote.bid, quote.day, *analytics)


def _absence(facts: Facts | None, day: date) -> str:
    if not (facts and facts.retirement and (gone := outstanding(facts, date.max))):
        return f"not issued by {day}"
    return f"{gone.rule} on {facts.retirement[0]}"
