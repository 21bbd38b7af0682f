"""`reconcile` reads holdings as funds publish them, and explains each difference from a profile."""

import gzip
import io

import pytest

from fallenangel import Database
from support.commands import HARBOR, run

CODES = [
    {"type": "terms_changed", "effective": "2019-07-01", "bond": "HARBOR-28", "cusip": "037833100"},
    {"type": "terms_changed", "effective": "2019-07-01", "bond": "HARBOR-25", "isin": "US345397E664"},
]
ISHARES = """\ufeffiShares Invented ETF
Fund Holdings as of,"Jun 15, 2020"
Shares Outstanding,"1,000.00"
\xa0
Name,Sector,Asset Class,Market Value,Weight (%),CUSIP,ISIN,Price,Effective Date
HARBOR,Energy,Fixed Income,"600.00",60.00,37833100,-,90,"Mar 15, 2018"
HARBOR,Energy,Fixed Income,"300.00",30.00,3.45E+71,US345397E664,93,"Mar 15, 2018"
BLK CSH FND,Cash and/or Derivatives,Money Market,"100.00",10.00,66922477,US0669224778,1,"Feb 04, 2009"
\xa0
"The content contained herein is owned or licensed by someone,
and is invented."
"""
NPORT = """<?xml version="1.0"?><edgarSubmission xmlns="http://www.sec.gov/edgar/nport"><formData>
<genInfo><repPdDate>2020-06-30</repPdDate></genInfo><invstOrSecs>
<invstOrSec><name>Harbor</name><cusip>037833100</cusip><pctVal>40</pctVal><assetCat>DBT</assetCat></invstOrSec>
<invstOrSec><name>Harbor</name><cusip>037833100</cusip><pctVal>20</pctVal><assetCat>DBT</assetCat></invstOrSec>
<invstOrSec><name>Harbor</name><cusip>000000000</cusip><identifiers><isin value="US345397E664"/></identifiers>
<pctVal>30.0</pctVal><assetCat>DBT</assetCat></invstOrSec>
<invstOrSec><name>Cash fund</name><cusip>066922477</cusip><pctVal>10</pctVal><assetCat>STIV</assetCat></invstOrSec>
</invstOrSecs></formData></edgarSubmission>"""


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    with Database(tmp_path_factory.mktemp("reconcile") / "log.db") as database:
        database.ingest(HARBOR, CODES)
        yield database


def reconciled(log, content, day="2020-06", **options):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return log.reconcile("iboxx-usd", stream, day, **options)


@pytest.mark.parametrize(
    "content",
    [
        ISHARES,
        ISHARES.encode("utf-16"),
        NPORT,
        gzip.compress(NPORT.encode()),
        "ISIN;Weight\nUS0378331005;0,6\nus345397e664;0,3\n",
        "Security ID\t% of net assets\nHARBOR-28\t60\n345397E66\t30\nUSD CASH\t10\n",
        'cusip,name,market value\n037833100,a,"$1,200.00"\n345397E66,b,600\n-,Cash,200\n,Total,2000\n',
    ],
    ids=["ishares", "utf-16", "n-port", "gzip", "fractions", "names", "values"],
)
def test_every_form_of_a_fund_gives_the_same_rows(log, content):
    ours = {member.bond: member.weight for member in log.profile("iboxx-usd", "2020-06")}
    rows = reconciled(log, content)
    assert [(row.bond, row.side, row.weight, row.their_weight) for row in rows] == [
        ("QUARRY-29", "ours", ours["QUARRY-29"], 0),
        ("HARBOR-25", "theirs", 0, 0.3),
        ("HARBOR-28", "both", ours["HARBOR-28"], 0.6),
    ]
    assert rows[0].reason.startswith("in since profile 2020-05: fell from BBB to BB")
    assert "USD 300m outstanding, needs USD 500m" in rows[1].reason
    assert not rows.warnings


