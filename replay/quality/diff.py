"""Two indices' profiles of one month, set against each other."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

from ...engine.calendar.months import month_of, month_text
from ...engine.machines.findings import Finding, joined
from ...events.models import Issued
from ..membership.index_replay import IndexReplay
from ..membership.results import Profile
from .absences import absences
from .diff_rows import Difference


class Compared(NamedTuple):
    """One of the two indices, under the label that tells it from the other."""

    side: Literal["first", "second"]
    label: str
    replay: IndexReplay
    profile: Profile


def only_in(one: Compared, other: Compared, day: date) -> Iterator[Difference]:
    """The members of one index that the other lacks, by bond."""
    shared = {member.bond for member in other.profile.members}
    members = [member for member in one.profile.members if member.bond not in shared]
    reasons = _reasons(other, [member.bond for member in members], day)
    for member in members:
        why = reasons[member.bond]
        yield Difference(
            member.month, member.bond, member.ticker, one.side, one.label, other.label, member.weight,
            why.rule, why.text, why.events,
        )  # fmt: skip


def _reasons(index: Compared, bonds: Sequence[str], day: date) -> dict[str, Finding]:
    """Why an index lacks each of some bonds."""
    replay, projected = index.replay, index.profile.projected
    found = absences(replay, day, bonds, projected=projected)
    rebalance = month_of(day) if projected else month_of(day) - 1
    cutoffs = replay.timetable.cutoffs(rebalance)
    if cutoffs is None:
        skipped = Finding("schedule", False, f"the rebalance for profile {month_text(rebalance + 1)} was called off")
        return {bond: joined([skipped, found[bond]]) if bond in found else skipped for bond in bonds}
    if unseen := [bond for bond in bonds if bond not in found]:
        public = {issue.bond for issue in replay.view.events_of_type(Issued) if cutoffs.sees(issue)}
        late = Finding("issued", False, f"its issue became public after the cut-off of {cutoffs.general}")
        for state in replay.states(day, unseen):
            found[state.bond] = Finding(state.state, False, state.reason) if state.bond in public else late
    return found
