"""One description of a notice, spelled in full as an MT564 or as a seev.031.

A part of a message is a string of figures under ISO 15022's qualifiers, such as "PAYD=2021-06-15 RATE=40".
"""

from typing import NamedTuple

from .messages import ISIN, sequence, tag

_DATES = {"ANOU": "AnncmntDt", "EFFD": "FctvDt", "PAYD": "PmtDt", "VALU": "ValDt", "MATU": "NewMtrtyDt"}
_RATES = {"PRFC": "PrvsFctr", "NWFC": "NxtFctr", "RATE": "AplblRate", "PTSC": "PctgSght", "PROR": "PrratnRate"}
_RATES |= {"INTP": "GrssIntrstRateUsdForPmt", "INTR": "IntrstRate"}
_RATIOS = {"ADEX": "AddtlQtyForExstgScties", "NEWO": "NewToOd"}
_QUANTITIES = {"MQSO": "MaxQty", "QTSO": "MinQtySght"}
_CODES = {"ESTA": "EvtStag", "ADDB": "AddtlBizPrcInd", "OFFE": "OfferTp", "CHAN": "ChngTp", "CAOP": "OptnTp"}
_CODES |= {"OPTF": "OptnFeatrs", "OSTA": "OptnAvlbtySts"}
_TEXTS = {"NAME": "AddtlInf/NewCpnyNm", "ADTX": "AddtlInf/AddtlTxt/AddtlInf"}
_STATUSES = {"COMP": ("COMP", "CONF"), "COMU": ("COMP", "UCON"), "PREC": ("INCO", "CONF"), "PREU": ("INCO", "UCON")}


class Option(NamedTuple):
    """`cash` is credited and `fee` debited. `gets` is an ISIN credited, with its `terms` and its movement's `ratio`."""

    figures: str = ""
    cash: str = "PAYD=2021-06-15"
    fee: str = ""
    gets: str = ""
    terms: str = ""
    ratio: str = ""


class Case(NamedTuple):
    code: str = "MCAL"
    event: str = ""
    options: tuple[Option, ...] = (Option(),)
    terms: str = ""
    account: str = ""
    choice: str = "MAND"
    status: str = "COMP"
    function: str = "NEWM"
    reference: str = "M1"
    previous: str = ""
    sent: str = "2021-05-03"
    page: str = ""


def _spelled(spell, figures):
    return [spell(*figure.split("=")) for figure in figures.split()]


def _field(name, value):
    def numbers(text):
        return "/".join(
            part.replace(".", ",") + "," * ("." not in part) if part[-1].isdigit() else part for part in text.split("/")
        )

    if name in _DATES:
        return f":98B::{name}//UKWN" if value == "UKWN" else f":98A::{name}//{value.replace('-', '')}"
    if name == "OFFR":
        option = "E" if value == "UKWN" else "F" if "FAMT" in value else "B" if "USD" in value else "A"
    elif name in _RATES:
        option = "K" if value == "UKWN" else "F" if "USD" in value else "A"
    else:
        option = "C" if name in _QUANTITIES and "/" not in value else ""
    tags = [(["OFFR"], "90" + option), (_RATES, "92" + option), (_RATIOS, "92D"), (_QUANTITIES, "36" + (option or "B"))]
    if number := next((number for names, number in tags if name in names), None):
        return f":{number}::{name}//{numbers(value)}"
    return f":{'70E' if name in _TEXTS else {'DFLT': '17B', 'DENO': '11A'}.get(name, '22F')}::{name}//{value}"


def as_mt564(case):
    def part(name, figures, *more):
        return sequence(name, *more, *_spelled(_field, figures))

    def option(number, said):
        gets = (":22H::CRDB//CRED", f":35B:ISIN {said.gets}", part("FIA", said.terms))
        return sequence(
            "CAOPTN",
            f":13A::CAON//{number:03}",
            *_spelled(_field, said.figures),
            said.gets and part("SECMOVE", said.ratio, *gets),
            said.fee and part("CASHMOVE", said.fee, ":22H::CRDB//DEBT"),
            said.cash and part("CASHMOVE", said.cash, ":22H::CRDB//CRED"),
        )

    scheme, _, code = case.code.rpartition("/")
    general = sequence(
        "GENL",
        case.page and f":28E:{case.page}",
        ":20C::CORP//CA1",
        f":20C::SEME//{case.reference}",
        f":23G:{case.function}",
        f":22F::CAEV/{scheme}/{code}",
        f":22F::CAMV//{case.choice}",
        f":98C::PREP//{case.sent.replace('-', '')}093000",
        f":25D::PROC//{case.status}",
        case.previous and sequence("LINK", f":20C::PREV//{case.previous}"),
    )
    security = sequence("USECU", f":35B:ISIN {ISIN}", part("FIA", case.terms), part("ACCTINFO", case.account))
    options = [option(number, said) for number, said in enumerate(case.options, 1)]
    return "\n".join([general, security, part("CADETL", case.event), *options, ""])


