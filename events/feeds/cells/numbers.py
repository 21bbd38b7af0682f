"""The ways that people and spreadsheets spell a number."""

import re
from decimal import Context, Decimal
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from ...models.fields import HIGHEST_PRICE


class Measure(NamedTuple):
    """What a column measures, which says what its cells may carry.

    A `percent` may end in %. An `amount` may have a currency sign, and m or bn; without those letters it is
    multiplied by ten to the `exponent`. Nothing is above `highest`, which shows that a coupon of 4,250 is 4.25.
    """

    percent: bool = False
    amount: bool = False
    highest: int | None = None
    exponent: int = 0


PLAIN = Measure()
AMOUNT = Measure(amount=True)
COUPON = Measure(percent=True, highest=100)
PRICE = Measure(percent=True, highest=HIGHEST_PRICE)
PERCENT = Measure(percent=True)
#: What the values of each schedule are.
SCHEDULES = {"call_schedule": PRICE, "sink_schedule": AMOUNT, "coupon_schedule": COUPON}


class NumberReadings(NamedTuple):
    """A cell in plain digits if the decimal mark is a point, and if it is a comma."""

    point: str | None
    comma: str | None


_EXPONENTS = {
    **dict.fromkeys(("k", "thousand"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mln", "mil", "million"), 6),
    **dict.fromkeys(("b", "bn", "bln", "mrd", "billion"), 9),
}
_SPELLED = re.compile(
    r"(?P<sign>[+-]?)(?P<money>(us)?\$|[€£¥])? ?(?P<digits>[\d.,]([\d.,' ]*[\d.,])?)(?P<power>e[+-]?\d{1,2})?"
    r" ?(?P<suffix>%|[a-z]+)?\.? ?(?P<money_after>[$€£¥])?",
    re.ASCII,
)
#: Scales a number without rounding it.
EXACT = Context(prec=200)
_SIGNS = str.maketrans("\u2212\u2013\u2019", "--'")
_LONGEST = 80


def _digits(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{group}' ])(\d{{3}}(?P=group))*\d{{3}}|[1-9]\d?(,\d\d)+,\d{{3}}"
    return re.compile(rf"(?=.*\d)(?P<whole>{grouped}|\d*)([{mark}](?P<part>\d*))?")


_BY_POINT, _BY_COMMA = _digits(".", ","), _digits(",", ".")


@lru_cache(maxsize=65536)
def number_readings(cell: str, measure: Measure) -> NumberReadings:
    """Every number that a cell could mean, exactly."""
    text = normalize("NFKC", cell).translate(_SIGNS).lower().lstrip("'")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    match = _SPELLED.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None or (exponent := _exponent(match, measure)) is None:
        return NumberReadings(None, None)
    point, comma = (_value(shape, match, exponent) for shape in (_BY_POINT, _BY_COMMA))
    if point is not None and comma is not None and measure.highest is not None:
        if abs(point) > measure.highest >= abs(comma):
            point = None
        elif abs(comma) > measure.highest:
            comma = None
    return NumberReadings(*(None if value is None else f"{value:f}" for value in (point, comma)))


def _exponent(match: re.Match[str], measure: Measure) -> int | None:
    """The power of ten that a cell's digits are multiplied by; None if it carries what its column cannot."""
    suffix, power = match["suffix"], int(match["power"][1:]) if match["power"] else 0
    if (match["money"] or match["money_after"]) and not (measure.amount or measure.highest == HIGHEST_PRICE):
        return None
    if suffix is None:
        return power + measure.exponent
    if suffix == "%":
        return power if measure.percent else None
    return power + _EXPONENTS[suffix] if measure.amount and suffix in _EXPONENTS else None


def _value(shape: re.Pattern[str], match: re.Match[str], exponent: int) -> Decimal | None:
    parts = shape.fullmatch(match["digits"])
    if parts is None or (shape is _BY_COMMA and "," in parts["whole"]):
        return None
    whole = re.sub(r"\D", "", parts["whole"])
    return Decimal(f"{match['sign']}0{whole}.{parts['part'] or ''}").scaleb(exponent, EXACT)
