"""ISO 15022 MT564 corporate-action notifications: any number in a file."""

import re
from collections import defaultdict
from datetime import date
from functools import partial

from ...batches.batch import Batch
from ...batches.message import OTHER_FORM, UNKNOWN, Figures, Message, MessageError, Option, Security
from ...batches.notices import REPLACEMENT
from ..files.source import Source
from ..options import ReadOptions
from .corporate_actions import add_message
from .mt_text import Field, Text, fields, texts
from .values import page_number

_HEADER = re.compile(r"\{2:[IO](\d{3})", re.ASCII)
_SENT = re.compile(r"\{2:O\d{3}(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)", re.ASCII)
_MOMENT = re.compile(r"(\d{8})(?:(\d{6}(?:,\d{1,3})?)(?:/(N?)(\d\d(?:\d\d)?))?)?", re.ASCII)
_OPENING = re.compile(rb"^[ \t]*:16R:GENL\s*$|\A[\x01$]?\{1:[FAL]\d\d|^(\{[1-3]:.*)?\{4::16R:GENL", re.MULTILINE)
_CUSIP = re.compile(r"^/(?:US|CA)/(\S+)", re.MULTILINE)
_AMOUNT_PER_FACE = re.compile(r"ACTU/([A-Z]{3})([\d,]+)/(?:FAMT/|\1)([\d,]+)")
_RATIO = re.compile(r"([A-Z]{3}|)([\d,]+)/\1([\d,]+)")
_DATES = ("ANOU", "EFFD", "PAYD", "VALU", "PPDT", "REDM", "MATU")
_DATE_CODES = (UNKNOWN, "ONGO", "OPEN")
#: The fields of sequence A that a message has once, by tag and qualifier.
_GENERAL = {
    ("20", "CORP"): "action",
    ("20", "SEME"): "reference",
    ("22", "CAEV"): "code",
    ("22", "CAMV"): "choice",
    ("25", "PROC"): "status",
}


def is_mt564(head: bytes) -> bool:
    return b"\0" not in head and _OPENING.search(head.replace(b"\r", b"\n")) is not None


def read_mt564(source: Source, _options: ReadOptions) -> Batch:
    batch = Batch(source.name, "MT564")
    for text in texts(source):
        if (kind := _HEADER.search(text.header)) and kind[1] != "564":
            batch.skipped[f"MT{kind[1]}, which is not a notification"] += 1
        elif text.lines or not text.header.startswith("{1:F21"):  # The network's acknowledgement is no message.
            whole = "\n".join([text.header, *(line for _, line in text.lines)]).strip()
            add_message(partial(_message, text), text.line, whole, batch)
    return batch


def _message(text: Text) -> Message:
    message, found_fields = Message("MT564", text.line), list(fields(text))
    if sent := _SENT.search(text.header):
        hour, minute, year, month, day = sent.groups()
        message.prepared = f"20{year}-{month}-{day}T{hour}:{minute}"
    sides = {found.places[-1]: found.value for found in found_fields if found.qualifier == "CRDB"}
    options: dict[int, Option] = defaultdict(Option)
    for found in found_fields:
        if found.tag.startswith(("70", "35B")):
            message.narrative.append(found.value)
        match found.path:
            case ("GENL",):
                _read_general(found, message)
            case ("GENL", "LINK") if found.qualifier == "PREV":
                message.previous = found.value
            case ("USECU",) if found.tag == "35B":
                message.security = _security(found.value)
            case ("USECU",) | ("USECU", "FIA"):
                _read_figure(found, message.terms)
            case ("CADETL",) | ("ADDINFO",):
                _read_figure(found, message.event)
            case ("CAOPTN", *_):
                side = sides.get(found.places[1], "") if len(found.places) > 1 else ""
                _read_option(found, options[found.places[0]], side)
    message.options = list(options.values())
    return message


