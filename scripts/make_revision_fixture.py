"""Publishes the profiles of the corrected cases, and exports the log to the file that is named.

Run with release 809fd6d, it made tests/fixtures/revision-1.jsonl, which is never made again.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from fallenangel import Database

CASES = Path(__file__).resolve().parents[1] / "tests" / "cases" / "corrections"
PUBLISHED = {
    "iboxx-usd": ("2020-02", "2020-04", "2020-07", "2021-07"),
    "ftse-tw": ("2020-07",),
    "ftse-us-hy-capped": ("2020-02",),
    "ftse-us-hy": ("2020-07",),
    "ftse-usbig-corporate": ("2020-03",),
}


def main(export):
    with TemporaryDirectory() as folder, Database(Path(folder, "log.db")) as database:
        for case in sorted(CASES.glob("*.jsonl")):
            records = map(json.loads, case.read_text(encoding="utf-8").splitlines())
            known = [record for record in records if record["type"] != "exchanged" and "takes_ratings" not in record]
            database.ingest(known, name=case.name)
        for index, months in PUBLISHED.items():
            for month in months:
                database.publish(index, month)
        database.export(export)


if __name__ == "__main__":
    main(sys.argv[1])
