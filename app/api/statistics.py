"""What an index looks like in total and on average."""

from ...replay.analytics.statistics_rows import Statistics
from .arguments import Day, IndexName, KnownAt, Progress, RulesChoice, read_months, unwatched
from .base import Base, beyond_log
from .rows import Rows


class Summarising(Base):
    def statistics(
        self,
        index: IndexName,
        first: Day,
        last: Day | None = None,
        *,
        by: str | None = None,
        known_at: KnownAt = None,
        rules: RulesChoice = "historical",
        progress: Progress = unwatched,
    ) -> Rows[Statistics]:
        """The size and averages of each profile from month `first` to month `last`, or of `first` alone.

        `by` gives a row for each bucket of "maturity", "rating", "sector", "country" or "currency" that has a member.
        It also takes a classification, such as "iboxx_sector_2" or "glic".
        """
        from ...engine.profile.segments import read_dimension
        from ...replay.analytics.statistics import statistics

        start, end = read_months(first, first if last is None else last)
        dimension = None if by is None else read_dimension(by)
        replay, position = self._replay(index, known_at, rules)
        rows: list[Statistics] = []
        warnings: list[str] = []
        for done, (of_month, warned) in enumerate(statistics(replay, start, end, dimension), 1):
            rows += of_month
            warnings += warned
            progress("Summing up profiles", done, end - start + 1)
        return self._answer(
            Statistics, rows, position, warnings=warnings, notes=beyond_log(replay, start, end), under=replay.rulebook
        )
