"""The standing events at one position, with bonds' own ratings left as columns until an index wants them."""

from collections.abc import Collection
from datetime import date

import numpy as np

from ...engine.market.rating_columns import RatingColumns
from ...events.models import MODELS, Event, RatingChanged
from ...store.format import rating_blocks
from ...store.reading import provenance, standing, stretches
from ..view import LogView

_OTHER_TYPES = sorted(MODELS.keys() - standing.NOT_REPLAYED - {RatingChanged.type})


class MarketColumns:
    """Worked out once for all indices. `others` are the events that are not in `ratings`, by seq."""

    def __init__(self, view: LogView) -> None:
        self._view = view
        with view.store.database.reading() as connection:
            blocks = rating_blocks.blocks(connection, view.position)
            cancelled = provenance.seqs(connection, standing.cancelled(connection, view.position))
        stated = {name for block in blocks for name in block.bonds}
        meant = dict(zip(stated, map(view.aliases(stated).bond, stated), strict=True))
        bonds = {bond: number for number, bond in enumerate(sorted(set(meant.values())))}
        agencies = sorted({agency for block in blocks for agency in block.agencies})

        def renumbered(block: rating_blocks.RatingBlock) -> "np.ndarray[tuple[int, ...], np.dtype[np.int64]]":
            rows = np.frombuffer(block.rows, "<i4").reshape(-1, len(rating_blocks.FIELDS)).astype(np.int64)
            rows[:, 1] = np.array([*(bonds[meant[name]] for name in block.bonds), -1])[rows[:, 1]]
            rows[:, 2] = np.array([*map(agencies.index, block.agencies), -1])[rows[:, 2]]
            return rows

        rows = np.concatenate([renumbered(block) for block in blocks])
        rows = rows[(rows[:, 0] <= view.position) & ~np.isin(rows[:, 0], list(cancelled.values()))]
        own, of_tickers = rows[rows[:, 1] >= 0], rows[rows[:, 1] < 0, 0].tolist()
        seq, bond, agency, score, effective, announced = own[np.lexsort((own[:, 0], own[:, 4], own[:, 1]))].T
        self.ratings = RatingColumns(list(bonds), agencies, seq, bond, agency, score, effective, announced > 0)
        self.others = view.stored(stretches.of_types, _OTHER_TYPES) | self._read(of_tickers)
        self._decoded: dict[int, Event] = {}

    def events(self, bonds: Collection[str]) -> list[Event]:
        """In log order, all but the own ratings of other bonds than these."""
        wanted = np.array([bond in bonds for bond in self.ratings.bonds], bool)
        seqs = self.ratings.seq[wanted[self.ratings.bond]].tolist()
        self._decoded |= self._read([seq for seq in seqs if seq not in self._decoded])
        known = self.others | self._decoded
        return [known[seq] for seq in sorted([*self.others, *seqs])]

    def _read(self, seqs: list[int]) -> dict[int, Event]:
        return self._view.stored(stretches.at_seqs, seqs, date.max)
