"""Turns one flat record into an event, or into the faults that stop it being one."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from ..errors import BadRecord, did_you_mean
from ..models import MODELS, DoubtAccepted, Event, FieldError, GateDecided, KeyEndorsed, LevelsPublished, Published

#: The types that no file may give, each with the command that writes it.
WRITTEN_BY = {
    Published.type: "publish",
    DoubtAccepted.type: "accept",
    GateDecided.type: "release or reject",
    LevelsPublished.type: "publish-levels",
    KeyEndorsed.type: "endorse",
}
INGESTED_TYPES = tuple(name for name in MODELS if name not in WRITTEN_BY)

_EXPECTED_BY_FIELD = {
    "effective": "a date, as YYYY-MM-DD",
    "amount": "the amount outstanding, in units of the bond's currency",
    "reason": "registration or offer",
    "agency": "an agency, such as sp, moodys or fitch",
    "rating": "a rating, such as BB+ or Ba1",
    "decision": "include, exclude or release",
    "target": "the id of the event to retract",
}
_EXPECTED_BY_ERROR = {
    "string_type": "text",
    "string_unicode": "valid Unicode text",
    "string_too_short": "text that is not empty",
    "string_too_long": "at most {max_length} characters",
    "string_pattern_mismatch": "text with no control characters",
    "literal_error": "{expected}",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "greater_than_equal": "{ge} or more",
    "less_than_equal": "at most {le}",
    "value_error": "{error}",
}


@cache
def _validator(kind: str) -> Callable[[Any], Event]:
    return TypeAdapter(MODELS[kind]).validator.validate_python


def validate(record: Mapping[str, object], file: str, line: int) -> Event | list[BadRecord]:
    """The event that a record states, or its faults. A reader leaves out blank cells and nulls first."""
    given = dict(record)
    stated = given.pop("type", None)
    kind = stated.strip().lower() if isinstance(stated, str) else ""
    if kind not in MODELS or kind in WRITTEN_BY:
        return [BadRecord(file, line, "type", stated, _expected_type(kind), record)]
    try:
        event = _validator(kind)(given)
    except ValidationError as error:
        faults = (_fault(detail, kind) for detail in error.errors(include_url=False))
        return [BadRecord(file, line, field, record.get(field), expected, record) for field, expected in faults]
    if event.replaces is not None and event.replaces == event.id:
        return [BadRecord(file, line, "replaces", event.replaces, "the id of another event", record)]
    return replace(event, announced=None) if event.announced == event.effective else event


def _expected_type(kind: str) -> str:
    if kind in WRITTEN_BY:
        return f"another type: only the {WRITTEN_BY[kind]} command writes this one"
    return f"one of {', '.join(INGESTED_TYPES)}.{did_you_mean(kind, INGESTED_TYPES)}"


def _fault(detail: ErrorDetails, kind: str) -> tuple[str, str]:
    """The field that pydantic refused, and what was expected of it in our own words."""
    context = detail.get("ctx", {})
    if isinstance(cause := context.get("error"), FieldError):
        return cause.field, str(cause)
    field = str(detail["loc"][0]) if detail["loc"] else "type"
    if detail["type"] == "missing":
        return field, _EXPECTED_BY_FIELD.get(field, f"one in every {kind} event")
    if detail["type"] == "unexpected_keyword_argument":
        known = [known.name for known in fields(MODELS[kind])]
        return field, f"only the fields that {kind} events have.{did_you_mean(field, known)}"
    wording = _EXPECTED_BY_ERROR.get(detail["type"])
    return field, wording.format(**context) if wording else detail["msg"]
