"""Capped weights: worked examples, then the rule itself against a slow bisection."""

from math import fsum, inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fallenangel.engine.profile.caps import capped

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=120)


@pytest.mark.parametrize(
    ("raw", "issuers", "bond_caps", "issuer_cap", "weights"),
    [
        pytest.param([3, 1], "AB", None, None, [0.75, 0.25], id="no caps"),
        pytest.param([6, 2, 1, 1], "AABC", None, 0.5, [0.375, 0.125, 0.25, 0.25], id="an issuer shrinks as one"),
        pytest.param([60, 30, 5, 5], "ABCD", None, 0.35, [0.35, 0.35, 0.15, 0.15], id="the excess caps another"),
        pytest.param([2, 1, 1], "ABC", [0.2, 1, 1], None, [0.2, 0.4, 0.4], id="a bond cap"),
        pytest.param([6, 2, 1, 1], "AABC", [0.1, 1, 1, 1], 0.4, [0.1, 0.3, 0.3, 0.3], id="a sibling takes up room"),
        pytest.param([1, 0, 1, 1], "ABCD", [1, 1, 0, 1], 0.5, [0.5, 0, 0, 0.5], id="bonds of no weight"),
        pytest.param([0, 0], "AB", None, 0.5, [0, 0], id="nothing to weigh"),
        pytest.param([], "", None, 0.03, [], id="an empty profile"),
    ],
)
def test_worked_examples(raw, issuers, bond_caps, issuer_cap, weights):
    result = capped(raw, issuers, bond_caps, issuer_cap)
    assert (result.weights, result.issuer_cap, result.raised) == (approx(weights), issuer_cap, False)


def test_the_result_says_who_is_at_a_cap():
    result = capped([0, 6, 2, 1, 1], "ZAABC", [1, 0.1, 1, 1, 1], 0.4)
    assert (result.bonds_at_cap, result.issuers_at_cap) == ({1}, {"A"})


def test_with_too_few_issuers_the_cap_is_raised_to_the_least_that_works():
    even = capped([9, 2, 1, 1], "ABCD", None, 0.03)
    assert (even.weights, even.issuer_cap, even.raised) == (approx([0.25] * 4), approx(0.25), True)
    uneven = capped([1, 1, 1], "ABC", [0.1, 1, 1], 0.05)
    assert (uneven.weights, uneven.issuer_cap, uneven.raised) == (approx([0.1, 0.45, 0.45]), approx(0.45), True)


def test_bond_caps_that_cannot_hold_the_whole_are_raised_in_proportion():
    result = capped([5, 1], "AB", [0.1, 0.3], None)
    assert (result.weights, result.raised) == (approx([0.25, 0.75]), True)


@pytest.mark.parametrize("count", [20, 49, 103])
def test_a_cap_that_just_fits_is_not_flagged(count):
    result = capped(range(1, count + 1), [str(n) for n in range(count)], None, 1 / count)
    assert (result.weights, result.raised) == (approx([1 / count] * count), False)


def least(is_enough, high=1e15):
    """The least number that is enough, by bisection on a logarithmic scale."""
    low = 1e-15
    for _ in range(60):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high


def by_bisection(raw, issuers, bond_caps, issuer_cap):
    """The rule read literally: the weights, and the issuer cap that was applied."""
    caps, whole = bond_caps or [inf] * len(raw), 1 - 1e-14
    bonds_of = {issuer: [i for i, each in enumerate(issuers) if each == issuer] for issuer in issuers}
    rooms = [fsum(caps[i] for i in bonds) for bonds in bonds_of.values()]
    cap = max(issuer_cap or inf, least(lambda cap: fsum(min(cap, room) for room in rooms) >= whole))
    full_at = {
        issuer: least(lambda factor, bonds=bonds: fsum(min(caps[i], factor * raw[i]) for i in bonds) >= cap)
        for issuer, bonds in bonds_of.items()
    }

    def weights(factor):
        return [min(caps[i], min(factor, full_at[issuer]) * raw[i]) for i, issuer in enumerate(issuers)]

    return weights(least(lambda factor: fsum(weights(factor)) >= whole)), cap


@st.composite
def profiles(draw):
    """Arguments for `capped`. A bond's cap is a multiple of its market weight, as at FTSE."""
    size = st.one_of(st.floats(0.01, 1e6), st.sampled_from([1.0, 500.0]))
    bonds = draw(st.lists(st.tuples(size, st.sampled_from("ABCDEFGHIJ"), size), min_size=1, max_size=25))
    raw, issuers, values = map(list, zip(*bonds, strict=True))
    multiple = draw(st.sampled_from([None, 1.2, 3, 5]))
    bond_caps = multiple and [multiple * value / fsum(values) for value in values]
    return raw, issuers, bond_caps, draw(st.sampled_from([0.3, 0.15, 0.5, 0.03, None]))


@SEEDED
@given(profiles())
def test_weights_total_one_within_every_cap_and_agree_with_bisection(profile):
    raw, issuers, bond_caps, issuer_cap = profile
    result = capped(*profile)
    assert fsum(result.weights) == approx(1, abs=1e-12)
    for weight, cap in zip(result.weights, bond_caps or [1] * len(raw), strict=True):
        assert 0 < weight <= cap + 1e-12
    for issuer in issuers:
        held = fsum(weight for weight, each in zip(result.weights, issuers, strict=True) if each == issuer)
        assert held <= (result.issuer_cap or 1) + 1e-12
    weights, cap = by_bisection(*profile)
    assert result.weights == approx(weights, abs=1e-11)
    assert (result.issuer_cap or inf) == approx(cap)
    assert result.raised == (cap > (issuer_cap or inf) + 1e-9)


@SEEDED
@given(profiles(), st.randoms(use_true_random=False))
def test_the_order_of_the_bonds_changes_no_bit(profile, rng):
    *columns, issuer_cap = profile
    order = rng.sample(range(len(columns[0])), len(columns[0]))
    shuffled = [column and [column[i] for i in order] for column in columns]
    weights = capped(*profile).weights
    assert capped(*shuffled, issuer_cap).weights == [weights[i] for i in order]
