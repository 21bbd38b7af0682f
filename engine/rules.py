"""The settings that make up an index's rules in one month. Each class is one table of a rulebook file."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PrivateAttr, model_validator

from ..events.classifications import COBS, GLIC, IBOXX, TIER
from ..events.fields import Agency, Country, Currency, Name, Symbol
from ..events.ratings import SCORES, WORST_INVESTMENT_GRADE
from ..events.terms import CouponType, Feature, Market, Sector
from .corrections import Correction


def _scored(symbol: str) -> str:
    if SCORES[symbol] is None:
        raise ValueError("a rating from AAA to D, not a withdrawal")
    return symbol


def _ascending(table: tuple[tuple[int, float], ...]) -> tuple[tuple[int, float], ...]:
    if any(earlier >= later for (earlier, _), (later, _) in pairwise(table)):
        raise ValueError("[month, value] pairs in ascending order of month")
    return table


Grade = Annotated[Symbol, AfterValidator(_scored)]
Months = Annotated[int, Field(ge=0, le=1200, strict=True)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
IboxxSectors = tuple[Annotated[str, AfterValidator(IBOXX.name)], ...]
SeniorityTiers = tuple[Annotated[str, AfterValidator(TIER.name)], ...]
GlicCodes = tuple[Annotated[str, AfterValidator(GLIC.name)], ...]
CobsCodes = tuple[Annotated[str, AfterValidator(COBS.name)], ...]
MonthTable = Annotated[tuple[tuple[Months, Positive], ...], AfterValidator(_ascending)]


class Table(BaseModel):
    """A rulebook table: immutable, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)
    _uncorrected: frozenset[Correction] = PrivateAttr(frozenset())

    def corrected(self, correction: Correction) -> bool:
        """False only where a publication from before the correction is replayed."""
        return correction not in self._uncorrected

    def without(self, corrections: frozenset[Correction]) -> Self:
        """This table, and those inside it, as an engine that lacks some corrections reads them."""
        inner = {name: value.without(corrections) for name, value in self if isinstance(value, Table)}
        table = self.model_copy(update=inner)
        table._uncorrected = corrections
        return table


class RatingRules(Table):
    """How agencies' ratings make the index rating, and the range that it must lie in."""

    method: Literal["mean", "middle", "first"]
    """`mean`: a half goes to the worse, and any default is a default. `middle`: the worse of two.
    `first`: the first agency that rates the bond, or the first with an investment-grade rating if one has."""
    agencies: tuple[Agency, ...] = Field(("sp", "moodys", "fitch"), min_length=1)
    """The agencies that are read."""
    best: Grade = "BB+"
    """The best index rating of a member."""
    worst: Grade = "C"
    """The worst index rating of a member."""
    worst_alone: dict[Agency, Grade] = {}
    """A stricter `worst` for a bond that only this agency rates."""
    excluded_symbols: tuple[Grade, ...] = ()
    """Ratings that exclude a bond when any one agency gives them, whatever its index rating."""
    selective_default_grace: bool = False
    """A member newly rated SD or RD is kept for one rebalance."""

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if (SCORES[self.best] or 0) > (SCORES[self.worst] or 0):
            raise ValueError(f"`best` ({self.best}) to be no worse than `worst` ({self.worst})")
        if len(set(self.agencies)) < len(self.agencies):
            raise ValueError("each agency once")
        return self


class ScheduleRules(Table):
    """What a rebalance sees. T is the month's last business day on the US bond calendar."""

    cutoff: Annotated[str, Field(pattern=r"^(T|T-[1-9]|T-10|fixing)$")] = "T"
    """The last day whose news counts: `T`, `T-1` to `T-10`, or `fixing` for FTSE's fixing date."""
    rating_days_later: Annotated[int, Field(ge=0, le=10, strict=True)] = 0
    """Business days more for ratings and defaults."""
    late_removals: Literal["none", "before_weights", "after_weights"] = "none"
    """Whether defaults and redemptions between the cut-off and T remove bonds from the fixed list, and when."""
    late_default_agencies: tuple[Agency, ...] = ()
    """The agencies whose default rating counts as such a default."""
    follows: Name | None = None
    """Another index, whose changes of schedule and committee decisions hold here too."""
    # These two say when lists are written out. They change no answer, so they are no part of a rulebook's digest.
    previews: tuple[Annotated[str, Field(pattern=r"^T-([1-9]|10)$")], ...] = Field(default=(), exclude=True)
    """The days on which the service writes a preview, `T-1` to `T-10`. They move with a published cut-off."""
    preliminary_days_later: Annotated[int, Field(ge=0, le=10, strict=True)] | None = Field(default=None, exclude=True)
    """Business days from the cut-off to the service's preliminary profile; there is none if this is left out."""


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


class LifeRules(Table):
    """How long a bond must have to run, in calendar months from the end of the rebalance month."""

    months: Months = 12
    """To stay."""
    months_to_enter: Months = 0
    """To enter, where that is more."""
    runs_to: Literal["maturity", "workout"] = "maturity"
    """`workout`: to the first call, reset or expected maturity, for the kinds of bond that are expected to end then."""
    bank_workout_months: Months = 11
    """A senior bank bond callable more than this long before maturity works out at its first call."""
    average_life: bool = False
    """A sinking bond is measured by its average life."""
    months_to_reset: Months | None = None
    """How far off a fixed-to-float or fixed-to-fixed bond's reset date must be."""


