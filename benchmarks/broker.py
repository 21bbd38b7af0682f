"""Messages a second, and the time from a message to its alert: a real `serve` and RabbitMQ, on the simulated market."""

import argparse
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date, timedelta
from io import BytesIO
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

from fallenangel import Database

from .market import INDEX, PROGRAM

CONFIGURATION = """
db = "market.db"
[[feeds]]
url = { env = "BROKER" }
queue = "actions"
"""
ALERTS = """
[[alerts.exchanges]]
name = "desk"
url = { env = "BROKER" }
exchange = "amq.fanout"
"""
ALONE, PATIENCE = 100, 120


def message(kind, day, bond, **fields):
    return json.dumps({"type": kind, "effective": str(day), "bond": bond, **fields}).encode()


def taps(bonds, day, count, first):
    bonds = islice(cycle(bonds), count)
    return [message("amount_changed", day, bond, amount=10**9 + n) for n, bond in enumerate(bonds, first)]


def prices(bonds, day, count):
    return [message("priced", day, bond, bid=90 + n / 1000) for n, bond in enumerate(islice(cycle(bonds), count))]


def ingested_singly(database, bodies):
    began = perf_counter()
    for body in bodies:
        database.ingest(BytesIO(body))
    return len(bodies) / (perf_counter() - began)


def only_consumed(broker, bodies):
    began = perf_counter()
    broker.publish("bare", bodies)
    with broker.channel() as channel:
        for method, _, _ in islice(channel.consume("bare"), len(bodies)):
            channel.basic_ack(method.delivery_tag)
    return len(bodies) / (perf_counter() - began)


def fed(broker, service, bodies):
    """From before the first is published until the last is committed."""

    def done():
        feed = service.client.get("/health").json()["tasks"][0]
        if feed["rejected"] or feed["error"]:
            raise SystemExit(f"The feed has failed: {feed}")
        return feed["done"]

    wanted, began = done() + len(bodies), perf_counter()
    broker.publish("actions", bodies)
    while done() < wanted:
        sleep(0.05)
    return len(bodies) / (perf_counter() - began)


def until_told(channel, queue, day, bonds):
    """For each bond in turn, the seconds from sending its buyback until the queue `alerts` has word of it."""
    for bond in bonds:
        began = perf_counter()
        channel.basic_publish("", queue, message("amount_changed", day, bond, amount=1_000_000))
        for _, _, body in channel.consume("alerts", auto_ack=True, inactivity_timeout=PATIENCE):
            if body is None:
                raise SystemExit(f"No alert came for {bond}.")
            if bond in json.loads(body).values():
                break
        yield perf_counter() - began
        channel.connection.sleep(0.5)


def measure(broker, folder, count, alerts):
    from support.serving import serving

    with closing(sqlite3.connect(folder / "market.db")) as log:
        [(last,)] = log.execute("SELECT max(announced) FROM records")
    day = (date.fromisoformat(last).replace(day=1) + timedelta(32)).replace(day=5)  # Before the next cut-off.
    with Database(folder / "market.db") as database:
        members = [each.bond for each in database.profile(INDEX, f"{day:%Y-%m}")]
        ingested_singly(database, taps(members[-1:], day, 1, 0))
        staying = {each.bond for each in database.profile(INDEX, f"{day + timedelta(31):%Y-%m}")}
        leavers = [bond for bond in members if bond in staying][: alerts + 1]
        others = [bond for bond in members if bond not in leavers]
        singly = ingested_singly(database, taps(others, day, ALONE, 1))
    bodies = taps(others, day, count, ALONE + 1)
    print(f"{'ingest, one at a time':34}{singly:8,.0f} a second")
    print(f"{'the broker alone':34}{only_consumed(broker, bodies):8,.0f} a second")
    (folder / "desk.toml").write_text(CONFIGURATION)
    with broker.channel() as channel:
        channel.queue_declare("actions", durable=True)
        channel.queue_declare("alerts")
        channel.queue_bind("alerts", "amq.fanout")
    with serving("--config", folder / "desk.toml", BROKER=broker.url) as service:
        fed(broker, service, taps(others, day, ALONE, -ALONE))
        print(f"{'the feed: changes of amount':34}{fed(broker, service, bodies):8,.0f} a second")
        print(f"{'the feed: single prices':34}{fed(broker, service, prices(others, day, count // 10)):8,.0f} a second")
    (folder / "desk.toml").write_text(CONFIGURATION + ALERTS)
    with serving("--config", folder / "desk.toml", BROKER=broker.url) as service:
        while not all(task["last_success"] for task in service.client.get("/health").json()["tasks"][:-1]):
            sleep(0.2)
        with broker.channel() as channel:
            for name, queue in (("there and back, the broker alone", "alerts"), ("message to alert", "actions")):
                _, *taken = until_told(channel, queue, day, leavers)
                print(f"{name:34}{median(taken) * 1000:8,.1f} ms, at worst {max(taken) * 1000:,.1f}, of {len(taken)}")
        bodies = taps(others, day, count, ALONE + 1 + count)
        print(f"{'changes of amount, with alerts':34}{fed(broker, service, bodies):8,.0f} a second")
    print(f"Load average {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=5_000, help="in the burst")
    parser.add_argument("--alerts", type=int, default=10, help="how many to time")
    parser.add_argument("--demo", help="a log that `fallenangel demo` made, to copy instead of making one")
    given = parser.parse_args()
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from support.messaging.rabbitmq import Broker, find_programs

    if not (programs := find_programs()):
        raise SystemExit("RabbitMQ is not installed (Debian's package is rabbitmq-server).")
    with TemporaryDirectory() as folder, Broker(programs) as broker:
        log = f"{folder}/market.db"
        if given.demo:
            with closing(sqlite3.connect(given.demo)) as demo, closing(sqlite3.connect(log)) as copy:
                demo.backup(copy)
        else:
            subprocess.run([*PROGRAM, "demo", "--db", log], check=True, capture_output=True)
        measure(broker, Path(folder), given.messages, given.alerts)


if __name__ == "__main__":
    main()
