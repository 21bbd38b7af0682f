"""What the columns of a security master are called, and the scale of its amounts."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from statistics import median_low

from ...codes.municipals import MUNICIPAL_TERMS
from ...models.terms import TERM_NAMES
from ..columns import headings as h
from . import fisd

_AMOUNTS = (
    "amount_outstanding amt_out amt_outstanding amount_out outstanding outstanding_amount par_outstanding "
    "face_outstanding principal_outstanding current_amount par_amount face_amount amt size issue_size"
)
FIELDS = {
    "ticker": h.TICKER,
    "amount": _AMOUNTS,
    "issued": "issue_date first_settle_date first_settlement first_settlement_date first_settle_dt issue_dt start_date "
    "date_of_issue issuance_date offering_date",
    "as_of": h.AS_OF,
    "status": "active is_active",
    "maturity_type": "mty_typ mty_type redemption_type",
    "is_144a": "144a 144a_flag rule_144a",
    "is_perpetual": "perpetual perp perpetual_flag",
    **{term: "" for term in TERM_NAMES if term not in h.IDENTIFIERS},
    "coupon": "cpn coupon_rate cpn_rate coupon_pct interest_rate rate",
    "maturity": "maturity_date mty mty_date mat_date final_maturity maturity_dt redemption_date",
    "currency": "ccy crncy curr currency_code",
    "country": "country_of_risk cntry_of_risk risk_country country_code cntry",
    "sector": "industry_sector class market_sector market_sector_des asset_class",
    "seniority": "rank payment_rank ranking",
    "coupon_type": "cpn_type cpn_typ",
    "market": "market_issue market_type market_of_issue issue_type registration series_type type",
    "frequency": "cpn_freq coupon_frequency coupon_freq freq payment_frequency",
    "day_count": "dcc day_cnt day_cnt_des day_count_convention day_count_basis basis",
    "accrual_start": "acc_first dated_date int_acc_dt interest_accrual_date accrual_date accrual_start_date",
    "first_coupon": "cpn_first first_coupon_date first_cpn_dt first_cpn_date",
    "first_call": "first_call_date first_call_dt",
    "issuer": f"{h.ISSUER} name",
    "industry": "industry_group",
    "iboxx_sector": "market_sub_sector",
    "seniority_tier": "iboxx_seniority",
    "glic": "glic_code",
    "cobs": "cobs_code",
}
_TELLING = {"coupon", "maturity", "issued", "coupon_type", "day_count", "country", "currency", "seniority", "market"}
_TELLING |= {"iboxx_sector", "seniority_tier", "glic", "cobs"}
_MUNICIPAL = {"deal_size", "tax_status"}

_SCALES = {"000": 3, "000s": 3, "k": 3, "thousands": 3, "bn": 9, "billions": 9}
_SCALES |= dict.fromkeys(("m", "mm", "mn", "mio", "mil", "mln", "million", "millions"), 6)
_SCALED = re.compile(rf"(?P<name>.+?)(_in|_usd|_eur|_gbp)*(_(?P<scale>{'|'.join(_SCALES)}))?(_usd|_eur|_gbp)?")
_HIGHEST_MEDIAN_IN_MILLIONS = 20_000


def master_fields(columns: Collection[str]) -> dict[str, str]:
    """The column of each field. An amount's heading may end in its scale, as "Amt Out (mm)" does."""
    found = h.find_with_bond(columns, FIELDS)
    unscaled = {match["name"]: column for column in columns if (match := _SCALED.fullmatch(column))}
    if "amount" not in found and (amount := h.find_fields(unscaled, {"amount": _AMOUNTS})):
        found["amount"] = unscaled[amount["amount"]]
    if not found.keys() >= _MUNICIPAL:  # A state or a deal size means something else in other masters.
        found = {field: column for field, column in found.items() if field not in MUNICIPAL_TERMS}
    if fisd.is_fisd(columns):
        found = h.find_fields(columns, fisd.FIELDS) | found
        if found.get("industry") == "industry_group" and "sector" not in found:
            found["sector"] = found.pop("industry")
    return found


def is_master(columns: Collection[str]) -> bool:
    found = master_fields(columns)
    return h.names_a_bond(found) and bool(found.keys() & {"ticker", "amount", *_TELLING})


def stated_exponent(column: str) -> int | None:
    """The power of ten that an amount's heading states."""
    match = _SCALED.fullmatch(column)
    return _SCALES.get(match["scale"]) if match else None


def look_like_millions(amounts: Sequence[Decimal]) -> bool:
    """No market is made of bonds of a few hundred dollars."""
    positive = [amount for amount in amounts if amount]
    return bool(positive) and median_low(positive) <= _HIGHEST_MEDIAN_IN_MILLIONS and max(positive) < 10**6
