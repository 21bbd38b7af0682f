"""An issuer is one issuer under any of its tickers, and its own terms reach all its bonds."""

from random import Random

import pytest

from fallenangel import BadRecordsError, Database
from fallenangel.events.feeds.reading import read_records
from fallenangel.store.log import Store
from support.simulated.histories import random_history
from support.stories import records
from support.trials import TURNS, resumed_against_cold

INDEX = "bloomberg-us"


@pytest.fixture
def log(tmp_path):
    with Database(tmp_path / "log.db") as database:
        yield database


def tell(log, ledger):
    return log.ingest(list(records(ledger)))


def alias(ticker, other, **more):
    return {"type": "ticker_aliased", "effective": "2030-01-01", "ticker": ticker, "alias": other, **more}


def terms(day, **stated):
    return {"type": "terms_changed", "effective": day, **stated}


def tickers(log, month="2020-06", index=INDEX):
    return {member.bond: member.ticker for member in log.profile(index, month)}


def test_an_alias_holds_before_its_day_and_until_it_is_retracted(log):
    tell(log, "2020-03-10 fell A-1\n2020-03-10 fell B-1\n2020-03-10 fell C-1")
    apart = tickers(log)
    assert not log.ingest([alias("A", "B", id="joined"), alias("B", "C")]).warnings
    assert tickers(log) == {"A-1": "A", "B-1": "A", "C-1": "A"}
    log.ingest([{"type": "retracted", "effective": "2030-01-02", "target": "joined"}])
    assert tickers(log) == apart | {"C-1": "B"}


def test_a_pair_stated_the_other_way_round_swaps_names(log):
    tell(log, "2020-03-10 fell A-1\n2020-03-10 fell B-1")
    log.ingest([alias("A", "B"), alias("B", "A")])
    assert set(tickers(log).values()) == {"B"}


def test_a_restatement_names_the_alias_that_brought_a_rating(log):
    tell(log, "2020-03-10 fell A-1\n2020-03-10 fell C-1")
    log.publish(INDEX, "2020-06")
    log.ingest([{"type": "defaulted", "effective": "2020-04-01", "ticker": "A Corp"}, alias("A", "A Corp", id="j")])
    assert tickers(log) == {"C-1": "C"}
    [gone] = [row for row in log.restatements(INDEX) if row.bond == "A-1"]
    assert "j" in gone.cause


@pytest.mark.parametrize("seed", range(4))
def test_a_history_split_between_two_names_and_joined_is_the_same_history(tmp_path, seed):
    indices, rng = TURNS[seed % len(TURNS)], Random(seed)
    files = [
        [{"id": f"{n}-{k}", **record} for k, record in enumerate(file)]
        for n, file in enumerate(random_history(seed, indices))
    ]
    names = {
        record[field] for file in files for record in file for field in ("ticker", "new_ticker") if field in record
    }

    def respelled(record):
        fields = [field for field in ("ticker", "new_ticker") if field in record and rng.random() < 0.5]
        return record | {field: f"{record[field]} Corp" for field in fields}

    def answers(log, index):
        states = [list(log.state(index, as_of=day)) for day in ("2016-06-15", "2021-06-15")]
        return list(log.changes(index, "2001-01", "2030-12")), states

    with Database(tmp_path / "one.db") as one, Database(tmp_path / "two.db") as two:
        for file in files:
            one.ingest(file)
            two.ingest(list(map(respelled, file)))
        answers(two, indices[0])  # These are cached, and must not outlive the aliases.
        two.ingest([alias(name, f"{name} Corp") for name in sorted(names)])
        for index in indices[:2]:
            assert answers(two, index) == answers(one, index)


@pytest.mark.parametrize("day", ["1995-01-02", "2020-04-15"], ids=["before the issues", "after them"])
def test_a_tickers_country_reaches_all_its_bonds(log, day):
    tell(log, "2020-03-10 fell A-1\n2020-03-10 fell A-2 country=US\n2020-03-10 fell B-1")
    assert set(tickers(log)) == {"A-1", "A-2", "B-1"}
    log.ingest([terms(day, ticker="A", country="MX")])
    assert set(tickers(log)) == {"B-1"}
    log.ingest([terms("2020-06-10", bond="A-2", country="US")])
    assert "A-1" not in tickers(log, "2020-08")
    assert {row.bond: row.state for row in log.state(INDEX, as_of="2020-08-14")}["A-1"] != "member"


def test_a_tickers_country_lets_in_bonds_that_were_issued_outside_the_index(log):
    tell(log, "2020-03-10 fell A-1 country=MX")
    assert tickers(log) == {}
    log.ingest([terms("1995-01-02", ticker="A Corp", country="US"), alias("A", "A Corp")])
    assert tickers(log) == {"A-1": "A"}


def test_a_bond_that_moves_takes_its_new_issuers_terms(log):
    tell(log, "2020-03-10 fell A-1\n2020-03-10 fell B-1")
    move = {"type": "ticker_changed", "effective": "2020-06-10", "bond": "B-1", "new_ticker": "A"}
    log.ingest([terms("1995-01-02", ticker="A", country="MX"), move])
    assert (tickers(log), tickers(log, "2020-08")) == ({"B-1": "B"}, {})


@pytest.mark.parametrize("stated", [{"ticker": "A", "coupon": 5}, {"ticker": "A", "bond": "A-1"}, {}])
def test_a_ticker_takes_only_the_issuers_terms(log, stated):
    with pytest.raises(BadRecordsError, match="a bond"):
        log.ingest([terms("2020-01-02", country="MX", **stated)])


def test_a_bonds_log_has_its_issuers_events_under_every_name(log):
    tell(log, "2020-03-10 fell A-1")
    log.ingest([{"type": "defaulted", "effective": "2020-04-01", "ticker": "A Corp"}, alias("A", "A Corp")])
    assert [row.type for row in log.log("A-1")][-2:] == ["defaulted", "ticker_aliased"]


def test_a_supposed_alias_is_seen_and_not_kept(log):
    tell(log, "2020-03-10 fell A-1\n2020-03-10 fell B-1")
    supposed = log.whatif(INDEX, "2020-06", [alias("A", "B")])
    assert {row.bond: row.ticker for row in supposed} == {"A-1": "A", "B-1": "A"}
    assert tickers(log) == {"A-1": "A", "B-1": "B"}


@pytest.mark.parametrize("seed", range(3))
def test_checkpoints_follow_aliases_and_issuers_terms(tmp_path, seed):
    indices, rng = TURNS[seed % len(TURNS)], Random(seed)
    files = list(random_history(seed, indices))
    issues = [record for file in files for record in file if record["type"] == "issued"]
    days = [record["effective"] for file in files for record in file]
    for _ in range(3):
        stated = rng.choice([{"country": "MX"}, {"country": "US"}, {"sector": "bank"}])
        files.append([terms(rng.choice(days), ticker=rng.choice(issues)["ticker"], **stated)])
    files.insert(-1, [alias("Joined", rng.choice(issues)["ticker"]), alias("Joined", rng.choice(issues)["ticker"])])
    with Store(tmp_path / "log.db", create=True) as store:
        for number, file in enumerate(files):
            store.append([read_records(file, f"file {number}")])
            if number >= len(files) - 5:
                assert list(resumed_against_cold(store, indices[0], store.head().seq, rng, days=2)) == []
