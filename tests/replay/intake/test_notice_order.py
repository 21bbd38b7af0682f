"""The messages of a corporate action give one answer, in whatever order and in however many files they come."""

from itertools import permutations

import pytest

import fallenangel
from support.commands import run
from support.feeds.messages import CUSIP, ISIN, TRANCHE, Said, mt564, seev, sequence

BOND = [
    {"type": "issued", "effective": "2018-03-15", "bond": "H28", "ticker": "H", "amount": 1_000_000_000}
    | {"coupon": 4, "maturity": "2028-03-15", "isin": ISIN},
    {"type": "rating_changed", "effective": "2018-03-15", "bond": "H28", "agency": "sp", "rating": "BBB-"},
    {"type": "rating_changed", "effective": "2020-03-10", "bond": "H28", "agency": "sp", "rating": "BB+"},
]
NEW = Said("NEWM", "M1", "2021-05-03", "2021-06-15")
LATER = Said("REPL", "M2", "2021-06-04", "2021-07-15", previous="M1")
LATEST = Said("REPL", "M0", "2021-06-07", "2021-08-16")
CANCELLED = Said("CANC", "M4", "2021-06-08")
REMINDER = Said("RMDR", "M5", "2021-06-09", "2021-06-15")
FIFTH = Said("NEWM", "P1", "2021-05-03", "2021-06-15", code="PCAL", action="P", rate="20")
QUARTER = Said("NEWM", "Q1", "2021-06-01", "2021-07-15", code="PCAL", action="Q", rate="25")

#: The messages, and the bond's millions in the profiles from 2021-06 to 2021-09 for as long as it is a member.
STORIES = {
    "replaced": ([NEW, LATER], [1000, 1000]),
    "replaced twice": ([NEW, LATER, LATEST], [1000, 1000, 1000]),
    "ordered by links alone": (
        [NEW._replace(sent=""), LATER._replace(sent=""), LATEST._replace(sent="", previous="M2")],
        [1000, 1000, 1000],
    ),
    "cancelled with no link": ([NEW, LATER, CANCELLED], [1000] * 4),
    "withdrawn": ([NEW, CANCELLED._replace(function="WITH", previous="M1")], [1000] * 4),
    "duplicate and reminder": ([LATER, LATER, REMINDER], [1000, 1000]),
    "reminder alone": ([REMINDER], [1000] * 4),
    "date known later": ([NEW._replace(day="UKWN"), LATER], [1000, 1000]),
    "date unknown again": ([NEW, LATER._replace(day="UKWN")], [1000] * 4),
    "two partial calls": ([FIFTH, QUARTER], [1000, 800, 600, 600]),
    "two on one day": ([FIFTH, QUARTER._replace(day=FIFTH.day)], [1000, 600, 600, 600]),
    "first of two cancelled": (
        [FIFTH, QUARTER, FIFTH._replace(function="CANC", reference="P2")],
        [1000, 1000, 750, 750],
    ),
    "rate replaced": ([FIFTH, FIFTH._replace(function="REPL", reference="P2", rate="10")], [1000, 900, 900, 900]),
}


def millions(db):
    history = db.history("bloomberg-us", "2021-06", "2021-09")
    return [row.amount / 1_000_000 for row in history]


