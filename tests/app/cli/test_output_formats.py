import csv
import json
import sys
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from time import sleep

import pytest

from fallenangel import Rows
from fallenangel.app.cli import progress
from fallenangel.app.cli.table import as_table
from fallenangel.app.formats import as_csv, as_json


@dataclass
class Row:
    name: str
    value: object


def rows(*values):
    return Rows(Row, [Row("a", value) for value in values])


@pytest.mark.parametrize(
    ("value", "in_csv", "in_json"),
    [
        (1e-7, "0.000000100000", "0.000000100000"),
        (-0.25, "-0.250000000000", "-0.250000000000"),
        (-1e-15, "0.000000000000", "0.000000000000"),
        (Decimal("5E+8"), "500000000", "500000000"),
        (Decimal("99.1234567890123456789"), "99.1234567890123456789", "99.1234567890123456789"),
        (Decimal("-1.50"), "-1.50", "-1.50"),
        (None, "", "null"),
        (True, "true", "true"),
        (date(2020, 3, 1), "2020-03-01", '"2020-03-01"'),
        (datetime(2020, 3, 1, tzinfo=UTC), "2020-03-01T00:00:00.000000Z", '"2020-03-01T00:00:00.000000Z"'),
        (("x", "y"), "x|y", '["x", "y"]'),
        ("BBB-", "BBB-", '"BBB-"'),
        ("=1+1", "'=1+1", '"=1+1"'),
        (" +1", "' +1", '" +1"'),
        ("-1", "'-1", '"-1"'),
        (("@x", "y"), "'@x|y", '["@x", "y"]'),
        ('5%s, "é"', '5%s, "é"', r'"5%s, \"é\""'),
        ("\x1b[2J\x9b", r"\u001b[2J\u009b", r'"\u001b[2J\u009b"'),
    ],
)
def test_a_value_in_csv_and_json(value, in_csv, in_json):
    assert list(csv.reader("".join(as_csv(rows(value))).splitlines()))[1] == ["a", in_csv]
    assert "".join(as_json(rows(value))) == f'[\n{{"name": "a", "value": {in_json}}}\n]\n'


def test_a_long_answer_is_one_json_list():
    assert [row["value"] for row in json.loads("".join(as_json(rows(*range(4_500)))))] == list(range(4_500))


def table(*listed, width=None):
    return "".join(as_table(listed, ("name", "value"), width)).splitlines()


def test_a_table_lines_up_numbers_and_wide_characters():
    assert table(Row("東京電力", Decimal(1_500_000)), Row("[red]x", Decimal(5))) == [
        "name          value",
        "--------  ---------",
        "東京電力  1,500,000",
        "[red]x            5",
    ]


def test_a_table_wraps_prose_on_a_terminal_and_cuts_nothing():
    prose = "a bond called " + "X" * 60 + " has left\x1b"
    assert table(Row("a", prose))[2] == "a     " + prose.replace("\x1b", r"\u001b")
    assert table(Row("a", prose), width=40)[2:] == ["a     a bond called", "      " + "X" * 60, r"      has left\u001b"]


def test_long_work_shows_a_bar_only_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    with progress.working("Reading") as tell:
        tell("Reading", 1, 2)
    assert capsys.readouterr() == ("", "")

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    shown = ""
    with progress.working("Reading") as tell:
        tell("Reading [bold].csv", 1, 2)
        for _ in range(3_000):
            if "50%" in (shown := shown + capsys.readouterr().err):
                break
            sleep(0.01)
    assert "50%" in shown
    assert "Reading [bold].csv" in shown
