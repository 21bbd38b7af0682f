"""ISO 20022 corporate-action notifications (seev.031) and cancellation advices (seev.039), of any version."""

from collections.abc import Iterable, Iterator
from functools import partial

from ...batches.batch import Batch
from ...batches.message import OTHER_FORM, UNKNOWN, Figures, Message, MessageError, Option, Security
from ..files.source import Source
from ..files.xml_source import Element, elements, has_element
from ..options import ReadOptions
from .corporate_actions import add_message
from .values import page_number

_NOTIFICATION, _CANCELLATION = "CorpActnNtfctn", "CorpActnCxlAdvc"
_CUSIP = ("CUSIP", "CUSP")
_HEADER, _DOCUMENT = "AppHdr", "Document"
#: ISO 15022's qualifier for each element that is read, under every name that a version gives it.
_DATES = {
    "AnncmntDt": "ANOU",
    "FctvDt": "EFFD",
    "PmtDt": "PAYD",
    "ValDt": "VALU",
    "PrpssDt": "PPDT",
    "MtrtyDt": "MATU",
    "NewMtrtyDt": "MATU",
}
_RATES = {
    "PrvsFctr": "PRFC",
    "NxtFctr": "NWFC",
    "AplblRate": "RATE",
    "PctgSght": "PTSC",
    "PrratnRate": "PROR",
    "IntrstRate": "INTR",
    "IntrstRateUsdForPmt": "INTP",
    "GrssIntrstRateUsdForPmt": "INTP",
}
_RATIOS = {"AddtlQtyForExstgScties": "ADEX", "NewToOd": "NEWO"}
_QUANTITIES = {"MaxQty": "MQSO", "MinQtySght": "QTSO"}
_CODES = {
    "EvtStag": "ESTA",
    "AddtlBizPrcInd": "ADDB",
    "OfferTp": "OFFE",
    "ChngTp": "CHAN",
    "OptnTp": "CAOP",
    "OptnFeatrs": "OPTF",
    "OptnAvlbtySts": "OSTA",
}
_QUANTITY_TYPES = {"FaceAmt": "FAMT", "Unit": "UNIT", "AmtsdVal": "AMOR", "DgtlTknUnit": "DITU"}
#: By completeness and confirmation.
_STATUSES = {("COMP", "CONF"): "COMP", ("COMP", "UCON"): "COMU", ("INCO", "CONF"): "PREC", ("INCO", "UCON"): "PREU"}
_CUSIP_SCHEMES = {"Tp/Cd": ("CUSP",), "IdSrc/Dmst": ("US", "CA"), "Tp/Prtry": _CUSIP, "IdSrc/Prtry": _CUSIP}
_YES, _NO = ("true", "1"), ("false", "0")


def is_seev(head: bytes) -> bool:
    return has_element(head, _NOTIFICATION, _CANCELLATION) or (has_element(head, _DOCUMENT) and b"xsd:seev." in head)


def read_seev(source: Source, _options: ReadOptions) -> Batch:
    batch = Batch(source.name, "seev")
    for header, body in _messages(elements(source, {_HEADER, _DOCUMENT, _NOTIFICATION, _CANCELLATION})):
        if body.name in (_NOTIFICATION, _CANCELLATION):
            add_message(partial(_message, header, body), body.line, _as_text(body), batch)
        else:
            batch.skipped[f"{body.name[:35]}, which is not a notification"] += 1
    return batch


def _messages(found: Iterable[Element]) -> Iterator[tuple[Element, Element]]:
    """Each message with the header that came just before it, or an empty one."""
    header = no_header = Element(_HEADER, 0, {})
    for element in found:
        if element.name == _HEADER:
            header = element
        elif element.name == _DOCUMENT and any(child.name in (_HEADER, _DOCUMENT) for child in element.children):
            yield from _messages(element.children)  # Some envelopes are called Document too.
        else:
            yield from ((header, body) for body in (element.children if element.name == _DOCUMENT else [element]))
            header = no_header


def _message(header: Element, body: Element) -> Message:
    cancels = body.name == _CANCELLATION
    about = body.find("CorpActnGnlInf") or Element("", 0, {})
    message = Message(
        "seev.039" if cancels else "seev.031",
        body.line,
        function="CANC" if cancels else body.text_at("NtfctnGnlInf/NtfctnTp"),
        code=_code(about.find("EvtTp")),
        action=about.text_at("CorpActnEvtId"),
        reference=header.text_at("BizMsgIdr") or body.text_at("Id/Id") or body.text_at("NtfctnGnlInf/NtfctnId"),
        previous=body.text_at("PrvsNtfctnId/Id"),
        prepared=header.text_at("CreDt") or body.text_at("Id/CreDtTm/DtTm") or body.text_at("Id/CreDtTm/Dt"),
        choice=_code(about.find("MndtryVlntryEvtTp")),
        status=_status(body.find("NtfctnGnlInf/PrcgSts")),
        security=_security(about),
        options=[_option(option) for option in body.find_all("CorpActnOptnDtls")],
        narrative=[found.text for found in body.walk() if found.text and found.name in ("AddtlInf", "Desc")],
    )
    if pagination := body.find("Pgntn"):
        if (is_last := pagination.text_at("LastPgInd")) not in (*_YES, *_NO):
            raise MessageError("LastPgInd", is_last, "true or false", pagination.line)
        message.page, message.is_last_page = page_number(pagination.text_at("PgNb")), is_last in _YES
    _read_figures(about.find_all("UndrlygScty"), message.terms)
    _read_figures(body.find_all("CorpActnDtls"), message.event)
    return message


