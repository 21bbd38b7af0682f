"""A sinking bond's repayments and their mean date, worked by hand."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from pytest import approx

from fallenangel.engine.bonds.life import average_life_date, repayments
from fallenangel.events.models.terms import Terms


def day(number):
    return date(2020, 1, 1) + timedelta(number)


def sinker(sinks):
    """A bond that matures on day 1000."""
    return Terms(maturity=day(1000), sink_schedule=tuple((day(n), Decimal(value)) for n, value in sinks.items()))


@pytest.mark.parametrize(
    ("sinks", "amount", "on", "repaid", "mean"),
    [
        pytest.param({}, 500, 0, {1000: 1}, 1000, id="a bullet"),
        pytest.param({200: 25, 600: 25}, 500, 0, {200: 0.25, 600: 0.25, 1000: 0.5}, 700, id="percent of par"),
        pytest.param({200: 25, 600: 25}, 375, 200, {600: 1 / 3, 1000: 2 / 3}, 866, id="one paid; rounded down"),
        pytest.param({200: 25, 600: 25}, 250, 600, {1000: 1}, 1000, id="every sink paid"),
        pytest.param({200: 50, 600: 50}, 500, 0, {200: 0.5, 600: 0.5}, 400, id="nothing left for maturity"),
        pytest.param({200: 50, 1000: 50}, 500, 0, {200: 0.5, 1000: 0.5}, 600, id="a sink at maturity"),
        pytest.param({200: 100, 600: 100}, 500, 0, {200: 0.2, 600: 0.2, 1000: 0.6}, 760, id="in currency"),
        pytest.param({200: 300, 600: 100}, 200, 0, {200: 0.75, 600: 0.25}, 300, id="more than is outstanding"),
        pytest.param({200: 300, 600: 100}, None, 0, {200: 0.75, 600: 0.25}, 300, id="no amount to go by"),
        pytest.param({200: 50, 600: 50}, 0, 700, {1000: 1}, 1000, id="sunk in full"),
        pytest.param({200: 25}, 375, 1000, {}, 1000, id="matured"),
    ],
)
def test_repayments_and_their_mean_date(sinks, amount, on, repaid, mean):
    asked = sinker(sinks), amount and Decimal(amount), day(on)
    assert repayments(*asked) == [(day(number), approx(share)) for number, share in repaid.items()]
    assert average_life_date(*asked) == day(mean)


def test_a_perpetual_repays_nothing():
    asked = Terms(features=("perpetual",)), Decimal(500), day(0)
    assert (repayments(*asked), average_life_date(*asked)) == ([], None)
