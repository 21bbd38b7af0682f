"""A bond's issue, and changes to its terms."""

from operator import attrgetter
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..codes import classifications as c
from ..codes import municipals
from . import fields as f
from . import terms as t
from .base import BondEvent, DebtType, FieldError, event_model

_read_terms = attrgetter(*t.TERM_NAMES)

_Features = Annotated[
    tuple[Annotated[t.Feature, f.AnyCase], ...],
    BeforeValidator(f.read_list),
    AfterValidator(lambda features: tuple(sorted(set(features)))),
]
_InCapitals = BeforeValidator(lambda value: str(value).strip().upper())
_DayCount = Annotated[t.DayCount, _InCapitals]


@event_model
class TermsEvent(BondEvent):
    """An event that states terms. A term left as None is not stated."""

    coupon: f.Coupon | None = None
    maturity: f.TermDay | None = None
    currency: f.Currency | None = None
    country: f.Country | None = None
    sector: Annotated[t.Sector, f.AnyCase] | None = None
    debt_type: DebtType | None = None
    coupon_type: Annotated[t.CouponType, f.AnyCase] | None = None
    market: Annotated[t.Market, f.AnyCase] | None = None
    features: _Features | None = None
    frequency: Annotated[t.Frequency, f.WholeNumber] | None = None
    day_count: _DayCount | None = None
    accrual_start: f.TermDay | None = None
    first_coupon: f.TermDay | None = None
    first_call: f.TermDay | None = None
    reset_date: f.TermDay | None = None
    expected_maturity: f.TermDay | None = None
    call_schedule: f.CallSchedule | None = None
    sink_schedule: f.SinkSchedule | None = None
    coupon_schedule: f.CouponSchedule | None = None
    ex_dividend_days: f.ExDividendDays | None = None
    issuer: f.Name | None = None
    isin: f.Isin | None = None
    cusip: f.Cusip | None = None
    industry: f.Name | None = None
    seniority: f.Name | None = None
    twin: f.Name | None = None
    iboxx_sector: Annotated[f.Name, AfterValidator(c.IBOXX.checked)] | None = None
    seniority_tier: Annotated[f.Name, AfterValidator(c.TIER.checked)] | None = None
    glic: Annotated[f.Name, AfterValidator(c.GLIC.checked)] | None = None
    cobs: Annotated[f.Name, AfterValidator(c.COBS.checked)] | None = None
    inflation_series: f.Name | None = None
    inflation_lag: Annotated[int, Field(ge=0, le=12), f.WholeNumber] | None = None
    base_level: f.IndexLevel | None = None
    denomination: Annotated[f.Amount, Field(gt=0)] | None = None
    registration_rights: bool | None = None
    stripped_from: f.Name | None = None
    deal_size: f.Amount | None = None
    tax_status: Annotated[municipals.TaxStatus, f.AnySpelling] | None = None
    state: f.State | None = None
    muni_class_1: Annotated[municipals.MuniClass1, _InCapitals] | None = None
    muni_class_2: Annotated[municipals.MuniClass2, _InCapitals] | None = None
    prerefunded_date: f.TermDay | None = None
    prerefunded_price: f.Price | None = None

    def stated_terms(self) -> dict[str, Any]:
        """The terms that this event gives, by name."""
        return {name: value for name, value in zip(t.TERM_NAMES, _read_terms(self), strict=True) if value is not None}

    def classes(self) -> dict[str, str]:
        """Those of the stated terms that classify the bond."""
        return {name: value for name in c.CLASSIFYING_TERMS if (value := getattr(self, name)) is not None}

    def ranks_as(self) -> str | None:
        """The debt type that this event states, or that its seniority implies."""
        if self.debt_type or not (self.seniority or self.seniority_tier):
            return self.debt_type
        return c.with_implied(self.classes()).get("debt_type")

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.maturity and "perpetual" in (self.features or ()):
            raise FieldError("maturity", "no maturity on a perpetual")
        if self.twin and self.twin == self.bond:
            raise FieldError("twin", "another bond: the 144A line of this one")
        if self.stripped_from and self.stripped_from == self.bond:
            raise FieldError("stripped_from", "another bond: the one whose principal this strip is")
        if self.first_coupon and self.maturity and self.first_coupon > self.maturity:
            raise FieldError("first_coupon", f"a date no later than the maturity, {self.maturity}")
        if self.first_coupon and self.accrual_start and self.first_coupon <= self.accrual_start:
            raise FieldError("first_coupon", f"a date after the accrual start, {self.accrual_start}")
        if self.prerefunded_date and self.maturity and self.prerefunded_date > self.maturity:
            raise FieldError("prerefunded_date", f"a date no later than the maturity, {self.maturity}")
        if self.muni_class_1 and self.muni_class_2 and (self.muni_class_1 == "GO") != (self.muni_class_2 == "GO"):
            raise FieldError("muni_class_2", "GO for a general obligation, and a use of proceeds for a revenue bond")
        return self


@event_model
class Issued(TermsEvent):
    """A bond first settled, on `effective`. With no `amount` yet it is kept, and is ineligible.

    Of the terms, `coupon` is required, and so is `maturity` unless the bond is a perpetual.
    """

    type: ClassVar[str] = "issued"

    ticker: f.Name
    amount: f.Amount | None = None

    @model_validator(mode="after")
    def _has_coupon_and_maturity(self) -> Self:
        if self.coupon is None:
            raise FieldError("coupon", "a coupon in percent a year (0 for a zero-coupon bond)")
        if self.maturity is None and "perpetual" not in (self.features or ()):
            raise FieldError("maturity", "a maturity date, or the feature perpetual")
        if self.maturity is not None and self.maturity < self.effective:
            raise FieldError("maturity", f"a date no earlier than the first settlement, {self.effective}")
        return self


@event_model
class TermsChanged(TermsEvent):
    """One or more terms of a `bond` or a `ticker` changed; the others stand.

    `amount` is the new total, which a change of currency needs. A ticker takes only the issuer's own terms, for the
    bonds that it has on the day and gains later.
    """

    type: ClassVar[str] = "terms_changed"

    bond: f.Name | None = None  # type: ignore[assignment]  # Restated here, it keeps its place in the encoding.
    amount: f.Amount | None = None
    ticker: f.Name | None = None

    @model_validator(mode="after")
    def _names_one_subject(self) -> Self:
        if self.bond is None and self.ticker is None:
            raise FieldError("bond", "a bond or a ticker")
        if self.bond is not None and self.ticker is not None:
            raise FieldError("ticker", "a bond or a ticker, not both")
        stated = [*self.stated_terms(), *(["amount"] if self.amount is not None else [])] if self.ticker else []
        if own := [name for name in stated if name not in t.ISSUER_TERMS]:
            raise FieldError(own[0], f"a bond for this term. A ticker takes only {', '.join(t.ISSUER_TERMS)}")
        return self

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.stated_terms():
            raise FieldError("terms", "at least one term, such as maturity, country or market")
        if self.amount is not None and not self.amount:
            raise FieldError("amount", "an amount above 0. To redeem the bond, send amount_changed or called")
        return self


@event_model
class CouponChanged(BondEvent):
    """An event-driven coupon step: known from `announced`, accruing from `effective`."""

    type: ClassVar[str] = "coupon_changed"

    coupon: f.Coupon
