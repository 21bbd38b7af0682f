"""What a rebalance buys and sells, to turn the weights that a month has drifted to into the next profile's."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from math import fsum
from typing import NamedTuple

from ...engine.calendar.months import Month, month_end, month_of, month_text
from ...engine.profile.weights import WEIGHT_DECIMALS, Weighted
from ..membership.index_replay import FIRST_PROFILE, IndexReplay
from ..membership.profiles import warnings_of
from ..membership.results import Change
from .constituents import Closing, constituents, described
from .rows import Constituent, Trade

#: Both weights are rounded, so a difference below this is none.
_LEAST_TRADED = 1e-10
_SHARED = Constituent.__dataclass_fields__.keys() & Trade.__dataclass_fields__.keys() - {"month", "cash_weight"}


class Rebalance(NamedTuple):
    """The trades, by bond."""

    rows: list[Trade]
    warnings: list[str]


def trades(replay: IndexReplay, month: Month) -> Rebalance:
    """From the last close of the month before a profile."""
    [(_, close, weights)] = replay.weights(month, month)
    before = Closing(close, [], [])
    if month > FIRST_PROFILE:
        before = constituents(replay, month_end(month - 1), lagged=False)
    rows = _rows(month, before, weights.members, replay.changes(month, month))
    return Rebalance(rows, [*before.warnings, *warnings_of(replay.rulebook.index, month, close, weights)])


def projected_trades(replay: IndexReplay, day: date) -> Rebalance:
    """From the last close by a day, to the projection on that day."""
    month, before = month_of(day) + 1, constituents(replay, day, lagged=False)
    close, weights = replay.projected_weights(day)
    rows = _rows(month, before, weights.members, replay.projected_changes(day))
    return Rebalance(rows, [*before.warnings, *warnings_of(replay.rulebook.index, month, close, weights)])


def turnover_note(rows: Sequence[Trade]) -> str:
    """The shares of the index that are bought and sold."""
    traded = [row.weight_traded for row in rows if row.weight_traded is not None]
    if not rows:
        return "There is nothing to trade: the index has no member before or after."
    if len(traded) < len(rows):
        return "Turnover is unknown, since weights are blank."
    bought, sold = fsum(each for each in traded if each > 0), fsum(-each for each in traded if each < 0)
    cash = fsum(row.cash_weight or 0.0 for row in rows)
    return f"Turnover is {bought:.2%}: that share of the index is bought. {sold:.2%} is sold, and {cash:.2%} was cash."


def _rows(month: Month, before: Closing, after: Sequence[Weighted], changes: Sequence[Change]) -> list[Trade]:
    held, wanted = {row.bond: row for row in before.rows}, {each.holding.bond: each for each in after}
    reasons = {each.bond: each.reason for each in changes}
    return [
        _trade(month, before.day, held.get(bond), wanted.get(bond), reasons.get(bond))
        for bond in sorted(held.keys() | wanted.keys())
    ]


def _trade(month: Month, day: date, old: Constituent | None, new: Weighted | None, reason: str | None) -> Trade:
    columns = {name: value for name, value in asdict(old).items() if name in _SHARED} if old and not new else {}
    if new:
        columns = described(new.holding, day) | {"date": day, "price": old.price if old else new.price}
    before, cash = (old.weight, old.cash_weight) if old else (0.0, 0.0)
    after = new.weight if new else 0.0
    change = traded = None
    if before is not None and after is not None and cash is not None:
        change, traded = round(after - before, WEIGHT_DECIMALS), round(after - before + cash, WEIGHT_DECIMALS)
        if abs(traded) < _LEAST_TRADED or (old and old.status == "redeemed"):
            traded = 0.0
    return Trade(
        **columns,
        month=month_text(month),
        weight_before=before,
        weight_after=after,
        weight_change=change,
        cash_weight=cash,
        weight_traded=traded,
        side=None if not traded else "buy" if traded > 0 else "sell",
        change="exit" if not new else "adjustment" if old else "entry",
        reason=_adjusted(old, new) if old and new else reason or "",
    )


def _adjusted(old: Constituent, new: Weighted) -> str:
    if old.status == "redeemed":
        return "redeemed, and held as cash until a rebalance removes it"
    causes = []
    if new.holding.amount != old.amount:
        causes.append(f"amount changed from {old.amount:,f} to {new.holding.amount:,f}")
    if new.cap:
        causes.append(f"at the {new.cap} cap")
    return "; ".join(causes) or "reweighted with the rest of the index"
