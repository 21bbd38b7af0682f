"""The command `demo`: a simulated market, and a short tour of it."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence

import typer

from ...replay.membership.results import Change
from ..commands.membership.profiles import CHANGE_COLUMNS, MEMBER_COLUMNS
from ..commands.membership.states import COMPARED_COLUMNS
from ..database import Database
from ..formats import harmless
from .options import Db
from .progress import working
from .streams import terminal_width, write
from .table import as_table

commands = typer.Typer()

_INDEX = "iboxx-usd"
_WAVE = ("2020-01", "2020-12")
_GOVERNMENT_INDEX = "ftse-wgbi"
_CRISIS = ("2011-01", "2012-12")
_ROWS_SHOWN = 5


@commands.command()
def demo(db: Db = None) -> None:
    """Make a log of a simulated market, and take a short tour of it.

    A log that holds your own events is refused.

    \b
    Example:
      fallenangel demo --db demo.db
    """
    with Database(db) as database, working("Simulating a market") as progress:
        [made] = database.demo(progress=progress)
        progress("Replaying the log", 0, None)
        place = harmless(database.location)
        done = f"Stored {made.added:,} events and prices in {place}" if made.added else f"{place} is ready"
        tour = list(_tour(database, "" if db is None else f" --db {harmless(shlex.quote(database.location))}"))
    write([f"{done}. The market is simulated: every issuer, rating and price is invented.\n", *tour])


def _tour(database: Database, flag: str) -> Iterator[str]:
    """Follows the largest of the bonds that fell in the worst month of the wave, and then a market that falls."""
    entries = [change for change in database.changes(_INDEX, *_WAVE) if change.change == "entry"]
    [(month, count)] = Counter(entry.month for entry in entries).most_common(1)
    members = sorted(database.profile(_INDEX, month), key=lambda member: -(member.weight or 0))
    bond = next(member.bond for member in members if member.entered == month)
    day, name = f"{month}-15", shlex.quote(bond)

    def step(story: str, command: str, rows: Sequence[object], columns: Sequence[str]) -> str:
        table = "".join(as_table(rows[:_ROWS_SHOWN], columns, terminal_width()))
        return f"\n{story}\n$ fallenangel {command}{flag}\n{table}"

    yield step(
        f"A wave of downgrades brings {len(entries)} bonds into {_INDEX} in 2020, {count} of them in {month}. Five:",
        f"changes {_INDEX} --from {month} --to {month}",
        _one_for_each_ticker([entry for entry in entries if entry.month == month]),
        CHANGE_COLUMNS,
    )
    yield step(
        f"That month's profile has {len(members)} bonds. The five largest:",
        f"profile {_INDEX} --as-of {month}",
        members,
        MEMBER_COLUMNS[:-1],
    )
    yield step(
        "Each index has its own rules. One of the new members, in all five:",
        f"compare {name} --as-of {day}",
        database.compare(bond, day),
        COMPARED_COLUMNS,
    )
    exits = [change for change in database.changes(_GOVERNMENT_INDEX, *_CRISIS) if change.change == "exit"]
    if exits:  # The demo of an earlier release has no government bonds.
        [(left, count)] = Counter(each.month for each in exits).most_common(1)
        yield step(
            f"A government market leaves as a whole. An invented downgrade takes {count} bonds out in {left}:",
            f"markets {_GOVERNMENT_INDEX} --as-of {left}-15",
            database.markets(_GOVERNMENT_INDEX, f"{left}-15"),
            ("country", "state", "reason"),
        )
    yield "\nTry next:\n"
    for command in (
        f"explain {_INDEX} {name} --as-of {day}",
        f"profile ftse-tw --as-of {day} --projected",
        f"history bloomberg-us --from {_WAVE[0]} --to {_WAVE[1]} --format csv",
        f"log --bond {name} --last 10",
    ):
        yield f"  fallenangel {command}{flag}\n"


def _one_for_each_ticker(entries: Sequence[Change]) -> list[Change]:
    return list({entry.ticker: entry for entry in entries}.values())
