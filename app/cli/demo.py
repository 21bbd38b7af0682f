"""The command `demo`: a simulated market, and a short tour of it."""

import shlex
from collections.abc import Iterator, Sequence

import typer

from ...replay.membership.results import Change
from ..commands.membership.profiles import CHANGE_COLUMNS, MEMBER_COLUMNS
from ..database import Database
from ..formats import harmless
from .options import Db
from .progress import working
from .streams import terminal_width, write
from .table import as_table

commands = typer.Typer()

_INDEX = "iboxx-usd"
_MONTH = "2020-04"
_THEN, _DAY = f"{_MONTH}-01", f"{_MONTH}-15"
_ROWS_SHOWN = 3


@commands.command()
def demo(db: Db = None) -> None:
    """Make a log of a simulated market, and take a short tour of it.

    It is seeded, and has 300 issuers from 2010 to 2025, with a wave of downgrades in 2020. Four government markets have
    real countries' codes, and invented bonds, ratings and figures. One leaves ftse-wgbi in 2012, and a decision takes
    it back in 2021.

    Each event and price is recorded at 22:00 UTC on the day when it was public, so --known-at shows the past. The
    profile of iboxx-usd for 2020-04 is published on 2020-03-31, and a rating corrected on 2020-04-14 restates it.

    Run again, it finishes an interrupted build, or repeats the tour. A log that holds your own events is refused.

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
    """Follows the worst month of the wave of downgrades: as it was known then, and as it is known now."""

    def step(story: str, command: str, rows: Sequence[object], columns: Sequence[str]) -> str:
        table = "".join(as_table(rows[:_ROWS_SHOWN], columns, terminal_width()))
        return f"\n{story}\n$ fallenangel {command}{flag}\n{table}"

    members = sorted(database.profile(_INDEX, _MONTH, known_at=_THEN), key=lambda member: -(member.weight or 0))
    if members:  # The demo of an earlier release was recorded all at once.
        yield step(
            f"As we knew it then: on {_THEN}, {_INDEX} has {len(members)} bonds. The largest:",
            f"profile {_INDEX} --as-of {_MONTH} --known-at {_THEN}",
            members,
            MEMBER_COLUMNS[:-1],
        )
    restated = database.restatements(_INDEX, as_of=_MONTH)
    if missed := [row for row in restated if row.change == "added"]:
        yield step(
            "That profile was published. A rating was corrected later, and the profile is restated. It gains:",
            f"restatements {_INDEX}",
            missed,
            ("month", "bond", "change", "explanation"),
        )
    entries = [change for change in database.changes(_INDEX, _MONTH, _MONTH) if change.change == "entry"]
    yield step(
        f"As we know it now: a wave of downgrades brings in {len(entries)} bonds that month. Some of them:",
        f"changes {_INDEX} --from {_MONTH} --to {_MONTH}",
        _one_for_each_ticker(entries),
        CHANGE_COLUMNS,
    )
    name = shlex.quote(next(iter([row.bond for row in missed] + [row.bond for row in entries]), "BOND"))
    yield "\nTry next:\n"
    for command in (
        f"explain {_INDEX} {name} --as-of {_THEN}" + (f" --known-at {_THEN}" if members else ""),
        f"compare {name} --as-of {_DAY}",
        "markets ftse-wgbi --as-of 2012-04-15",
        "verify",
    ):
        yield f"  fallenangel {command}{flag}\n"


def _one_for_each_ticker(entries: Sequence[Change]) -> list[Change]:
    return list({entry.ticker: entry for entry in entries}.values())
