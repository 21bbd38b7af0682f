"""The ways that people and spreadsheets spell a date."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from .grids import EXCEL_EPOCH

#: A year of two digits is read as one of the hundred from this.
FIRST_SHORT_YEAR = 1970
SERIAL_DATES = "Numbers in date columns were read as Excel's serial dates, counted from 1900."

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:end]: n for n, name in enumerate(_NAMES.split(), 1) for end in (3, 4, None)}
_TIME = re.compile(r"(t|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_PARTS = re.compile(r"(\d{1,4}|[a-z]+)[-/., ]*(\d{1,2}|[a-z]+)[-/., ]*(\d{1,4})\.?", re.ASCII)
_SEPARATED = re.compile(r"\d+[-/. ]+\d+[-/. ]+\d+\.?", re.ASCII)
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_DASHES = str.maketrans("\u2010\u2011\u2012\u2013\u2212\xa0\u202f年月日", "-----  -- ")
_LONGEST = 60


class DateReadings(NamedTuple):
    """A cell's date if the day comes first, and if the month does. They are the same unless the order matters."""

    dmy: date | None
    mdy: date | None
    assumption: str = ""


_NO_DATE = DateReadings(None, None)


@lru_cache(maxsize=65536)
def date_readings(cell: str) -> DateReadings:
    """Every date that a cell could mean. A time of day is dropped."""
    if len(cell) > _LONGEST:
        return _NO_DATE
    text = _WEEKDAY.sub("", _TIME.sub("", normalize("NFKC", cell).translate(_DASHES).lower().strip().lstrip("'")))
    text = _ORDINAL.sub("", text)
    if _SERIAL.fullmatch(text):
        day = EXCEL_EPOCH + timedelta(int(text[:5]))
        return DateReadings(day, day, SERIAL_DATES)
    if match := _COMPACT.fullmatch(text):
        return _one(*match.groups())
    match = _PARTS.fullmatch(text)
    if not match or not (_SEPARATED.fullmatch(text) or _MONTHS.keys() & match.groups()):
        return _NO_DATE
    first, second, third = match.groups()
    if first.isdigit() and len(first) == 4:
        return _one(first, second, third)
    if first.isalpha():
        return _one(third, first, second) if not text[-len(third) - 1].isdigit() else _NO_DATE
    if second.isalpha():
        return _one(third, second, first)
    return DateReadings(_day(third, second, first), _day(third, first, second), _century(third))


def _one(year: str, month: str, day: str) -> DateReadings:
    return DateReadings(_day(year, month, day), _day(year, month, day), _century(year))


def _day(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    full_year = int(year) if len(year) == 4 else FIRST_SHORT_YEAR + (int(year) - FIRST_SHORT_YEAR) % 100
    try:
        return date(full_year, _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None


def _century(year: str) -> str:
    return f"Years of two digits were read as {FIRST_SHORT_YEAR} to {FIRST_SHORT_YEAR + 99}." if len(year) == 2 else ""
