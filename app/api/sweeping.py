"""An index under other rules, with nothing written."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING

from ...engine.calendar.months import month_end, month_of
from ...events.errors import NotFoundError, UsageError
from ...replay.scenarios.sweep_rows import Combination
from .arguments import Day, IndexName, KnownAt, Progress, RulesChoice, read_day, read_last_day, unwatched
from .base import Base, beyond_log, rulebook, variant_notes
from .rows import Rows

if TYPE_CHECKING:
    from ...replay.membership.replayer import IndexReplay
    from ...replay.scenarios.sweeps import Measured
    from ..sweep.tasks import Task


class Sweeping(Base):
    def sweep(
        self,
        index: IndexName,
        vary: Mapping[str, Iterable[object]],
        first: Day | None = None,
        last: Day | None = None,
        *,
        workers: int | None = None,
        cluster: str | None = None,
        known_at: KnownAt = None,
        rules: RulesChoice = "historical",
        progress: Progress = unwatched,
    ) -> Rows[Combination]:
        """Return, risk, turnover and size under each combination of the values in `vary`, whose keys are a rulebook's.

        It covers day `first` to day `last`, or else the log's history. The replays run in so many local `workers`,
        or on the Dask scheduler at the address `cluster`.
        """
        from ...engine.rulebook.settings import with_settings
        from ...replay.scenarios.sweeps import side_by_side, sweep_warnings
        from ..sweep.grid import combinations
        from ..sweep.tasks import Task, fingerprint, hash_at

        _check_workers(workers, cluster)
        grid = combinations(vary)
        book = rulebook(index, "historical")
        settings = [[f"{key}={value}" for key, value in chosen.items()] for chosen in grid]
        texts = [with_settings(book, each).text for each in settings]
        replay, position = self._replay(index, known_at, rules)
        start, end = _span(replay, first, last)
        head = hash_at(self._store(), position)
        tasks = [
            Task(" ".join(each), text, rules == "current", start, end, position, head, fingerprint())
            for each, text in zip(settings, texts, strict=True)
        ]
        measured = self._measured(tasks, workers, cluster, progress)
        notes = [
            *self._log_notes(position),
            *variant_notes(book),
            *beyond_log(replay, month_of(start or end), month_of(end)),
        ]
        rows = side_by_side(grid, measured, from_first_member=start is None)
        warnings = [*self._log_warnings(position), *sweep_warnings(measured)]
        return Rows(Combination, rows, position=position, warnings=warnings, notes=notes, keys=vary)

    def _measured(
        self, tasks: list["Task"], workers: int | None, cluster: str | None, progress: Progress
    ) -> list["Measured"]:
        from ..sweep.cluster import run_on_cluster
        from ..sweep.processes import processors, run_locally

        def count(done: int) -> None:
            progress("Replaying combinations", done, len(tasks))

        count(0)
        if cluster is not None:
            return run_on_cluster(cluster, self._store(), tasks, count)
        return run_locally(self._location, tasks, workers or processors(), count)


def _check_workers(workers: int | None, cluster: str | None) -> None:
    if workers is not None and cluster is not None:
        raise UsageError("A cluster has its own workers: give a number of local workers or a cluster, not both.")
    if workers is not None and not (type(workers) is int and workers > 0):
        raise UsageError(f"{workers!r} is not a number of workers: expected 1 or more.")


def _span(replay: "IndexReplay", first: Day | None, last: Day | None) -> tuple[date | None, date]:
    from ...engine.calendar.business_days import LAST_MONTH
    from ...replay.membership.index_replay import require_profiles

    start = None if first is None else read_day(first)
    if last is not None:
        end = read_last_day(last)
    elif replay.view.last_day:
        end = min(replay.view.last_day, month_end(LAST_MONTH))
    else:
        raise NotFoundError("The log holds no event at this position, so it has no history to sweep.")
    if start and start > end:
        raise UsageError(f"The range runs backwards: from {start} to {end}.")
    require_profiles(month_of(start or end), month_of(end))
    return start, end
