"""Agencies, their rating symbols, and the one scale of scores that every index reads them on."""

import re
from functools import lru_cache

WORST_INVESTMENT_GRADE = 10
DEFAULT_SCORE = 22

_LETTERS = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C D"
_MOODYS = "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3 Caa1 Caa2 Caa3 Ca C"
LETTER_SCALE = tuple(_LETTERS.split())
MOODYS_SCALE = tuple(_MOODYS.split())
SELECTIVE_DEFAULTS = frozenset({"SD", "RD"})
WITHDRAWALS = frozenset({"NR", "WR", "WD"})

#: AAA is 1, BBB- is 10 and a default is 22. A withdrawal has no score.
SCORES: dict[str, int | None] = {
    **{symbol: score for score, symbol in enumerate(LETTER_SCALE, 1)},
    **{symbol: score for score, symbol in enumerate(MOODYS_SCALE, 1)},
    **dict.fromkeys(sorted(SELECTIVE_DEFAULTS), DEFAULT_SCORE),
    **dict.fromkeys(sorted(WITHDRAWALS)),
}
_BY_CAPITALS = {
    **{symbol.upper(): symbol for symbol in reversed(SCORES)},
    "NOTRATED": "NR",
    "UNRATED": "NR",
    "N.R.": "NR",
    "WITHDRAWN": "WR",
}

_SIGNS = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d", "-") | {"\uff0b": "+"})
_LONGEST_SPELLING = 80
_PROVISIONAL = re.compile(r"\(P\)|\(EXP\)|\(?prelim(inary)?\)?|(?-i:(?<=[A-D1-3+-])e\b)", re.IGNORECASE)
_OUTLOOK = (
    "(credit|rating)?watch|outlook|(on|under) review|review|for|possible|upgrade|downgrade|stable|sta|positive|pos"
    "|negative|neg|developing|dev|evolving|uncertain|rur|rw[nped]|ro[nps]|cw(neg|pos|dev)?|noo|nm"
)
#: What agencies and vendors write beside a symbol, in the order in which it is taken off. None of it moves the score.
_MARKS = tuple(
    re.compile(mark, re.IGNORECASE)
    for mark in (
        rf"(?<=/)\s*({_OUTLOOK})( ({_OUTLOOK}))*\s*/\s*(A-[123]\+?|F[123]\+?|P-[123]|NP|[BCD]|NR|--)$",  # Short-term.
        _PROVISIONAL.pattern,
        r"\*[+-]?",
        rf"(\s-\s)?\b({_OUTLOOK})\b",
        r"\((hyb|sf|u|pi|unsolicited)\)|\bunsolicited\b|(?-i:(?<=[A-D+-])op\b)",
    )
)
_LEFT_OVER = re.compile(r"(U|SF|PI)*([/,;:]|\([/,;:]*\)|\[\])*$")
_HIGH_OR_LOW = re.compile(r"(AA?|B{1,3}|CCC)\(?(?:(HIGH|H)|LOW|L)\)?")

AGENCY_NAMES = {"sp": "S&P", "moodys": "Moody's", "fitch": "Fitch"}
#: An agency that only some indices read has a name, but no column in a table of ratings.
_OTHER_NAMES = {"ri": "R&I"}
#: Each is matched with a name's letters and digits alone, in lower case.
_AGENCY_SPELLINGS = {
    "sp": re.compile(r"(sp|snp|sandp|sampp)(global.*|ratings?.*|inc|llc)?|spgi?|spgr|standard(and|amp)?poor.*"),
    "moodys": re.compile(r"moody.*|mdy|mis"),
    "fitch": re.compile(r"fitch.*|ftc"),
    "ri": re.compile(r"r(and|amp)?i(inc|ratings?)?|rating(and|amp)?investment(information.*)?"),
}


def agency_name(agency: str) -> str:
    """An agency as people write it: `ri` is R&I."""
    return AGENCY_NAMES.get(agency) or _OTHER_NAMES.get(agency, agency)


def letters(score: int | None) -> str:
    """The symbol of a score on the letter scale: 11 is BB+, and no score is NR."""
    return "NR" if score is None else LETTER_SCALE[score - 1]


@lru_cache(maxsize=1024)
def read_symbol(text: str) -> str:
    """The rating symbol that `text` spells, less any watch, outlook or other mark: `BB+ *-` is BB+.

    Either scale is taken from any agency: no symbol has two scores.
    """
    symbol = text if text in SCORES else _BY_CAPITALS.get(_unmarked(text))
    if symbol is None:
        raise ValueError("a long-term rating from AAA to D or from Aaa to C, or SD, RD, NR, WR or WD")
    return "Aaa" if symbol == "AAA" and "Aaa" in text else symbol


def is_provisional(text: str) -> bool:
    """Whether a rating is marked as given ahead of the final documents, as are `(P)Baa3` and `BB+(EXP)`."""
    return _PROVISIONAL.search(text.translate(_SIGNS)) is not None


def _unmarked(text: str) -> str:
    """A symbol in capitals, without its marks. Whatever is not known to be a mark stays, and so is refused."""
    text = " ".join(text.translate(_SIGNS).split())
    if len(text) > _LONGEST_SPELLING:
        return text
    for mark in _MARKS:
        text = mark.sub(" ", text)
    if re.search(r"\b[A-D]+ +[A-D]+\b", text, re.IGNORECASE):  # Two symbols must not close up into a third.
        return text
    text = _LEFT_OVER.sub("", text.replace(" ", "").upper(), count=1)
    if notched := _HIGH_OR_LOW.fullmatch(text):
        return notched[1] + ("+" if notched[2] else "-")
    return text


@lru_cache(maxsize=1024)
def read_agency(text: str) -> str:
    """`sp`, `moodys`, `fitch` or `ri` for any spelling of those; another agency's name in lower-case letters."""
    name = "".join(character for character in text.lower() if character.isalnum())
    if not name:
        raise ValueError("an agency, such as sp, moodys or fitch")
    return next((agency for agency, spelling in _AGENCY_SPELLINGS.items() if spelling.fullmatch(name)), name)
