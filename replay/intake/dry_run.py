"""What an ingest would count, and which profiles it would change."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ...events.batches.batch import Batch
from ...events.models import Priced
from ...events.records.encoding import record
from ...events.records.prices import NO_ASK, PriceColumns, from_units
from ...store.writing.first_load import refuse_if_stamped
from ..scenarios.views import AmendedView

_SAMPLES = 5


class Counts(NamedTuple):
    """As an ingest reports them."""

    added: int
    duplicate: int
    waiting: int


def counts(view: AmendedView, batches: Sequence[Batch]) -> Iterator[Counts]:
    """For each of the batches that the view adds. As in an ingest, only a first load may bring its own times."""
    from ...store.writing.prices.ingest import count_by_bond

    amendment = view.amendment
    issued = set(view.bond_names())
    for batch, fresh in zip(batches, amendment.batches, strict=True):
        by_bond = count_by_bond(fresh.prices) if fresh.prices else Counter()
        if view.position and fresh.lines:
            refuse_if_stamped(batch, fresh.lines[0])
        added = len(fresh.events) + by_bond.total()
        standing = (event for event in fresh.events if event.id not in amendment.cancelled)
        by_bond.update(bond for event in standing if (bond := getattr(event, "bond", None)))
        aliases = view.aliases(by_bond)
        waiting = sum(count for name, count in by_bond.items() if aliases.bond(name) not in issued)
        yield Counts(added, len(batch.events) + len(batch.prices or ()) - added, waiting)


def types_in(batch: Batch) -> dict[str, int]:
    """How many events there are of each type, the commonest first."""
    types = Counter(event.type for event in batch.events) + Counter({Priced.type: len(batch.prices or ())})
    return dict(types.most_common())


def sample_of(batch: Batch) -> tuple[dict[str, object], ...]:
    """The first event of each type, and more from the top if those are few: flat records, each with its `line`."""
    firsts = {event.type: place for place, event in reversed(list(enumerate(batch.events)))}
    places = sorted({*firsts.values(), *range(min(_SAMPLES - len(firsts) + 1, len(batch.events)))})
    sample = [(batch.lines[place], dict(record(batch.events[place]))) for place in places]
    if batch.prices:
        sample += [_price(batch.prices, row) for row in range(min(max(_SAMPLES - len(sample), 1), len(batch.prices)))]
    return tuple({"line": line, **stated} for line, stated in sorted(sample, key=lambda each: each[0]))


def _price(prices: PriceColumns, row: int) -> tuple[int, dict[str, object]]:
    day, bond = date.fromordinal(prices.day[row]), prices.bonds[prices.bond[row]]
    quotes = {"bid": int(prices.bid[row]), "ask": int(prices.ask[row])}
    stated = {side: f"{from_units(units):f}" for side, units in quotes.items() if units != NO_ASK}
    return int(prices.line[row]), {"type": Priced.type, "effective": day.isoformat(), "bond": bond, **stated}
