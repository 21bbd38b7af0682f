"""A log in PostgreSQL, as its users see it: the same answers as from a file, and a password that stays secret."""

import sys
import traceback

import pytest

from fallenangel import Database, FallenAngelError
from support.commands import HARBOR, run
from support.store.archives import EXPORT, answers, ask, members, old_database, verified_head


@pytest.fixture
def url(postgres):
    return postgres.new_url()


@pytest.fixture
def log(url):
    ask(url, "restore", EXPORT)
    return url


def tables(postgres, url):
    return postgres.execute("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()", url)


def test_a_log_moves_from_a_file_to_postgresql_and_back_unchanged(url, tmp_path):
    file = old_database(tmp_path)
    ask(file, "export", tmp_path / "there.jsonl")
    ask(url, "restore", tmp_path / "there.jsonl")
    assert answers(url) == answers(file)
    ask(url, "export", tmp_path / "back.jsonl")
    assert (tmp_path / "back.jsonl").read_bytes() == (tmp_path / "there.jsonl").read_bytes()
    assert "already holds a log" in run("restore", EXPORT, "--db", url).err


def test_every_question_gets_the_answer_that_a_file_gives(url, tmp_path):
    file, export = tmp_path / "log.db", tmp_path / "log.jsonl"
    ask(url, "ingest", HARBOR)
    ask(url, "publish", "bloomberg-us", "--as-of", "2020-04")
    ask(url, "export", export)
    ask(file, "restore", export)
    bond, months = members(file)[0], "--from 2020-03 --to 2020-06"
    holdings = tmp_path / "holdings.csv"
    holdings.write_text("bond\nSTRANGER\n")
    for question in (
        f"history iboxx-usd {months}",
        f"changes ftse-tw {months}",
        "profile ftse-tw-select --as-of 2020-03-31 --projected",
        "profile bloomberg-global --as-of 2020-04 --known-at 5",
        "state iboxx-usd --as-of 2020-04",
        f"explain bloomberg-us {bond} --as-of 2020-04",
        f"compare {bond} --as-of 2020-04",
        f"log --bond {bond}",
        "value --as-of 2020-04-30",
        "levels bloomberg-us --from 2020-04-01 --to 2020-04-30",
        "restatements bloomberg-us",
        f"reconcile bloomberg-us {holdings} --as-of 2020-04",
        "watch bloomberg-us --as-of 2020-03-15",
        f"statistics bloomberg-us {months}",
        "check",
    ):
        ours, theirs = (run(*question.split(), "--db", db, "--format", "csv") for db in (url, file))
        assert ours == theirs, question
        assert ours.out, ours.err


@pytest.mark.parametrize("scheme", ["postgres", "postgresql+psycopg"])
def test_a_url_may_be_spelled_in_the_other_usual_ways(log, scheme):
    assert members(log.replace("postgresql", scheme, 1)) == members(log) != []


@pytest.mark.parametrize("command", [["log"], ["verify"], ["profile", "iboxx-usd", "--as-of", "2020-04"]])
def test_a_question_makes_no_table(postgres, url, command):
    status, _, err = run(*command, "--db", url)
    assert (status, "There is no log at" in err, tables(postgres, url)) == (1, True, [])


def test_another_programs_table_is_left_alone(postgres, url):
    postgres.execute("CREATE TABLE records (song text)", url)
    assert "another program's table records" in run("ingest", HARBOR, "--db", url).err
    assert tables(postgres, url) == [("records",)]


def test_a_database_that_cannot_hold_every_name_is_refused(postgres):
    postgres.execute("CREATE DATABASE latin ENCODING LATIN1 TEMPLATE template0")
    assert "has the encoding LATIN1" in run("ingest", HARBOR, "--db", postgres.url("latin")).err


def test_no_text_is_compared_in_the_servers_language(postgres, log):
    query = """SELECT DISTINCT collation_name FROM information_schema.columns
        WHERE table_schema = current_schema() AND data_type IN ('text', 'character varying')"""
    assert postgres.execute(query, log) == [("C",)]


@pytest.mark.parametrize("name", ["A\0B", "A\udcffB"], ids=["nul", "not-text"])
@pytest.mark.parametrize("question", ["log --bond", "compare --as-of 2020-04", "value --as-of 2020-04-30"])
def test_a_name_that_no_bond_can_have_is_just_not_found(log, tmp_path, question, name):
    ours, theirs = (run(*question.split(), name, "--db", db) for db in (log, old_database(tmp_path)))
    assert ours == theirs
    assert "no bond" in ours.err


