"""One model for each type of event.

They are pydantic dataclasses with slots, since a replay holds hundreds of thousands of them. The order of the fields
is the order of the canonical encoding: add new ones at the end of a class, with a default. A field's rules go in its
annotation, and a record's in an "after" model validator: `quick_validation` runs those two kinds and no other.
"""

from datetime import date
from operator import attrgetter
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar, dataclass_transform

from pydantic import AfterValidator, BeforeValidator, ConfigDict, model_validator
from pydantic.dataclasses import dataclass

from . import classifications as c
from . import fields as f
from . import terms as t

_E = TypeVar("_E")
CONFIG = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)
_read_terms = attrgetter(*t.TERM_NAMES)

_Features = Annotated[
    tuple[Annotated[t.Feature, f.AnyCase], ...],
    BeforeValidator(f.read_list),
    AfterValidator(lambda features: tuple(sorted(set(features)))),
]
_DayCount = Annotated[t.DayCount, BeforeValidator(lambda value: str(value).strip().upper())]
_DebtType = Annotated[t.DebtType, f.AnyCase]


class FieldError(ValueError):
    """A field that is wrong given the rest of its record."""

    def __init__(self, field: str, expected: str) -> None:
        super().__init__(expected)
        self.field = field


@dataclass_transform(kw_only_default=True, frozen_default=True)
def _model(cls: type[_E]) -> type[_E]:
    return dataclass(cls, frozen=True, slots=True, kw_only=True, config=CONFIG)  # type: ignore[return-value]


@_model
class Event:
    """What every event has. `effective` is when it became true, and `announced` when it was public."""

    type: ClassVar[str]

    effective: f.EventDay
    announced: f.EventDay | None = None
    id: f.Name | None = None
    replaces: f.Name | None = None
    source: f.Text | None = None
    note: f.Text | None = None

    @property
    def public(self) -> date:
        """The day that the market knew."""
        return self.announced or self.effective


@_model
class BondEvent(Event):
    """An event about one bond."""

    bond: f.Name


@_model
class BondOrTickerEvent(Event):
    """An event about one bond, or about the bonds that a ticker has on its day."""

    bond: f.Name | None = None
    ticker: f.Name | None = None

    @model_validator(mode="after")
    def _names_one_subject(self) -> Self:
        if self.bond is None and self.ticker is None:
            raise FieldError("bond", "a bond or a ticker")
        if self.bond is not None and self.ticker is not None:
            raise FieldError("ticker", "a bond or a ticker, not both")
        return self


@_model
class TermsEvent(BondEvent):
    """An event that states terms. A term left as None is not stated."""

    coupon: f.Coupon | None = None
    maturity: f.TermDay | None = None
    currency: f.Currency | None = None
    country: f.Country | None = None
    sector: Annotated[t.Sector, f.AnyCase] | None = None
    debt_type: _DebtType | None = None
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
        if self.twin == self.bond:
            raise FieldError("twin", "another bond: the 144A line of this one")
        if self.first_coupon and self.maturity and self.first_coupon > self.maturity:
            raise FieldError("first_coupon", f"a date no later than the maturity, {self.maturity}")
        if self.first_coupon and self.accrual_start and self.first_coupon <= self.accrual_start:
            raise FieldError("first_coupon", f"a date after the accrual start, {self.accrual_start}")
        return self


@_model
class Issued(TermsEvent):
    """A bond first settled. With no amount yet it is kept, and is ineligible."""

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


@_model
class TermsChanged(TermsEvent):
    """Some of a bond's terms changed; the others stand. `amount` is the new total, as after a change of currency."""

    type: ClassVar[str] = "terms_changed"

    amount: f.Amount | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.stated_terms():
            raise FieldError("terms", "at least one term, such as maturity, country or market")
        if self.amount is not None and not self.amount:
            raise FieldError("amount", "an amount above 0. To redeem the bond, send amount_changed or called")
        return self


@_model
class RatingChanged(BondOrTickerEvent):
    """An agency rated a bond, or a ticker's debt of one type (senior unless stated).

    An obligor's rating `applies_to` only those of the ticker's bonds that the agency does not rate itself.
    """

    type: ClassVar[str] = "rating_changed"

    debt_type: _DebtType | None = None
    agency: f.Agency
    rating: f.Symbol
    applies_to: Annotated[Literal["unrated_bonds"], f.AnyCase] | None = None

    @model_validator(mode="after")
    def _narrows_only_a_ticker(self) -> Self:
        if self.applies_to and self.bond:
            raise FieldError("applies_to", "none on a bond's own rating: it is for a ticker's")
        return self


@_model
class AmountChanged(BondEvent):
    """The amount outstanding became `amount`: the new total, not the change. An amount of 0 is a redemption."""

    type: ClassVar[str] = "amount_changed"

    amount: f.Amount
    reason: Annotated[Literal["tap", "buyback", "tender", "partial_call", "sink", "pik"], f.AnyCase] | None = None
    price: f.Price | None = None


@_model
class Called(BondEvent):
    """The whole bond is redeemed on `effective`; with no price, at its last one."""

    type: ClassVar[str] = "called"

    price: f.Price | None = None
    reason: Annotated[Literal["call", "put", "tender", "exchange", "extinguished"], f.AnyCase] | None = None


