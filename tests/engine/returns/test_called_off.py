"""A rebalance that is called off carries the holdings over. Each story opens in July 2024."""

import pytest
from pytest import approx

from fallenangel.app.database import log_of
from fallenangel.engine.calendar.months import read_month
from fallenangel.engine.rulebook.corrections import Correction
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from support.returns import DAY, fallen
from support.stories import INDICES

PAIR = f"""{fallen()}
    2024-06-10 fell   BANK-1 amount=3bn
    2024-06-28 priced BANK-1 bid=90
    2024-07-31 priced ACME-1 bid=45
    2024-08-30 priced ACME-1 bid=60
    2024-09-30 priced ACME-1 bid=99
"""


def skipped(index, *months):
    return "".join(f"\n2024-07-01 schedule_changed index={index} month={month} skip=true\n" for month in months)


def weights(told, index, day, **options):
    return {member.bond: member.weight for member in told.database.profile(index, day, **options)}


@pytest.mark.parametrize("index", INDICES)
def test_weights_drift_through_several_months_and_no_cap_or_tilt_is_applied_again(story, index):
    told = story(PAIR + skipped(index, "2024-08", "2024-09"))
    opening = weights(told, index, "2024-07")["ACME-1"]

    for month, price, days in (("2024-08", 45, 16), ("2024-09", 60, 46)):
        acme, bank = opening * (price + days * DAY), (1 - opening) * (90 + days * DAY)
        assert weights(told, index, month)["ACME-1"] == approx(acme / (acme + bank))
    assert told.database.profile(index, "2024-09")[0].price == 60


@pytest.mark.parametrize(
    "news",
    [
        "",
        "2024-07-19 amount_changed BANK-1 amount=2bn reason=sink",
        "2024-07-19 coupon_changed BANK-1 coupon=9",
    ],
)
def test_an_index_by_market_value_earns_the_same_whether_or_not_it_rebalances(story, news):
    held, called_off = (story(PAIR + news + skips) for skips in ("", skipped("iboxx-usd", "2024-08", "2024-09")))
    level = held.on("iboxx-usd", "2024-09-30").total_return_level
    assert called_off.on("iboxx-usd", "2024-09-30").total_return_level == approx(level, rel=1e-10)


def test_a_tap_waits_for_a_rebalance_that_is_held(story):
    ledger = PAIR + skipped("iboxx-usd", "2024-08")
    tapped = story(ledger + "2024-07-10 amount_changed ACME-1 amount=5bn reason=tap")
    assert weights(tapped, "iboxx-usd", "2024-08") == weights(story(ledger), "iboxx-usd", "2024-08")


def test_interest_paid_in_kind_is_carried_over_as_more_of_the_bond(story):
    told = story(PAIR.replace("amount=3bn", "coupon_type=pik") + skipped("ftse-us-hy", "2024-08"))
    acme, bank = 45 + 16 * DAY, 1.03 * 90 * (1 + 16 * DAY / 100)
    assert weights(told, "ftse-us-hy", "2024-08")["ACME-1"] == approx(acme / (acme + bank))


def test_weights_drift_with_exchange_rates(story):
    rates = "2024-06-28 fx_quoted currency=EUR spot=1\n2024-07-31 fx_quoted currency=EUR spot=1.5"
    euros = PAIR.replace("amount=3bn", "currency=EUR") + rates
    told = story(euros + skipped("bloomberg-global", "2024-08"))
    acme, bank = 45 + 16 * DAY, 1.5 * (90 + 16 * DAY)
    assert weights(told, "bloomberg-global", "2024-08")["ACME-1"] == approx(acme / (acme + bank))


def test_a_redeemed_bond_is_the_cash_that_it_paid(story):
    told = story(PAIR + skipped("iboxx-usd", "2024-08") + "2024-07-10 called BANK-1 price=101")
    cash = 3 * (101 + 175 * DAY)
    assert told.growth("iboxx-usd", "2024-08-31") == approx((cash + 60 + 46 * DAY) / (cash + 45 + 16 * DAY))


def test_a_projection_drifts_to_its_own_day(story):
    told = story(PAIR + skipped("iboxx-usd", "2024-08") + "2024-07-10 priced ACME-1 bid=70")
    acme, bank = 70 + 16 * DAY, 3 * (90 + 16 * DAY)
    assert weights(told, "iboxx-usd", "2024-07-12", projected=True)["ACME-1"] == approx(acme / (acme + bank))


def test_an_old_publication_repeats_the_weights(story):
    store = log_of(story(PAIR + skipped("iboxx-usd", "2024-08")).database).store()
    rulebook = load_rulebook("iboxx-usd").without(frozenset({Correction.CALLED_OFF_DRIFT}))
    profile = Replayer(store).index(rulebook, store.head().seq).profile(read_month("2024-08"))
    assert [(member.price, member.weight) for member in profile.members] == [(90, 0.25), (90, 0.75)]


@pytest.mark.parametrize(
    "late",
    ["2024-07-31 priced ACME-1 bid=50 id=late", "2024-07-19 amount_changed BANK-1 amount=2bn reason=sink id=late"],
)
def test_a_restatement_names_the_late_news_that_moved_the_drift(story, late):
    told = story(PAIR + skipped("iboxx-usd", "2024-08"))
    told.database.publish("iboxx-usd", "2024-08")
    told.tell(late)
    rows = told.database.restatements("iboxx-usd")
    assert [(row.bond, "late" in row.cause) for row in rows] == [("ACME-1", True), ("BANK-1", True)]


def test_a_restatement_names_an_alias_that_is_dated_after_the_drift(story):
    told = story(PAIR + skipped("iboxx-usd", "2024-08") + "2024-07-19 traded_flat ticker=BNK")
    told.database.publish("iboxx-usd", "2024-08")
    told.tell("2024-10-01 ticker_aliased ticker=BANK alias=BNK id=late")
    assert [row.cause for row in told.database.restatements("iboxx-usd")] == [("late",), ("late",)]
