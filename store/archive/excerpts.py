"""Single records as an export would give them, each checked against the hash before it."""

from collections.abc import Iterable, Iterator

from ..backends.database import Database
from ..format.chain import GENESIS, link_at
from .export_format import RecordLine
from .exporting import PAGE, checked_line


def excerpts(database: Database, seqs: Iterable[int]) -> Iterator[tuple[bytes, RecordLine]]:
    """These records in log order, each after the hash of the record before it."""
    with database.reading() as connection:
        for seq in sorted(set(seqs)):
            previous = link.hash if (link := link_at(connection, seq - 1)) else GENESIS
            row = connection.execute(PAGE, {"first": seq, "last": seq}).first()
            yield previous, checked_line(seq, row, previous)[0]
