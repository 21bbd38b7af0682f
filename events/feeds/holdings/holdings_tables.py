"""Holdings as a table under a header that names its bonds, as funds and index providers publish them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...batches.holdings import Holdings, Position, is_stated
from ...codes.iso_codes import CURRENCIES
from ...errors import BadRecord, BadRecordsError, FallenAngelError
from ..cells.dates import date_readings
from ..cells.numbers import AMOUNT, COUPON, Measure
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..options import ReadOptions

# Each kind of column, by its names, the likeliest first.
_CODES = (
    r"bond",
    r"((id|bond|security|sec|holding|constituent)_)?isins?(_(code|id|no|number))?",
    r"((id|bond|security|sec|holding|constituent)_)?cusips?9?(_(9|code|id|no|number))?",
    r"isin_cusip|cusip_isin|identifiers?|bonds|(bond|security|sec|instrument)_(id|identifier|code)",
)
_NAMES = (r"name|(security|holding|bond)(_name)?", r"(security_)?description|issuer(_name)?|holdings")
_ISSUERS = (r"issuer(_name)?", *_NAMES)
_COUPONS = (r"(coupon|cpn)(_(rate|pct|percent))?", r"(interest_)?rate")
_MATURITIES = (r"(final_)?(maturity|mat|mty)(_(date|dt))?",)
_CURRENCIES = (r"currency|ccy|crncy",)
_WEIGHTS = (
    r"weight(ing)?s?",
    r"(?!real_)(\w+_)?(weight(ing)?|wgt|wt)(_\w+)?",
    r"((pct|percent(age)?)_)?of_(net_assets|funds?|nav|portfolio|index)|pct_val",
)
_VALUES = (r"(market|mkt)_val(ue)?(_[a-z]{3})?",)
_CLASSES = (r"asset_(class|type|category)|security_type",)

_NO_BOND = re.compile(
    r"\b(cash|money market|derivatives?|futures?|forwards?|swaps?|fx|equity|equities)\b(?! pay)", re.I
)
_CASH = re.compile(r"(\w{3} )?cash\b.*|.*\bcash|(us dollars?|net )?(other|current) assets.*|us dollars?", re.IGNORECASE)
_TOTAL = re.compile(r"((grand|sub) ?)?totals?\b.*", re.IGNORECASE)
_IN_PERCENT = re.compile(r"%|percent|pct", re.IGNORECASE)
_AS_OF = re.compile(r"\bas (of|at):? *(.+)", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d{1,20}(\.\d+)?", re.ASCII)
_WEIGHT = Measure(percent=True, highest=100)
#: Fractions add up to about 1. Borrowing can take a fund's somewhat over.
_MOST_AS_FRACTIONS = Decimal("1.5")


def has_identifiers(columns: Sequence[str]) -> bool:
    return bool(_matching(_CODES, columns))


def names_bonds(columns: Sequence[str]) -> bool:
    """By their identifiers, or else by issuer, coupon and maturity."""
    return has_identifiers(columns) or all(_matching(kind, columns) for kind in (_ISSUERS, _COUPONS, _MATURITIES))


def is_holdings(columns: Sequence[str]) -> bool:
    """Whether a header is surely that of holdings: no file of events gives bonds a weight or a market value."""
    return names_bonds(columns) and "type" not in columns and bool(_matching((*_WEIGHTS, *_VALUES), columns))


def not_events(file: str) -> FallenAngelError:
    """The refusal to ingest holdings."""
    return FallenAngelError(
        f"{file} is a list of holdings, and states no event. "
        "Set it against an index with `fallenangel reconcile INDEX FILE --as-of DATE`."
    )


def read_holdings_table(sheet: Sheet, options: ReadOptions) -> Holdings:
    """Raises `FallenAngelError` for a row that cannot be read, since leaving it out would make a false difference."""
    # "Price" and "Price (%)" have one name, but are no reason to refuse a list: only the first of each is read.
    sheet = replace(
        sheet, columns=[f"{n}#{at}" if n in sheet.columns[:at] else n for at, n in enumerate(sheet.columns)]
    )
    table = _Table(sheet, options)
    positions = list(table.positions())
    batch = table.collector.batch
    if batch.faults:
        raise FallenAngelError(str(BadRecordsError(batch.faults)))
    whole, how = table.whole()
    positions = [
        each._replace(weight=each.weight / whole if whole and each.weight is not None else None) for each in positions
    ]
    return Holdings(sheet.file, positions, _day(sheet), batch.skipped, [*batch.assumptions, how])


class _Table:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.collector = Collector(sheet.file, "holdings")
        self._sheet = sheet
        self._codes, self._names, self._classes, self._weights, values = (
            _matching(kind, sheet.columns) for kind in (_CODES, _NAMES, _CLASSES, _WEIGHTS, _VALUES)
        )
        self._size = next(iter(self._weights + values), "")
        measure = _WEIGHT if self._weights else AMOUNT
        self._spelling = sheet.spelling(self.collector.batch, options, (), {self._size: measure})
        self._issuers, coupons, maturities, currencies = (
            _matching(kind, sheet.columns) for kind in (_ISSUERS, _COUPONS, _MATURITIES, _CURRENCIES)
        )
        self._coupon, self._maturity, self._currency = (next(iter(c), "") for c in (coupons, maturities, currencies))
        self._terms = sheet.spelling(self.collector.batch, options, [self._maturity], {self._coupon: COUPON})
        self._total = Decimal()
        self._percent_signs = False

    def positions(self) -> Iterator[Position]:
        """The bonds, each with the number that gives its size as its weight."""
        skipped = self.collector.batch.skipped
        for line, cells in self._sheet.rows(self.collector):
            row = {column: cell for column, cell in cells.items() if is_stated(cell)}
            codes = tuple(str(row[column]) for column in self._codes if column in row)
            name = next((str(row[column]) for column in self._names if column in row), None)
            if not codes and (len(row) < 2 or _TOTAL.fullmatch(next(iter(row.values())))):
                skipped["a remark or a total"] += 1
                continue
            size = self._size_in(row, line)
            self._total += size or 0
            kinds = (row.get(column, "") for column in self._classes)
            if any(map(_NO_BOND.search, kinds)) or _CASH.fullmatch(codes[0] if codes else name or ""):
                skipped["cash, or another asset that is not a bond"] += 1
            elif codes:
                yield Position(line, codes, name, size)
            else:
                yield self._with_terms(Position(line, codes, name, size), row)

    def _with_terms(self, position: Position, row: Mapping[str, str]) -> Position:
        """A term that cannot be read is left out, so that the line is listed as unmatched."""
        coupon = self._terms.number(self._coupon, row.get(self._coupon, ""), position.line)
        maturity, currency = row.get(self._maturity, ""), row.get(self._currency, "").upper()
        with suppress(FallenAngelError):  # Where no other date settles the order, the issuer and coupon will.
            maturity = self._terms.day(self._maturity, maturity, position.line)
        return position._replace(
            name=next((str(row[column]) for column in self._issuers if column in row), None),
            coupon=Decimal(coupon) if _NUMBER.fullmatch(coupon) else None,
            maturities=tuple(dict.fromkeys(filter(None, date_readings(maturity)[:2]))),
            currency=currency if currency in CURRENCIES else None,
        )

    def whole(self) -> tuple[Decimal, str]:
        """The size that is a weight of 1, once all the rows are read, and a sentence that says so."""
        if not self._size:
            return Decimal(), "The list has no weights."
        heading = self._sheet.headings[self._sheet.columns.index(self._size)]
        if not self._weights:
            return self._total, f"Their weights are shares of the total of {heading!r}."
        in_percent = self._percent_signs or _IN_PERCENT.search(heading) or self._total > _MOST_AS_FRACTIONS
        whole, unit = (Decimal(100), "percent") if in_percent else (Decimal(1), "fractions")
        return (
            whole,
            f"Their weights are {heading!r}, read as {unit}. With any cash, they total {self._total / whole:.2%}.",
        )

    def _size_in(self, row: Mapping[str, str], line: int) -> Decimal | None:
        if (cell := row.get(self._size)) is None:
            return None
        self._percent_signs |= "%" in cell
        if _NUMBER.fullmatch(number := self._spelling.number(self._size, cell, line)):
            return Decimal(number)
        self.collector.batch.faults.append(BadRecord(self._sheet.file, line, self._size, cell, "a number"))
        return None


def _matching(patterns: Sequence[str], columns: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(column for pattern in patterns for column in columns if re.fullmatch(pattern, column)))


def _day(sheet: Sheet) -> date | None:
    """The day in a title such as "Fund Holdings as of", unless it reads both ways."""
    for title in sheet.titles:
        if found := _AS_OF.search(" ".join(title).strip()):
            days = set(filter(None, date_readings(found[2])[:2]))
            return days.pop() if len(days) == 1 else None
    return None
