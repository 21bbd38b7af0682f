"""Makes the event of a record that is plainly right, several times faster than its model does.

A file says the same days, names and ratings again and again, so each text is judged once, by its field's own
validator. Any other record is left to `validation`, which alone decides what is a fault.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from functools import cache, lru_cache
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from ..models import CONFIG, MODELS, Event
from .validation import WRITTEN_BY

_MOST_REMEMBERED = 1 << 16
_LONGEST_REMEMBERED = 64

#: Fills one slot of an event that is being made.
_Put = Callable[[Event, object], None]


class _Readings(dict[object, object]):
    """What one kind of field makes of each value. One that is blank or wrong raises `ValueError`."""

    def __init__(self, annotation: Any) -> None:
        self._validate = TypeAdapter(annotation, config=CONFIG).validator.validate_python

    def __missing__(self, given: object) -> object:
        if given is None or (isinstance(given, str) and not given.strip()):
            raise ValueError("a blank")
        value = self._validate(given)
        # Only text is remembered: other values can be equal and yet read differently, as do 1 and True.
        if type(given) is str and len(given) <= _LONGEST_REMEMBERED:
            if len(self) >= _MOST_REMEMBERED:
                self.clear()
            self[given] = value
        return value


class _Plan(NamedTuple):
    """How to make an event from any record of one type that gives the same fields."""

    model: type[Event]
    stated: list[tuple[str, _Put, _Readings]]
    unstated: list[tuple[_Put, object]]
    checks: list[Callable[[Event], object]]


def plain_event(record: Mapping[str, object]) -> Event | None:
    """The event that `validate` gives for a record with no blank and no fault. None if there is any doubt."""
    try:
        model, stated, unstated, checks = _plan(record["type"], *record)
        event = object.__new__(model)
        for name, put, readings in stated:
            put(event, readings[record[name]])
        for put, default in unstated:
            put(event, default)
        for check in checks:
            check(event)
    except (KeyError, TypeError, ValueError):
        return None
    if event.announced == event.effective:
        object.__setattr__(event, "announced", None)
    return event if event.replaces is None or event.replaces != event.id else None


@lru_cache(maxsize=1024)
def _plan(kind: str, *names: str) -> _Plan:
    model: Any = MODELS[kind]
    given = set(names) - {"type"}
    stated = [field for field in fields(model) if field.name in given]
    unstated = [field for field in fields(model) if field.name not in given]
    if model.type in WRITTEN_BY or len(stated) < len(given) or any(field.default is MISSING for field in unstated):
        raise ValueError("not the fields of an ingested event")
    return _Plan(
        model,
        [(field.name, getattr(model, field.name).__set__, _readings(kind, field.name)) for field in stated],
        [(getattr(model, field.name).__set__, field.default) for field in unstated],
        [getattr(model, name) for name in model.__pydantic_decorators__.model_validators],
    )


@cache
def _readings(kind: str, name: str) -> _Readings:
    return _Readings(next(field.type for field in fields(MODELS[kind]) if field.name == name))
