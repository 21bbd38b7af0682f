"""What markets have been seen to do. These are our own wide bounds, and a value outside them is only warned of."""

from datetime import date
from decimal import Decimal

#: The currencies in which no coupon or deposit rate comes near `HIGHEST_PERCENT`.
LOW_INFLATION = frozenset(["USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "SGD", "HKD"])
HIGHEST_PERCENT = 30

#: Outside these currencies, whose rates have been negative, the one real coupon below `LOW_COUPON` is an eighth.
ONCE_NEGATIVE = frozenset(["EUR", "CHF", "JPY", "SEK", "DKK"])
LOW_COUPON = Decimal("0.2")
EIGHTH = Decimal("0.125")
TOKEN_COUPONS = frozenset(map(Decimal, ("0.01", "0.05", "0.1")))

#: Amounts below the first look like millions, and below the second like thousands.
AMOUNT_IN_MILLIONS = 20_000
AMOUNT_IN_THOUSANDS = 3_000_000
#: No bond in these currencies is as large as this.
DEAR_CURRENCIES = frozenset(["USD", "EUR", "GBP", "CHF", "CAD", "AUD"])
HIGHEST_AMOUNT = 400_000_000_000

#: Prices below the first look like fractions of par, and above the second like prices for 1,000 of par.
PRICE_AS_FRACTION = 2
PRICE_PER_THOUSAND = 500

#: A deposit rate below `LOW_RATE` is a fraction on the days, from and to, when that currency's were well above it.
LOW_RATE = Decimal("0.2")
_START, _END = date(1980, 1, 1), date(2025, 12, 31)
DEAR_MONEY = {
    "USD": ((_START, date(2008, 9, 30)), (date(2017, 1, 1), date(2020, 2, 29)), (date(2022, 6, 1), _END)),
    "EUR": ((_START, date(2009, 3, 31)), (date(2022, 11, 1), _END)),
    "GBP": ((_START, date(2009, 2, 28)), (date(2022, 4, 1), _END)),
    "CAD": ((_START, date(2009, 1, 31)), (date(2010, 10, 1), date(2020, 2, 29)), (date(2022, 5, 1), _END)),
    **dict.fromkeys(("AUD", "NZD", "NOK"), ((_START, date(2020, 2, 29)), (date(2022, 7, 1), _END))),
    **dict.fromkeys(("CHF", "SEK", "DKK"), ((date(2023, 1, 1), date(2024, 6, 30)),)),
    **dict.fromkeys(("BRL", "CNY", "IDR", "INR", "MXN", "TRY", "ZAR"), ((_START, _END),)),
}

#: The least and the most US dollars for one unit.
DOLLARS_FOR_ONE = {
    "USD": (1, 1), "EUR": (0.8, 1.8), "GBP": (1, 2.7), "CHF": (0.3, 1.6), "JPY": (0.002, 0.02),
    "CAD": (0.55, 1.12), "AUD": (0.45, 1.2), "NZD": (0.35, 1.1), "SGD": (0.4, 1), "HKD": (0.1, 0.25),
    **dict.fromkeys(("SEK", "NOK", "DKK"), (0.05, 0.3)),
    **dict.fromkeys(["CNY", "CZK", "ILS", "INR", "MXN", "MYR", "PEN"], (0.001, 0.7)),
    **dict.fromkeys(["PHP", "PLN", "RON", "RUB", "THB", "TWD", "ZAR"], (0.001, 0.7)),
    **dict.fromkeys(["CLP", "COP", "HUF", "IDR", "KRW"], (0.00001, 0.02)),
}  # fmt: skip
