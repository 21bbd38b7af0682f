"""The issues table of Mergent's Fixed Income Securities Database: a master with codes and units of its own."""

from collections.abc import Collection

from ...batches.listings import Listing

#: FISD counts amounts in thousands.
EXPONENT = 3
#: Its headings, where a master's usual ones lack them.
FIELDS = {
    "amount": "offering_amt",
    "seniority": "security_level",
    "frequency": "interest_frequency",
    "first_coupon": "first_interest_date",
    "country": "country_domicile",
    "issuer": "prospectus_issuer_name",
    "is_convertible": "convertible",
}
_OWN_HEADINGS = frozenset({"complete_cusip", "offering_amt", "prospectus_issuer_name", "security_level", "issue_cusip"})
#: Its codes in our words. A blank states nothing.
_CODES = {
    "coupon_type": {"F": "fixed", "V": "floating", "Z": "zero"},
    "seniority": {
        "SS": "Senior Secured", "SEN": "Senior", "SENS": "Senior Subordinated", "SUB": "Subordinated",
        "JUN": "Junior", "JUNS": "Junior Subordinated", "NON": "",
    },
    "frequency": {"99": "", "-1": ""},
    "sector": {"1": "industrial", "2": "financial", "3": "utility", "4": "agency", "5": ""},
}  # fmt: skip


def is_fisd(columns: Collection[str]) -> bool:
    return "complete_cusip" in columns or len(_OWN_HEADINGS.intersection(columns)) > 1


def in_our_words(row: dict[str, str]) -> dict[str, str]:
    words = {field: _CODES.get(field, {}).get(cell.upper(), cell) for field, cell in row.items()}
    return {field: cell for field, cell in words.items() if cell}


def issuer_of(listing: Listing) -> str | None:
    """A CUSIP's first six characters are its issuer's."""
    cusip = listing.terms.get("cusip")
    return str(cusip)[:6] if cusip else None


def assumptions(found: dict[str, str]) -> list[str]:
    notes = ["The layout is FISD's, whose amounts are in thousands."] if "amount" in found else []
    if found.get("amount") == "offering_amt":
        notes.append("There is no amount outstanding, so each bond has the amount that was offered.")
    if "coupon_type" in found:
        notes.append("FISD's coupon type V, for any coupon that varies, is taken as floating.")
    if "ticker" not in found:
        notes.append("FISD has no ticker here, so a new bond takes its issuer's six characters of the CUSIP as one.")
    return notes
