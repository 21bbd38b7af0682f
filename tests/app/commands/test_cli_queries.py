import json
import subprocess
import sys
from pathlib import Path

import pytest

from fallenangel import Database, Rows, State
from fallenangel.app.cli.output import show
from support.commands import PROGRAM, run

QUERIES = [
    "profile iboxx-usd --as-of 2020-06",
    "profile ftse-tw --as-of 2020-05-20 --projected",
    "history iboxx-usd --from 2020-01 --to 2020-12",
    "changes iboxx-usd --from 2020-01 --to 2020-12",
    "state iboxx-usd --as-of 2020-06-15",
    "explain iboxx-usd HARBOR-28 --as-of 2020-06-15",
    "compare HARBOR-28 --as-of 2020-06-15",
    "log",
]


@pytest.mark.parametrize("query", [*QUERIES, "indices"])
def test_every_query_takes_the_shared_options_and_gives_every_format(harbor, query):
    args = [*query.split(), "--db", harbor.location, "--known-at", "13", "--rules", "current", "--format"]
    rows, objects = run(*args, "csv").rows, json.loads(run(*args, "json").out)
    assert rows
    assert [list(row) for row in rows] == [list(item) for item in objects]
    assert run(*args, "table").status == 0


@pytest.mark.parametrize("query", QUERIES)
def test_a_query_never_creates_a_database(query):
    status, out, err = run(*query.split())
    assert (status, out) == (1, "")
    assert "There is no log at fallenangel.db" in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("query", "status", "message"),
    [
        ("profile ibox-usd --as-of 2020-06", 2, "Did you mean iboxx-usd"),
        ("explain iboxx-usd HARBOUR-28 --as-of 2020-06", 1, "Did you mean HARBOR-28"),
        ("log --bond QUARY-29", 1, "Did you mean QUARRY-29"),
        ("state iboxx-usd QUARRY-29 --as-of 2020-06 --known-at 4", 1, "no bond 'QUARRY-29' at position 4"),
        ("profile iboxx-usd --as-of 2020-13", 2, "expected YYYY-MM-DD"),
        ("profile iboxx-usd --as-of 2100-01", 2, "2060"),
        ("state iboxx-usd --as-of 9999-12-31", 2, "2060"),
        ("changes iboxx-usd --from 0001-01 --to 2020-01", 2, "1990"),
        ("history iboxx-usd --from 2021-01 --to 2020-01", 2, "runs backwards"),
        ("log --known-at yesterday", 2, "expected a seq"),
        ("log --known-at 999", 2, "it ends at 13"),
        ("log --format xml", 2, "--format"),
        ("profile iboxx-usd", 2, "--as-of"),
        ("profil", 2, "No such command"),
    ],
)
def test_a_mistake_gets_a_message_and_its_status(harbor, query, status, message):
    outcome = run(*query.split())
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_an_empty_answer_still_has_its_columns(harbor):
    query = ["changes", "iboxx-usd", "--from", "2019-01", "--to", "2019-02", "--format"]
    assert run(*query, "csv").out == "month,bond,ticker,change,reason,rule,events\n"
    assert json.loads(run(*query, "json").out) == []
    assert "(no rows)" in run(*query, "table").out


@pytest.mark.parametrize(
    "query", ["profile ftse-tw", "state ftse-tw", "explain ftse-tw HARBOR-28", "compare HARBOR-28"]
)
def test_a_month_past_the_last_event_is_marked(harbor, query):
    assert "2021-10 is beyond the log" in run(*query.split(), "--as-of", "2021-10").err
    assert "beyond the log" not in run(*query.split(), "--as-of", "2021-09").err


def test_each_command_has_an_example_in_its_help():
    names = [line.split()[0] for line in run("--help").out.partition("Commands:\n")[2].splitlines()]
    assert "explain" in names
    assert [
        name for name in names if f"fallenangel {name}" not in run(name, "--help").out.partition("Example")[2]
    ] == []


def test_the_version():
    import fallenangel

    assert run("--version") == (0, f"fallenangel {fallenangel.__version__}\n", "")


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 1)])
def test_no_traceback_from_an_interrupt_or_a_fault(monkeypatch, fault, status):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(Database, "log", fail)
    outcome = run("log")
    assert outcome.status == status
    assert "Traceback" not in outcome.err


def test_a_reader_that_stops_early_is_no_failure(harbor):
    with subprocess.Popen([*PROGRAM, "log"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_repeated_query_imports_nothing_heavy(harbor):
    query = ["state", "iboxx-usd", "--as-of", "2020-06"]
    run(*query)
    trace = subprocess.run([sys.executable, "-X", "importtime", *PROGRAM[1:], *query], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in trace.stderr.splitlines()}
    assert trace.returncode == 0
    assert "fallenangel.store.log" in imported
    assert not imported & {"rich", "structlog", "numpy", "fallenangel.events.feeds", "fallenangel.app.simulation"}


def test_the_demo_leaves_a_real_log_alone(harbor):
    status, _, err = run("demo")
    assert status == 1
    assert "--db demo.db" in err
    assert len(harbor.log()) == 16


def test_a_terminal_is_told_how_many_warnings_it_is_spared(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    show(Rows(State, [], warnings=map(str, range(15))), "json")
    assert capsys.readouterr().err.splitlines()[11:] == [
        "warning: 11",
        "warning: 3 more. Send standard error to a file to see them all.",
    ]


def test_a_ticker_given_for_a_bond_leads_to_its_own_bonds(harbor):
    terms = {"type": "issued", "effective": "2018-01-15", "coupon": 5, "maturity": "2030-01-15"}
    names = ["QUAIL5-01", "QUAIL6-05", "QUAIL7-05", "QUAIL8-05"]
    harbor.ingest([{**terms, "bond": name, "ticker": name[:6]} for name in names])

    assert "Did you mean QUAIL5-01 or" in run("compare", "QUAIL5", "--as-of", "2020-06").err


def test_a_day_before_the_first_ingest_says_why_nothing_was_known(harbor):
    answer = run("profile", "iboxx-usd", "--as-of", "2020-06", "--known-at", "2020-06-01")

    assert "An event is known from when it was stored" in answer.err
