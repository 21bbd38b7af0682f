"""No text of a user's runs as a formula when a file that we wrote is opened in a spreadsheet."""

import csv
import io
import json
from dataclasses import dataclass
from decimal import Decimal

import pytest

from fallenangel import Rows
from fallenangel.app.formats import as_csv
from support.commands import HARBOR, run

STARTS = ("=", "+", "-", "@")
FORMULAS = [f"{lead}{start}SUM(1,2)" for start in STARTS for lead in ("", " ", "\t", "\r", "\n", "a\t", "a\r")]


@dataclass
class Row:
    value: object


def formulas_in(text, separator=","):
    cells = (cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row)
    return [cell for cell in cells if cell.lstrip().startswith(STARTS) and "SUM" in cell]


@pytest.mark.parametrize("separator", [",", "\t"])
def test_text_stays_text(separator):
    text = "".join(as_csv(Rows(Row, [Row(value) for each in FORMULAS for value in (each, (each,), {each: 1})])))
    assert text.count("SUM") == text.count("\n") - 1 == 3 * len(FORMULAS)
    assert formulas_in(text, separator) == []


def test_numbers_stay_numbers():
    text = "".join(as_csv(Rows(Row, map(Row, [-3, -0.5, Decimal("-1.25"), Decimal("1E+3"), "-3"]))))
    assert text.split() == ["value", "-3", "-0.500000000000", "-1.25", "1000", "'-3"]


@pytest.mark.parametrize("start", STARTS)
def test_no_command_writes_a_formula(tmp_path, start):
    events, fund = tmp_path / "events.csv", tmp_path / "fund.csv"
    events.write_text(HARBOR.read_text().replace("HARBOR", f"{start}SUM(H)").replace("harbor", f"{start}SUM(h)"))
    fund.write_text(f"bond,name,weight\n{start}SUM(1),{start}SUM(2),-0.5\n")
    index = ("iboxx-usd", "--as-of", "2020-06")
    flags = ("--format", "csv", "--db", tmp_path / "log.db")
    assert run("ingest", events, *flags).status == 0
    for command in (
        ("ingest", "--dry-run", events),
        ("log",),
        ("check",),
        ("profile", *index),
        ("state", *index),
        ("value", *index[1:]),
        ("whatif", *index, events),
        ("reconcile", *index, fund),
    ):
        out = run(*command, *flags).out
        assert "SUM" in out
        assert formulas_in(out) == []
    assert ",-0.500000000000," in out


@pytest.mark.parametrize("separator", [",", "\t"])
def test_rejects_hold_no_formula(tmp_path, separator):
    lines = [json.dumps({formula: formula}) for formula in FORMULAS] + [f"{start}SUM(1)" for start in STARTS]
    (tmp_path / "bad.jsonl").write_text("\n".join([*lines, '{"note": "a,=SUM(1),b"}']))
    run("ingest", tmp_path / "bad.jsonl", "--skip-bad", "--db", tmp_path / "log.db")
    text = (tmp_path / "bad.jsonl.rejects.jsonl").read_text()
    assert text.count("\n") == len(lines) + 1
    assert formulas_in(text, separator) == []
    assert json.loads(text.splitlines()[-1])["note"] == "a,=SUM(1),b"
