"""The event that a message states, or why it states none. ISO 15022 and ISO 20022 differ only in their spelling."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from ...batches.message import Message
from ...batches.notices import EVENT_KINDS, PARTIAL, Notice
from ...codes.identifiers import cusip_in
from .figures import Reading
from .values import bond_code

#: Processing statuses under which the action is sure to happen.
_CONFIRMED = ("", "COMP", "PREC", "ENTL")
_STATUSES = {"COMU": "it is not confirmed", "PREU": "it is not confirmed", "INFO": "it is for information only"}
_STAGES = {
    "LAPS": "it has lapsed",
    "RESC": "it is rescinded",
    "CLDE": "it is deactivated",
    "SUAP": "it is subject to approval",
}
#: Options under which a holder keeps the bond: no action, and retaining a bond that would be put.
_KEEPING = {"NOAC", "MPUT"}
#: Offers, stages and processes that cover only part of an issue.
_PARTIAL_CODES = (("OFFE", "PART"), ("ESTA", "PART"), ("ADDB", "PPUT"), ("ADDB", "PPRE"))
_RETIRING = ("called", "funged", "exchanged")
_REGISTRATION = re.compile(r"144\s?-?A|REGISTRATION|REGISTERED", re.IGNORECASE)


def stated(heading: Notice, message: Message) -> tuple[Notice, list[str]]:
    """The notice with its figures, and what the user should know of how they were read."""
    reading = Reading(message)
    others = _other_securities(message, heading.bond)
    fields = {"effective": reading.day(), "announced": reading.first("ANOU"), **_details(message, reading, others)}
    notice = replace(heading, **fields)  # type: ignore[arg-type]
    if lacks := next(chain(_uncertainties(notice, message), _wants(notice, message, reading, others)), ""):
        return replace(notice, lacks=lacks), []
    return notice, list(dict.fromkeys([*reading.doubts, *_doubts(notice, message, others)]))


def _other_securities(message: Message, bond: str) -> list[str]:
    """The codes of what holders receive, but for the bond itself. One that has no ISIN or CUSIP is empty."""
    codes = (bond_code(security) for option in message.open_options() for security in option.credited)
    others = {cusip_in(code) or code: code for code in codes}
    return [code for key, code in others.items() if key != (cusip_in(bond) or bond)]


def _details(message: Message, reading: Reading, others: list[str]) -> dict[str, str]:
    match EVENT_KINDS[message.code]:
        case "called", _:
            return {"price": reading.price() or ("100" if message.code == "REDM" else ""), "sought": reading.sought()}
        case "amount_changed", "pik":
            return reading.capitalisation()
        case "amount_changed", _:
            return {"price": reading.price(), **reading.redemption()}
        case "funged", _:
            return {"parent": next(iter(others), ""), "sought": reading.sought()}
        case "exchanged", _:
            # ERUN is the exchange of restricted for unrestricted securities.
            reason = "registration" if "ERUN" in message.stated("OFFE") else "offer"
            return {"new_bond": next(iter(others), ""), "reason": reason, "exchanged": reading.sought()}
        case "terms_changed", _ if message.code == "REDO":
            return {"currency": reading.first("DENO"), "scale": str(reading.ratio("NEWO") or "")}
        case "terms_changed", _:
            return {"issuer": reading.first("NAME"), "maturity": reading.first("MATU")}
    return {}


def _uncertainties(notice: Notice, message: Message) -> Iterator[str]:
    """Each reason why the action may not happen to this bond. The log keeps the wording, as part of a notice."""
    kind, _ = EVENT_KINDS[notice.code]
    if not notice.bond:
        yield "it names no ISIN or CUSIP"
    if kind != "defaulted" and _lets_holders_choose(message, kind):
        yield "holders may choose, so its result is not known"
    if message.status not in _CONFIRMED:
        yield _STATUSES.get(message.status, f"its processing status, {message.status[:40]!r}, is not the standard's")
    yield from (_STAGES[stage] for stage in message.stated("ESTA") if stage in _STAGES)
    if message.options and not message.open_options():
        yield "each of its options is cancelled or inactive"


def _wants(notice: Notice, message: Message, reading: Reading, others: list[str]) -> Iterator[str]:
    """Each reason why the notice says too little for an event."""
    kind, reason = EVENT_KINDS[notice.code]
    has_only_minimum = message.event.known("QTSO") and not message.event.known("MQSO")
    no_amount = "its amount is not known" + (", but for a minimum" if has_only_minimum else "")
    is_redenomination = notice.code == "REDO"
    wants = {
        "its date is not known": not notice.effective,
        no_amount: kind == "amount_changed" and not notice.changes_amount,
        "it pays in another security": reason == "pik" and others,
        PARTIAL: kind in _RETIRING and not notice.exchanged and _is_partial(message, reading),
        "holders receive more than one security": kind in ("funged", "exchanged") and len(others) > 1,
        "it names no bond to join": kind == "funged" and not notice.parent,
        "the bonds are not joined one for one": kind == "funged" and reading.ratio("NEWO") not in (None, 1),
        "it names no new bond": kind == "exchanged" and not notice.new_bond,
        "it does not give this bond a new currency and a ratio. Send its outcome as an event": is_redenomination
        and (others or not (notice.currency and notice.scale)),
        "it gives no new name or maturity": kind == "terms_changed"
        and not (is_redenomination or notice.issuer or notice.maturity),
    }
    return (want for want, holds in wants.items() if holds)


def _lets_holders_choose(message: Message, kind: str) -> bool:
    may_keep = kind != "terms_changed" and not _KEEPING.isdisjoint(message.stated("CAOP"))
    return may_keep or message.choice not in ("", "MAND")


def _is_partial(message: Message, reading: Reading) -> bool:
    has_other_quantity = any(not text.startswith(("FAMT/", "ANYA")) for text in message.event.known("MQSO"))
    is_marked = any(code in message.stated(name) for name, code in _PARTIAL_CODES)
    return is_marked or has_other_quantity or reading.is_partial()


def _doubts(notice: Notice, message: Message, others: list[str]) -> Iterator[str]:
    kind, _ = EVENT_KINDS[notice.code]
    if message.status == "PREC":
        yield "is confirmed but preliminary, so its details may change"
    if "COND" in message.stated("OPTF"):
        yield "has a conditional option, which is taken to go ahead"
    if "FPRE" in message.stated("ADDB"):
        yield "is a pre-refunding. Its payment date is taken as the day of redemption"
    if others and kind not in ("funged", "exchanged"):
        yield f"gives holders another security, {others[0] or 'with no ISIN or CUSIP'}, which its event leaves out"
    if kind == "terms_changed" and (message.stated("INTR") or (notice.issuer and "TERM" in message.stated("CHAN"))):
        yield "may change the coupon or other terms, which its event leaves out"
    if notice.reason == "offer" and any(map(_REGISTRATION.search, message.narrative)):
        yield (
            "is read as an offer, since it lacks the offer type ERUN, but its text hints at a registration. "
            "If it is one, replace its event"
        )
