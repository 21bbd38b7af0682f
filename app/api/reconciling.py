"""A fund's or provider's list against ours."""

from collections import Counter
from typing import Unpack

from ...engine.calendar.months import month_of, read_month
from ...events.errors import UsageError
from ...replay.quality.reconciliation_rows import Reconciled
from .arguments import Day, IndexName, KnownAt, Progress, RulesChoice, read_day, unwatched
from .base import Base, beyond_log
from .rows import Rows
from .sources import File, Spelling, inputs, read_options


class Reconciling(Base):
    def reconcile(
        self,
        index: IndexName,
        file: File,
        as_of: Day,
        *,
        projected: bool = False,
        name: str | None = None,
        known_at: KnownAt = None,
        rules: RulesChoice = "historical",
        progress: Progress = unwatched,
        **spelling: Unpack[Spelling],
    ) -> Rows[Reconciled]:
        """A row for each bond in a profile or in a file of holdings, differences first. `name` is a binary file's."""
        from ...events.feeds.holdings.lists import read_holdings
        from ...replay.quality.reconciliation import Reconciliation

        day, options, given = read_day(as_of), read_options(spelling, Spelling), inputs([file], name)
        if len(given) != 1:
            raise UsageError("A profile is reconciled with one file at a time.")
        replay, position = self._replay(index, known_at, rules)
        with given[0].opened(progress) as source:
            holdings = read_holdings(source, options)
        progress("Replaying", 0, None)
        done = Reconciliation(replay, holdings, day, projected=projected)

        sides, month = Counter(row.side for row in done.rows), done.profile.month
        unknown = sum(row.state is None for row in done.rows)
        notes = [
            f"{'The projection of' if projected else 'Profile'} {month}: {sides['both']:,} in both, "
            f"{sides['ours']:,} only ours, {sides['theirs']:,} only theirs ({unknown:,} unknown to the log).",
            *beyond_log(replay, month_of(day), month_of(day)),
            *done.notes,
            *holdings.assumptions,
            *(f"Skipped {count:,}: {reason}." for reason, count in holdings.skipped.most_common()),
        ]
        warnings = [*holdings.warnings, *done.warnings, *done.profile.warnings]
        if holdings.day and month_of(holdings.day) not in (month_of(day), read_month(month)):
            warnings.append(f"{holdings.file} is dated {holdings.day}, but is set against profile {month}.")
        return self._answer(Reconciled, done.rows, position, warnings=warnings, notes=notes, under=replay.rulebook)
