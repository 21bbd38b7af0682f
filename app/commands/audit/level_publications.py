"""Puts daily levels in the log, and later says how they have changed and why."""

from collections.abc import Callable, Collection
from datetime import date
from typing import TYPE_CHECKING, Annotated

from ....events.errors import FallenAngelError, UsageError
from ....events.wording import first_few
from ....replay.audit.levels.rows import PublishedLevel
from ...api.arguments import Day, read_day, read_last_day
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog, rulebook
from ...api.options import Index, Key, KnownAt, Rules
from ...api.rows import Rows
from ...logs import log
from ..intake.batches import read_reason
from ..levels.performance import Currency, Hedged, read_currency
from .publications import refuse_borrowed_name

if TYPE_CHECKING:
    from ....replay.membership.index_replay import IndexReplay

_SERIES = ("date", "currency", "hedged")
_FIGURES = ("total_return_level", "price_level", "daily_return")

FromDay = Annotated[Day | None, Option("Only from this day, as YYYY-MM-DD.", "DATE", name="from")]
ToDay = Annotated[Day | None, Option("Only up to this day, as YYYY-MM-DD.", "DATE", name="to")]


@Command(
    "Record daily levels in the log, as published.",
    example="publish-levels iboxx-usd --from 2020-04-01 --to 2020-04-30",
    route="/indices/{index}/publish-levels",
    columns=(*_SERIES, "version", *_FIGURES),
    kind="write",
)
def publish_levels(
    db: OpenLog,
    index: Index,
    first: Annotated[Day, Option("The day, or the first of a range, as YYYY-MM-DD.", "DATE", name="from")],
    last: Annotated[Day | None, Option("The last day of a range, as YYYY-MM-DD.", "DATE", name="to")] = None,
    *,
    currency: Currency = None,
    hedged: Hedged = False,
    reason: Annotated[str | None, Option("Why, for the record.", "TEXT")] = None,
    rules: Rules = "historical",
    actor: str | None = None,
    key: Key = None,
) -> Rows[PublishedLevel]:
    """Records the levels of day `first`, or of each day up to `last`, except those that are already published so.

    It answers with each day's version in force. `actor` is who publishes, if not the user that runs this program.
    """
    from ....replay.audit.levels.publications import PublishedLevels, Series, figures_of, publish
    from ....replay.levels.levels import levels
    from ....store.format.openings import sender

    start, end = read_day(first), read_last_day(first if last is None else last)
    currency, reason, actor = read_currency(currency), None if reason is None else read_reason(reason), sender(actor)
    signing_key, added = db.signing_key(key), None
    while added is None:  # Another process has just published one of these days from a longer log.
        replay, _ = db.replay(index, None, rules)
        refuse_borrowed_name(replay.rulebook)
        name = replay.rulebook.index
        found, warnings = levels(replay, start, end, currency=currency, hedged=hedged)
        figures = figures_of(found)
        if not found:
            raise FallenAngelError(" ".join([f"{name} has no level from {start} to {end} to publish.", *warnings[:1]]))
        _refuse_days_beyond_the_log(replay, figures)
        if blank := [str(row.date) for row in found if row.date not in figures]:
            raise FallenAngelError(" ".join([f"A blank level cannot be published: {first_few(blank)}.", *warnings[:1]]))
        series = Series(found[0].currency, hedged)
        added = publish(replay, series, figures, rules, actor, reason, signing_key)
    log("levels published", index=name, series=str(series), first=str(start), last=str(end), added=len(added))
    position = db.position(None)
    every = PublishedLevels(db.store(), position).rows(name)
    rows = [row for row in every if row.in_force and (row.currency, row.hedged) == series and row.date in figures]
    replaced = sum(row.version > 1 for row in rows if row.date in added)
    notes = [
        f"Days published for the first time: {len(added) - replaced:,}. As a new version: {replaced:,}. "
        f"Already published: {len(rows) - len(added):,}."
    ]
    if stale := [str(row.date) for row in found if row.stale_prices]:
        warnings = [*warnings, f"{name}: some prices are carried forward on {first_few(stale)}"]
    if added:
        warnings = [*warnings, *db.unsigned_warnings(signing_key)]
    warnings = [*db.store().clock_warnings(), *warnings]
    return db.answer(PublishedLevel, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)


@Command(
    "Show every version of the published levels.",
    example="level-publications iboxx-usd --from 2020-04-01",
    route="/indices/{index}/level-publications",
    columns=(*_SERIES, "version", "in_force", "total_return_level", "actor", "published_at", "reason"),
)
def level_publications(
    db: OpenLog, index: Index, *, first: FromDay = None, last: ToDay = None, known_at: KnownAt = None
) -> Rows[PublishedLevel]:
    """Each version of each day's published levels, by series and day, with who published it, when and why."""
    from ....replay.audit.levels.publications import PublishedLevels

    book, position, asked = rulebook(index, "historical"), db.position(known_at), read_days(first, last)
    rows = [row for row in PublishedLevels(db.store(), position).rows(book.index) if asked(row.date)]
    return db.answer(PublishedLevel, rows, position, under=book)


def read_days(first: Day | None, last: Day | None) -> Callable[[date], bool]:
    """Whether a day is in a range, of which either end may be open."""
    start, end = date.min if first is None else read_day(first), date.max if last is None else read_last_day(last)
    if start > end:
        raise UsageError(f"The range runs backwards: from {start} to {end}.")
    return lambda day: start <= day <= end


def _refuse_days_beyond_the_log(replay: "IndexReplay", days: Collection[date]) -> None:
    """Such a level only carries old prices forward, and a publication cannot be taken back."""
    from ....engine.returns.days import last_trading_day

    end = replay.view.last_day or date.min
    if beyond := [day for day in days if last_trading_day(day, replay.rulebook.versions[-1]) > end]:
        raise FallenAngelError(f"The level of {min(beyond)} cannot be published yet: the log ends on {end}.")
