"""The messages of one corporate action, and which of them are in force. That depends only on the set of them."""

import re
from collections import defaultdict
from datetime import UTC, datetime

from ...events.batches.notices import CANCELLATIONS, NEW, Notice
from ...events.codes.identifiers import cusip_in
from ...events.models import Event, Retracted


def record_id(action: str, number: int) -> str:
    """Numbered from 1, an action's records can be looked up, and two ingests at once cannot both add the next."""
    return f"ca-{action}-{number}"


class Chain:
    """An action's records in log order, each with the notice that caused it."""

    def __init__(self, action: str) -> None:
        self.action = action
        #: How many numbers are taken, those of undone records among them.
        self.length = 0
        self.records: list[tuple[Event, Notice | None]] = []
        #: The ids that no longer stand in the log. One that the chain did not cancel itself was corrected by hand.
        self.cancelled: set[str | None] = set()

    def add(self, event: Event) -> None:
        self.records.append((event, Notice.from_source(event.source)))
        self.length += 1

    def next_id(self, ahead: int = 1) -> str:
        return record_id(self.action, self.length + ahead)

    def notices(self) -> list[Notice]:
        return list(dict.fromkeys(notice for _, notice in self.records if notice))

    def standing(self) -> dict[Notice, Event]:
        """The events that the chain has not itself replaced or retracted."""
        gone = {event.target if isinstance(event, Retracted) else event.replaces for event, _ in self.records}
        return {
            notice: event
            for event, notice in self.records
            if notice and event.id not in gone and not isinstance(event, Retracted)
        }


def in_force(notices: list[Notice]) -> list[Notice]:
    """For each bond of the action its latest statement, unless the action is cancelled. A cancellation is final."""
    return [max(reversed(rivals), key=_rank) for rivals in _rivals(notices)]


def has_unclear_order(notice: Notice, notices: list[Notice]) -> bool:
    """Whether another statement could be later than this one, for all that their links and times show."""
    rivals = next((rivals for rivals in _rivals(notices) if notice in rivals), [])
    peers = [rival for rival in rivals if (rival.function == NEW) == (notice.function == NEW) and rival != notice]
    peers = [peer for peer in peers if not peer.is_same_message(notice)]
    return any(
        (not (peer.prepared and notice.prepared) or _time(peer) == _time(notice)) and peer.record() != notice.record()
        for peer in peers
    )


def first_public(notice: Notice, notices: list[Notice]) -> str:
    """The announcement date that a notice gives. Failing that, the action was public by its first full message."""
    told = (other for other in notices if other.effective and not other.lacks and _bond(other) == _bond(notice))
    return notice.announced or min(filter(None, (other.announced or other.prepared[:10] for other in told)), default="")


def _rivals(notices: list[Notice]) -> list[list[Notice]]:
    """By bond, the statements that nothing has cancelled or names as its predecessor."""
    cited = {notice.previous for notice in notices if notice.previous not in ("", notice.message)}
    cancelled = {_bond(notice) for notice in notices if notice.function in CANCELLATIONS}
    by_bond = defaultdict(list)
    for notice in notices:
        if notice.message not in cited and cancelled.isdisjoint(("", _bond(notice))):
            by_bond[_bond(notice)].append(notice)
    return list(by_bond.values())


def _rank(notice: Notice) -> tuple[object, ...]:
    # Senders number their messages, and M10 follows M9.
    return notice.function != NEW, _time(notice), re.sub(r"\d+", lambda run: run[0].zfill(35), notice.message)


def _time(notice: Notice) -> datetime:
    moment = datetime.fromisoformat(notice.prepared or "1900-01-01")
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _bond(notice: Notice) -> str:
    return cusip_in(notice.bond) or notice.bond
