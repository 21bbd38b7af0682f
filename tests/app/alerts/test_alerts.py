"""The service tells of each change once, and each destination gets every alert in order."""

import json
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from fallenangel import Database, FallenAngelError, UsageError
from fallenangel.app.alerts.service import Alerts
from fallenangel.app.alerts.settings import AlertSettings, WebhookSettings
from fallenangel.app.alerts.webhook import Webhook, signature
from fallenangel.app.database import log_of
from fallenangel.app.jobs.status import TaskStatus
from fallenangel.app.service.settings import load_settings
from fallenangel.store.writing import holds
from support.commands import PROGRAM, run
from support.messaging.webhooks import SECRET, receiver
from support.serving import eventually, serving

INDEX = "bloomberg-us"


def rated(ticker, day, rating="BB", **more):
    return {"type": "rating_changed", "effective": day, "ticker": ticker, "agency": "sp", "rating": rating, **more}


def issued(name, **more):
    terms = {"amount": 500_000_000, "coupon": 5, "maturity": "2035-01-15"}
    return {"type": "issued", "effective": "2019-01-15", "bond": name, "ticker": name, **terms | more}


def retracted(target, day):
    return {"type": "retracted", "effective": day, "target": target}


def add(database, *records):
    Path("news.jsonl").write_text("".join(f"{json.dumps(each)}\n" for each in records))
    database.ingest("news.jsonl")


@pytest.fixture
def log(monkeypatch):
    """A is a member, and B is projected to enter in April 2020."""
    monkeypatch.setenv("HOOK_SECRET", SECRET)
    with Database() as database:
        first = [rated(name, "2019-01-15", "BBB") for name in "ABCDE"]
        add(database, *map(issued, "ABCDE"), *first, rated("A", "2020-01-10"), rated("B", "2020-03-03"))
        yield database


def alerts_for(database, index=INDEX, **settings):
    return Alerts(database, AlertSettings(indices=[index], **settings), {index: index})


def told(database, *services):
    """What one look by each service adds."""
    before = len(database.alerts())
    for each in services:
        each.watch_indices()
    return [(each.kind, each.subject, each.month) for each in database.alerts(after=before)]


def hook(name, server, **more):
    return {"name": name, "url": f"{server.url}/hook", "secret": {"env": "HOOK_SECRET"}, **more}


@contextmanager
def running(database, **settings):
    alerts = alerts_for(database, **settings)
    alerts.start(list)
    try:
        yield alerts
    finally:
        alerts.stop()


def numbers(alerts):
    return [each["number"] for each in alerts]


def test_a_change_is_told_once_by_two_services_and_a_first_start_tells_nothing(log):
    both = alerts_for(log), alerts_for(log)
    assert told(log, *both) == []
    add(log, rated("C", "2020-03-10", id="c"), rated("A", "2020-03-10", "BBB", id="a"))
    assert told(log, *both) == [("exit_projected", "A", "2020-04"), ("entry_projected", "C", "2020-04")]
    assert "c" in log.alerts()[1].events
    add(log, retracted("c", "2020-03-11"), retracted("a", "2020-03-11"))
    assert told(log, *both[::-1]) == [("exit_withdrawn", "A", "2020-04"), ("entry_withdrawn", "C", "2020-04")]
    assert told(log, alerts_for(log)) == []


def test_what_comes_before_the_first_look_or_between_two_runs_is_news(log):
    alerts = alerts_for(log)
    add(log, rated("C", "2020-03-10"))
    assert told(log, alerts) == [("entry_projected", "C", "2020-04")]
    add(log, rated("D", "2020-03-11"))
    assert told(log, alerts_for(log)) == [("entry_projected", "D", "2020-04")]


def test_a_projection_that_comes_true_is_not_withdrawn_and_a_month_passed_over_is_told(log):
    alerts = alerts_for(log)
    add(log, rated("C", "2020-04-06"), rated("D", "2020-05-06"))
    assert told(log, alerts) == [("entry_projected", "C", "2020-05"), ("entry_projected", "D", "2020-06")]


