"""Market values, time scores, tilts and caps. Bonds with no coupon keep accrued interest out of the sums."""

import pytest
from pytest import approx

from fallenangel.engine.calendar.months import month_text, read_month
from support.stories import BLOOMBERG, FTSE, INDICES, crowd


def test_market_value_is_price_plus_accrued_times_amount_at_the_last_bid_up_to_t(replay):
    ledger = """
        2020-03-10 fell   A-1
        2020-03-10 fell   B-1 amount=2bn
        2020-05-20 priced A-1 bid=90 ask=92
        2020-05-29 priced B-1 bid=80
        2020-05-30 priced B-1 bid=10
    """
    index = replay("iboxx-usd", ledger)
    accrued = 6 * 136 / 360  # 15 January to 31 May
    a, b = 90 + accrued, 2 * (80 + accrued)
    assert index.weights("2020-06") == approx({"A-1": a / (a + b), "B-1": b / (a + b)})


@pytest.mark.parametrize("name", INDICES)
def test_month_end_settles_on_the_last_calendar_day_or_at_bloomberg_on_the_first(replay, name):
    ledger = """
        2020-01-10 fell A-1
    """
    index = replay(name, ledger)
    days = 46 if name in BLOOMBERG else 44  # from 15 January to 1 March, or to 29 February
    assert index.members("2020-03")["A-1"].accrued == approx(6 * days / 360)


@pytest.mark.parametrize("name", INDICES)
def test_only_select_takes_the_mid_price(replay, name):
    ledger = """
        2020-03-10 fell   A-1
        2020-03-10 fell   B-1
        2020-03-31 priced A-1 bid=90 ask=92
        2020-03-31 priced B-1 bid=80
    """
    index = replay(name, ledger)
    prices = [member.price for member in index.profile("2020-04").members]
    assert prices == [91 if name == "ftse-tw-select" else 90, 80]


def test_a_bond_never_priced_is_taken_at_100_with_a_warning(replay):
    ledger = """
        2020-03-10 fell A-1
    """
    index = replay("iboxx-usd", ledger)
    member = index.members("2020-04")["A-1"]
    assert (member.price, member.price_date, member.weight) == (100, None, 1)
    assert any("100" in warning for warning in index.profile("2020-04").warnings)


def test_a_missing_exchange_rate_leaves_the_weights_blank(replay):
    ledger = """
        2020-03-10 fell A-1
        2020-03-10 fell B-1 currency=EUR
    """
    index = replay("bloomberg-global", ledger)
    assert index.weights("2020-04") == {"A-1": None, "B-1": None}
    assert any("EUR" in warning and "2020-03-31" in warning for warning in index.profile("2020-04").warnings)


def test_market_values_are_compared_in_dollars(replay):
    ledger = """
        2020-03-10 fell      EURO-1 coupon=0 currency=EUR
        2020-03-31 fx_quoted currency=EUR spot=1.1
    """
    index = replay("bloomberg-global", ledger + crowd(40, "2020-03-10", "coupon=0"))
    assert index.weights("2020-04")["EURO-1"] == approx(1.1 / 41.1)


def test_what_a_cap_frees_can_push_another_issuer_to_the_cap(replay):
    ledger = """
        2020-03-10 fell BIG-1 coupon=0 amount=30bn
        2020-03-10 fell BIG-2 coupon=0 amount=10bn
        2020-03-10 fell NEXT-1 coupon=0 amount=2bn
    """
    index = replay("bloomberg-us", ledger + crowd(40, "2020-03-10", "coupon=0"))
    weights = index.weights("2020-04")
    assert [weights[bond] for bond in ("BIG-1", "BIG-2", "NEXT-1")] == approx([0.0225, 0.0075, 0.03])
    assert weights["CROWD0-1"] == approx(0.94 / 40)
    assert not index.profile("2020-04").cap_raised


@pytest.mark.parametrize("name", BLOOMBERG)
def test_with_too_few_issuers_the_cap_is_raised_to_equal_shares(replay, name):
    ledger = """
        2020-03-10 fell A-1
        2020-03-10 fell B-1 amount=2bn
        2020-03-10 fell C-1 amount=3bn
        2020-03-10 fell D-1 amount=4bn
    """
    index = replay(name, ledger)
    profile = index.profile("2020-04")
    assert [member.weight for member in profile.members] == approx([0.25] * 4)
    assert (profile.cap_raised, profile.issuer_cap) == (True, approx(0.25))


