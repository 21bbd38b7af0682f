"""Publishing, verifying and the questions that come with a file give the same rows over HTTP as by command."""

import json
from pathlib import Path
from urllib.parse import urlencode

import pytest

from fallenangel import Database
from support.commands import HARBOR, run
from support.paths import ROOT
from support.serving import in_process
from support.store.tampering import reworded, tamper

INDEX = "/api/indices/iboxx-usd"
EXAMPLES = ROOT / "examples"
MAPPING = EXAMPLES / "custodian.toml"
TENDER, FUND, LATE = (
    (EXAMPLES / f"{name}.csv").read_bytes() for name in ("quarry-tender", "harbor-fund", "harbor-late")
)
BAD = b"date,ticker,agency,rating\n2020-06-01,HARBOR,sp,CCC\n2020-06-01,QUARRY,sp,Z\n"


@pytest.fixture
def client(harbor):
    with in_process(harbor) as client:
        yield client


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    """One service for all the questions that write nothing."""
    with Database(tmp_path_factory.mktemp("questions") / "log.db") as database:
        database.ingest(HARBOR)
        with in_process(database, mappings={"custodian": MAPPING}) as client:
            yield client, database.location


def flags(options):
    for name, value in options.items():
        yield "--" + name.replace("_", "-")
        if value is not True:
            yield MAPPING if name == "mapping" else value


def assert_alike(answer, outcome):
    """The rows are the same, and the command tells its user every note and warning that the answer has."""
    body = answer.json()
    assert body["rows"] == json.loads(outcome.out) != []
    assert all(remark in " ".join(outcome.err.split()) for remark in (*body["notes"], *body["warnings"]))


@pytest.mark.parametrize(
    ("command", "content", "options"),
    [
        ("whatif", TENDER, {"as_of": "2020-08"}),
        ("whatif", TENDER, {"as_of": "2020-07-31", "projected": True}),
        ("whatif", TENDER, {"as_of": "2020-08", "known_at": 10, "rules": "current"}),
        ("reconcile", FUND, {"as_of": "2020-06"}),
        ("reconcile", FUND, {"as_of": "2020-05-15", "projected": True}),
        ("reconcile", FUND, {"as_of": "2020-06", "known_at": 10, "rules": "current"}),
        ("reconcile", "bond;weight\nHARBOR-28;60,5\nÉ-1;39,5\n".encode("cp850"),
         {"as_of": "2020-06", "encoding": "cp850", "decimal_mark": "comma"}),
        ("dry-run", LATE, {}),
        ("dry-run", HARBOR.read_bytes(), {}),
        ("dry-run", BAD, {"skip_bad": True}),
        ("dry-run", (EXAMPLES / "custodian.csv").read_bytes(), {"mapping": "custodian"}),
        ("dry-run", b"date,bond,bid\n01/06/2020,HARBOR-28,91\n", {"date_order": "dmy"}),
    ],
    ids=lambda value: "file" if isinstance(value, bytes) else urlencode(value) if isinstance(value, dict) else value,
)  # fmt: skip
def test_a_question_with_a_file_answers_as_its_command_does_and_writes_nothing(reader, command, content, options):
    client, log = reader
    address, words = f"{INDEX}/{command}", [command, "iboxx-usd"]
    if command == "dry-run":
        address, words = "/api/dry-run", ["ingest", "--dry-run"]
    Path("upload sent").write_bytes(content)  # What the service calls a file that is sent as "sent".
    words += ["upload sent", "--db", log, *flags(options)]
    before = client.get("/health").json()["position"]

    as_form = client.post(address, params=options, files={"file": ("sent", content)})
    assert_alike(as_form, run(*words, "--format", "json"))
    as_body = client.post(address, params={**options, "name": "sent", "format": "csv"}, content=content)
    assert as_body.text == run(*words, "--format", "csv").out
    assert as_form.json()["position"] == options.get("known_at", before)
    assert client.get("/health").json()["position"] == before


@pytest.mark.parametrize("rules", ["historical", "current"])
def test_publishing_records_what_the_command_records_in_a_twin_log(client, rules, monkeypatch):
    monkeypatch.setenv("LOGNAME", "http")  # The publisher is part of the record, and so of its id.
    with Database("twin.db") as twin:
        twin.ingest(HARBOR)
    words = ["publish", "iboxx-usd", "--as-of", "2020-06", "--rules", rules, "--db", "twin.db", "--format", "json"]
    for added in (True, False):
        answer = client.post(f"{INDEX}/publish", params={"as_of": "2020-06", "rules": rules})
        assert_alike(answer, run(*words))
        assert [(row["added"], row["members"], row["rules"]) for row in answer.json()["rows"]] == [(added, 2, rules)]


def test_verify_gives_the_commands_verdicts_and_409_where_the_command_fails(client):
    def verified(**options):
        answer, outcome = client.get("/api/verify", params=options), run("verify", *flags(options), "--format", "json")
        assert_alike(answer, outcome)
        return answer.status_code, outcome.status

    kept = client.app.state.service.head().hash
    client.post(f"{INDEX}/publish?as_of=2020-06")
    assert verified() == verified(head=kept) == (200, 0)
    assert verified(head="f" * 64) == (409, 1)
    tamper("fallenangel.db", reworded(1, "4.25", "4.75"))
    assert verified() == (409, 1)


def test_find_gives_the_command_s_rows(reader):
    client, location = reader
    answer = client.get("/api/find", params={"words": "harbor 28"})
    assert_alike(answer, run("find", "harbor", "28", "--db", location, "--format", "json"))
    assert client.get("/api/find").status_code == 400


def test_suggested_aliases_come_in_the_answer_and_can_be_sent_back(client):
    master = (EXAMPLES / "vendor-master.csv").read_bytes()
    [row] = client.post("/api/files?snapshot=2020-06-30", content=master).json()["rows"]
    assert row["aliases_file"] is None
    assert not list(Path().glob("*.jsonl"))
    client.post("/api/events", json=row["aliases"]).raise_for_status()
    assert [row["ticker"] for row in client.get("/api/find?words=harbor").json()["rows"]] == ["HBR", "HBR"]
