"""Bonds' analytics at their last bids, from what was public on a day. No index is replayed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from math import isnan, nan
from typing import TYPE_CHECKING

from ...engine.bonds.linkers.indexation import Indexation, is_indexed, ratio_warnings
from ...engine.bonds.linkers.releases import Published
from ...engine.bonds.prepayment import Speed
from ...engine.market.facts import Facts
from ...engine.rules.outstanding import outstanding
from ...events.records.prices import Quote
from ..bonds import Bonds
from ..view import LogView

if TYPE_CHECKING:
    from ...engine.bonds.analytics import Analytics, PricedBond
    from ...engine.bonds.spreads.measures import Spreads


@dataclass(frozen=True, slots=True)
class Valuation:
    """One bond at its last bid. `price` is clean and, like `accrued`, in percent of par.

    Yields are in percent a year, compounded as often as the bond pays. Durations and life are in years and, like
    convexity, run to `workout_date`; `duration_to_worst` is the modified duration to `worst_date`. `yield_to_call` is
    to the next call, if there is one. `reason` says why any other figure is None.

    A linker's price, accrued, yields and durations are real; `dirty_price` is price and accrued times `index_ratio`.
    One that is quoted in nominal terms has the ratio in its price and accrued already. Any other bond's ratio is 1.

    Spreads are in basis points over the currency's government curve. `effective_convexity` is on FTSE's scale, a
    hundredth of that of `convexity`. `spread_reason` says why one of the five figures before it is None.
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
    index_ratio: float | None = None
    dirty_price: float | None = None
    gross_spread: float | None = None
    spread_to_worst: float | None = None
    oas: float | None = None
    effective_duration: float | None = None
    effective_convexity: float | None = None
    spread_reason: str | None = None


def valuations(
    view: LogView, bonds: Sequence[str] | None, day: date, speed: Speed | None = None
) -> tuple[list[Valuation], list[str]]:
    """Analytics for settlement on a day, by bond, and warnings. With none named, of every live bond with a price."""
    from ...engine.bonds.analytics import analyse
    from ...engine.bonds.mortgages import at_speed
    from .spreads import no_curve, spreads_on

    names = view.bond_names() if bonds is None else sorted(set(bonds))
    quotes = view.prices.latest(names, day)
    if bonds is None:
        names = [name for name in names if name in quotes]
    folder = Bonds(view.events() if bonds is None else view.events_about(names)).on(day)

    found = {name: folder.facts(name) for name in names}
    live = {name: facts for name, facts in found.items() if facts and not facts.retired_by(day)}
    priced = [_priced(facts, quotes.get(name)) for name, facts in live.items()]
    answers = analyse(priced, day)
    spreads, without_curve, warnings = spreads_on(view, priced, answers, day, day)
    rows, notes = {}, []
    for name, bond, answer, spread in zip(live, priced, answers, spreads, strict=True):
        if speed and (pools := live[name].pools):
            projected = at_speed(pools.values(), speed, day, bond.price, answer.accrued)
            rows[name] = _row(name, quotes.get(name), projected, day)
        elif is_indexed(bond.terms):
            rows[name], note = _linked_row(name, quotes.get(name), bond, answer, view.inflation.on(day))
            notes.append((name, note))
        else:
            rows[name] = _row(name, quotes.get(name), answer, day)
        rows[name] = _with_spreads(rows[name], spread)
    shown = list(rows) if bonds is None else names
    listed = [rows.get(name) or _absent(name, _absence(found[name], day)) for name in shown]
    if without_curve:
        warnings.append(no_curve(without_curve, f"by {day}"))
    return listed, [*ratio_warnings(notes, day), *warnings]


def _with_spreads(row: Valuation, spreads: "Spreads") -> Valuation:
    figures = spreads._asdict()
    reason = figures.pop("reason")
    return replace(row, **figures, spread_reason=row.reason if row.price is None else reason)


def _absent(bond: str, reason: str) -> Valuation:
    return Valuation(bond, reason=reason, spread_reason=reason)


def _priced(facts: Facts, quote: Quote | None) -> "PricedBond":
    """A bond with no quote goes in at 0, which gives it accrued interest and a life but no yield."""
    from ...engine.bonds.analytics import PricedBond

    price = float(quote.bid) if quote else 0.0
    called = facts.call
    call = (called.effective, price if called.price is None else float(called.price)) if called else None
    return PricedBond(facts.terms, facts.issued, price, facts.steps, facts.accrues, facts.amount, call)


def _row(bond: str, quote: Quote | None, analytics: "Analytics", day: date) -> Valuation:
    if quote is None:
        return Valuation(bond, None, None, *analytics._replace(reason=f"no price by {day}"), 1.0)
    return Valuation(bond, quote.bid, quote.day, *analytics, 1.0, float(quote.bid) + analytics.accrued)


def _linked_row(
    name: str, quote: Quote | None, bond: "PricedBond", analytics: "Analytics", published: Published
) -> tuple[Valuation, str | None]:
    """A linker's row, and what is missing or estimated in it."""
    from ...engine.bonds.linkers.nominal_quotes import with_real_yield

    linker, day = Indexation(bond.terms, bond.issued), published.day
    ratio, on_accrued = linker.ratio(day, published), linker.on_accrued(day, published)
    interest, note = analytics.accrued * on_accrued.value, on_accrued.note or ratio.note
    dirty = bond.price * linker.on_price(day, published).value + interest if quote else nan
    if linker.quoted_nominal:
        row = replace(
            _row(name, quote, with_real_yield(analytics, bond, day, published), day), accrued=_known(interest)
        )
    else:
        row = _row(name, quote, analytics, day)
    reason = note if isnan(ratio.value + interest) else row.reason
    return replace(row, reason=reason, index_ratio=_known(ratio.value), dirty_price=_known(dirty)), note


def _known(number: float) -> float | None:
    return None if isnan(number) else number


def _absence(facts: Facts | None, day: date) -> str:
    if not (facts and facts.retirement and (gone := outstanding(facts, date.max))):
        return f"not issued by {day}"
    return f"{gone.rule} on {facts.retirement[0]}"