def test_bond_caps_can_raise_the_issuer_cap_past_equal_shares(replay):
    ledger = """
        2020-03-10 fell BIG-1 amount=9bn
        2020-03-10 fell SMALL-1
    """
    index = replay("ftse-tw-select", ledger)
    assert index.weights("2020-04") == approx({"BIG-1": 0.7, "SMALL-1": 0.3})


@pytest.mark.parametrize("name", FTSE)
def test_a_bond_is_held_to_a_multiple_of_its_market_weight(replay, name):
    ledger = """
        2020-03-10 fell TINY-1 amount=300m
    """
    index = replay(name, ledger + crowd(25, "2020-03-10", "amount=2bn"))
    tiny = {"ftse-tw": 5, "ftse-tw-select": 3}[name] * 0.3 / 50.3
    weights = index.weights("2020-04")
    assert (weights["TINY-1"], weights["CROWD0-1"]) == approx((tiny, (1 - tiny) / 25))


def test_the_tilt_steps_down_with_the_months_since_the_fall(replay):
    ledger = """
        2020-03-10 fell A-1
    """
    index = replay("bloomberg-global", ledger + crowd(60, "2015-03-10", "amount=2bn"))
    for months, tilt in {0: 1.5, 6: 1.5, 7: 1.25, 12: 1.25, 13: 1, 24: 1, 25: 0.75, 36: 0.75, 37: 0.5}.items():
        weights = index.weights(month_text(read_month("2020-04") + months))
        assert weights["A-1"] == approx(tilt / (60 + tilt)), months


def test_the_tilt_runs_from_the_latest_fall_even_between_rebalances(replay):
    ledger = """
        2016-03-10 fell  A-1 amount=200m
        2020-03-09 rated A-1 sp=BBB
        2020-03-10 rated A-1 sp=BB
    """
    index = replay("bloomberg-global", ledger + crowd(60, "2015-03-10"))
    assert index.weights("2020-04")["A-1"] == approx(0.2 * 1.5 / (30 + 0.2 * 1.5))


def test_a_time_score_is_whole_for_twelve_profiles_and_then_falls_by_49ths(replay):
    ledger = """
        2024-12-10 fell YOUNG-1
        2024-01-10 fell TWELFTH-1
        2023-12-11 fell THIRTEENTH-1
        2020-01-10 fell SIXTIETH-1
    """
    index = replay("ftse-tw", ledger + crowd(8, "2024-12-10"))
    weights = index.weights("2025-01")
    scores = [weights[bond] / weights["YOUNG-1"] for bond in ("TWELFTH-1", "THIRTEENTH-1", "SIXTIETH-1")]
    assert scores == approx([1, 48 / 49, 1 / 49])


def test_a_bond_kept_past_sixty_profiles_keeps_the_least_score(replay):
    ledger = """
        2018-01-10 fell OLD-1
    """
    index = replay("ftse-tw", ledger + crowd(8, "2024-12-10"))
    assert index.weights("2025-01")["OLD-1"] == approx(1 / (8 * 49 + 1))


@pytest.mark.parametrize("name", FTSE)
def test_an_issuer_pools_its_scores_from_january_2021(replay, name):
    ledger = """
        2020-03-10 fell DUO-1 amount=3bn
        2020-03-10 fell DUO-2
    """
    index = replay(name, ledger + crowd(48, "2020-03-10"))
    assert [index.weights("2020-12")[bond] for bond in ("DUO-1", "DUO-2")] == approx([0.02, 0.02])
    assert [index.weights("2021-01")[bond] for bond in ("DUO-1", "DUO-2")] == approx([0.03, 0.01])


@pytest.mark.parametrize("name", FTSE)
def test_select_drops_late_removals_after_capping_and_the_parent_before(replay, name):
    ledger = """
        2020-03-10 fell      BIG-1
        2020-03-10 fell      BIG-2
        2020-03-10 fell      BIG-3
        2020-03-10 fell      BIG-4
        2020-04-27 defaulted CROWD0
    """
    index = replay(name, ledger + crowd(20, "2020-03-10"))
    big = sum(weight for bond, weight in index.weights("2020-05").items() if bond.startswith("BIG"))
    assert big == approx({"ftse-tw": 0.15, "ftse-tw-select": 0.05 / (1 - 0.95 / 20)}[name])
