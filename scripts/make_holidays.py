"""Write the tables in engine/calendar/ from QuantLib and `holidays`. Run: python scripts/make_holidays.py

The engine reads only the tables, so upgrading either library cannot change a replay. A changed day can move a cut-off:
read the difference, and raise VERSION, before committing a new table.
"""

from collections.abc import Iterator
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
LOCAL_HEADER = f"""\
# Government bond markets, by currency. A market's first line says whether its calendar is a market's own or is assumed
# from public holidays, and gives the holidays of every year, as MMDD. The others give a year's further weekdays.
# Written by scripts/make_holidays.py from QuantLib {QuantLib.__version__} and holidays {holidays.__version__}.
"""

#: The euro's markets followed TARGET until this day, and Eurex since.
EUREX_FROM = date(2020, 6, 1)
#: Settlement calendars whose holidays follow from rules, so that QuantLib has every year.
SETTLEMENT = {
    "BRL": QuantLib.Brazil(QuantLib.Brazil.Settlement), "CLP": QuantLib.Chile(), "CZK": QuantLib.CzechRepublic(),
    "DKK": QuantLib.Denmark(), "HUF": QuantLib.Hungary(), "MXN": QuantLib.Mexico(), "NOK": QuantLib.Norway(),
    "NZD": QuantLib.NewZealand(), "PLN": QuantLib.Poland(), "RON": QuantLib.Romania(), "SEK": QuantLib.Sweden(),
    "ZAR": QuantLib.SouthAfrica(),
}  # fmt: skip
#: Exchanges in `holidays`, for markets whose holidays move with the moon, of which QuantLib lists only some years.
EXCHANGES = {
    "CNY": "XSHG", "COP": "XBOG", "HKD": "XHKG", "IDR": "XIDX", "INR": "XNSE", "KRW": "XKRX", "MYR": "XKLS",
    "PHP": "XPHS", "PKR": "XKAR", "SAR": "XSAU", "SGD": "XSES", "THB": "XBKK", "TRY": "XIST", "TWD": "XTAI",
    "VND": "XSTC",
}  # fmt: skip
#: The countries whose public holidays are assumed to be their market's.
PUBLIC = {
    "BDT": "BD", "CRC": "CR", "DOP": "DO", "EGP": "EG", "GHS": "GH", "KES": "KE", "KZT": "KZ", "LKR": "LK",
    "MAD": "MA", "NGN": "NG", "PEN": "PE", "RSD": "RS", "RUB": "RU",
}  # fmt: skip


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


def local_markets() -> Iterator[tuple[str, str, set[date]]]:
    """Each further market's currency, how sure its calendar is, and its holidays."""
    target, eurex = closed_in(QuantLib.TARGET()), closed_in(QuantLib.Germany(QuantLib.Germany.Eurex))
    yield "EUR", "market", {day for day in target if day < EUREX_FROM} | {day for day in eurex if day >= EUREX_FROM}
    # Fridays are left to the engine, which knows each market's weekend.
    tel_aviv = closed_in(QuantLib.Israel(QuantLib.Israel.TASE))
    yield "ILS", "market", {day for day in tel_aviv if day.weekday() != 4 or day.year >= 2026}
    for currency, calendar in SETTLEMENT.items():
        yield currency, "market", closed_in(calendar)
    for currency, exchange in EXCHANGES.items():
        yield currency, "market", set(holidays.financial_holidays(exchange, years=YEARS))
    for currency, country in PUBLIC.items():
        yield currency, "assumed", set(holidays.country_holidays(country, years=YEARS))


def local_lines(currency: str, standing: str, closed: set[date]) -> Iterator[str]:
    """One market's lines. A year with nothing to add has none."""
    weekdays = sorted(day for day in closed if day.weekday() < 5 and day.year in YEARS)
    yearly = {
        f"{day:%m%d}"
        for day in weekdays
        if (day.month, day.day) != (2, 29)
        and all((same := day.replace(year=year)) in closed or same.weekday() >= 5 for year in YEARS)
    }
    yield " ".join([currency, standing, *sorted(yearly)])
    for year in YEARS:
        if days := [text for day in weekdays if day.year == year and (text := f"{day:%m%d}") not in yearly]:
            yield " ".join([currency, str(year), *days])


def local_table() -> str:
    """The text of the table of further markets."""
    return LOCAL_HEADER + "".join(f"{line}\n" for market in sorted(local_markets()) for line in local_lines(*market))


if __name__ == "__main__":
    TABLE.write_text(table(), encoding="ascii", newline="\n")
    TABLE.with_name("local_holidays.txt").write_text(local_table(), encoding="ascii", newline="\n")
