"""An index under other rules, with nothing written."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Annotated

from ....engine.calendar.months import month_end, month_of
from ....events.errors import NotFoundError, UsageError
from ....replay.scenarios.sweep_rows import Combination
from ...api.arguments import Day, Progress, read_day, read_last_day, unwatched
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog, beyond_log, rulebook, variant_notes
from ...api.options import Index, KnownAt, Rules
from ...api.rows import Rows
from ...sweep.grid import MOST_COMBINATIONS, combinations, read_varied

if TYPE_CHECKING:
    from ....replay.membership.replayer import IndexReplay
    from ....replay.scenarios.sweeps import Measured
    from ...sweep.tasks import Task

_FIGURES = ("annual_return", "volatility", "max_drawdown", "turnover", "bonds", "issuers", "market_value")
_VARY = f"A rulebook's key and the values to try. Repeat it, for up to {MOST_COMBINATIONS:,} combinations."


@Command(
    "Compare return, risk, turnover and size under other rules.\n\n"
    "It replays each combination of the values, and writes nothing.",
    example="sweep bloomberg-us --vary weights.issuer_cap=0.03,0.05 --vary life.months=12,24",
    columns=lambda _, given: (*given["vary"], *_FIGURES),
)
def sweep(
    db: OpenLog,
    index: Index,
    vary: Annotated[Mapping[str, Iterable[object]], Option(_VARY, "KEY=A,B,C", many=True, read=read_varied)],
    first: Annotated[Day | None, Option("The first day; else from the first member.", "DATE", name="from")] = None,
    last: Annotated[Day | None, Option("The last day; else the log's last.", "DATE", name="to")] = None,
    *,
    workers: Annotated[int | None, Option("Local processes; else one for each processor.", "N")] = None,
    cluster: Annotated[str | None, Option("Run on the Dask scheduler at tcp://HOST:PORT.", "ADDRESS")] = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
) -> Rows[Combination]:
    """Return, risk, turnover and size under each combination of the values in `vary`, whose keys are a rulebook's.

    It covers day `first` to day `last`, or else the log's history. The replays run in so many local `workers`,
    or on the Dask scheduler at the address `cluster`.
    """
    from ....engine.rulebook.settings import with_settings
    from ....replay.scenarios.sweeps import side_by_side, sweep_warnings
    from ...sweep.tasks import Task, fingerprint, hash_at

    _check_workers(workers, cluster)
    grid = combinations(vary)
    book = rulebook(index, "historical")
    settings = [[f"{key}={value}" for key, value in chosen.items()] for chosen in grid]
    texts = [with_settings(book, each).text for each in settings]
    replay, position = db.replay_of_bonds(index, known_at, rules)
    start, end = _span(replay, first, last)
    head = hash_at(db.store(), position)
    tasks = [
        Task(" ".join(each), text, rules == "current", start, end, position, head, fingerprint())
        for each, text in zip(settings, texts, strict=True)
    ]
    measured = _measured(db, tasks, workers, cluster, progress)
    notes = [
        *db.log_notes(position),
        *variant_notes(book),
        *beyond_log(replay, month_of(start or end), month_of(end)),
    ]
    rows = side_by_side(grid, measured, from_first_member=start is None)
    warnings = [*db.log_warnings(position), *sweep_warnings(measured)]
    return Rows(Combination, rows, position=position, warnings=warnings, notes=notes, keys=vary)


def _measured(
    db: OpenLog, tasks: list["Task"], workers: int | None, cluster: str | None, progress: Progress
) -> list["Measured"]:
    from ...sweep.cluster import run_on_cluster
    from ...sweep.processes import processors, run_locally

    def count(done: int) -> None:
        progress("Replaying combinations", done, len(tasks))

    count(0)
    if cluster is not None:
        return run_on_cluster(cluster, db.store(), tasks, count)
    return run_locally(db.address, tasks, workers or processors(), count)


def _check_workers(workers: int | None, cluster: str | None) -> None:
    if workers is not None and cluster is not None:
        raise UsageError("A cluster has its own workers: give a number of local workers or a cluster, not both.")
    if workers is not None and not (type(workers) is int and workers > 0):
        raise UsageError(f"{workers!r} is not a number of workers: expected 1 or more.")


def _span(replay: "IndexReplay", first: Day | None, last: Day | None) -> tuple[date | None, date]:
    from ....engine.calendar.business_days import LAST_MONTH
    from ....replay.membership.index_replay import require_profiles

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
