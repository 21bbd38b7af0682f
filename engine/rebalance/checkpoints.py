"""The state machines as every rebalance left them, and a run that goes on from one of those rebalances.

A record is written only when something changes, so one pass over history gives a checkpoint for every month.
"""

from bisect import bisect_right
from collections.abc import Collection, Container, Iterable
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import NamedTuple, TypeVar

from msgspec import Struct

from ...events.codes.ratings import WORST_INVESTMENT_GRADE
from ...events.models import Event, RatingChanged
from ..calendar.months import Month, month_end, month_of
from ..machines.findings import Finding
from ..machines.transitions import BondState, TickerDebtState
from ..market.facts import Facts
from ..market.index_rating import is_investment_grade, scale_of
from ..profile.outcome import Change
from ..rulebook.rulebook import Rulebook
from ..rules.outstanding import outstanding
from .rebalance import IssuersElsewhere, Rebalance
from .run import Run, none_elsewhere
from .state import BondStatus, Clock


class BondRecord(Struct, array_like=True, frozen=True, gc=False):
    """A `BondStatus`, less what its bond's facts give again and what only a change of ticker reads."""

    ticker: str
    debt_type: str
    #: Why it is gone. Of a retired bond nothing more is kept.
    retired: str | None = None
    state: BondState = BondState.RETIRED
    twin: str | None = None
    #: Whether it is at the last notch of investment grade, or ever has a rating that is announced ahead of its day.
    at_risk: bool = False
    #: Its `last_ig_score` while it is unrated.
    last_ig_score: int | None = None
    ever_ig: bool = False
    benchmarked: bool = False
    fell: Month | None = None
    fall: Finding | None = None
    fall_day: date | None = None
    expiry: Finding | None = None
    entered: Month | None = None
    admitted: Month | None = None
    left: Month | None = None
    selective_default_kept: bool = False
    kept_out_by: tuple[str, ...] = ()
    part: str | None = None
    entry: Change | None = None
    #: The days on which it became investment grade, high yield or unrated, each with its index rating then.
    grades: tuple[tuple[date, int | None], ...] = ()


class DebtRecord(Struct, array_like=True, frozen=True, gc=False):
    state: TickerDebtState
    clock: Clock | None
    spent: Finding | None


_Record = TypeVar("_Record", BondRecord, DebtRecord)
#: The rebalances at which something changed, and the record after each.
_History = tuple[list[Month], list[_Record]]


class Checkpoint(NamedTuple):
    """The machines after the rebalance of one month. A ticker_debt that is absent has never left its first state."""

    month: Month
    bonds: dict[str, BondRecord]
    debts: dict[tuple[str, str], DebtRecord]

    @property
    def settled(self) -> date:
        """A rating that was superseded by this day is of no more use, unless news comes of the days up to it."""
        return month_end(self.month - 1)


class Checkpoints(NamedTuple):
    """Every checkpoint of one index. `limit_suspended` is the outcome's: the one thing that families share."""

    bonds: dict[str, _History[BondRecord]]
    debts: dict[tuple[str, str], _History[DebtRecord]]
    limit_suspended: dict[str, dict[Month, bool]]

    def at(self, month: Month) -> Checkpoint:
        return Checkpoint(month, _at(self.bonds, month), _at(self.debts, month))


_Key = TypeVar("_Key")


def _at(histories: dict[_Key, _History[_Record]], month: Month) -> dict[_Key, _Record]:
    return {
        key: kept[bisect_right(months, month) - 1] for key, (months, kept) in histories.items() if months[0] <= month
    }


class RecordingRun(Run):
    """A whole run that keeps its `checkpoints`."""

    def __init__(
        self, rulebook: Rulebook, events: Iterable[Event], elsewhere: IssuersElsewhere = none_elsewhere
    ) -> None:
        self._bonds: dict[str, _History[BondRecord]] = {}
        self._debts: dict[tuple[str, str], _History[DebtRecord]] = {}
        super().__init__(rulebook, events, elsewhere=elsewhere)
        self.checkpoints = Checkpoints(self._bonds, self._debts, self.finish().limit_suspended)

    @cached_property
    def _rated_ahead(self) -> set[str]:
        ledger = self.market.ledger
        ahead = (e for e in ledger.events if e.announced and e.announced < e.effective and type(e) is RatingChanged)
        return {bond for event in ahead for bond in ledger.reached_by(event)}

    def _close(self, rebalance: Rebalance, bonds: set[str], watched: Collection[str]) -> None:
        super()._close(rebalance, bonds, watched)
        month, statuses = rebalance.month, self.state.statuses
        for bond in bonds.union(rebalance.candidates):
            if status := statuses.get(bond):
                _note(self._bonds, bond, month, self._record(status, rebalance))
        for group in rebalance.groups:
            key, record = (group.ticker, group.debt_type), DebtRecord(group.machine.state, group.clock, group.spent)
            if key in self._debts or record.state is not TickerDebtState.INACTIVE:
                _note(self._debts, key, month, record)

    def _record(self, status: BondStatus, rebalance: Rebalance) -> BondRecord:
        bond, group = status.bond, status.group
        facts = self.market.facts[bond]
        if bond in self.market.retired and (gone := outstanding(facts, rebalance.cutoffs.horizon)):
            return BondRecord(group.ticker, group.debt_type, gone.wording())
        at_risk = facts.score == WORST_INVESTMENT_GRADE or bond in self._rated_ahead
        return BondRecord(
            group.ticker, group.debt_type, None, status.machine.state, facts.terms.twin,
            at_risk, None if facts.score else status.last_ig_score, status.ever_ig,
            status.benchmarked, status.fell, status.fall, status.fall_day, status.expiry, status.entered,
            status.admitted, status.left, status.selective_default_kept, status.kept_out_by,
            self.state.in_parts.get(bond), self.state.outcome.changes[bond][-1] if status.entered else None,
            tuple([next(days) for _, days in groupby(facts.grades.items(), _side_of_the_line)]),
        )  # fmt: skip


