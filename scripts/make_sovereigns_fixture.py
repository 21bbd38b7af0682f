"""Publishes a user's index of sovereign bonds, and exports the log to the file that is named.

Run with release 809fd6d, it made tests/fixtures/revision-1-sovereigns.jsonl, which is never made again.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from fallenangel import Database

RULEBOOK = Path(__file__).resolve().parents[1] / "tests" / "fixtures" / "revision-1-sovereigns.toml"
#: Each bond's terms, and the day of its fall.
BONDS = {
    "NOTE": ({"coupon": 6, "maturity": "2030-02-15"}, "2020-01-10"),
    "CORPORATE-STYLE": ({"coupon": 5, "maturity": "2031-05-15", "day_count": "30/360"}, "2020-01-10"),
    "LINKER": ({"coupon": 1, "maturity": "2032-01-15", "coupon_type": "inflation_linked"}, "2020-03-10"),
}


def records():
    for bond, (terms, fell) in BONDS.items():
        issue = {"type": "issued", "effective": "2019-01-15", "ticker": bond, "amount": 10**9, "sector": "sovereign"}
        yield {"bond": bond, **issue, **terms}
        for day, rating in (("2019-01-15", "BBB"), (fell, "BB")):
            yield {"type": "rating_changed", "effective": day, "bond": bond, "agency": "sp", "rating": rating}
        for day in ("2020-01-31", "2020-03-31"):
            yield {"type": "priced", "effective": day, "bond": bond, "bid": 100}


def main(export):
    with TemporaryDirectory() as folder, Database(Path(folder, "log.db")) as database:
        database.ingest(records(), name="sovereigns")
        for month in ("2020-02", "2020-04"):
            database.publish(str(RULEBOOK), month)
        database.export(export)


if __name__ == "__main__":
    main(sys.argv[1])
