"""The kinds of value that events hold, each with its reader.

A reader that refuses a value raises `ValueError` with what it expected, worded to follow "expected".
The same readers take a JSON value and a table cell.
"""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from ..codes.identifiers import read_cusip, read_isin
from ..codes.iso_codes import COUNTRIES, CURRENCIES
from ..codes.municipals import STATES
from ..codes.ratings import read_agency, read_symbol

EARLIEST_DAY = date(1900, 1, 1)
LAST_EVENT_DAY = date(2060, 12, 31)
LAST_TERM_DAY = date(3999, 12, 31)
HIGHEST_PRICE = 9000
MOST_DECIMALS = 30
MOST_WHOLE_DIGITS = 18

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_ISO_MONTH = re.compile(r"(19|20)\d\d-(0[1-9]|1[0-2])", re.ASCII)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)


@lru_cache(maxsize=65536)
def _iso_day(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if _ISO_DAY.fullmatch(text) else None
    except ValueError:
        return None


def _day_until(last: date) -> Callable[[object], date]:
    def read(value: object) -> date:
        day = _iso_day(value.strip()) if isinstance(value, str) else value
        if not isinstance(day, date) or isinstance(day, datetime):
            raise ValueError("a real date, as YYYY-MM-DD")
        if not EARLIEST_DAY <= day <= last:
            raise ValueError(f"a date from {EARLIEST_DAY} to {last}")
        return day

    return read


read_event_day = _day_until(LAST_EVENT_DAY)
read_term_day = _day_until(LAST_TERM_DAY)


def read_decimal(value: object) -> Decimal:
    """The exact value given, spelled one way: 6.50 and 65e-1 are both 6.5, so that equal events are equal bytes."""
    text = str(value).strip()
    if text.isascii() and text.isdigit() and len(text) <= MOST_WHOLE_DIGITS:
        return Decimal(text)
    try:
        number = Decimal(text) if _NUMBER.fullmatch(text) else None
    except InvalidOperation:
        number = None
    if number is None:
        raise ValueError("a number, such as 6.25")
    whole, _, decimals = f"{number:f}".partition(".")
    decimals = decimals.rstrip("0")
    if len(whole.lstrip("-")) > MOST_WHOLE_DIGITS or len(decimals) > MOST_DECIMALS:
        raise ValueError(f"a number of at most {MOST_WHOLE_DIGITS} digits and {MOST_DECIMALS} decimals")
    return Decimal(f"{whole}.{decimals}") if number else Decimal(0)


def _decimal_within(lowest: str, highest: str, expected: str) -> Callable[[object], Decimal]:
    low, high = Decimal(lowest), Decimal(highest)

    def read(value: object) -> Decimal:
        number = read_decimal(value)
        if not low <= number <= high:
            raise ValueError(expected)
        return number

    return read


read_amount = _decimal_within("0", "1e18", "an amount of 0 or more, in units of the bond's currency")
read_price = _decimal_within("0", str(HIGHEST_PRICE), f"a price from 0 to {HIGHEST_PRICE}, in percent of par")
read_coupon = _decimal_within("0", "100", "a coupon from 0 to 100, in percent a year")
_read_rate = _decimal_within("-100", "10000", "a rate from -100 to 10000, in percent a year")
_read_exchange_rate = _decimal_within("1e-12", "1e6", "a rate above 0, in US dollars for one unit")


def _month(expected: str) -> Callable[[object], str]:
    def read(value: object) -> str:
        if not isinstance(value, str) or not _ISO_MONTH.fullmatch(value.strip()):
            raise ValueError(f"{expected}, as YYYY-MM")
        return value.strip()

    return read


def _code_among(codes: frozenset[str], expected: str) -> Callable[[object], str]:
    def read(value: object) -> str:
        code = str(value).strip().upper()
        if code not in codes:
            raise ValueError(expected)
        return code

    return read


def _schedule_of(read_value: Callable[[object], Decimal]) -> Callable[[object], tuple[tuple[date, Decimal], ...]]:
    def read(value: object) -> tuple[tuple[date, Decimal], ...]:
        steps = sorted((read_term_day(day), read_value(number)) for day, number in _pairs(value))
        if len({day for day, _ in steps}) < len(steps):
            raise ValueError("each date once")
        return tuple(steps)

    return read


def _pairs(value: object) -> list[tuple[object, object]]:
    """A schedule's steps, from a cell, a list of pairs, a list of objects, or an object keyed by date."""
    pairs: list[tuple[object, object]] = []
    for step in value.items() if isinstance(value, dict) else read_list(value):
        match step.split("=") if isinstance(step, str) else step:
            case [day, number]:
                pairs.append((day, number))
            case {"date": day, **rest} if len(rest) == 1:
                pairs.append((day, next(iter(rest.values()))))
            case _:
                raise ValueError("dates with values, such as 2026-01-15=102.5|2027-01-15=100")
    return pairs


def read_list(value: object) -> list[object]:
    """A JSON list, or a cell whose items are joined by `|`. The cell `none` is the empty list."""
    if isinstance(value, str):
        items = [] if value.strip().lower() == "none" else value.split("|")
        return [item.strip() for item in items if item.strip()]
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    raise ValueError("a list, or items joined by |")


def _read_whole(value: object) -> int:
    number = read_decimal(value)
    if number != int(number):
        raise ValueError("a whole number")
    return int(number)


#: Lets a choice be written in any case, with spaces around it.
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
#: Also lets its words be joined by spaces or hyphens.
AnySpelling = BeforeValidator(lambda value: re.sub(r"[ -]+", "_", str(value).strip().lower()))
WholeNumber = BeforeValidator(_read_whole)

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=256, pattern=r"^\P{Cc}*$")]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=10_000, pattern=r"^[^\x00]*$")]
EventDay = Annotated[date, BeforeValidator(read_event_day)]
TermDay = Annotated[date, BeforeValidator(read_term_day)]
ProfileMonth = Annotated[str, BeforeValidator(_month("a profile month"))]
CalendarMonth = Annotated[str, BeforeValidator(_month("a month"))]
Number = Annotated[Decimal, BeforeValidator(read_decimal)]
IndexLevel = Annotated[Decimal, BeforeValidator(_decimal_within("1e-12", "1e15", "a price index's level, above 0"))]
Amount = Annotated[Decimal, BeforeValidator(read_amount)]
Price = Annotated[Decimal, BeforeValidator(read_price)]
Coupon = Annotated[Decimal, BeforeValidator(read_coupon)]
Rate = Annotated[Decimal, BeforeValidator(_read_rate)]
ExchangeRate = Annotated[Decimal, BeforeValidator(_read_exchange_rate)]
Currency = Annotated[str, BeforeValidator(_code_among(CURRENCIES, "an ISO 4217 currency code, such as USD"))]
Country = Annotated[str, BeforeValidator(_code_among(COUNTRIES, "an ISO 3166 country code, such as US or GB"))]
State = Annotated[str, BeforeValidator(_code_among(STATES, "the postal code of a US state or territory, such as TX"))]
Isin = Annotated[str, BeforeValidator(read_isin)]
Cusip = Annotated[str, BeforeValidator(read_cusip)]
Agency = Annotated[Name, AfterValidator(read_agency)]
Symbol = Annotated[str, AfterValidator(read_symbol)]
ExDividendDays = Annotated[int, Field(ge=0, le=27), WholeNumber]

Schedule = tuple[tuple[date, Decimal], ...]
CallSchedule = Annotated[Schedule, BeforeValidator(_schedule_of(read_price))]
SinkSchedule = Annotated[Schedule, BeforeValidator(_schedule_of(read_amount))]
CouponSchedule = Annotated[Schedule, BeforeValidator(_schedule_of(read_coupon))]
