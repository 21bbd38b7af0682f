"""Invented corporate-action messages, spelled in either standard from one description."""

from typing import NamedTuple

ISIN, CUSIP, TRANCHE = "US99999HAA59", "99999HAA5", "US99999HAB33"


class Said(NamedTuple):
    """`day` is the payment date and `sent` the day of preparation, both as YYYY-MM-DD."""

    function: str
    reference: str
    sent: str = ""
    day: str = ""
    previous: str = ""
    code: str = "MCAL"
    action: str = "CA1"
    price: str = ""
    rate: str = ""
    isin: str = ISIN


def sequence(name, *fields):
    return "\n".join([f":16R:{name}", *filter(None, fields), f":16S:{name}"])


def mt564(said, *details, option="", choice="MAND", blocks=True):
    day = said.day and (":98B::PAYD//UKWN" if said.day == "UKWN" else f":98A::PAYD//{said.day.replace('-', '')}")
    general = sequence(
        "GENL",
        f":20C::CORP//{said.action}",
        f":20C::SEME//{said.reference}",
        f":23G:{said.function}",
        f":22F::CAEV//{said.code}",
        f":22F::CAMV//{choice}",
        said.sent and f":98C::PREP//{said.sent.replace('-', '')}093000",
        said.previous and sequence("LINK", f":20C::PREV//{said.previous}"),
    )
    cash = sequence(
        "CASHMOVE",
        ":22H::CRDB//CRED",
        day,
        said.price and f":90A::OFFR//PRCT/{said.price.replace('.', ',')}",
        said.rate and f":92A::RATE//{said.rate},",
    )
    security = sequence("USECU", f":35B:ISIN {said.isin}\nHARBOR 4.25 2028")
    text = "\n".join([general, security, sequence("CADETL", *details), sequence("CAOPTN", option, cash)])
    return f"{{1:F01AAAAUS33AXXX0000000000}}{{2:I564BBBBUS33XXXXN}}{{4:\n{text}\n-}}\n" if blocks else text + "\n"


def tag(path, *content):
    text = "".join(content)
    for name in reversed(path.split("/")):
        text = text and f"<{name}>{text}</{name}>"
    return text


def seev(said, details="", option="", header=True):
    security = tag("FinInstrmId/ISIN", said.isin)
    about = tag("CorpActnEvtId", said.action) + tag("EvtTp/Cd", said.code)
    if said.function in ("CANC", "WITH"):
        number, body = "039", tag("CorpActnCxlAdvc/CorpActnGnlInf", about, security)
    else:
        cash = tag(
            "CshMvmntDtls",
            tag("DtDtls/PmtDt/DtCd/Cd" if said.day == "UKWN" else "DtDtls/PmtDt/Dt", said.day),
            tag("RateAndAmtDtls/AplblRate/Rate", said.rate),
            said.price
            and tag("PricDtls/GncCshPricRcvdPerPdct/PctgPric", tag("PctgPricTp", "PRCT"), tag("PricVal", said.price)),
        )
        number = "031"
        body = tag(
            "CorpActnNtfctn",
            tag("NtfctnGnlInf/NtfctnTp", said.function),
            tag("PrvsNtfctnId/Id", said.previous),
            tag("CorpActnGnlInf", about, tag("UndrlygScty", security)),
            tag("CorpActnDtls", details),
            tag("CorpActnOptnDtls", option, cash),
        )
    document = f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:seev.{number}.001.12">{body}</Document>'
    head = tag("AppHdr", tag("BizMsgIdr", said.reference), tag("CreDt", said.sent and f"{said.sent}T09:30:00Z"))
    return '<?xml version="1.0"?>\n' + (tag("Envelope", head, document) if header else document) + "\n"
