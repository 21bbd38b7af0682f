"""An index's discount curve at month ends, and the value of a plan's payments on it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...engine.bonds.spreads.measures import measure
from ...engine.calendar.months import Month, month_end
from ...engine.profile.discount_curve import TERMS, Bucket, DiscountCurve, Observed, buckets, discount_curve
from ...engine.profile.liabilities import month_return, valued
from ...engine.profile.statistics import positions
from ...engine.profile.weights import settlement
from ...events.batches.liabilities import Payment
from ...events.errors import UsageError
from ...events.wording import first_few
from ..membership.index_replay import FIRST_PROFILE, IndexReplay
from ..membership.profiles import old_quotes
from .curves import curves_on
from .liability_rows import DiscountRate, Liability


class Built(NamedTuple):
    """A month end's curve. If there is none, the warnings say why."""

    curve: DiscountCurve | None
    buckets: list[Bucket]
    warnings: list[str]


def built_at(replay: IndexReplay, month: Month) -> Built:
    """From the profile that is fixed at a month's end, on the prices and the government curve of that close."""
    rules, view, index = replay.rulebook.rules_at(month), replay.view, replay.rulebook.index
    if not rules.discount_curve.buckets:
        raise UsageError(f"{index} has no discount curve: its rulebook has no `discount_curve.buckets`.")
    [(_, close, weights)] = replay.weights(month + 1, month + 1)
    currency, settle = rules.weights.currency, settlement(month, rules.weights)
    governments, warnings = curves_on(view, [currency], close)
    curve, found = None, []
    if currency in governments:
        priced = [each for each in weights.members if each.priced and each.holding.terms.currency == currency]
        held = positions(priced, {currency: 1.0}, {}, settle, rules.life, view.inflation.on(close))
        spreads = measure([each.bond for each in held], [each.analytics for each in held], governments, settle)
        observed = [
            Observed(each.holding.bond, each.holding.terms, float(each.price), each.weight or 0.0, spread.oas)
            for each, spread in zip(priced, spreads, strict=True)
            if spread.oas is not None
        ]
        found = buckets(observed, rules.discount_curve, month_end(month))
        curve = discount_curve(governments[currency], found)
        unused = sorted({each.holding.bond for each in weights.members} - {each.bond for each in observed})
        warnings += [*old_quotes(weights, close), *_gaps(unused, found, currency)]
    else:
        warnings.append(f"no {currency} government curve by {close}, so there is no discount curve")
    return Built(curve, found, [f"{index} {month_end(month)}: {warning}" for warning in warnings])


def rates_of(curve: DiscountCurve, month: Month) -> list[DiscountRate]:
    columns = TERMS, curve.rates, curve.spreads, curve.spot_rates(TERMS), curve.discount(TERMS)
    return [DiscountRate(month_end(month), *row) for row in zip(*(each.tolist() for each in columns), strict=True)]


def described(bucket: Bucket) -> str:
    spread = "no bond" if bucket.spread is None else f"{bucket.spread:.1f} bp, the mean of {len(bucket.kept):,}"
    reasons = (("as callable", bucket.callable), ("for too wide a spread", bucket.outliers))
    left_out = "".join(f" Left out {why}: {first_few(bonds)}." for why, bonds in reasons if bonds)
    return f"The bucket from year {bucket.least:g}: {spread}.{left_out}"


def liabilities(
    replay: IndexReplay, payments: Sequence[Payment], first: Month, last: Month
) -> Iterator[tuple[Liability, list[str]]]:
    """The payments at the end of each month, with that month's warnings."""
    before = built_at(replay, first - 1).curve if first >= FIRST_PROFILE else None
    for month in range(first, last + 1):
        (curve, _, warnings), opened, day = built_at(replay, month), month_end(month - 1), month_end(month)
        if curve is None:
            yield Liability(day, None, None, None, None), warnings
        else:
            earned = before and month_return(payments, before, opened, curve, day)
            yield Liability(day, *valued(payments, curve, day), earned), warnings
        before = curve


def _gaps(unused: Sequence[str], found: Sequence[Bucket], currency: str) -> Iterator[str]:
    if unused:
        yield f"no price or no {currency} spread for {first_few(unused)}; left out of the curve"
    empty = [f"{each.least:g}" for each in found if each.spread is None]
    if len(empty) == len(found):
        yield "no bucket has a bond, so there is no discount curve"
    elif empty:
        yield f"no bond in the bucket from year {' or '.join(empty)}; the other buckets' spreads are carried across"