def _status(status: Element | None) -> str:
    """Early versions hold it in `EvtSts` or say `ForInfOnlyInd`; later ones hold it in `Cd`, or have the sender's."""
    if status is None:
        return ""
    if only_informs := status.text_at("ForInfOnlyInd"):
        return "" if only_informs in _NO else "INFO"
    if status.find("Prtry"):
        return _code(status)
    pair = _text_below(status, "EvtCmpltnsSts") or "COMP", _text_below(status, "EvtConfSts")
    return _STATUSES.get(pair, "/".join(pair))


def _option(element: Element) -> Option:
    option = Option(element.text_at("OptnNb"))
    for child in element.children:
        side = child.text_at("CdtDbtInd")
        if child.name == "SctiesMvmntDtls" and side == "CRDT":
            option.credited.append(_security(child))
            option.figures.add("DENO", *(found.text for found in child.find_all("SctyDtls/DnmtnCcy")))
        if (child.name, side) != ("CshMvmntDtls", "DBIT"):  # What holders pay is no part of a redemption.
            _read_figures([child], option.figures)
    return option


def _read_figures(found: Iterable[Element], figures: Figures) -> None:
    """Reads the elements and all within them, less the terms of the securities that they move."""
    for element in found:
        if figure := _figure(element):
            figures.add(*figure)
        elif element.name != "SctyDtls":
            _read_figures(element.children, figures)


def _figure(element: Element) -> tuple[str, str] | None:
    match element.name:
        case name if name in _DATES:
            return _DATES[name], _day(element)
        case name if name in _RATES:
            return _RATES[name], element.text or element.text_at("Rate") or _unread(element)
        case name if name in _RATIOS:
            return _RATIOS[name], _ratio(element)
        case name if name in _QUANTITIES:
            return _QUANTITIES[name], _quantity(element)
        case name if name in _CODES:
            return _CODES[name], _code(element)
        case "DfltOptnInd":
            return "DFLT", "Y" if element.text in _YES else "N"
        case "NewCpnyNm":
            return "NAME", " ".join((element.text or element.text_at("AddtlInf")).split())
        case "GncCshPricRcvdPerPdct":
            return "OFFR", _price(element)
    return None


def _code(element: Element | None) -> str:
    if element is None:
        return ""
    if own := element.find("Prtry"):
        return f"{own.text_at('Issr')}/{own.text_at('Id') or own.text}"
    return element.text_at("Cd") or element.text


def _security(holder: Element) -> Security | None:
    if isin := _text_below(holder, "ISIN"):
        return "ISIN", isin
    for other in holder.walk():
        if other.name == "OthrId" and any(other.text_at(path) in codes for path, codes in _CUSIP_SCHEMES.items()):
            return "CUSIP", other.text_at("Id")
    return None


def _quantity(element: Element) -> str:
    typed = (f"{_QUANTITY_TYPES[found.name]}/{found.text}" for found in element.walk() if found.name in _QUANTITY_TYPES)
    return next(typed, _text_below(element, "Cd") or OTHER_FORM)


def _ratio(element: Element) -> str:
    ratio = element.find("QtyToQty") or element.find("AmtToAmt")
    if ratio is None or not _in_one_currency(ratio):
        return _unread(element)
    return "/".join(ratio.text_at(f"Qty{side}") or ratio.text_at(f"Amt{side}") for side in "12")


def _price(price: Element) -> str:
    if percent := price.find("PctgPric"):
        return f"{percent.text_at('PctgPricTp')}/{percent.text_at('PricVal')}"
    face = price.text_at("AmtPricPerFinInstrmQty/FinInstrmQty/FaceAmt") or price.text_at("AmtPricPerAmt/Amt")
    if face and _text_below(price, "AmtPricTp") == "ACTU" and _in_one_currency(price):
        return f"ACTU/{_text_below(price, 'PricVal')}/{face}"
    return _unread(price)


def _in_one_currency(element: Element) -> bool:
    return len({found.attributes["Ccy"] for found in element.walk() if "Ccy" in found.attributes}) <= 1


def _unread(element: Element) -> str:
    return UNKNOWN if any(found.text in (UNKNOWN, "UNSP", "TBSP") for found in element.walk()) else OTHER_FORM


def _day(element: Element) -> str:
    """Versions wrap a date in none, one or two choices of a date, a time or a code."""
    text = element.text or _text_below(element, "Dt") or _text_below(element, "DtTm")
    return text[:10] or UNKNOWN


def _text_below(element: Element, name: str) -> str:
    return next((found.text for found in element.walk() if found.name == name and found.text), "")


def _as_text(body: Element) -> str:
    """What a message says, in brief, for the file of bad records."""
    return " ".join(f"{found.name}={found.text}" for found in body.walk() if found.text)
