"""Gilts from the DMO's, the ONS's and Tradeweb's files as they are, beside Tradeweb's own figures."""

import csv
from xml.etree import ElementTree

import pytest

from support.commands import run

REPORT = "gilts-in-issue-2023-12-01.xml"
#: Each close, and the day on which it settles.
SETTLES = {"2023-11-17": "2023-11-20", "2023-12-01": "2023-12-04"}


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "data" / "government"


@pytest.fixture(scope="module")
def log(folder, tmp_path_factory):
    log = tmp_path_factory.mktemp("gilts") / "log.db"
    for name in (*(f"gilt-prices-{close}.csv" for close in SETTLES), "rpi.csv", REPORT):
        assert run("ingest", folder / name, "--db", log).status == 0
    return log


@pytest.fixture(scope="module", params=SETTLES)
def pairs(request, folder, log):
    """Our row and Tradeweb's for each gilt, by the start of its name there: UKT, UKGI or UKTI."""
    ours = {r["bond"]: r for r in run("value", "--as-of", SETTLES[request.param], "--db", log, "--format", "csv").rows}
    with (folder / f"gilt-prices-{request.param}.csv").open(encoding="utf-8-sig") as file:
        theirs = list(csv.DictReader(file))
    return lambda kind: [(ours[row["ISIN"]], row) for row in theirs if row["Gilt Name"].split()[0] == kind]


def misses(pairs, column, heading, within):
    return [row["Gilt Name"] for ours, row in pairs if abs(float(ours[column]) - float(row[heading])) > within]


def test_conventional_gilts(pairs):
    gilts = pairs("UKT")
    assert len(gilts) == 62
    assert not misses(gilts, "accrued", "Accrued Interest", 1e-5)
    assert misses(gilts, "yield_to_maturity", "Yield", 1e-5) == ["UKT 0.125 01/24", "UKT 1 04/24", "UKT 2.75 09/24"]


def test_linkers_with_a_three_month_lag(pairs):
    linkers = pairs("UKGI")
    assert len(linkers) == 30
    assert not misses(linkers, "dirty_price", "Dirty Price", 1e-5)
    assert not misses(linkers, "yield_to_maturity", "Yield", 1e-5)


def test_linkers_with_an_eight_month_lag(pairs):
    linkers = pairs("UKTI")
    assert len(linkers) == 3
    assert not misses(linkers, "dirty_price", "Dirty Price", 1e-5)
    if linkers[0][0]["price_date"] == "2023-12-01":  # On the earlier day, October's RPI is taken as not yet out.
        assert not misses(linkers, "yield_to_maturity", "Yield", 1e-5)


def test_some_gilts_are_ex_dividend(pairs):
    assert any(float(ours["accrued"]) < 0 for ours, _ in [*pairs("UKT"), *pairs("UKGI")])


@pytest.mark.parametrize(("index", "kind"), [("ftse-gov-gb", "Conventional"), ("ftse-linked-gb", "Index-linked")])
def test_an_index_holds_the_gilts_of_its_kind_with_a_year_to_run(folder, log, index, kind):
    listed = [gilt.attrib for gilt in ElementTree.parse(folder / REPORT).getroot()]
    expected = {g["ISIN_CODE"] for g in listed if kind in g["INSTRUMENT_TYPE"] and g["REDEMPTION_DATE"] >= "2024-12-31"}
    rows = run("profile", index, "--as-of", "2024-01", "--db", log, "--format", "csv").rows
    assert {row["bond"] for row in rows} == expected


def test_linkers_weigh_what_they_are_worth_with_inflation(folder, log):
    with (folder / "gilt-prices-2023-12-01.csv").open(encoding="utf-8-sig") as file:
        dirty = {row["ISIN"]: row["Dirty Price"] for row in csv.DictReader(file)}
    rows = run("profile", "ftse-linked-gb", "--as-of", "2024-01", "--db", log, "--format", "csv").rows
    values = [float(row["amount"]) * float(dirty[row["bond"]]) for row in rows]
    # The profile is valued four weeks after these prices, with that much more interest and inflation.
    assert [float(row["weight"]) for row in rows] == pytest.approx([value / sum(values) for value in values], rel=0.01)
