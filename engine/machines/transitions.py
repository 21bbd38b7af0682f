"""The three state machines, as tables from (state, trigger) to state. A state changes in no other way."""

from collections.abc import Mapping
from datetime import date
from enum import StrEnum
from typing import Generic, NamedTuple, TypeVar

from ..calendar.months import Month
from .findings import Finding


class BondState(StrEnum):
    """A bond's state in one index."""

    INELIGIBLE = "ineligible"
    ELIGIBLE = "eligible"
    ACTIVE = "active"
    LOCKOUT = "lockout"
    EXPIRED = "expired"
    RETIRED = "retired"


class TickerDebtState(StrEnum):
    """The state in one index of a ticker's senior debt, or of its subordinated debt."""

    INACTIVE = "inactive"
    ELIGIBLE = "eligible"
    ACTIVE = "active"
    GRACE = "grace"
    LOCKOUT = "lockout"
    EXPIRED = "expired"


class MarketState(StrEnum):
    """The state in one index of a country's sovereign bonds in its own currency."""

    INELIGIBLE = "ineligible"
    ELIGIBLE = "eligible"
    ACTIVE = "active"
    LOCKOUT = "lockout"


class Trigger(StrEnum):
    """What moves a machine."""

    FELL = "fell"
    QUALIFIED = "qualified"
    ENTERED = "entered"
    REMOVED_LATE = "removed late"
    LEFT = "left"
    LOCKED_OUT = "locked out"
    LOCKOUT_ENDED = "lockout ended"
    PERIOD_ENDED = "period ended"
    RETIRED = "retired"
    REVIVED = "revived"
    EMPTIED = "emptied"
    CLOCK_SET = "clock set"
    RENAMED = "renamed"
    NOTICE_GIVEN = "notice given"
    NOTICE_LAPSED = "notice lapsed"


_B, _D, _M, _T = BondState, TickerDebtState, MarketState, Trigger

BOND_TRANSITIONS: Mapping[tuple[BondState, Trigger], BondState] = {
    (_B.INELIGIBLE, _T.FELL): _B.INELIGIBLE,
    (_B.INELIGIBLE, _T.QUALIFIED): _B.ELIGIBLE,
    (_B.INELIGIBLE, _T.LOCKED_OUT): _B.LOCKOUT,
    (_B.INELIGIBLE, _T.PERIOD_ENDED): _B.EXPIRED,
    (_B.INELIGIBLE, _T.RETIRED): _B.RETIRED,
    (_B.ELIGIBLE, _T.ENTERED): _B.ACTIVE,
    (_B.ELIGIBLE, _T.REMOVED_LATE): _B.INELIGIBLE,
    (_B.ACTIVE, _T.FELL): _B.ACTIVE,
    (_B.ACTIVE, _T.LEFT): _B.INELIGIBLE,
    (_B.ACTIVE, _T.LOCKED_OUT): _B.LOCKOUT,
    (_B.ACTIVE, _T.PERIOD_ENDED): _B.EXPIRED,
    (_B.ACTIVE, _T.RETIRED): _B.RETIRED,
    (_B.LOCKOUT, _T.FELL): _B.LOCKOUT,
    (_B.LOCKOUT, _T.QUALIFIED): _B.ELIGIBLE,
    (_B.LOCKOUT, _T.LOCKOUT_ENDED): _B.INELIGIBLE,
    (_B.LOCKOUT, _T.PERIOD_ENDED): _B.EXPIRED,
    (_B.LOCKOUT, _T.RETIRED): _B.RETIRED,
    (_B.EXPIRED, _T.FELL): _B.INELIGIBLE,
    (_B.EXPIRED, _T.QUALIFIED): _B.ELIGIBLE,
    (_B.EXPIRED, _T.RETIRED): _B.RETIRED,
    (_B.RETIRED, _T.REVIVED): _B.INELIGIBLE,
}

