"""Compares a file's prices with the log's.

A price's identity is its content and its count among equal prices of its file, and one that the log lacks is added.
So is a file's last word on a bond and day, if another price stands, unless the very same file was sent before. Neither
is added against a correction: a replacement that stands, or the cancelling of that very price.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import count, islice
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, select

from ....events.batches.batch import Batch
from ....events.batches.spool import CHUNK_EVENTS, Spool
from ....events.models import Priced, Retracted
from ....events.records import encoding
from ....events.records.corrections import Correction, cancelled_ids, corrections_in, undone_ids
from ...format.schema import files
from ...prices import given
from ...prices.blocks import Integers
from ...prices.given import Given, Mask
from ...prices.lookup import last_of_each
from ...prices.packing import months_of, take
from ...reading import claims, provenance
from ...reading.batches import last_unopened, opened_by
from ..identity import Identities
from .choice import Choice
from .warnings import Contested, worded


class _Verdict(NamedTuple):
    """Of a month's prices: which are `new` to the log, and which are `held` back by a correction.

    The rest are the file's last words that differ from the log's, as rows of the month, each with the price that
    stands. They are `restated` if they were given before, and would go in only from a different file.
    """

    new: Mask
    held: Mask
    differing: Integers
    standing: Given
    restated: Mask


class Comparison:
    """One file's prices are numbered: the plain ones first, and then the others."""

    def __init__(self, connection: Connection, position: int, batch: Batch, earlier: Sequence[Batch]) -> None:
        self._connection, self._position, self._batch, self._earlier = connection, position, batch, earlier
        self._plain = len(batch.prices or ())
        self._number_names()
        self._singles = given.of_events(batch.of_type(Priced), self._numbers)
        self._taken = {event.id for each in earlier for event in each.events}
        self._unknown, self._named = self._identify_singles()
        before = [correction for _, correction in provenance.corrections(connection, position)]
        before += [correction for each in earlier for correction in _corrections(each)]
        cancelled = cancelled_ids([*before, *_corrections(batch)])
        self._undone = undone_ids(before)
        by_hand = cancelled_ids(each for each in before if not each.undoes and each.id not in self._undone)
        barred = cancelled & by_hand
        self._stored = given.StoredPrices(
            connection, position, self._numbers, cancelled=cancelled, barred=barred, undone=self._undone
        )
        self._unwritten = [self._table_of(each, place, cancelled, barred) for place, each in enumerate(earlier, 1)]

    def choice(self) -> Choice:
        new, held, restated = np.zeros((3, self._plain + len(self._singles)), np.bool_)
        found = []
        for rows, stated, stored in self._months():
            verdict = self._judge(rows, stated, stored)
            new[rows], held[rows] = verdict.new, verdict.held
            restated[rows[verdict.differing]] = verdict.restated
            found.append((rows[verdict.differing], stated[verdict.differing], verdict.standing))
        rows, sent, standing = (np.concatenate(column) for column in zip(*found, strict=True))
        if restated.any() and not self._was_sent(np.flatnonzero(restated), any_new=bool(new.any())):
            new |= restated
        contested = Contested(sent, standing, list(self._numbers))
        # An ingest's other warnings tell of the records that it skips.
        skipped = restated[rows] & ~new[rows] & ~sent["single"]
        warnings = worded(self._batch.file, contested, changed=new[rows], held=held[rows], skipped=skipped)
        prices, plain, others = self._batch.prices, new[: self._plain], slice(self._plain, None)
        return Choice(
            prices if prices is None or plain.all() else take(prices, np.flatnonzero(plain)),
            held=set(np.flatnonzero(held[others] & self._unknown).tolist()),
            again=self._new_ids(new[others] & ~self._unknown),
            warnings=warnings,
        )

    def _judge(self, rows: Integers, stated: Given, stored: Given) -> _Verdict:
        single, places = stated["single"], rows[stated["single"]] - self._plain
        new, named = np.ones(len(rows), np.bool_), np.zeros(len(rows), np.bool_)
        new[single], named[single] = self._unknown[places], self._named[places]
        if not len(stored):
            return _Verdict(new, np.zeros_like(new), rows[:0], stored, new[:0])
        copies, before = given.copies_in(
            given.said(stored[~(stored["single"] | stored["undone"])]), given.said(stated[~single])
        )
        new[~single] = before >= copies

        bonds = self._bonds
        keys = given.keys_of(stated, bonds)
        stands, standing = given.last_for(keys, given.winners(stored, bonds), bonds)
        agrees = stands & _equal(stated, standing)
        opposed = stands & standing["replaces"]
        if stored["barred"].any():
            barred = given.said(stored[stored["barred"]], bonds)
            opposed |= ~agrees & (given.copies_in(barred, given.said(stated, bonds))[0] > 0)
        fixed = stated["replaces"] | named & ~new  # A correction, or an event that the log knows by its id.
        opposed &= ~fixed
        held = opposed & (not self._batch.overrides_corrections)
        new &= ~held

        last = last_of_each(keys)
        follows, rival = given.last_for(keys[last], stated[new], bonds)
        lost = last[~np.where(follows, _equal(stated[last], rival), agrees[last]) & ~held[last] & ~fixed[last]]
        # Whichever file this is, its last word must beat its own earlier ones, and the flag must have its effect.
        new[lost] = opposed[lost] | np.isin(keys[lost], keys[new])
        restated = np.zeros_like(new)
        restated[lost] = ~new[lost]
        differing = last[~agrees[last] & ~fixed[last] & (stands | opposed)[last] | restated[last]]
        standing["cancelled"] = ~stands
        return _Verdict(new, held, differing, standing[differing], restated[differing])

    def _months(self) -> Iterator[tuple[Integers, Given, Given]]:
        """Each month's prices in the file's order, after their numbers, and all that was given for those days."""
        prices, singles = self._batch.prices, self._singles
        days = np.concatenate([prices.day, singles["day"].astype(np.int32)]) if prices else singles["day"]
        numbers = given.numbered(prices.bonds if prices else (), self._numbers)
        for rows in months_of(days):
            plain = [given.of_columns(take(prices, rows[rows < self._plain]), numbers)] if prices else []
            stated = np.concatenate([*plain, singles[rows[rows >= self._plain] - self._plain]])
            if len(singles):
                order = np.argsort(stated["line"], kind="stable")
                rows, stated = rows[order], stated[order]
            first, last = int(stated["day"].min()), int(stated["day"].max())
            tables = [*self._stored.between(date.fromordinal(first), date.fromordinal(last)), *self._unwritten]
            within = (each[(each["name"] >= 0) & (each["day"] >= first) & (each["day"] <= last)] for each in tables)
            yield rows, stated, np.concatenate(list(within))

    def _was_sent(self, restated: Integers, *, any_new: bool) -> bool:
        """Whether this is a file that the log has had. An archive, with its own times, only repeats history."""
        sha256 = self._batch.sha256
        if self._batch.stamps:
            return True
        if sha256 is None:
            return not any_new and self._repeats_an_ingest(restated, self._position)
        if any(each.sha256 == sha256 and (each.events or each.prices) for each in self._earlier):
            return True
        if opened_by(self._connection, self._position, sha256) - self._undone:
            return True
        last = last_unopened(self._connection, self._position)
        return not any_new and last > 0 and self._repeats_an_ingest(restated, last)

    def _repeats_an_ingest(self, restated: Integers, last: int) -> bool:
        """Whether one ingest up to seq `last` stored all the restated prices, and none that the file lacks."""
        shared: Counter[tuple[int, int]] = Counter()
        covered: Counter[tuple[int, int]] = Counter()
        for rows, stated, stored in self._months():
            stored = stored[(stored["seq"] <= last) & ~stored["undone"]]
            stored = stored[given.copies_in(_with_lines(stated), _with_lines(stored))[0] > 0]
            wanted = given.said(stated[np.isin(rows, restated)])
            for file, time in np.unique(stored[["file", "recorded_at"]]).tolist():
                own = stored[(stored["file"] == file) & (stored["recorded_at"] == time)]
                shared[file, time] += len(own)
                covered[file, time] += int(np.count_nonzero(given.copies_in(given.said(own), wanted)[0]))
        # Records that came in no file are told apart by the name that they were sent under.
        named = self._connection.scalar(select(files.c.number).where(files.c.name == _storable(self._batch.file)))
        return any(
            covered[file, time] == len(restated) and given.count_ingested(self._connection, file, time) == size
            for (file, time), size in shared.items()
            if self._batch.sha256 or file == named
        )

    def _number_names(self) -> None:
        """Numbers every name of the file's bonds: a price under one name stands against those under the others."""
        own = {price.bond for _, price in self._batch.of_type(Priced)}
        own.update(self._batch.prices.bonds if self._batch.prices else ())
        aliases = claims.aliases(self._connection, self._position, own)
        names = sorted(own.union(*map(aliases.names, own)) if aliases.claims else own)
        self._numbers = {name: number for number, name in enumerate(names)}
        bonds: dict[str, int] = {}
        self._bonds = np.array([bonds.setdefault(aliases.bond(name), len(bonds)) for name in names], np.int64)

    def _identify_singles(self) -> tuple[Mask, Mask]:
        """For each price that is a record of its own: whether the log lacks its id, and whether it was given one."""
        events = self._batch.events
        ids = Identities(events.shared_ids() if isinstance(events, Spool) else None)
        unknown, named = bytearray(), bytearray()
        unread = (price for _, price in self._batch.of_type(Priced))
        while some := list(islice(unread, CHUNK_EVENTS)):
            names = [price.id or ids.derived(encoding.content(price)) for price in some]
            stored = provenance.seqs(self._connection, names)
            unknown.extend(self._is_free(name, stored) for name in names)
            named.extend(map(_has_own_id, some))
        return np.array(unknown, np.bool_), np.array(named, np.bool_)

    def _is_free(self, name: str, seqs: dict[str, int]) -> bool:
        return name not in self._taken and seqs.get(name, self._position + 1) > self._position

    def _new_ids(self, again: Mask) -> dict[int, str]:
        """For each, the id of the first equal price that the log lacks."""
        found = {}
        for place, (_, price) in enumerate(self._batch.of_type(Priced) if again.any() else ()):
            if again[place]:
                ids = (encoding.derived_id(encoding.content(price), number) for number in count(2))
                found[place] = next(id for id in ids if self._is_free(id, provenance.seqs(self._connection, [id])))
        return found

    def _table_of(self, batch: Batch, place: int, cancelled: set[str], barred: set[str]) -> Given:
        """The prices of an unwritten file, as if they followed the log."""
        singles = list(batch.of_type(Priced))
        table = given.of_events(singles, self._numbers)
        table["cancelled"] = [price.id in cancelled for _, price in singles]
        table["barred"] = [price.id in barred for _, price in singles]
        if batch.prices:
            plain = given.of_columns(batch.prices, given.numbered(batch.prices.bonds, self._numbers))
            table = np.concatenate([table, plain])
        table["seq"], table["file"] = self._position + place, -place
        return table


def _equal(one: Given, other: Given) -> Mask:
    return np.asarray((one["bid"] == other["bid"]) & (one["ask"] == other["ask"]))


def _with_lines(table: Given) -> Integers:
    """What each price says, and where: the same file has it on the same line."""
    return np.vstack([given.said(table), table["line"]])


def _has_own_id(price: Priced) -> bool:
    """One that is sent again after an undo has been given an id, which starts as the derived one does."""
    return price.id is not None and not price.id.startswith(encoding.derived_id(encoding.content(price), 1))


def _storable(name: str) -> str:
    return name.encode(errors="backslashreplace").decode()


def _corrections(batch: Batch) -> Iterator[Correction]:
    if batch.undoes:
        yield from corrections_in(batch.events)
        return
    for kind in (Priced, Retracted):
        for _, event in batch.of_type(kind):
            for target, retracts in ((event.replaces, False), (getattr(event, "target", None), True)):
                if target:
                    yield Correction(event.id or encoding.derived_id(encoding.content(event), 1), target, retracts)
