"""The DMO's, Tradeweb's and the ONS's layouts, on invented files."""

from datetime import date
from decimal import Decimal

import pytest

from fallenangel.events.errors import FallenAngelError
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.models import InflationPublished
from fallenangel.replay.view import LogView
from fallenangel.store.log import Store
from support.commands import run
from support.feeds.reading import read_file

ISIN = "GB00ZZZZZZ11"
GILT = {
    "CLOSE_OF_BUSINESS_DATE": "2021-05-04T00:00:00",
    "INSTRUMENT_TYPE": "Conventional ",
    "INSTRUMENT_NAME": "2¾% Treasury Gilt 2071",
    "ISIN_CODE": ISIN,
    "REDEMPTION_DATE": "2071-09-07T00:00:00",
    "FIRST_ISSUE_DATE": "2015-05-12T00:00:00",
    "CURRENT_EX_DIV_DATE": "2021-08-26T00:00:00",
    "TOTAL_AMOUNT_IN_ISSUE": "12345.67800000000000000000",
}
PRICES = f"""\
"Gilt Name","Close of Business Date","ISIN","Type","Coupon","Maturity","Clean Price","Dirty Price","Accrued Interest"
"UKT 2.75 09/71","04/05/2021","{ISIN}","Conventional","2.750","07/09/2071","101.250","101.690897","0.440897"
"""


def report(**changed):
    attributes = " ".join(f'{name}="{value}"' for name, value in (GILT | changed).items())
    return f"\n\n<Data><View_GILTS_IN_ISSUE {attributes} /></Data>"


def series(released="17-03-2021", code="CHAW", title="RPI All Items Index: Jan 1987=100", **months):
    rows = [("Title", title), ("CDID", code), ("PreUnit", ""), ("Release date", released), ("Important notes", "")]
    rows += [("2020", "199.0"), ("2020 Q4", "199.5"), ("2020 DEC", "200.0")]
    rows += [(f"2021 {month}", level) for month, level in months.items()]
    return "".join(f'"{period}","{value}"\n' for period, value in rows)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return read_file(tmp_path / "file", ReadOptions())

    return read


@pytest.fixture
def ingest(tmp_path):
    def ingest(*texts):
        files = [tmp_path / f"file-{place}" for place in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text, encoding="utf-8")
        return run("ingest", *files, "--db", tmp_path / "log.db", "--format", "csv").rows

    return ingest


def test_the_report_is_a_master_of_its_own_day(read):
    snapshot = read(report()).snapshot
    [gilt] = snapshot.listings
    assert snapshot.day == date(2021, 5, 4)
    assert (gilt.bond, gilt.ticker, gilt.amount, gilt.issued) == (ISIN, "GB GOVT", 12_345_678_000, date(2015, 5, 12))
    assert (gilt.terms["currency"], gilt.terms["maturity"]) == ("GBP", date(2071, 9, 7))


@pytest.mark.parametrize(
    ("written", "coupon"),
    [("2¾%", "2.75"), ("0 1/8%", "0.125"), ("1¼ %", "1.25"), ("12%", "12"), ("4⅜%", "4.375"), ("½%", "0.5"),
     ("4.125%", "4.125"), ("13 1/2%", "13.5")],
)  # fmt: skip
def test_the_coupon_is_in_the_name(read, written, coupon):
    [gilt] = read(report(INSTRUMENT_NAME=f"{written} Treasury Gilt 2071")).snapshot.listings
    assert gilt.terms["coupon"] == Decimal(coupon)


@pytest.mark.parametrize("lag", [3, 8])
def test_a_linker_has_its_lag_and_base_at_unadjusted_par(read, lag):
    linked = {"BASE_RPI_87": "250.12345000", "TOTAL_AMOUNT_INCLUDING_IL_UPLIFT": "20000"}
    [gilt] = read(report(INSTRUMENT_TYPE=f"Index-linked {lag} months", **linked)).snapshot.listings
    terms = [gilt.terms[term] for term in ("coupon_type", "inflation_series", "inflation_lag", "base_level")]
    assert (terms, gilt.amount) == (["inflation_linked", "RPI", lag, Decimal("250.12345")], 12_345_678_000)


