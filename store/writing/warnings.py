"""The warnings of an ingest: things that are allowed, but that the sender may not have meant."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, compress, islice
from typing import Any

from sqlalchemy import Connection, bindparam, select

from ...events.batches import spool
from ...events.models import (
    AccrualResumed,
    DefaultCured,
    Defaulted,
    Event,
    PoolIssued,
    Retracted,
    TermsEvent,
    TradedFlat,
)
from ...events.records.aliases import Aliases
from ...events.records.corrections import Correction, cancelled_ids
from ...events.records.encoding import stated
from ..backends.database import KEYS, AnyRow, rows_for
from ..format.columns import BOND_ROLES, CODE_ROLES
from ..format.schema import PRICE_BLOCK, records
from ..reading.changes import block_of, holder_ids
from ..reading.standing import PAYLOADS, corrections_of, decoded, standing_in

MOST_OF_A_KIND = 10

#: An event of a file, with its id and its line.
Placed = tuple[Event, str, int]

_UNDOES = {DefaultCured.type: Defaulted.type, AccrualResumed.type: TradedFlat.type}
_NOT_THE_FACT = frozenset({"announced", "note", "replaces"})

_c = records.c
_SINCE = PAYLOADS.add_columns(_c.effective, _c.bond, _c.ticker).where(_c.seq >= bindparam("since"))
_SINCE_BY = {name: _SINCE.where(_c[name].in_(KEYS)) for name in ("bond", "ticker", "type")}
_AT = PAYLOADS.where(_c.seq.in_(KEYS))
_HOLDERS = select(_c.id, _c.type, _c.payload, _c.data).where(_c.id.in_(KEYS))


def overridden(
    connection: Connection, position: int, file: str, duplicates: Iterable[Placed], added: Iterable[Placed], since: int
) -> list[str]:
    """Duplicates that were skipped although the log no longer says what they say. `since` is the first one's seq.

    What the file itself corrects or restates further down is no news to its sender, and is left out.
    """
    corrections: set[Correction] = set()
    cancelled: list[tuple[str, int]] = []
    in_file: set[str] = set()
    subjects: dict[str, set[str]] = defaultdict(set)
    unread = iter(duplicates)
    while some := list(islice(unread, spool.CHUNK_EVENTS)):
        found = corrections_of(connection, position, [event_id for _, event_id, _ in some])
        corrections.update(found)
        gone = cancelled_ids(found)
        for event, event_id, line in some:
            if event.replaces or event.type == Retracted.type:
                in_file.add(event_id)
            if event_id in gone:
                cancelled.append((event_id, line))
            elif event.type != Retracted.type:
                column = next(name for name in _SINCE_BY if getattr(event, name, None))
                subjects[column].add(getattr(event, column))
    if correcting := {correction.id for correction in corrections} - in_file:
        in_file.update(event_id for _, event_id, _ in added if event_id in correcting)
    meant = cancelled_ids(correction for correction in corrections if correction.id in in_file)
    lines = {line for event_id, line in cancelled if event_id not in meant}
    if subjects:
        gone = {event_id for event_id, _ in cancelled}
        standing = (placed for placed in duplicates if placed[1] not in gone and placed[0].type != Retracted.type)
        rivals = standing_in(connection, position, _rivals(connection, position, subjects, since))
        lines.update(_restated(rivals, standing, added))
    advice = "skipped as a duplicate, but it has since been overridden. To state it anew, give it a new id"
    return _worded(file, [(line, advice) for line in sorted(lines)])


def unknown_targets(connection: Connection, file: str, added: Iterable[Placed]) -> list[str]:
    """Corrections of an id that the log does not hold."""
    targets = [
        (line, target)
        for event, _, line in added
        if event.replaces or event.type == Retracted.type
        for target in (event.replaces, getattr(event, "target", None))
        if target
    ]
    held = _held(connection, {target for _, target in targets})
    advice = "the log holds no event with id '{}'. The correction is kept, and applies once that event arrives"
    return _worded(file, [(line, advice.format(target)) for line, target in targets if target not in held])


def issued_again(file: str, issued: Iterable[Placed], issues: Mapping[str, Sequence[str]]) -> list[str]:
    """`issued` events for a bond that already has one. `issues` holds the standing ones' ids by bond, in log order."""
    found = []
    for event, event_id, line in issued:
        bond = getattr(event, "bond", "")
        ids = issues.get(bond, ())
        if len(ids) > 1 and event_id != ids[0] and event_id in ids:
            advice = f"To correct it, use replaces={ids[0]}; for a tap, amount_changed; for new terms, terms_changed"
            if event.type == PoolIssued.type:
                advice = f"Only the earliest counts. To correct it, use replaces={ids[0]}"
            found.append((line, f"bond {bond} already has an issued event. {advice}"))
    return _worded(file, found)


