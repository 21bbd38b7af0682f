"""Months as whole numbers, and the published rebalance dates."""

import csv
from calendar import monthrange
from datetime import date
from functools import cache

from ..paths import CASES


@cache
def month_number(text):
    return int(text[:4]) * 12 + int(text[5:7]) - 1


def month_of(day):
    return day.year * 12 + day.month - 1


def month_name(month):
    return f"{month // 12}-{month % 12 + 1:02}"


@cache
def month_end(month):
    year, number = month // 12, month % 12 + 1
    return date(year, number, monthrange(year, number)[1])


@cache
def add_months(day, months):
    end = month_end(month_of(day) + months)
    return end.replace(day=min(day.day, end.day))


def _read_schedule():
    text = (CASES / "schedule.csv").read_text()
    return {
        month_number(row.pop("rebalance_month")): {name: date.fromisoformat(day) for name, day in row.items()}
        for row in csv.DictReader(text.splitlines())
    }


SCHEDULE = _read_schedule()
