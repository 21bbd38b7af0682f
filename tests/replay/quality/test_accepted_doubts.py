"""`check` puts first what touches an index, and does not raise what was accepted."""

import pytest

from fallenangel import Database, NotFoundError, UsageError
from fallenangel.replay.quality import check_members
from support.commands import HARBOR, run

OUTSIDER = {
    "type": "issued",
    "effective": "2019-01-15",
    "bond": "X",
    "ticker": "X",
    "coupon": 5,
    "maturity": "2030-01-15",
}


def jumps(count, bond="X", year=2022):
    days = (f"{year}-{1 + n // 28:02}-{1 + n % 28:02}" for n in range(count + 1))
    return [{"type": "priced", "effective": day, "bond": bond, "bid": 60 + n % 2 * 30} for n, day in enumerate(days)]


@pytest.fixture
def log(tmp_path):
    with Database(tmp_path / "log.db") as database:
        database.ingest(HARBOR, [OUTSIDER, *jumps(2)])
        yield database


def ids(rows):
    return [row.doubt for row in rows]


@pytest.mark.parametrize("few", [0, 100])
def test_a_doubt_names_the_indices_that_hold_its_bond_or_ticker(log, monkeypatch, few):
    monkeypatch.setattr(check_members, "_FEW_NAMES", few)
    touched = {row.bond or row.ticker: row.indices for row in log.check(notches=3)}
    assert touched["X"] == ()
    assert "iboxx-usd" in touched["QUARRY"]
    assert "iboxx-usd" in touched["HARBOR-28"]
    assert {row.indices for row in log.check(indices=["ftse-tw"])} == {(), ("ftse-tw",)}


def test_the_text_counts_first_and_is_capped_while_csv_is_whole(log):
    log.ingest([OUTSIDER | {"bond": "Y"}, *jumps(50, "Y")])
    text = run("check", "--db", log.location).out
    assert text.splitlines()[2].split() == ["price_jump", "52", "0"]
    assert text.index("HARBOR-28") < text.index("Touching no index")
    assert text.count("the bid rises") + text.count("the bid falls") <= 40
    assert "more. --format csv lists them all" in text
    assert len(run("check", "--format", "csv", "--db", log.location).rows) == len(log.check())


def test_an_accepted_doubt_is_not_raised_until_that_is_retracted(log):
    before = log.check()
    first, *others = ids(before)
    [accepted] = log.accept(first, first, reason="Confirmed")
    assert ids(log.check()) == others
    assert log.check(known_at=before.position) == before
    assert [(row.accepted, row.acceptance) for row in log.check(accepted=True)[:1]] == [("Confirmed", accepted.id)]
    assert [(row.added, row.reason) for row in log.accept(first, reason="Again")] == [(False, "Confirmed")]
    log.ingest({"type": "retracted", "effective": "2020-01-01", "target": accepted.id})
    assert log.check() == before
    assert log.accept(first, reason="Confirmed")[0].added
    assert ids(log.check()) == others


@pytest.mark.parametrize("changed", [0, 1])
@pytest.mark.parametrize(
    ("fact", "field", "values", "corrected"),
    [
        ({"type": "priced"}, "bid", (50, 90), (40, 99)),
        ({"type": "rating_changed", "agency": "sp"}, "rating", ("A", "B"), ("AA", "B-")),
    ],
)
def test_a_jump_is_raised_again_when_either_end_is_corrected(log, fact, field, values, corrected, changed):
    def doubts():
        return [row for row in log.check() if row.bond == "Y" and row.kind.endswith("jump")]

    ends = [fact | {"bond": "Y", "effective": f"2022-01-0{n + 1}", "id": f"y{n}", field: values[n]} for n in (0, 1)]
    log.ingest([OUTSIDER | {"bond": "Y"}, *ends])
    log.accept(*ids(doubts()), reason="Seen")
    assert not doubts()
    log.ingest(ends[changed] | {"id": "right", "replaces": f"y{changed}", field: corrected[changed]})
    assert len(doubts()) == 1


def test_a_kind_is_accepted_for_one_bond_with_its_later_doubts(log):
    log.accept(bond="X", kind="price_jump", reason="Distressed")
    log.ingest([OUTSIDER | {"bond": "Y"}, *jumps(1, "Y"), *jumps(3, year=2023)])
    assert {(row.bond, row.kind) for row in log.check() if row.bond in "XY"} == {
        ("X", "stale_price"), ("Y", "price_jump"), ("Y", "stale_price"),
    }  # fmt: skip


def test_accepting_touches_no_index_and_passes_a_strict_check(log):
    position = log.publish("iboxx-usd", "2020-06").position
    profile, db = log.profile("iboxx-usd", "2020-06"), ("--db", log.location)
    assert run("accept", *ids(log.check()), "--reason", "Seen", *db).status == 0
    assert run("check", "--strict", "--accepted", *db).status == 0
    store = log._log.store()
    assert store.changes(position, store.head().seq) == (set(), set(), {"doubt_accepted"}, None)
    assert log.profile("iboxx-usd", "2020-06") == profile
    assert not log.restatements("iboxx-usd")
    assert {row.result for row in log.verify()} == {"passed"}


def test_a_bad_request_accepts_nothing(log):
    before = log.check()
    good = before[0].doubt
    with pytest.raises(NotFoundError, match="no doubt 'd0'"):
        log.accept(good, "d0", reason="Seen")
    with pytest.raises(UsageError, match="a reason"):
        log.accept(good, reason=" ")
    for given in ({}, {"bond": "X"}, {"bond": "X", "kind": "jump"}):
        with pytest.raises(UsageError):
            log.accept(reason="Seen", **given)
    assert log.check().position == before.position
