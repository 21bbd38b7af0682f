"""Compares one index with what was last seen of it: its projection, its markets and its publications."""

from collections.abc import Iterator
from datetime import date, datetime

from msgspec import Struct

from ...engine.calendar.months import first_day, month_of, month_text, read_month
from ...replay.audit.publications import digest
from ...replay.membership.index_replay import FIRST_PROFILE, IndexReplay
from ...replay.membership.results import Change
from ...store.reading.publications import PublicationRecord, publication_records
from ..api.arguments import IndexName
from ..api.open_log import OpenLog
from ..jobs.schedule import NEW_YORK
from .news import News

_VERBS = {"entry": "enter", "exit": "leave"}


class IndexSeen(Struct, frozen=True):
    #: The projected profile, and its entries and exits as pairs of a bond and a change.
    month: str
    changes: list[tuple[str, str]]
    #: Each market's state, by country.
    markets: dict[str, str]
    #: The seq of the last publication.
    published: int
    #: Today's digest of each month that is no longer as it was published.
    restated: dict[str, str]


class IndexWatch:
    def __init__(self, db: OpenLog, name: str, index: IndexName) -> None:
        self.name = name
        self._db, self._index = db, index
        #: For each publication's seq: the position and rulebook last replayed, and the digest that they gave.
        self._digests: dict[int, tuple[int, str, str]] = {}

    def look(self, position: int, seen: IndexSeen | None) -> tuple[IndexSeen, list[News]]:
        """How things stand at a position, and how that differs from what was seen. A first look has no news."""
        replay, _ = self._db.replay(self._index, position, "historical")
        day = _present(replay)
        projected = replay.projected_changes(day)
        markets = replay.markets(day)[0] if replay.rulebook.has_markets else []
        with self._db.store().database.reading() as connection:
            records = publication_records(connection, position)
        records = [each for each in records if each.published.index == replay.rulebook.index]
        in_force = {each.published.month: each for each in records}
        digests = {month: self._digest(record, position) for month, record in sorted(in_force.items())}
        now = IndexSeen(
            month=month_text(month_of(day) + 1),
            changes=[(each.bond, each.change) for each in projected],
            markets={each.country: each.state for each in markets},
            published=records[-1].seq if records else 0,
            restated={month: found for month, found in digests.items() if found != in_force[month].published.digest},
        )
        if seen is None:
            return now, []
        news = list(self._of_bonds(replay, seen, now, projected))
        for market in markets:
            if (before := seen.markets.get(market.country)) != market.state:
                was = f"was {before}" if before else "was not in the log"
                message = f"{self.name}: the market {market.country} is {market.state}, and {was}: {market.reason}"
                news.append(News("market_changed", message, self.name, None, market.country, market.events))
        for country in sorted(seen.markets.keys() - now.markets.keys()):
            message = f"{self.name}: the market {country} is no longer in the log, and was {seen.markets[country]}"
            news.append(News("market_changed", message, self.name, None, country))
        return now, [*news, *self._of_publications(records, seen, now)]

    def _of_bonds(
        self, replay: IndexReplay, seen: IndexSeen, now: IndexSeen, projected: list[Change]
    ) -> Iterator[News]:
        """Once a month has ended, what was projected is compared with what its rebalance did."""
        first, last = read_month(seen.month), read_month(now.month) - 1
        changes = [*(replay.changes(first, last) if first <= last else ()), *projected]
        told = {(seen.month, bond, change) for bond, change in seen.changes}
        for month, bond, change in sorted(told - {(each.month, each.bond, each.change) for each in changes}):
            message = f"{self.name}: {bond} is no longer projected to {_VERBS[change]} in {month}"
            yield News("entry_withdrawn" if change == "entry" else "exit_withdrawn", message, self.name, month, bond)
        for each in changes:
            if (each.month, each.bond, each.change) not in told:
                verb = _VERBS[each.change]
                does = f"is projected to {verb}" if each.month == now.month else f"{verb}s"
                yield News(
                    "entry_projected" if each.change == "entry" else "exit_projected",
                    f"{self.name}: {each.bond} {does} in {each.month}: {each.reason}",
                    self.name, each.month, each.bond, each.events,
                )  # fmt: skip

    def _of_publications(self, records: list[PublicationRecord], seen: IndexSeen, now: IndexSeen) -> Iterator[News]:
        months, new = set[str](), set[str]()
        for seq, _, published in records:
            month = published.month
            if seq > seen.published:
                message = f"{self.name}: the profile of {month} is published{' again' * (month in months)}"
                yield News("profile_published", message, self.name, month, None, (published.id or "",))
                new.add(month)
            months.add(month)
        for month, found in now.restated.items():
            if month in new or seen.restated.get(month) != found:
                message = f"{self.name}: the profile of {month} is no longer as it was published"
                yield News("profile_restated", message, self.name, month)
        for month in sorted(seen.restated.keys() - now.restated.keys() - new):
            message = f"{self.name}: the profile of {month} is again as it was published"
            yield News("restatement_withdrawn", message, self.name, month)

    def _digest(self, record: PublicationRecord, position: int) -> str:
        """That of a published month as it is replayed now. It stands unless a new record bears on an earlier day."""
        replay, _ = self._db.replay(self._index, position, record.published.rules)
        month, book = read_month(record.published.month), replay.rulebook.digest
        then, under, found = self._digests.get(record.seq, (0, "", ""))
        if under != book or replay.first_difference(then) < first_day(month):
            found = digest(replay.profile(month))
        self._digests[record.seq] = position, book, found
        return found


def today() -> date:
    return datetime.now(NEW_YORK).date()


def _present(replay: IndexReplay) -> date:
    """As for the gates: the log's last day, or today if that is earlier."""
    return max(min(replay.view.last_day or date.max, today()), first_day(FIRST_PROFILE))
