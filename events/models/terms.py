"""A bond's terms: the choices that each allows, and its default."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import replace

from ..codes.classifications import cobs_fits, with_implied
from ..codes.municipals import MuniClass1, MuniClass2, TaxStatus
from .fields import Schedule

Sector = Literal[
    "industrial", "utility", "bank", "insurance", "financial",
    "sovereign", "agency", "supranational", "regional", "municipal", "collateralized",
]  # fmt: skip
DebtType = Literal["senior", "subordinated"]
CouponType = Literal[
    "fixed", "step", "zero", "zero_to_full", "pik", "partial_pik",
    "fixed_to_float", "fixed_to_fixed", "floating", "inflation_linked",
]  # fmt: skip
Market = Literal["registered", "144a", "reg_s", "eurodollar", "private", "retail"]
Feature = Literal[
    "perpetual", "hybrid_capital", "convertible", "warrant", "preferred", "structured", "pass_through",
    "contingent_trigger", "contingent_discretionary", "tax_advantaged", "coupons_at_maturity", "bill", "strip",
    "sukuk", "policy_bank", "puttable",
    "crossover_refunded", "mixed_refunding", "secondary_insured", "letter_of_credit", "investment_contract",
    "mortgage_pool", "mortgage_cohort",
]  # fmt: skip
Frequency = Literal[2, 1, 4, 12]
DayCount = Literal["30/360", "30E/360", "ACT/ACT", "ACT/360", "ACT/365"]

#: The terms whose default an ingest reports, because an index rule or a valuation reads it.
DEFAULTED_TERMS = ("currency", "country", "sector", "debt_type", "coupon_type", "market", "frequency", "day_count")
#: The terms that describe the issuer, and so can be stated for a whole ticker.
ISSUER_TERMS = ("country", "sector", "issuer", "industry", "iboxx_sector", "glic", "cobs")


class Terms(Struct, frozen=True, kw_only=True, gc=False):
    """A bond's terms, with their defaults, which are part of the stored format and never change."""

    coupon: Decimal = Decimal(0)
    """A zero-coupon bond has 0."""
    maturity: date | None = None
    """A perpetual has none."""
    currency: str = "USD"
    country: str = "US"
    """The country of risk."""
    sector: Sector = "industrial"
    """The first five are corporate."""
    debt_type: DebtType = "senior"
    coupon_type: CouponType = "fixed"
    market: Market = "registered"
    features: tuple[Feature, ...] = ()
    """Any number of these."""
    frequency: Frequency = 2
    """Coupons a year."""
    day_count: DayCount = "30/360"
    accrual_start: date | None = None
    first_coupon: date | None = None
    first_call: date | None = None
    reset_date: date | None = None
    """The day that the coupon first floats or resets."""
    expected_maturity: date | None = None
    call_schedule: Schedule = ()
    sink_schedule: Schedule = ()
    """It gives average life and yields. Only `amount_changed` moves the amount."""
    coupon_schedule: Schedule = ()
    ex_dividend_days: int = 0
    issuer: str | None = None
    isin: str | None = None
    """It names the bond too. A wrong check digit is a fault."""
    cusip: str | None = None
    """As `isin`."""
    industry: str | None = None
    seniority: str | None = None
    twin: str | None = None
    """On a Reg S line, the `bond` of its 144A line."""
    iboxx_sector: str | None = None
    """A classification, which fills in `sector`."""
    seniority_tier: str | None = None
    """A classification, which fills in `debt_type`."""
    glic: str | None = None
    """A classification, which fills in `sector`."""
    cobs: str | None = None
    """A classification, which fills in `sector`."""
    inflation_series: str | None = None
    """The `series` of the price index that a linker follows."""
    inflation_lag: int | None = None
    """The months by which a linker lags its price index."""
    base_level: Decimal | None = None
    """The price index's level at which a linker's index ratio is 1."""
    denomination: Decimal | None = None
    """The least par that can be held, in the bond's currency."""
    registration_rights: bool | None = None
    """For a 144A bond."""
    stripped_from: str | None = None
    """On a principal strip, the name, CUSIP or ISIN of the bond that it comes from."""
    deal_size: Decimal | None = None
    """The par of a municipal bond's whole deal."""
    tax_status: TaxStatus | None = None
    """A municipal bond's."""
    state: str | None = None
    """The postal code of a municipal bond's US state or territory."""
    muni_class_1: MuniClass1 | None = None
    """General obligation or revenue."""
    muni_class_2: MuniClass2 | None = None
    """A revenue bond's use of proceeds."""
    prerefunded_date: date | None = None
    """The day on which a pre-refunded bond is redeemed."""
    prerefunded_price: Decimal | None = None
    """Its price then; else 100."""
    # No event states these two: they come from a sovereign bond's market.
    ex_dividend_calendar: str | None = None
    month_end_roll: bool = True

    @property
    def refunded_on(self) -> date | None:
        """The pre-refunded date, if it is before the maturity."""
        day = self.prerefunded_date
        return day if day and day < (self.maturity or date.max) else None

    def changed(self, stated: Mapping[str, Any]) -> "Terms":
        """These terms with some restated. A maturity ends perpetuity, and perpetuity ends a maturity."""
        given = with_implied(stated, self.sector)
        terms = replace(self, **given)
        if "glic" in given and "cobs" not in given and not cobs_fits(terms.cobs, terms.glic):
            terms = replace(terms, cobs=None)
        if "perpetual" not in terms.features:
            return terms
        if "maturity" in stated:
            return replace(terms, features=tuple(feature for feature in terms.features if feature != "perpetual"))
        return replace(terms, maturity=None)


#: The terms that an event can state.
TERM_NAMES = tuple(name for name in Terms.__struct_fields__ if name not in ("ex_dividend_calendar", "month_end_roll"))
