"""What an index would hold after other events, and what may be about to change in it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Unpack

from ....engine.calendar.months import month_of, month_text, read_month
from ....events.errors import UsageError
from ....events.wording import first_few
from ....replay.scenarios.rows import SupposedMember, WatchedBond
from ...api.arguments import Progress, read_day, unwatched
from ...api.declaration import Command, FileArgument, Option
from ...api.open_log import OpenLog, beyond_log
from ...api.options import AsOf, Index, KnownAt, Projected, Rules
from ...api.rows import Rows
from ...api.sources import Events, Reading, inputs, notes_on, read_options

if TYPE_CHECKING:
    from ....replay.scenarios.scenario import Scenario
    from ....replay.scenarios.views import AmendedView

MOST_MONTHS = 120


@Command(
    "Show a profile with extra events, against the real one. Nothing is written.",
    example="whatif iboxx-usd --as-of 2020-08 examples/quarry-tender.csv",
    route="/indices/{index}/whatif",
    columns=("month", "bond", "change", "rating", "real_weight", "weight", "reason"),
    doing="Reading",
)
def whatif(
    db: OpenLog,
    index: Index,
    as_of: AsOf,
    *sources: Annotated[Events, FileArgument("Files of events, as `ingest` takes them.", "FILE", many=True)],
    projected: Projected = False,
    name: str | None = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
    **reading: Unpack[Reading],
) -> Rows[SupposedMember]:
    """The profile that `profile` would give once `sources` were ingested, against the real one, by bond.

    Nothing is written. The sources are named and read, or refused, as by `ingest`.
    """
    from ....replay.intake.batches import converted
    from ....replay.intake.warnings.search import warnings_about
    from ....replay.scenarios.scenario import Scenario
    from ....replay.scenarios.what_if import compared

    day = read_day(as_of)
    replay, position = db.replay_of_bonds(index, known_at, rules)
    options = read_options(reading, Reading)
    read = [each.read(options, progress) for each in inputs(sources, name)]
    batches = converted(read, replay.view, options)
    if not batches:
        raise UsageError("There is nothing to suppose: expected a file, or an iterable of records.")
    progress("Replaying", 0, None)
    scenario = Scenario(replay, batches)
    profile, rows = compared(scenario, day, projected=projected)

    notes = [f"Profile {profile.month} is projected, on what was public on {day}."] if projected else []
    notes += beyond_log(scenario.amended, month_of(day), month_of(day))
    notes += [f"{batch.file}: {note}" for batch in batches for note in notes_on(batch)]
    if duplicates := scenario.amendment.duplicates:
        notes.append(f"Events that the log already holds add nothing: {duplicates:,}.")
    if not any(row.reason for row in rows):
        notes.append(_no_effect(scenario, profile.month, projected=projected))
    warnings = [*amendment_warnings(scenario.view), *warnings_about(read, batches, replay.view, options)]
    warnings += profile.warnings
    return db.answer(SupposedMember, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)


@Command(
    "Show the bonds one downgrade from entering, and the members about to leave.",
    example="watch ftse-tw --as-of 2020-04-01",
    route="/indices/{index}/watch",
    columns=("month", "bond", "change", "rating", "weight", "reason"),
)
def watch(
    db: OpenLog,
    index: Index,
    as_of: AsOf,
    *,
    months: Annotated[int, Option("How many profiles ahead to look for exits.", "N")] = 3,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[WatchedBond]:
    """The bonds that one agency's one-notch downgrade would bring in, then the members that leave for age.

    Exits are those from the next `months` profiles, and those of a market that is under notice or one downgrade from
    leaving. Only what is public on `as_of` is read.
    """
    from ....replay.scenarios.watch import Watch

    day = read_day(as_of)
    if type(months) is not int or not 1 <= months <= MOST_MONTHS:
        raise UsageError(f"{months!r} is not a number of months: expected 1 to {MOST_MONTHS}.")
    replay, position = db.replay_of_bonds(index, known_at, rules)
    watch = Watch(replay, day, months)
    entries, exits = watch.entries(), watch.exits()
    notes = [
        f"Each entry supposes one downgrade by {watch.cutoff}, and no other news after {day}. "
        f"Exits are listed up to profile {month_text(watch.last)}.",
        *beyond_log(replay, month_of(day), month_of(day)),
    ]
    warnings = [*watch.entry_warnings(), *(watch.exit_warnings() if exits else ())]
    return db.answer(WatchedBond, [*entries, *exits], position, warnings=warnings, notes=notes, under=replay.rulebook)


def _no_effect(scenario: "Scenario", month: str, *, projected: bool) -> str:
    from ....replay.scenarios.what_if import first_effect

    subject = f"the projection of {month}" if projected else f"profile {month}"
    later = first_effect(scenario, read_month(month))
    if later is None:
        return f"The events do not change {subject}."
    return f"The events do not change {subject}, but they do change profile {month_text(later)}."


def amendment_warnings(view: "AmendedView") -> Iterator[str]:
    """What is doubtful in the files that a view supposes."""
    from ....replay.scenarios.what_if import unknown_names

    for batch in view.amendment.batches:
        yield from batch.warnings
    yield from view.amendment.warnings
    if names := unknown_names(view):
        yield f"No issued bond has the name or ticker {first_few(names)}, so those events change nothing."
