"""Country caps, exempt issuers and debt capacity, against figures worked by hand."""

import pytest
from pytest import approx

from fallenangel.app.cli.texts.profile import text
from fallenangel.engine.profile.caps import capped
from support.governments import governments, sovereign

CAPACITY = "weights.debt_capacity_month = 5"


def sized(**billions):
    return "".join(sovereign(bond.replace("_", "-"), f"amount={size}bn") for bond, size in billions.items())


def scores(day, more="", **ratios):
    return "".join(
        f"\n{day} scored country={country} measure={measure} value={value} {more}"
        for country, values in ratios.items()
        for measure, value in zip(("debt_to_gdp", "debt_service_to_gdp"), values, strict=True)
    )


def weights(told, index, month):
    return [member.weight for member in told.database.profile(index, month)]


def test_the_excess_over_a_country_cap_is_spread_until_none_is_over(story):
    told = story(sized(BR_1=45, BR_2=15, CL_1=30, CO_1=6, PE_1=4))
    profile = told.database.profile(governments("weights.country_cap = 0.35"), "2021-03")
    assert [each.weight for each in profile] == approx([0.2625, 0.0875, 0.35, 0.18, 0.12])
    assert [each.cap for each in profile] == ["country"] * 3 + [None] * 2


def test_too_few_countries_raise_the_cap_and_say_so(story):
    profile = story(sized(BR_1=9, CL_1=3, CO_1=2, PE_1=1)).database.profile(
        governments("weights.country_cap = 0.1"), "2021-03"
    )
    assert [each.weight for each in profile] == approx([0.25] * 4)
    assert "the country cap is raised to 25.00%" in profile.warnings[-1]


def test_the_command_line_says_that_the_country_cap_binds(story):
    profile = story(sized(BR_1=8, CL_1=1, CO_1=1)).database.profile(governments("weights.country_cap = 0.5"), "2021-03")
    assert text(profile, {}).endswith("The country cap binds on 1 bond.\n")


def test_an_issuer_cap_holds_under_a_country_cap(story):
    """What Brazil sheds would take Chile's larger issuer to 36%."""
    ledger = sized(BRA_1=35, BRB_1=35, CLA_1=18, CLB_1=6, PE_1=6)
    index = governments("weights.country_cap = 0.45", "weights.issuer_cap = 0.3")
    members = story(ledger).database.profile(index, "2021-03")
    assert [each.weight for each in members] == approx([0.225, 0.225, 0.3, 0.125, 0.125])
    assert [each.cap for each in members] == ["country", "country", "issuer", None, None]


def test_exempt_issuers_take_what_the_capped_shed(story):
    ledger = (
        sized(CN_1=20, DE_1=20, IT_1=30, JP_1=27, PL_1=3) + "2020-01-15 rated DE-1 sp=AAA\n2020-01-15 rated JP-1 sp=AA+"
    )
    index = governments(
        "weights.issuer_cap = 0.09", 'weights.exempt_countries = ["CN"]', 'weights.exempt_rating = "AAA"'
    )
    assert weights(story(ledger), index, "2021-03") == approx([0.82 * 20 / 43] * 2 + [0.09, 0.09, 0.82 * 3 / 43])


def test_an_exempt_issuer_held_by_its_bond_caps_leaves_the_rest_to_a_raised_cap():
    result = capped([1, 1, 1], "ABC", [0.4, 1, 1], 0.1, exempt={"A"})
    assert (result.weights, result.issuer_cap, result.raised) == (approx([0.4, 0.3, 0.3]), approx(0.3), True)


#: Market weights 60, 30, 10: deviation 8/15. By debt 1/7, 2/7, 4/7: 10/21. By service 1/4, 1/4, 1/2: 1/3.
#: So the factors are 56, 50 and 35 in 141.
MARKET = sized(JP_1=45, JP_2=15, NO_1=10, US_1=30)
SCORES = scores("2021-04-15", JP=(200, 10), US=(100, 10), NO=(50, 5))
JAPAN, NORWAY, AMERICA = (
    (56 * market + 50 * debt + 35 * service) / 141
    for market, debt, service in [(0.6, 1 / 7, 0.25), (0.1, 4 / 7, 0.5), (0.3, 2 / 7, 0.25)]
)
BLENDED = [0.75 * JAPAN, 0.25 * JAPAN, NORWAY, AMERICA]


def test_the_scores_of_may_hold_from_june_to_may(story):
    told, index = story(MARKET + SCORES + scores("2021-06-01", JP=(9, 1), US=(9, 1), NO=(9, 1))), governments(CAPACITY)
    assert weights(told, index, "2021-06") == weights(told, index, "2022-05") == approx(BLENDED)
    # Before there are any, and once equal ratios deviate by nothing, market value is all that counts.
    assert weights(told, index, "2021-05") == weights(told, index, "2022-06") == approx([0.45, 0.15, 0.1, 0.3])


@pytest.mark.parametrize(
    "theirs", ["", scores("2021-04-15", PL=(0, 0)), scores("2021-04-15", "announced=2021-06-02", PL=(5, 5))]
)
def test_a_country_with_no_usable_score_keeps_its_market_weight_and_is_named(story, theirs):
    profile = story(MARKET + sized(PL_1=100) + SCORES + theirs).database.profile(governments(CAPACITY), "2021-08")
    weight = {each.bond: each.weight for each in profile}
    assert (weight["PL-1"], weight["NO-1"]) == approx((0.5, NORWAY / 2))
    assert "debt_to_gdp or debt_service_to_gdp by 2021-05-31 for PL;" in profile.warnings[-1]


def test_an_old_score_is_carried_forward_with_a_warning(story):
    profile = story(MARKET + SCORES).database.profile(governments(CAPACITY), "2022-06")
    assert [each.weight for each in profile] == approx(BLENDED)
    assert "JP, NO, US was over a year old" in profile.warnings[-1]


def test_a_late_score_moves_what_is_cached_and_is_the_cause_of_the_restatement(story):
    prices = "".join(f"\n2021-05-28 priced {bond} bid=100" for bond in ("JP-1", "JP-2", "NO-1", "US-1"))
    early = (
        scores("2021-04-15", JP=(200, 10), US=(100, 10)) + "\n2021-04-15 scored country=NO measure=debt_to_gdp value=50"
    )
    told, index = story(MARKET + early + prices + "\n2021-06-30 priced NO-1 bid=110"), governments(CAPACITY)
    told.database.publish(index, "2021-06")
    told.database.publish_levels(index, "2021-06-30")
    assert told.growth(index, "2021-06-30") == approx(1.01)

    told.tell("""
        2021-04-15 scored country=NO measure=debt_service_to_gdp value=5 id=late
        2021-06-15 scored country=US measure=debt_to_gdp value=1 id=next-year
    """)
    assert weights(told, index, "2021-06") == approx(BLENDED)
    assert told.growth(index, "2021-06-30") == approx(1 + NORWAY / 10)
    for rows in (told.database.restatements(index), told.database.level_restatements(index)):
        assert {tuple(row.cause) for row in rows} == {("late",)}
