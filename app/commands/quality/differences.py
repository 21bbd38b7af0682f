"""One index against another."""

import os
from collections.abc import Iterable, Mapping
from typing import Annotated

from ....engine.calendar.months import month_of
from ....replay.membership.results import Profile
from ....replay.quality.diff_rows import Difference
from ...api.arguments import IndexName, Variant, read_day
from ...api.declaration import Command, IndexArgument
from ...api.open_log import OpenLog, beyond_log, rulebook, variant_notes
from ...api.options import AsOf, Index, KnownAt, Projected, Rules
from ...api.rows import Rows

Other = Annotated[
    IndexName,
    IndexArgument(
        "The index to set against it, named likewise.", "OTHER", settings="Change a rule of the second index."
    ),
]


@Command(
    "Show the bonds that are in one index and not in another, and the rule responsible.\n\n"
    "--set changes the second index alone. Two rulebooks of one name are labelled by their paths or settings.",
    example="diff iboxx-usd ftse-tw --as-of 2020-06\ndiff iboxx-usd iboxx-usd --set rating.worst=BB- --as-of 2020-06",
    route="/indices/{index}/diff",
    columns=("bond", "only_in", "weight", "rule", "reason"),
)
def diff(
    db: OpenLog,
    index: Index,
    other: Other,
    as_of: AsOf,
    *,
    projected: Projected = False,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[Difference]:
    """The bonds that only one of two indices has, those of `index` first, with the rule that bars each."""
    from ....replay.membership.ladder_replay import require_bonds
    from ....replay.quality.diff import Compared, only_in

    day, books = read_day(as_of), [rulebook(each, rules) for each in (index, other)]
    for book in books:
        require_bonds(book)
    labels = [book.index for book in books]
    if labels[0] == labels[1]:
        labels = [_as_given(index), _as_given(other)]
    position = db.position(known_at)
    replays = [db.replayer().index(book, position) for book in books]
    profiles = [replay.projection(day) if projected else replay.profile(month_of(day)) for replay in replays]
    first = Compared("first", labels[0], replays[0], profiles[0])
    second = Compared("second", labels[1], replays[1], profiles[1])

    firsts, seconds = list(only_in(first, second, day)), list(only_in(second, first, day))
    notes = [
        f"{'The projection of' if projected else 'Profile'} {first.profile.month}: "
        f"{len(first.profile.members) - len(firsts):,} in both, "
        f"{len(firsts):,} only in {first.label}, {len(seconds):,} only in {second.label}.",
        *(note for book in books for note in variant_notes(book)),
        *beyond_log(first.replay, month_of(day), month_of(day)),
    ]
    warnings = [text for each in (first, second) for text in _warnings(each.profile, each.label)]
    return db.answer(Difference, firsts + seconds, position, warnings=warnings, notes=notes)


def _warnings(profile: Profile, label: str) -> Iterable[str]:
    """A warning names its index, which is not enough where two share a name."""
    return profile.warnings if label == profile.index else (f"{label}: {text}" for text in profile.warnings)


def _as_given(index: IndexName) -> str:
    """What tells an index from another of the same name: its file, or its settings."""
    if not isinstance(index, Variant):
        return os.fspath(index)
    settings = [index.settings] if isinstance(index.settings, str) else index.settings
    pairs = [f"{key}={value}" for key, value in settings.items()] if isinstance(settings, Mapping) else settings
    return f"{_as_given(index.index)} with {', '.join(pairs)}" if pairs else _as_given(index.index)
