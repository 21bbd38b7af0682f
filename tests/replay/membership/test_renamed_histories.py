"""A simulated history gives the same answers when its bonds are mentioned by their ISINs and CUSIPs."""

from datetime import date
from random import Random

import pytest
from stdnum import cusip, isin

from fallenangel.engine.calendar.months import read_month
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.replay.scenarios.scenario import Scenario
from fallenangel.store.log import Store
from support.simulated.histories import random_history
from support.stories import INDICES

SEEDS = range(1, 3)
MONTHS = range(read_month("2016-01"), read_month("2028-01"), 7)
ROLES = ("bond", "parent", "twin")


def codes_of(files):
    """A CUSIP, its US ISIN and a foreign ISIN for each bond."""
    codes = {}
    for number, bond in enumerate(sorted({r[role] for file in files for r in file for role in ROLES if role in r})):
        national, foreign = f"{number:06}AB", f"XS{number:09}"
        national += cusip.calc_check_digit(national)
        codes[bond] = national, cusip.to_isin(national), foreign + isin.calc_check_digit(foreign)
    return codes


def renamed(files, rng):
    """Two sets of files, alike but for the names. Issues state their bonds' codes, and the second set uses them."""
    codes = codes_of(files)

    def coded(record):
        if record["type"] != "issued":
            return record
        return record | {"cusip": codes[record["bond"]][0], "isin": codes[record["bond"]][2]}

    def aliased(record):
        roles = [role for role in ROLES if role in record and (role, record["type"]) != ("bond", "issued")]
        own = Random(f"{salt}{record['id']}")  # A repeated record must be repeated exactly.
        return record | {role: own.choice([record[role], *codes[record[role]]]) for role in roles}

    salt, plain = rng.random(), [list(map(coded, file)) for file in files]
    return plain, [list(map(aliased, file)) for file in plain]


def tangled(files, rng):
    """Adds codes that are claimed late, disputed, retracted, and issued as bonds of their own."""
    codes = codes_of(files)
    files = renamed(files, rng)[1]
    for number in range(12):
        bond, other = rng.sample(sorted(codes), 2)
        record = {"id": f"t{number}", "effective": rng.choice(["2010-01-04", "2019-05-06", "2040-01-03"])}
        if rng.random() < 0.5:
            record |= {
                "type": "terms_changed",
                "bond": rng.choice([bond, *codes[bond]]),
                "isin": rng.choice(codes[other][1:]),
            }
        else:
            record |= {
                "type": "issued",
                "bond": rng.choice(codes[bond]),
                "ticker": "T",
                "coupon": 5,
                "maturity": "2050-01-03",
            }
        rng.choice(files).append(record)
        if rng.random() < 0.4:
            rng.choice(files).append({"type": "retracted", "effective": "2041-01-03", "target": record["id"]})
    return files


def answers(replay):
    return [replay.profile(month).members for month in MONTHS], replay.projection(date(2021, 6, 15)).members


def prices(replay):
    return replay.view.prices.between(replay.view.bond_names(), date(2000, 1, 1), date(2040, 1, 1))


@pytest.mark.parametrize("seed", SEEDS)
def test_codes_in_place_of_names_change_no_profile(seed, tmp_path):
    book = load_rulebook(INDICES[seed % len(INDICES)])
    plain, aliased = renamed(random_history(seed), Random(seed))
    with Store(tmp_path / "plain.db", create=True) as one, Store(tmp_path / "aliased.db", create=True) as other:
        following, expected = Replayer(other), {}
        for number, files in enumerate(zip(plain, aliased, strict=True)):
            reports = [s.append([read_records(f, f"file {number}")]) for s, f in zip((one, other), files, strict=True)]
            assert [(each.added, each.waiting) for each in reports[0]] == [(e.added, e.waiting) for e in reports[1]]
            truth, position = Replayer(one, cached=False).index(book, one.head().seq), other.head().seq
            expected[position] = answers(truth)
            assert answers(following.index(book, position)) == expected[position]
            assert prices(following.index(book, position)) == prices(truth)
        assert any(any(profiles) for profiles, _ in expected.values())
        for position, wanted in expected.items():
            assert answers(Replayer(other).index(book, position)) == wanted
            assert answers(Replayer(other, cached=False).index(book, position)) == wanted


@pytest.mark.parametrize("seed", SEEDS)
def test_caches_and_scenarios_follow_names_that_change_their_meaning(seed, tmp_path):
    book, rng = load_rulebook(INDICES[seed % len(INDICES)]), Random(seed)
    with Store(tmp_path / "log.db", create=True) as store:
        following = Replayer(store)
        for number, records in enumerate(tangled(random_history(seed), rng)):
            batch = read_records(records, f"file {number}")
            hypothetical = Scenario(following.index(book, store.head().seq), [batch]).amended
            predicted = answers(hypothetical), prices(hypothetical)
            store.append([batch])
            cold = Replayer(store, cached=False).index(book, store.head().seq)
            assert predicted == (answers(cold), prices(cold))
            assert answers(following.index(book, store.head().seq)) == predicted[0]
        for position in rng.sample(range(1, store.head().seq), 2):
            cached, cold = (Replayer(store, cached=each).index(book, position) for each in (True, False))
            assert (cached.outcome, answers(cached)) == (cold.outcome, answers(cold))
