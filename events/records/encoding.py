"""The canonical encoding of an event, and the identity that follows from it.

An event's *content* is compact UTF-8 JSON: `type`, then the fields that it states in the model's order, numbers as
exact decimal strings. Its *payload*, which the log stores, is the content with `id` and any `source` added at the end.
"""

from collections.abc import Callable
from dataclasses import MISSING, fields
from datetime import date
from functools import cache
from hashlib import sha256
from operator import attrgetter
from typing import Any

import msgspec

from ..models import MODELS, Event
from . import upcasting

_NOT_CONTENT = ("id", "source")


def write_subclass(value: object) -> str:
    """msgspec takes no subclass of date, such as a frozen clock's. This spells one as it spells a date."""
    if isinstance(value, date):
        return value.isoformat()
    raise NotImplementedError(type(value))


def read_subclass(kind: type[date], text: str) -> date:
    """The way back, for a program that loaded the models under a frozen clock."""
    return kind.fromisoformat(text)


_encode = msgspec.json.Encoder(enc_hook=write_subclass).encode


@cache
def _content_fields(kind: str) -> tuple[tuple[str, ...], Callable[[Event], tuple[Any, ...]]]:
    names = ("type", *(field.name for field in fields(MODELS[kind]) if field.name not in _NOT_CONTENT))
    return names, attrgetter(*names)


@cache
def _flags(kind: str) -> frozenset[str]:
    """The fields that are false unless stated. In any other, false is a statement."""
    return frozenset(field.name for field in fields(MODELS[kind]) if field.default is False)


def stated(event: Event) -> dict[str, Any]:
    """What an event says, by field, in canonical order. `id` and `source` are about the record and are left out."""
    names, values = _content_fields(event.type)
    given = zip(names, values(event), strict=False)
    return {k: v for k, v in given if v is not None and (v is not False or k not in _flags(event.type))}


@cache
def _wording(kind: str) -> tuple[type[msgspec.Struct], Callable[[Event], tuple[Any, ...]]]:
    """A struct that is encoded as `stated` would be, for a third of the work, and what reads its values."""
    names = _content_fields(kind)[0][1:]
    layout = [(name, Any, False if name in _flags(kind) else None) for name in names]
    return msgspec.defstruct(kind, layout, tag=kind, omit_defaults=True, gc=False), attrgetter(*names)


def content(event: Event) -> bytes:
    """The same bytes for any two events that say the same thing."""
    struct, values = _wording(event.type)
    return _encode(struct(*values(event)))


def derived_id(content: bytes, count: int) -> str:
    """The id of an event that came without one: its content's hash, and its count among equal records of its file."""
    digest = sha256(content).hexdigest()[:20]
    return digest if count == 1 else f"{digest}-{count}"


def payload(content: bytes, event_id: str | None, source: str | None) -> bytes:
    """What the log stores for an event."""
    if source is None:
        return b'%b,"id":%b}' % (content[:-1], _encode(event_id))
    return b'%b,"id":%b,"source":%b}' % (content[:-1], _encode(event_id), _encode(source))


def has_content(stored: bytes, said: bytes) -> bool:
    """Whether a stored payload says the same as this content, even if in an earlier format's words."""
    if stored.startswith(said[:-1] + b',"id":'):
        return True
    return any(upcasting.STEPS) and (kind := type_of(stored)) in MODELS and content(decoder(kind)(stored)) == said


class _Typed(msgspec.Struct):
    type: str


_decode_type = msgspec.json.Decoder(_Typed).decode


def type_of(stored: bytes) -> str:
    """The `type` in a stored payload. Raises `msgspec.DecodeError` if it has none."""
    return _decode_type(stored).type


@cache
def decoder(kind: str) -> Callable[[bytes], Event]:
    """Reads stored payloads of one type.

    They were validated when they came in, and are not judged again: a later, stricter release must still read them.
    """
    decode = msgspec.json.Decoder(MODELS[kind], dec_hook=read_subclass).decode
    # msgspec finds each absent field of a dataclass through an exception, which is most of its time. So the defaults
    # are put in front of the payload, whose own fields then overwrite them.
    defaults = {field.name: field.default for field in fields(MODELS[kind]) if field.default is not MISSING}
    opening = _encode(defaults)[:-1] + b","
    if kind in upcasting.STEPS:
        return lambda stored: decode(upcasting.upcast(kind, stored).replace(b"{", opening, 1))
    return lambda stored: decode(stored.replace(b"{", opening, 1))


def record(event: Event) -> dict[str, Any]:
    """An event as a flat record of JSON values, which a reader would turn back into it."""
    labels = {name: value for name in _NOT_CONTENT if (value := getattr(event, name)) is not None}
    return {**msgspec.json.decode(content(event)), **labels}
