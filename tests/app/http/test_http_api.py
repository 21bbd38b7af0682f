"""The HTTP API and its guards, as a client meets them."""

import json
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from fallenangel import Database
from fallenangel.replay.membership.outcomes import Outcomes
from support.commands import HARBOR, run
from support.serving import in_process

INDEX = "/api/indices/iboxx-usd"
READ, WRITE = "read-token-0123456789", "write-token-0123456789"
ISSUE = {
    "type": "issued",
    "effective": "2018-01-02",
    "bond": "A 5 1/2",
    "ticker": "A",
    "coupon": 5.5,
    "maturity": "2030-01-02",
}


@pytest.fixture
def client(harbor):
    with in_process(harbor, max_request_bytes=5_000) as client:
        yield client


@pytest.mark.parametrize(
    ("address", "command"),
    [
        *((f"{INDEX}/{name}?as_of=2020-06", f"{name} iboxx-usd --as-of 2020-06")
          for name in ("profile", "state", "statistics", "contributions", "watch", "coverage")),
        *((f"{INDEX}/{name}?from=2020-04&to=2020-06&known_at=12",
           f"{name} iboxx-usd --from 2020-04 --to 2020-06 --known-at 12")
          for name in ("history", "changes", "levels", "contributions", "fall-returns")),
        ("/api/returns?index=iboxx-usd&index=ftse-tw&from=2020-04&to=2020-06&by=month",
         "returns iboxx-usd ftse-tw --from 2020-04 --to 2020-06 --by month"),
        (f"{INDEX}/explain?bond=HARBOR-28&as_of=2020-06", "explain iboxx-usd HARBOR-28 --as-of 2020-06"),
        (f"{INDEX}/diff?other=ftse-tw&as_of=2020-06", "diff iboxx-usd ftse-tw --as-of 2020-06"),
        (f"{INDEX}/restatements?", "restatements iboxx-usd"),
        ("/api/compare?bond=HARBOR-28&as_of=2020-06", "compare HARBOR-28 --as-of 2020-06"),
        ("/api/value?as_of=2020-06", "value --as-of 2020-06"),
        *((f"/api/{name}?", name) for name in ("indices", "check", "log")),
    ],
)  # fmt: skip
def test_a_query_answers_as_its_command_does(client, address, command):
    assert client.get(f"{address}&format=csv").text == run(*command.split(), "--format", "csv").out
    answer = client.get(address)
    assert answer.json()["rows"] == json.loads(run(*command.split(), "--format", "json").out)
    assert answer.json()["position"] == int(answer.headers["Log-Position"]) > 0


def test_pages_stay_at_their_position_and_the_feed_goes_on_from_it(client):
    whole, page = client.get("/api/log").json(), client.get("/api/log?limit=5").json()
    assert client.post("/api/events", json=ISSUE).json()["rows"][0]["added"] == 1
    rows = page["rows"]
    while page["next"]:
        page = client.get(page["next"]).json()
        rows += page["rows"]
    assert rows == whole["rows"]
    assert [row["bond"] for row in client.get(f"/api/feed?after={whole['position']}").json()["rows"]] == ["A 5 1/2"]
    assert client.get(f"{INDEX}/membership", params={"bond": "A 5 1/2", "as_of": "2020-06"}).status_code == 200


def test_a_retraction_withdraws_an_entry(client):
    pairs = [{"bond": "QUARRY-29", "date": "2020-06-15"}]
    before = client.post(f"{INDEX}/membership", json=pairs).json()
    client.post("/api/events", json={"type": "retracted", "effective": "2022-01-03", "target": "quarry-sp-2"})
    after = client.post(f"{INDEX}/membership", json=pairs).json()
    assert (before["rows"][0]["member"], after["rows"][0]["member"]) == (True, False)
    revisions = client.get(f"{INDEX}/feed?after={before['position']}").json()["rows"]
    assert {(row["revision"], row["bond"]) for row in revisions} == {("withdrawn", "QUARRY-29")}


def test_a_slow_replay_holds_up_neither_health_nor_membership(client, monkeypatch):
    before, at, begun, go_on = client.get("/health").json()["position"], Outcomes.at, Event(), Event()

    def slow(*args):
        begun.set()
        assert go_on.wait(20)
        return at(*args)

    monkeypatch.setattr(Outcomes, "at", slow)
    client.post("/api/events", json=ISSUE)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(client.get, f"{INDEX}/changes?from=2020-01&to=2020-12")
        assert begun.wait(20)
        assert client.get("/health").json()["position"] == before + 1
        answer = client.get(f"{INDEX}/membership?bond=HARBOR-28&as_of=2020-06").json()
        assert (answer["position"], answer["rows"][0]["member"]) == (before + 1, True)
        go_on.set()
    assert waiting.result().json()["position"] == before + 1


def test_a_file_goes_in_whole_or_not_at_all_and_leaves_nothing_on_the_server(tmp_path):
    form = {"file": ("../x.csv", HARBOR.read_bytes().replace(b"Ba1", b"Zz9"))}
    with Database() as database, in_process(database) as client:
        refused = client.post("/api/files", files=form)
        assert (refused.status_code, refused.json()["faults"][0]["line"]) == (422, 13)
        assert client.get("/health").json()["position"] == 0
        [row] = client.post("/api/files?skip_bad=true", files=form).json()["rows"]
    assert (row["file"], row["added"], row["bad"], row["rejects"]) == ("upload x.csv", 15, 1, None)
    assert [path.name for path in tmp_path.iterdir()] == ["fallenangel.db"]


def test_a_table_whose_line_ends_were_stripped_is_refused(client):
    as_curl = {"Content-Type": "application/x-www-form-urlencoded"}
    refused = client.post("/api/files", content=b"date,bond,bid2020-06-30,HARBOR-28,99", headers=as_curl)
    assert (refused.status_code, "--data-binary" in refused.text) == (400, True)


def test_what_is_refused_without_tokens(client):
    assert client.get("/api/log", headers={"Host": "other.example"}).status_code == 403
    assert client.post("/api/events", json=ISSUE, headers={"Origin": "http://other.example"}).status_code == 403
    assert client.get("/api/log", headers={"Origin": "http://127.0.0.1"}).status_code == 200
    assert client.get("/api/log?knownat=1").status_code == 400
    assert client.get("/api/indices/fallenangel.db/profile?as_of=2020-06").status_code == 404
    assert client.post("/api/files?mapping=fallenangel.db", content=b"a,b").status_code == 404
    assert client.post("/api/events", content=b" " * 5_001).status_code == 413
    assert client.post("/api/events", content=iter([b" " * 3_000] * 2)).status_code == 413
    metrics = client.get("/metrics")
    assert 'route="/api/indices/{index}/profile",status="404"} 1.0' in metrics.text
    assert "default-src 'none'" in metrics.headers["Content-Security-Policy"]


def test_only_a_bearer_of_the_write_token_writes(harbor):
    with in_process(harbor, tokens={"read": READ, "write": WRITE}) as client:

        def statuses(**how):
            return client.get("/api/log", **how).status_code, client.post("/api/events", json=ISSUE, **how).status_code

        assert statuses() == statuses(headers={"Authorization": f"Bearer {READ}x"}) == (401, 401)
        assert statuses(headers={"Authorization": f"Bearer {READ}"}) == statuses(auth=("", WRITE)) == (200, 403)
        assert statuses(headers={"Authorization": f"Bearer {WRITE}"}) == (200, 200)
        assert client.get("/health").status_code == 200
