"""How published profiles differ on a later log, and why."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

from ...engine.calendar.months import Month, read_month
from ...engine.rulebook.corrections import Correction
from ...engine.rulebook.rulebook import Rulebook
from ...events.garbage import collector_paused
from ...events.models import Published
from ..membership.ladder_replay import LadderReplay
from ..membership.replayer import IndexReplay, Replayer
from ..membership.results import Member, Profile
from ..view import id_of
from .attribution import Attribution
from .causes.sentences import ENGINE, RULEBOOK, explained
from .corrected_rules import correction_steps
from .ladder_causes import LadderCauses
from .publication_rows import Restatement
from .publications import DIGESTED, check_publication, digest, line, recorded_rulebook
from .revisions import Corrections, LateRecords
from .trials import FamilyRuns

#: Going back from today's checkpoint reads all later records each time. Past this, it is quicker to go forward once.
_MOST_FROM_CHECKPOINT = 3

_Members = Mapping[str, Member]
_Kind = Literal["added", "removed", "reweighted", "revised"]


@dataclass(frozen=True, slots=True)
class _Difference:
    kind: _Kind
    columns: tuple[str, ...] = ()


class Restater:
    """Compares publications with the log at one position. What the reader should know gathers in `warnings`."""

    def __init__(self, replayer: Replayer, position: int) -> None:
        self.warnings: list[str] = []
        self._replayer = replayer
        self._view = replayer.view(position)
        self._runs: dict[str, FamilyRuns] = {}
        self._uncached = Replayer(replayer.store, cached=False)

    @collector_paused()
    def restatements(
        self, published: Sequence[tuple[Published, Rulebook]], progress: Callable[[str, int, int], None]
    ) -> list[Restatement]:
        """The differences from each publication under the rulebook that is given with it, by month and bond."""
        stale = []
        last = max((read_month(publication.month) for publication, _ in published), default=0)
        for done, (publication, rulebook) in enumerate(published, 1):
            runs = self._today(rulebook, last)
            profile = _profile(runs.today, publication)
            if digest(profile) != publication.digest:
                stale.append((publication, runs, profile))
            progress("Comparing digests", done, len(published))

        past = self._replayer if len(stale) <= _MOST_FROM_CHECKPOINT else self._uncached
        rows: list[Restatement] = []
        for done, (publication, runs, profile) in enumerate(sorted(stale, key=lambda each: each[0].position), 1):
            rows += self._restated(publication, past, runs, profile)
            progress("Tracing causes", done, len(stale))
        return explained(self._view.store, self._view.position, sorted(rows, key=lambda row: (row.month, row.bond)))

    def _restated(self, published: Published, past: Replayer, runs: FamilyRuns, today: Profile) -> list[Restatement]:
        name = f"{published.index} {published.month}"
        recorded, rulebook = recorded_rulebook(published), runs.today.rulebook
        then = _profile(past.index(recorded, published.position), published)
        rows = []
        if digest(then) != published.digest:
            rows.append(Restatement(published.month, "", "unreproducible", (ENGINE,), (), None, None, id_of(published)))
            self.warnings.append(
                f"{name}: version {published.engine_version} published a digest that a replay does not give. "
                "Its bonds are compared with that replay. Run `fallenangel verify`."
            )
        # On the old log the engine is corrected first, and then the rulebook changed. Late records lead on to today.
        replay = past.index(rulebook, published.position)
        old, new = _members(then), _members(today)
        steps = list(correction_steps(recorded, rulebook))
        corrected = steps[-1][1] if steps else recorded
        between = old if recorded.digest == rulebook.digest else _members(_profile(replay, published))
        after_corrections, old_rules_today = between, new
        if corrected.digest != rulebook.digest:
            after_corrections = self._members_under(corrected, published, published.position)
            old_rules_today = self._members_under(corrected, published, self._view.position)
        versions = self._corrected_versions(published, steps, old) if old != after_corrections else []
        late = LateRecords(replay.view, self._view, self._corrections)
        attribution = _attribution(replay, runs, late, read_month(published.month))
        for bond, difference in _differences(old, new):
            causes: list[str] = []
            if step := _part(difference, bond, between, new):
                traced = attribution.of_columns(bond, step.columns) if step.columns else attribution.of_membership(bond)
                causes += sorted(traced)
            causes += [each.cause for each, before, after in versions if _part(difference, bond, before, after)]
            if _part(difference, bond, after_corrections, between) or _part(difference, bond, old_rules_today, new):
                causes.append(RULEBOOK)
            weights = [members[bond].weight if bond in members else None for members in (old, new)]
            row = published.month, bond, difference.kind, tuple(causes), difference.columns
            rows.append(Restatement(*row, weights[0], weights[1], id_of(published)))
        if attribution.coarse:
            self.warnings.append(
                f"{name}: too many inputs changed to try each alone, so the cause of a weight may name some that "
                "did not move it."
            )
        return rows

    def _corrected_versions(
        self, published: Published, steps: Sequence[tuple[Correction, Rulebook]], old: _Members
    ) -> list[tuple[Correction, _Members, _Members]]:
        """Each correction, with the published profile before and after it."""
        versions = [old, *(self._members_under(rulebook, published, published.position) for _, rulebook in steps)]
        return [(correction, *pair) for (correction, _), pair in zip(steps, pairwise(versions), strict=True)]

    def _members_under(self, rulebook: Rulebook, published: Published, position: int) -> _Members:
        return _members(_profile(self._uncached.index(rulebook, position), published))

    def _today(self, rulebook: Rulebook, last: Month) -> FamilyRuns:
        if rulebook.digest not in self._runs:
            self._runs[rulebook.digest] = FamilyRuns(self._replayer.index(rulebook, self._view.position), last)
        return self._runs[rulebook.digest]

    @cached_property
    def _corrections(self) -> Corrections:
        return Corrections(self._view)


def between_versions(
    replayer: Replayer, earlier: Published, later: Published, progress: Callable[[str, int, int], None]
) -> tuple[list[Restatement], list[str]]:
    """How a later publication of a month differs from an earlier one, with any warnings."""
    restater = Restater(replayer, later.position)
    rows = restater.restatements([(earlier, recorded_rulebook(later))], progress)
    if fault := check_publication(replayer, later):
        restater.warnings.append(f"{fault} The comparison is with its replay. Run `fallenangel verify`.")
    return rows, restater.warnings


def _attribution(then: IndexReplay, runs: FamilyRuns, late: LateRecords, month: Month) -> Attribution | LadderCauses:
    if isinstance(then, LadderReplay) and isinstance(runs.today, LadderReplay):
        return LadderCauses(then, runs.today, late, month)
    return Attribution(then, runs, late, month)


def _profile(replay: IndexReplay, published: Published) -> Profile:
    month = read_month(published.month)
    [profile] = replay.profiles(month, month)
    return profile


def _members(profile: Profile) -> _Members:
    return {member.bond: member for member in profile.members}


def _differences(old: Mapping[str, Member], new: Mapping[str, Member]) -> Iterator[tuple[str, _Difference]]:
    for bond in sorted(old.keys() | new.keys()):
        if difference := _difference(old.get(bond), new.get(bond)):
            yield bond, difference


def _difference(old: Member | None, new: Member | None) -> _Difference | None:
    if old is None or new is None:
        return _Difference("added") if new else _Difference("removed") if old else None
    columns = tuple(column for column, was, now in zip(DIGESTED, line(old), line(new), strict=True) if was != now)
    return _Difference("reweighted" if "weight" in columns else "revised", columns) if columns else None


def _part(whole: _Difference, bond: str, old: Mapping[str, Member], new: Mapping[str, Member]) -> _Difference | None:
    """The part of a bond's whole difference that one step makes, between two versions."""
    step = _difference(old.get(bond), new.get(bond))
    if step is None or not step.columns:
        return step
    columns = tuple(column for column in step.columns if column in whole.columns)
    return _Difference(step.kind, columns) if columns else None
