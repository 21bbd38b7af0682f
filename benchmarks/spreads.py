"""One profile's spreads and effective durations, ours and QuantLib's, in CPU time."""

import sys
from contextlib import suppress
from time import process_time

import numpy as np

from .ours import LAPS, profile_bonds

_PAR_YIELDS = {0.25: 3.0, 2: 3.6, 5: 4.1, 10: 4.5, 30: 4.8}
_TREE_STEPS = 100


def _inputs(folder):
    from fallenangel.engine.bonds.spreads.curve import Curve

    bonds, settle = profile_bonds(folder)
    return bonds, settle, Curve(settle, "par", _PAR_YIELDS)


def ours(watch, folder):
    from fallenangel.engine.bonds.analytics import analyse
    from fallenangel.engine.bonds.spreads.measures import measure

    bonds, settle, curve = _inputs(folder)
    for _ in range(LAPS):
        with watch(clock=process_time):
            measure(bonds, analyse(bonds, settle), {"USD": curve}, settle)


def quantlib(watch, folder):
    """A spread and two shifted prices for each bond, on a tree only if it is callable. It is given the curves and
    the calls off the clock, and is spared yields, sinks and coupon steps."""
    import QuantLib as ql  # noqa: N813

    from fallenangel.engine.bonds.spreads.payments import redemptions

    bonds, settle, curve = _inputs(folder)
    ways = [redemptions(each, settle) for each in bonds]
    print(f"{len(bonds):,} bonds, {sum(len(each) > 1 for each in ways):,} of them callable.", file=sys.stderr)
    day, basis, plain, clean = ql.Date.from_date, ql.Thirty360(ql.Thirty360.USA), ql.Unadjusted, ql.BondPrice.Clean
    rolling = ql.NullCalendar(), plain, plain, ql.DateGeneration.Backward, False
    quoted, days = (ql.Actual36525(), ql.Compounded, ql.Semiannual), np.arange(0, 36_500, 182)
    today = ql.Settings.instance().evaluationDate = day(settle)
    base, *moved = curves = [
        ql.DiscountCurve([today + int(n) for n in days], each.discount(days / 365.25).tolist(), quoted[0])
        for each in (curve, *curve.shifts())
    ]
    handles = [ql.YieldTermStructureHandle(each) for each in curves]
    engines = [ql.TreeCallableFixedRateBondEngine(ql.BlackKarasinski(each, 1e-6, 0.1), _TREE_STEPS) for each in handles]

    def measure(priced, end, calls):
        dates = ql.Schedule(day(priced.issued), day(end), ql.Period(priced.terms.frequency), *rolling)
        paying = 0, 100, dates, [float(priced.terms.coupon) / 100], basis, plain
        if not calls:
            bond = ql.FixedRateBond(*paying)
            spread = ql.BondFunctions.zSpread(bond, ql.BondPrice(priced.price, clean), base, *quoted)
            for each in moved:
                ql.BondFunctions.cleanPrice(bond, each, spread, *quoted)
            return
        rights = [ql.Callability(ql.BondPrice(at, clean), ql.Callability.Call, day(when)) for when, at in calls]
        bond = ql.CallableFixedRateBond(*paying, 100, day(priced.issued), ql.CallabilitySchedule(rights))
        bond.setPricingEngine(engines[0])
        spread = bond.OAS(priced.price, handles[0], *quoted, today, 1e-7)
        for handle, engine in zip(handles[1:], engines[1:], strict=True):
            bond.setPricingEngine(engine)
            bond.cleanPriceOAS(spread, handle, *quoted)

    with watch(clock=process_time):
        for priced, ((end, _), *calls) in zip(bonds, ways, strict=True):
            with suppress(RuntimeError):  # Its solver gives up on some distressed prices.
                measure(priced, end, calls)
