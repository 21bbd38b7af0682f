"""The settings of each index, stated by hand from the methodologies and never read from a rulebook."""

from dataclasses import dataclass, field, replace

US_MARKETS = ("registered", "144a")
PUBLIC_MARKETS = (*US_MARKETS, "reg_s", "eurodollar")
GRADE_COUPONS = ("fixed", "zero", "fixed_to_float", "fixed_to_fixed")
ALL_COUPONS = (*GRADE_COUPONS, "step", "zero_to_full", "pik")
TWELVE = "AU BE CA FR DE IT JP NL SE CH GB US"
DEVELOPED = (
    "US CA GB IE FR DE IT ES PT NL BE LU AT CH LI MC SE NO DK FI IS GR CY MT SI SK EE JP AU NZ BM KY JE GG IM PR VG"
)


def _since(profile, countries):
    return dict.fromkeys(countries.split(), profile)


@dataclass(frozen=True)
class Index:
    provider: str
    best: int = 11
    worst: int = 21
    minimums: dict = field(default_factory=lambda: {"USD": 250e6})
    countries: dict | None = None  # country: its first profile. None takes any.
    markets: tuple = US_MARKETS
    coupon_types: tuple = ALL_COUPONS
    takes_tax_advantaged: bool = True
    currency: str = "USD"
    issuer_cap: float = 1
    follows: str | None = None  # the index whose committee and schedule hold here too
    # FTSE
    time_weighted: bool = False
    select: bool = False
    deferred: bool | None = None  # None takes both cash-pay and deferred-interest bonds
    delays_angels: bool = False
    par_cap: float | None = None
    # Bloomberg
    tilted: bool = False


_IBOXX = Index("iboxx")
_TW = Index("ftse", countries=_since("1900-01", "US CA"), issuer_cap=0.15, time_weighted=True)
_BLOOMBERG = Index(
    "bloomberg",
    minimums={"USD": 150e6},
    countries=_since("1900-01", f"{DEVELOPED} SG HK") | _since("2015-01", "LV LT") | _since("2023-01", "HR"),
    takes_tax_advantaged=False,
    issuer_cap=0.03,
)
_US_HY = Index("ftse", countries=_since("1900-01", TWELVE))
_EURO_HY = Index("ftse", minimums={"EUR": 200e6, "GBP": 150e6, "CHF": 100e6}, markets=PUBLIC_MARKETS, currency="EUR")
_GRADE = Index("ftse", best=1, worst=10, coupon_types=GRADE_COUPONS)
_EUROBIG = replace(_GRADE, minimums={"EUR": 500e6}, markets=PUBLIC_MARKETS, currency="EUR")
_ICE = Index("ice", countries=_since("1900-01", f"{DEVELOPED} LV LT HR"))

FALLEN_ANGELS = {
    "iboxx-usd": _IBOXX,
    "ftse-tw": _TW,
    "ftse-tw-select": replace(
        _TW,
        worst=16,
        minimums={"USD": 300e6},
        countries=_since("2026-01", TWELVE) | _TW.countries,
        issuer_cap=0.05,
        select=True,
    ),
    "bloomberg-us": _BLOOMBERG,
    "bloomberg-global": replace(
        _BLOOMBERG,
        worst=16,
        minimums={"USD": 150e6, "EUR": 150e6, "GBP": 150e6, "CHF": 150e6, "DKK": 500e6, "NOK": 500e6, "SEK": 1e9},
        markets=PUBLIC_MARKETS,
        tilted=True,
    ),
}
RELATED = {
    "ftse-us-hy": _US_HY,
    "ftse-us-hy-cash-pay": replace(_US_HY, deferred=False),
    "ftse-us-hy-deferred": replace(_US_HY, deferred=True),
    "ftse-us-hy-capped": replace(_US_HY, delays_angels=True, par_cap=15e9),
    "ftse-usbig-corporate": replace(_GRADE, takes_tax_advantaged=False),
    "iboxx-usd-bbb-fa": replace(_IBOXX, best=8, follows="iboxx-usd"),
    "iboxx-usd-ig-fa": replace(_IBOXX, best=1, follows="iboxx-usd"),
    "bloomberg-us-uncapped": replace(_BLOOMBERG, issuer_cap=1, follows="bloomberg-us"),
    "ice-us-fa": _ICE,
    "ice-us-fa-capped": replace(_ICE, issuer_cap=0.10),
    "ftse-pan-euro-hy": _EURO_HY,
    "ftse-pan-euro-hy-euro": replace(_EURO_HY, minimums={"EUR": 200e6}),
    "ftse-pan-euro-hy-sterling": replace(_EURO_HY, minimums={"GBP": 150e6}, currency="GBP"),
    "ftse-pan-euro-hy-cash-pay": replace(_EURO_HY, deferred=False),
    "ftse-pan-euro-hy-deferred": replace(_EURO_HY, deferred=True),
    "ftse-eurobig-corporate": _EUROBIG,
    "ftse-peubig-corporate": replace(
        _EUROBIG, minimums={"EUR": 500e6, "GBP": 300e6, "CHF": 300e6}, coupon_types=(*GRADE_COUPONS, "step")
    ),
}
SETTINGS = FALLEN_ANGELS | RELATED
