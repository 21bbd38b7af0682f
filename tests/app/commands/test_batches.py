"""Who sent what is on the record, and a wrong file is undone in one command."""

import getpass
import json
import shutil
from hashlib import sha256
from pathlib import Path
from random import Random

import pytest

from fallenangel import BadRecordsError, Database, FallenAngelError
from fallenangel.app.database import log_of
from support.commands import HARBOR, run
from support.serving import in_process
from support.store.archives import old_database
from support.store.tampering import reworded, tamper

EXAMPLES = HARBOR.parent


@pytest.fixture(params=["sqlite", "postgres"])
def db(request):
    with Database(request.getfixturevalue("postgres").new_url() if request.param == "postgres" else None) as database:
        database.ingest(HARBOR)
        yield database


def write(name, *records):
    Path(name).write_text("".join(f"{json.dumps(record)}\n" for record in records))
    return name


def rating(grade, ticker="QUARRY", effective="2019-09-10", **more):
    return {"type": "rating_changed", "effective": effective, "ticker": ticker, "agency": "sp", "rating": grade, **more}


def price(bid, **more):
    return {"type": "priced", "effective": "2020-05-29", "bond": "HARBOR-28", "bid": bid, **more}


def retraction(target):
    return {"type": "retracted", "effective": "2020-07-01", "target": target}


def profile(db, *flags):
    args = ("profile", "bloomberg-us", "--as-of", "2020-06", "--format", "csv", "--db", log_of(db).address, *flags)
    outcome = run(*args)
    assert outcome.status == 0, outcome.err
    return outcome.out


def standing(db):
    store = log_of(db).store()
    return [(event.type, getattr(event, "rating", None)) for event in store.events(store.head().seq)]


def statuses(db):
    return [row.status for row in db.batches()]


def test_4000_wrong_ratings_are_undone_in_one_command(db):
    terms = {"type": "issued", "effective": "2018-01-15", "amount": 6e8, "coupon": 4, "maturity": "2030-01-15"}
    db.ingest([terms | {"bond": f"B{n}", "ticker": f"T{n}"} for n in range(200)])
    db.ingest([rating("A", f"T{n}", "2018-01-15") for n in range(200)])
    before, position = profile(db), db.batches().position
    db.ingest(write("wrong.jsonl", *(rating("BB", f"T{n % 200}", f"2020-02-{n // 200 + 1:02}") for n in range(4000))))
    wrong = profile(db)
    assert len(wrong.splitlines()) == len(before.splitlines()) + 200

    [rehearsed] = db.undo(4, reason="Wrong", dry_run=True)
    assert "2020-06" in rehearsed.changed_members["bloomberg-us"]
    assert db.batches().position == position + 4000
    [row] = run("undo", 4, "--reason", "Wrong", "--format", "csv", "--db", log_of(db).address).rows
    assert (row["cancelled"], row["undone_by"]) == ("4000", "5")
    assert profile(db) == before
    assert profile(db, "--known-at", position + 4000) == wrong
    db.verify()


@pytest.mark.parametrize("more", [{}, {"id": "p"}, {"note": "A record of its own"}])
def test_the_earlier_price_stands_again_and_the_file_can_be_sent_again(db, more):
    before = profile(db)
    db.ingest(write("prices.jsonl", price(9, **more)))
    wrong = profile(db)
    assert wrong != before
    assert db.undo(2, reason="Wrong", dry_run=True)[0].first_changed["bloomberg-us"] == "2020-06"
    db.undo(2, reason="Wrong")
    assert profile(db) == before
    assert [db.dry_run("prices.jsonl")[0].added, *(db.ingest("prices.jsonl")[0].added for _ in "12")] == [1, 1, 0]
    assert profile(db) == wrong
    db.verify()


