"""Every version of an index's published months, and the list that each one published."""

import csv
import io
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from ...events.errors import FallenAngelError
from ...events.models import Published
from ...store.log import Store
from ...store.reading.publications import publication_records
from ..membership.replayer import Replayer
from .publications import canonical_text, replayed_profile, stored_list, text_digest


@dataclass(frozen=True, slots=True)
class Version:
    """One publication of a month, numbered from 1, with the `seq` and time of its record.

    `published` has its digest, actor and reason, but not its list: see `published_list`. `replaced_by` is the next
    version's publication, or None if this one is in force.
    """

    number: int
    seq: int
    recorded_at: datetime
    published: Published
    replaced_by: Published | None


class PublishedList(NamedTuple):
    """The canonical text that hashes to a publication's digest. It was `replayed` if the record holds none."""

    text: str
    replayed: bool

    def members(self) -> dict[str, dict[str, str]]:
        """Each member's cells by column, by bond."""
        _, columns, *lines = csv.reader(io.StringIO(self.text, newline=""))
        members = (dict(zip(columns, line, strict=True)) for line in lines)
        return {member["bond"]: member for member in members}


def versions(store: Store, index: str, position: int) -> list[Version]:
    """An index's publications up to a position, by month, and each month's oldest first. No list is read."""
    with store.database.reading() as connection:
        found = [each for each in publication_records(connection, position) if each.published.index == index]
    found.sort(key=lambda each: each.published.month)
    numbers: Counter[str] = Counter()
    numbered = []
    for (seq, recorded_at, published), later in zip(found, [*found[1:], None], strict=False):
        numbers[published.month] += 1
        successor = later.published if later and later.published.month == published.month else None
        numbered.append(Version(numbers[published.month], seq, recorded_at, published, successor))
    return numbered


def published_list(replayer: Replayer, published: Published) -> PublishedList:
    """The stored list, or else a replay's under the recorded rules and revision. Raises unless it has the digest."""
    stored = stored_list(replayer.store, published)
    text = canonical_text(replayed_profile(replayer, published)) if stored is None else stored
    if text_digest(text) != published.digest:
        fault = "stores no list, and a replay does not give" if stored is None else "has a list that does not hash to"
        raise FallenAngelError(
            f"Publication {published.id} ({published.index} {published.month}) {fault} its digest. "
            "Run `fallenangel verify`."
        )
    return PublishedList(text, stored is None)