def _side_of_the_line(grade: tuple[date, int | None]) -> bool | None:
    return None if grade[1] is None else grade[1] > WORST_INVESTMENT_GRADE


def _note(histories: dict[_Key, _History[_Record]], key: _Key, month: Month, record: _Record) -> None:
    if (history := histories.get(key)) is None:
        histories[key] = [month], [record]
    elif history[1][-1] != record:
        history[0].append(month)
        history[1].append(record)


class ResumedRun(Run):
    """Some tickers' rebalances after a checkpoint. `bonds` are all that they had live then, or have issued since.

    `events` are all of those bonds', their tickers', and those of the bonds whose amounts or histories they took on.
    None that the checkpoint has not seen may move a bond to another ticker_debt, or tie two bonds together: such a
    family is replayed from its start. The `abridged` bonds may lack the ratings that were superseded by the
    checkpoint's `settled` day. The outcome and the transitions are right only from the checkpoint on.
    """

    def __init__(
        self,
        rulebook: Rulebook,
        events: Iterable[Event],
        start: Checkpoint,
        bonds: set[str],
        *,
        held: date,
        elsewhere: IssuersElsewhere,
        abridged: Container[str],
        watched: bool = False,
    ) -> None:
        self._start, self._only, self._abridged = start, bonds, abridged
        super().__init__(rulebook, events, held=held, watched=bonds if watched else (), elsewhere=elsewhere)

    def _begin(self) -> Month:
        """Timers are not kept: the first rebalance of any run looks at every live bond and clock."""
        start, market = self._start, self.market
        cutoffs, rating = self.timetable.cutoffs(start.month), self.rulebook.rules_at(start.month).rating
        assert cutoffs
        restored, settled = sorted(self._only & start.bonds.keys()), start.settled
        for bond in (bond for bond in restored if bond in self._abridged):
            grades = {day: score for day, score in start.bonds[bond].grades if day <= settled}
            market.ledger.earlier_grades[bond] = settled, grades
        market.begin_after(start.month, cutoffs, scale_of(rating.method, rating.agencies))
        for key, record in start.debts.items():
            group = self.state.group(*key)
            group.machine.state, group.clock, group.spent = record.state, record.clock, record.spent
        for bond in restored:
            self._restore(start.bonds[bond], market.facts[bond])
        return start.month + 1

    def _due(self, bonds: set[str]) -> set[str]:
        return bonds & self._only

    def _watched_at(self, month: Month) -> Collection[str]:
        """Before the last rebalance, a bond is judged only where that can alter the reason that it enters for."""
        watched, rules = super()._watched_at(month), self.rulebook.rules_at(month)
        if month == self.timetable.latest(self.timetable.last) or rules.entry.fall == "not_needed" or rules.parts:
            return watched
        statuses, facts, young = self.state.statuses, self.market.facts, month - rules.entry.new_issue_months
        return {
            bond
            for bond in watched
            if bond not in statuses or statuses[bond].fell is not None or month_of(facts[bond].first_issued) >= young
        }

    def _close(self, rebalance: Rebalance, bonds: set[str], watched: Collection[str]) -> None:
        """A state needs the words of the failed checks alone."""
        super()._close(rebalance, bonds, ())
        for bond in rebalance.candidates if watched and rebalance.is_last else ():
            checks = rebalance.checks_of(bond)
            self.state.findings[bond][rebalance.month] = [check.finding() for check in checks if not check.passed]

    def _restore(self, record: BondRecord, facts: Facts) -> None:
        state, bond, score = self.state, facts.bond, facts.score
        group = state.group(record.ticker, record.debt_type)
        status = BondStatus(
            bond, group, self._start.month, last_score=score,
            last_ig_score=score if is_investment_grade(score) else record.last_ig_score, ever_ig=record.ever_ig,
            benchmarked=record.benchmarked, fell=record.fell, fall=record.fall, fall_day=record.fall_day,
            expiry=record.expiry, entered=record.entered, admitted=record.admitted, left=record.left,
            selective_default_kept=record.selective_default_kept, registrations=facts.registrations,
            kept_out_by=record.kept_out_by,
        )  # fmt: skip
        status.machine.state = record.state
        state.statuses[bond] = group.bonds[bond] = status
        if record.entry:
            state.outcome.changes[bond] = [record.entry]
        if record.admitted is not None:
            state.members[bond] = status
            group.members.add(bond)
        elif record.part:
            state.in_parts[bond] = record.part
        elif record.entered is not None:
            state.inclusions[bond] = status
        if record.state is BondState.EXPIRED:
            group.expired_bonds.add(bond)
