"""ISINs and CUSIPs: their check digits, the mending of a CUSIP that a spreadsheet spoiled, and how the two relate."""

import re

#: An ISIN of these countries is the country, a CUSIP and a check digit.
CUSIP_COUNTRIES = ("US", "CA")

_CUSIP_LENGTH = 9
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_CUSIP = re.compile(r"[A-Z0-9*@#]{8}[0-9]")
# An issuer's number has at most three leading zeros, so a shorter number was never a CUSIP.
_WHOLE_NUMBER = re.compile(r"([0-9]{6,9})(\.0*)?")
# A workbook holds 999901E15 as a number, which is read out in full.
_LARGE_NUMBER = re.compile(r"[1-9][0-9]{6,}0{4}")
_EXPONENT = re.compile(r"([0-9])(?:[.,]([0-9]+))?E\+([0-9]{1,3})")

# Every replay checks its bonds' names, so the digits come from tables. The tests hold them to python-stdnum's.
_VALUES = dict(zip(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ*@#", range(39), strict=True))
_AS_DIGITS = {character: str(value) for character, value in _VALUES.items()}
_PLAIN, _DOUBLED = (bytes(sum(divmod(_VALUES.get(byte, 0) * times, 10)) for byte in range(256)) for times in (1, 2))


def is_isin(text: str) -> bool:
    """Whether this is an ISIN, in capitals, with the right check digit."""
    return _ISIN.fullmatch(text) is not None and _luhn(text[:-1].translate(_AS_DIGITS)) == text[-1]


def is_cusip(text: str) -> bool:
    """Whether this is a CUSIP, in capitals, with the right check digit."""
    return _CUSIP.fullmatch(text) is not None and _luhn(text[:-1]) == text[-1]


def cusip_in(isin: str) -> str | None:
    """The CUSIP inside a US or Canadian ISIN. None for any other text."""
    cusip = isin[2:-1]
    return cusip if isin.startswith(CUSIP_COUNTRIES) and is_isin(isin) and is_cusip(cusip) else None


def isins_of(cusip: str) -> list[str]:
    """The US and the Canadian ISIN that would hold a CUSIP. Nothing for any other text."""
    if not (cusip.isalnum() and is_cusip(cusip)):
        return []
    return [country + cusip + _luhn((country + cusip).translate(_AS_DIGITS)) for country in CUSIP_COUNTRIES]


def repair_cusip(value: object) -> str | None:
    """The CUSIP that a cell holds, or held before a spreadsheet took it for a number. None if that is not certain.

    Lost leading zeros are put back, and 1.2345E+107 is read as 12345E103, where the check digit allows.
    """
    text = _compact(value)
    if is_cusip(text):
        return text
    possible = set(filter(is_cusip, _spellings(text)))
    return possible.pop() if len(possible) == 1 else None


def read_isin(value: object) -> str:
    """An ISIN in capitals. Raises `ValueError` with what was expected."""
    text = _compact(value)
    if is_isin(text):
        return text
    if _ISIN.fullmatch(text):
        raise ValueError("an ISIN whose last digit checks: one of these characters is wrong")
    raise ValueError("an ISIN: two letters, nine letters or digits, and a check digit, such as US0378331005")


def read_cusip(value: object) -> str:
    """A CUSIP in capitals, repaired if need be. Raises `ValueError` with what was expected."""
    if cusip := repair_cusip(value):
        return cusip
    text = _compact(value)
    if _CUSIP.fullmatch(text):
        raise ValueError("a CUSIP whose last digit checks: one of these characters is wrong")
    if _EXPONENT.fullmatch(text):
        raise ValueError("a CUSIP: a spreadsheet made this one a number and lost digits. Save the column as text")
    raise ValueError("a CUSIP: eight letters or digits and a check digit, such as 037833100")


def _luhn(text: str) -> str:
    """Doubles every other value, from the last, and sums the digits. An ISIN's letters are made digits first."""
    body = text.encode()
    return str(-(sum(body[::-2].translate(_DOUBLED)) + sum(body[-2::-2].translate(_PLAIN))) % 10)


def _compact(value: object) -> str:
    text = "".join(str(value).split()).replace("-", "")
    return text.upper() if text.isascii() else text


def _spellings(text: str) -> list[str]:
    """Every text of a CUSIP's length that a spreadsheet would show as this one."""
    if whole := _WHOLE_NUMBER.fullmatch(text):
        return [whole[1].zfill(_CUSIP_LENGTH)]
    if _LARGE_NUMBER.fullmatch(text):
        text = f"{text[0]}.{text[1:]}E+{len(text) - 1}"
    if not (number := _EXPONENT.fullmatch(text)):
        return []
    decimals = (number[2] or "").rstrip("0")
    digits, power = number[1] + decimals, int(number[3]) - len(decimals)
    # A spreadsheet shows three digits unless asked for more, and then what was rounded away cannot be known.
    if len(digits) <= 3:
        return []
    spellings = []
    for zeros in range(min(power, _CUSIP_LENGTH) + 1):
        for width in (1, 2, 3):
            spelling = f"{digits}{'0' * zeros}E{power - zeros:0{width}}"
            spellings.append(spelling.zfill(_CUSIP_LENGTH))
    return spellings
