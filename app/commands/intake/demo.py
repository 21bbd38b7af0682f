"""A simulated market to explore."""

from ....events.errors import FallenAngelError
from ...api.arguments import Progress, unwatched
from ...api.open_log import SIMULATED_ORIGIN, OpenLog
from ...api.rows import Rows
from .ingest import Ingested


def demo(db: OpenLog, *, progress: Progress = unwatched) -> Rows[Ingested]:
    """Fills a new log with a simulated market. A log that has it already is left as it is; any other is refused.

    Each event and price is recorded on the evening of the day when it was public, so `known_at` shows the past.
    The profile of `iboxx-usd` for 2020-04 is published on 2020-03-31, and a rating corrected on 2020-04-14 restates it.
    """
    store = db.store(create=True)
    added = 0
    if store.head().seq == 0 or db.is_simulated():
        from ...simulation.demo_log import fill

        added = fill(db.replayer(), SIMULATED_ORIGIN, progress)
    if not db.is_simulated():
        raise FallenAngelError(
            f"{db.location} holds a log of your own, and the demo would mix simulated events into it. "
            "Give the demo a new file, as in `fallenangel demo --db demo.db`."
        )
    row = Ingested(SIMULATED_ORIGIN, "simulated", added, duplicate=0, waiting=0, skipped=0, bad=0, rejects=None)
    return db.answer(Ingested, [row], store.head().seq)
