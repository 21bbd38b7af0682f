"""A market as it stood one evening, and the days that followed it, held back as files to ingest one at a time."""

import json
import shutil
from collections import defaultdict
from pathlib import Path
from random import Random

from .market import EVENTS, PRICES, fresh

EVE, DAYS = "2025-12-08", ("2025-12-09", "2025-12-10", "2025-12-11")
EVE_LOG = "eve.db"
#: A new day has 80 rating changes for each 7,000 prices.
_PRICES_A_RATING = 7_000 / 80
_GRADES = ("AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "BB-", "B+", "B", "B-", "CCC+", "CCC")
_OF_ONE_BOND = {"issued", "rating_changed", "amount_changed", "called", "defaulted", "default_cured"}


def files(folder, day):
    return [Path(folder, f"{day}.jsonl"), Path(folder, f"{day}.csv")]


def rating(bond, day, grade):
    return {"type": "rating_changed", "effective": day, "bond": bond, "agency": "sp", "rating": grade}


def hold_back(watch, folder):
    """Writes each day's files, and the log of the evening before the first."""
    from fallenangel import Database

    with watch():
        priced = _split_prices(folder)
        _split_events(folder, priced)
        with Database(building := fresh(folder, "building.db")) as database:
            for file in files(folder, EVE):
                database.ingest(file)
                file.unlink()
        building.rename(fresh(folder, EVE_LOG))


def _split_prices(folder):
    """Returns the bonds that are priced on each day held back."""
    held = defaultdict(list)
    with Path(folder, PRICES).open() as whole, files(folder, EVE)[1].open("w") as before:
        before.write(header := next(whole))
        for line in whole:
            if (day := line.split(",", 2)[1]) <= EVE:
                before.write(line)
            else:
                held[day].append(line)
    for day in DAYS:
        if not held[day]:
            raise SystemExit(f"The market in {folder} has no prices on {day}. Choose a larger --scale.")
        files(folder, day)[1].write_text(header + "".join(held[day]))
    return {day: [line.split(",")[2] for line in held[day]] for day in DAYS}


def _split_events(folder, priced):
    """Each day has its own events, and downgrades of one notch to make up its number of rating changes."""
    held, grades, rng = defaultdict(list), {}, Random(1)
    with Path(folder, EVENTS).open() as whole, files(folder, EVE)[0].open("w") as before:
        for line in whole:
            record = json.loads(line)
            if (day := record.get("announced", record["effective"])) > EVE:
                held[day].append(record)
                continue
            before.write(line)
            if record.get("agency") == "sp":
                grades[record.get("bond")] = record.get("rating")
    for day in DAYS:
        own = [record.get("bond") for record in held[day] if record["type"] == "rating_changed"]
        others = [bond for bond in priced[day] if grades.get(bond) in _GRADES[:-1] and bond not in own]
        wanted = max(1, round(len(priced[day]) / _PRICES_A_RATING) - len(own))
        for bond in rng.sample(others, min(wanted, len(others))):
            grades[bond] = _GRADES[_GRADES.index(grades[bond]) + 1]
            held[day].append(rating(bond, day, grades[bond]))
        files(folder, day)[0].write_text("".join(json.dumps(record) + "\n" for record in held[day]))


def lengthen(watch, folder, source):
    """The same live market with ten times the events: bonds that matured before its last year, under more names.

    The calendar begins in 1990, so the history is denser, not longer. The copies have their prices too.
    """
    with watch():
        with Path(source, EVENTS).open() as file:
            records = list(map(json.loads, file))
        issues = (record for record in records if record["type"] == "issued")
        matured = {record["bond"] for record in issues if (record.get("maturity") or EVE) < EVE[:4]}
        past = [
            record
            for record in records
            if record["type"] in _OF_ONE_BOND
            and record.get("bond") in matured
            and not record.keys() & {"id", "replaces"}
        ]
        prefixes = [f"X{n}X" for n in range(round(9 * len(records) / len(past)))]
        with Path(shutil.copyfile(Path(source, EVENTS), Path(folder, EVENTS))).open("a") as file:
            for prefix in prefixes:
                for record in past:
                    names = {key: prefix + record[key] for key in ("bond", "ticker") if key in record}
                    file.write(json.dumps(record | names) + "\n")
        with Path(source, PRICES).open() as old, Path(folder, PRICES).open("w") as new:
            for line in old:
                new.write(line)
                kind, day, bond, rest = line.split(",", 3)
                if bond in matured:
                    new.writelines(f"{kind},{day},{prefix}{bond},{rest}" for prefix in prefixes)
