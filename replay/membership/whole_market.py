"""Replays a whole market from nothing: only the bonds that can matter, and on every core where that pays."""

from datetime import date

from ...engine.profile.outcome import Outcome
from ...engine.rebalance.run import outcome_of
from ...engine.rebalance.selection import selected
from ...engine.rulebook.rulebook import Rulebook
from .. import parallel
from ..view import LogView

#: A process for fewer events than this costs more than it saves.
_EVENTS_FOR_A_PROCESS = 40_000


def whole_outcome(rulebook: Rulebook, view: LogView, held: date | None = None) -> Outcome:
    """The outcome of every standing event in a view. A rulebook that counts issuers needs its families together."""
    events = view.events()
    shards = len(events) // _EVENTS_FOR_A_PROCESS
    apart = shards > 1 and not any(rules.holding.minimum_issuers for rules in rulebook.versions)
    dealt = selected(rulebook, events, min(shards, parallel.processes()) if apart else 1)
    whole, *others = parallel.mapped(lambda shard: outcome_of(rulebook, shard, held=held), dealt)
    for part in others:
        whole = whole.with_part((), part)
    return whole
