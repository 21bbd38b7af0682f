"""A simulated market to explore."""

from dataclasses import replace

from ....events.errors import FallenAngelError
from ...api.arguments import Progress, unwatched
from ...api.open_log import SIMULATED_ORIGIN, OpenLog
from ...api.rows import Rows
from .ingest import Ingested


def demo(db: OpenLog, *, progress: Progress = unwatched) -> Rows[Ingested]:
    """Fills a new log with a simulated market. A log that has it already is left as it is; any other is refused."""
    store = db.store(create=True)
    added = 0
    if store.head().seq == 0:
        from ...simulation.market import simulate

        progress("Simulating a market", 0, None)
        batch = replace(simulate().batch(), file=SIMULATED_ORIGIN)
        progress("Storing", 0, None)
        if store.head().seq == 0:  # Somebody may have begun a real log here in the meantime.
            added = store.append([batch])[0].added
    if not db.is_simulated():
        raise FallenAngelError(
            f"{db.location} holds a log of your own, and the demo would mix simulated events into it. "
            "Give the demo a new file, as in `fallenangel demo --db demo.db`."
        )
    row = Ingested(SIMULATED_ORIGIN, "simulated", added, duplicate=0, waiting=0, skipped=0, bad=0, rejects=None)
    return db.answer(Ingested, [row], store.head().seq)
