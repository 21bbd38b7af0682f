"""Mortgage pools, their cohorts and the paydown return: section 6.2 of FTSE's guide."""

import json
from datetime import date
from pathlib import Path
from random import Random

import pytest

from fallenangel import BadRecordsError, Database, UsageError
from fallenangel.engine.calendar.months import read_month
from fallenangel.engine.rebalance.run import outcome_of
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.format import rating_blocks
from fallenangel.store.log import Store
from support.stories import records, tell

INDEX, COHORT, OLDER = "ftse-us-mortgage", "UMBS-30-4.5-2023", "UMBS-30-4.5-2022"


def pool(name, amount, more="", day="2023-01-03"):
    terms = "programme=fannie_umbs loan_years=30 coupon=4.5 maturity=2053-01-01"
    return f"\n{day} pool_issued bond={name} {terms} amount={amount} {more}\n"


def factor(name, month, share, more=""):
    return f"\n{month}-01 pool_factored bond={name} factor={share} announced={month}-07 {more}\n"


PRICES = f"""
    2023-01-31 priced {COHORT} bid=98.5
    2023-02-28 priced {COHORT} bid=97.25
    2023-03-31 priced {COHORT} bid=99
"""
TWO_POOLS = pool("A", "3bn") + pool("B", "2500m", "programme=freddie_umbs") + PRICES


@pytest.mark.parametrize(
    ("own", "other", "terms", "held"),
    [
        ("1bn", "4bn", "", True),
        ("999999999", "5bn", "", False),
        ("1bn", "3999999999", "", False),
        ("1bn", "4bn", "programme=freddie_umbs", True),
        ("1bn", "4bn", "programme=freddie_pc", False),
        ("1bn", "4bn", "loan_years=15", False),
        ("1bn", "4bn", "coupon=5", False),
        ("1bn", "4bn", "deliverable=false", False),
    ],
)
def test_a_cohort_enters_with_a_billion_when_its_coupon_has_five(replay, own, other, terms, held):
    index = replay(INDEX, pool("A", own) + pool("B", other, f"origination_year=2022 {terms}"))
    assert (COHORT in index.members("2023-02")) == held


def test_only_cohorts_of_deliverable_15_and_30_year_pools_are_members(replay):
    ledger = pool("A", "5bn", "programme=ginnie_2") + pool("B", "9bn", "programme=ginnie_2_custom")
    ledger += pool("C", "5bn", "loan_years=15") + pool("D", "5bn", "loan_years=20")
    index = replay(INDEX, ledger + "2023-01-03 issued ABS-1 sector=collateralized amount=9bn sp=AAA")
    amounts = {bond: member.amount for bond, member in index.members("2023-02").items()}
    assert amounts == {"GNMA2-30-4.5-2023": 5e9, "UMBS-15-4.5-2023": 5e9}


@pytest.mark.parametrize("name", [INDEX, "ftse-usbig", "ftse-usbig-core-5", "ftse-uslpf", "ftse-worldbig"])
def test_cohorts_leave_under_a_billion_or_with_their_coupon_and_need_five_to_return(replay, name):
    ledger = pool("A", "2bn") + pool("B", "5bn", "origination_year=2022")
    ledger += factor("A", "2023-02", 0.5) + factor("B", "2023-02", 0.3)  # 1bn and 1.5bn: both just stay
    ledger += factor("B", "2023-03", 0.299) + pool("C", "2bn", day="2023-04-03") + pool("D", "505m", day="2023-05-03")
    index = replay(name, ledger + factor("B", "2023-07", 0.199))
    assert index.history("2023-01", "2023-09") == {
        COHORT: [["2023-02", "2023-03"], ["2023-06", "2023-09"]],
        OLDER: [["2023-02", "2023-03"], ["2023-06", "2023-07"]],
    }


def test_a_cohort_leaves_a_year_before_its_last_pool_matures(replay):
    index = replay(INDEX, pool("A", "5bn", "maturity=2025-01-01") + pool("B", "1m", "maturity=2025-06-01"))
    assert index.history("2024-01", "2024-09") == {COHORT: [["2024-01", "2024-06"]]}


def test_a_factor_after_the_fixing_waits_a_month_and_an_older_one_changes_nothing(replay):
    ledger = pool("A", "5bn") + factor("A", "2023-03", 0.1, "announced=2023-03-30")
    index = replay(INDEX, ledger + factor("A", "2023-02", 0.9, "announced=2023-04-03"))
    assert index.members("2023-04")[COHORT].amount == 5e9
    assert not index.members("2023-05")


@pytest.mark.parametrize("name", [INDEX, "ftse-usbig"])
def test_the_return_is_the_guides_whatever_pools_join_in_the_month(story, name):
    factors = factor("A", "2023-02", 0.99) + factor("B", "2023-02", 0.98) + factor("C", "2023-03", 0.9)
    told = story(TWO_POOLS + pool("C", "1bn", day="2023-02-02") + factors)

    def guide(begin, end, x):
        return (4.5 / 12 + x + end * (1 - x / 100)) / begin

    january, february = 98.5 + 4.5 * 30 / 360, 97.25 + 4.5 * 27 / 360
    assert told.growth(name, "2023-02-28") == pytest.approx(guide(january, february, 100 * 80 / 5500), abs=1e-10)
    assert told.growth(name, "2023-03-31") == pytest.approx(guide(february, 99.375, 100 * 100 / 6420), abs=1e-10)


