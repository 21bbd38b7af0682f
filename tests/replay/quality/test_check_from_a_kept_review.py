"""`check` gives the same doubts from a kept review as from the log alone, and `first` only leaves some out."""

import random
import sqlite3
from contextlib import closing
from datetime import date, timedelta

import pytest

from fallenangel import Database, UsageError
from support.simulated.histories import random_history

START = date(2020, 1, 1)


def cold(path, **options):
    copy = path.with_name("cold.db")
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)
        target.execute("DELETE FROM cache")
        target.commit()
    with Database(copy) as other:
        return list(other.check(**options))


def issue(bond):
    terms = {"ticker": bond, "coupon": 5, "maturity": "2030-01-15"}
    return {"type": "issued", "effective": "2019-01-15", "bond": bond, **terms}


def priced(day, bond, bid):
    return {"type": "priced", "effective": str(day), "bond": bond, "bid": bid}


@pytest.mark.parametrize("seed", range(2))
def test_late_and_corrected_events_give_the_cold_doubts(tmp_path, seed):
    path = tmp_path / "log.db"
    with Database(path) as log:
        for batch in random_history(seed):
            log.ingest(batch)
            assert list(log.check(notches=2)) == cold(path, notches=2)
        assert log.check(notches=2)
        assert {row.result for row in log.verify()} == {"passed"}


@pytest.mark.parametrize("seed", range(3))
def test_new_late_and_retracted_prices_give_the_cold_doubts(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "log.db"
    with Database(path) as log:
        positions = [log.ingest(map(issue, "ABC")).position]
        for step in range(14):
            today = START + timedelta(20 * step)
            past = START + timedelta(rng.randrange(20 * step + 1))
            records = [priced(today, bond, rng.choice([70, 100, 100])) for bond in rng.sample("ABCD", 3)]
            late = [priced(past, "A", 40), {"type": "called", "effective": str(past), "bond": "B"}, issue("D")]
            late += [{"type": "retracted", "effective": str(today), "target": row.id} for row in log.check()[-2:]]
            positions.append(log.ingest(records + rng.sample(late, step % 2)).position)
            for options in ({"as_of": today}, {"as_of": past}, {"known_at": rng.choice(positions)}):
                assert list(log.check(**options)) == cold(path, **options)
        assert {row.result for row in log.verify()} == {"passed"}


def test_first_keeps_later_doubts_and_the_bids_that_are_still_stale(tmp_path):
    prices = [("01-02", "A", 99), ("01-02", "B", 99), ("03-02", "B", 60), ("04-01", "B", 90)]
    with Database(tmp_path / "log.db") as log:
        log.ingest([*map(issue, "AB"), *(priced(f"2020-{day}", *rest) for day, *rest in prices)])
        rows = log.check(first="2020-04-01", as_of="2020-04-01")
        assert [(row.kind, row.bond) for row in rows] == [("price_jump", "B"), ("stale_price", "A")]
        assert set(rows) < set(log.check(as_of="2020-04-01"))
        with pytest.raises(UsageError, match="backwards"):
            log.check(first="2020-04-02", as_of="2020-04-01")
