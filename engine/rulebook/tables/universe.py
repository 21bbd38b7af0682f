"""The table `[universe]`."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ....events.codes.classifications import COBS, GLIC, IBOXX, TIER
from ....events.codes.municipals import TaxStatus
from ....events.models.fields import Country, Currency, State
from ....events.models.terms import CouponType, Feature, Frequency, Market, Sector
from ..market_table import KINDS
from .by_market import BondKind, MarketRow
from .cohorts import CohortRules
from .scores import ScoreScreen
from .table import Months, Table

IboxxSectors = tuple[Annotated[str, AfterValidator(IBOXX.name)], ...]
SeniorityTiers = tuple[Annotated[str, AfterValidator(TIER.name)], ...]
GlicCodes = tuple[Annotated[str, AfterValidator(GLIC.name)], ...]
CobsCodes = tuple[Annotated[str, AfterValidator(COBS.name)], ...]


def _or_a_kind_of_market(schema: dict[str, Any]) -> None:
    """A file may name the table's rows, which are filled in before it is checked."""
    rows = {key: schema.pop(key) for key in ("type", "additionalProperties")}
    schema["anyOf"] = [rows, {"enum": list(KINDS), "type": "string"}]


class UniverseRules(Table):
    """The kinds and sizes of bond that the index takes."""

    minimum_amount: dict[Currency, Annotated[Decimal, Field(ge=0)]] = Field({})
    """The eligible currencies, each with the least amount outstanding. Required, unless there is a `by_market`."""
    by_market: dict[Country, MarketRow] = Field({}, json_schema_extra=_or_a_kind_of_market)
    """The government markets, by country, in place of `minimum_amount`. `nominal` or `linked` is the shipped table."""
    countries: tuple[Country, ...] = ()
    """The eligible countries of risk; empty for any."""
    excluded_countries: tuple[Country, ...] = ()
    """A bond of any of these countries is out."""
    emerging: tuple[Country, ...] = ()
    """If any are listed, only emerging countries are eligible: these, until a `market_classified` event differs."""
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
    required_features: tuple[Feature, ...] = ()
    """A bond that lacks any of these is out."""
    excluded_kinds: tuple[BondKind, ...] = ()
    """A bond of any of these kinds is out. They are written as in a row of `by_market`."""
    days_before_fixing: Annotated[int, Field(ge=0, le=20, strict=True)] | None = None
    """No bond enters unless it first settled at least this many US business days before the cut-off."""
    twins: Literal["separate", "combined"] = "combined"
    """`combined`: a line with a `twin` is never a member, and its amount joins its twin's."""
    announced_call: Literal["ignored", "bars_entry", "removes"] = "ignored"
    """What a call does between its announcement and the month of its redemption."""
    keeps_defaulted: bool = False
    """A member stays when it defaults, while it passes the other rules. No bond enters in default."""
    defaulted_sovereigns: Literal["leave", "stay", "enter"] = "leave"
    """`stay`: a sovereign member that is defaulted or rated so stays, below `rating.worst` or unrated, until a month
    before its maturity. `enter`: such a bond may also enter, if it is rated and passes the other rules."""
    interest: Literal["any", "cash_pay", "deferred"] = "any"
    """`deferred`: zero, step and pay-in-kind bonds, and a zero-to-full bond until it pays. `cash_pay`: the others."""
    must_accrue: bool = False
    """No bond enters before the month in which its interest starts to accrue."""
    minimum_denomination: dict[Currency, Annotated[Decimal, Field(gt=0)]] = Field({})
    """The least `denomination` in each of these currencies. A bond that states none passes."""
    registration_rights: tuple[Currency, ...] = ()
    """In these currencies a 144A bond needs `registration_rights`. One that does not say is taken to have them."""
    callable_zeros: bool = True
    """False: a zero-coupon bond with a call date is out."""
    foreign_sovereigns_only: bool = False
    """A sovereign bond in its country's own currency is out. The US dollar counts as that of the US alone."""
    minimum_deal_size: Annotated[Decimal, Field(ge=0)] | None = None
    """The least `deal_size` at issuance. A later change does not count, and a bond that has none is out."""
    dated_from: date | None = None
    """The earliest dated date. That is a bond's `accrual_start`, or else its day of issue."""
    dated_within_months: Months | None = None
    """To enter, the dated date must be less than this long before the end of the rebalance month."""
    tax_statuses: tuple[TaxStatus, ...] = ()
    """The eligible federal tax statuses; empty for any. A bond that has none is then out."""
    states: tuple[State, ...] = ()
    """The eligible US states and territories; empty for any. A bond that has none is then out."""
    frequencies: tuple[Frequency, ...] = ()
    """The eligible numbers of coupons a year; empty for any. A zero-coupon bond passes."""
    cohorts: CohortRules | None = None
    """With this table the universe is of mortgage cohorts alone. Without it, it takes none."""
    score_screens: tuple[ScoreScreen, ...] = ()
    """Ranges that your own scores must be in. Each has `measure`, `of`, `unscored`, and a `minimum` or `maximum`."""

    @model_validator(mode="after")
    def _has_one_kind_of_minimum(self) -> Self:
        if self.by_market and self.minimum_amount:
            raise ValueError("no `minimum_amount` beside `by_market`, where each market has its own `minimum`")
        if not (self.by_market or self.minimum_amount):
            raise ValueError("a `minimum_amount` for at least one currency, or a `by_market`")
        if self.by_market and self.sectors != ("sovereign",):
            raise ValueError("`sectors` to be sovereign alone, where there is a `by_market`")
        if self.by_market and (unknown := [each for each in self.countries if each not in self.by_market]):
            raise ValueError(f"`countries` to be among those of `by_market`, which has no {', '.join(unknown)}")
        return self
