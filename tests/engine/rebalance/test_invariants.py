"""What must hold of every history, whatever the rules make of it."""

from itertools import pairwise
from math import fsum

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fallenangel.engine.calendar.months import month_end, month_of, read_month
from fallenangel.engine.profile.weights import weigh
from fallenangel.engine.rebalance.run import Run
from fallenangel.events.feeds.reading import read_records
from fallenangel.events.records.corrections import Correction, cancelled_ids
from fallenangel.events.records.prices import Quote
from fallenangel.replay.rulebooks import load_rulebook
from support.simulated.histories import random_history
from support.stories import INDICES

FIRST, LAST = read_month("2014-01"), read_month("2040-12")
seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)
seeds, indices = st.integers(0, 10**6), st.sampled_from(INDICES)


def events_of(seed, without=()):
    records = {record["id"]: record for file in random_history(seed) for record in file}.values()
    gone = cancelled_ids(
        Correction(record["id"], record[field], field == "target")
        for record in records
        for field in ("target", "replaces")
        if field in record
    )
    kept = [record for record in records if record["id"] not in gone and record["type"] not in without]
    return read_records(kept, "history").events


def outcome(index, events):
    return Run(load_rulebook(index), events).state.outcome


@seeded
@given(seeds, indices, st.lists(st.decimals("0.01", 150, places=2), min_size=40, max_size=40))
def test_weights_total_one_and_respect_the_caps(seed, index, bids):
    rulebook = load_rulebook(index)
    for month, holdings in list(outcome(index, events_of(seed)).fixed_lists(FIRST, LAST))[::7]:
        if not holdings or any(holding.removed_late for holding in holdings):
            continue  # Select scales up after a late removal, which may pass a cap.
        quotes = {h.bond: Quote(month_end(month - 1), bid, None) for h, bid in zip(holdings, bids, strict=False)}
        rules = rulebook.rules_at(month - 1)
        spots = {holding.terms.currency: 1 for holding in holdings}
        members, cap, raised, *_ = weigh(holdings, rules, month - 1, quotes, spots)
        assert fsum(member.weight for member in members) == pytest.approx(1, abs=1e-10)
        assert raised or cap == rules.weights.issuer_cap
        values = [member.dirty * float(member.holding.amount) for member in members]
        for member, value in zip(members, values, strict=True):
            issuer = fsum(other.weight for other in members if other.holding.ticker == member.holding.ticker)
            assert issuer <= (cap or 1) + 1e-10
            assert 0 < member.weight <= (rules.weights.bond_cap_multiple or 1e99) * value / fsum(values) + 1e-10


@seeded
@given(seeds)
def test_nobody_returns_in_lockout_but_the_parent_of_a_funged_tranche(seed):
    for changes in outcome("iboxx-usd", events_of(seed, without=["committee_decided"])).changes.values():
        for earlier, later in pairwise(changes):
            assert earlier.entry != later.entry
            if later.entry and later.cause.rule != "funge":
                assert later.month - earlier.month >= 12


@seeded
@given(seeds, st.sampled_from(INDICES[:3]))
def test_nobody_outstays_sixty_profiles_while_there_are_issuers_enough(seed, index):
    # A committee, a skipped rebalance and a funge may each lengthen a stay.
    found = outcome(index, events_of(seed, without=["committee_decided", "schedule_changed", "funged"]))
    for month, holdings in found.fixed_lists(FIRST, LAST):
        young = {holding.ticker for holding in holdings if month - holding.entered < 60}
        if any(month - holding.entered >= 60 for holding in holdings):
            assert index != "iboxx-usd"
            assert len(young) < 10


@seeded
@given(seeds, indices, st.data())
def test_news_after_a_cutoff_never_changes_that_profile(seed, index, data):
    events = events_of(seed, without=["schedule_changed"])
    month = month_of(data.draw(st.sampled_from(events)).public)
    run = Run(load_rulebook(index), events)
    cutoffs = run.timetable.cutoffs(month)
    # Only a redemption counts up to T everywhere, and only a default or a missed coupon does at FTSE besides.
    until_close = {"called", "defaulted", "default_cured"} | ({"rating_changed"} if "ftse" in index else set())
    on_time = [
        event
        for event in events
        if event.public <= cutoffs.general
        or (event.public <= cutoffs.ratings and event.type in ("rating_changed", "defaulted", "default_cured"))
        or (event.public <= cutoffs.close and event.type in until_close)
    ]

    def members(found):
        return [[holding[:5] for holding in holdings] for _, holdings in found.fixed_lists(FIRST, month + 1)]

    if month + 1 >= FIRST:
        assert members(outcome(index, on_time)) == members(run.state.outcome)