@pytest.mark.parametrize("table", ["records", "files", "mentions"])
def test_the_log_cannot_be_truncated(postgres, log, table):
    with pytest.raises(Exception, match="append-only"):
        postgres.execute(f"TRUNCATE {table}", log)


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        ("UPDATE records SET payload = payload || ' ' WHERE seq = 3", "Record 3 "),
        ("UPDATE records SET effective = effective + 1 WHERE seq = 2", "its column effective"),
        ("UPDATE records SET announced = 'infinity' WHERE seq = 4", "Record 4 cannot be read"),
        ("DELETE FROM records WHERE seq = 2", "Record 2 is missing"),
        ("DELETE FROM records WHERE seq = (SELECT max(seq) FROM records)", "No record has the hash"),
        ("INSERT INTO mentions VALUES ('target', 'x', 999)", "Record 999 is not in the log"),
        ('ALTER TABLE records ALTER bond TYPE text COLLATE "default"', "records is not declared as"),
        ("ALTER TABLE mentions ENABLE ROW LEVEL SECURITY", "mentions is not declared as"),
        ("DROP TABLE price_spans", "price_spans is missing"),
    ],
)
def test_verify_catches_tampering(postgres, log, damage, finding):
    _, head = verified_head(log)
    postgres.execute(f"ALTER TABLE records DISABLE TRIGGER USER; {damage}", log)
    status, out, err = run("verify", "--head", head, "--db", log, "--format", "csv")
    assert (status, finding in out) == (1, True), out
    assert "records_refuse_update, records_refuse_delete, records_refuse_truncate" in err


def as_role(postgres, log, rights):
    """The log's URL for a new role, whose password is se@cret."""
    [(schema,)] = postgres.execute("SELECT current_schema()", log)
    role = f"user_of_{schema}"
    postgres.execute(f"CREATE ROLE {role} LOGIN PASSWORD 'se@cret'; GRANT USAGE ON SCHEMA {schema} TO {role}")
    for right in (f"SELECT ON ALL TABLES IN SCHEMA {schema}", *rights):
        postgres.execute(f"GRANT {right} TO {role}", log)
    return log.replace("postgres@", f"{role}:se%40cret@")


@pytest.mark.parametrize("kind", ["role", "session"])
def test_a_reader_who_may_not_write_gets_every_answer(postgres, log, tmp_path, kind):
    reader = as_role(postgres, log, []) if kind == "role" else f"{log}%20-cdefault_transaction_read_only%3Don"
    assert answers(reader) == answers(old_database(tmp_path))
    status, _, err = run("publish", "bloomberg-us", "--as-of", "2020-06", "--db", reader)
    assert (status, "is read-only" in err, "cret" in err) == (1, True, False), err


def test_a_writer_needs_only_the_documented_rights(postgres, url):
    with Database(url) as database:
        database.ingest([{"type": "defaulted", "effective": "2020-01-15", "bond": "X"}])
    writer = as_role(
        postgres,
        url,
        ["INSERT ON files, records, mentions, rating_blocks", "INSERT, UPDATE, DELETE ON price_spans, cache"],
    )
    ask(writer, "ingest", HARBOR)
    assert members(writer)
    assert postgres.execute("SELECT key FROM cache", url)


@pytest.mark.parametrize(
    ("credentials", "options", "cause"),
    [
        ("clerk:hush-hush@", "", "password authentication failed"),
        ("clerk@", "&password=hush-hush", "password authentication failed"),
        ("postgres:hush-hush@", "", "There is no log at"),
        ("postgres:hush-hush@", "&dbname=absent", "does not exist"),
        ("postgres:hush-hush@", "&port=1", "cannot be reached"),
        ("postgres:hush-hush@", "&colour=red", "cannot be read"),
        ("postgres:hush%zzhush@", "", "cannot be read"),
        ("postgres:hush@hush@", "", "write @ as %40"),
        ("postgres:hush/hush@", "", "write @ as %40"),
        ("postgres@", "&password=hush&hush", "write @ as %40"),
        ("postgres@", "&password=hush@hush", "write @ as %40"),
    ],
)
def test_a_password_is_never_shown(url, credentials, options, cause):
    given = url.replace("postgres@", credentials) + options
    with Database(given) as database, pytest.raises(FallenAngelError, match=cause) as raised:
        database.verify()
    seen = [
        database.location,
        repr(database),
        *traceback.format_exception(raised.value),
        *run("log", "--db", given)[1:],
    ]
    assert "***" in database.location
    assert "hush" not in "".join(seen)


@pytest.mark.parametrize("given", ["mysql://clerk:hush@/bonds", "postgresql:/clerk:hush@/bonds"])
def test_a_url_of_another_kind_is_refused_and_not_taken_for_a_file(given):
    status, _, err = run("ingest", HARBOR, "--db", given)
    assert (status, "expected a file's path, or a postgresql:// URL" in err, "hush" in err) == (2, True, False)


def test_the_demo_runs_and_keeps_the_password_out_of_its_tour(url, small_demo):
    status, out, err = run("demo", "--db", url.replace("postgres@", "postgres:hush@"))
    assert (status, "postgres:***@" in out, "hush" in out + err) == (0, True, False), err


def test_without_the_driver_the_error_says_what_to_install(url, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    monkeypatch.delitem(sys.modules, "fallenangel.store.backends.postgres", raising=False)
    status, _, err = run("log", "--db", url)
    assert (status, 'pip install "psycopg' in err) == (1, True)
