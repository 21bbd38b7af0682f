"""The store's contract for writing: all or nothing, never twice, and chained."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from hashlib import sha256

import pytest
from freezegun import freeze_time
from sqlalchemy import select, text
from sqlalchemy.exc import DBAPIError

from fallenangel.events.errors import BadRecordsError, FallenAngelError, NotFoundError, UsageError
from fallenangel.store.format.migrations import latest_format
from fallenangel.store.format.schema import files, formats, records
from fallenangel.store.log import Store
from fallenangel.store.writing import appending
from fallenangel.store.writing.writer import ChainWriter
from support.store.batches import batch_of
from support.store.log_entries import head, ingest, issued, priced, rated, ratings, retracted, without_ids


def test_a_new_log_is_empty(store):
    assert store.head() == (0, "0" * 64, None)
    assert (store.events(0), list(store.records(0)), store.last_day(0)) == ([], [], None)


def test_events_come_back_as_they_were_given_after_reopening(store, back_end):
    given = [
        issued(amount="500000000.01", features="convertible|warrant", call_schedule="2026-01-15=102.5"),
        rated("Ba1", announced=date(2020, 3, 12), source="Moody's", note='"Fell"; {50% é 債}'),
    ]
    ingest(store, *given)
    with Store(back_end.location) as reopened:
        assert without_ids(reopened.events(2)) == given


def test_a_file_sent_twice_adds_nothing(store):
    events = issued(), rated("Ba1"), priced(99), priced(98, note="checked"), retracted("x"), rated("B1", id="x")
    first, before = ingest(store, *events), store.head()
    again = ingest(store, *events, name="copy.csv")
    assert (first.added, first.duplicate) == (6, 0)
    assert (again.added, again.duplicate, again.warnings, store.head()) == (0, 6, [], before)


def test_a_file_named_twice_in_one_ingest_goes_in_once(store):
    batch = batch_of([issued(), rated("Ba1"), priced(99)])
    assert [(each.added, each.duplicate) for each in store.append([batch, batch])] == [(3, 0), (0, 3)]


@pytest.mark.parametrize("at_once", [1, 2, 10_000])
def test_equal_records_are_told_apart_by_their_count_in_the_file(store, monkeypatch, at_once):
    monkeypatch.setattr(appending, "_EVENTS_AT_ONCE", at_once)
    assert ingest(store, rated("Ba1"), rated("Baa3"), rated("Ba1"), *[rated("B1", id="x")] * 2).added == 4
    assert ingest(store, rated("Ba1"), rated("Ba1")).added == 0
    assert ingest(store, rated("Ba1"), rated("Ba1"), rated("Ba1")).added == 1
    assert ratings(store) == ["Ba1", "Baa3", "Ba1", "B1", "Ba1"]


def test_the_source_is_no_part_of_identity(store):
    ingest(store, rated("Ba1", source="one"), rated("B1", id="x", source="one"))
    assert ingest(store, rated("Ba1", source="two"), rated("B1", id="x")).duplicate == 2


def test_a_duplicate_that_was_overridden_is_skipped_with_a_warning_until_it_has_an_id(store):
    ingest(store, rated("Ba1"))
    ingest(store, rated("Baa3"))
    [warning] = ingest(store, rated("Ba1"), name="again.csv").warnings
    assert warning.startswith("again.csv, line 1: skipped as a duplicate, but it has since been overridden")
    ingest(store, rated("Ba1", id="put-back"))
    assert ratings(store) == ["Ba1", "Baa3", "Ba1"]


def test_a_duplicate_that_was_retracted_stays_retracted_with_a_warning(store):
    ingest(store, rated("Ba1", id="x"))
    ingest(store, retracted("x"))
    [warning] = ingest(store, rated("Ba1", id="x")).warnings
    assert "overridden" in warning
    assert ratings(store) == []


def test_an_id_with_other_content_refuses_every_file_of_the_ingest(store):
    ingest(store, rated("Ba1", id="x"), name="monday.csv")
    before = store.head()
    batches = [batch_of([issued(), priced(99)], "good.csv"), batch_of([rated("B1"), rated("B2", id="x")], "bad.csv")]
    with pytest.raises(BadRecordsError, match=r"bad.csv, line 2: field 'id' is 'x'.*monday.csv, line 1"):
        store.append(batches)
    assert store.head() == before
    assert store.append(batches[:1])[0].added == 2


@pytest.mark.parametrize("other", [rated("B2", id="x"), rated("Ba1", id="x", note="said more")])
def test_an_id_may_not_be_reused_within_a_file(store, other):
    with pytest.raises(BadRecordsError, match=r"line 2.*events.csv, line 1"):
        ingest(store, rated("Ba1", id="x"), other)
    assert head(store) == 0


def test_conflicts_can_be_skipped_and_are_handed_back(store):
    ingest(store, rated("Ba1", id="x"))
    appended = ingest(store, rated("B2", id="x"), rated("B1"), skip_conflicts=True)
    assert [(fault.line, fault.record["rating"]) for fault in appended.faults] == [(1, "B2")]
    assert ratings(store) == ["Ba1", "B1"]


def test_an_interrupted_ingest_leaves_nothing_and_can_be_run_again(store, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ChainWriter, "add_blocks", interrupt)
        ingest(store, issued(), priced(99))
    assert head(store) == 0
    assert ingest(store, issued(), priced(99)).added == 2


def test_rival_writers_leave_no_gap_and_no_repeat(store, back_end):
    def write(number):
        with Store(back_end.location) as own:
            return ingest(own, issued("shared"), *(issued(f"{number}-{n}") for n in range(5))).added

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(write, range(8))) == 41
    assert [record.seq for record in store.records(head(store))] == list(range(1, 42))


def test_the_chain_follows_its_published_recipe(store, sql):
    ingest(store, issued(), priced(99), name="é.csv")
    ingest(store, rated("Ba1"))
    query = select(records, files.c.name).join_from(records, files, records.c.file == files.c.number)
    link = bytes(32)
    with sql() as connection:
        for row in connection.execute(query.order_by(records.c.seq)):
            name = row.name.encode()
            numbers = "".join(f"{n}\n" for n in (row.seq, row.recorded_at, row.line, len(name), len(row.payload)))
            link = sha256(link + numbers.encode() + name + row.payload + (row.data or b"")).digest()
            assert row.hash == link
    assert store.head()[:2] == (3, link.hex())


def test_the_logs_clock_never_goes_back_and_a_moment_sees_whole_ingests(store):
    for moment, bond in (("2024-05-01", "A"), ("2024-05-03", "B"), ("2024-05-02", "C")):
        events = issued(bond), rated("Ba1", bond)
        with freeze_time(moment):
            ingest(store, *events)
    assert store.head().recorded_at == datetime(2024, 5, 3, tzinfo=UTC)
    moments = [datetime(2024, 4, 30, tzinfo=UTC), *(datetime(2024, 5, day, tzinfo=UTC) for day in (1, 2, 3))]
    assert [store.position(moment) for moment in moments] == [0, 2, 2, 6]


@pytest.mark.parametrize("known_at", [-1, 2, datetime.fromisoformat("2024-05-01T12:00")])
def test_a_position_outside_the_log_or_a_time_with_no_zone_is_refused(store, known_at):
    ingest(store, issued())
    with pytest.raises(UsageError):
        store.position(known_at)


@pytest.mark.parametrize(("table", "column"), [("records", "line"), ("files", "number"), ("mentions", "seq")])
@pytest.mark.parametrize("statement", ["UPDATE {table} SET {column} = 9", "DELETE FROM {table}"])
def test_the_database_itself_refuses_to_change_the_log(store, sql, statement, table, column):
    ingest(store, issued())
    with pytest.raises(DBAPIError, match="append-only"), sql() as connection:
        connection.execute(text(statement.format(table=table, column=column)))


def test_opening_to_ask_a_question_makes_no_log(back_end):
    for _ in range(2):
        with pytest.raises(NotFoundError, match="There is no log at"):
            Store(back_end.location)


def test_a_log_in_a_newer_format_is_refused(store, sql, back_end):
    with sql() as connection:
        connection.execute(formats.insert().values(version=latest_format() + 1))
    with pytest.raises(FallenAngelError, match="Upgrade fallenangel"):
        Store(back_end.location)
