"""The jobs whose targets are stated on the demo's market."""

import re
from http.client import HTTPConnection
from pathlib import Path
from random import Random

from fallenangel import Database

from .daily import command, finish
from .days import DAYS, rating
from .market import INDEX, PROGRAM, fresh
from .service import ask, serving

LATE_RATINGS = 4_000
_LOG = "demo.db"
_MONTHS = [f"{year}-{month:02}" for year in range(2011, 2026) for month in range(1, 13)]


def _copy(folder):
    if not Path(folder, _LOG).exists():
        finish(*PROGRAM, "demo", "--db", Path(folder, _LOG))
    return fresh(folder, "today.db", copy_of=_LOG)


def restatements(watch, folder):
    """Every month is published. Each lap then brings new late ratings, of bonds in months when they were members."""
    log, rng = _copy(folder), Random(1)
    with Database(log) as database:
        held = sorted({(row.bond, row.month) for row in database.history(INDEX, _MONTHS[0], _MONTHS[-1])})
        for month in sorted({month for _, month in held}):
            database.publish(INDEX, month)
    published = fresh(folder, "published.db", copy_of=log.name)
    for _ in DAYS:
        log = fresh(folder, "today.db", copy_of=published.name)
        late = rng.sample(held, LATE_RATINGS)
        with Database(log) as database:
            database.ingest([rating(bond, f"{month}-11", rng.choice(("BBB", "BB", "B"))) for bond, month in late])
        with watch():
            command(log, "restatements", INDEX)


def front_page(watch, folder):
    """The second visit to the page and its charts. The service is started anew for it, off the clock."""
    log = _copy(folder)
    with serving(log) as port:
        _visit(port)
    with serving(log) as port, watch():
        _visit(port)


def _visit(port):
    connection = HTTPConnection("127.0.0.1", port)
    for chart in re.findall(r'<img[^>]* src="([^"]+)"', ask(connection, "/").decode()):
        ask(connection, chart.replace("&amp;", "&"))
