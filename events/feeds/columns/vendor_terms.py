"""The words that vendors' security masters use for a bond's terms, in ours."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import get_args

from ...models.terms import CouponType, DebtType, Market, Sector

#: For each term, patterns over `plain` text. The first that fits the whole of it counts; None states nothing.
_WORDS: Mapping[str, Mapping[str, str | None]] = {
    "coupon_type": {
        r"fix(ed)?( rate| coupon)?|plain vanilla( fixed coupon)?|straight": "fixed",
        r"(multi )?step.*": "step",
        r"zero( coupon| cpn)?": "zero",
        r"pik.*|pay(ment)? in kind|toggle": "pik",
        r"variable|fix(ed)? (to |then )?(float(ing)?|flt|frn|variable)": "fixed_to_float",
        r"(fix(ed)? )?(rate )?reset(table)?": "fixed_to_fixed",
        r"float(ing|er)?( rate)?|frn|flt": "floating",
        r"(index|inflation)( linked)?|linker": "inflation_linked",
        r"defaulted|flat( trading)?|exchanged|funged": None,
    },
    "market": {
        r"(rule )?144 ?a.*|priv placement": "144a",
        r"reg(ulation)? ?s": "reg_s",
        r"euro ?(dollar|bond|mtn|non dollar|zone)": "eurodollar",
        r"private( placement)?": "private",
        r"global|yankee|public|sec( registered)?|(us )?domestic( mtn)?|us government|mtn|canadian": "registered",
    },
    "debt_type": {
        r"(.* )?(sub|subord|subordinated?|junior|jr|tier ?[123]|t[123]|at1|[lu]t2)( .*)?": "subordinated",
        r"(non )?hybrid": "subordinated",
        r"sen|bail ?in": "senior",
        r"(.* )?(sr|snr|senior|secured|unsecured|lien|mortgage)( .*)?": "senior",
    },
    "sector": {
        r"corp(orates?)?( bonds?)?": None,
        r"govt|government|treasury|treasuries|sovereigns?": "sovereign",
        r"agency|agencies|agcy": "agency",
        r"supra(nationals?)?": "supranational",
        r"muni(cipals?)?": "municipal",
        r"local authorit(y|ies)": "regional",
        r"mtge|abs|c?mbs|covered|securiti[sz]ed": "collateralized",
        r"utilit(y|ies)|electric( utilit(y|ies))?": "utility",
        r"bank(s|ing)?": "bank",
        r"(life )?insur(ance|ers?)": "insurance",
        r"financ(e|ials?)( institutions| services| companies| other)?|brokerage|reits?|real estate": "financial",
        r"industrials?|energy|(basic )?materials|basic industry|capital goods|consumer.*|health ?care|retail|media"
        r"|(information )?technology|(tele)?communications?( services)?|transportation|automotive": "industrial",
    },
    "frequency": {
        r"semi ?annual(ly)?|s ?a|s|6m": "2",
        r"annual(ly)?|yearly|a|12m|1y": "1",
        r"quarterly|qtrly|q|3m": "4",
        r"monthly|m|1m": "12",
        r"0|zero|none|at maturity": None,
    },
    "day_count": {
        r"30e 360.*|(isma|icma) 30 360.*|30 360 (e|isma|icma|european)|eurobond basis": "30E/360",
        r"(us )?30u? 360( us| sia| nasd| non eom| bond basis)?|bond basis": "30/360",
        r"(.* )?act(ual)? act(ual)?( icma| isma| non eom)?": "ACT/ACT",
        r"a(ct|ctual)? 360( non eom)?": "ACT/360",
        r"a(ct|ctual)? 365( ?f| fixed| non eom)?": "ACT/365",
    },
}
VENDOR_TERMS = frozenset(_WORDS)
_OURS = {"coupon_type": CouponType, "market": Market, "debt_type": DebtType, "sector": Sector}

_FEATURES = {"perpetual": re.compile(r"\bperp(etual)?\b"), "convertible": re.compile(r"\bconv(ertible)?\b")}
_INACTIVE = re.compile(r"inac(tive)?|matured|called|redeemed|retired|dead|n|no|false|0")
_YES = re.compile(r"y|yes|true|1|x")
_NO = re.compile(r"n|no|false|0")


def plain(cell: object) -> str:
    """A cell's words in lower case, with one space between them."""
    whole = int(cell) if isinstance(cell, float) and cell.is_integer() else cell
    return " ".join(re.findall(r"[^\W_]+", str(whole).lower()))


@lru_cache(maxsize=4096)
def our_word(term: str, words: str) -> str | None:
    """Our value for a term's `plain` words, or None if they state none. Raises `KeyError` for unknown words."""
    if (own := words.replace(" ", "_")) in get_args(_OURS.get(term)):
        return own
    for pattern, value in _WORDS[term].items():
        if re.fullmatch(pattern, words):
            return value
    raise KeyError(words)


def features_shown(cell: object) -> set[str]:
    """The features that a maturity type, such as PERP/CALL, shows."""
    return {feature for feature, pattern in _FEATURES.items() if pattern.search(plain(cell))}


def is_inactive(status: object) -> bool:
    return _INACTIVE.fullmatch(plain(status)) is not None


def read_flag(cell: object) -> bool:
    words = plain(cell)
    if not (_YES.fullmatch(words) or _NO.fullmatch(words)):
        raise ValueError("yes or no")
    return _YES.fullmatch(words) is not None
