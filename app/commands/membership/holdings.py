"""What a fund that follows an index holds on a day, and what it trades at a rebalance."""

from ....engine.calendar.months import month_of, month_text
from ....replay.holdings.rows import Constituent, Trade
from ...api.arguments import read_day
from ...api.declaration import Command
from ...api.open_log import OpenLog, beyond_log
from ...api.options import AsOf, Index, KnownAt, Projected, Rules
from ...api.rows import Rows


@Command(
    "Show an index's holdings at a day's close, with weights drifted to that day's prices.\n\n"
    "A bond's weight includes the cash that it has paid this month, and a redeemed bond stays as cash until the "
    "month ends. CSV and JSON add codes, sector, country, par, accrued, market value and cash.",
    example="constituents iboxx-usd --as-of 2020-05-29",
    route="/indices/{index}/constituents",
    columns=lambda rows, _: (
        "bond",
        *["issuer"] * any(row.issuer for row in rows),
        *("coupon", "maturity", "rating", "price", "weight"),
        *["cash_weight"] * any(row.cash_weight for row in rows),
    ),
)
def constituents(
    db: OpenLog, index: Index, as_of: AsOf, *, known_at: KnownAt = None, rules: Rules = "historical"
) -> Rows[Constituent]:
    """The members of the month of `as_of`, by bond, at the last close by that day.

    Each opening weight has grown by its bond's unhedged return, as in `levels` and `contributions`, and they total 1.
    A month's last close still has that month's members: `trades` leads from there to the next profile.
    """
    from ....replay.holdings.constituents import constituents

    day = read_day(as_of)
    replay, position = db.replay_of_bonds(index, known_at, rules)
    close, rows, warnings = constituents(replay, day)
    notes = beyond_log(replay, month_of(day), month_of(day))
    if close != day:
        notes.append(f"The index has no close on {day}. Its members are valued at that of {close}.")
    if any(row.cash_weight for row in rows):
        notes.append("A bond's weight includes the cash that it has paid this month, whose part is cash_weight.")
    if home := replay.rulebook.rules_at(month_of(day) - 1).returns.lagged_outside:
        notes.append(f"Outside {home}, weights and returns lag a day, as the levels do. Prices and values do not.")
    return db.answer(Constituent, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)


@Command(
    "Show what a rebalance buys and sells, and why.\n\n"
    "Weights go from the last close before the month, or with --projected from that day's, to the profile's. "
    "weight_traded is weight_change plus the cash that the bond has paid, which needs no sale.\n\n"
    "A projection's weights count interest to the month's end. The note's turnover is all that is bought, so "
    "unlike that of `statistics` it counts reinvested cash.",
    example="trades iboxx-usd --as-of 2020-05\ntrades iboxx-usd --as-of 2020-04-20 --projected",
    route="/indices/{index}/trades",
    columns=lambda rows, _: (
        *("bond", "change", "weight_before", "weight_after", "weight_change"),
        *["weight_traded"] * any(row.cash_weight for row in rows),
        *("side", "reason"),
    ),
)
def trades(
    db: OpenLog,
    index: Index,
    as_of: AsOf,
    *,
    projected: Projected = False,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[Trade]:
    """The trades into the profile of the month of `as_of`, by bond. If `projected`, next month's, as seen that day.

    A note gives the turnover. It counts reinvested cash as bought, which the turnover of `statistics` does not.
    """
    from ....replay.holdings.trades import projected_trades, trades, turnover_note

    day = read_day(as_of)
    month = month_of(day)
    replay, position = db.replay_of_bonds(index, known_at, rules)
    rows, warnings = projected_trades(replay, day) if projected else trades(replay, month)
    notes = [turnover_note(rows), *beyond_log(replay, month, month)]
    if projected:
        notes.insert(
            0,
            f"Profile {month_text(month + 1)} is projected, on what was public on {day}. "
            "Its weights count interest to the month's end.",
        )
    return db.answer(Trade, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)