def joined(file: str, issued: Iterable[Placed], aliases: Aliases) -> list[str]:
    """`issued` events for a bond that is also issued under another name."""
    names: dict[str, set[str]] = defaultdict(set)
    for claim in aliases.claims:
        if claim.code is None:
            names[aliases.bond(claim.bond)].add(claim.bond)
    found = []
    for event, _, line in issued if any(len(each) > 1 for each in names.values()) else ():
        bond = aliases.bond(getattr(event, "bond", ""))
        if len(names[bond]) > 1:
            outcome = "The issued event that takes effect last states its terms from that day"
            found.append((line, f"{' and '.join(sorted(names[bond]))} are one bond, shown as {bond}. {outcome}"))
    return _worded(file, found)


def disputed(file: str, added: Iterable[Placed], priced: Iterable[str], aliases: Aliases) -> list[str]:
    """Codes that the file uses, and that more than one bond claims."""
    codes = {claim.code for claim in aliases.claims if claim.code}
    if not any(map(aliases.rivals, codes)):
        return []

    def advice(code: str) -> str:
        bonds = " and ".join(aliases.rivals(code))
        return f"{code} is claimed by {bonds}, so it is joined to none of them. Replace the event that is wrong"

    lines: dict[str, int] = {}
    for event, _, line in added:
        for role in ("bond", *BOND_ROLES, *CODE_ROLES):
            if name := getattr(event, role, None):
                lines.setdefault(name, line)
    warnings = _worded(file, [(line, advice(name)) for name, line in lines.items() if aliases.rivals(name)])
    only_priced = sorted(name for name in priced if name not in lines and aliases.rivals(name))
    return warnings + [f"{file}: {advice(name)}." for name in only_priced[:MOST_OF_A_KIND]]


def _worded(file: str, found: Sequence[tuple[int, str]]) -> list[str]:
    warnings = [f"{file}, line {line}: {text}." for line, text in found[:MOST_OF_A_KIND]]
    if len(found) > MOST_OF_A_KIND:
        warnings.append(f"{file}: {len(found) - MOST_OF_A_KIND:,} more like the last.")
    return warnings


def _held(connection: Connection, targets: set[str]) -> set[str]:
    """The ids that the log holds, among at least these."""
    blocks = set(map(block_of, targets))
    held = set()
    for record_id, kind, payload, data in rows_for(connection, _HOLDERS, holder_ids(targets)):
        held.add(record_id)
        if kind == PRICE_BLOCK and record_id in blocks:
            from ..prices.blocks import expand

            held.update(price.id for price, _ in expand(payload, data) if price.id in targets)
    return held


def _restated(rivals: list[Event], duplicates: Iterable[Placed], added: Iterable[Placed]) -> Iterator[int]:
    """The line of the last duplicate of each fact on which the file's last word is not the log's."""
    logged: dict[object, list[Event]] = defaultdict(list)
    for event in rivals:
        logged[_fact(event)].append(event)
    if not logged:
        return
    duplicates = [placed for placed in duplicates if _fact(placed[0]) in logged]
    last_lines = {_fact(event): line for event, _, line in duplicates}
    sent: dict[object, list[Event]] = defaultdict(list)
    about = (placed for placed in chain(duplicates, added) if _fact(placed[0]) in last_lines)
    for event, _, _ in sorted(about, key=lambda placed: placed[2]):
        sent[_fact(event)].append(event)
    for fact, line in last_lines.items():
        if not _last_word(sent[fact]).items() <= _last_word(logged[fact]).items():
            yield line


def _rivals(connection: Connection, position: int, subjects: Mapping[str, set[str]], since: int) -> Iterator[AnyRow]:
    """Records about some subjects that share their fact with another. Only those that share a day are decoded."""
    seen, seqs, days = bytearray(position + 1 - since), array("q"), array("q")
    for column, names in subjects.items():
        for seq, kind, _, effective, bond, ticker in rows_for(connection, _SINCE_BY[column], names, since=since):
            if not seen[seq - since]:
                seen[seq - since] = True
                seqs.append(seq)
                days.append(hash((_UNDOES.get(kind, kind), effective, bond or ticker)))
    rows = rows_for(connection, _AT, _sharing(seqs, days))
    seqs, facts = array("q"), array("q")
    while some := list(islice(rows, spool.CHUNK_EVENTS)):
        seqs.extend(row[0] for row in some)
        facts.extend(hash(_fact(event)) for event in decoded(some))
    return rows_for(connection, _AT, _sharing(seqs, facts))


def _sharing(seqs: Sequence[int], hashes: Sequence[int]) -> Iterator[int]:
    return compress(seqs, map(spool.repeated(hashes).__contains__, hashes))


def _fact(event: Event) -> object:
    """Equal for two events that answer the same question about the same day."""
    kind = _UNDOES.get(event.type, event.type)
    if isinstance(event, TermsEvent):
        return kind, event.effective, event.bond or ("ticker", getattr(event, "ticker", None))
    subject = (
        getattr(event, name, None) for name in ("bond", "ticker", "alias", "agency", "currency", "index", "month")
    )
    return kind, event.effective, getattr(event, "debt_type", None) or "senior", *subject


def _last_word(events: Iterable[Event]) -> dict[str, Any]:
    return {name: value for event in events for name, value in stated(event).items() if name not in _NOT_THE_FACT}
