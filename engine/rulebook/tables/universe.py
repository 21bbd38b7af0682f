"""The table `[universe]`."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ....events.codes.classifications import COBS, GLIC, IBOXX, TIER
from ....events.models.fields import Country, Currency
from ....events.models.terms import CouponType, Feature, Market, Sector
from .table import Months, Table

IboxxSectors = tuple[Annotated[str, AfterValidator(IBOXX.name)], ...]
SeniorityTiers = tuple[Annotated[str, AfterValidator(TIER.name)], ...]
GlicCodes = tuple[Annotated[str, AfterValidator(GLIC.name)], ...]
CobsCodes = tuple[Annotated[str, AfterValidator(COBS.name)], ...]


class UniverseRules(Table):
    """The kinds and sizes of bond that the index takes."""

    minimum_amount: dict[Currency, Annotated[Decimal, Field(ge=0)]] = Field(min_length=1)
    """The eligible currencies, each with the least amount outstanding."""
    countries: tuple[Country, ...] = ()
    """The eligible countries of risk; empty for any."""
    sectors: tuple[Sector, ...] = ("industrial", "utility", "bank", "insurance", "financial")
    """The eligible sectors."""
    iboxx_sectors: IboxxSectors = ()
    """The eligible iBoxx sectors, of any level; empty for any. A bond that has none is then out."""
    excluded_iboxx_sectors: IboxxSectors = ()
    """A bond in any of these iBoxx sectors is out."""
    seniority_tiers: SeniorityTiers = ()
    """The eligible seniority tiers, of any level; empty for any. A bond with none is SEN or SUB, by its debt type."""
    excluded_seniority_tiers: SeniorityTiers = ()
    """A bond in any of these seniority tiers is out."""
    glic_codes: GlicCodes = ()
    """The eligible GLIC codes; empty for any. A bond that has none is then out."""
    excluded_glic_codes: GlicCodes = ()
    """A bond with any of these GLIC codes is out."""
    cobs_codes: CobsCodes = ()
    """The eligible COBS codes; empty for any. A bond that has none is then out."""
    excluded_cobs_codes: CobsCodes = ()
    """A bond with any of these COBS codes is out."""
    markets: tuple[Market, ...] = ("registered", "144a")
    """The eligible markets of issue."""
    coupon_types: tuple[CouponType, ...] = ("fixed", "step")
    """The eligible coupon types."""
    fixed_to_float: Literal["any", "bank_capital"] = "any"
    """`bank_capital`: only hybrid capital of a bank or insurer, or senior bank debt callable close to maturity."""
    senior_bank_call_months: Months = 24
    """How close to maturity that first call must be."""
    excluded_features: tuple[Feature, ...] = ()
    """A bond with any of these is out."""
    twins: Literal["separate", "combined"] = "combined"
    """`combined`: a line with a `twin` is never a member, and its amount joins its twin's."""
    announced_call: Literal["ignored", "bars_entry", "removes"] = "ignored"
    """What a call does between its announcement and the month of its redemption."""
    interest: Literal["any", "cash_pay", "deferred"] = "any"
    """`deferred`: zero, step and pay-in-kind bonds, and a zero-to-full bond until it pays. `cash_pay`: the others."""
    must_accrue: bool = False
    """No bond enters before the month in which its interest starts to accrue."""
