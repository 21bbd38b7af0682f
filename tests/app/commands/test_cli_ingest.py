import json
from pathlib import Path

import pytest

from support.commands import HARBOR, run

HEADER = "type,effective,bond,ticker,amount,coupon,maturity,agency,rating,id\n"
GOOD = "issued,2018-03-15,NEW-28,NEW,750000000,4.25,2028-03-15,,,new\n"


def file(name, *lines):
    Path(name).write_text(HEADER + "".join(lines), encoding="utf-8")
    return name


def counts(*args):
    rows = run("ingest", *args, "--format", "csv").rows
    return [tuple(int(row[name]) for name in ("added", "duplicate", "waiting", "skipped")) for row in rows]


def test_a_second_ingest_adds_nothing():
    assert counts(HARBOR) == [(16, 0, 0, 0)]
    assert counts(HARBOR) == [(0, 16, 0, 0)]


@pytest.mark.parametrize(
    ("line", "field", "value", "expected"),
    [
        ("rating_changed,2020-03-10,NEW-28,,,,,sp,BBX,\n", "rating", "BBX", "from AAA to D"),
        ("rating_changed,2020-02-30,NEW-28,,,,,sp,BB,\n", "effective", "2020-02-30", "date"),
        ("issued,2018-03-15,B,NEW,lots,4,2028-03-15,,,\n", "amount", "lots", "number"),
        ("isued,2018-03-15,B,NEW,1,4,2028-03-15,,,\n", "type", "isued", "Did you mean issued or pool_issued?"),
    ],
)
def test_a_bad_record_is_named_and_nothing_is_stored(harbor, line, field, value, expected):
    before = harbor.log().position
    status, out, err = run("ingest", file("good.csv", GOOD), file("bad.csv", GOOD, line))
    place, _, wanted = err.splitlines()[0].partition(": expected ")
    assert (status, out, place) == (1, "", f"error: bad.csv, line 3: field '{field}' is '{value}'")
    assert expected in wanted
    assert harbor.log().position == before


@pytest.mark.parametrize("name", ["bad.csv", "missing.csv"])
def test_a_refused_first_ingest_leaves_no_database(name):
    file("bad.csv", "nonsense,2020-01-01,,,,,,,,\n")
    status, _, err = run("ingest", name)
    assert status == 1
    assert name in err
    assert not Path("fallenangel.db").exists()


def test_an_id_taken_in_a_later_file_refuses_the_earlier_file_too(harbor):
    status, _, err = run("ingest", file("a.csv", GOOD), file("b.csv", GOOD.replace("4.25", "5")))
    assert status == 1
    assert "b.csv, line 2: field 'id'" in err
    assert len(harbor.log()) == 16


def test_skipped_records_can_be_mended_and_sent_again():
    name = file("in.csv", GOOD, "rating_changed,2020-03-10,NEW-28,,,,,sp,BBX,\n", GOOD.replace("4.25", "5"))
    assert counts(name, "--skip-bad") == [(1, 0, 0, 2)]
    rejects = Path("in.csv.rejects.jsonl")
    rating, conflict = rejects.read_text().splitlines()
    assert "line 4" in json.loads(conflict)["rejected"]
    rejects.write_text(rating.replace("BBX", "BB"))
    assert counts(rejects) == [(1, 0, 0, 0)]


def test_an_early_arrival_waits_and_shows_in_the_log():
    assert counts(file("early.csv", "rating_changed,2020-03-10,NEW-28,,,,,sp,BB,\n")) == [(1, 0, 1, 0)]
    assert [row["type"] for row in run("log", "--bond", "NEW-28", "--format", "csv").rows] == ["rating_changed"]
    status, _, err = run("state", "iboxx-usd", "NEW-28", "--as-of", "2020-04")
    assert status == 1
    assert "no issued event yet" in err


def test_the_flag_beats_the_environment_which_beats_the_default(monkeypatch):
    monkeypatch.setenv("FALLENANGEL_DB", "environment.db")
    run("ingest", HARBOR, "--db", "flag.db")
    assert [path.name for path in Path().glob("*.db")] == ["flag.db"]
    run("ingest", HARBOR)
    assert sorted(path.name for path in Path().glob("*.db")) == ["environment.db", "flag.db"]


def test_verbose_logs_to_standard_error_only():
    _, out, err = run("-v", "ingest", HARBOR, "--format", "json")
    assert "event='ingested'" in err
    assert json.loads(out)[0]["added"] == 16
    assert "event=" not in run("ingest", HARBOR).err


def test_apache_enters_iboxx_from_a_real_rating_history(shared):
    assert run("ingest", shared / "data" / "moodys-17g7.csv").status == 0
    changes = run("changes", "iboxx-usd", "--from", "2020-01", "--to", "2020-12", "--format", "csv").rows
    months = [row["month"] for row in changes if row["bond"].startswith("037411") and row["change"] == "entry"]
    assert set(months) == {"2020-06", "2020-09"}
    assert months.count("2020-09") == 2
    explained = run("explain", "iboxx-usd", "037411BE4", "--as-of", "2020-06-15")
    assert explained.out.startswith("037411BE4 in iboxx-usd on 2020-06-15: active")
