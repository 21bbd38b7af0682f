"""A service without tokens trusts whoever is at this machine, and so must turn away the pages of other sites."""

import json

import pytest

from fallenangel import Database
from support.commands import HARBOR
from support.serving import in_process

INDEX = "/api/indices/iboxx-usd"
READS = ["/api/log", "/health", "/metrics", "/openapi.json", "/", "/indices/iboxx-usd/profile.csv", "/no-such-page"]
POSTS = [
    "/api/events", "/api/files", "/api/dry-run", f"{INDEX}/publish?as_of=2020-06", f"{INDEX}/whatif?as_of=2020-06",
]  # fmt: skip
#: A form may send this as text/plain to any site, and the browser asks nobody first.
EVENT = '{"type": "rating_changed", "effective": "2020-06-01", "ticker": "HARBOR", "agency": "sp", "rating": "B"}'
LINK = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "document"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with Database(tmp_path_factory.mktemp("sites") / "log.db") as database:
        database.ingest(HARBOR)
        with in_process(database, allowed_hosts=["desk.example"]) as client:
            yield client


def post(client, address, headers):
    return client.post(address, content=EVENT, headers={"Content-Type": "text/plain", **headers})


def rebound(host):
    """To the browser, a page whose name now stands for this machine is asking its own site."""
    return {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {**LINK, "Sec-Fetch-Dest": "iframe"},
        {"Sec-Fetch-Site": "cross-site", "Origin": "https://127.0.0.1"},
        {"Origin": "null"},
        {**LINK, "Origin": "null"},
        {"Origin": "http://127.0.0.1:3000"},
        {"Origin": "http://["},
        rebound("other.example:8000"),
        rebound("127.0.0.1.other.example"),
        rebound("localhost.other.example"),
        rebound("desk.example.other.example"),
        {**LINK, "Host": "other.example", "X-Forwarded-Host": "127.0.0.1"},
        {"Host": ""},
    ],
    ids=lambda headers: " ".join(headers.values()),
)
def test_another_site_can_neither_read_nor_post(client, headers):
    before = client.get("/health").json()["position"]
    answers = {address: client.get(address, headers=headers) for address in READS}
    answers |= {address: post(client, address, headers) for address in POSTS}
    assert {address: answer.status_code for address, answer in answers.items()} == dict.fromkeys(answers, 403)
    assert not any("HARBOR" in answer.text or "Log-Position" in answer.headers for answer in answers.values())
    assert client.get("/health").json()["position"] == before


def test_a_link_from_another_site_opens_a_page_that_the_site_cannot_see_but_its_form_cannot_post(client):
    opened = client.get("/", headers=LINK)
    assert (opened.status_code, opened.headers["Cross-Origin-Opener-Policy"]) == (200, "same-origin")
    assert "Access-Control-Allow-Origin" not in opened.headers
    assert post(client, "/api/events", LINK).status_code == 403


@pytest.mark.parametrize("host", ["127.0.0.1:8000", "localhost:8000", "[::1]:8000", "Desk.Example"])
def test_the_services_own_names_read_and_post(client, host):
    own = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert "HARBOR-28" in client.get("/api/log", headers=own).text
    event = {**json.loads(EVENT), "effective": "2020-06-02", "id": host}
    assert client.post("/api/events", json=event, headers=own).json()["rows"][0]["added"] == 1
