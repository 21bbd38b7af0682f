"""What bonds yield: analytics at the last bid, whatever index they are in."""

from collections.abc import Iterable, Sequence
from typing import Annotated

from ....engine.bonds.prepayment import read_speed
from ....engine.profile.carried_forward import old_prices
from ....replay.analytics.valuations import Valuation, valuations
from ...api.arguments import read_day
from ...api.declaration import Argument, Command, Option
from ...api.open_log import OpenLog
from ...api.options import AsOf, KnownAt
from ...api.rows import Rows

_COLUMNS = ("bond", "price", "accrued", "yield_to_maturity", "yield_to_worst", "modified_duration", "workout_date")

Bonds = Annotated[
    str | Iterable[str] | None,
    Argument("Names, ISINs or CUSIPs; every live bond with a price if none.", "BOND", name="bond", many=True),
]
Prepayment = Annotated[
    str | None,
    Option("How fast mortgages prepay, such as 8CPR or 150PSA. Without it they have no yield.", "SPEED"),
]


def _shown(rows: Sequence[Valuation]) -> tuple[str, ...]:
    linked = any(row.accrued is not None and row.index_ratio != 1 for row in rows)
    explained = any(row.reason for row in rows)
    spread = any(row.oas is not None for row in rows)
    lacking = spread and any(row.spread_reason not in (None, row.reason) for row in rows)
    shown = _COLUMNS + ("index_ratio", "dirty_price") * linked + ("oas", "effective_duration") * spread
    return shown + ("reason",) * explained + ("spread_reason",) * lacking


@Command(
    "Show bonds' accrued interest, yields and durations at their last bids.",
    example="value HARBOR-28 --as-of 2020-05-29",
    route="/value",
    columns=lambda rows, _: _shown(rows),
)
def value(
    db: OpenLog, bonds: Bonds = None, *, as_of: AsOf, known_at: KnownAt = None, prepayment: Prepayment = None
) -> Rows[Valuation]:
    """Analytics at the last bid, settling on `as_of`, by bond. Without `bonds`, of every live bond with a price."""

    day, position = read_day(as_of), db.position(known_at)
    speed = None if prepayment is None else read_speed(prepayment)
    names = [bonds] if isinstance(bonds, str) else bonds
    named = None if names is None else [db.bond(name, position) for name in names]
    rows, warnings = valuations(db.replayer().view(position), named, day, speed)
    notes = [f"Mortgages are taken to prepay at {speed.percent:g} {speed.unit}."] if speed else []
    if stale := [row.price_date for row in rows if row.price_date and row.price_date < day]:
        notes.append(f"Bids from before {day}: {len(stale):,} of {len(rows):,}, the oldest from {min(stale)}.")
    warnings += old_prices({row.bond: row.price_date for row in rows}, day)
    return db.answer(Valuation, rows, position, notes=notes, warnings=warnings)