def test_constituents_show_a_paydown_and_its_coupon_as_cash(story):
    database = story(TWO_POOLS + factor("A", "2023-02", 0.99) + factor("B", "2023-02", 0.98)).database
    [row] = database.constituents(INDEX, "2023-02-28")
    assert (row.par, row.cash, row.accrued) == (5420e6, 80e6 + 5500e6 * 0.045 / 12, pytest.approx(4.5 * 27 / 360))


def test_a_cohort_that_is_repaid_whole_returns_par_and_its_coupon(story):
    told = story(TWO_POOLS + factor("A", "2023-02", 0) + factor("B", "2023-02", 0))
    assert told.growth(INDEX, "2023-02-28") == pytest.approx(100.375 / 98.875)


def test_pools_and_cohorts_are_found_and_explained_by_the_pools_events(story):
    database = story(TWO_POOLS + factor("A", "2023-02", 0.1, "id=f1")).database
    assert {row.bond for row in database.find("fannie")} == {"A", "B", COHORT}
    states = {row.bond: row for row in database.state(INDEX, as_of="2023-03-15")}
    assert states[COHORT].state == "active"
    assert f"counts only in its cohort, {COHORT}" in states["A"].reason
    for bond in (COHORT, "A"):
        explained = database.explain(INDEX, bond, "2023-03-15")
        assert "bond=A factor=0.1" in repr(list(explained))


def test_a_late_factor_of_another_cohort_restates_and_its_retraction_undoes_that(story):
    told = story(pool("A", "1bn") + pool("B", "4bn", "origination_year=2022") + PRICES)
    told.database.publish(INDEX, "2023-03")
    told.tell(factor("B", "2023-02", 0.3, "id=late"))
    restated = told.database.restatements(INDEX)
    assert {row.bond for row in restated} == {COHORT, OLDER}
    assert all("a factor of 0.3 for B" in repr(row) for row in restated)
    told.tell("2023-04-03 retracted target=late")
    assert not list(told.database.restatements(INDEX))


def test_a_what_if_takes_a_factor(story):
    told = story(pool("A", "5bn") + PRICES + factor("A", "2023-03", 0.9))
    Path("f.jsonl").write_text(json.dumps(*records(factor("A", "2023-03", 0.4))))
    assert [row.bond for row in told.database.whatif(INDEX, "2023-03-15", "f.jsonl")] == [COHORT]


def test_cached_answers_are_cold_ones_in_any_order_of_arrival(tmp_path):
    rng, rulebook = Random(1), load_rulebook(INDEX)
    lines = [pool(name, "2bn", f"origination_year={2020 + n % 3}") for n, name in enumerate("ABCD")]
    lines += [factor(name, f"2023-0{month}", round(1.2 - month * rng.uniform(0.1, 0.15), 2))
              for name in "ABCD" for month in (3, 5, 7)]  # fmt: skip
    rng.shuffle(lines)
    with Store(tmp_path / "log.db", create=True) as store:
        for start in range(0, len(lines), 4):
            tell(store, "".join(lines[start : start + 4]))
            warm, cold = (Replayer(store, cached=on).index(rulebook, store.head().seq) for on in (True, False))
            assert warm.profile(read_month("2023-06")) == cold.profile(read_month("2023-06"))
            assert warm.states(date(2023, 8, 15)) == cold.states(date(2023, 8, 15))
        assert warm.profile(read_month("2023-02")).members


def test_a_replay_from_rating_columns_knows_the_cohorts(replay, monkeypatch):
    monkeypatch.setattr(rating_blocks, "FEWEST_RECORDS", 2)
    ledger = TWO_POOLS + f"2023-01-10 committee_decided {COHORT} index=iboxx-usd decision=include note=Asked"
    index = replay("iboxx-usd", ledger + "\n2023-01-10 fell ACME-1")
    assert index.index.outcome == outcome_of(index.index.rulebook, index.index.view.events())


def test_analytics_are_blank_without_a_speed(story):
    [row] = story(TWO_POOLS).database.value(COHORT, as_of="2023-02-28")
    assert (row.accrued, row.yield_to_maturity, row.average_life, row.oas) == (pytest.approx(0.3375), None, None, None)
    assert "prepayment speed" in row.reason


def test_analytics_match_the_standard_formulas_example(story):
    """SIFMA's Ginnie Mae I 9% at par and 150 PSA, whose yield of 9.10675% is compounded twice a year."""
    ledger = pool("A", "1m", "programme=ginnie_1 coupon=9 loan_rate=9.5", day="2023-01-01")
    database = story(ledger + "2023-01-01 priced bond=A bid=100").database
    [row] = database.value("A", as_of="2023-01-01", prepayment="150 psa")
    figures = (row.yield_to_maturity, row.average_life, row.macaulay_duration)
    assert figures == pytest.approx((8.93863, 9.77844, 5.73147), abs=1e-5)


@pytest.mark.parametrize("speed", ["8", "101CPR", "-1PSA", "nanCPR", ""])
def test_a_speed_needs_its_unit_and_range(speed):
    with Database() as database, pytest.raises(UsageError, match="prepayment speed"):
        database.ingest(list(records(TWO_POOLS)))
        database.value(as_of="2023-02-28", prepayment=speed)


@pytest.mark.parametrize(
    "line",
    [
        factor("A", "2023-02", 1.01),
        pool("A", "0"),
        pool("A", "1m", "loan_rate=4"),
        pool("A", "1m", "maturity=2023-01-25"),
    ],
)
def test_impossible_pools_and_factors_are_refused(story, line):
    with pytest.raises(BadRecordsError):
        story(line)
