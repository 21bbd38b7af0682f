"""Publications and cached answers are worked out again, so a false one fails however well it is hashed."""

import json
from pathlib import Path

import msgspec
import pytest

from fallenangel import Database, VerificationError
from fallenangel.replay.rulebooks import FALLEN_ANGELS, load_rulebook
from fallenangel.store.log import Store
from support.commands import run
from support.simulated.histories import random_history
from support.store.tampering import rechain, reworded, tamper

DB = Path("fallenangel.db")


def only_fault():
    with pytest.raises(VerificationError) as caught:
        Database().verify()
    [fault] = [verdict for verdict in caught.value.verdicts if verdict.result == "failed"]
    return fault


def details():
    return {verdict.check: verdict.detail for verdict in Database().verify()}


def doctor(name, change):
    """Rewrites a cache entry's rulebook and answer, with a checksum to match."""
    with Store(DB) as store:
        keys = store.cache.keys()
        [key] = [key for key in keys if key.endswith(name)]
        position, blob = store.cache.get(key)
        store.cache.put(key, position, msgspec.msgpack.encode(change(*msgspec.msgpack.decode(blob))))


def with_another_bond(rulebook, answer):
    return rulebook, msgspec.Raw(msgspec.msgpack.encode(answer).replace(b"HARBOR-28", b"HARBOR-99"))


def ask(database, index="iboxx-usd", **options):
    database.profile(index, "2020-07", **options)
    database.state(index, as_of="2020-07-15", **options)
    database.close()


@pytest.mark.parametrize("name", ["outcome", "profile/2020-07", "machines"])
def test_a_false_cache_entry_is_caught_and_can_be_cleared(harbor, name):
    ask(harbor)
    assert details()["cache"] == "3 answers replayed."
    doctor(name, with_another_bond)
    assert f"/{name} (iboxx-usd) disagrees" in only_fault().detail
    assert "verify --clear-cache" in run("verify").err
    assert run("verify", "--clear-cache").status == 0
    assert details()["cache"] == "0 answers replayed."


def test_clearing_the_cache_also_clears_what_an_open_database_remembers(harbor):
    ask(harbor)
    doctor("outcome", with_another_bond)
    assert "HARBOR-99" in {member.bond for member in harbor.profile("iboxx-usd", "2020-08")}
    harbor.verify(clear_cache=True)
    assert "HARBOR-99" not in {member.bond for member in harbor.profile("iboxx-usd", "2020-08")}


def test_an_entry_is_checked_after_its_rulebook_file_has_gone(harbor):
    mine = Path("mine.toml")
    mine.write_text(load_rulebook("iboxx-usd").text.replace('index = "iboxx-usd"', 'index = "mine"'), encoding="utf-8")
    ask(harbor, mine, rules="current")
    mine.unlink()
    assert details()["cache"] == "3 answers replayed."
    doctor("outcome", with_another_bond)
    assert "(mine) disagrees" in only_fault().detail


@pytest.mark.parametrize("rulebook", ["", load_rulebook("ftse-tw").text], ids=["none", "another"])
def test_an_entry_cannot_escape_by_changing_its_rulebook(harbor, rulebook):
    ask(harbor)
    doctor("outcome", lambda _, answer: (rulebook, answer))
    assert "cannot be worked out again" in only_fault().detail


def test_a_damaged_entry_is_caught(harbor):
    ask(harbor)
    tamper(DB, "UPDATE cache SET blob = x'00' WHERE key LIKE '%outcome';")
    assert "is damaged" in only_fault().detail


def test_another_releases_entries_are_counted(harbor):
    with Store(DB) as store:
        store.cache.put("0123456789abcdef/rules/outcome", 13, b"its own format")
    assert "Another release made 1 more" in details()["cache"]


@pytest.mark.parametrize("seed", range(2))
def test_caches_built_up_through_late_and_corrected_events_pass(seed):
    with Database() as database:
        for number, records in enumerate(random_history(seed)):
            path = Path(f"{number}.jsonl")
            path.write_text("".join(f"{json.dumps(record)}\n" for record in records))
            database.ingest(path)
            index, day = (
                FALLEN_ANGELS[(seed + number % 2) % len(FALLEN_ANGELS)],
                max(record["effective"] for record in records),
            )
            database.profile(index, day)
            database.state(index, as_of=day)
        assert {verdict.result for verdict in database.verify()} == {"passed"}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"digest":"', '"digest":"0', "but its list hashes to"),
        ('"position":13', '"position":6', "but a replay at position 6 gives"),
        ('"position":13', '"position":14', "which came later"),
        ('"rulebook":"', '"rulebook":"[', "cannot be replayed"),
    ],
)
def test_a_false_publication_is_caught_in_a_whole_chain(harbor, old, new, said):
    harbor.publish("iboxx-usd", "2020-07")
    assert details()["publications"] == "1 replayed."
    tamper(DB, reworded(14, old, new) + "DELETE FROM cache;")
    rechain(DB)
    fault = only_fault()
    assert (fault.check, fault.seq) == ("publications", 14)
    assert said in fault.detail


def test_a_publication_catches_history_rewritten_beneath_it(harbor):
    harbor.publish("iboxx-usd", "2020-07")
    tamper(DB, reworded(1, "750000000", "950000000") + "DELETE FROM cache;")
    rechain(DB)
    assert only_fault().seq == 14
