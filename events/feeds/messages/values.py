"""Reads a message's numbers, codes and references, or says which of them breaks its standard."""

import re
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from ...batches.message import MessageError, Security
from ...codes.identifiers import read_cusip, read_isin
from ...models.fields import read_decimal, read_event_day

_REFERENCE = re.compile(r"[^\x00-\x1f\x7f-\x9f\ud800-\udfff]{1,140}")


def decimal(name: str, text: str) -> Decimal:
    try:
        if (value := read_decimal(text)) < 0:
            raise ValueError("a number of 0 or more")
    except ValueError as error:
        raise MessageError(name, text, str(error)) from error
    return value


def number(name: str, text: str) -> Fraction:
    return Fraction(decimal(name, text))


def bond_code(security: Security | None) -> str:
    if security is None:
        return ""
    scheme, code = security
    try:
        return read_isin(code) if scheme == "ISIN" else read_cusip(code)
    except ValueError as error:
        raise MessageError(scheme, code, str(error)) from error


def reference(name: str, text: str) -> str:
    if not _REFERENCE.fullmatch(text):
        raise MessageError(name, text, "a reference of at most 140 characters, on one line")
    return text


def page_number(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,5}", text) or not int(text):
        raise MessageError("page", text, "a page number from 1 to 99999")
    return int(text)


def preparation_time(text: str) -> str:
    try:
        moment = text and datetime.fromisoformat(text)
        return f"{read_event_day(moment.date())}T{moment.timetz().isoformat()}" if moment else ""
    except ValueError as error:
        raise MessageError("preparation time", text, "a real date and time") from error
