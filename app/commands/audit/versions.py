"""Every version of what was published, and the list of each."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated

from ....engine.calendar.months import month_of, month_text
from ....events.errors import NotFoundError, UsageError
from ....replay.audit.publication_rows import PublicationVersion, PublishedMember
from ...api.arguments import Day, read_day
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog, rulebook
from ...api.options import AsOf, Index, KnownAt
from ...api.rows import Rows

if TYPE_CHECKING:
    from ....replay.audit.version_history import VersionHistory
    from ....replay.audit.versions import Version

#: The notes describe this many of the latest replacements, and count the rest.
MOST_REPLACEMENTS = 20

OneMonth = Annotated[Day | None, Option("Only this month, as YYYY-MM.", "MONTH")]


@Command(
    "Show every version of each published month, and why it was replaced.",
    example="publications iboxx-usd",
    route="/indices/{index}/publications",
    doing=None,
)
def publications(
    db: OpenLog, index: Index, *, as_of: OneMonth = None, known_at: KnownAt = None
) -> Rows[PublicationVersion]:
    """An index's publications by month, and each month's versions oldest first."""
    from ....replay.audit.version_history import VersionHistory

    position = db.position(known_at)
    history = VersionHistory(db.replayer())
    rows = [history.row(each) for each in versions_of(db, rulebook(index, "historical").index, as_of, position)]
    replayed = sum(row.list == "replayed" for row in rows)
    note = f"Publications that store no list or publisher: {replayed:,}. Their lists come from a replay."
    return db.answer(PublicationVersion, rows, position, warnings=history.warnings, notes=[note] if replayed else [])


@Command(
    "Show a month's list as it was published.",
    example="published iboxx-usd --as-of 2020-06",
    route="/indices/{index}/published",
    doing=None,
)
def published(
    db: OpenLog,
    index: Index,
    as_of: AsOf,
    *,
    version: Annotated[int | None, Option("This version; else the one in force.", "N")] = None,
    known_at: KnownAt = None,
) -> Rows[PublishedMember]:
    """The members in one version of the month of `as_of`, by bond, with the columns that its digest covers."""
    from ....replay.audit.versions import published_list

    position, name = db.position(known_at), rulebook(index, "historical").index
    found = versions_of(db, name, as_of, position)
    if not found:
        raise NotFoundError(f"{name} {_month(as_of)} has not been published. See `fallenangel publications`.")
    [chosen] = found[-1:] if version is None else numbered(found, version)
    listed = published_list(db.replayer(), chosen.published)
    status = "replaced" if chosen.replaced_by else "in force"
    notes = [f"Version {chosen.number} of {len(found)}, {status}. Digest: {chosen.published.digest}."]
    if listed.replayed:
        notes.append("Its record stores no list. This one comes from a replay, and has the published digest.")
    return db.answer(PublishedMember, map(_member, listed.members().values()), position, notes=notes)


def versions_of(db: OpenLog, index: str, as_of: Day | None, position: int) -> list["Version"]:
    """Those of one month, if it is given, or else of all."""
    from ....replay.audit.versions import versions

    month = None if as_of is None else _month(as_of)
    return [each for each in versions(db.store(), index, position) if month in (None, each.published.month)]


def numbered(found: Sequence["Version"], number: int) -> list["Version"]:
    """The version with this number, of each month that has one. Raises if none has."""
    if type(number) is not int or number < 1:
        raise UsageError(f"{number!r} is not a version: expected a whole number, 1 or more.")
    if chosen := [each for each in found if each.number == number]:
        return chosen
    highest = f"the highest is {max(each.number for each in found)}" if found else "nothing was published"
    raise NotFoundError(f"There is no version {number}: {highest}. See `fallenangel publications`.")


def replacement_notes(history: "VersionHistory", found: Sequence["Version"]) -> Iterator[str]:
    """What became of the versions that are no longer in force."""
    pairs = sorted((pair for pair in pairwise(found) if pair[0].replaced_by), key=lambda pair: pair[1].seq)
    for earlier, later in pairs[-MOST_REPLACEMENTS:]:
        yield f"{earlier.published.month}: {history.replacement(earlier, later)}"
    if rest := pairs[:-MOST_REPLACEMENTS]:
        yield f"Older replacements: {len(rest):,}. `fallenangel publications` shows them all."


def _month(as_of: Day) -> str:
    return month_text(month_of(read_day(as_of)))


def _member(cells: dict[str, str]) -> PublishedMember:
    return PublishedMember(
        month=cells["month"],
        bond=cells["bond"],
        ticker=cells["ticker"],
        rating=cells["rating"],
        amount=Decimal(cells["amount"]),
        price=Decimal(cells["price"]),
        weight=float(cells["weight"]) if cells["weight"] else None,
        entered=cells["entered"],
    )
