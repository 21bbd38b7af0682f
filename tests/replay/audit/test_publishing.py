import re
import subprocess
import sys
from dataclasses import replace
from hashlib import sha256

import pytest

from fallenangel import Database
from fallenangel.replay.audit.publications import publications, publish
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store
from fallenangel.store.writing import publications as stored
from support.commands import PROGRAM, run
from support.paths import ROOT
from support.stories import records

LATE_TAP = "2020-05-01 amount_changed HARBOR-28 amount=900m reason=tap id=tap"


def published():
    with Store("fallenangel.db") as store:
        return publications(store, store.head().seq)


def test_the_digest_can_be_worked_out_from_the_csv(harbor):
    lines = run("profile", "ftse-tw", "--as-of", "2020-06", "--format", "csv").out.splitlines()
    text = "ftse-tw,2020-06\n" + "".join(",".join(line.split(",")[:8]) + "\n" for line in lines)
    [row] = run("publish", "ftse-tw", "--as-of", "2020-06", "--format", "csv").rows
    assert (row["digest"], row["members"]) == (sha256(text.encode()).hexdigest(), "3")


@pytest.mark.parametrize(("index", "month"), [("ftse-tw-select", "2020-06"), ("bloomberg-global", "2020-06")])
def test_the_documented_script_agrees_with_publish(harbor, index, month):
    [script] = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/reference/publishing.md").read_text(encoding="utf-8"), re.DOTALL
    )
    awkward = records("2020-03-10 fell ODD-1\n2020-05-29 priced ODD-1 bid=90.50 ask=91.5")
    harbor.ingest([each | {"bond": '=Å, "B"'} if "bond" in each else each for each in awkward])
    harbor.ingest(
        records("2020-03-10 fell EURO-1 currency=EUR country=DE")
    )  # No rate, so the global weights are blank.
    profile = run("profile", index, "--as-of", month, "--format", "json").out
    command = [sys.executable, "-I", "-S", "-c", script, index, month]
    printed = subprocess.run(command, input=profile.encode(), capture_output=True, check=True).stdout
    assert '=Å, "B"' in {member.bond for member in harbor.profile(index, month)}
    assert printed.decode().strip() == harbor.publish(index, month)[0].digest


def test_the_same_profile_is_published_once_though_the_log_has_grown(harbor):
    [first] = harbor.publish("iboxx-usd", "2020-06")
    harbor.ingest(records("2022-01-10 fell OTHER-1"))
    [again] = harbor.publish("iboxx-usd", "2020-06-15")
    assert first.added
    assert again == replace(first, added=False)
    assert len(published()) == 1


def test_racing_processes_publish_once(harbor):
    command = [*PROGRAM, "publish", "iboxx-usd", "--as-of", "2020-06"]
    racers = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [racer.wait() for racer in racers] == [0, 0]
    assert len(published()) == 1


def test_a_slow_publisher_does_not_overrule_one_who_saw_a_longer_log(harbor):
    with Store("fallenangel.db") as store:
        slow = Replayer(store).index(load_rulebook("iboxx-usd"), store.head().seq)
        harbor.ingest(records(LATE_TAP))
        harbor.publish("iboxx-usd", "2020-06")
        assert publish(slow, slow.profile(2020 * 12 + 5), "historical") is None
    assert len(published()) == 1


def test_the_latest_publication_is_the_one_compared(harbor):
    harbor.publish("iboxx-usd", "2020-06")
    before = harbor.ingest(records(LATE_TAP)).position
    assert harbor.publish("iboxx-usd", "2020-06")[0].added
    assert not harbor.restatements("iboxx-usd")
    assert {row.cause for row in harbor.restatements("iboxx-usd", known_at=before)} == {("tap",)}


@pytest.mark.parametrize("attempt", ["retracted target={}", "rated OTHER sp=A replaces={}"])
def test_no_correction_hides_a_publication(harbor, attempt):
    [first] = harbor.publish("iboxx-usd", "2020-06")
    harbor.ingest(records(f"2020-07-01 {attempt.format(first.id)}"))
    assert not harbor.publish("iboxx-usd", "2020-06")[0].added
    harbor.ingest(records(LATE_TAP))
    assert {row.publication for row in harbor.restatements("iboxx-usd")} == {first.id}


def test_a_month_beyond_the_log_is_warned_of_and_stays_beyond_it(harbor):
    assert "beyond the log, which ends on 2021-09-08" in harbor.publish("iboxx-usd", "2023-01").warnings[-1]
    assert "beyond the log" in harbor.profile("iboxx-usd", "2022-01").notes[0]


def test_blank_weights_and_an_empty_profile_are_warned_of(harbor):
    harbor.ingest(records("2020-03-10 fell EURO-1 currency=EUR country=DE"))
    assert "covers blank weights" in harbor.publish("bloomberg-global", "2020-06").warnings[-1]
    assert "no member" in harbor.publish("iboxx-usd", "2019-01").warnings[-1]


def test_publishing_creates_no_database(tmp_path):
    assert run("publish", "iboxx-usd", "--as-of", "2020-06").status != 0
    assert not list(tmp_path.iterdir())


def test_a_digest_that_no_replay_gives_is_reported(harbor):
    harbor.publish("iboxx-usd", "2020-06", rules="current")
    [true] = published()
    with Store("fallenangel.db") as store:
        stored.add(store.database, replace(true, digest="0" * 64, id=None))
    with Database() as database:
        assert [(row.change, row.cause) for row in database.restatements("iboxx-usd")] == [
            ("unreproducible", ("engine",))
        ]
