"""The doubts about a log. The last review is kept in the cache, and the next reads only what has come since."""

from datetime import date
from typing import NamedTuple

import msgspec

from ...events.garbage import collector_paused
from ...events.records.encoding import read_subclass, write_subclass
from ..cache import CHECK, Key, engine_fingerprint
from ..view import LogView
from .check_events import EventDoubts, event_doubts
from .check_prices import ClosedMonths, Earlier, price_doubts
from .check_rows import Doubt, Thresholds, in_order

#: A review is kept again once this many more records are in the log. Until then reading their families is cheaper.
_RECORDS_BETWEEN_REVIEWS = 100


class _Kept(NamedTuple):
    thresholds: Thresholds
    events: EventDoubts
    prices: ClosedMonths


@collector_paused()
def doubts(
    view: LogView, thresholds: Thresholds, until: date | None, since: date | None = None
) -> tuple[list[Doubt], date | None]:
    """The doubts up to a day, by kind, day and bond; and the day to which the age of a last price was counted.

    With `since`, only those dated from that day on, and the bids that are stale on the last day.
    """
    position, kept = _stored(view, thresholds)
    usable = kept if position <= view.position else None
    events = event_doubts(view, thresholds.notches, usable and (position, usable.events))
    earlier = usable and Earlier(position, usable.events.endings, usable.prices)
    prices = price_doubts(view, events.endings, thresholds, until, earlier)
    if kept is None or (usable and _supersedes(prices.closed, usable.prices, view.position - position, until)):
        blob = msgspec.msgpack.encode(_Kept(thresholds, events, prices.closed), enc_hook=write_subclass)
        view.store.cache.put(_key(thresholds), view.position, blob)
    first, last = since or date.min, until or date.max
    dated = [row for row in (*events.doubts, *prices.past) if first <= row.effective <= last]
    return in_order([*dated, *prices.current]), prices.today


@collector_paused()
def review_agrees(view: LogView, blob: bytes) -> bool:
    """Whether a kept review is what the log alone gives."""
    thresholds, events, closed = _decoded(blob)
    if events != event_doubts(view, thresholds.notches):
        return False
    again = price_doubts(view, events.endings, thresholds, None, before=closed.before).closed
    return again._replace(doubts=in_order(again.doubts)) == closed._replace(doubts=in_order(closed.doubts)) and (
        list(again.names) == list(closed.names)
    )


def _supersedes(closed: ClosedMonths, kept: ClosedMonths, records: int, until: date | None) -> bool:
    """A question about an earlier month does not displace the review of a later one."""
    if until and until < kept.before:
        return False
    return closed is not kept or records >= _RECORDS_BETWEEN_REVIEWS


def _stored(view: LogView, thresholds: Thresholds) -> tuple[int, _Kept | None]:
    position, blob = view.store.cache.get(_key(thresholds)) or (0, b"")
    try:
        kept = _decoded(blob)
    except (msgspec.DecodeError, UnicodeError):
        return 0, None
    return (position, kept) if kept.thresholds == thresholds else (0, None)


def _decoded(blob: bytes) -> _Kept:
    return msgspec.msgpack.decode(blob, type=_Kept, dec_hook=read_subclass)


def _key(thresholds: Thresholds) -> str:
    """All other thresholds share one entry, so that trying many does not fill the cache."""
    return str(Key(engine_fingerprint(), CHECK, "usual" if thresholds == Thresholds() else "other"))
