"""Puts a profile's digest in the log, and later says how the profile has changed and why."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Annotated

from ....engine.calendar.months import month_of
from ....engine.rulebook.corrections import Correction
from ....events.errors import FallenAngelError, UsageError
from ....replay.audit.publication_rows import Publication, Restatement
from ...api.arguments import Progress, RulesChoice, read_day, unwatched
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog, rulebook
from ...api.options import AsOf, Index, Key, KnownAt, Rules
from ...api.rows import Rows
from ...logs import log
from ..intake.batches import read_reason
from .comparisons import against_today, against_version
from .versions import OneMonth, replacement_notes, versions_of

if TYPE_CHECKING:
    from ....engine.rulebook.rulebook import Rulebook
    from ....replay.membership.results import Profile


@Command(
    "Record a profile and its digest in the log, as published.",
    example="publish iboxx-usd --as-of 2020-06",
    route="/indices/{index}/publish",
    columns=("index", "month", "members", "position", "digest"),
    kind="write",
)
def publish(
    db: OpenLog,
    index: Index,
    as_of: AsOf,
    *,
    rules: Rules = "historical",
    reason: Annotated[str | None, Option("Why, for the record, as when a month is published again.", "TEXT")] = None,
    actor: str | None = None,
    key: Key = None,
) -> Rows[Publication]:
    """Records the profile for the month of `as_of` and its digest, unless that is its latest publication already.

    `actor` is who is recorded as publishing it, if not the user that runs this program.
    """
    from ....replay.audit.publications import publish

    month = month_of(read_day(as_of))
    reason = None if reason is None else read_reason(reason)
    signing_key = db.signing_key(key)
    outcome = None
    while outcome is None:  # Another process has just published this month from a longer log.
        replay, position = db.replay(index, None, rules)
        refuse_borrowed_name(replay.rulebook)
        if position == 0:
            raise FallenAngelError("The log holds no event, so there is nothing to publish.")
        [profile] = replay.profiles(month, month)
        outcome = publish(replay, profile, rules, actor=actor, reason=reason, key=signing_key)
    log("published", index=outcome.index, month=outcome.month, digest=outcome.digest, added=outcome.added)
    notes = [] if outcome.added else ["This profile is already published, so nothing was added."]
    warnings = [*db.store().clock_warnings(), *profile.warnings, *_cautions(profile, replay.view.last_day)]
    warnings += db.unsigned_warnings(signing_key) if outcome.added else []
    return db.answer(Publication, [outcome], db.position(None), warnings=warnings, notes=notes, under=replay.rulebook)


@Command(
    "Show how published profiles differ today, and why.",
    example="restatements iboxx-usd\nrestatements iboxx-usd --as-of 2020-06 --from-version 1",
    route="/indices/{index}/restatements",
)
def restatements(
    db: OpenLog,
    index: Index,
    *,
    as_of: OneMonth = None,
    from_version: Annotated[int | None, Option("Compare from this version; else from the one in force.", "N")] = None,
    to_version: Annotated[int | None, Option("Compare with this later version; else with today.", "N")] = None,
    known_at: KnownAt = None,
    rules: Annotated[RulesChoice | None, Option("Compare under these rules; else under those published.")] = None,
    progress: Progress = unwatched,
) -> Rows[Restatement]:
    """How each month differs from its latest publication, by month and bond, with the causes.

    A month is worked out with the choice of rules that it was published under, unless `rules` is given.
    `from_version` starts from that version of each month that has it. `to_version` ends at that one and not today,
    and starts by default from the one before it. The notes say what became of every version that was replaced.
    """
    from ....replay.audit.causes.sentences import overview
    from ....replay.audit.causes.void import void_notes
    from ....replay.audit.version_history import VersionHistory
    from .level_restatements import level_warnings

    book = rulebook(index, "historical" if rules is None else rules)
    position = db.position(known_at)
    found = versions_of(db, book.index, as_of, position)
    books = {"historical": book, "current": book if rules else book.current()}
    if to_version is None:
        rows, warnings, count = against_today(db, found, from_version, books, position, progress)
    elif rules:
        raise UsageError("Two versions are compared under the rules that each was published under: leave out rules.")
    else:
        rows, warnings, count = against_version(db, found, from_version, to_version, progress)
    history = VersionHistory(db.replayer())
    replacements = list(replacement_notes(history, found))
    warnings += history.warnings
    if to_version is None:
        warnings += level_warnings(db, index, position)
    notes = [f"Published profiles of {book.index}: {count}", *overview(db.store(), position, rows), *replacements]
    notes += [*_corrections(rows), *void_notes(db.replayer(), position, [each.published for each in found], books)]
    return db.answer(Restatement, rows, position, warnings=warnings, notes=notes, under=book)


def _corrections(rows: list[Restatement]) -> Iterator[str]:
    causes = {cause for row in rows for cause in row.cause}
    for correction in (each for each in Correction if each.cause in causes):
        yield f"{correction.cause}: a rule corrected in revision {correction.revision}, by which {correction.text}."


def refuse_borrowed_name(book: "Rulebook") -> None:
    """A variant's publication would supersede the real index's."""
    from ....replay.rulebooks import SHIPPED

    if book.varied and book.index in (book.varied.of, *SHIPPED):
        raise UsageError(
            f"A variant cannot be published as {book.index}. Give it a name of its own: "
            "`index` in its rulebook file, or --set index=NAME."
        )


def _cautions(profile: "Profile", last_day: date | None) -> Iterator[str]:
    """Signs that a profile was published too soon."""
    name = f"{profile.index} {profile.month}"
    if last_day is not None and last_day < profile.fixed_on:
        yield f"{name}: its rebalance on {profile.fixed_on} is beyond the log, which ends on {last_day}"
    if not profile.members:
        yield f"{name}: the published profile has no member"
    elif profile.members[0].weight is None:
        yield f"{name}: the digest covers blank weights; publish again once the exchange rates are in"