def test_an_undo_revives_what_was_corrected_and_can_be_undone(db):
    before = standing(db)
    db.ingest([rating("A", replaces="quarry-sp-2"), retraction("harbor-sp-2")])
    after = standing(db)
    assert db.undo(2, reason="Wrong")[0].revived == 2
    assert standing(db) == before
    with pytest.raises(FallenAngelError, match="already undone, by batch 3"):
        db.undo(2, reason="Again")
    db.undo(3, reason="It was right")
    assert (standing(db), statuses(db)) == (after, ["active", "active", "undone", "active"])
    assert [row.status for row in db.batches(known_at=db.batches()[2].last_seq)] == ["active", "undone", "active"]


def test_an_id_that_is_sent_again_can_be_corrected_and_is_never_in_force_twice(harbor):
    before = standing(harbor)
    harbor.ingest([rating("BB", id="x")])
    harbor.undo(2, reason="Wrong")
    harbor.ingest([rating("B", id="x")])
    assert standing(harbor) == [*before, ("rating_changed", "B")]
    with pytest.raises(FallenAngelError, match="while batch 4 is in force"):
        harbor.undo(3, reason="Back")
    harbor.ingest([retraction("x")])
    assert standing(harbor) == before


def test_replace_is_all_or_nothing(db):
    before = standing(db)
    db.ingest([rating("BB", id="x")])
    with pytest.raises(BadRecordsError):
        db.ingest([rating("A", id="x"), rating("A", id="quarry-sp-1")], replace=2)
    assert statuses(db) == ["active", "active"]
    assert db.dry_run([rating("A", id="x")], replace=2)[0].added == 1
    db.ingest([rating("A", id="x")], replace=2)
    assert standing(db) == [*before, ("rating_changed", "A")]
    assert [(row.status, row.undoes) for row in db.batches()[1:]] == [("undone", None), ("active", 2), ("active", None)]


@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize(("file", "reading"), [("harbor-call.mt564", {}), ("master.csv", {"snapshot": "2020-06-30"})])
def test_what_is_read_against_the_log_can_be_sent_again(harbor, file, reading, at_once):
    harbor.ingest(EXAMPLES / "harbor-codes.csv")
    shutil.copy(EXAMPLES / file, file)
    [first] = harbor.ingest(file, **reading)
    after = standing(harbor)
    if not at_once:
        harbor.undo(3, reason="Wrong")
    for command in (harbor.dry_run, harbor.ingest):
        assert command(file, replace=3 if at_once else None, **reading)[0].added == first.added > 0
    assert standing(harbor) == after
    assert harbor.ingest(file, **reading)[0].added == 0


def test_a_batch_takes_no_seq_and_survives_a_restore(harbor):
    harbor.publish("bloomberg-us", "2020-06")
    harbor.ingest(write("more.jsonl", price(90.25), price(1, effective="2020-06-01"), {}), actor="ann", skip_bad=True)
    assert [(b.actor, b.added, b.duplicate, b.skipped, b.first_seq, b.last_seq) for b in harbor.batches()] == [
        (getpass.getuser(), 16, 0, 0, 1, 13),
        ("ann", 1, 1, 1, 15, 15),
    ]
    assert harbor.batches()[0].sha256 == sha256(HARBOR.read_bytes()).hexdigest()
    batches = log_of(harbor).store().batches(15)
    assert [(batch := batches.holding(seq)) and batch.number for seq in (0, 1, 13, 14, 15)] == [None, 1, 1, None, 2]
    harbor.export("all.jsonl")
    with Database("restored.db") as restored:
        restored.restore("all.jsonl")
        restored.verify()
        assert list(restored.batches()) == list(harbor.batches())
    tamper(Path("restored.db"), reworded(15, "ann", "bob"))
    assert "Record 15" in "".join(run("verify", "--db", "restored.db")[1:])


def test_files_that_take_turns_in_a_first_load_are_one_batch_each():
    files = [
        write(name, *(rating("A", name, f"2020-01-0{day}", recorded_at=f"2020-01-0{day}T12:00:00Z") for day in days))
        for name, days in (("A", (1, 3)), ("B", (2, 4)))
    ]
    with Database() as db:
        db.ingest(*files)
        assert [(row.file, row.added) for row in db.batches()] == [("A", 2), ("B", 2)]
        db.undo(1, reason="Wrong")
        assert [event.ticker for event in log_of(db).store().events(6)] == ["B", "B"]