class EntryRules(Table):
    """The ways into the index."""

    fall: Literal["since_a_rebalance", "at_this_rebalance", "since_any_day", "since_issue", "not_needed"]
    """When the bond must have been investment grade. `since_a_rebalance`: at some rebalance, with the minimum amount.
    `at_this_rebalance`: at the one before this. `since_any_day`: at the end of any day since issue.
    `since_issue`: when it was issued, or first rated. `not_needed`: any bond in the rating range may enter."""
    delay_months: Months = 0
    """A bond that falls on any day of a month cannot enter before the rebalance this many months later."""
    investment_grade_from: Grade | None = None
    """Bonds from this rating down to BBB- are held too, with no fall, lockout or holding limit."""
    new_issues: bool = False
    """High-yield new issues enter while their ticker_debt's clock runs."""
    new_issue_months: Months = 2
    """The greatest age of a new issue."""
    new_issue_clock_months: Months = 54
    """The clock must be younger than this."""
    lockout_months: Months = 0
    """How long a bond that left must wait."""
    funge_heirs: bool = False
    """The parent of a funged member takes its place."""

    @model_validator(mode="after")
    def _fits_its_fall(self) -> Self:
        if self.delay_months and self.fall == "at_this_rebalance":
            raise ValueError("no `delay_months` where `fall` is at_this_rebalance, which gives one chance to enter")
        if self.investment_grade_from and (SCORES[self.investment_grade_from] or 0) > WORST_INVESTMENT_GRADE:
            raise ValueError("`investment_grade_from` to be BBB- or better")
        if self.investment_grade_from and self.fall == "not_needed":
            raise ValueError("`rating.best` in place of `investment_grade_from`, where no fall is needed")
        return self


class HoldingRules(Table):
    """How long a bond may stay."""

    months: Annotated[Months, Field(ge=1)] | None = None
    """The holding limit; none if left out."""
    by: Literal["bond", "ticker_debt"] = "bond"
    """Whether each bond has its own period, or shares its ticker_debt's clock."""
    grace_months: Months = 12
    """How long a ticker_debt's clock runs on after its last member leaves."""
    minimum_issuers: Annotated[int, Field(ge=0, strict=True)] = 0
    """No bond leaves for its own age if fewer issuers than this would remain."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.by == "ticker_debt" and (self.months is None or self.minimum_issuers):
            raise ValueError("`months`, and no `minimum_issuers`, where `by` is ticker_debt")
        return self


class WeightRules(Table):
    """How members are valued and weighted."""

    currency: Currency = "USD"
    """The currency that market values are compared in."""
    price: Literal["bid", "mid"] = "bid"
    """`mid` takes the bid where there is no ask."""
    settlement: Literal["same_day", "next_day"] = "same_day"
    """At month end, `same_day` settles on the last calendar day and `next_day` on the 1st."""
    time_scores: MonthTable = ()
    """[nth profile, score] points, joined by straight lines and level beyond the ends. They replace market value."""
    pool_scores: bool = False
    """An issuer's time scores are pooled, and shared among its bonds by market value."""
    tilts: MonthTable = ()
    """[months since the fall, factor] steps: each factor holds from its month to the next step."""
    issuer_cap: Annotated[Positive, Field(le=1)] | None = None
    """The greatest weight of one ticker, as a fraction."""
    issuer_par_cap: Annotated[Decimal, Field(gt=0)] | None = None
    """The most par that counts for one ticker, in `currency`. The excess goes to the others, before any other cap."""
    bond_cap_multiple: Annotated[Positive, Field(ge=1)] | None = None
    """The greatest weight of one bond, as a multiple of its market-value weight."""


class ReturnRules(Table):
    """How levels are calculated between rebalances. The side of the price and settlement are those of the weights."""

    days: Literal["business_days", "business_days_and_month_end", "weekdays", "weekdays_and_month_end"] = (
        "business_days"
    )
    """The days that have a level. `weekdays` leaves out Christmas Day and New Year's Day, as observed.
    `weekdays_and_month_end` leaves out no holiday."""
    price_level: Literal["price_return", "clean_value"] = "price_return"
    """`price_return` chains the price returns. `clean_value` follows clean value over opening clean value."""
    principal_payments: tuple[Literal["sink", "partial_call", "buyback", "tender"], ...] = ("sink", "partial_call")
    """The changes of amount that pay cash during the month. The others wait for the rebalance."""
    cash_earns_interest: bool = False
    """Coupons and principal earn the one-month deposit rate until month end."""
    hedge: Literal["opening_value", "grown_value", "repriced_value"] = "opening_value"
    """What is sold forward. `grown_value`: the opening value, grown by a month of its yield. `repriced_value`: the
    cash received, and what is left of the bond at its opening yield."""
    adjust_forwards: bool = False
    """A forward's drop is scaled from the days between its settlement dates to the days of the month."""


class Rules(Table):
    """An index's rules as they stand in one month."""

    rating: RatingRules
    schedule: ScheduleRules = ScheduleRules()
    universe: UniverseRules
    life: LifeRules = LifeRules()
    entry: EntryRules
    holding: HoldingRules = HoldingRules()
    weights: WeightRules = WeightRules()
    returns: ReturnRules = ReturnRules()

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        if self.entry.new_issues and self.holding.by != "ticker_debt":
            raise ValueError("`holding.by` to be ticker_debt, since `entry.new_issues` needs a clock")
        if self.entry.fall == "not_needed" and self.holding.by == "ticker_debt":
            raise ValueError("`holding.by` to be bond where no fall is needed, since only a fall starts a clock")
        if not {*self.schedule.late_default_agencies, *self.rating.worst_alone} <= set(self.rating.agencies):
            raise ValueError("every agency that a rule names to be among `rating.agencies`")
        return self
