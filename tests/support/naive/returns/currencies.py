"""Exchange rates, and the forward rates of a hedge."""

from datetime import date, timedelta

from ..dates import SCHEDULE, add_months, month_end

DAY = timedelta(days=1)
#: The bank holidays near the turn of a month, from May 2021 to January 2023. The euro's all fall on weekends.
BANK_HOLIDAYS = {
    "USD": "2021-05-31 2021-07-05 2021-09-06 2022-05-30 2022-07-04 2022-09-05 2023-01-02",
    "GBP": "2021-05-03 2021-05-31 2021-08-30 2022-01-03 2022-05-02 2022-06-02 2022-06-03 2022-08-29 2023-01-02",
    "EUR": "",
}


def spot(log, currency, day):
    """US dollars for one unit."""
    return 1 if currency == "USD" else log.quote("fx_quoted", currency, day)["spot"]


def forward(log, currency, month, adjusted):
    """The one-month rate at the rebalance that opens `month`. FTSE adjusts it to the days of that month."""
    if currency == "USD":
        return 1
    traded = SCHEDULE[month - 1]["t"]
    quote = log.quote("fx_quoted", currency, traded)
    if not adjusted:
        return quote["forward"]
    near = _open_from(_open_from(traded + DAY, currency) + DAY, currency, "USD")
    far = _open_from(add_months(near, 1), currency, "USD")
    return quote["spot"] + (quote["forward"] - quote["spot"]) * month_end(month).day / (far - near).days


def _open_from(day: date, *currencies):
    while day.weekday() > 4 or any(str(day) in BANK_HOLIDAYS[currency] for currency in currencies):
        day += DAY
    return day