TICKER_DEBT_TRANSITIONS: Mapping[tuple[TickerDebtState, Trigger], TickerDebtState] = {
    (_D.INACTIVE, _T.QUALIFIED): _D.ELIGIBLE,
    (_D.INACTIVE, _T.CLOCK_SET): _D.GRACE,
    (_D.INACTIVE, _T.PERIOD_ENDED): _D.EXPIRED,
    (_D.ELIGIBLE, _T.ENTERED): _D.ACTIVE,
    (_D.ACTIVE, _T.CLOCK_SET): _D.ACTIVE,
    (_D.ACTIVE, _T.EMPTIED): _D.GRACE,
    (_D.ACTIVE, _T.LEFT): _D.INACTIVE,
    (_D.ACTIVE, _T.PERIOD_ENDED): _D.EXPIRED,
    (_D.ACTIVE, _T.RENAMED): _D.INACTIVE,
    (_D.GRACE, _T.QUALIFIED): _D.ELIGIBLE,
    (_D.GRACE, _T.CLOCK_SET): _D.GRACE,
    (_D.GRACE, _T.LOCKED_OUT): _D.LOCKOUT,
    (_D.GRACE, _T.PERIOD_ENDED): _D.EXPIRED,
    (_D.GRACE, _T.RENAMED): _D.INACTIVE,
    (_D.LOCKOUT, _T.QUALIFIED): _D.ELIGIBLE,
    (_D.LOCKOUT, _T.CLOCK_SET): _D.LOCKOUT,
    (_D.LOCKOUT, _T.LOCKOUT_ENDED): _D.GRACE,
    (_D.LOCKOUT, _T.PERIOD_ENDED): _D.EXPIRED,
    (_D.LOCKOUT, _T.RENAMED): _D.INACTIVE,
    (_D.EXPIRED, _T.QUALIFIED): _D.ELIGIBLE,
    (_D.EXPIRED, _T.CLOCK_SET): _D.GRACE,
    (_D.EXPIRED, _T.REVIVED): _D.INACTIVE,
    (_D.EXPIRED, _T.RENAMED): _D.INACTIVE,
}

MARKET_TRANSITIONS: Mapping[tuple[MarketState, Trigger], MarketState] = {
    (_M.INELIGIBLE, _T.QUALIFIED): _M.ELIGIBLE,
    (_M.ELIGIBLE, _T.ENTERED): _M.ACTIVE,
    (_M.ELIGIBLE, _T.NOTICE_LAPSED): _M.INELIGIBLE,
    (_M.ELIGIBLE, _T.LOCKED_OUT): _M.LOCKOUT,
    (_M.ACTIVE, _T.NOTICE_GIVEN): _M.ACTIVE,
    (_M.ACTIVE, _T.LOCKED_OUT): _M.LOCKOUT,
    (_M.LOCKOUT, _T.QUALIFIED): _M.ELIGIBLE,
    (_M.LOCKOUT, _T.LOCKOUT_ENDED): _M.INELIGIBLE,
}

_S = TypeVar("_S", BondState, TickerDebtState, MarketState)


class Moment(NamedTuple):
    """A rebalance: its month, and its day (T, or the day of a projection)."""

    month: Month
    day: date


class Transition(NamedTuple):
    """One move of a machine, with the rule and the events that caused it."""

    when: Moment
    trigger: Trigger
    before: str
    after: str
    cause: Finding


class Machine(Generic[_S]):
    """A state, and the record of how it came about."""

    __slots__ = ("_table", "state", "transitions")

    def __init__(self, table: Mapping[tuple[_S, Trigger], _S], state: _S) -> None:
        self._table: Mapping[tuple[_S, Trigger], _S] = table
        self.state: _S = state
        self.transitions: list[Transition] = []

    def fire(self, trigger: Trigger, when: Moment, cause: Finding) -> None:
        """Moves by the table. A pair that the table lacks is a fault in the engine, and raises KeyError."""
        before, self.state = self.state, self._table[self.state, trigger]
        self.transitions.append(Transition(when, trigger, before, self.state, cause))


def diagram(table: Mapping[tuple[_S, Trigger], _S]) -> str:
    """A table as a Mermaid state diagram. The first state in the table is the starting one."""
    lines: list[str] = [f"    {before} --> {after}: {trigger}" for (before, trigger), after in table.items()]
    return "\n".join(["stateDiagram-v2", f"    [*] --> {next(iter(table))[0]}", *lines])
