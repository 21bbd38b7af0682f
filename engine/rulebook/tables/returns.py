"""The table `[returns]`."""

from typing import Literal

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