@_model
class Defaulted(BondOrTickerEvent):
    """A bond, or each bond of a ticker, defaulted."""

    type: ClassVar[str] = "defaulted"


@_model
class DefaultCured(BondOrTickerEvent):
    """A default ended."""

    type: ClassVar[str] = "default_cured"


@_model
class TradedFlat(BondOrTickerEvent):
    """A coupon was missed, short of default: the bond trades without accrued interest."""

    type: ClassVar[str] = "traded_flat"


@_model
class AccrualResumed(BondOrTickerEvent):
    """A bond that traded flat accrues again."""

    type: ClassVar[str] = "accrual_resumed"


@_model
class Funged(BondEvent):
    """A tranche retired, and its amount joined its parent's."""

    type: ClassVar[str] = "funged"

    parent: f.Name

    @model_validator(mode="after")
    def _has_another_parent(self) -> Self:
        if self.parent == self.bond:
            raise FieldError("parent", "another bond: a tranche cannot be funged into itself")
        return self


@_model
class Exchanged(BondEvent):
    """A bond was exchanged for `new_bond`, which has its own issue: all of it, or else `amount`."""

    type: ClassVar[str] = "exchanged"

    new_bond: f.Name
    reason: Annotated[Literal["registration", "offer"], f.AnyCase]
    amount: f.Amount | None = None

    @model_validator(mode="after")
    def _gives_another_bond(self) -> Self:
        if self.new_bond == self.bond:
            raise FieldError("new_bond", "another bond: a bond cannot be exchanged for itself")
        if self.amount is not None and not self.amount:
            raise FieldError("amount", "the amount exchanged, above 0; or none, if all of the bond was")
        return self


@_model
class TickerChanged(BondOrTickerEvent):
    """A rename or merger of a ticker, or one bond changing hands. Ratings stay, unless `takes_ratings`."""

    type: ClassVar[str] = "ticker_changed"

    new_ticker: f.Name
    takes_ratings: bool = False

    @model_validator(mode="after")
    def _changes_the_ticker(self) -> Self:
        if self.new_ticker == self.ticker:
            raise FieldError("new_ticker", "a ticker other than the old one")
        return self


@_model
class CouponChanged(BondEvent):
    """An event-driven coupon step: known from `announced`, accruing from `effective`."""

    type: ClassVar[str] = "coupon_changed"

    coupon: f.Coupon


@_model
class Priced(BondEvent):
    """A clean closing price, in percent of par."""

    type: ClassVar[str] = "priced"

    bid: f.Price
    ask: f.Price | None = None


@_model
class FxQuoted(Event):
    """US dollars for one unit of a currency: spot, and one month forward."""

    type: ClassVar[str] = "fx_quoted"

    currency: f.Currency
    spot: f.ExchangeRate
    forward: f.ExchangeRate | None = None


@_model
class RateQuoted(Event):
    """A currency's one-month deposit rate, in percent a year."""

    type: ClassVar[str] = "rate_quoted"

    currency: f.Currency
    rate: f.Rate


@_model
class CommitteeDecided(BondEvent):
    """An index committee overrode the rules for one bond, or released its override."""

    type: ClassVar[str] = "committee_decided"

    index: f.Name
    decision: Annotated[Literal["include", "exclude", "release"], f.AnyCase]

    @model_validator(mode="after")
    def _gives_its_reason(self) -> Self:
        if self.note is None:
            raise FieldError("note", "the committee's reason")
        return self


@_model
class ScheduleChanged(Event):
    """The rebalance that fixes profile `month` has a published cut-off, or was called off."""

    type: ClassVar[str] = "schedule_changed"

    index: f.Name
    month: f.ProfileMonth
    cutoff: f.EventDay | None = None
    skip: bool = False

    @model_validator(mode="after")
    def _moves_or_skips(self) -> Self:
        if self.skip == (self.cutoff is not None):
            raise FieldError("cutoff", "either a cutoff date or skip")
        year, month = map(int, self.month.split("-"))
        if self.cutoff and self.cutoff.year * 12 + self.cutoff.month != year * 12 + month - 1:
            raise FieldError("cutoff", f"a date in the month before profile {self.month}, when it is fixed")
        return self


@_model
class Retracted(Event):
    """The event whose id is `target` never happened."""

    type: ClassVar[str] = "retracted"

    target: f.Name

    @model_validator(mode="after")
    def _targets_another(self) -> Self:
        if self.target == self.id:
            raise FieldError("target", "the id of another event")
        return self


@_model
class Published(Event):
    """A profile's digest, with all that is needed to work it out again. Never ingested."""

    type: ClassVar[str] = "published"

    index: str
    month: f.ProfileMonth
    digest: str
    position: int
    rules: Literal["historical", "current"]
    rulebook: str
    engine_version: str
    revision: int | None = None


#: Every model, by the `type` of its records.
MODELS: dict[str, type[Event]] = {
    model.type: model
    for model in (
        Issued, TermsChanged, RatingChanged, AmountChanged, Called, Defaulted, DefaultCured, TradedFlat, AccrualResumed,
        Funged, TickerChanged, CouponChanged, Priced, FxQuoted, RateQuoted, CommitteeDecided, ScheduleChanged,
        Retracted, Published, Exchanged,
    )
}  # fmt: skip