@pytest.mark.parametrize(
    "content",
    [
        "HARBOR-28\nHARBOR-25",
        "bond\nHARBOR-28\n\nHARBOR-25\n",
        "Members\r\n37833100\r\nUS345397E664\r\n",
        "Nr;Kennung\n1;US0378331005\n2;US345397E664\n",
    ],
)
def test_a_bare_list_has_no_weights(log, content):
    rows = [(row.bond, row.side, row.their_weight) for row in reconciled(log, content)]
    assert rows == [("QUARRY-29", "ours", 0), ("HARBOR-25", "theirs", None), ("HARBOR-28", "both", None)]


def test_the_reason_is_that_of_the_rebalance_that_fixed_the_profile(log):
    def quarry(day, **options):
        return next(row for row in reconciled(log, "QUARRY-29", day, **options) if row.bond == "QUARRY-29")

    assert "it is investment grade" in quarry("2020-04-20").reason
    assert "Now projected to enter in 2020-05" in quarry("2020-04-20").reason
    assert quarry("2020-04-20", projected=True).side == "both"
    assert quarry("2021-10").reason.startswith("left in 2021-10: ")


def test_no_holding_is_dropped_for_want_of_a_code(log):
    rows = reconciled(log, "name,cusip,weight\nA,126650CZ1,50\nB,3.45E+71,30\nC,-,20\n")
    assert {row.name: row.reason for row in rows if row.side == "theirs"} == {
        "A": "the log has no such bond",
        "B": "the log has no such bond, and this is not a valid ISIN or CUSIP",
        "C": "the list gives it no identifier",
    }


def test_a_list_of_another_month_is_warned_of(log):
    for content in (ISHARES, NPORT):
        assert "is dated 2020-06-" in reconciled(log, content, "2020-08").warnings[-1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "Found no bonds"),
        ("a,b\n1,2\n", "Found no bonds"),
        ("isin,weight\nUS0378331005,much\n", "line 2: field 'weight' is 'much'"),
        (NPORT.replace(">40<", ">NaN<"), "line 3: field 'pctVal'"),
        (NPORT[:-30], "not well-formed"),
    ],
)
def test_a_list_that_cannot_be_read_is_refused(log, tmp_path, content, message):
    (tmp_path / "fund").write_text(content)
    status, out, err = run("reconcile", "iboxx-usd", tmp_path / "fund", "--as-of", "2020-06", "--db", log.location)
    assert (status, out) == (1, "")
    assert message in err


def test_differences_fail_only_a_strict_reconciliation(log, tmp_path):
    (tmp_path / "fund").write_text("HARBOR-28")
    command = ("reconcile", "iboxx-usd", tmp_path / "fund", "--db", log.location, "--as-of")
    assert run(*command, "2020-06").status == 0
    assert run(*command, "2020-06", "--strict").status == 1
    assert run(*command, "2020-04", "--strict").status == 0


@pytest.mark.parametrize("content", [ISHARES, NPORT], ids=["ishares", "n-port"])
def test_ingest_sends_holdings_to_reconcile(tmp_path, content):
    (tmp_path / "fund").write_text(content, encoding="utf-8")
    status, _, err = run("ingest", tmp_path / "fund", "--db", tmp_path / "log.db")
    assert status == 1
    assert "fallenangel reconcile" in err


@pytest.mark.parametrize(("file", "bonds"), [("ishares-holdings.csv", 3002), ("fund-holdings-2024-04-24.xlsx", 1182)])
def test_real_holdings_are_read_whole(log, shared, file, bonds):
    rows = [row for row in log.reconcile("iboxx-usd", shared / "data" / file, "2020-06") if row.line]
    assert len(rows) == bonds
    assert sum(row.their_weight for row in rows) == pytest.approx(1, abs=0.02)
    assert "fallenangel reconcile" in run("ingest", shared / "data" / file, "--db", log.location).err
