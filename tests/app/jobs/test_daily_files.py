"""The jobs write each day's files whole, with a manifest, and a new version when late data changes them."""

import json
from hashlib import sha256
from pathlib import Path

from freezegun import freeze_time

from fallenangel.app.formats import as_csv
from fallenangel.app.jobs import deliveries
from fallenangel.app.jobs.gate import Gate
from fallenangel.app.jobs.scheduler import Scheduler
from fallenangel.app.jobs.settings import GateSettings, JobSettings
from support.stories import records

INDEX = "iboxx-usd"
DAILY = Path("out", INDEX, "daily")


def wake(database, day, daily_files=True, since="2020-06-01", **limits):
    settings = JobSettings(folder=Path("out"), indices=[INDEX], since=since, daily_files=daily_files)
    with freeze_time(f"2020-06-{day:02} 23:00"):
        scheduler = Scheduler(database, [], settings, {INDEX: INDEX}, Gate(GateSettings(**limits), {}))
        scheduler.run_jobs()
    return scheduler.status()[0].error


def versions():
    return sorted(f"{path.parent.name[-2:]}/{path.name}" for path in DAILY.glob("*/*"))


def test_missed_days_are_made_up_and_late_data_makes_a_new_version(harbor):
    assert (wake(harbor, 1, daily_files=False), DAILY.exists()) == (None, False)
    assert (wake(harbor, 2), versions()) == (None, ["01/v1", "02/v1"])
    first = DAILY / "2020-06-02" / "v1"
    before = {path.name: path.read_bytes() for path in first.iterdir()}

    harbor.ingest(records("2020-06-02 priced HARBOR-28 bid=50\n2020-06-01 priced HARBOR-25 bid=50"))  # No member.
    assert (wake(harbor, 2), wake(harbor, 2), versions()) == (None, None, ["01/v1", "02/v1", "02/v2"])

    assert {path.name: path.read_bytes() for path in first.iterdir()} == before
    old, new = json.loads(before["manifest.json"]), json.loads((first.with_name("v2") / "manifest.json").read_text())
    assert new["replaces"]["manifest_sha256"] == sha256(before.pop("manifest.json")).hexdigest()
    assert new["replaces"]["changed"] == ["constituents.csv", "trades.csv", "levels.csv"]
    assert {e["name"]: e["sha256"] for e in old["files"]} == {n: sha256(b).hexdigest() for n, b in before.items()}
    again = harbor.constituents(INDEX, "2020-06-02", known_at=old["position"])
    assert "".join(as_csv(again)).encode() == before["constituents.csv"]


def test_a_failed_write_leaves_nothing_and_is_made_up(harbor, monkeypatch):
    write = deliveries.write_whole

    def full_disk(path, chunks):
        if path.name == "manifest.json":
            raise OSError("No space left on device")
        write(path, chunks)

    with monkeypatch.context() as patch:
        patch.setattr(deliveries, "write_whole", full_disk)
        assert (wake(harbor, 1), versions()) == ("No space left on device", [])
    assert (wake(harbor, 1), versions()) == (None, ["01/v1"])

    (DAILY / "2020-06-01" / "v1" / "manifest.json").write_text("{")
    assert "manifest.json is missing or damaged" in wake(harbor, 1)


def test_a_table_has_its_warnings_beside_it(harbor):
    wake(harbor, 15, since="2020-06-15")
    assert "2020-05-29 is carried forward" in (DAILY / "2020-06-15/v1/constituents.warnings.txt").read_text()


def test_old_prices_hold_a_days_files(harbor):
    assert (wake(harbor, 1, price_age_days=0), versions()) == (None, [])
    harbor.release(harbor.held()[0].item, reason="No trades")
    assert (wake(harbor, 1, price_age_days=0), versions()) == (None, ["01/v1"])
