"""The API and the pages on a log in PostgreSQL, which others write to and which may go down."""

import logging
from contextlib import contextmanager

import pytest

from fallenangel import Database
from support.commands import HARBOR
from support.pages import Page
from support.paths import ROOT
from support.serving import in_process

API, PAGE = "/api/indices/iboxx-usd", "/indices/iboxx-usd"
PASSWORD = "hush-hush"
RETRACTION = {"type": "retracted", "effective": "2022-01-03", "target": "quarry-sp-2"}
QUERIES = [
    *(f"{API}/{name}?as_of=2020-06" for name in ("profile", "state", "statistics", "watch", "coverage")),
    f"{API}/membership?bond=HARBOR-28&as_of=2020-06", f"{API}/profile?as_of=2020-06&known_at=12&format=csv",
    f"{API}/restatements", f"{API}/feed?after=12", "/api/indices", "/api/log", "/api/feed", "/api/verify",
]  # fmt: skip
PAGES = [
    "/", f"{PAGE}?as_of=2020-06", f"{PAGE}/projection", f"{PAGE}/restatements", f"{PAGE}/profile.csv",
    "/bond?name=HARBOR-28", "/ticker-debt?name=HARBOR/senior", "/search?q=harbor",
]  # fmt: skip


@pytest.fixture
def url(postgres):
    """A place with no log yet, for a role that must give its password."""
    url = postgres.new_url()
    role = "desk_" + url.rpartition("_")[2]
    postgres.execute(f"CREATE ROLE {role} SUPERUSER LOGIN PASSWORD '{PASSWORD}'")
    return url.replace("postgres@", f"{role}:{PASSWORD}@")


@contextmanager
def service(url):
    with Database(url) as database, in_process(database) as client:
        yield client


@contextmanager
def down(postgres):
    postgres.crash()
    try:
        yield
    finally:
        postgres.start()


def quarry_is_in(client):
    """As the profile, the membership route and the page each have it."""
    return (
        "QUARRY-29" in [row["bond"] for row in client.get(f"{API}/profile?as_of=2020-06").json()["rows"]],
        client.get(f"{API}/membership?bond=QUARRY-29&as_of=2020-06").json()["rows"][0]["member"],
        "QUARRY-29" in Page(client.get(f"{PAGE}?as_of=2020-06")).text(),
    )


def test_two_services_on_one_log_see_each_others_events(url):
    with service(url) as one, service(url) as other:
        assert (other.get("/health").json()["position"], other.get("/").status_code) == (0, 200)
        first = one.post("/api/files", content=HARBOR.read_bytes()).json()["position"]
        assert quarry_is_in(other) == quarry_is_in(one) == (True, True, True)
        assert other.post(f"{API}/publish?as_of=2020-06").json()["rows"][0]["added"]
        assert not one.post(f"{API}/publish?as_of=2020-06").json()["rows"][0]["added"]

        last = other.post("/api/events", json=RETRACTION).json()["position"]
        assert quarry_is_in(one) == quarry_is_in(other) == (False, False, False)
        assert one.get("/health").json()["position"] == last
        assert [row["type"] for row in one.get(f"/api/feed?after={first}").json()["rows"]] == ["published", "retracted"]
        assert "QUARRY-29" in Page(one.get(f"{PAGE}/restatements")).text()
        assert one.post("/api/events", json=RETRACTION).json()["rows"][0]["duplicate"] == 1


def asked_everything(client):
    tender, fund = ((ROOT / "examples" / name).read_bytes() for name in ("quarry-tender.csv", "harbor-fund.csv"))
    posted = {"/api/dry-run": tender, f"{API}/whatif?as_of=2020-08": tender, f"{API}/reconcile?as_of=2020-06": fund}
    answers = {address: client.get(address) for address in ("/health", *QUERIES, *PAGES)}
    return answers | {address: client.post(address, content=file) for address, file in posted.items()}


def statuses(answers):
    return {address: answer.status_code for address, answer in answers.items()}


def test_services_say_503_while_the_database_is_down_and_then_go_on(postgres, url, caplog):
    caplog.set_level(logging.DEBUG, "fallenangel")
    with service(url) as busy, service(url) as unused:
        busy.post("/api/files", content=HARBOR.read_bytes())
        before = asked_everything(busy)
        assert statuses(before) == dict.fromkeys(before, 200)

        with down(postgres):
            for client in (busy, unused):
                answers = asked_everything(client)
                answers["chart"] = client.get(f"{PAGE}/levels.svg")
                answers["events"] = client.post("/api/events", json=RETRACTION)
                answers["publish"] = client.post(f"{API}/publish?as_of=2020-06")
                assert statuses(answers) == dict.fromkeys(answers, 503)
                assert answers["/health"].json() == {"status": "down", "position": None, "tasks": [], "held": []}
                assert "cannot be reached" in answers["events"].json()["error"]
                assert answers["events"].headers["Retry-After"] == "5"
                assert "The database does not answer" in Page(answers["/"]).text()
                metrics = client.get("/metrics")
                assert "fallenangel_database_up 0.0" in metrics.text
                assert not any(PASSWORD in f"{each.headers}{each.text}" for each in (*answers.values(), metrics))

        for client in (busy, unused):
            after = asked_everything(client)
            assert statuses(after) == statuses(before)
            changed = {address for address in before if after[address].text != before[address].text}
            # One counts the cache's entries, which come and go, and the other may still be filling in.
            assert changed <= {"/api/verify", "/"}
        assert unused.post("/api/events", json=RETRACTION).json()["rows"][0]["added"] == 1
        assert quarry_is_in(busy) == (False, False, False)
    logged = str([vars(record) for record in caplog.records])
    assert "database down" in logged
    assert PASSWORD not in logged
