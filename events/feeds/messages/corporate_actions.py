"""Sorts corporate-action messages into notices, pages that wait for the rest, faults, and those that state nothing."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ...batches.batch import Batch
from ...batches.message import Message, MessageError
from ...batches.notices import CANCELLATIONS, EVENT_KINDS, NEW, REMINDER, REPLACEMENT, Notice
from ...errors import BadRecord
from ...records.validation import validate
from .figures import changes_factor
from .pages import is_whole, joined, runs
from .statements import stated
from .values import bond_code, preparation_time, reference

_FUNCTIONS = (NEW, REPLACEMENT, REMINDER, *CANCELLATIONS)
_OFFERS = ("TEND", "BIDS", "DTCH")
#: A code in no list, such as a merger's, a consent's or a credit event's, is reported, since it may matter.
_NO_EFFECT_NAMES = (
    "ACCU ACTV BMET BONU CAPD CAPG CERT CLSA CMET COOP DLST DRCA DRIP DSCL DVCA DVOP DVSC DVSE EXRI EXWA INFO INTR "
    "MEET NOOF ODLT OMET PRIO RCLA RHDI RHTS SHPR SMAL SOFF SUSP TNDP TREC WTRC XMET"
)
_NO_EFFECT = frozenset(_NO_EFFECT_NAMES.split())
#: Processes that concern one account: a payment advice, its reversal, a market claim and a tax refund.
_OF_ONE_ACCOUNT = {"CAPA", "REVR", "CLAI", "TAXR"}


def add_message(read: Callable[[], Message], line: int, text: str | None, batch: Batch) -> None:
    """Reads one message or page into the batch."""
    try:
        message = read()
        if message.function == "ADDB" or not _OF_ONE_ACCOUNT.isdisjoint(message.stated("ADDB")):
            batch.skipped["advice of a payment to one account"] += 1
        elif message.function not in _FUNCTIONS:
            raise MessageError("function", message.function, f"one of {', '.join(_FUNCTIONS)}")
        elif not is_whole([message]):
            batch.pages.append(message)
        elif message.code in EVENT_KINDS or (not message.code and message.function in CANCELLATIONS):
            batch.notices.append(_notice(message, batch))
        else:
            _skip(message, batch)
    except MessageError as bad:
        batch.faults.append(BadRecord(batch.file, bad.line or line, bad.field, bad.value or None, str(bad), text))


def with_pages_joined(batches: Sequence[Batch]) -> list[Batch]:
    """The batches of one ingest, with each message that came in pages read into the batch of its first page."""
    done = [_without_pages(batch) if batch.pages else batch for batch in batches]
    homes = {id(page): copy for batch, copy in zip(batches, done, strict=True) for page in batch.pages}
    for run in runs([page for batch in batches for page in batch.pages]):
        first, home = run[0], homes[id(run[0])]
        if is_whole(run):
            add_message(partial(joined, run), first.line, None, home)
            home.notices.sort(key=lambda notice: notice.line)
            continue
        home.skipped["page of an incomplete message"] += len(run)
        if first.code not in _NO_EFFECT:
            pages = f"page {first.page}" if len(run) == 1 else f"pages {first.page} to {run[-1].page}"
            home.warnings.append(
                f"{home.file}, line {first.line}: {first.action[:140]!r} has only {pages} of a message, and changes "
                "nothing. Pages are not kept: ingest them all in one command."
            )
    return done


def _without_pages(batch: Batch) -> Batch:
    """A copy that can be added to."""
    return replace(
        batch,
        pages=[],
        notices=list(batch.notices),
        faults=list(batch.faults),
        skipped=batch.skipped.copy(),
        warnings=list(batch.warnings),
    )


def _skip(message: Message, batch: Batch) -> None:
    code = message.code
    if not code:
        raise MessageError("event code", None, "the kind of corporate action, such as MCAL")
    if code in _OFFERS:
        counted, why = "offer with no result", "an offer does not say how much will be retired"
    elif code not in _NO_EFFECT:
        counted, why = "kind of corporate action that is not read", "this kind is not read"
    elif code == "INTR" and (changes_factor(message) or any(option.credited for option in message.open_options())):
        counted, why = "interest that moves principal", "it is sent as interest, but moves principal too"
    else:
        counted, why = f"{code} cannot affect an index", ""
    if why and message.function in (NEW, REPLACEMENT):
        _warn(batch, _heading(message), f"gives no event: {why}. Send its outcome as an event")
    batch.skipped[counted] += 1
    if message.function in (REPLACEMENT, *CANCELLATIONS):  # The action may have begun under a code that is read.
        with suppress(MessageError):
            batch.notices.append(replace(_heading(message), lacks=f"the action has become {code}"))


def _heading(message: Message) -> Notice:
    """What every message says: which it is, and what it is about."""
    return Notice(
        message.standard,
        message.line,
        function=message.function,
        code=message.code and reference("event code", message.code),
        action=reference("event reference", message.action),
        message=message.reference and reference("message reference", message.reference),
        previous=message.previous and reference("previous reference", message.previous),
        prepared=preparation_time(message.prepared),
        bond=bond_code(message.security),
    )


def _notice(message: Message, batch: Batch) -> Notice:
    if message.function in CANCELLATIONS:
        return _heading(message)
    notice, doubts = stated(_heading(message), message)
    if notice.lacks or message.function == REMINDER:
        return notice
    # Only the log can give the new amount, so any valid one stands in for it.
    trial = notice.record() | ({"amount": 1} if notice.changes_amount else {})
    if isinstance(faults := validate(trial, batch.file, message.line), list):
        raise MessageError(faults[0].field, faults[0].value, faults[0].expected)
    for doubt in doubts:
        _warn(batch, notice, doubt)
    return notice


def _warn(batch: Batch, notice: Notice, told: str) -> None:
    batch.warnings.append(f"{batch.file}, line {notice.line}: {notice} {told}.")
