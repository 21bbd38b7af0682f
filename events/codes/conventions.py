"""Each government market's conventions. The table is the file beside this one."""

from functools import cache
from pathlib import Path
from typing import Literal

from msgspec import Struct, convert

#: What an entry was checked against: published prices, or two bond libraries that agree. None for an assumption.
Confirmed = Literal["prices", "libraries"] | None


class Linking(Struct, frozen=True, forbid_unknown_fields=True):
    """How a market's bonds follow a price index."""

    series: str | None = None
    #: A month's figure is the reference level on the `reference_day` of the month that is `lag` months later.
    lag: int = 3
    reference_day: int = 1
    #: Between those days the level moves by actual days, by months of thirty, or from one quarter's figure to the next.
    interpolation: Literal["daily", "thirty_days", "quarterly"] = "daily"
    #: Of the reference level and of the ratio.
    decimals: int = 5
    #: Whether at least par is repaid at maturity.
    floor: bool = False
    #: Coupons a year, if not as the market's nominal bonds.
    frequency: int | None = None
    #: Bonds with this lag are quoted in nominal terms, and their level is not interpolated.
    nominal_lag: int | None = None
    confirmed: Confirmed = None


class Conventions(Struct, frozen=True, forbid_unknown_fields=True):
    """One market's."""

    currency: str
    frequency: int
    day_count: str = "ACT/ACT"
    #: Whether a bond that matures on a month's last day pays on the last day of other months.
    month_end_roll: bool = False
    #: Calendar days; or business days, if there is a calendar.
    ex_dividend_days: int = 0
    ex_dividend_calendar: str | None = None
    #: A bill's yield: simple interest on a day count, or as the US Treasury works it out.
    bills: Literal["ACT/360", "ACT/365", "bond_equivalent"] = "ACT/360"
    #: The unit of account that its linkers are quoted in, which itself follows prices.
    unit: str | None = None
    linked: Linking = Linking()
    confirmed: Confirmed = None


@cache
def conventions() -> dict[str, Conventions]:
    """By country."""
    import tomllib

    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return convert(tomllib.loads(text), dict[str, Conventions])


@cache
def units_of_account() -> frozenset[str]:
    """The currency codes that follow a price index."""
    return frozenset(each.unit for each in conventions().values() if each.unit)
