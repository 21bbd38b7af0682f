"""ISINs and CUSIPs: their check digits, and what can be mended."""

from random import Random
from string import ascii_uppercase, digits

import pytest
from stdnum import cusip, isin

from fallenangel.events.codes.identifiers import cusip_in, is_cusip, is_isin, isins_of, repair_cusip
from fallenangel.events.records.validation import validate

TERMS = {"type": "terms_changed", "effective": "2020-03-10", "bond": "anything at all"}


def test_check_digits_are_those_of_python_stdnum():
    rng = Random(1)
    for _ in range(1000):
        body = "".join(rng.choices(digits * 3 + ascii_uppercase + "*@#", k=8))
        assert [digit for digit in digits if is_cusip(body + digit)] == [cusip.calc_check_digit(body)]
        body = "".join(rng.choices(ascii_uppercase, k=2) + rng.choices(digits * 3 + ascii_uppercase, k=9))
        assert [digit for digit in digits if is_isin(body + digit)] == [isin.calc_check_digit(body)]


def test_a_us_or_canadian_isin_holds_a_cusip():
    assert [cusip_in(code) for code in ("US0378331005", "CA7800871021")] == ["037833100", "780087102"]
    assert isins_of("037833100")[0] == "US0378331005"
    assert [cusip_in(code) for code in ("US0378331006", "GB0002634946", "US-STEEL-205", "")] == [None] * 4


@pytest.mark.parametrize(
    ("cell", "mended"),
    [
        ("37833100", "037833100"),
        (37833100, "037833100"),
        (37833100.0, "037833100"),
        (" 037411 be4 ", "037411BE4"),
        ("3.45397E+71", "345397E66"),
        ("3.45E+71", None),  # Shown to three digits: the rest are lost.
        ("37833101", None),
        ("0", None),
        ("0774May1", None),
    ],
)
def test_a_spoiled_cusip_is_mended_only_where_its_check_digit_allows(cell, mended):
    assert repair_cusip(cell) == mended


def test_codes_are_stored_in_one_spelling():
    event = validate(TERMS | {"isin": "us0378331005", "cusip": 37833100}, "feed.json", 1)
    assert (event.bond, event.isin, event.cusip) == ("anything at all", "US0378331005", "037833100")


@pytest.mark.parametrize(
    ("field", "code", "expected"),
    [
        ("isin", "US0378331006", "an ISIN whose last digit checks"),
        ("isin", "037833100", "an ISIN: two letters"),
        ("cusip", "037833101", "a CUSIP whose last digit checks"),
        ("cusip", "3.45E+71", "a CUSIP: a spreadsheet made this one a number"),
        ("cusip", ["037833100"], "a CUSIP: eight letters"),
    ],
)
def test_a_wrong_code_is_a_fault(field, code, expected):
    [fault] = validate(TERMS | {field: code}, "feed.json", 7)
    assert (fault.line, fault.field, fault.expected[: len(expected)]) == (7, field, expected)