def _price(value):
    match value.replace("USD", "").split("/"):
        case ["UKWN"]:
            return tag("NotSpcfdPric", value)
        case [kind, amount, _, face]:
            per = tag("FinInstrmQty/FaceAmt", face)
            return tag("AmtPricPerFinInstrmQty", tag("AmtPricTp", kind), tag("PricVal", amount), per)
        case [kind, amount]:
            form = "Amt" if "USD" in value else "Pctg"
            return tag(f"{form}Pric", tag(f"{form}PricTp", kind), tag("PricVal", amount))


def _element(name, value):
    first, _, second = value.partition("/")
    if name in _DATES:
        return tag(f"DtDtls/{_DATES[name]}/{'DtCd/Cd' if value == 'UKWN' else 'Dt'}", value)
    if name in _RATES:
        form = "NotSpcfdRate" if value == "UKWN" else "Amt" if "USD" in value else "Rate"
        return tag(f"RateAndAmtDtls/{_RATES[name]}/{form}", value.removeprefix("USD"))
    if name in _RATIOS:
        return tag(f"RateDtls/{_RATIOS[name]}/QtyToQty", tag("Qty1", first), tag("Qty2", second))
    if name in _QUANTITIES:
        form = {"FAMT": "FaceAmt", "UNIT": "Unit"}.get(first, "Cd")
        return tag(f"SctiesQty/{_QUANTITIES[name]}/{form}", second or first)
    if name == "OFFR":
        return tag("PricDtls/GncCshPricRcvdPerPdct", _price(value))
    if name == "DFLT":
        return tag("DfltPrcgOrStgInstr/DfltOptnInd", "true" if value == "Y" else "false")
    return tag(f"{_CODES[name]}/Cd" if name in _CODES else _TEXTS.get(name, "DnmtnCcy"), value)


def as_seev(case):
    def part(name, figures, *more):
        return tag(name, *more, *_spelled(_element, figures))

    def option(number, said):
        gets = part("SctyDtls", said.terms, tag("FinInstrmId/ISIN", said.gets)), tag("CdtDbtInd", "CRDT")
        return tag(
            "CorpActnOptnDtls",
            tag("OptnNb", f"{number:03}"),
            *_spelled(_element, said.figures),
            said.gets and part("SctiesMvmntDtls", said.ratio, *gets),
            said.fee and part("CshMvmntDtls", said.fee, tag("CdtDbtInd", "DBIT")),
            said.cash and part("CshMvmntDtls", said.cash, tag("CdtDbtInd", "CRDT")),
        )

    scheme, _, code = case.code.rpartition("/")
    page, _, continuation = case.page.partition("/")
    status = tag("ForInfOnlyInd", "true")
    if case.status != "INFO":
        status = tag("Cd", *map(tag, ("EvtCmpltnsSts", "EvtConfSts"), _STATUSES[case.status]))
    body = tag(
        "Document/CorpActnNtfctn",
        page and tag("Pgntn", tag("PgNb", page), tag("LastPgInd", "false" if continuation == "MORE" else "true")),
        tag("NtfctnGnlInf", tag("NtfctnTp", case.function), tag("PrcgSts", status)),
        tag("PrvsNtfctnId/Id", case.previous),
        tag(
            "CorpActnGnlInf",
            tag("CorpActnEvtId", "CA1"),
            tag("EvtTp/Prtry", tag("Id", code), tag("Issr", scheme)) if scheme else tag("EvtTp/Cd", code),
            tag("MndtryVlntryEvtTp/Cd", case.choice),
            part("UndrlygScty", case.terms, tag("FinInstrmId/ISIN", ISIN)),
        ),
        part("AcctDtls", case.account),
        part("CorpActnDtls", case.event),
        *(option(number, said) for number, said in enumerate(case.options, 1)),
    )
    header = tag("AppHdr", tag("BizMsgIdr", case.reference), tag("CreDt", f"{case.sent}T09:30:00"))
    return tag("Envelope", header, body) + "\n"
