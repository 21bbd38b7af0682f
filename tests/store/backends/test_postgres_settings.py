"""A log is sound, and answers alike, whatever a server, database or role has set."""

import pytest

from support.commands import HARBOR, run
from support.store.archives import EXPORT, answers, ask, verified_head

SETTINGS = {
    "strings": "standard_conforming_strings=off backslash_quote=off bytea_output=escape client_encoding=LATIN1",
    "values": "DateStyle=SQL,DMY TimeZone=Pacific/Kiritimati extra_float_digits=-15 IntervalStyle=sql_standard",
    "statements": "quote_all_identifiers=on transform_null_equals=on array_nulls=off",
    "transactions": "default_transaction_isolation=serializable synchronous_commit=off idle_session_timeout=1h",
    "plans": "enable_indexscan=off enable_indexonlyscan=off enable_sort=off enable_nestloop=off",
}
ODD_NAME = "債'\\券"


@pytest.mark.parametrize("kind", SETTINGS)
def test_a_log_written_under_odd_settings_is_sound_with_and_without_them(postgres, tmp_path, kind):
    database, feed = f"odd_{kind}", tmp_path / f"{ODD_NAME}.csv"
    feed.write_text(HARBOR.read_text().replace("HARBOR", ODD_NAME))
    url, plain = postgres.url(database), postgres.new_url()
    postgres.execute(f"CREATE DATABASE {database}")
    for name, _, value in (setting.partition("=") for setting in SETTINGS[kind].split()):
        postgres.execute(f"ALTER DATABASE {database} SET {name} = '{value}'")
    for log in (url, plain):
        ask(log, "restore", EXPORT)
    assert answers(url) == answers(plain)

    ask(url, "ingest", feed)
    head = verified_head(url)
    postgres.execute(f"ALTER DATABASE {database} RESET ALL")
    assert verified_head(url) == head
    assert ask(url, "ingest", feed)[0]["added"] == "0"
    assert ask(url, "log", "--bond", f"{ODD_NAME}-28")


def test_a_table_earlier_on_the_search_path_is_not_taken_for_ours(postgres):
    url = postgres.new_url()
    ask(url, "restore", EXPORT)
    before, schema = verified_head(url)[0], url.rpartition("%3D")[2]
    postgres.execute(f"CREATE SCHEMA nearer; CREATE TABLE nearer.records (LIKE {schema}.records)")

    ask(url.replace(schema, f"nearer,{schema}"), "ingest", HARBOR)

    assert verified_head(url)[0] > before
    assert postgres.execute("SELECT count(*) FROM nearer.records") == [(0,)]


def test_a_schema_may_have_any_name(postgres):
    postgres.execute('CREATE SCHEMA "Desk$A"')
    url = f"{postgres.url()}&options=-csearch_path%3D%22Desk$A%22"
    ask(url, "ingest", HARBOR)
    assert verified_head(url)[0] == 13


@pytest.mark.parametrize(
    ("option", "cause"), [("search_path%3Dnowhere", "no schema"), ("default_transaction_read_only%3Don", "read-only")]
)
def test_a_setting_that_forbids_writing_is_named(postgres, option, cause):
    status, _, err = run("ingest", HARBOR, "--db", f"{postgres.url()}&options=-c{option}")
    assert (status, cause in err) == (1, True), err
