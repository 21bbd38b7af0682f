"""The oracle must itself give the known answers, and the simulated histories must be worth running."""

import json
from collections import Counter
from datetime import date
from itertools import groupby

import pytest

from support import naive
from support.naive import markets
from support.naive.dates import month_name, month_number
from support.naive.returns import levels as returns
from support.paths import CASES
from support.simulated.histories import random_history

EXPECTED = {
    path.relative_to(CASES).as_posix().split(".")[0]: json.loads(path.read_text())
    for path in sorted([*CASES.glob("*.expected.json"), *CASES.glob("corrections/*.expected.json")])
}


def records(case):
    return naive.Log([json.loads(line) for line in (CASES / f"{case}.jsonl").read_text().splitlines()])


def history(seed, *indices):
    return naive.Log([record for file in random_history(seed, *indices) for record in file])


def expectations(kind):
    return [(case, index) for case, expected in EXPECTED.items() for index in expected.get(kind, {})]


def spells(profiles, bond, start):
    months = [month_number(month) for month, profile in profiles.items() if bond in profile and month >= start]
    runs = [[month for _, month in run] for _, run in groupby(enumerate(months), lambda pair: pair[1] - pair[0])]
    return [[month_name(run[0]), month_name(run[-1])] for run in runs]


@pytest.mark.parametrize(("case", "index"), expectations("members"))
def test_members(case, index):
    expected = EXPECTED[case]
    profiles = naive.profiles(records(case), index, expected["through"])
    members = expected["members"][index]
    assert {bond: spells(profiles, bond, expected["start"]) for bond in members} == members


@pytest.mark.parametrize("index", ["ftse-wgbi", "ftse-egbi"])
def test_markets(index):
    expected = json.loads((CASES / "government" / "markets.expected.json").read_text())
    profiles, members = markets.profiles(records("government/markets"), index, expected["through"]), expected["members"]
    assert {bond: spells(profiles, bond, expected["start"]) for bond in members[index]} == members[index]


@pytest.mark.parametrize(("case", "index"), expectations("weights"))
def test_weights(case, index):
    profiles = naive.profiles(records(case), index, EXPECTED[case]["through"])
    for month, weights in EXPECTED[case]["weights"][index].items():
        assert {bond: profiles[month][bond] for bond in weights} == pytest.approx(weights, abs=1e-12)


@pytest.mark.parametrize(("case", "index"), expectations("returns"))
def test_returns(case, index):
    for month, expected in EXPECTED[case]["returns"][index].items():
        *_, (level, _) = returns.levels(records(case), index, [month_number(month)]).values()
        assert level / 100 - 1 == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("case", "row"), expectations("states"))
def test_states(case, row):
    assert naive.states(records(case), row["index"], date.fromisoformat(row["as_of"]))[row["bond"]] == row["state"]


def test_a_projection_sees_only_what_is_public_on_its_day():
    log = records("iboxx")
    assert "PLAIN-1" not in naive.profiles(log, "iboxx-usd", "2020-04", held=date(2020, 3, 9))["2020-04"]
    assert "PLAIN-1" in naive.profiles(log, "iboxx-usd", "2020-04", held=date(2020, 3, 10))["2020-04"]


def test_a_seed_gives_one_history():
    assert random_history(1) == random_history(1) != random_history(2)


def test_an_id_names_one_record():
    for seed in range(20):
        log = [record for file in random_history(seed) for record in file]
        by_id = {record["id"]: record for record in log}
        assert all(by_id[record["id"]] == record for record in log)


def test_histories_reach_every_state():
    seen = Counter()
    for seed in range(6):
        seen.update(naive.states(history(seed), "iboxx-usd", date(2020 + seed, 6, 26)).values())
    assert set(seen) == {"active", "retired", "eligible", "expired", "lockout", "ineligible"}


@pytest.mark.parametrize("index", naive.INDICES)
def test_weights_of_a_history_total_one(index):
    weighted = [p for p in naive.profiles(history(0), index, "2028-01").values() if p and None not in p.values()]
    assert len(weighted) > 24
    assert [sum(profile.values()) for profile in weighted] == pytest.approx([1] * len(weighted))
