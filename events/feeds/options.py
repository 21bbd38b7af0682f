"""What the user knows of a file that its format does not say."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ..codes.iso_codes import COUNTRIES, CURRENCIES
from ..errors import UsageError

#: What amounts may be multiplied by, each with its exponent.
POWERS_OF_TEN = {10**exponent: exponent for exponent in range(10)}
_UNITS = {
    "coupon_units": ("percent", "fraction"),
    "price_units": ("percent", "fraction", "per-1000"),
    "rate_units": ("percent", "fraction", "bp"),
}


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """Overrides for what an outside format has to assume. None keeps the format's own assumption.

    `currency` and `country` are ISO codes. `units` is what the file's amounts are multiplied by, such as 1000.
    `date_order` (dmy or mdy), `decimal_mark` (point or comma) and `encoding` settle what a table leaves ambiguous.
    `sheet` names a workbook's sheet, or a zip's file. `mapping` is a TOML file that describes a table's layout.
    `snapshot` is the day of a security master; with `absent_redeemed`, a bond that it lacks is redeemed.
    `coupon_units`, `price_units` and `rate_units` are for numbers that are not in percent, in a file of any format.
    `as_prices` takes the names in a dated table of numbers as bonds, known or not.
    """

    currency: str | None = None
    country: str | None = None
    units: int | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    mapping: Path | None = None
    snapshot: date | None = None
    absent_redeemed: bool = False
    coupon_units: str | None = None
    price_units: str | None = None
    rate_units: str | None = None
    as_prices: bool = False

    def __post_init__(self) -> None:
        for name, known, expected in (
            ("currency", CURRENCIES, "an ISO 4217 code, such as USD"),
            ("country", COUNTRIES, "an ISO 3166 code, such as US or GB"),
        ):
            if (given := getattr(self, name)) is None:
                continue
            code = str(given).strip().upper()
            if code not in known:
                raise UsageError(f"Unknown {name} {given!r}: expected {expected}.")
            object.__setattr__(self, name, code)
        if self.units is not None and self.units not in POWERS_OF_TEN:
            raise UsageError(f"Unknown units {self.units!r}: expected a power of ten, such as 1, 1000 or 1000000.")
        self._choose("date_order", {"dmy": "dmy", "mdy": "mdy"}, "dmy or mdy")
        self._choose("decimal_mark", {"point": ".", ".": ".", "comma": ",", ",": ","}, "point or comma")
        for name, units in _UNITS.items():
            self._choose(name, {unit: unit for unit in units}, " or ".join(units))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise UsageError(f"Unknown encoding {self.encoding!r}: expected one such as utf-8 or cp1252.") from None

    def _choose(self, name: str, choices: dict[str, str], expected: str) -> None:
        if (given := getattr(self, name)) is None:
            return
        if (choice := choices.get(str(given).strip().lower())) is None:
            raise UsageError(f"Unknown {name.replace('_', ' ')} {given!r}: expected {expected}.")
        object.__setattr__(self, name, choice)
