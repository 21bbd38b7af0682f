"""fallenangel's side of each target, through its public API wherever that has the job."""

import subprocess
import sys
from datetime import date
from pathlib import Path
from random import Random

from fallenangel import Database

from .market import BUSY_MONTH, EVENTS, EVENTS_LOG, INDEX, LAST_DAY, PRICES, WHOLE_LOG, fresh

PROGRAM = [sys.executable, "-c", "from fallenangel.app.cli import main; main()"]
QUESTIONS, LAPS = 100_000, 7


def _loaded(path):
    """A database whose libraries are imported, as the baselines' are before their clocks start."""
    with Database(fresh(path.parent, "warm.db")) as small:
        small.ingest(Path(__file__).parent.parent / "examples" / "harbor.csv")
        small.profile(INDEX, BUSY_MONTH)
    return Database(path)


def ingest(watch, folder):
    database = _loaded(fresh(folder, EVENTS_LOG))
    with watch(), database:
        database.ingest(Path(folder, EVENTS))


def ingest_prices(watch, folder):
    database = _loaded(fresh(folder, WHOLE_LOG, copy_of=EVENTS_LOG))
    with watch(), database:
        database.ingest(Path(folder, PRICES))


def cold_replay(watch, folder):
    database = _loaded(fresh(folder, "cold.db", copy_of=EVENTS_LOG))
    with database, watch():
        assert database.changes(INDEX, "2001-01", "2025-12")


def _repeated(watch, folder, *args):
    command = [*PROGRAM, *args, "--db", str(Path(folder, WHOLE_LOG)), "--format", "csv"]
    subprocess.run(command, capture_output=True, check=True)
    for _ in range(LAPS):
        with watch():
            subprocess.run(command, capture_output=True, check=True)


def repeated_profile(watch, folder):
    _repeated(watch, folder, "profile", INDEX, "--as-of", BUSY_MONTH)


def repeated_state(watch, folder):
    with Database(Path(folder, WHOLE_LOG)) as database:
        bond = database.profile(INDEX, BUSY_MONTH)[0].bond
    _repeated(watch, folder, "state", INDEX, bond, "--as-of", BUSY_MONTH)


def repeated_state_of_all(watch, folder):
    _repeated(watch, folder, "state", INDEX, "--as-of", BUSY_MONTH)


def questions(database):
    """Random days for the bonds that were ever members, which are the slowest to answer for."""
    rng, bonds = Random(1), sorted({row.bond for row in database.changes(INDEX, "2001-01", "2025-12")})
    return [(rng.choice(bonds), date(rng.randint(2001, 2025), rng.randint(1, 12), 15)) for _ in range(QUESTIONS)]


def membership(watch, folder):
    with Database(Path(folder, WHOLE_LOG)) as database:
        asked, roster = questions(database), database.roster(INDEX)
        for _ in range(LAPS):
            with watch(QUESTIONS):
                for bond, day in asked:
                    roster.is_member(bond, day)


def projection(watch, folder):
    """Each lap stores one downgrade, dated on the day of the projection, and times the projection that follows."""
    with Database(fresh(folder, "today.db", copy_of=WHOLE_LOG)) as database:
        members = database.profile(INDEX, LAST_DAY, projected=True)
        for member in Random(1).sample(list(members), LAPS):
            cut = {"type": "rating_changed", "effective": LAST_DAY, "agency": "sp", "rating": "CC"}
            database.ingest({**cut, "bond": member.bond})
            with watch():
                database.profile(INDEX, LAST_DAY, projected=True)


def profile_bonds(folder):
    """The busy month's members with their prices, and the day that they settle on."""
    from fallenangel.engine.bonds.analytics import PricedBond
    from fallenangel.engine.calendar.months import month_end, read_month
    from fallenangel.replay.membership.replayer import Replayer
    from fallenangel.replay.rulebooks import load_rulebook
    from fallenangel.store.log import Store

    month = read_month(BUSY_MONTH)
    with Store(Path(folder, WHOLE_LOG)) as store:
        [(_, _, weights)] = Replayer(store).index(load_rulebook(INDEX), store.head().seq).weights(month, month)
    dated = [each for each in weights.members if each.holding.terms.maturity]
    return [PricedBond(each.holding.terms, each.holding.issued, float(each.price)) for each in dated], month_end(
        month - 1
    )


def yields(watch, folder):
    from fallenangel.engine.bonds.analytics import analyse

    bonds, settle = profile_bonds(folder)
    for _ in range(LAPS):
        with watch():
            analyse(bonds, settle)