def test_a_publication_and_each_restatement_are_told(log):
    alerts = alerts_for(log)
    log.publish(INDEX, "2020-02")
    assert told(log, alerts) == [("profile_published", None, "2020-02")]
    add(log, rated("C", "2020-01-13", id="late"))
    assert told(log, alerts) == [("profile_restated", None, "2020-02")]
    add(log, rated("E", "2020-03-04", "A"))
    assert told(log, alerts) == []
    add(log, retracted("late", "2020-03-05"))
    assert told(log, alerts) == [("restatement_withdrawn", None, "2020-02")]
    add(log, rated("D", "2020-01-13"))
    log.publish(INDEX, "2020-02", reason="A late rating")
    assert told(log, alerts) == [("profile_published", None, "2020-02")]


def test_a_market_that_changes_state_is_told(log):
    add(log, issued("ZA", sector="sovereign", country="ZA", currency="ZAR"))
    alerts = alerts_for(log, "ftse-wgbi")
    [before] = log.markets("ftse-wgbi", "2020-03-03")
    decided = {"index": "ftse-wgbi", "country": "ZA", "decision": "admit", "month": "2020-04"}
    add(log, {"type": "market_decided", "effective": "2020-03-04", **decided})
    [after] = log.markets("ftse-wgbi", "2020-03-04")
    assert ("market_changed", "ZA", None) in told(log, alerts)
    assert f"ZA is {after.state}, and was {before.state}" in log.alerts()[-1].message


def test_a_held_file_and_a_feed_that_goes_down_are_told_once(log):
    database = log_of(log).store().database
    holds.hold(database, holds.Stopped("file", "1", "old.csv", "vendor", "Too many bonds."))
    patient, *both = alerts_for(log), alerts_for(log, feed_down_seconds=0), alerts_for(log, feed_down_seconds=0)
    holds.hold(database, holds.Stopped("file", "2", "new.csv", "vendor", "Too many bonds."))
    up, down = TaskStatus("feed", "inbox", last_success=1), TaskStatus("feed", "inbox", error="No such folder")
    patient.watch_intake([down])
    assert [each.kind for each in log.alerts()] == ["file_held"], "a feed has ten seconds to recover"
    for states in ((up, up), (down, up), (down, up), (down, down), (up, up)):
        for alerts, state in zip(both, states, strict=True):
            alerts.watch_intake([state])
    found = [(each.kind, each.subject) for each in log.alerts()]
    assert found == [("file_held", "2"), ("feed_down", "inbox"), ("feed_back", "inbox")]


def test_the_signature_is_that_of_the_standards_own_example(log):
    key = WebhookSettings(name="a", url="http://127.0.0.1", secret={"env": "HOOK_SECRET"}).secret.get_secret_value()
    found = signature(key, "msg_p5jXN8AQM9LWM0D4loKWxJek", "1614265330", b'{"test": 2432232314}')
    assert found == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_the_wait_after_a_failure_outlasts_a_restart_and_a_new_destination_starts_from_now(log):
    with receiver(lambda *_: 500) as dead, receiver() as new:
        with running(log, webhooks=[hook("dead", dead)], retry_seconds=100):
            add(log, rated("C", "2020-03-10"))
            eventually(lambda: dead.tried)
        with running(log, webhooks=[hook("dead", dead), hook("new", new)], retry_seconds=100) as alerts:
            add(log, rated("D", "2020-03-11"))
            eventually(lambda: new.taken and alerts.status()[-2].waiting == 2)
    assert (numbers(dead.tried), numbers(new.tried)) == ([1], [2])
    assert [AlertSettings().delay(failures) for failures in (1, 2, 3, 10**6)] == [1, 2, 4, 300]


def drip(request, _):
    with suppress(OSError):
        request.wfile.write(b"HTTP/1.1 204 No Content\r\nx: ")
        while request.wfile.write(b"x"):
            time.sleep(0.02)


def endless_header(request, _):
    with suppress(OSError):
        request.wfile.write(b"HTTP/1.1 204 No Content\r\nx: " + b"x" * 200_000)


