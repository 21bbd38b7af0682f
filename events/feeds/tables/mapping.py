"""The TOML file that `--map` takes: what a table's columns, values and units mean, and what it leaves unsaid."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from ...codes.ratings import AGENCY_NAMES
from ...errors import FallenAngelError, did_you_mean
from ..cells.grids import cell_text
from ..cells.numbers import AMOUNT, COUPON, PERCENT, PLAIN, PRICE
from ..files import limits
from ..masters import master_columns
from .event_tables import EVENT_FIELDS
from .row_filters import RowFilter

FIELDS = sorted({*EVENT_FIELDS, *master_columns.FIELDS, *AGENCY_NAMES, "across"})
#: The fields that can have units.
MEASURES = {
    **dict.fromkeys(("bid", "ask", "price"), PRICE),
    "amount": AMOUNT,
    "coupon": COUPON,
    "rate": PERCENT,
    "spot": PLAIN,
    "forward": PLAIN,
}
SECTIONS = (
    "columns",
    "values",
    "units",
    "constants",
    "ignore",
    "layout",
    "only",
    "skip",
    "skip_repeats",
    "release_day",
)


class Layout(NamedTuple):
    """A publisher's table, as a whole: only the columns that the mapping names are read.

    `headings` are others that it always has. `assumptions` are told to the user at each ingest.
    """

    name: str
    headings: list[str]
    assumptions: list[str]
    date_order: str | None


@dataclass(frozen=True, slots=True)
class TableMapping:
    """Every key is one of our fields. `columns` and `ignore` hold headings; `values` go from their words to ours."""

    path: Path
    columns: Mapping[str, str]
    values: Mapping[str, Mapping[str, str]]
    units: Mapping[str, Decimal]
    constants: Mapping[str, str]
    ignore: list[str]
    layout: Layout | None
    filters: list[RowFilter]
    skip_repeats: bool
    #: The day of the next month on which a month's figure is taken as released.
    release_day: int | None

    @property
    def headings(self) -> list[str]:
        """Those that a table must have."""
        filtered = (heading for each in self.filters for heading in each.patterns)
        return [*self.columns.values(), *filtered, *(self.layout.headings if self.layout else ())]


def load_mapping(path: Path) -> TableMapping:
    try:
        with path.open("rb") as file:
            raw = file.read(limits.LONGEST_RECORD + 1)
        limits.check_limit(str(path), len(raw), limits.LONGEST_RECORD, "bytes for a mapping")
        return _mapping(path, tomllib.loads(raw.decode("utf-8-sig"), parse_float=Decimal))
    except OSError as error:
        raise FallenAngelError(f"Cannot read the mapping {path}: {error.strerror or error}.") from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise FallenAngelError(f"The mapping {path} is not valid TOML in UTF-8: {error}.") from error
    except ValueError as error:
        raise FallenAngelError(f"In the mapping {path}, {error}") from error


def _mapping(path: Path, given: dict[str, Any]) -> TableMapping:
    for name in given:
        if name not in SECTIONS:
            raise ValueError(f"{name!r} is unknown: expected {', '.join(SECTIONS)}.{did_you_mean(name, SECTIONS)}")
    columns, values, units, constants = (_by_field(given, section) for section in SECTIONS[:4])
    if both := sorted(columns.keys() & constants.keys()):
        raise ValueError(f"{both[0]} is both a column and a constant: expected one or the other.")
    if not isinstance(ignore := given.get("ignore", []), list):
        raise ValueError('ignore is not a list: expected headings, such as ["Trader", "Book"].')
    if not isinstance(skip_repeats := given.get("skip_repeats", False), bool):
        raise ValueError(f"skip_repeats is {str(skip_repeats)!r}: expected true or false.")
    return TableMapping(
        path,
        {field: _text(f"columns.{field}", heading) for field, heading in columns.items()},
        {field: _words(field, words) for field, words in values.items()},
        {field: _factor(field, factor) for field, factor in units.items()},
        {field: _text(f"constants.{field}", value) for field, value in constants.items()},
        [_text("ignore", heading) for heading in ignore],
        _layout(given["layout"]) if "layout" in given else None,
        [*_filters(given, "only"), *_filters(given, "skip")],
        skip_repeats,
        _release_day(given["release_day"], columns, constants) if "release_day" in given else None,
    )


def _filters(given: dict[str, Any], section: str) -> Iterator[RowFilter]:
    tables = given.get(section, [])
    for table in tables if isinstance(tables, list) else [tables]:
        if not (isinstance(table, dict) and table and all(isinstance(own, list) and own for own in table.values())):
            raise ValueError(f'{section} is not a table of lists: expected [{section}], with lines like Type = ["LT"].')
        words = {heading: [_text(f"{section}.{heading}", word) for word in own] for heading, own in table.items()}
        yield RowFilter.of(words, keeps_matches=section == "only")


def _release_day(day: object, columns: dict[str, Any], constants: dict[str, Any]) -> int:
    if type(day) is not int or not 1 <= day <= 28:
        raise ValueError(f"release_day is {str(day)!r}: expected a day of the month, from 1 to 28.")
    if "month" not in columns or "effective" in columns | constants:
        raise ValueError("release_day gives effective from month: expected month under [columns], and no effective.")
    return day


def _layout(table: object) -> Layout:
    if not isinstance(table, dict) or "name" not in table:
        raise ValueError('layout has no name: expected [layout], with a line such as name = "our custodian\'s prices".')
    if unknown := sorted(table.keys() - Layout._fields):
        raise ValueError(f"{unknown[0]!r} under [layout] is unknown: expected {', '.join(Layout._fields)}.")
    if (order := table.get("date_order")) not in (None, "dmy", "mdy"):
        raise ValueError(f"layout.date_order is {order!r}: expected dmy or mdy.")
    return Layout(_text("layout.name", table["name"]), _texts(table, "headings"), _texts(table, "assumptions"), order)


def _texts(layout: dict[str, Any], key: str) -> list[str]:
    if not isinstance(texts := layout.get(key, []), list):
        raise ValueError(f"layout.{key} is not a list: expected texts in square brackets.")
    return [_text(f"layout.{key}", text) for text in texts]


def _by_field(given: dict[str, Any], section: str) -> dict[str, Any]:
    if not isinstance(table := given.get(section, {}), dict):
        raise ValueError(f"{section} is not a table: expected [{section}], with a line for each field.")
    for field, value in table.items():
        if field not in FIELDS:
            backwards = f' Write it the other way round: {value} = "{field}".' if value in FIELDS else ""
            hint = backwards if section == "columns" and backwards else did_you_mean(field, FIELDS)
            raise ValueError(f"{field!r} under [{section}] is no field of ours.{hint}")
    return table


def _text(where: str, value: object) -> str:
    if isinstance(value, dict | list):
        raise ValueError(f"{where} holds several values: expected one text, number or date.")
    return cell_text(_sized(where, value) if isinstance(value, Decimal) else value)


def _sized(where: str, number: Decimal) -> Decimal:
    if not number.is_finite() or abs(number.adjusted()) > 18:
        raise ValueError(f"{where} is {number}: expected a number of at most 18 digits.")
    return number


def _words(field: str, words: object) -> dict[str, str]:
    if not isinstance(words, dict):
        raise ValueError(f'values.{field} is not a table: expected [values.{field}], with lines "theirs" = "ours".')
    return {theirs.strip().casefold(): _text(f"values.{field}.{theirs}", ours) for theirs, ours in words.items()}


def _factor(field: str, factor: object) -> Decimal:
    if field not in MEASURES:
        raise ValueError(f"{field} cannot have units: expected one of {', '.join(MEASURES)}.")
    if isinstance(factor, bool) or not isinstance(factor, int | Decimal) or _sized(field, Decimal(factor)) <= 0:
        raise ValueError(f"units.{field} is {str(factor)!r}: expected a number above 0 to multiply by, such as 1000.")
    return Decimal(factor)
