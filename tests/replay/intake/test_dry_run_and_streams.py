"""A dry run predicts an ingest, streams are read as files are, and masters see all that came before them."""

import io
import json
import subprocess
from dataclasses import astuple
from pathlib import Path

import pytest

from fallenangel import BadRecordsError, Database, FallenAngelError, UsageError
from support.commands import HARBOR, PROGRAM, run
from support.paths import ROOT

TENDER = ROOT / "examples" / "quarry-tender.csv"
MASTER = "bond,ticker,amount,coupon,maturity\nQUARRY-29,{},1000000000,5,2029-06-03\n"
BAD = b'{"type": "called", "effective": "never", "bond": "A"}\n'


def priced(day, bid, bond="HARBOR-28"):
    return {"type": "priced", "effective": day, "bond": bond, "bid": bid}


def master(ticker):
    return io.BytesIO(MASTER.format(ticker).encode())


@pytest.fixture
def log(tmp_path):
    with Database(tmp_path / "log.db") as database:
        database.ingest(HARBOR)
        yield database


def test_a_dry_run_shows_its_reading_and_makes_no_database(tmp_path):
    status, out, _ = run("ingest", "--dry-run", HARBOR, "--db", tmp_path / "log.db")
    assert status == 0
    for shown in ("columns  type, effective, bond", "7 rating_changed, 6 priced", "members in 2020-04 to 2025-03"):
        assert shown in out
    assert not list(tmp_path.glob("log.db*"))


def test_a_dry_run_counts_as_the_ingest_does_and_writes_nothing(log):
    called = {"type": "called", "effective": "2021-01-04", "bond": "NOBODY"}
    old, new = priced("2020-03-31", "81.5"), priced("2020-06-30", 91)
    first = [old, old, new, priced("2020-06-30", 91, "NOBODY"), called, called | {"id": "harbor-28"}, {"type": "?"}]
    sources = (HARBOR, first, [new, new, old, called], TENDER)
    log.close()
    before = Path(log.location).read_bytes()
    with pytest.raises(BadRecordsError):
        log.dry_run(*sources)
    predicted = log.dry_run(*sources, skip_bad=True)
    log.close()
    assert Path(log.location).read_bytes() == before
    ingested = log.ingest(*sources, skip_bad=True)
    assert [astuple(row)[:8] for row in predicted] == [astuple(row)[:8] for row in ingested]


def test_a_dry_run_names_the_profiles_that_change(log):
    def members(index):
        return {(member.month, member.bond) for member in log.history(index, "2020-01", "2030-01")}

    [row] = log.dry_run(TENDER)
    before = {index: members(index) for index in row.changed_members}
    log.ingest(TENDER)
    assert row.changed_members == {i: tuple(sorted({m for m, _ in was ^ members(i)})) for i, was in before.items()}
    assert row.changed_members["iboxx-usd"][0] == "2020-08"

    [row] = log.dry_run([priced("2020-06-30", 50)])
    assert not any(row.changed_members.values())
    assert row.first_changed["iboxx-usd"] == "2020-07"


def test_standard_input_is_read_from_a_pipe_and_keeps_its_rejects(tmp_path):
    command = [*PROGRAM, "ingest", "-", "--skip-bad", "--format", "json", "--db", "log.db"]
    (tmp_path / "stdin.rejects.jsonl").write_text("earlier")
    content = BAD + json.dumps(priced("2020-01-02", 99)).encode()
    done = subprocess.run(command, input=content, cwd=tmp_path, capture_output=True, check=True)
    [row] = json.loads(done.stdout)
    assert (row["file"], row["added"], row["rejects"]) == ("stdin", 1, "stdin-2.rejects.jsonl")
    assert "never" in (tmp_path / row["rejects"]).read_text()
    assert (tmp_path / "stdin.rejects.jsonl").read_text() == "earlier"
    assert run("ingest", "-", "-").status == 2


def test_an_upload_is_recorded_under_its_name_which_is_no_path(log, tmp_path):
    upload = io.BytesIO(b"already read" + TENDER.read_bytes())
    upload.read(len(b"already read"))
    [row] = log.ingest(upload, name="tender.csv")
    assert (row.file, row.added, upload.closed) == ("tender.csv", 1, False)
    [row] = log.ingest(io.BytesIO(BAD), name="../sent.jsonl", skip_bad=True, rejects_in=tmp_path)
    assert Path(row.rejects) == tmp_path / "sent.jsonl.rejects.jsonl"
    for wrong in (io.StringIO("text"), BAD):
        with pytest.raises(UsageError):
            log.ingest(wrong)
    with pytest.raises(TypeError, match="snapshots"):
        log.ingest(TENDER, snapshots="2020-01-01")


def test_a_master_sees_the_files_before_it_in_one_command(tmp_path):
    with Database(tmp_path / "log.db") as log:
        rows = log.ingest(master("QUARRY"), master("STONE"), master("STONE"), snapshot="2020-06-15")
        assert [row.added for row in rows] == [1, 1, 0]
        assert [record.type for record in log.log()] == ["issued", "ticker_changed"]


def test_a_master_is_compared_again_if_another_writer_comes_first(log):
    def rival(step, *_):
        if step == "Storing":
            with Database(log.location) as other:
                other.ingest(
                    {"type": "ticker_changed", "effective": "2020-06-01", "ticker": "QUARRY", "new_ticker": "X"}
                )

    [row] = log.ingest(master("QUARRY"), snapshot="2020-06-15", progress=rival)
    assert row.added == 1
    assert log.state("iboxx-usd", "QUARRY-29", as_of="2020-08")[0].ticker_debt == "QUARRY/senior"


def test_whatif_takes_the_flags_of_ingest(log, tmp_path):
    (tmp_path / "master.csv").write_text(MASTER.format("QUARRY").replace("1000000000", "400000000"))
    flags = ("--snapshot", "2020-06-15", "--as-of", "2020-07", "--format", "csv", "--db", log.location)
    rows = run("whatif", "iboxx-usd", tmp_path / "master.csv", *flags).rows
    assert {row["bond"]: row["change"] for row in rows}["QUARRY-29"] == "removed"


def test_a_dry_run_refuses_times_of_its_own_in_a_log_that_has_begun(log):
    record = {"type": "called", "effective": "2021-01-04", "bond": "HARBOR-25", "recorded_at": "2021-01-04T12:00:00Z"}
    with pytest.raises(FallenAngelError, match="only a first load"):
        log.dry_run([record])
