"""An index as it would be if some files were ingested. They are laid over the log in memory, and nothing is written."""

from collections.abc import Sequence

from ...engine.calendar.business_days import LAST_MONTH
from ...engine.calendar.months import Month
from ...engine.profile.outcome import Holding, Outcome
from ...events.batches.batch import Batch
from ..membership.families import names_in
from ..membership.index_replay import IndexReplay
from .views import AmendedView


class Scenario:
    """One index twice: `real`, and `amended` with the batches. Neither writes, not even to the cache.

    `amended` answers as the index would after an ingest. Batches that an ingest would refuse raise the same error.
    """

    def __init__(self, replay: IndexReplay, batches: Sequence[Batch] | AmendedView) -> None:
        """Several indices can share what is read, if the batches are given as a view that already holds them."""
        self.view = batches if isinstance(batches, AmendedView) else AmendedView.after(replay.view, batches)
        self.amendment = self.view.amendment
        self.real = replay.read_only()
        self.amended = self.real.changed(self.view, names_in(self.amendment.events))

    def changed_months(self, *, facts_too: bool = False) -> list[Month]:
        """The profiles whose members would differ, in order. No price is read.

        With `facts_too`, also those in which a member's amount, rating, terms or age would differ.
        """
        real, amended = self.real.outcome, self.amended.outcome
        months: set[Month] = set()
        for bond in real.stints.keys() | amended.stints.keys():
            if real.stints.get(bond) != amended.stints.get(bond):
                before, after = _holdings(real, bond), _holdings(amended, bond)
                months |= before.keys() ^ after.keys()
                if facts_too:
                    months.update(month for month in before.keys() & after.keys() if before[month] != after[month])
        return sorted(months)


def _holdings(outcome: Outcome, bond: str) -> dict[Month, Holding]:
    return {
        month: holding
        for first, last, holding in outcome.stints.get(bond, ())
        if not holding.removed_late
        for month in range(first, min(last, LAST_MONTH) + 1)
    }
