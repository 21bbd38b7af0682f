"""The table `[returns]`."""

from typing import Annotated, Literal

from pydantic import Field

from ....events.models.fields import Currency
from .table import Table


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
    hedge_ratios: dict[Currency, Annotated[float, Field(ge=0, le=1)]] = Field(default={})
    """By base currency, the share of the hedge that a hedged return takes. In any other it takes the whole."""
    local_holidays: bool = False
    """Each bond follows the calendar of its currency's market: its price is carried over that market's holidays, and
    its month closes on that market's last business day. Otherwise all follow the US bond market."""
    lagged_outside: Currency | None = None
    """Bonds in any other currency are taken at the prices of the day before, as Japanese investment trusts do."""
