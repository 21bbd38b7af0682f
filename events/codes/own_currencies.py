"""Which currencies are a country's own."""

from datetime import date

#: The year in which each country took the euro.
_EURO_FROM = {
    **dict.fromkeys(["AD", "AT", "BE", "DE", "ES", "FI", "FR", "IE", "IT", "LU", "MC", "NL", "PT", "SM", "VA"], 1999),
    "GR": 2001, "ME": 2002, "XK": 2002, "SI": 2007, "CY": 2008, "MT": 2008, "SK": 2009, "EE": 2011, "LV": 2014,
    "LT": 2015, "HR": 2023, "BG": 2026,
}  # fmt: skip
#: The other currencies that countries share, or take from another.
_SHARED = {
    "XOF": "BF BJ CI GW ML NE SN TG",
    "XAF": "CF CG CM GA GQ TD",
    "XCD": "AG AI DM GD KN LC MS VC",
    "XCG": "CW SX",
    "ANG": "CW SX",
    "USD": "EC PA SV TL",
    "CHF": "LI",
    "GBP": "GG IM JE",
}


def is_own_currency(country: str, currency: str, day: date) -> bool:
    """A national currency's code begins with its country's, as do its former currencies and its units of account."""
    if currency == "EUR":
        return country in _EURO_FROM and day.year >= _EURO_FROM[country]
    return currency.startswith(country) or country in _SHARED.get(currency, "").split()
