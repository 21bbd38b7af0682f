"""A corporate-action notice, whichever standard it came in, and the event that it states.

A notice is written whole into the `source` of each record that it causes. So the log remembers the messages of a
corporate action, and one that comes later can be put in its place among them.
"""

from dataclasses import dataclass, field, fields
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Self
from urllib.parse import quote, unquote

NEW, REPLACEMENT, REMINDER = "NEWM", "REPL", "RMDR"
CANCELLATIONS = ("CANC", "WITH")
PARTIAL = "its code is for the whole bond, but its details are for a part"

#: The type and reason of the event for each code of a corporate action that gives one.
EVENT_KINDS = {
    "MCAL": ("called", "call"),
    "BPUT": ("called", "put"),
    "REDM": ("called", ""),
    "PCAL": ("amount_changed", "partial_call"),
    "DRAW": ("amount_changed", "partial_call"),
    "PRED": ("amount_changed", "sink"),
    "PRII": ("amount_changed", "sink"),
    "PINK": ("amount_changed", "pik"),
    "CAPI": ("amount_changed", "pik"),
    "DFLT": ("defaulted", ""),
    "BRUP": ("defaulted", ""),
    "PARI": ("funged", ""),
    "EXOF": ("exchanged", ""),
    "REDO": ("terms_changed", ""),
    "CHAN": ("terms_changed", ""),
    "EXTM": ("terms_changed", ""),
}


@dataclass(frozen=True, slots=True)
class Notice:
    """One message about the corporate action `action`. Values are text, as in a flat record; empty is not stated.

    A change of amount is one of: `scale`, a fraction of the amount outstanding that is left; `factor`, the same of the
    amount issued; and `redeemed`, a face amount. `lacks` says why the notice can give no event. `sought`, a face
    amount, and `other_scale` are further figures of the message, which are only checked against the log's amount.

    The fields that are compared are a notice's identity in the log. A new one must be empty for every message that
    was read rightly without it, or that message would be stored again when it is sent again.
    """

    standard: str = field(compare=False)
    line: int = field(compare=False)
    function: str = ""
    code: str = ""
    action: str = ""
    message: str = ""
    previous: str = ""
    prepared: str = ""
    bond: str = ""
    effective: str = ""
    announced: str = ""
    price: str = ""
    scale: str = ""
    factor: str = ""
    redeemed: str = ""
    parent: str = ""
    issuer: str = ""
    maturity: str = ""
    lacks: str = ""
    new_bond: str = ""
    reason: str = ""
    exchanged: str = ""
    currency: str = ""
    sought: str = field(default="", compare=False)
    other_scale: str = field(default="", compare=False)

    @property
    def is_read(self) -> bool:
        """False for a kind of action that gives no event. Its notice matters only if it ends one that did."""
        return not self.code or self.code in EVENT_KINDS

    def is_same_message(self, other: "Notice") -> bool:
        """Whether two notices are readings of one message, as far as a reference can show."""
        names = ("function", "action", "message", "prepared")
        same_bond = self.bond == other.bond or not (self.bond and other.bond)
        return bool(self.message) and same_bond and all(getattr(self, name) == getattr(other, name) for name in names)

    @property
    def changes_amount(self) -> bool:
        return bool(self.scale or self.factor or self.redeemed)

    def amount_after(self, outstanding: Decimal, issued: Decimal) -> Decimal:
        """The new total, to the cent."""
        if self.redeemed:
            left = Fraction(outstanding) - Fraction(self.redeemed)
        else:
            left = (
                Fraction(outstanding) * Fraction(self.scale) if self.scale else Fraction(issued) * Fraction(self.factor)
            )
        return _to_cents(left)

    def record(self) -> dict[str, object]:
        """The flat record of its event, but for a new amount, which only the log can give."""
        kind, reason = EVENT_KINDS.get(self.code, ("", ""))
        names = ("effective", "announced", "bond", "price", "parent", "issuer", "maturity", "new_bond", "currency")
        record = {"type": kind, "reason": reason or self.reason, **{name: getattr(self, name) for name in names}}
        record["amount"] = self.exchanged and _to_cents(Fraction(self.exchanged))
        return {name: value for name, value in record.items() if value}

    def source(self) -> str:
        """Such as "MT564; function=NEWM; code=MCAL; action=CA1; message=M1; ..."."""
        stated = (f"{name}={quote(value, safe=' /:+,')}" for name in _STATED if (value := getattr(self, name)))
        return "; ".join([self.standard, *stated])

    @classmethod
    def from_source(cls, source: str | None) -> Self | None:
        """The notice that a record's `source` spells, if it spells one."""
        standard, *parts = (source or "").split("; ")
        stated = {name: unquote(value) for name, _, value in (part.partition("=") for part in parts)}
        return cls(standard, 0, **stated) if {"function", "action"} <= stated.keys() <= set(_STATED) else None

    def __str__(self) -> str:
        return " ".join(filter(None, [self.code, self.action, self.bond and f"on {self.bond}"]))


def _to_cents(amount: Fraction) -> Decimal:
    return Decimal(round(amount * 100)).scaleb(-2, Context(prec=100, rounding=ROUND_HALF_EVEN))


_STATED = tuple(stated.name for stated in fields(Notice) if stated.compare)
