"""The same events give the same bytes, however they arrive and wherever they are read."""

from pathlib import Path
from random import Random

from support.commands import run, run_apart
from support.paths import CASES
from support.shipped import CORPORATE
from support.stories import INDICES

RANGE = ("--from", "2012-01", "--to", "2026-12")


def answers(db, index):
    queries = [("history", index, *RANGE), ("changes", index, *RANGE), ("state", index, "--as-of", "2020-06-15")]
    outcomes = [run(*query, "--db", db, "--format", "csv") for query in queries]
    assert all(outcome.rows if index in INDICES else outcome.status == 0 for outcome in outcomes)
    return [outcome.out for outcome in outcomes]


def test_shuffled_split_and_repeated_events_give_the_same_csv():
    lines = (CASES / "reported-downgrades.jsonl").read_text().splitlines()
    run("ingest", CASES / "reported-downgrades.jsonl", "--db", "straight.db")
    Random(2).shuffle(lines)
    for part in (0, 1, 2, 1):
        Path(f"{part}.jsonl").write_text("\n".join(lines[part::3]))
        assert run("ingest", f"{part}.jsonl", "--db", "jumbled.db").status == 0
        run("history", "iboxx-usd", *RANGE, "--db", "jumbled.db")  # Leaves caches that the next part must outdate.
    for index in CORPORATE[::2]:
        assert answers("jumbled.db", index) == answers("straight.db", index)


def test_hash_seed_time_zone_and_locale_change_no_byte():
    Path("in.jsonl").write_text(
        (CASES / "weights-capped.jsonl").read_text().replace('"bond": "', '"bond": "é'), "utf-8"
    )
    written = []
    for seed, zone, encoding in (("1", "Pacific/Kiritimati", "utf-8"), ("2", "America/Adak", "ascii")):
        run("ingest", "in.jsonl", "--db", f"{seed}.db")
        query = ("history", "bloomberg-us", *RANGE, "--format", "csv", "--db", f"{seed}.db")
        written.append(run_apart(*query, PYTHONHASHSEED=seed, TZ=zone, LC_ALL="C", PYTHONIOENCODING=encoding))
    assert written[0] == written[1]
    assert "é".encode() in written[0]
    assert b"\r" not in written[0]
