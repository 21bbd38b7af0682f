"""What an index earned: its daily levels, and each member's share of a month's return."""

import os
from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from ...engine.calendar.months import month_of
from ...events.codes.iso_codes import CURRENCIES
from ...events.errors import UsageError
from ...replay.levels.rows import Contribution, Level
from .arguments import Day, IndexName, KnownAt, Progress, RulesChoice, read_day, read_last_day, unwatched
from .base import Base, beyond_log
from .rows import Rows


class Levels(Base):
    def levels(
        self,
        index: IndexName,
        first: Day,
        last: Day,
        *,
        currency: str | None = None,
        hedged: bool = False,
        by: str | None = None,
        plot: str | os.PathLike[str] | None = None,
        known_at: KnownAt = None,
        rules: RulesChoice = "historical",
        progress: Progress = unwatched,
    ) -> Rows[Level]:
        """Levels and returns from day `first` to day `last`, in `currency` or else the index's own.

        `by` splits the index by maturity, rating, sector, country, currency or a classification.
        `plot` names a chart to draw.
        """
        from ...engine.profile.segments import read_dimension
        from ...replay.levels.levels import levels
        from ..charts import chart_format, save_chart

        start, end, currency = read_day(first), read_last_day(last), _read_currency(currency)
        dimension = None if by is None else read_dimension(by)
        if plot is not None:
            chart_format(plot)
        replay, position = self._replay(index, known_at, rules)
        rows, warnings = levels(
            replay, start, end, currency=currency, hedged=hedged, by=dimension,
            progress=lambda done, total: progress("Calculating months", done, total),
        )  # fmt: skip
        notes = beyond_log(replay, month_of(rows[0].date), month_of(rows[-1].date)) if rows else []
        if plot is not None:
            series = _series(rows)
            if not series:
                raise UsageError(" ".join([f"There is no level to draw from {start} to {end}.", *warnings[:1]]))
            remarks = [rows[0].currency, *["hedged"] * hedged, *["simulated market"] * self._is_simulated()]
            save_chart(plot, f"{replay.rulebook.name} ({', '.join(remarks)})", series)
        return self._answer(Level, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)

    def contributions(
        self,
        index: IndexName,
        as_of: Day,
        *,
        currency: str | None = None,
        hedged: bool = False,
        known_at: KnownAt = None,
        rules: RulesChoice = "historical",
    ) -> Rows[Contribution]:
        """Each member's return over the whole month of `as_of`, by bond. The contributions sum to the index's."""
        from ...replay.levels.levels import contributions

        month, currency = month_of(read_day(as_of)), _read_currency(currency)
        replay, position = self._replay(index, known_at, rules)
        rows, warnings = contributions(replay, month, currency=currency, hedged=hedged)
        return self._answer(
            Contribution,
            rows,
            position,
            warnings=warnings,
            notes=beyond_log(replay, month, month),
            under=replay.rulebook,
        )


def _read_currency(given: str | None) -> str | None:
    if given is None:
        return None
    code = str(given).strip().upper()
    if code not in CURRENCIES:
        raise UsageError(f"{given!r} is not a currency: expected an ISO 4217 code, such as EUR.")
    return code


def _series(rows: Iterable[Level]) -> dict[str, list[tuple[date, float]]]:
    """Each segment's total return, or both levels of the whole index."""
    series = defaultdict(list)
    for row in rows:
        if row.total_return_level is not None:
            series[row.segment or "Total return"].append((row.date, row.total_return_level))
        if row.price_level is not None and row.segment is None:
            series["Price"].append((row.date, row.price_level))
    return series
