"""Says of a table that fits no layout which of its columns were recognised, and what each near layout lacks."""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from ...errors import FallenAngelError
from ...wording import first_few
from ..cells.sheets import Sheet, find_sheet
from ..columns import headings as h
from ..files.source import Source
from ..masters import call_schedules, master_columns
from ..masters.positions import stakes_in
from ..options import ReadOptions
from ..series import long_tables

_MOST_NAMED = 12


class _Layout(NamedTuple):
    """`needs` has each column that the layout cannot do without, with the fields that would serve."""

    name: str
    synonyms: h.Synonyms
    needs: dict[str, Collection[str]]


_BOND = {"a bond (bond, ISIN or CUSIP)": tuple(h.IDENTIFIERS)}
_DATE = {"a date": ("effective",)}
_LAYOUTS = (
    _Layout("a price table", long_tables.FIELDS, {**_BOND, **_DATE, "a clean price (bid or price)": ("bid",)}),
    _Layout(
        "a rating table",
        long_tables.FIELDS,
        {"a bond or a ticker": (*h.IDENTIFIERS, "ticker"), **_DATE, "an agency": ("agency",), "a rating": ("rating",)},
    ),
    _Layout(
        "a security master",
        master_columns.FIELDS,
        {**_BOND, "a term (such as coupon, maturity or amount)": ("coupon", "maturity", "amount", "issued")},
    ),
    _Layout(
        "a call schedule",
        call_schedules.FIELDS,
        {**_BOND, "a call date": ("call_date",), "a call price": ("call_price",)},
    ),
    _Layout(
        "a table of events",
        {"type": "event_type event", "effective": long_tables.DATE},
        {"the event's type (such as issued)": ("type",), **_DATE},
    ),
)


def nearest_layouts(source: Source, options: ReadOptions) -> str:
    """Sentences on the row that looks most like a header. Empty if no heading is known."""
    for fewest in (2, 1):
        try:
            sheet = find_sheet(source, options, partial(_has_known, fewest))
        except FallenAngelError:
            return "None of its sheets has a known layout. --sheet NAME shows what one of them lacks."
        if sheet:
            return what_is_missing(sheet)
    return ""


def what_is_missing(sheet: Sheet) -> str:
    known = _recognised(sheet.columns)
    pairs = [(column, heading[:80]) for column, heading in zip(sheet.columns, sheet.headings, strict=True) if column]
    read = [f"{heading!r} as {known[column]}" for column, heading in pairs if column in known]
    others = [heading for column, heading in pairs if column not in known]
    sentences = [f"On line {sheet.header_line}, recognised {first_few(read, _MOST_NAMED) or 'no column'}."]
    if others:
        sentences.append(f"Not recognised: {first_few(list(map(repr, others)), _MOST_NAMED)}.")
    for synonyms in (h.IDENTIFIERS, long_tables.FIELDS, master_columns.FIELDS, call_schedules.FIELDS):
        sentences += h.near_misses(others, synonyms, known.values())
    if stakes_in(sheet.columns):
        sentences.append("If it is a list of holdings, set it against an index with `fallenangel reconcile`.")
    gaps = [(layout, lacks) for layout in _LAYOUTS if (lacks := _lacks(layout, sheet.columns))]
    most = max((len(layout.needs) - len(lacks) for layout, lacks in gaps), default=0)
    sentences += [
        f"For {layout.name}, {' and '.join(lacks)} {'is' if len(lacks) == 1 else 'are'} missing."
        for layout, lacks in gaps
        if len(layout.needs) - len(lacks) == most
    ]
    return " ".join([*dict.fromkeys(sentences), "--map names a column that has another heading."])


def _has_known(fewest: int, columns: list[str]) -> bool:
    return len(_recognised(columns)) >= fewest


def _recognised(columns: Collection[str]) -> dict[str, str]:
    """The field of each column that some layout knows."""
    fields = {column: agency for column in columns if (agency := h.agency_of(column))}
    for layout in _LAYOUTS:
        fields = {column: field for field, column in h.find_with_bond(columns, layout.synonyms).items()} | fields
    return fields | ({"type": "type"} if "type" in columns else {})


def _lacks(layout: _Layout, columns: Collection[str]) -> list[str]:
    found = set(h.find_with_bond(columns, layout.synonyms)) - {"type"}  # Had it named events, it would have been read.
    if any(map(h.agency_of, columns)):
        found |= {"agency", "rating"}
    return [need for need, fields in layout.needs.items() if found.isdisjoint(fields)]
