"""The commands, columns and options that scripts were first written against, tried as a script would."""

import json
import re
from pathlib import Path

import pytest

from support.commands import HARBOR, run
from support.paths import ROOT

MEMBER = "month bond ticker rating amount price weight entered"
QUERIES = {
    "indices": "index name",
    "profile iboxx-usd --as-of 2020-06": MEMBER,
    "profile iboxx-usd --as-of 2020-04-20 --projected": MEMBER,
    "history ftse-tw --from 2020-05 --to 2020-06": MEMBER,
    "changes ftse-tw-select --from 2020-01 --to 2020-12": "month bond change reason",
    "state bloomberg-us HARBOR-28 QUARRY-29 --as-of 2020-06-15": "bond state reason ticker_debt ticker_debt_state",
    "explain bloomberg-global HARBOR-28 --as-of 2020-06-15": "",
    "compare HARBOR-28 --as-of 2020-06-15": "index state reason",
    "log --bond HARBOR-28": "seq recorded_at id type effective",
    "restatements iboxx-usd": "month bond change cause",
    "value HARBOR-28 --as-of 2020-06-15": "bond price accrued yield_to_maturity yield_to_worst modified_duration",
    "levels iboxx-usd --from 2020-05-01 --to 2020-05-29": "date total_return_level price_level",
    "reconcile iboxx-usd fund.csv --as-of 2020-06": "bond side reason",
}
PRECISE = {"weight", "total_return_level", "price_level"}


@pytest.fixture(autouse=True)
def _a_restated_log(_in_an_empty_folder):
    Path("fund.csv").write_bytes((ROOT / "examples" / "harbor-fund.csv").read_bytes())
    late = HARBOR.with_name("harbor-late.csv")
    for command in (("ingest", HARBOR), ("publish", "iboxx-usd", "--as-of", "2020-06"), ("ingest", late)):
        assert run(*command, "--db", "desk.db").status == 0


@pytest.mark.parametrize("query", QUERIES)
def test_a_query_has_its_columns_and_the_shared_options(query):
    command = [*query.split(), "--db", "desk.db", "--known-at", "2199-01-01T00:00:00Z", "--rules", "historical"]

    rows, text = run(*command, "--format", "csv").rows, run(*command, "--format", "json").out

    assert set(QUERIES[query].split()) <= rows[0].keys()
    as_written = json.loads(text, parse_float=str)
    assert list(as_written[0]) == list(rows[0])
    for figure in filter(None, (row[column] for row in rows + as_written for column in PRECISE & row.keys())):
        assert re.fullmatch(r"\d+\.\d{10,}", figure)


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("verify", 0),
        (f"verify --head {'f' * 64}", 1),
        ("export log.jsonl", 0),
        ("restore fund.csv", 1),
        ("ingest missing.csv", 1),
        ("profile iboxx-usd", 2),
        ("profile iboxx-usd --as-of 2020-06 --format xml", 2),
        ("profile iboxx-usd --as-of 2020-06 --rules newest", 2),
    ],
)
def test_exit_statuses(command, status):
    outcome = run(*command.split(), "--db", "desk.db")
    assert outcome.status == status
    assert "Traceback" not in outcome.err
