"""Ratings and agencies as they are really written."""

import pytest

from fallenangel.events.codes.ratings import SCORES, is_provisional, read_agency, read_symbol

SPELLINGS = {
    "BB+": ["BB+ *-", "BB+ /*-", "BB+*", "BB+(EXP)", "BB+ (prelim)", "BB+e", "BB+/Stable", "BB+/Watch Neg/B", "bb +"],
    "BBB-": [
        "BBB-u",
        "BBB\u2212",
        "BBB\u2013 (Negative)",
        "BBB- RWN",
        "BBB-pi",
        "BBB (low)",
        "BBB-u *-",
        "BBB- - Stable",
    ],
    "BB": ["BB *-", "BB*+", "BB - Negative", "BB, outlook stable", "BB (CwNeg)", "BBu", "BB (sf)", "BB\u00a0Positive"],
    "Ba1": ["Ba1 (hyb)", "(P)Ba1 (hyb)", "Ba1u", "Ba1 on review for downgrade", "BA1", "Ba1 [RUR]"],
    "NR": ["Not Rated", "n.r."],
}


@pytest.mark.parametrize(("symbol", "text"), [(symbol, text) for symbol, texts in SPELLINGS.items() for text in texts])
def test_marks_leave_the_symbol_as_it_is(symbol, text):
    assert read_symbol(text) == symbol


@pytest.mark.parametrize("mark", [" *-", " *+", "u", " (hyb)", "(EXP)", " Stable", "/Negative"])
def test_no_mark_turns_one_symbol_into_another(mark):
    assert [read_symbol(symbol + mark) for symbol in SCORES] == list(SCORES)


@pytest.mark.parametrize(
    "text", ["BB+/Ba1", "BB/B", "B B", "A-1", "P-2", "Ba1-PD", "Baa", "AA(mex)", "Aa1.br", "BB++", "Stable", "(P)", ""]
)
def test_what_is_not_one_long_term_rating_is_refused(text):
    with pytest.raises(ValueError, match="long-term rating"):
        read_symbol(text)


def test_provisional_ratings_are_told_from_final_ones():
    assert all(map(is_provisional, ["(P)Baa3", "BB+(EXP)", "BB prelim", "BB+e"]))
    assert not any(map(is_provisional, ["Baa3", "BB Stable", "BB (Positive)", "BB NEGATIVE"]))


@pytest.mark.parametrize(
    ("agency", "names"),
    [
        (
            "sp",
            [
                "S&P",
                "S & P Global Ratings",
                "Standard & Poor\u2019s Financial Services LLC",
                "S&P Global Ratings Europe",
            ],
        ),
        ("moodys", ["Moody's Investors Service, Inc.", "MOODYS", "Moody's Ratings", "MDY"]),
        ("fitch", ["Fitch Ratings Ltd", "FitchRatings"]),
        ("spreadresearch", ["Spread Research"]),
    ],
)
def test_agencies_by_their_real_names(agency, names):
    assert {read_agency(name) for name in names} == {agency}
