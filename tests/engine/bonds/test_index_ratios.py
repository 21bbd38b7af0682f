"""A linker's index ratio, as `value` gives it."""

import csv
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest
import QuantLib as ql  # noqa: N813
from pytest import approx

from fallenangel.engine.bonds.linkers.reference import reference_level
from fallenangel.engine.bonds.linkers.releases import Releases
from fallenangel.events.codes.conventions import conventions
from fallenangel.events.models import InflationPublished
from support.linkers import GILT, TIPS, figures, tell, valued

BOND = f"2019-01-15 issued T-1 {TIPS} base_level=200\n2020-04-01 priced T-1 bid=102"
LINKED = "sector=sovereign coupon_type=inflation_linked base_level=200"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def ratio(day, bond="T-1"):
    return valued(bond, day)["index_ratio"]


def test_price_accrued_and_yield_are_real_and_the_dirty_price_is_money():
    nominal = "2019-01-15 issued N-1 sector=sovereign\n2020-04-01 priced N-1 bid=102"
    tell(BOND, nominal, figures("2020-01", 210, 213))
    linker, plain = valued("T-1", "2020-04-11"), valued("N-1", "2020-04-11")
    assert (linker["index_ratio"], plain["index_ratio"]) == (1.055, 1)
    assert plain["dirty_price"] == approx(102 + 3 * 87 / 182)
    assert linker["dirty_price"] == approx(1.055 * plain["dirty_price"])
    assert all(linker[key] == plain[key] for key in ("accrued", "yield_to_maturity", "modified_duration"))


def test_the_ratio_agrees_with_quantlib():
    levels = [251.712, 252.776, 254.202, 255.548, 256.092]
    tell(f"2019-04-15 issued T-1 {TIPS}", figures("2019-01", *levels))
    index = ql.USCPI()
    for month, level in enumerate(levels, 1):
        index.addFixing(ql.Date(1, month, 2019), level)
    days = [ql.Date(15, 4, 2019), ql.Date(31, 5, 2019), ql.Date(1, 6, 2019), ql.Date(17, 7, 2019)]
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = ql.Date(1, 1, 2020)
        base, *later = (ql.CPI.laggedFixing(index, day, ql.Period(3, ql.Months), ql.CPI.Linear) for day in days)
    index.clearFixings()
    assert [ratio(day.ISO()) for day in days[1:]] == [round(level / base, 5) for level in later]


def test_a_revision_is_ignored_and_a_correction_is_not():
    release = "inflation_published series=CPI-U month=2020-01"
    tell(BOND, figures("2020-01", 210), f"2020-03-20 {release} level=220", f"2020-02-12 {release} level=230")
    assert ratio("2020-04-01") == 1.05
    tell(f"2020-02-12 {release} level=212 replaces=CPI-U-2020-01")
    assert ratio("2020-04-01") == 1.06


def test_a_figure_that_is_not_yet_public_leaves_a_blank_and_a_warning():
    tell(BOND, figures("2019-01", *[210] * 13), "2020-04-20 inflation_published series=CPI-U month=2020-02 level=240")
    row = valued("T-1", "2020-04-19")
    assert (row["index_ratio"], row["dirty_price"]) == (None, None)
    assert "no CPI-U figure for 2020-02" in row["reason"]
    assert "no CPI-U figure for 2020-02" in row["warnings"]
    assert ratio("2020-04-21") == 1.15


def test_a_month_is_estimated_only_once_a_later_one_shows_that_it_was_passed_over():
    tell(BOND, figures("2019-01", 200, *[205] * 11, 210))
    assert ratio("2020-05-01") is None
    tell(figures("2020-03", 215))
    row = valued("T-1", "2020-05-01")
    assert row["index_ratio"] == round(210 * 1.05 ** (1 / 12) / 200, 5)
    assert "estimated at 210.856" in row["warnings"]


@pytest.mark.parametrize(
    ("terms", "releases", "day", "expected"),
    [
        (f"{LINKED} inflation_lag=2", figures("2020-01", 210, 213, 219), "2020-04-16", 1.08),
        (f"{LINKED} country=JP currency=JPY", figures("2020-01", 210, 213, series="JP-CPI"), "2020-04-20", 1.055),
        (f"{LINKED} country=SE currency=SEK", figures("2020-02", 210, 213, series="SE-CPI"), "2020-05-11", 1.055),
        (f"{LINKED} country=NZ currency=NZD",
         figures("2019-09", 200, 218.4, series="NZ-CPI", step=3), "2020-03-24", 1.023),
        (f"{LINKED} country=MX currency=MXV", "", "2020-04-16", 1),
        ("coupon_type=inflation_linked", figures("2020-01", 210, 213), "2020-04-16", None),
    ],
)  # fmt: skip
def test_other_lags_and_markets(terms, releases, day, expected):
    tell(f"2019-01-15 issued T-1 {terms}", releases)
    assert ratio(day) == expected


def test_an_eight_month_gilt_is_quoted_in_nominal_terms():
    gilt = f"2003-01-15 issued G-1 {GILT} {LINKED} inflation_lag=8\n2020-04-15 priced G-1 bid=250"
    tell(gilt, figures("2019-08", 400, 401, 402, 410, series="RPI"))
    row = valued("G-1", "2020-04-15")
    assert (row["index_ratio"], row["accrued"]) == (2, approx(3 * 2.05 / 2))
    assert row["dirty_price"] == approx(250 + row["accrued"])
    assert 4 < row["yield_to_maturity"] < 5


def test_reference_cpi_agrees_with_the_treasurys(shared):
    def rows(name):
        return csv.DictReader((shared / "data" / "government" / name).read_text(encoding="utf-8").splitlines())

    def release(row):
        day = (date.fromisoformat(row["Date"]) + timedelta(days=31)).replace(day=20)
        return InflationPublished(effective=day, series="CPI-U", month=row["Date"][:7], level=Decimal(row["Index"]))

    releases = Releases(release(row) for row in rows("cpi-u-nsa.csv") if row["Index"] and row["Date"] > "1996")
    outcomes, months = Counter(), set()
    for row in rows("tips-ref-cpi-daily.csv"):
        day = date.fromisoformat(row["date"])
        level, _, note = reference_level(releases.on(day), "CPI-U", 3, day, conventions()["US"].linked)
        agrees = level == Decimal(row["refCpi"])
        outcomes["blank" if level is None else "estimated" if note and agrees else agrees] += 1
        months.update([day.year] if level and not agrees else [])
    assert outcomes == {True: 9_849, "estimated": 61, False: 426, "blank": 30}
    assert months == {2000, 2016}
    assert releases.on(date(2026, 1, 1)).figure("CPI-U", 2025 * 12 + 9).level == Decimal("325.604")