def test_the_batches_of_format_1_are_listed_and_can_be_undone(tmp_path):
    with Database(old_database(tmp_path)) as db:
        old = list(db.batches())
        assert [(row.file, row.actor) for row in old] == [("archive.jsonl", None), ("later.jsonl", None)]
        assert sum(row.added for row in old) == sum(row.type != "published" for row in db.log())
        db.undo(2, reason="Wrong")
        then = db.profile("bloomberg-us", "2020-04", known_at=old[0].last_seq)
        assert list(db.profile("bloomberg-us", "2020-04")) == list(then)
        db.verify()


def test_a_restatement_is_put_down_to_the_undo(harbor):
    harbor.ingest([rating("BBB", effective="2020-04-14", replaces="quarry-sp-2")])
    harbor.publish("bloomberg-us", "2020-06")
    harbor.undo(2, reason="Wrong")
    rows = run("restatements", "bloomberg-us", "--format", "csv").rows
    assert "undo-16" in str([row for row in rows if row["bond"] == "QUARRY-29"])


@pytest.mark.parametrize("seed", range(2))
def test_cached_answers_are_those_of_a_log_that_never_had_the_undone_batches(harbor, seed):
    def answers(db):
        levels = db.levels("bloomberg-us", "2020-03-31", "2020-07-15")
        doubts = [(row.kind, row.bond, row.ticker, row.reason) for row in db.check()]
        return list(db.history("bloomberg-us", "2020-03", "2020-08")), list(levels), doubts

    random, files = Random(seed), {1: HARBOR}
    targets = ["quarry-sp-2", "harbor-sp-2", "harbor-moodys-2"]
    random.shuffle(targets)
    for step in range(8):
        rows = harbor.batches()
        if step > 1 and random.random() < 0.6:
            harbor.undo(random.choice([row.batch for row in rows[1:] if row.status == "active"]), reason="Trial")
        else:
            day = f"2020-0{random.randint(3, 6)}-1{step}"
            records = [price(50 + step), rating(random.choice(["A", "B"]), effective=day)]
            if targets:
                records.append(random.choice([retraction(t := targets.pop()), rating("A", effective=day, replaces=t)]))
            harbor.ingest(files.setdefault(len(rows) + 1, write(f"{step}.jsonl", *records)))
        cached = answers(harbor)
        with Database(f"{step}.db") as fresh:
            fresh.ingest(*(files[b.batch] for b in harbor.batches() if b.status == "active" and not b.undoes))
            assert cached == answers(fresh)


@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["undo", 9, "--reason", "x"], "has no batch 9"),
        (["undo", 1, "--reason", " "], "needs a reason"),
        (["ingest", HARBOR, "--replace", 0], "has no batch 0"),
        (["ingest", "forged.jsonl"], "only the undo command"),
        (["ingest", "aimed.jsonl"], "part of an undo"),
    ],
)
def test_mistakes_are_refused(harbor, args, said):
    harbor.ingest([rating("BB")])
    harbor.undo(2, reason="Wrong")
    write("forged.jsonl", retraction("harbor-28") | {"undoes": 1})
    write("aimed.jsonl", retraction("undo-15"))
    status, _, err = run(*args)
    assert status
    assert said in " ".join(err.split())
    assert harbor.batches().position == 15


def test_over_http(harbor):
    with in_process(harbor) as client:
        assert client.post("/api/files?replace=1&name=again.csv", content=HARBOR.read_bytes()).status_code == 200
        assert client.post("/api/undo?batch=3&reason=Wrong&dry_run=true").status_code == 200
        assert statuses(harbor) == ["undone", "active", "active"]
        assert client.post("/api/undo?batch=3&reason=Wrong").status_code == 200
        assert client.post("/api/undo?batch=9&reason=Wrong").status_code == 404
        assert client.get("/api/batches?format=csv").text == run("batches", "--format", "csv").out
