"""A record's signature, which is the last member of its payload, `signature`. docs/reference/verifying.md defines it.

So the chain covers it and an export carries it, and it takes no `seq`. This is a stored format.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256

from sqlalchemy import Connection, LargeBinary, bindparam, func, select

from ...events.errors import FallenAngelError
from ...events.models import Event, KeyEndorsed, LevelsPublished, Published
from ..format.chain import link_at, to_moment
from ..format.schema import files, records
from ..reading.standing import UP_TO_POSITION, decoded
from .keys import SigningKey, fits

#: The types of record that are signed when there is a key.
SIGNED_TYPES = (Published.type, LevelsPublished.type, KeyEndorsed.type)

_MEMBER = re.compile(rb',"signature":\{"key":"([0-9a-f]{64})","ed25519":"([0-9a-f]{128})"\}\}\Z')
_MESSAGE = """\
fallenangel signature 1
seq: {seq}
recorded_at: {recorded_at}
file: {file}
line: {line}
previous_hash: {previous}
payload_sha256: {payload}
"""
_c = records.c
_SEQS = select(_c.seq).where(_c.type.in_(bindparam("types", expanding=True)), UP_TO_POSITION)
_RECORD = (
    select(_c.type, _c.payload, _c.recorded_at, files.c.name, _c.line)
    .join_from(records, files, _c.file == files.c.number)
    .where(_c.seq == bindparam("seq"))
)
#: More than a signature takes.
_END_BYTES = 256
_ENDS = select(func.substr(_c.payload, func.length(_c.payload) - _END_BYTES, type_=LargeBinary)).where(
    _c.type.in_(SIGNED_TYPES)
)
_PAYLOAD = select(_c.payload).where(_c.id == bindparam("id"))


@dataclass(frozen=True, slots=True)
class Signature:
    """`value` is the Ed25519 signature of `message` by the public `key`, which is in hexadecimal.

    The message holds `previous`, the hash of the record before `seq`, and the SHA-256 of `payload`, which is the
    record's payload without the signature.
    """

    seq: int
    event: Event
    previous: bytes
    payload: bytes
    message: bytes
    key: str
    value: bytes
    recorded_at: datetime

    def fits(self) -> bool:
        """Whether the key that it names made it. Whose key that is, only the reader can know."""
        return fits(self.key, self.message, self.value)


def message(seq: int, recorded_at: int, file: str, line: int, previous: bytes, payload: bytes) -> bytes:
    """What is signed: all that the record's own hash covers, but for the signature."""
    moment = to_moment(recorded_at).isoformat(timespec="microseconds").replace("+00:00", "Z")
    hashes = {"previous": previous.hex(), "payload": sha256(payload).hexdigest()}
    return _MESSAGE.format(seq=seq, recorded_at=moment, file=file, line=line, **hashes).encode()


def with_signature(payload: bytes, key: SigningKey, signed: bytes) -> bytes:
    value = key.sign(signed).hex()
    return b'%b,"signature":{"key":"%b","ed25519":"%b"}}' % (payload[:-1], key.public.encode(), value.encode())


def is_signed(connection: Connection, event: Event) -> bool:
    """Whether a stored event's record has a signature."""
    return bool(_MEMBER.search(connection.execute(_PAYLOAD, {"id": event.id}).scalar_one()))


def any_signed(connection: Connection) -> bool:
    """Whether signing has begun in this log."""
    return any(map(_MEMBER.search, connection.scalars(_ENDS).all()))


def signatures(connection: Connection, position: int) -> list[Signature]:
    """Every signature up to a position, in log order, whether or not it fits."""
    return [signature for _, _, signature in signable(connection, position) if signature]


def signable(
    connection: Connection, position: int, types: Collection[str] = SIGNED_TYPES
) -> Iterator[tuple[int, Event, Signature | None]]:
    """Each record of these types in log order, even if a correction names it: its seq, event and signature."""
    seqs = connection.scalars(_SEQS, {"position": position, "types": list(types)})
    for seq in sorted(seqs):  # One at a time, since a list can be long.
        kind, stored, recorded_at, file, line = connection.execute(_RECORD, {"seq": seq}).one()
        [event] = decoded([(seq, kind, stored)])
        if not (member := _MEMBER.search(stored)):
            yield seq, event, None
            continue
        if not (previous := link_at(connection, seq - 1)):
            raise FallenAngelError(f"The log is damaged: record {seq - 1} is missing.")
        payload = stored[: member.start()] + b"}"
        signed = message(seq, recorded_at, file, line, previous.hash, payload)
        key, value = member[1].decode(), bytes.fromhex(member[2].decode())
        yield seq, event, Signature(seq, event, previous.hash, payload, signed, key, value, to_moment(recorded_at))
