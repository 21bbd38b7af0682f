"""Write engine/calendar/holidays.txt from QuantLib and `holidays`. Run: python scripts/make_holidays.py

The engine reads only the table, so upgrading either library cannot change a replay. A changed day can move a cut-off:
read the difference, and raise VERSION, before committing a new table.
"""

from datetime import date
from pathlib import Path

import holidays
import QuantLib

VERSION = 1
YEARS = range(1990, 2061)
TABLE = Path(__file__).resolve().parents[1] / "engine" / "calendar" / "holidays.txt"

HEADER = f"""\
# Weekdays on which each market is closed: market, year, then month-day. Future years follow today's laws.
# Written by scripts/make_holidays.py from QuantLib {QuantLib.__version__} and holidays {holidays.__version__}.
version {VERSION}
"""


def closed_in(calendar: QuantLib.Calendar) -> set[date]:
    """The weekdays on which a QuantLib calendar is closed."""
    first, last = QuantLib.Date(1, 1, YEARS[0]), QuantLib.Date(31, 12, YEARS[-1])
    return {day.to_date() for day in calendar.holidayList(first, last)}


def closed_days() -> dict[str, set[date]]:
    """Each market's holidays, from whichever library has them right."""
    with_banks = ("public", "bank")
    return {
        # `holidays` starts SIFMA in 1996; QuantLib lacks the closure after the attacks of September 2001.
        "us": closed_in(QuantLib.UnitedStates(QuantLib.UnitedStates.GovernmentBond)) | {date(2001, 9, 12)},
        "uk": closed_in(QuantLib.UnitedKingdom(QuantLib.UnitedKingdom.Settlement)),
        # TARGET opened in 1999. For earlier years QuantLib closes on New Year's Day and Christmas Day.
        "target": closed_in(QuantLib.TARGET()),
        # QuantLib puts several equinoxes of the 1990s a day early.
        "japan": set(holidays.country_holidays("JP", years=YEARS, categories=with_banks)),
        # Sydney. Each library lacks some of the Mondays given for a holiday at a weekend.
        "australia": closed_in(QuantLib.Australia())
        | set(holidays.country_holidays("AU", subdiv="NSW", years=YEARS, categories=with_banks)),
        "canada": closed_in(QuantLib.Canada(QuantLib.Canada.Settlement)),
        "switzerland": closed_in(QuantLib.Switzerland()),
    }


def table() -> str:
    """The text of the table: a line for each market and year."""
    lines = [
        " ".join(
            [market, str(year), *(f"{day:%m-%d}" for day in sorted(days) if day.year == year and day.weekday() < 5)]
        )
        for market, days in closed_days().items()
        for year in YEARS
    ]
    return HEADER + "\n".join(lines) + "\n"


if __name__ == "__main__":
    TABLE.write_text(table(), encoding="ascii", newline="\n")
