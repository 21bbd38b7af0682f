"""A real `serve` on a real RabbitMQ. It is one test, so that one worker alone starts a broker."""

import json
import sqlite3
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from fallenangel import Database
from fallenangel.app.alerts.service import Alerts
from fallenangel.app.alerts.settings import AlertSettings
from support.commands import run
from support.messaging.rabbitmq import PASSWORD
from support.paths import ROOT
from support.serving import eventually, serving

QUEUE, EACH = "actions", 600
CONFIGURATION = f"""
db = "desk.db"
[[feeds]]
url = {{ env = "BROKER" }}
queue = "{QUEUE}"
name = "vendor"
retry_seconds = 0.2
[alerts]
indices = []
feed_down_seconds = 0
"""


def issues(numbers):
    terms = {"type": "issued", "effective": "2020-01-02", "coupon": 5, "maturity": "2030-01-02", "amount": 10**8}
    return [json.dumps({**terms, "bond": f"B{n}", "ticker": f"T{n}"}).encode() for n in numbers]


def stored():
    with closing(sqlite3.connect("desk.db", timeout=60)) as log:
        return [bond for (bond,) in log.execute("SELECT bond FROM records WHERE bond LIKE 'B%' ORDER BY seq")]


@contextmanager
def writers_kept_waiting():
    with closing(sqlite3.connect("desk.db", timeout=60)) as log:
        log.execute("BEGIN IMMEDIATE")
        yield


def feed(service):
    return service.client.get("/health").json()["tasks"][0]


def test_nothing_is_lost_or_repeated_when_the_service_and_the_broker_are_killed(rabbitmq):
    Path("desk.toml").write_text(CONFIGURATION)
    with Database("desk.db") as database:
        database.ingest(ROOT / "examples/harbor.csv")
    bad = b'{"type": "issued", "effective": "never"}'
    rabbitmq.publish(QUEUE, [*issues(range(5)), bad, *issues(range(5, EACH))], expiration="600000")

    with serving("--config", "desk.toml", BROKER=rabbitmq.url) as service:
        eventually(lambda: len(stored()) > 5)
        service.process.kill()
        service.process.wait()
        said = service.log.read_text()
    assert (len(stored()) < EACH, "job failed" in said) == (True, False)

    with serving("--config", "desk.toml", BROKER=f"{rabbitmq.url}?heartbeat=1") as service:
        eventually(lambda: len(stored()) == EACH and feed(service)["waiting"] == 0)
        [(properties, body)] = rabbitmq.drain(f"{QUEUE}.dead")
        assert (body, "'never'" in properties.headers["reason"], properties.expiration) == (bad, True, None)

        with writers_kept_waiting():
            failures = feed(service)["failures"]
            rabbitmq.publish(QUEUE, issues(range(EACH, 2 * EACH)), timestamp=int(time.time()) - 100)
            time.sleep(4)  # The broker gives up after two missed heartbeats.
            eventually(lambda: feed(service)["waiting"] == EACH)
            assert (feed(service)["failures"], feed(service)["lag_seconds"] > 100) == (failures, True)
            metrics = service.client.get("/metrics").text
            assert f'fallenangel_feed_waiting_messages{{name="{feed(service)["name"]}"}} {EACH}.0' in metrics
            rabbitmq.kill()
        # What was being stored is committed, but cannot be acknowledged.
        eventually(lambda: feed(service)["error"])
        health = service.client.get("/health")
        assert (health.json()["status"], EACH < len(stored()) < 2 * EACH) == ("degraded", True)

        rabbitmq.start()
        eventually(lambda: len(stored()) >= 2 * EACH and feed(service)["waiting"] == 0)
        assert service.client.get("/health").json()["status"] == "ok"
        eventually(lambda: '"feed_back"' in service.client.get("/api/alerts").text)
        alerts = service.client.get("/api/alerts")
        assert [each["kind"] for each in alerts.json()["rows"]][:2] == ["feed_down", "feed_back"]
        service.process.terminate()
        assert service.process.wait(60) == 0
        assert PASSWORD not in said + service.log.read_text() + health.text + metrics + alerts.text

    assert (stored(), rabbitmq.waiting(QUEUE)) == ([f"B{n}" for n in range(2 * EACH)], 0)
    with Database("desk.db") as database:
        assert [each.actor for each in database.batches()].count("vendor") == 2 * EACH
    assert run("verify", "--db", "desk.db").status == 0

    alerts_wait_for_a_queue_and_reach_it_in_order(rabbitmq)


def alerts_wait_for_a_queue_and_reach_it_in_order(rabbitmq):
    bus = {"name": "bus", "url": rabbitmq.url, "exchange": "alerts"}
    settings = AlertSettings(indices=["iboxx-usd"], exchanges=[bus], longest_retry_seconds=0.2)
    with Database("alerts.db") as database, ExitStack() as stack:
        database.ingest(ROOT / "examples/harbor.csv")
        alerts = Alerts(database, settings, {"iboxx-usd": "iboxx-usd"})
        alerts.start(list)
        stack.callback(alerts.stop)
        for month in ("2020-06", "2020-07", "2020-08"):
            database.publish("iboxx-usd", month)
        eventually(lambda: "no queue bound" in (alerts.status()[-1].error or "") and alerts.status()[-1].waiting == 3)
        with rabbitmq.channel() as channel:
            channel.queue_declare("alerts", durable=True)
            channel.queue_bind("alerts", "alerts")
        eventually(lambda: alerts.status()[-1].waiting == 0)
        sent = [
            (each.message_id, each.delivery_mode, json.loads(body)["month"]) for each, body in rabbitmq.drain("alerts")
        ]
        assert sent == [(each.id, 2, each.month) for each in database.alerts()]
