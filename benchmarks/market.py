"""The simulated market's files, in one folder for each size."""

import json
import shutil
import sys
from pathlib import Path

EVENTS, PRICES, COUNTS = "events.jsonl", "prices.csv", "counts.json"
#: Our log with the events alone, and with the prices too.
EVENTS_LOG, WHOLE_LOG = "events.db", "whole.db"
INDEX, BUSY_MONTH = "iboxx-usd", "2020-06"
FIVE = (INDEX, "ftse-tw", "ftse-tw-select", "bloomberg-us", "bloomberg-global")
PROGRAM = [sys.executable, "-c", "from fallenangel.app.cli import main; main()"]


def write(watch, folder, scale):
    from fallenangel.app.simulation.size import USUAL

    _write(watch, folder, USUAL.scaled(float(scale)))


def write_broad(watch, folder, scale):
    """One year of a market with about 10,000 investment-grade bonds."""
    from fallenangel.app.simulation.size import MarketSize

    size = MarketSize(issuers=3_900, first_year=2025, prices=2_000_000, rated_by_bond=1.0)
    _write(watch, folder, size.scaled(float(scale)))


def _write(watch, folder, size):
    from fallenangel.app.simulation.market import simulate

    folder = Path(folder)
    with watch():
        market = simulate(size)
        market.write_events(folder / EVENTS)
        market.write_prices(folder / PRICES)
    kinds = [record["type"] for record in market.records()]
    with (folder / PRICES).open("rb") as file:
        prices = sum(1 for _ in file) - 1
    (folder / COUNTS).write_text(json.dumps({"bonds": kinds.count("issued"), "events": len(kinds), "prices": prices}))


def counts(folder):
    return json.loads(Path(folder, COUNTS).read_text())


def fresh(folder, name, copy_of=None):
    """The path of a database that is not there yet, or is a new copy of another."""
    for old in Path(folder).glob(f"{name}*"):
        old.unlink()
    if copy_of:
        shutil.copyfile(Path(folder, copy_of), Path(folder, name))
    return Path(folder, name)
