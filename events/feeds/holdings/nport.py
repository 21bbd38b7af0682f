"""The holdings in an SEC Form N-PORT, as the XML that a fund files."""

from contextlib import suppress
from datetime import date
from decimal import Decimal, InvalidOperation

from ...batches.holdings import Holdings, Position, is_stated
from ...errors import BadRecord, FallenAngelError
from ...models.fields import read_decimal
from ..files.source import Source
from ..files.xml_source import Element, elements, has_element

_DEBT = "DBT"
_LARGEST_PERCENT = 10**6


def is_nport(head: bytes) -> bool:
    return has_element(head, "edgarSubmission", "invstOrSecs", "invstOrSec")


def read_nport(source: Source) -> Holdings:
    """The debt positions, each with its share of the fund's net assets."""
    holdings = Holdings(source.name, assumptions=["Their weights are shares of the fund's net assets."])
    for element in elements(source, ("repPdDate", "invstOrSec")):
        if element.name == "repPdDate":
            with suppress(ValueError):
                holdings.day = date.fromisoformat(element.text)
        elif (category := _category(element)) != _DEBT:
            holdings.skipped[f"asset category {category}, which is not debt"] += 1
        else:
            name = next(filter(is_stated, map(element.text_at, ("name", "title"))), None)
            position = Position(element.line, _codes(element), name, _weight(element, source.name))
            holdings.positions.append(position if position.codes else _with_terms(position, element))
    return holdings


def _with_terms(position: Position, holding: Element) -> Position:
    with suppress(ValueError):
        coupon = read_decimal(holding.text_at("debtSec/annualizedRt"))
        maturity = date.fromisoformat(holding.text_at("debtSec/maturityDt"))
        return position._replace(coupon=coupon, maturities=(maturity,), currency=holding.text_at("curCd") or None)
    return position


def _category(holding: Element) -> str:
    other = holding.find("assetConditional")
    return holding.text_at("assetCat") or (other.attributes.get("assetCat", "OTHER") if other else _DEBT)


def _codes(holding: Element) -> tuple[str, ...]:
    isins, others = (
        [each.attributes.get("value", each.text).strip() for each in holding.find_all(f"identifiers/{kind}")]
        for kind in ("isin", "other")
    )
    return tuple(filter(is_stated, [*isins, holding.text_at("cusip"), *others]))


def _weight(holding: Element, file: str) -> Decimal | None:
    if not is_stated(text := holding.text_at("pctVal")):
        return None
    with suppress(InvalidOperation):
        if Decimal(text).copy_abs() < _LARGEST_PERCENT:
            return Decimal(text) / 100
    raise FallenAngelError(str(BadRecord(file, holding.line, "pctVal", text, "a percentage, such as 0.25")))
