"""Membership answers beside the health route's, from a real `serve` on the simulated market: idle, then ingesting."""

import argparse
import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import count
from tempfile import TemporaryDirectory
from threading import Event, Thread
from time import perf_counter
from urllib.parse import urlencode

from .market import PROGRAM

CLIENTS, EVENTS_A_FILE = 4, 2_000


def ask(connection, path, body=None):
    connection.request("POST" if body else "GET", path, body)
    answer = connection.getresponse()
    text = answer.read()
    if answer.status != 200:
        raise SystemExit(f"{path}: {answer.status} {text.decode()}")
    return text


def timings(port, path, seconds):
    connection, taken, end = HTTPConnection("127.0.0.1", port), [], perf_counter() + seconds
    while (began := perf_counter()) < end:
        ask(connection, path)
        taken.append(perf_counter() - began)
    return taken


def report(port, paths, seconds, state):
    for name, path in paths.items():
        with ThreadPoolExecutor(CLIENTS) as pool:
            clients = [pool.submit(timings, port, path, seconds) for _ in range(CLIENTS)]
        taken = sorted(each for client in clients for each in client.result())
        slow = taken[int(len(taken) * 0.99)] * 1000
        print(f"{state:10} {name:11} {len(taken) / seconds:7.0f} a second, 99th percentile {slow:7.1f} ms")


def ingest(port, stop):
    connection, numbers = HTTPConnection("127.0.0.1", port), count()
    terms = {"type": "issued", "effective": "2020-01-02", "coupon": 5, "maturity": "2030-01-02"}
    while not stop.is_set():
        names = [f"NEW-{next(numbers)}" for _ in range(EVENTS_A_FILE)]
        ask(connection, "/api/events", "\n".join(json.dumps({**terms, "bond": name, "ticker": name}) for name in names))
    print(f"{next(numbers):,} events were ingested meanwhile.")


def measure(port, seconds):
    connection = HTTPConnection("127.0.0.1", port)
    member = json.loads(ask(connection, "/api/indices/iboxx-usd/changes?from=2020-01&to=2020-12"))["rows"][0]
    question = urlencode({"bond": member["bond"], "as_of": member["month"]})
    paths = {"health": "/health", "membership": f"/api/indices/iboxx-usd/membership?{question}"}
    report(port, paths, seconds, "idle")
    stop = Event()
    writer = Thread(target=ingest, args=(port, stop))
    writer.start()
    try:
        report(port, paths, seconds, "ingesting")
    finally:
        stop.set()
        writer.join()


@contextmanager
def serving(log):
    """The port of a real `serve`."""
    with subprocess.Popen(
        [*PROGRAM, "serve", "--port", "0", "--db", log], stderr=subprocess.PIPE, text=True
    ) as service:
        try:
            port = next(found[1] for line in service.stderr if (found := re.search(r"127\.0\.0\.1:(\d+)", line)))
            Thread(target=service.stderr.read, daemon=True).start()
            yield int(port)
        finally:
            service.terminate()
            service.wait()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for each measurement")
    seconds = parser.parse_args().seconds
    with TemporaryDirectory() as folder:
        log = f"{folder}/market.db"
        subprocess.run([*PROGRAM, "demo", "--db", log], check=True, capture_output=True)
        with serving(log) as port:
            measure(port, seconds)


if __name__ == "__main__":
    main()
