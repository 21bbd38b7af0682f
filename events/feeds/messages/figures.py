"""Which of a message's dates, prices and amounts count. The event's go before an option's, and the bond's come last."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ...batches.message import OTHER_FORM, UNKNOWN, Figures, Message, MessageError
from ...batches.notices import EVENT_KINDS
from .values import decimal, number

_PAID = ("REDM", "PAYD", "EFFD", "VALU")
#: By type of event, the dates that can be its day. The first that is known counts.
_DAYS = {
    "called": _PAID,
    "amount_changed": _PAID,
    "exchanged": ("PAYD", "EFFD"),
    "funged": ("PPDT", "EFFD", "PAYD"),
    "defaulted": ("EFFD", "PAYD"),
    "terms_changed": ("EFFD", "PAYD"),
}
_PERCENTS = ("RATE", "PTSC", "PROR")
#: A face amount and a fraction can be compared only with the log at hand. These fields of a notice carry them there.
_CHECKS = {"redeemed": "sought", "scale": "other_scale"}
_LIKELY_PRICES = (10, 200)
#: Two statements of one change may differ by their rounding.
_ROUNDING = Fraction(1, 10_000)


class _Change(NamedTuple):
    """One statement of a change of amount. `field` is the notice's, and `of_issue` a fall in the factor."""

    qualifier: str
    field: str
    value: Fraction
    of_issue: Fraction | None = None


class Reading:
    """The figures of one message. `doubts` collects what was set aside or assumed, for the user to see."""

    def __init__(self, message: Message) -> None:
        self._message = message
        self.doubts: list[str] = []

    def first(self, name: str) -> str:
        """The known value that counts, if there is one."""
        values = [value for value in self._message.stated(name) if value not in (UNKNOWN, OTHER_FORM)]
        if len(values) > 1:
            self.doubts.append(f"gives {name} as {' and '.join(values[:3])}. The first is used")
        return values[0] if values else ""

    def day(self) -> str:
        message = self._message
        kind, _ = EVENT_KINDS[message.code]
        if day := next(filter(None, map(self.first, _DAYS[kind])), ""):
            if unknown := [name for name in _DAYS[kind][:2] if message.stated(name) == [UNKNOWN]]:
                self.doubts.append(f"does not know its {unknown[0]} date, so another of its dates is used: {day}")
            return day
        if message.code == "REDM":
            return next(iter(message.terms.known("MATU")), "")
        if kind in ("defaulted", "terms_changed") and not any(map(message.stated, _DAYS[kind])):
            return self.first("ANOU")
        return ""

    def price(self) -> str:
        """In percent of par."""
        if not (stated := self._message.stated("OFFR")):
            return ""
        prices = [price for text in stated if text != UNKNOWN and (price := _percent_of_par(text))]
        if not prices:
            why = "is not known yet" if stated == [UNKNOWN] else "is not in percent of par"
            self.doubts.append(f"has a price that {why}, and is left out")
            return ""
        if len({Fraction(price) for price in prices}) > 1:
            self.doubts.append(f"gives the prices {' and '.join(prices[:3])}. The first is used")
        if not _LIKELY_PRICES[0] <= Fraction(prices[0]) <= _LIKELY_PRICES[1]:
            self.doubts.append(f"has the price {prices[0]}, which is unlikely in percent of par")
        return prices[0]

    def ratio(self, name: str) -> Fraction | None:
        return _ratio(self.first(name))

    def sought(self) -> str:
        """The face amount of the whole issue that is taken, at most."""
        most, least = (self._face_amount(name) for name in ("MQSO", "QTSO"))
        if most and least and least != most:
            self.doubts.append(f"seeks from {float(least):,.0f} to {float(most):,.0f}. The maximum is used")
        return str(most or "")

    def is_partial(self) -> bool:
        """Whether a percent or a factor leaves some of the bond outstanding."""
        percents = (_number("rate", text) for name in _PERCENTS for text in self._message.stated(name))
        factors = _factors(self._message.event)
        return any(percent and percent < 100 for percent in percents) or bool(factors and 0 < factors.value < 1)

    def redemption(self) -> dict[str, str]:
        return self._settled(list(self._falls()), rises=False)

    def capitalisation(self) -> dict[str, str]:
        return self._settled(list(self._rises()), rises=True)

    def _falls(self) -> Iterator[_Change]:
        for part in self._message.parts():
            if factors := _factors(part):
                if factors.value > 1:
                    raise MessageError("next factor", part["NWFC"][0], "a factor that a redemption has lowered")
                yield factors
            if part is self._message.event and (sought := self.sought()):
                yield _Change("MQSO", "redeemed", Fraction(sought))
            # Where interest is paid with the principal, a rate could be that of either.
            for name, percent in _percents(part, () if self._message.code == "PRII" else _PERCENTS):
                if percent > 100:
                    raise MessageError("rate", float(percent), "the percent of the bond that is redeemed, at most 100")
                yield _Change(name, "scale", 1 - percent / 100)

    def _rises(self) -> Iterator[_Change]:
        for part in self._message.parts():
            if factors := _factors(part):
                if factors.field == "scale" and factors.value < 1:
                    raise MessageError("next factor", part["NWFC"][0], "a factor that interest in kind has raised")
                yield factors
            yield from (_Change("ADEX", "scale", 1 + ratio) for ratio in map(_ratio, part.known("ADEX")) if ratio)
            yield from (_Change(name, "scale", 1 + rate / 100) for name, rate in _percents(part, ("INTP", "RATE")))

    def _settled(self, changes: list[_Change], rises: bool) -> dict[str, str]:
        """The change that counts, as a field of a notice."""
        moving = [change for change in changes if change.field == "redeemed" or change.value != 1]
        own = _factors(self._message.terms)
        if not changes and own and own.value != 1 and (own.value > 1) == rises:
            self.doubts.append("gives no amount for the action, so the factors that describe the bond are used")
            moving = [own]
        if not moving:
            return {}
        used = moving[0]
        if others := [other.qualifier for other in changes if _disagree(used, other)]:
            self.doubts.append(f"gives one amount by {used.qualifier} and another by {others[0]}. The first is used")
        if used.qualifier != "NWFC" and not rises and self._is_factored():
            self.doubts.append(f"is on a bond with a factor. Its {used.qualifier} is taken of the amount outstanding")
        checks = {_CHECKS[other.field]: str(other.value) for other in reversed(moving) if other.field in _CHECKS}
        checks.pop(_CHECKS.get(used.field, ""), None)
        return {used.field: str(used.value), **checks}

    def _is_factored(self) -> bool:
        parts = (self._message.event, self._message.terms)
        return any(0 < (_number("previous factor", text) or 0) < 1 for part in parts for text in part.known("PRFC"))

    def _face_amount(self, name: str) -> Fraction | None:
        stated = self._message.event.known(name)
        faces = [number("quantity", text.removeprefix("FAMT/")) for text in stated if text.startswith("FAMT/")]
        if stated and not faces:
            self.doubts.append(f"gives {name} as {stated[0][:40]}, which is no face amount and is left out")
        return faces[0] if faces else None


