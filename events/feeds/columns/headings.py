"""What the columns of price tables, rating tables and security masters are called."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from ...batches.batch import Batch
from ...codes.ratings import AGENCY_NAMES, read_agency
from ...wording import first_few
from ..cells.sheets import Sheet, column_name

#: For each field, its other headings, by `column_name`. The field's own name counts first, then these in order.
Synonyms = Mapping[str, str]

IDENTIFIERS: Synonyms = {
    "bond": "bond_id bond_code security_id sec_id instrument_id identifier",
    "isin": "isin_code isin_number isin_no id_isin",
    "cusip": "cusip_number cusip_no cusip_id cusip9 cusip_9 id_cusip complete_cusip cusip_code",
}
#: These name the bond only in a table with none of the above.
_LESSER_IDENTIFIERS = "id figi security instrument bond_name symbol"
TICKER = "issuer_ticker ticker_symbol company_ticker bond_ticker"
ISSUER = "issuer_name company company_name corporation obligor obligor_name entity"
AS_OF = "as_of as_of_date asof asof_date date snapshot_date report_date"

_ABOUT_RATING = re.compile(r"(^|_)(rtg|ratings?|credit|lt|long_term|issuer?|bond|current)(?=_|$)")
_UNIT = re.compile(r"(_(in|pct|percent|usd|eur|gbp|local|code|date|dt|\d+))+$")
_MOST_NAMED = 30
_NEARLY = 0.85
_MOST_COMPARED = 300


def find_fields(columns: Collection[str], synonyms: Synonyms) -> dict[str, str]:
    """The column of each field that has one. No column serves two fields."""
    found: dict[str, str] = {}
    present = {column.replace("_", ""): column for column in reversed(list(columns))}
    for field, others in synonyms.items():
        for name in (field, *others.split()):
            if column := present.pop(name.replace("_", ""), None):
                found[field] = column
                break
    return found


def find_with_bond(columns: Collection[str], synonyms: Synonyms) -> dict[str, str]:
    """As `find_fields`, with the columns that identify a bond."""
    found = find_fields(columns, IDENTIFIERS) or find_fields(columns, {"bond": _LESSER_IDENTIFIERS})
    return found | find_fields([column for column in columns if column not in found.values()], synonyms)


def may_be_no_bond(found: Mapping[str, str]) -> bool:
    """Whether the column that names the rows could as well name shares or economic series."""
    return found.get("bond") in set(_LESSER_IDENTIFIERS.split()) - {"figi", "bond_name"}


def names_a_bond(found: Collection[str]) -> bool:
    return any(field in found for field in IDENTIFIERS)


def agency_of(column: str) -> str | None:
    """The agency whose ratings a column holds, as do "S&P", "Moody's Rating" and "RTG_FITCH"."""
    name = _ABOUT_RATING.sub("", column).replace("_", "")
    is_name = re.fullmatch(r"(sp|snp|sandp|standard(and)?poors|moodys?|mdy|fitch)(global|investorsservice)?", name)
    return agency if is_name and (agency := read_agency(name)) in AGENCY_NAMES else None


def under_fields(sheet: Sheet, found: Mapping[str, str], batch: Batch, synonyms: Synonyms) -> Sheet:
    """The sheet with its columns named for their fields. The user is told what was read as what, and what was not."""
    fields = {column: field for field, column in found.items()}
    pairs = list(zip(sheet.columns, sheet.headings, strict=True))
    if renamed := [f"{heading!r} as {fields[name]}" for name, heading in pairs if fields.get(name, name) != name]:
        batch.assumptions.append(f"Read {', '.join(renamed)}.")
    unread = [heading for name, heading in pairs if name and name not in fields]
    report_unread(unread, batch)
    warn_of_near_misses(unread, {**IDENTIFIERS, **synonyms}, found, batch)
    columns = [fields.get(name) or (name and f"unread {place}") for place, name in enumerate(sheet.columns)]
    return replace(sheet, columns=columns)


def near_misses(headings: Sequence[str], synonyms: Synonyms, found: Collection[str]) -> list[str]:
    """A sentence for each heading that is nearly that of a field which has no column."""
    wanted = {
        name: field for field, others in synonyms.items() if field not in found for name in (*others.split(), field)
    }
    sentences = []
    for heading in headings[:_MOST_COMPARED]:
        column = column_name(heading)
        near = get_close_matches(column, wanted, n=1, cutoff=_NEARLY)
        # Two letters changed about are a large part of a short word.
        near += [name for name in wanted if sorted(name) == sorted(column) or name == _UNIT.sub("", column)]
        if near and near[0].replace("_", "") != column.replace("_", ""):
            sentences.append(f"{heading[:80]!r} is nearly {near[0]!r}.")
    return sentences


def what_was_found(sheet: Sheet, found: Mapping[str, str], missing: Synonyms) -> str:
    """For a refusal: the columns that were recognised, and any that is nearly a `missing` one."""
    fields = {column: field for field, column in found.items()}
    pairs = list(zip(sheet.columns, sheet.headings, strict=True))
    read = [f"{heading[:80]!r} as {fields[name]}" for name, heading in pairs if name in fields]
    near = near_misses([heading for name, heading in pairs if name not in fields], missing, ())
    return " ".join([f"Recognised {first_few(read, _MOST_NAMED)}.", *near])


def warn_of_near_misses(headings: Sequence[str], synonyms: Synonyms, found: Collection[str], batch: Batch) -> None:
    if sentences := near_misses(headings, synonyms, found):
        advice = "If such a column is meant, rename it or name it with --map: it was not read."
        batch.warnings.append(f"{batch.file}: {' '.join(sentences)} {advice}")


def report_unread(headings: Iterable[str], batch: Batch) -> None:
    if shown := [repr(heading[:80]) for heading in headings]:
        batch.warnings.append(f"{batch.file}: these columns were not read: {first_few(shown, _MOST_NAMED)}.")
