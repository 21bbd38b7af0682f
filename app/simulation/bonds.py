"""An issuer's bonds: when each is sold, and how it ends."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import count
from random import Random

import numpy as np

from ...engine.calendar.months import Month, add_months, month_of
from .economy import Economy
from .issuers import Issuer, pick
from .spreads import spreads
from .structures import Offer, Stated, choose_terms
from .timeline import Record, Timeline, later, record

_TENORS = {5: 14, 7: 15, 8: 6, 10: 40, 12: 7, 20: 8, 30: 10}
_MILLIONS = {125: 2, 200: 4, 250: 6, 300: 9, 400: 10, 500: 26, 600: 10, 750: 16, 1000: 12, 1500: 5}
_CALL_CHANCE = 0.65
_EARLY_REDEMPTION_CHANCE = 0.08
_TWIN_CHANCE = 0.3
_TRANCHE_CHANCE = 0.025


@dataclass(frozen=True, slots=True, kw_only=True)
class Bond:
    """A bond, live from `issued` until the day before `ends`: its maturity, or the day of its `ending` event."""

    id: str
    issued: date
    announced: date
    amount: int
    terms: Stated
    ends: date
    ending: Record | None = None
    #: A twin or a tranche, or the bond that has one. Their terms must stay alike, so little else happens to them.
    paired: bool = False


def simulate_bonds(issuer: Issuer, economy: Economy, timeline: Timeline, rng: Random) -> list[Bond]:
    """The opening stock, sold over the first half year, and the bonds that refinance it in turn."""
    names = (f"{issuer.ticker}-{serial:02}" for serial in count(1))
    last_day = min(issuer.changes, timeline.end) if issuer.acquired else timeline.end
    due = [rng.choice(timeline.months[:6]) for _ in range(issuer.outstanding)]
    bonds: list[Bond] = []
    while (month := min(due)) < month_of(last_day):
        due.remove(month)
        day = timeline.some_day(month, rng)
        if issuer.credit.in_distress(later(day, -10), later(day, 90)):
            due.append(month + 1)
            continue
        bond = _ended(_sold(next(names), issuer, day, economy, timeline, rng), issuer, rng)
        bonds += _with_relatives(bond, issuer, last_day, timeline, rng)
        due.append(max(month + 1, month_of(bond.ends) - rng.randint(0, 3)))
    return [_offered(bond, bonds) for bond in bonds]


def _offered(bond: Bond, bonds: list[Bond]) -> Bond:
    """A bond that ends in an exchange names the one that refinanced it, if that was sold in the months before."""
    if not (bond.ending and bond.ending.get("reason") == "exchange"):
        return bond
    new = next((each for each in bonds if later(bond.ends, -120) < each.issued <= bond.ends), None)
    if new is None:
        return bond
    return replace(bond, ending={**bond.ending, "type": "exchanged", "new_bond": new.id, "reason": "offer"})


def _sold(name: str, issuer: Issuer, day: date, economy: Economy, timeline: Timeline, rng: Random) -> Bond:
    currency = issuer.currency if rng.random() < 0.75 else "EUR" if rng.random() < 0.15 else "USD"
    n = day.toordinal()
    par = economy.government[currency][n - economy.origin] + spreads(issuer.credit, economy, np.array([n]))[0]
    coupon = min(max(round(float(par) * 8) / 8, 0.125), 14.0)
    maturity = add_months(day.replace(day=15) if rng.random() < 0.6 else day, 12 * pick(_TENORS, rng))
    multiple = (10 if currency == "SEK" else 1) * (2 if issuer.outstanding > 12 else 1)
    amount = pick(_MILLIONS, rng) * multiple * 1_000_000
    terms = choose_terms(issuer, currency, Offer(day, maturity, coupon, amount), rng)
    announced = max(later(day, -7), timeline.start)
    return Bond(
        id=name, issued=day, announced=announced, amount=amount, terms=terms, ends=terms["maturity"] or date.max
    )


def _ended(bond: Bond, issuer: Issuer, rng: Random) -> Bond:
    """The bond, redeemed early if its issuer chooses to and can pay, or extinguished if the issuer fails first."""
    ending = _redemption(bond, rng)
    if ending and not issuer.credit.in_distress(later(ending["effective"], -120), later(ending["effective"], 120)):
        bond = replace(bond, ends=ending["effective"], ending=ending)
    for spell in issuer.credit.distress:
        if not spell.cured and bond.issued < spell.resolved < bond.ends:
            ending = record("called", spell.resolved, bond=bond.id, price=spell.recovery, reason="extinguished")
            return replace(bond, ends=spell.resolved, ending=ending)
    return bond


def _redemption(bond: Bond, rng: Random) -> Record | None:
    terms = bond.terms
    if "reset_date" in terms or "expected_maturity" in terms:
        day, price, reason = terms.get("reset_date") or terms["expected_maturity"], 100, "call"
    elif "call_schedule" in terms and rng.random() < _CALL_CHANCE:
        (day, price), reason = rng.choice(terms["call_schedule"]), "call"
    elif rng.random() < _EARLY_REDEMPTION_CHANCE:
        day = later(bond.issued, rng.randint(400, (bond.ends - bond.issued).days - 200))
        price, reason = None, rng.choice(("tender", "tender", "exchange", "put"))
    else:
        return None
    return record("called", day, announced=later(day, -rng.randint(15, 60)), bond=bond.id, price=price, reason=reason)


def _with_relatives(bond: Bond, issuer: Issuer, last_day: date, timeline: Timeline, rng: Random) -> Iterator[Bond]:
    """A plain bond may come with a Reg S twin, or be reopened by a tranche that is funged into it after 40 days."""
    plain = bond.terms["coupon_type"] == "fixed" and not bond.terms.keys() & {"sink_schedule", "first_coupon"}
    reopened: Month = month_of(bond.issued) + rng.randint(3, 9)
    if plain and bond.terms["market"] == "144a" and rng.random() < _TWIN_CHANCE:
        yield replace(bond, paired=True)
        yield _twin(bond)
    elif plain and rng.random() < _TRANCHE_CHANCE and reopened < month_of(last_day) and not issuer.credit.distress:
        yield replace(bond, paired=True)
        yield _tranche(bond, timeline.some_day(reopened, rng))
    else:
        yield bond


def _twin(bond: Bond) -> Bond:
    name = f"{bond.id}S"
    terms = {**bond.terms, "market": "reg_s", "twin": bond.id}
    ending = bond.ending and {**bond.ending, "bond": name}
    return replace(bond, id=name, amount=bond.amount // 4, terms=terms, ending=ending, paired=True)


def _tranche(parent: Bond, day: date) -> Bond:
    name, ends = f"{parent.id}T", later(day, 40)
    return replace(
        parent,
        id=name,
        issued=day,
        announced=later(day, -7),
        amount=parent.amount // 2,
        ends=ends,
        ending=record("funged", ends, bond=name, parent=parent.id),
        paired=True,
    )