def changes_factor(message: Message) -> bool:
    factors = _factors(message.event)
    return factors is not None and factors.value != 1


def _factors(part: Figures) -> _Change | None:
    after, before = (
        _number(name, next(iter(part.known(qualifier)), UNKNOWN))
        for name, qualifier in (("next factor", "NWFC"), ("previous factor", "PRFC"))
    )
    if after is None:
        return None
    return _Change("NWFC", "scale", after / before, before - after) if before else _Change("NWFC", "factor", after)


def _percents(part: Figures, names: tuple[str, ...]) -> Iterator[tuple[str, Fraction]]:
    return ((name, percent) for name in names for text in part.known(name) if (percent := _number("rate", text)))


def _disagree(used: _Change, other: _Change) -> bool:
    """Beside factors, a percent may be of the amount outstanding or of the amount issued."""
    if used.field != "scale" or other.field != "scale":
        return False
    agreeing = (used.value, used.value if used.of_issue is None else 1 - used.of_issue)
    return all(abs(other.value - value) > _ROUNDING for value in agreeing)


def _percent_of_par(text: str) -> str:
    match text.split("/"):
        case ["PRCT", value]:
            return f"{decimal('price', value):f}"
        case ["PREM", value]:
            return f"{100 + decimal('price', value):f}"
        case ["DISC", value]:
            return f"{100 - decimal('price', value):f}"
        case ["ACTU", amount, face]:
            if not (per := number("price", face)):
                raise MessageError("price", face, "a face amount above 0")
            percent = f"{100 * float(number('price', amount) / per):.10f}"
            return f"{decimal('price', percent):f}"
    return ""


def _ratio(text: str) -> Fraction | None:
    given, slash, held = text.partition("/")
    return number("ratio", given) / per if slash and (per := number("ratio", held)) else None


def _number(name: str, text: str) -> Fraction | None:
    return None if text in (UNKNOWN, OTHER_FORM) else number(name, text)
