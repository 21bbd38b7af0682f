"""Interest paid in kind, coupons gone ex-dividend and the cap on par: in weights, and in returns."""

import pytest
from pytest import approx

from fallenangel.app.database import log_of
from fallenangel.engine.calendar.months import read_month
from fallenangel.engine.rulebook.corrections import Correction
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from support.returns import DAY, OPENING, fallen

PLAIN = "2024-05-10 fell PLAIN-1\n2024-06-28 priced PLAIN-1 bid=90\n"
IN_KIND = fallen("coupon_type=pik")
IN_KIND_OPENING = 90 * (1 + 165 * DAY / 100)


def weights(told, index, *lacking):
    store, rulebook = log_of(told.database).store(), load_rulebook(index).without(frozenset(lacking))
    profile = Replayer(store).index(rulebook, store.head().seq).profile(read_month("2024-07"))
    return [member.weight for member in profile.members]


def test_accrued_in_kind_is_weighed_at_the_price(story):
    told = story(IN_KIND + PLAIN)
    assert weights(told, "ftse-us-hy")[0] == approx(IN_KIND_OPENING / (IN_KIND_OPENING + OPENING))
    assert weights(told, "ftse-us-hy", Correction.PAID_IN_KIND) == [0.5, 0.5]


@pytest.mark.parametrize(
    ("news", "closing"),
    [
        ("", 1.03 * 50 * (1 + 16 * DAY / 100)),
        ("2024-07-20 defaulted ACME-1", 1.03 * 50),
        ("2024-07-10 defaulted ACME-1", 50),
        ("2024-07-20 called ACME-1 price=101", 1.03 * 101 * (1 + 5 * DAY / 100)),
        ("2024-07-15 terms_changed ACME-1 coupon_type=fixed", 1.03 * (50 + 16 * DAY)),
        (
            "2024-07-10 amount_changed ACME-1 amount=500m reason=sink",
            50 * (1 + 175 * DAY / 100) + 1.03 * 25 * (1 + 16 * DAY / 100),
        ),
    ],
)
def test_a_coupon_in_kind_is_more_of_the_bond(story, news, closing):
    told = story(f"{IN_KIND}2024-07-31 priced ACME-1 bid=50\n{news}")
    assert told.growth("ftse-us-hy") == approx(closing / IN_KIND_OPENING)


@pytest.mark.parametrize(("fell", "value"), [("05", OPENING), ("06", 90 - 15 * DAY)])
def test_a_coupon_gone_ex_dividend_is_in_the_weight_of_whoever_gets_it(story, fell, value):
    told = story(f"2024-{fell}-10 fell ACME-1 ex_dividend_days=20\n2024-06-28 priced ACME-1 bid=90\n{PLAIN}")
    assert weights(told, "iboxx-usd")[0] == approx(value / (value + OPENING))
    without = 90 - 15 * DAY
    assert weights(told, "iboxx-usd", Correction.EX_DIVIDEND_WEIGHT)[0] == approx(without / (without + OPENING))


def issuers(*billions):
    return "".join(f"2024-01-15 issued I{n}-1 sp=BB amount={size}bn\n" for n, size in enumerate(billions))


def test_a_cap_on_par_hands_the_excess_on_until_nobody_is_over(story):
    told = story(issuers(30, 14, 4, 2))
    assert weights(told, "ftse-us-hy-capped") == approx([15 / 50, 15 / 50, 20 * 4 / 6 / 50, 20 * 2 / 6 / 50])
    assert weights(told, "ftse-us-hy-capped", Correction.PAR_CAP) == approx([15 / 35, 14 / 35, 4 / 35, 2 / 35])
    members = told.database.profile("ftse-us-hy-capped", "2024-07")
    assert [member.cap for member in members] == ["issuer", "issuer", None, None]


def test_a_cap_on_par_that_cannot_hold_the_total_is_raised(story):
    profile = story(issuers(30, 10)).database.profile("ftse-us-hy-capped", "2024-07")
    assert [member.weight for member in profile] == [0.5, 0.5]
    assert "raised to 20,000,000,000" in profile.warnings[-1]
