"""What bonds pay if they are held to their end, and if they are called on each date, by calendar time."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ..analytics import DAYS_A_YEAR, bundle
from ..cash_flows import Flows, Schedules
from ..day_arrays import Ints, packed
from ..kinds import RESETTING
from ..life import repayments
from ..redemptions import PAR, PricedBond, Redemption, outlook, workout_date
from ..workout import reset_date


class Payments(NamedTuple):
    """A bond has `streams` in a row: first that to its end, then one for each call. Years are of 365.25 days."""

    flows: Flows
    streams: Ints


def redemptions(bond: PricedBond, settle: date) -> list[Redemption]:
    """The end of a bond's known payments, and then its issuer's calls before that."""
    ways, calls, _ = outlook(bond, settle)
    if bond.call and bond.call in ways[1:]:
        return [bond.call]
    early = _early_end(bond, settle)
    end = (early, PAR) if early and settle < early < ways[0][0] else ways[0]
    return [end, *(call for call in ways[1 : 1 + calls] if call[0] < end[0])]


def _early_end(bond: PricedBond, settle: date) -> date | None:
    """A bond is taken to be worth par when its coupon is next reset, or at its expected maturity."""
    terms = bond.terms
    if terms.coupon_type in RESETTING and (reset := reset_date(terms)):
        return reset if reset > settle else workout_date(terms, settle)
    return terms.expected_maturity


def parts_of(bond: PricedBond, way: Redemption, settle: date) -> list[tuple[Redemption, float]]:
    """Each repayment, with its share of what is outstanding, if a bond ends in this way."""
    return bundle(way, repayments(bond.terms, bond.amount, settle)) if bond.terms.sink_schedule else [(way, 1.0)]


def payments(bonds: Sequence[PricedBond], ways: Sequence[Sequence[Redemption]], settle: date) -> Payments:
    streams = [(row, parts_of(bond, way, settle)) for row, bond in enumerate(bonds) for way in ways[row]]
    rows, days, prices, shares = zip(
        *[(row, *way, share) for row, parts in streams for way, share in parts], strict=True
    )
    schedules, paying, ends = Schedules(bonds, settle), np.array(rows), packed(days)
    amounts, _, counts = schedules.flows(paying, ends, np.array(prices))
    years = schedules.days_to_payments(paying, ends, counts) / DAYS_A_YEAR
    sizes = np.array([len(parts) for _, parts in streams])
    flows = Flows(amounts * np.repeat(shares, counts), years, np.add.reduceat(counts, sizes.cumsum() - sizes))
    return Payments(flows, np.array([len(each) for each in ways]))
