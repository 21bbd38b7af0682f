"""One action of an SEC Rule 17g-7 rating history, and what its words say of the thing rated."""

import re
from typing import NamedTuple

from ...codes.identifiers import cusip_in

SHORT_TERM = "short-term paper"


class Action(NamedTuple):
    """A row of a history, as text. `debt` is the class of debt rated, such as "Backed Senior Unsecured"."""

    line: int
    agency: str
    category: str
    issuer: str
    object_type: str
    name: str
    cusip: str
    coupon: str
    maturity: str
    par: str
    rating: str
    day: str
    action_class: str
    debt: str
    isin: str = ""
    currency: str = ""
    issued: str = ""
    of_obligor: bool = False

    @property
    def bond(self) -> str:
        """A US or Canadian ISIN gives way to its CUSIP, so that every layout names a bond alike."""
        return self.cusip or cusip_in(self.isin) or self.isin


_QUOTED = re.compile(r""""((?:[^"]|"")*)"|'([^']*)'|\u201c([^\u201c\u201d]*)\u201d""")


def unquoted(text: str) -> str:
    """Some agencies put quotation marks around a value, as if for CSV. They are no part of it."""
    while found := _QUOTED.fullmatch(text):
        text = "".join(found.groups("")).replace('""', '"').strip()
    return text


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b", re.IGNORECASE)


_NOT_BONDS = {
    "loan": _words("loans?|credit facility"),
    "preferred stock": _words("pfd|pref|preferred|preference"),
}
_NOT_BOND_RATINGS = {
    "provisional rating": re.compile(r"^\(P\)|\(EXP\)|prelim", re.IGNORECASE),
    "national-scale rating": re.compile(r"\.[a-z]{2}$|^[a-z]{2}[A-D]|\((?!sf\))[a-z]{3}\)$"),
    "probability-of-default rating": re.compile(r"-PD$"),
}
_SHORT_TERM_NAME = _words("short[ _-]?term|commercial paper")
#: Only in the kind of rating: in a name, ST is a saint or a street.
_SHORT_TERM_KIND = re.compile(r"(?<![a-z0-9])(short|s[-/.]?t(idr|r)?|cp)(?![a-z0-9])|shortterm", re.IGNORECASE)
#: The symbols that no long-term scale has: Moody's, S&P's, Fitch's, DBRS's, KBRA's, Scope's, JCR's, AM Best's and HR's.
_SHORT_TERM_SYMBOL = re.compile(
    r"((P|Prime)[ -]?[123]|NP|Not Prime|V?MIG ?[123]|SG|[AB]-[123]|A1\+|SP-[123]|F-?[123]|R-[1-5]|K[123]|S-[1-4]"
    r"|N?J(-[123])?|AMB-[1-4]|HR ?\+?[1-5])(?![a-tv-z0-9])",
    re.IGNORECASE,
)
#: The first that fits a name is its coupon type.
_COUPON_TYPES = {
    "inflation_linked": _words("(index|indx|inflation) (linked|lkd)"),
    "fixed_to_float": _words("fix(ed)?/(flt|var)"),
    "floating": _words("flt|floating|var rt|frns?"),
    "zero": _words("zero|lyons"),
    "pik": _words("pik"),
    "fixed_to_fixed": _words("reset notes"),
}
_FEATURES = {
    "perpetual": _words("perp|perpetual"),
    "convertible": _words("conv|convertible|exchangeable|lyons"),
    "pass_through": _words("pass-thru|pass-through|enhanced equipment trust"),
    "hybrid_capital": _words("hybrid|capital secs"),
    "structured": _words("dual curr"),
}
_SECTORS = {
    "financial": _words("financial"),
    "insurance": _words("insurance"),
    "sovereign": _words("sovereigns?"),
    "municipal": _words(r"u\.?s\.? public|irb|rev(enue)? (refunding )?bonds"),
    "regional": _words("int(ernational)? public"),
    "collateralized": _words("rmbs|cmbs|clos?|cdos?|abcp|abs|sfps?"),
}
_SUBORDINATED = _words("sub|subordinated?")
_NOT_SENIOR = _words(
    "family|probability|counterparty|deposits?|strength|viability|support|baseline|national|local|sub|subordinated?"
)
_ABROAD = _words(r"euro\w*|japan|canadian|australian|swiss|french|german|finnish|mexican|zealand|kong|bursatiles")


def why_no_bond(action: Action) -> str | None:
    """Why an action rates no bond that can be named, or None if it rates one."""
    if action.object_type.lower() != "instrument":
        return "programme or shelf" if action.object_type else "rating of an issuer"
    return _off_the_scale(action) or (None if action.bond else SHORT_TERM if is_short_term(action) else "no CUSIP")


def why_no_obligor_rating(action: Action) -> str | None:
    """Why an obligor's rating cannot stand for that of its senior bonds, or None if it can."""
    return _off_the_scale(action) or ("other kind of obligor rating" if _NOT_SENIOR.search(action.debt) else None)


def is_short_term(action: Action) -> bool:
    """Whether an action says by itself, in its words or its symbol, that it is on a short-term scale."""
    by_words = _SHORT_TERM_NAME.search(f"{action.name}; {action.debt}") or _SHORT_TERM_KIND.search(action.debt)
    return bool(by_words or _SHORT_TERM_SYMBOL.match(action.rating))


def _off_the_scale(action: Action) -> str | None:
    return _first(_NOT_BONDS, f"{action.name}; {action.debt}") or _first(_NOT_BOND_RATINGS, action.rating)


def described_terms(action: Action) -> dict[str, object]:
    """The terms that an instrument's name and class of debt show. None where they show nothing."""
    words = f"{action.name}; {action.debt}"
    return {
        "coupon_type": _first(_COUPON_TYPES, action.name),
        "features": [feature for feature, pattern in _FEATURES.items() if pattern.search(words)] or None,
        "sector": _first(_SECTORS, f"{action.category}; {words}"),
        "debt_type": "subordinated" if _SUBORDINATED.search(words) else "senior",
    }


def looks_foreign(action: Action) -> bool:
    """Whether the name points to a market outside the United States."""
    return _ABROAD.search(action.name) is not None


def precedence(action: Action) -> int:
    """Of a bond's ratings the backed one counts first, since it includes the guarantee; the underlying one last."""
    debt = action.debt.lower()
    return 2 if "underlying" in debt else 0 if "backed" in debt else 1


def _first(patterns: dict[str, re.Pattern[str]], text: str) -> str | None:
    return next((name for name, pattern in patterns.items() if pattern.search(text)), None)
