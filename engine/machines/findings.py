"""What a rule found when it looked at a bond, in words that an auditor can follow."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NamedTuple

from ...events.codes.ratings import agency_name, letters
from ...events.models import Event, RatingChanged


class Finding(NamedTuple):
    """One rule's input and threshold, with the ids of the events behind the input."""

    rule: str
    passed: bool
    text: str
    events: tuple[str, ...] = ()


class Check(NamedTuple):
    """A finding not yet put into words. Most are never read, and the words cost more than the rule."""

    rule: str
    passed: bool
    wording: Callable[[], str]
    events: Iterable[Event | str | None] = ()

    @classmethod
    def of(cls, finding: Finding) -> "Check":
        """A finding that is already in words."""
        return cls(finding.rule, finding.passed, lambda: finding.text, finding.events)

    def finding(self) -> Finding:
        """The same, in words."""
        return Finding(self.rule, self.passed, self.wording(), ids(self.events))


def ids(events: Iterable[Event | str | None]) -> tuple[str, ...]:
    """The ids of some events, each once."""
    named = (event.id if isinstance(event, Event) else event for event in events)
    return tuple(dict.fromkeys(filter(None, named)))


def failures(checks: Iterable[Check]) -> Finding | None:
    """Every failed check as one reason, or None if all passed."""
    failed = [check.finding() for check in checks if not check.passed]
    return joined(failed) if failed else None


def joined(findings: Iterable[Finding]) -> Finding:
    """Several findings as one reason."""
    parts = list(findings)
    return Finding(
        "|".join(dict.fromkeys(part.rule for part in parts)),
        all(part.passed for part in parts),
        "; ".join(part.text for part in parts),
        tuple(dict.fromkeys(event for part in parts for event in part.events)),
    )


def money(currency: str, amount: Decimal) -> str:
    """An amount in millions, with every digit that it has: USD 499.5m."""
    return f"{currency} {(amount / 1_000_000).normalize():,f}m"


def rated(score: int | None, ratings: Iterable[RatingChanged | None]) -> str:
    """An index rating with the agencies' ratings behind it: BB+ (S&P BBB-, Moody's Ba1)."""
    given = ", ".join(f"{agency_name(each.agency)} {each.rating}" for each in ratings if each)
    return f"{letters(score)} ({given})" if given else letters(score)


def one_of(choices: Iterable[str]) -> str:
    """A list in words: a, b or c."""
    *most, last = choices or ["nothing"]
    return f"{', '.join(most)} or {last}" if most else last
