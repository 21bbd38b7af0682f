"""The codes of US municipal bonds: states, tax status, and FTSE's two classes."""

from typing import Literal

TaxStatus = Literal["tax_exempt", "amt", "taxable"]
MuniClass1 = Literal["GO", "REV"]
MuniClass2 = Literal["GO", "EDUC", "HLTH", "HSNG", "INDV", "LEAS", "PUBS", "RECT", "TRAN", "UTIL", "WATR", "OTHS"]

#: The postal codes of the states, the District of Columbia and the territories.
_STATES = (
    "AL AK AZ AR CA CO CT DE FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH OK OR PA "
    "RI SC SD TN TX UT VT VA WA WV WI WY DC AS GU MP PR VI"
)
STATES = frozenset(_STATES.split())

#: The terms that only a municipal bond has.
MUNICIPAL_TERMS = (
    "deal_size", "tax_status", "state", "muni_class_1", "muni_class_2", "prerefunded_date", "prerefunded_price",
)  # fmt: skip


def classes(first: str | None, second: str | None) -> tuple[str | None, str | None]:
    """Both classes, where one implies the other. A second class that contradicts the first is dropped."""
    first = first or (second and ("GO" if second == "GO" else "REV"))
    return first, "GO" if first == "GO" else None if second == "GO" else second
