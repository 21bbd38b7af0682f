"""A price index as the Office for National Statistics gives it: rows about the series, then years, quarters, months."""

import re
from datetime import date

from ...batches.batch import Batch
from ...errors import FallenAngelError
from ..cells.dates import date_readings
from ..cells.numbers import PLAIN
from ..cells.sheets import Sheet, column_name
from ..collection.collector import Collector
from ..options import ReadOptions

#: Our names for the ONS's series. Any other keeps its code.
_SERIES = {"chaw": "RPI"}
_ABOUT = {"title", "source_dataset_id", "pre_unit", "unit", "release_date", "next_release", "important_notes"}
_MONTH = re.compile(r"(\d{4})\s+([a-z]{3,9})", re.ASCII | re.IGNORECASE)
_YEAR_OR_QUARTER = re.compile(r"\d{4}(\s+Q[1-4])?", re.ASCII | re.IGNORECASE)
_OF_AN_INDEX = re.compile(r"= ?100\b")
_OF_A_RATE = re.compile(r"%|\b(rate|change)\b", re.IGNORECASE)
#: Late in the month after, so that no figure is known early, yet before a three-month lag needs it at the month's end.
_RELEASE_DAY = 26


def is_ons_series(columns: list[str]) -> bool:
    return columns[:1] == ["cdid"]


def read_ons_series(sheet: Sheet, options: ReadOptions) -> Batch:
    """The batch's `released` is the day of the file's own release: as stated, or else that of its last month."""
    collector = Collector(sheet.file, "an ONS time series")
    batch, code = collector.batch, _code(sheet)
    series = _SERIES.get(code, code.upper())
    about = {name: row.get(code, "") for _, row in sheet.preview() if (name := _label(row)) in _ABOUT}
    if code not in _SERIES and not _is_index(sheet, about):
        raise FallenAngelError(f"{sheet.file} is the ONS's series {series[:20]}, which is no price index. RPI is CHAW.")
    batch.released = date_readings(about.get("release_date", "")).dmy
    spelling = sheet.spelling(batch, options, (), {code: PLAIN})
    for line, row in sheet.rows(collector):
        period = row.get("cdid", "")
        if month := _month(period):
            if code not in row:
                batch.skipped["a month with no figure"] += 1
                continue
            level = spelling.number(code, row[code], line)
            record = {"type": "inflation_published", "series": series, "month": f"{month:%Y-%m}", "level": level}
            collector.add({**record, "effective": _release(month, batch.released)}, line)
        elif _YEAR_OR_QUARTER.fullmatch(period):
            batch.skipped["a year's or a quarter's average"] += 1
        elif _label(row) not in _ABOUT:
            collector.refuse(line, "expected a period, such as 2023 OCT, 2023 Q3 or 2023", ",".join(row.values()))
    batch.released = batch.released or max((event.effective for event in batch.events), default=None)
    batch.assume(
        f"Series {code.upper()} was read as {series}. The file dates only its latest release, so each earlier month's "
        f"figure is taken as released on day {_RELEASE_DAY} of the next month."
    )
    return collector.finish()


def _code(sheet: Sheet) -> str:
    """The column to read: the only one, or the one that we have a name for."""
    codes = [column for column in sheet.columns[1:] if column]
    chosen = [code for code in codes if code in _SERIES] or codes
    if len(chosen) != 1:
        raise FallenAngelError(
            f"{sheet.file} has {len(chosen):,} of the ONS's series: expected one, or CHAW among them."
        )
    return chosen[0]


def _label(row: dict[str, str]) -> str:
    return column_name(row.get("cdid", ""))


def _is_index(sheet: Sheet, about: dict[str, str]) -> bool:
    """An index states its base, as in 2015=100. So may its rate of change."""
    described = " ".join([*(cell for title in sheet.titles for cell in title), about.get("unit", "")])
    return bool(_OF_AN_INDEX.search(described)) and not _OF_A_RATE.search(described)


def _month(period: str) -> date | None:
    match = _MONTH.fullmatch(period)
    return date_readings(f"1 {match[2]} {match[1]}").dmy if match and match[1] < "9999" else None


def _release(month: date, released: date | None) -> date:
    assumed = date(month.year + month.month // 12, month.month % 12 + 1, _RELEASE_DAY)
    return released if released and released.replace(day=_RELEASE_DAY) == assumed else assumed