def written(folder, texts):
    paths = [folder / f"{number}.txt" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return paths


@pytest.mark.parametrize("story", STORIES)
@pytest.mark.parametrize("arrival", ["one file", "one ingest", "apart"])
def test_every_order_gives_one_answer(tmp_path, story, arrival):
    messages, expected = STORIES[story]
    for number, order in enumerate(dict.fromkeys(permutations(messages))):
        # Apart, the two standards take turns, since a custodian may move from one to the other.
        texts = [(seev if arrival == "apart" and (number + n) % 2 else mt564)(said) for n, said in enumerate(order)]
        paths = written(tmp_path, ["".join(texts)] if arrival == "one file" else texts)
        with fallenangel.Database(tmp_path / f"{number}.db") as db:
            for sources in [[BOND], *([path] for path in paths)] if arrival == "apart" else [[*paths, BOND]]:
                db.ingest(*sources)
            assert millions(db) == expected, order
            assert sum(row.added for row in db.ingest(*paths)) == 0, order


@pytest.fixture
def db(tmp_path):
    with fallenangel.Database(tmp_path / "log.db") as opened:
        opened.ingest(BOND)
        yield opened


def test_a_replacement_replaces_and_a_cancellation_retracts(db, tmp_path):
    db.ingest(*written(tmp_path, [seev(NEW) + seev(LATER) + seev(REMINDER) + seev(CANCELLED)]))
    first, second, third = run("log", "--db", tmp_path / "log.db", "--format", "csv").rows[len(BOND) :]
    assert [row["type"] for row in (first, second, third)] == ["called", "called", "retracted"]
    assert f'"replaces": "{first["id"]}"' in str(second)
    assert f'"target": "{second["id"]}"' in str(third)
    assert "message=M2" in str(second)


@pytest.mark.parametrize("order", list(permutations([NEW, LATER])))
def test_a_replacement_leaves_the_call_public_from_its_first_notice(db, tmp_path, order):
    for said in order:
        db.ingest(*written(tmp_path, [mt564(said)]))
    flags = ("--db", tmp_path / "log.db", "--format", "csv")
    assert run("profile", "ftse-tw", "--as-of", "2021-05", *flags).rows
    assert not run("profile", "ftse-tw", "--as-of", "2021-06", *flags).rows
    states = [run("state", "bloomberg-us", ISIN, "--as-of", month, *flags).rows for month in ("2021-07", "2021-08")]
    assert [rows[0]["state"] for rows in states] == ["active", "retired"]


def test_an_event_retracted_by_hand_is_not_brought_back(db, tmp_path):
    [path] = written(tmp_path, [mt564(NEW)])
    db.ingest(path)
    db.ingest({"type": "retracted", "effective": "2021-05-04", "target": "ca-CA1-1"})
    db.ingest(path)
    assert millions(db) == [1000] * 4


def test_a_partial_call_ahead_of_its_bond_is_reported_and_taken_when_sent_again(tmp_path):
    [path] = written(tmp_path, [mt564(FIFTH)])
    with fallenangel.Database(tmp_path / "log.db") as db:
        assert "Ingest the bond, then this file again" in db.ingest(path).warnings[0]
        db.ingest([{**record, "bond": CUSIP, "isin": None} for record in BOND])
        db.ingest(path)
        assert millions(db) == [1000, 800, 800, 800]


def test_sending_a_partial_call_again_takes_in_a_late_tap(db, tmp_path):
    [path] = written(tmp_path, [mt564(FIFTH)])
    db.ingest(path)
    db.ingest({"type": "amount_changed", "effective": "2021-01-04", "bond": "H28", "amount": 2e9, "reason": "tap"})
    db.ingest(path)
    assert millions(db) == [2000, 1600, 1600, 1600]


def test_replacements_with_nothing_to_order_them_are_taken_as_they_come_with_a_warning(db, tmp_path):
    text = "".join(seev(said._replace(previous=""), header=False) for said in (LATEST, LATER))
    assert "no link or time shows their order" in db.ingest(*written(tmp_path, [text])).warnings[0]
    assert millions(db) == [1000, 1000]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_partial_call_is_a_part_of_what_a_funge_has_added(db, tmp_path, order):
    db.ingest(BOND[0] | {"bond": "H28T", "isin": TRANCHE, "amount": 100_000_000})
    parent = sequence("SECMOVE", ":22H::CRDB//CRED", f":35B:ISIN {ISIN}")
    funge = Said("NEWM", "F1", "2021-03-01", "2021-04-15", code="PARI", action="F", isin=TRANCHE)
    paths = written(tmp_path, [mt564(funge, option=parent), mt564(FIFTH)])
    for place in order:
        db.ingest(paths[place])
    assert millions(db) == [1100, 880, 880, 880]
