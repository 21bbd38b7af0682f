"""ICE's descriptions of a municipal bond, in our words. In each table the first pattern that is found decides."""

import re
from collections.abc import Mapping

COUPON_TYPES = {
    "floating": "float|variable|adjust|auction|index|linked|inverse|flexible|commercial paper",
    "zero_to_full": "deferred|convertible|zero.*(to|then)",
    "zero": "zero|capital appreciation|compound|accret|stripped",
    "step": "step",
    "fixed": r"fixed|original issue|\boi[dp]\b|term rate",
}
FREQUENCIES = {"2": "semi.?annual|maturity", "4": "quarter", "12": "^monthly", "1": "^annual"}
DAY_COUNTS = {
    "30/360": "^30/360", "ACT/ACT": "^act(ual)?/act", "ACT/360": "^act(ual)?/360", "ACT/365": "^act(ual)?/365",
}  # fmt: skip
TAX_STATUSES = {
    "amt": r"^(?!.*\b(non|not|no|exempt from)\b).*(\bamt\b|alternative min)",
    "taxable": r"(?<!non.)(?<!not )\btaxable|\b(non|not).(tax.)?exempt",
    "tax_exempt": r"exempt|taxable|\bamt\b",
}
#: By the kind of security. A revenue bond that is no lease goes by its use of proceeds.
SECURITIES = {
    "GO": r"\bg\.? ?o\b|general obligation|double.?barrel",
    "LEAS": r"leas|certificates? of part|\bcops?\b",
    "REV": "rev|tax|assessment|tobacco|loan|mortgage|toll|mello|special|tuition|fee",
}
USES = {
    "EDUC": "educ|school|universit|college|student|librar",
    "HLTH": "hospital|health|nursing|life.?care|retirement cent",
    "HSNG": "housing|hsg|family",
    "PUBS": "redevelop|land |public (build|bldg|serv|imp)|government|correction|jail|fire|police|court|general purp|"
    "pension|tobacco",
    "INDV": "industrial|pollution|solid waste|resource recov|economic dev|office b|mall|shopping",
    "LEAS": "leas",
    "TRAN": "air(line|port)|bridge|tunnel|transit|parking|seaport|marin|toll|street|highway|transport",
    "RECT": r"civic|convention|stadium|sport|recreation|theat|\bparks?\b|zoo|beach",
    "UTIL": r"electric|power|flood|drain|\bgas\b|sanitation|telephone|utilit",
    "WATR": "water|sewer",
    "OTHS": "agricult|irrigat|veteran|other",
}


def our_word(words: Mapping[str, str], cell: str) -> str | None:
    """None for a description that no pattern knows."""
    return next((ours for ours, pattern in words.items() if re.search(pattern, cell.lower())), None)
