"""Holds a month's publication while its prices are too old, and lets it go once they are not."""

import logging

from ...engine.calendar.months import Month, month_text
from ...events.wording import first_few
from ...replay.membership.results import Profile
from ...store.writing.holds import Hold, Stopped, decide, hold
from ..api.arguments import IndexName
from ..api.open_log import OpenLog, rulebook
from ..commands.intake.held import all_holds
from ..logs import log
from .settings import GateSettings

#: Who is recorded as sending a publication, and as releasing one that no longer needs a decision.
ACTOR = "jobs"


class PublicationGate:
    """It reads the index's held items once, so make one for each run of the jobs."""

    def __init__(self, db: OpenLog, index: IndexName, limits: GateSettings) -> None:
        self._db, self._index, self._limits = db, index, limits
        self._name = rulebook(index, "historical").index
        self._holds = {each.stopped.key: each for each in all_holds(db) if each.stopped.kind == "publication"}

    def passes(self, month: Month) -> bool:
        """Whether to publish now. A person's decision stands, whatever the prices."""
        key = self._key(month)
        held = self._holds.get(key)
        if held is None or held.decided is None:
            replay, _ = self._db.replay(self._index, None, "historical")
            if cause := _old_prices(replay.profile(month), self._limits):
                if held is None:
                    held = hold(self._db.store().database, Stopped("publication", key, key, ACTOR, cause))
                    log("publication held", logging.WARNING, publication=key, item=held.item, cause=cause)
                return False
            if held is None:
                return True
            held = self._release(held, "Its prices are now within the limits.")
        return not held.bars

    def note_published(self, month: Month) -> None:
        """Closes the item of a month that someone has published by hand."""
        if (held := self._holds.get(self._key(month))) and held.decided is None:
            self._release(held, "It was published by hand.")

    def _release(self, held: Hold, reason: str) -> Hold:
        log("publication released", publication=held.stopped.key, item=held.item, reason=reason)
        return decide(self._db.store().database, held.item, "released", ACTOR, reason)

    def _key(self, month: Month) -> str:
        return f"{self._name} {month_text(month)}"


def _old_prices(profile: Profile, limits: GateSettings) -> str | None:
    """What is wrong, if too many members have an old price or none."""
    if (days := limits.price_age_days) is None:
        return None
    day, count = profile.fixed_on, len(profile.members)
    old = [each.bond for each in profile.members if each.price_date is None or (day - each.price_date).days > days]
    if not old or len(old) / count <= limits.old_prices:
        return None
    return (
        f"{len(old):,} of {count:,} members have no price from the {days:,} days up to {day}, "
        f"over the limit of {limits.old_prices * 100:g}%: {first_few(old)}."
    )