@pytest.mark.parametrize(
    ("answer", "seconds", "cause"),
    [(lambda *_: 307, 30, "status 307"), (drip, 0.3, "within 0.3 s"), (endless_header, 30, "not answer in HTTP")],
)
def test_a_redirect_or_an_endless_reply_is_a_failure_and_no_proxy_is_used(log, monkeypatch, answer, seconds, cause):
    alerts = alerts_for(log)
    add(log, rated("C", "2020-03-10"))
    told(log, alerts)
    with receiver(answer) as server, receiver() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        with pytest.raises(FallenAngelError, match=cause):
            Webhook(WebhookSettings(**hook("a", server, timeout_seconds=seconds))).send(log.alerts()[0])
        assert (len(eventually(lambda: server.tried)), proxy.tried) == (1, [])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (f'url = "http://127.0.0.1"\nsecret = "{SECRET}"', r'webhooks\[1\].secret: expected { env = "VARIABLE" }'),
        ('url = "http://127.0.0.1"\nsecret = { file = "desk.toml" }', "the secret is unfit"),
        (f'url = "file:///{SECRET}"\nsecret = {{ env = "HOOK_SECRET" }}', "expected an http:// or https://"),
        ('url = "http://127.0.0.1"\nsecret = { env = "HOOK_SECRET" }\ntimeout_second = 1', "timeout_seconds"),
    ],
)
def test_a_bad_setting_is_named_and_no_secret_is(monkeypatch, keys, cause):
    monkeypatch.setenv("HOOK_SECRET", SECRET)
    Path("desk.toml").write_text(f'[[alerts.webhooks]]\nname = "a"\n{keys}')
    with pytest.raises(UsageError, match=cause) as raised:
        load_settings("desk.toml")
    assert SECRET not in str(raised.value)


def test_a_killed_service_goes_on_from_the_alert_that_failed_and_holds_up_no_other_destination(log):
    with receiver(lambda _, alert: 204 if alert["number"] < 2 else 503) as flaky, receiver() as steady:
        hooks = "".join(
            f'[[alerts.webhooks]]\nname = "{name}"\nurl = "{server.url}/private"\nsecret = {{ env = "HOOK_SECRET" }}\n'
            for name, server in (("flaky", flaky), ("steady", steady))
        )
        Path("desk.toml").write_text(f'[alerts]\nindices = ["{INDEX}"]\nlongest_retry_seconds = 0.1\n{hooks}')
        with serving("--config", "desk.toml", "--db", log.location) as service:
            add(log, *(rated(name, "2020-03-10") for name in "CDE"))
            wanted = ('waiting{name="flaky"} 2.0', 'up{name="flaky"} 0.0', 'waiting{name="steady"} 0.0')
            eventually(lambda: len(steady.taken) == 3 and all(map(service.client.get("/metrics").text.count, wanted)))
            health = service.client.get("/health")
            assert (health.json()["status"], "status 503" in health.text) == ("degraded", True)
            assert service.client.get("/api/alerts?after=1").json()["rows"] == steady.taken[1:]
            service.process.kill()
            service.process.wait()
            assert not any(secret in service.log.read_text() + health.text for secret in (SECRET[6:], "private"))
        flaky.answer = lambda *_: 204
        with running(log, webhooks=[hook("flaky", flaky), hook("steady", steady)], longest_retry_seconds=0.1):
            eventually(lambda: len(flaky.taken) == 3)
    assert (numbers(steady.taken), flaky.taken) == ([1, 2, 3], steady.taken)
    printed = run("follow", "--after", "0", "--no-wait", "--format", "json").out
    assert list(map(json.loads, printed.splitlines())) == steady.taken


def test_two_services_on_postgresql_raise_and_deliver_each_alert_once(log, postgres):
    url = postgres.new_url()
    with Database(url) as one, Database(url) as other, receiver() as server:
        one.ingest("news.jsonl")
        with (
            running(one, webhooks=[hook("a", server)]) as first,
            running(other, webhooks=[hook("a", server)]) as second,
        ):
            for count, name in enumerate("CDE", 1):
                add(one, rated(name, "2020-03-10"))
                eventually(lambda count=count: len(server.taken) >= count)
        assert [each.error for each in (*first.status(), *second.status()) if each.error] == []
        assert [each["subject"] for each in server.tried] == [each.subject for each in other.alerts()] == [*"CDE"]
        one.verify()


def test_follow_prints_from_now_and_ends_cleanly_on_ctrl_c(log):
    alerts = alerts_for(log)
    add(log, rated("C", "2020-03-10"))
    told(log, alerts)
    command = [*PROGRAM, "follow", "--db", log.location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as following:
        try:
            assert "after alert 1" in following.stderr.readline()
            add(log, rated("D", "2020-03-11"))
            told(log, alerts)
            assert f"entry_projected  {INDEX}: D is projected to enter in 2020-04" in following.stdout.readline()
            following.send_signal(signal.SIGINT)
            assert (following.communicate(timeout=60), following.returncode) == (("", ""), 0)
        finally:
            following.kill()
    with pytest.raises(UsageError, match="from 0 to 2"):
        log.alerts(after=3)
