"""A scenario must answer as the index does after a real ingest."""

import shutil
from datetime import date
from random import Random

import pytest

from fallenangel.engine.calendar.business_days import LAST_MONTH
from fallenangel.engine.calendar.months import first_day, month_of, read_month
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.replay.scenarios.scenario import Scenario
from fallenangel.replay.scenarios.what_if import compared
from fallenangel.store.log import Store
from support.simulated.histories import random_history
from support.stories import INDICES, records


def batches(files):
    return [read_records(file, f"file {number}") for number, file in enumerate(files)]


def replay(store, index):
    return Replayer(store).index(load_rulebook(index), store.head().seq)


@pytest.fixture
def both(tmp_path):
    """Stores some files. Gives a scenario of others, and the index after they are ingested into a copy."""
    stores = []

    def make(index, stored, extra):
        with Store(tmp_path / "real.db", create=True) as store:
            for batch in batches(stored):
                store.append([batch])
        shutil.copy(tmp_path / "real.db", tmp_path / "copy.db")
        stores.extend(Store(tmp_path / name) for name in ("real.db", "copy.db"))
        stores[1].append(batches(extra))
        return Scenario(replay(stores[0], index), batches(extra)), replay(stores[1], index)

    yield make
    for store in stores:
        store.close()


def without_ids(files):
    """Leaves out each id that no correction names, so that prices go into blocks and repeats are told by content."""
    named = {record.get(field) for file in files for record in file for field in ("target", "replaces")}
    return [[{k: v for k, v in each.items() if k != "id" or v in named} for each in file] for file in files]


@pytest.mark.parametrize("seed", range(10))
def test_a_scenario_equals_an_ingest(seed, both):
    rng, files = Random(seed), random_history(seed)
    files = without_ids(files) if seed % 2 else files
    everything = [record for file in files for record in file]
    if seed % 3:  # A few records, so that most families are left as they were.
        picked = set(rng.sample(range(len(everything)), 8))
        stored = [[record for n, record in enumerate(everything) if n not in picked]]
        extra = [[everything[n] for n in sorted(picked)]]
    else:
        stored, extra = files[:-2], files[-2:]
    extra.append(rng.sample(everything, 10))
    undone = [
        each["id"] for each in everything if "id" in each and (each["type"] == "retracted" or rng.random() < 0.01)
    ]
    extra.append([{"type": "retracted", "effective": "2030-01-01", "target": target} for target in undone[:4]])

    scenario, ingested = both(INDICES[seed % 5], stored, extra)
    hypothetical = scenario.amended
    first, last = read_month("2014-01"), read_month("2031-12")
    assert list(hypothetical.profiles(first, last)) == list(ingested.profiles(first, last))
    assert hypothetical.changes(first, last) == ingested.changes(first, last)
    for record in rng.sample(extra[0], 2):
        day = date.fromisoformat(record["effective"])
        assert hypothetical.projection(day) == ingested.projection(day)
        assert hypothetical.states(day) == ingested.states(day)
        bond = rng.choice(ingested.view.bond_names())
        assert hypothetical.explain(bond, day) == ingested.explain(bond, day)

    def members(index):
        lists = index.outcome.fixed_lists(first, LAST_MONTH)
        return {month: [each.bond for each in holdings if not each.removed_late] for month, holdings in lists}

    before, after = members(scenario.real), members(ingested)
    changed = scenario.changed_months()
    assert changed == [month for month in before if before[month] != after[month]]
    for month in changed[:2]:
        _, rows = compared(scenario, first_day(month), projected=False)
        moved = {row.bond for row in rows if row.change in ("added", "removed")}
        assert moved == set(before[month]) ^ set(after[month])


FALLEN = "2020-03-10 fell ACME-1\n2020-03-31 priced ACME-1 bid=80\n2020-03-31 priced ACME-1 bid=81 id=second"


@pytest.mark.parametrize(
    ("extra", "bid"),
    [
        ("2020-03-31 priced ACME-1 bid=82", 82),
        ("2020-03-30 priced ACME-1 bid=82", 81),
        ("2020-03-31 priced ACME-1 bid=80", 80),  # Given before, but this is another file.
        ("2020-03-31 priced ACME-1 bid=80\n2020-03-31 priced ACME-1 bid=80", 80),
        ("2020-03-31 priced ACME-1 bid=82 id=x\n2020-03-31 priced ACME-1 bid=83", 83),
        ("2020-03-31 priced ACME-1 bid=83\n2020-03-31 priced ACME-1 bid=82 id=x", 82),
        ("2020-03-31 priced ACME-1 bid=82 announced=2020-04-02", 81),
        ("2020-04-05 retracted target=second", 80),
        ("2020-03-20 priced ACME-1 bid=70 replaces=second", 80),
    ],
)
def test_the_price_that_wins(both, extra, bid):
    scenario, ingested = both("iboxx-usd", [list(records(FALLEN))], [list(records(extra))])
    [member] = scenario.amended.profile(read_month("2020-04")).members
    assert member.price == bid
    span = ["ACME-1"], date(2020, 3, 1), date(2020, 3, 31)
    assert scenario.amended.view.prices.between(*span) == ingested.view.prices.between(*span)


def test_a_price_in_a_block_can_be_retracted(tmp_path):
    with Store(tmp_path / "log.db", create=True) as store:
        store.append(batches([list(records("2020-03-10 fell ACME-1\n2020-03-31 priced ACME-1 bid=80"))]))
        [price] = store.records(store.head().seq, last=1)
        retraction = {"type": "retracted", "effective": "2020-04-05", "target": price.event.id}
        scenario = Scenario(replay(store, "iboxx-usd"), batches([[retraction]]))
        april = month_of(date(2020, 4, 1))
        assert [each.profile(april).members[0].price for each in (scenario.real, scenario.amended)] == [80, 100]


def test_a_revived_rating_takes_its_old_place_in_the_day(both):
    stored = """
        2020-03-10 fell ACME-1 sp=BBB-
        2020-05-11 rated ACME-1 sp=BB id=first
        2020-05-11 rated ACME-1 sp=B
        2020-05-12 retracted target=first id=doubt
    """
    scenario, _ = both("iboxx-usd", [list(records(stored))], [list(records("2020-05-13 retracted target=doubt"))])
    assert [member.rating for member in scenario.amended.profile(read_month("2020-06")).members] == ["B"]


def test_a_rebalance_called_off_moves_an_entry(both):
    skip = list(records("2020-03-01 schedule_changed index=iboxx-usd month=2020-04 skip=true"))
    scenario, _ = both("iboxx-usd", [list(records(FALLEN))], [skip])
    assert scenario.changed_months() == [read_month("2020-04"), read_month("2025-04")]