def _read_general(found: Field, message: Message) -> None:
    match found.tag[:2], found.qualifier:
        case key if name := _GENERAL.get(key):
            if getattr(message, name) not in ("", _code(found)):
                raise MessageError(f"{found.tag}::{found.qualifier}", found.value, "this field once", found.line)
            setattr(message, name, _code(found))
        case "23", _:
            function = found.value.partition("/")[0]
            message.function = REPLACEMENT if function == "REPE" else function
        case "28", _:
            page, _, continuation = found.value.partition("/")
            if continuation not in ("MORE", "LAST", "ONLY"):
                raise MessageError("28E", found.value, "a page number, then MORE, LAST or ONLY", found.line)
            message.page, message.is_last_page = page_number(page), continuation != "MORE"
        case "98", "PREP":
            message.prepared = _moment(found)
        case "22", "ADDB":
            _read_figure(found, message.event)


def _read_option(found: Field, option: Option, side: str) -> None:
    """`side` says whether the movement that holds the field, if one does, is a credit or a debit."""
    match found.path[1:]:
        case () if found.qualifier == "CAON":
            option.number = found.value
        case ("SECMOVE",) if found.tag == "35B" and side == "CRED":
            option.credited.append(_security(found.value))
        case ("SECMOVE", "FIA") if found.qualifier == "DENO" and side == "CRED":
            option.figures.add("DENO", found.value)
        case () | ("SECMOVE",):
            _read_figure(found, option.figures)
        case ("CASHMOVE",) if side != "DEBT":  # What holders pay, such as a fee, is no part of a redemption.
            _read_figure(found, option.figures)


def _read_figure(found: Field, figures: Figures) -> None:
    match found.tag[:2], found.qualifier:
        case "98", name if name in _DATES:
            figures.add(name, _moment(found)[:10])
        case "92", name:
            figures.add(name, _rate(found))
        case "90", "OFFR" | "REDM":
            figures.add("OFFR", _price(found))
        case "36", name:
            figures.add(name, _pointed(found.value))
        case "70", "NAME":
            figures.add("NAME", " ".join(found.value.split()))
        case "22" | "17", name:
            figures.add(name, _code(found))


def _code(found: Field) -> str:
    return f"{found.scheme}/{found.value}" if found.scheme else found.value


def _security(value: str) -> Security | None:
    if value.startswith("ISIN "):
        return "ISIN", value.partition("\n")[0].removeprefix("ISIN ")
    return ("CUSIP", found[1]) if (found := _CUSIP.search(value)) else None


def _rate(found: Field) -> str:
    if found.qualifier in ("ADEX", "NEWO"):
        if ratio := _RATIO.fullmatch(found.value):
            return _pointed(f"{ratio[2]}/{ratio[3]}")
    elif found.tag == "92A":
        return _pointed(found.value)
    return UNKNOWN if found.value == UNKNOWN else OTHER_FORM


def _price(found: Field) -> str:
    """Only option A is a percent: in the others a premium or a discount is a sum of money."""
    if per_face := _AMOUNT_PER_FACE.fullmatch(found.value):
        return _pointed(f"ACTU/{per_face[2]}/{per_face[3]}")
    if found.tag == "90A":
        return _pointed(found.value)
    return UNKNOWN if found.value in (UNKNOWN, "UNSP", "TBSP") else OTHER_FORM


def _pointed(text: str) -> str:
    """Numbers have a comma for their point, and N for a minus."""
    return re.sub(r"\bN(?=\d)", "-", text.replace(",", "."))


def _moment(found: Field) -> str:
    """A date, with its time and zone if it has them, as ISO 8601."""
    if found.value in _DATE_CODES or (found.scheme and found.tag == "98B"):
        return UNKNOWN
    parts = _MOMENT.fullmatch(found.value)
    try:
        day = date.fromisoformat(parts[1] if parts else "")
    except ValueError:
        parts = None
    if parts is None:
        raise MessageError(
            f"{found.tag}::{found.qualifier}", found.value, "a real date, as YYYYMMDD, or UKWN", found.line
        )
    _, time, is_west, zone = parts.groups()
    return f"{day}T{time or '00'}" + (f"{'-' if is_west else '+'}{zone}" if zone else "")
