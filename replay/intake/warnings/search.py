"""The one place where every file, whatever its format, is searched for what is valid and yet unlikely to be meant."""

from collections.abc import Sequence

from ....events.batches.batch import Batch
from ....events.feeds.options import ReadOptions
from ....events.garbage import collector_paused
from ...view import LogView
from .bond_values import doubtful_bond_values
from .consequences import Consequences
from .findings import corrected_in, worded
from .government import doubtful_government_values
from .names import Names
from .quotes import doubtful_quotes
from .same_day import rated_twice
from .spooled import arrival_of


def warnings_about(read: Sequence[Batch], converted: Sequence[Batch], view: LogView, options: ReadOptions) -> list[str]:
    """The warnings for some files, given as read and as converted. The view is of the log before them."""
    with collector_paused():
        arrivals = [arrival_of(batch) for batch in converted]
        corrected = corrected_in(arrivals)
        names, consequences = Names(arrivals, view), Consequences(arrivals, corrected, view)
        warnings: list[str] = []
        for as_read, arrival in zip(read, arrivals, strict=True):
            findings = [
                *doubtful_bond_values(arrival, as_read.snapshot, options),
                *doubtful_quotes(arrival, view, options),
                *doubtful_government_values(arrival, view, options),
                *names.near_misses(arrival),
                *rated_twice(arrival, corrected),
                *consequences.unstated(arrival),
            ]
            warnings += worded(arrival.batch.file, findings)
        return warnings
