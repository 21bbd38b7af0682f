"""What a replay answers with. Months are profile months, written YYYY-MM, and weights are fractions."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal


@dataclass(frozen=True, slots=True)
class Member:
    """One bond in one profile.

    `amount` is in the bond's `currency`; `price` and `accrued` are in percent of par. A bond that was never priced is
    taken at 100 and has no `price_date`. `weight` is None if an exchange rate is missing. `cap` is the cap that binds.
    `entered` is the first profile of its present stay. `ticker` and `rating`, which is the index's own, are as the
    rebalance saw them.
    """

    month: str
    bond: str
    ticker: str
    rating: str
    amount: Decimal
    price: Decimal
    weight: float | None
    entered: str
    currency: str
    accrued: float
    price_date: date | None
    cap: Literal["bond", "issuer", "country"] | None


@dataclass(frozen=True, slots=True)
class Profile:
    """An index's members for one month, by bond.

    `fixed_on` is the day of the rebalance, or of the projection. A profile is `beyond_log` if the log's last event is
    earlier than that month. `issuer_cap` is the cap applied, and `cap_raised` says that some cap had no solution.
    """

    index: str
    month: str
    members: tuple[Member, ...]
    fixed_on: date
    projected: bool
    beyond_log: bool
    issuer_cap: float | None
    cap_raised: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Change:
    """An entry or exit. `month` is the first profile with the bond, or without it. `events` are ids in the log."""

    month: str
    bond: str
    ticker: str
    change: Literal["entry", "exit"]
    reason: str
    rule: str
    events: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class State:
    """A bond's state in one index on one day, and that of its ticker_debt."""

    index: str
    bond: str
    state: str
    reason: str
    ticker_debt: str
    ticker_debt_state: str


@dataclass(frozen=True, slots=True)
class MarketState:
    """The state of a country's market in one index on one day. `events` are the ids behind the reason."""

    index: str
    country: str
    state: str
    reason: str
    events: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class RuleCheck:
    """One rule as one rebalance applied it, with its input and threshold in `text`."""

    month: str
    rule: str
    passed: bool
    text: str
    events: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Transition:
    """One move of a state machine, made on `day` for profile `month`. `subject` is a bond, ticker_debt or market."""

    month: str
    day: date
    subject: str
    trigger: str
    before: str
    after: str
    rule: str
    text: str
    events: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class CitedEvent:
    """An event that an explanation rests on, in a few words."""

    id: str
    type: str
    effective: date
    announced: date
    text: str


@dataclass(frozen=True, slots=True)
class Explanation:
    """Why a bond is in or out on a day.

    `checks` are the rules at the rebalance that fixed this month's profile, and `projected_checks` those at the next,
    on what is public that day. `outlook` says when the clock, holding period or lockout ends.
    """

    state: State
    as_of: date
    description: str
    checks: tuple[RuleCheck, ...]
    projected_checks: tuple[RuleCheck, ...]
    transitions: tuple[Transition, ...]
    outlook: tuple[str, ...]
    events: tuple[CitedEvent, ...]