@pytest.mark.parametrize(
    ("issued", "day", "ex_dividend", "first"),
    [
        ("2021-01-20", "2021-02-01", "2021-02-25", date(2021, 3, 7)),
        ("2020-12-01", "2021-02-01", "2021-08-26", date(2021, 9, 7)),
        ("2021-01-20", "2021-05-04", "2021-08-26", date(2021, 9, 7)),
        ("2020-12-01", "2021-05-04", "2021-08-26", None),
        ("2021-03-07", "2021-05-04", "2021-08-26", date(2021, 9, 7)),
    ],
    ids=["shown short", "shown long", "assumed long", "not shown", "issued on a coupon date"],
)
def test_the_first_coupon(read, issued, day, ex_dividend, first):
    text = report(FIRST_ISSUE_DATE=issued, CLOSE_OF_BUSINESS_DATE=day, CURRENT_EX_DIV_DATE=ex_dividend)
    assert read(text).snapshot.listings[0].terms.get("first_coupon") == first


@pytest.mark.parametrize(
    ("changed", "field"),
    [
        ({"INSTRUMENT_NAME": "Treasury Gilt 2071"}, "INSTRUMENT_NAME"),
        ({"INSTRUMENT_NAME": "41/8% Treasury Gilt 2071"}, "INSTRUMENT_NAME"),
        ({"INSTRUMENT_TYPE": "Index-linked"}, "INSTRUMENT_TYPE"),
        ({"INSTRUMENT_TYPE": "Index-linked 3 months"}, "BASE_RPI_87"),
        ({"INSTRUMENT_TYPE": "Index-linked 3 months", "BASE_RPI_87": "0"}, "BASE_RPI_87"),
        ({"REDEMPTION_DATE": "2001-09-07"}, "REDEMPTION_DATE"),
        ({"TOTAL_AMOUNT_IN_ISSUE": "much"}, "TOTAL_AMOUNT_IN_ISSUE"),
    ],
)
def test_a_bad_gilt_is_named(read, changed, field):
    [fault] = read(report(**changed)).faults
    assert (fault.line, fault.field) == (3, field)
    assert ISIN in fault.expected


def test_prices_are_clean_and_day_first_and_may_come_before_their_gilts(ingest, tmp_path):
    assert ingest(PRICES)[0]["format"] == "Tradeweb's closing prices of gilts"
    ingest(report())
    [row] = run("value", "--as-of", "2021-05-05", "--db", tmp_path / "log.db", "--format", "csv").rows
    assert (float(row["price"]), float(row["accrued"])) == (101.25, pytest.approx(1.375 * 59 / 184, abs=1e-6))


def test_only_months_are_read_and_only_the_last_has_its_true_day(read):
    batch = read(series(JAN="201.0", FEB="202.0"))
    assert not batch.faults
    assert [(e.series, e.month, e.level, str(e.effective)) for e in batch.events] == [
        ("RPI", "2020-12", 200, "2021-01-26"),
        ("RPI", "2021-01", 201, "2021-02-26"),
        ("RPI", "2021-02", 202, "2021-03-17"),
    ]


def test_another_index_keeps_its_code_and_a_rate_is_refused(read):
    assert read(series(code="D7BT", title="CPI INDEX 00: ALL ITEMS 2015=100")).events[0].series == "D7BT"
    with pytest.raises(FallenAngelError, match="no price index"):
        read(series(code="D7G7", title="CPI ANNUAL RATE 00: ALL ITEMS 2015=100"))


def test_a_bad_period_or_level_is_refused(read):
    assert [fault.line for fault in read(series(JAM="201.0", FEB="high", MAR="203.0")).faults] == [9, 10]


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize("order", [1, -1])
def test_a_revision_never_displaces_the_first_release(ingest, tmp_path, order, together):
    files = [series(JAN="201.0", FEB="202.0"), series("21-04-2021", JAN="201.5", FEB="202.0", MAR="203.0")][::order]
    for texts in [files] if together else [[text] for text in files]:
        ingest(*texts)
    assert [row["added"] for row in ingest(*files)] == ["0", "0"]
    with Store(tmp_path / "log.db") as store:
        figures = LogView(store, store.head().seq).events_of_type(InflationPublished)
    assert sorted((e.month, str(e.effective), float(e.level)) for e in figures) == [
        ("2020-12", "2021-01-26", 200),
        ("2021-01", "2021-02-26", 201),
        ("2021-01", "2021-04-21", 201.5),
        ("2021-02", "2021-03-17", 202),
        ("2021-03", "2021-04-21", 203),
    ]
