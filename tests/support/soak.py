"""Two `serve` processes on one PostgreSQL log, with a drop folder, a queue, queries and kills. It is too long for CI.

Run `python -m support.soak SECONDS` in the tests folder. It prints counts, and fails if anything was lost or doubled.
"""

import json
import sys
import time
from base64 import b64encode
from collections import Counter
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread

import httpx
from pika.exceptions import AMQPError

from fallenangel import Database

from .commands import HARBOR
from .messaging import rabbitmq
from .serving import eventually, serving
from .store import postgres

INDEX, QUEUE, DAY = "bloomberg-us", "soak", "2021-12-10"
KILL_SECONDS = 40
CONFIGURATION = """
db = "{db}"

[[feeds]]
folder = "inbox"
poll_seconds = 0.5
settle_seconds = 0.5

[[feeds]]
url = "{broker}"
queue = "{queue}"

[alerts]
indices = ["{index}"]
longest_retry_seconds = 2

[[alerts.webhooks]]
name = "soak"
url = "http://127.0.0.1:{port}/"
secret = {{ file = "secret" }}
"""


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received.append(json.loads(self.rfile.read(int(self.headers["content-length"]))))
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


class Soak:
    def __init__(self, folder, server, broker, receiver):
        self.folder, self.server, self.broker, self.receiver = folder, server, broker, receiver
        self.url, self.counts, self.ending = server.new_url(), Counter(), Event()
        self.sent, self.fallen, self.numbers = set(), set(), count()
        self.services, self.stacks = [None, None], [ExitStack(), ExitStack()]
        (folder / "inbox").mkdir()
        (folder / "secret").write_text(f"whsec_{b64encode(bytes(32)).decode()}")
        settings = {"db": self.url, "broker": broker.url, "queue": QUEUE, "index": INDEX, "port": receiver.server_port}
        (folder / "soak.toml").write_text(CONFIGURATION.format(**settings))
        with Database(self.url) as database:
            database.ingest(HARBOR)

    def run(self, seconds):
        try:
            for which in (0, 1):
                self.start(which)
            threads = [Thread(target=self.repeat, args=each) for each in self.loops()]
            for thread in threads:
                thread.start()
            try:
                self.kill_in_turn(seconds)
            finally:
                self.ending.set()
                for thread in threads:
                    thread.join()
            return self.faults()
        finally:
            for stack in self.stacks:
                stack.close()

    def loops(self):
        return (self.send_messages, 1), (self.drop_a_file, 2), (self.ask, 0.2)

    def repeat(self, step, seconds):
        while not self.ending.wait(seconds):
            step()

    def start(self, which):
        self.services[which] = self.stacks[which].enter_context(serving("--config", self.folder / "soak.toml"))

    def kill_in_turn(self, seconds):
        """The services by turns, and every fifth time the broker or the database in their place."""
        end = time.monotonic() + seconds
        for turn in count(1):
            time.sleep(min(KILL_SECONDS, max(end - time.monotonic(), 0)))
            if time.monotonic() >= end:
                return
            if turn % 5:
                self.services[turn % 2].process.kill()
                self.stacks[turn % 2].close()
                self.start(turn % 2)
            else:
                (self.broker.kill if turn % 2 else self.server.crash)()
                (self.broker if turn % 2 else self.server).start()
            self.counts[f"kills of {'serve' if turn % 5 else 'the broker' if turn % 2 else 'PostgreSQL'}"] += 1

    def bond(self):
        """A new bond's records, as JSON Lines. One in twenty falls."""
        number = next(self.numbers)
        name, terms = f"SOAK-{number}", {"amount": 10**9, "coupon": 5, "maturity": "2035-01-15"}
        records = [
            {"type": "issued", "effective": "2020-01-15", "ticker": name, **terms},
            {"type": "rating_changed", "effective": "2020-01-15", "agency": "sp", "rating": "BBB"},
        ]
        if number % 20 == 0:
            records.append({"type": "rating_changed", "effective": DAY, "agency": "sp", "rating": "BB"})
            self.fallen.add(name)
        named = [{**each, "bond": name, "id": f"{name}/{n}"} for n, each in enumerate(records)]
        self.sent.update(each["id"] for each in named)
        return "".join(f"{json.dumps(each)}\n" for each in named)

    def send_messages(self):
        """Ten, and now and then a bad one. What the broker does not confirm is sent again, as a sender would."""
        bodies = [self.bond() for _ in range(10)]
        bad = [f'{{"type": "no_such_{next(self.numbers)}"}}'] if self.counts["good messages"] % 200 == 0 else []
        while True:
            with suppress(AMQPError):
                self.broker.publish(QUEUE, [*bad, *bodies])
                break
            time.sleep(0.5)
        self.counts.update({"good messages": len(bodies), "bad messages": len(bad)})

    def drop_a_file(self):
        draft = self.folder / "draft"
        draft.write_text("".join(self.bond() for _ in range(5)))
        draft.rename(self.folder / "inbox" / f"{self.counts['files']}.jsonl")
        self.counts["files"] += 1

    def ask(self):
        for service in self.services:
            address = f"{service.url}/api/indices/{INDEX}/membership?bond=HARBOR-28&as_of=2020-06"
            try:
                answer = httpx.get(address, timeout=60, trust_env=False)
            except httpx.TransportError:
                self.counts["queries to a killed process"] += 1
                continue
            is_wrong = answer.is_success and not answer.json()["rows"][0]["member"]
            self.counts["wrong answers" if is_wrong else f"queries answered {answer.status_code}"] += 1

    def faults(self):
        with Database(self.url) as database:
            with suppress(AssertionError):  # What is still missing is counted below.
                eventually(lambda: self.fallen <= {each["subject"] for each in self.receiver.received})
                eventually(lambda: self.sent <= {row.id for row in database.log()})
                eventually(lambda: len({each["id"] for each in self.receiver.received}) == len(database.alerts()))
            stored, alerts = Counter(row.id for row in database.log()), list(database.alerts())
            database.verify()
        entries = Counter(each.subject for each in alerts if each.kind == "entry_projected")
        firsts = list(dict.fromkeys(each["number"] for each in self.receiver.received))
        dead = {body for _, body in self.broker.drain(f"{QUEUE}.dead")}
        self.counts.update({"events sent": len(self.sent), "alerts": len(alerts), "dead letters": len(dead)})
        self.counts["alerts delivered again"] = len(self.receiver.received) - len(firsts)
        return {
            "events lost": len(self.sent - stored.keys()),
            "events doubled": sum(times > 1 for times in stored.values()),
            "falls without exactly one alert": sum(entries[bond] != 1 for bond in self.fallen),
            "alerts lost or out of order": int(firsts != [each.number for each in alerts]),
            "dead letters amiss": abs(len(dead) - self.counts["bad messages"]),
            "wrong answers or errors": self.counts["wrong answers"] + self.counts["queries answered 500"],
        }


def main(seconds):
    with (
        TemporaryDirectory() as folder,
        postgres.Server(postgres.find_programs()) as server,
        rabbitmq.Broker(rabbitmq.find_programs()) as broker,
        HTTPServer(("127.0.0.1", 0), Receiver) as receiver,
    ):
        receiver.received = []
        Thread(target=receiver.serve_forever, daemon=True).start()
        soak = Soak(Path(folder), server, broker, receiver)
        faults = soak.run(seconds)
        receiver.shutdown()
    for name, number in [*sorted(soak.counts.items()), *faults.items()]:
        print(f"{number:>8,}  {name}")
    return int(any(faults.values()))


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1])))
