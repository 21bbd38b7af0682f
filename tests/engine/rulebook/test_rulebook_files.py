"""Reading a rulebook: its amendments, its digest and its errors."""

from importlib.resources import files

import pytest

from fallenangel.engine.calendar.months import month_text, read_month
from fallenangel.engine.rulebook.rulebook import read_rulebook
from fallenangel.events.errors import FallenAngelError

SMALLEST = """
index = "mine"
name = "My index"
rating = { method = "mean" }
universe = { minimum_amount = { USD = 100, EUR = 100 }, countries = ["US"] }
entry = { fall = "since_any_day" }
"""


def amendment(profile, setting):
    return f'[[amendments]]\nprofile = "{profile}"\nnote = "A change."\n{setting}\n'


@pytest.mark.parametrize(
    ("index", "base_date", "amended_profiles"),
    [
        ("iboxx-usd", "2012-12-31", ["2020-08", "2023-07", "2026-04"]),
        ("ftse-tw", "2001-12-31", ["2021-01", "2022-11"]),
        ("ftse-tw-select", "2010-12-31", ["2021-01", "2022-11", "2026-01"]),
        ("bloomberg-us", "2004-12-31", ["2015-01", "2023-01"]),
        ("bloomberg-global", "2020-06-30", ["2015-01", "2023-01"]),
    ],
)
def test_a_shipped_rulebook_has_its_dates_and_states_its_assumptions(index, base_date, amended_profiles):
    text = (files("fallenangel.engine") / "rulebooks" / index.partition("-")[0] / f"{index}.toml").read_text(
        encoding="utf-8"
    )
    rulebook = read_rulebook(text, index)

    assert (rulebook.index, str(rulebook.base_date)) == (index, base_date)
    assert [month_text(rebalance + 1) for rebalance in rulebook.amended] == amended_profiles
    assert rulebook.assumptions
    settings = {f"{table}.{key}" for table, keys in rulebook.versions[0].model_dump().items() for key in keys}
    assert {each.key for each in rulebook.assumptions if "." in each.key} <= settings


def test_an_amendment_applies_from_the_rebalance_that_fixes_its_profile():
    rulebook = read_rulebook(SMALLEST + amendment("2021-01", "life.months = 6"), "mine.toml")

    assert [rulebook.rules_at(read_month(month)).life.months for month in ("2020-11", "2020-12")] == [12, 6]
    assert rulebook.current().rules_at(read_month("2000-01")).life.months == 6


def test_amendments_add_up_in_order_of_date_and_replace_a_key_whole():
    later = amendment("2022-01", "universe.minimum_amount = { USD = 300 }")
    earlier = amendment("2021-01", 'universe.minimum_amount = { USD = 200, GBP = 200 }\nuniverse.countries = ["CA"]')

    universe = read_rulebook(SMALLEST + later + earlier, "mine.toml").rules_at(read_month("2022-06")).universe

    assert (universe.minimum_amount, universe.countries) == ({"USD": 300}, ("CA",))


def test_the_digest_follows_the_rules_and_not_the_wording():
    def digest(text):
        return read_rulebook(text, "mine.toml").digest

    assert digest(SMALLEST) == digest(SMALLEST.replace("My index", "Renamed") + "# A comment")
    assert digest(SMALLEST) != digest(SMALLEST.replace("USD = 100", "USD = 101"))
    assert digest(SMALLEST + amendment("2021-01", "life.months = 6")) != digest(
        SMALLEST + amendment("2021-02", "life.months = 6")
    )


@pytest.mark.parametrize(
    ("addition", "complaint"),
    [
        ("[life", "not valid TOML"),
        ("life.month = 6", "life.month"),
        ("life.months = -1", "life.months"),
        ("weights.issuer_cap = 3", "weights.issuer_cap"),
        ("weights.tilts = [[7, 1], [0, 2]]", "ascending order"),
        ('schedule.cutoff = "T+1"', "schedule.cutoff"),
        ('holding.by = "ticker_debt"', "`months`"),
        (amendment("2021-13", "life.months = 6"), "profile"),
        (amendment("2021-01", 'rating.worst = "AAA"'), "amendment of 2021-01"),
        (amendment("2021-01", "entry.new_issues = true"), "needs a clock"),
        (amendment("2021-01", 'entry.fall = "at_this_rebalance"'), "cannot change"),
    ],
)
def test_a_bad_rulebook_is_refused_with_its_name_and_the_cause(addition, complaint):
    with pytest.raises(FallenAngelError, match=r"^mine\.toml") as refusal:
        read_rulebook(SMALLEST + addition, "mine.toml")
    assert complaint in str(refusal.value)
