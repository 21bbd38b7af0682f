"""A firm brings its old archive, with the times at which it learnt each record."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from support.commands import run
from support.store.archives import ask, members, verified_head

HEADER = "recorded_at,type,effective,bond,ticker,amount,coupon,maturity,agency,rating,bid"
ISSUE = "issued,2019-06-17,A,A,600000000,5,2030-06-15,,,"
SOUND = "rating_changed,2019-06-17,A,,,,,sp,BBB-,"
FALL = "rating_changed,2020-03-10,A,,,,,sp,BB+,"
PRICE = "priced,2020-03-31,A,,,,,,,"
DB = "log.db"


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def file(name, *rows):
    Path(name).write_text("\n".join((HEADER, *rows, "")))
    return name


def archive():
    """The fall of 10 March was learnt on 5 April, and the price of 31 March was corrected on 9 April."""
    events = [f"2019-06-17T09:00:00Z,{ISSUE}", f"2019-06-17T09:00:00Z,{SOUND}", f"2020-04-05T08:00:00-04:00,{FALL}"]
    prices = [f"2020-03-31T22:00:00Z,{PRICE}90", f"2020-04-09T22:00:00Z,{PRICE}91"]
    return file("events.csv", *events), file("prices.csv", *prices)


def times():
    return [datetime.fromisoformat(row["recorded_at"]) for row in ask(DB, "log")]


def test_files_are_merged_by_time_and_known_at_gives_what_was_believed():
    ask(DB, "ingest", *archive())
    assert [f"{time:%m-%d %H}" for time in times()] == ["06-17 09", "06-17 09", "03-31 22", "04-05 12", "04-09 22"]
    assert members(DB, "--known-at", "2020-04-05T11:59:59Z") == []
    for known_at, price in (("2020-04-05T12:00:00Z", 90), ("2020-04-10T00:00:00Z", 91)):
        [member] = ask(DB, "profile", "bloomberg-us", "--as-of", "2020-04", "--known-at", known_at)
        assert float(member["price"]) == price
    assert verified_head(DB)[0] == 5


def test_an_archive_sent_twice_adds_nothing():
    ask(DB, "ingest", *archive())
    assert [(row["added"], row["duplicate"]) for row in ask(DB, "ingest", *archive())] == [("0", "3"), ("0", "2")]


def test_what_two_files_give_keeps_the_earlier_time():
    late, early = (file(f"{d}.csv", f"2020-04-0{d}T00:00Z,{ISSUE}", f"2020-04-0{d}T00:00Z,{PRICE}90") for d in (9, 1))
    assert [row["added"] for row in ask(DB, "ingest", late, early)] == ["0", "2"]
    assert [time.day for time in times()] == [1, 1]


def test_records_without_a_time_are_recorded_now():
    began = datetime.now(UTC)
    outcome = run("ingest", file("events.csv", f"2019-06-17 09:00,{ISSUE}", f",{SOUND}"), "--db", DB)
    assert "read as UTC" in outcome.out + outcome.err
    first, second = times()
    assert first == datetime(2019, 6, 17, 9, tzinfo=UTC)
    assert second >= began


@pytest.mark.parametrize("record", [SOUND, f"{PRICE}90"])
def test_a_log_that_has_begun_cannot_be_backdated(record):
    ask(DB, "ingest", file("first.csv", f"2019-06-17T09:00Z,{ISSUE}"))
    status, _, err = run("ingest", file("second.csv", f"2020-04-01T09:00Z,{record}"), "--db", DB)
    assert (status, "second.csv, line 2: this record is new and has a recorded_at" in err) == (1, True)
    assert verified_head(DB)[0] == 1


@pytest.mark.parametrize("records", [(ISSUE, SOUND), (f"{PRICE}90", f"{PRICE}91")], ids=["events", "prices"])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("2020-04-02T09:00Z", "2020-04-01T09:00Z", "a time that does not go back"),
        ("2020-04-02T09:00Z", "2999-01-01T09:00Z", "not in the future"),
        ("2020-04-02T09:00Z", "0001-01-01T00:00+14:00", "in 1970 or later"),
        ("2020-04-02T09:00Z", "2020-04-03", "a date and time"),
        ("", "2020-04-01T09:00Z", "the first record has none"),
    ],
)
def test_a_time_that_cannot_be_taken_is_named(records, first, second, expected):
    status, _, err = run("ingest", file("bad.csv", f"{first},{records[0]}", f"{second},{records[1]}"), "--db", DB)
    assert status == 1
    assert all(part in err for part in ("line 3", "recorded_at", expected)), err
    assert not Path(DB).exists()
