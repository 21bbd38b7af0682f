"""Checks a log's signatures: that each fits its key and, given the publisher's keys, that they vouch for the log."""

from collections.abc import Collection, Hashable, Iterator
from datetime import datetime
from typing import NamedTuple

from ...events.models import Event, KeyEndorsed, LevelsPublished, Published
from ...store.auditing.records import Fault
from ...store.log import Store
from ...store.signing.signatures import signable

#: A warning names this many records.
MOST_NAMED = 10


class _Signed(NamedTuple):
    """A signature that fits, and the key that its record `endorses`, if any."""

    seq: int
    recorded_at: datetime
    key: str
    endorses: str | None


class SignatureAudit:
    """One pass over the signatures of a chain that has been found whole. `keys` are the public keys to trust."""

    def __init__(self, store: Store, position: int, keys: Collection[str]) -> None:
        self._store, self._position, self._keys = store, position, keys
        self._signed: list[_Signed] = []
        self._began = False
        self._before = 0
        #: The publications with no signature since signing began, and of those the latest for each subject.
        self._unsigned: list[int] = []
        self._unsigned_in_force: dict[Hashable, int] = {}

    @property
    def applies(self) -> bool:
        """Whether there was a signature to check, or a key to check for."""
        return self._began or bool(self._keys)

    def faults(self) -> Iterator[Fault]:
        """In log order. Without keys, the only fault is a signature that does not fit."""
        found = list(self._read())
        if self._keys:
            found += self._untrusted()
            found += [
                Fault(seq, f"Record {seq} is an unsigned publication, made after signing began and still in force.")
                for seq in set(self._unsigned_in_force.values())
            ]
            if not self._began:
                cause = "it was never signed, or its chain was rebuilt without the signatures"
                found.append(Fault(None, f"The log has no signature: {cause}."))
        yield from sorted(found, key=lambda fault: fault.seq or 0)

    def summary(self) -> str:
        """To be asked once no fault has been found."""
        first, last, keys = self._signed[0], self._signed[-1], len({each.key for each in self._signed})
        whose = "trusted" if self._keys else "not checked against yours: give --key"
        return (
            f"Signed records: {len(self._signed):,}, from record {first.seq} of {first.recorded_at.date()} "
            f"to record {last.seq} of {last.recorded_at.date()}. Keys: {keys:,}, {whose}. "
            f"Records after the last signature: {self._position - last.seq:,}. "
            f"Publications from before signing began: {self._before:,}."
        )

    def warnings(self) -> Iterator[str]:
        if self._unsigned:
            named = ", ".join(map(str, self._unsigned[:MOST_NAMED])) + ", ..." * (len(self._unsigned) > MOST_NAMED)
            in_force = len(set(self._unsigned_in_force.values()))
            remedy = " If they are yours, publish them again with the key." if in_force else ""
            yield (
                f"Unsigned publications since signing began: {len(self._unsigned):,} (seq {named}). "
                f"Still in force: {in_force:,}.{remedy}"
            )

    def _read(self) -> Iterator[Fault]:
        with self._store.database.reading() as connection:
            for seq, event, signature in signable(connection, self._position):
                if signature is None:
                    yield from self._note_unsigned(seq, event)
                    continue
                self._began = True
                for subject in _subjects(event):
                    self._unsigned_in_force.pop(subject, None)
                if signature.fits():
                    endorses = event.key if isinstance(event, KeyEndorsed) else None
                    self._signed.append(_Signed(seq, signature.recorded_at, signature.key, endorses))
                else:
                    cause = "it, or a record before it, was changed after it was signed"
                    yield Fault(seq, f"Record {seq} has a signature that does not fit: {cause}.")

    def _note_unsigned(self, seq: int, event: Event) -> Iterator[Fault]:
        if isinstance(event, KeyEndorsed):
            self._began = True
            yield Fault(seq, f"Record {seq} endorses a key, but its signature is gone.")
        elif self._began:
            self._unsigned.append(seq)
            self._unsigned_in_force |= dict.fromkeys(_subjects(event), seq)
        else:
            self._before += 1

    def _untrusted(self) -> Iterator[Fault]:
        """A fault for each such key, at its first record. An endorsement signs the chain, so it may come late."""
        trusted = set(self._keys)
        while more := {each.endorses for each in self._signed if each.endorses and each.key in trusted} - trusted:
            trusted |= more
        first = {each.key: each.seq for each in reversed(self._signed) if each.key not in trusted}
        for key, seq in first.items():
            cause = "the chain was rebuilt and signed again, or the publisher has a key that you were not given"
            yield Fault(seq, f"Record {seq} is signed by the key {key}, which is neither given nor endorsed: {cause}.")


def _subjects(event: Event) -> list[Hashable]:
    """What a publication speaks for, until a later one speaks for the same."""
    match event:
        case Published():
            return [(event.index, event.month)]
        case LevelsPublished():
            return [(event.index, event.currency, event.hedged, row[0]) for row in event.levels]
    return []
