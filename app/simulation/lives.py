"""The events of an issuer's bonds, from first settlement to redemption."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from random import Random

from ...engine.calendar.months import add_months
from ...events.codes.ratings import WORST_INVESTMENT_GRADE
from .agencies import standing
from .bonds import Bond
from .issuers import Issuer, pick
from .timeline import Record, later, record

_Story = Callable[[Bond, Issuer, date, Random], Iterator[Record]]


def bond_events(issuer: Issuer, bonds: list[Bond], rng: Random) -> Iterator[Record]:
    """Everything that is said about these bonds, ratings on their ticker included."""
    if not issuer.rated_by_bond:
        yield from _ticker_ratings(issuer, sorted({bond.terms["debt_type"] for bond in bonds}))
    for bond in bonds:
        ticker = issuer.ticker_on(later(bond.issued, -1))
        yield record(
            "issued", bond.issued, announced=bond.announced, bond=bond.id, ticker=ticker, amount=bond.amount,
            **bond.terms,
        )  # fmt: skip
        if issuer.rated_by_bond:
            yield from _bond_ratings(bond, issuer)
        if not bond.paired:
            yield from _mid_life(bond, issuer, rng)
        if bond.ending:
            yield bond.ending


def _ticker_ratings(issuer: Issuer, debt_types: list[str]) -> Iterator[Record]:
    for action in issuer.actions:
        for debt_type in debt_types:
            yield record(
                "rating_changed", action.day, ticker=issuer.ticker_on(action.day), debt_type=debt_type,
                agency=action.agency, rating=action.symbol(debt_type),
            )  # fmt: skip


def _bond_ratings(bond: Bond, issuer: Issuer) -> Iterator[Record]:
    opening = [action for action in standing(issuer.actions, bond.issued).values() if action.score]
    for action in opening + [action for action in issuer.actions if bond.issued < action.day < bond.ends]:
        rating = action.symbol(bond.terms["debt_type"])
        yield record("rating_changed", max(action.day, bond.issued), bond=bond.id, agency=action.agency, rating=rating)


def _mid_life(bond: Bond, issuer: Issuer, rng: Random) -> Iterator[Record]:
    """What the terms call for; failing that, one story at most, so that no two can contradict each other."""
    if "sink_schedule" in bond.terms:
        yield from _sinking(bond, issuer)
    elif bond.terms["coupon_type"] == "pik":
        yield from _paying_in_kind(bond)
    elif story := pick(_STORIES, rng):
        day = later(bond.issued, rng.randint(60, 1800))
        if later(day, 60) < bond.ends and not issuer.credit.in_distress(day, day):
            yield from story(bond, issuer, day, rng)


def _sinking(bond: Bond, issuer: Issuer) -> Iterator[Record]:
    amount = bond.amount
    for day, repaid in bond.terms["sink_schedule"]:
        if day < bond.ends and not issuer.credit.in_distress(day, day):
            amount -= repaid
            yield record("amount_changed", day, bond=bond.id, amount=amount, reason="sink", price=100)


def _paying_in_kind(bond: Bond) -> Iterator[Record]:
    maturity, frequency, amount = bond.terms["maturity"], bond.terms["frequency"], bond.amount
    accrues_from = bond.issued
    for periods in range((maturity.year - bond.issued.year) * frequency, 0, -1):
        day = add_months(maturity, -periods * 12 // frequency)
        if bond.issued < day < bond.ends:
            amount += round(amount * bond.terms["coupon"] / 100 * (day - accrues_from).days / 365 / 1000) * 1000
            accrues_from = day
            yield record("amount_changed", day, bond=bond.id, amount=amount, reason="pik")


def _resized(reason: str, *percents: int, notice: int, price: int | None = None) -> _Story:
    """A change of amount, made public `notice` days ahead; a negative notice is news that comes late."""

    def story(bond: Bond, issuer: Issuer, day: date, rng: Random) -> Iterator[Record]:
        yield record(
            "amount_changed", day, announced=later(day, -notice), bond=bond.id,
            amount=bond.amount * rng.choice(percents) // 100, reason=reason, price=price,
        )  # fmt: skip

    return story


def _coupon_step(bond: Bond, issuer: Issuer, day: date, rng: Random) -> Iterator[Record]:
    """A step-up clause: half a point more from the coupon date after the first cut to high yield."""
    if bond.terms["coupon_type"] != "fixed" or bond.terms["maturity"] is None:
        return
    cuts = (action.day for action in issuer.actions if (action.score or 0) > WORST_INVESTMENT_GRADE)
    if bond.issued < (cut := next(cuts, date.max)) < bond.ends:
        maturity, step = bond.terms["maturity"], 12 // bond.terms["frequency"]
        dates = (add_months(maturity, months) for months in range(12 * (cut.year - maturity.year - 1), 1, step))
        if (first := next(day for day in dates if day > cut)) < bond.ends:
            yield record("coupon_changed", first, announced=cut, bond=bond.id, coupon=bond.terms["coupon"] + 0.5)


def _registration(bond: Bond, issuer: Issuer, day: date, rng: Random) -> Iterator[Record]:
    if bond.terms["market"] == "144a":
        yield record("terms_changed", day, bond=bond.id, market="registered", note="Exchanged for registered notes")


def _spin_off(bond: Bond, issuer: Issuer, day: date, rng: Random) -> Iterator[Record]:
    """One bond moves to a guaranteed subsidiary. Only where nothing later is said on the ticker that it leaves."""
    if issuer.rated_by_bond and not issuer.new_ticker and not issuer.credit.distress:
        yield record(
            "ticker_changed", day, bond=bond.id, new_ticker=f"{issuer.ticker}SUB", note="Moved to a subsidiary"
        )


_STORIES: Mapping[_Story | None, float] = {
    None: 50,
    _resized("tap", 120, 140, 150, notice=5): 8,
    _resized("buyback", 80, 90, 95, notice=-25): 5,
    _resized("tender", 30, 50, 70, notice=14): 5,
    _resized("partial_call", 50, 65, notice=30, price=101): 3,
    _coupon_step: 10,
    _registration: 16,
    _spin_off: 3,
}
