"""fallenangel's side of each target, through its public API wherever that has the job."""

from datetime import date
from pathlib import Path
from random import Random

from fallenangel import Database

from .market import BUSY_MONTH, EVENTS, EVENTS_LOG, FIVE, INDEX, PRICES, WHOLE_LOG, fresh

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


def cold_replay(watch, folder, indices=(INDEX,)):
    database = _loaded(fresh(folder, "cold.db", copy_of=EVENTS_LOG))
    with database, watch():
        for index in indices:
            assert database.changes(index, "2001-01", "2025-12")


def cold_replay_of_five(watch, folder):
    cold_replay(watch, folder, FIVE)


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
