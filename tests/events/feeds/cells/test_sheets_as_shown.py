"""A sheet is read as it shows."""

from datetime import date
from decimal import Decimal
from zipfile import ZipFile

import pytest
import xlwt
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from support.feeds.reading import read_file
from support.paths import FAULTS

TABLES = FAULTS / "tables"
HEADER = ["type", "effective", "bond", "ticker", "amount", "coupon", "maturity"]
ROW = ["issued", "2018-03-15", "X1", "X", 750_000_000, 4.25, "2028-03-15"]


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table"
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            content.save(str(path))
        batch = read_file(path)
        assert not batch.faults
        return batch

    return read


def test_a_cusip_that_became_a_large_number():
    assert list(read_file(TABLES / "cusip-number-cell.xlsx").prices.bonds) == ["999901E15"]


def test_a_code_keeps_the_zeros_that_its_format_shows(read):
    book = workbook(HEADER, [*ROW[:2], 37833100, *ROW[3:]])
    book.active["C2"].number_format = "000000000"
    assert read(book).events[0].bond == "037833100"


def test_a_merged_amount_is_in_each_row():
    assert [event.amount for event in read_file(TABLES / "merged-cells.xlsx").events] == [750_000_000] * 2


def test_a_merged_rating_is_under_each_agency_but_a_title_and_a_total_stay_apart(read):
    book = workbook(
        ["Ratings"], ["date", "ticker", "S&P", "Fitch"], ["2020-06-01", "X", "BB+"], ["Total", None, None, 1]
    )
    for cells in ("A1:D1", "C3:D3", "A4:C4"):
        book.active.merge_cells(cells)
    assert [(event.agency, event.rating) for event in read(book).events] == [("sp", "BB+"), ("fitch", "BB+")]


def test_merged_cells_in_the_old_format(read):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Bonds")
    for row, cells in enumerate([HEADER, ROW, [*ROW[:2], "X2", *ROW[3:]]]):
        for column, cell in enumerate(cells):
            if column != 4 or not row:
                sheet.write(row, column, cell)
    sheet.write_merge(1, 2, 4, 4, 750_000_000)
    assert [event.amount for event in read(book).events] == [750_000_000] * 2


@pytest.mark.parametrize("extension", [b"", b'<extLst><ext><x15:workbookPr xmlns:x15="urn:x15"/></ext></extLst>'])
def test_a_workbook_that_counts_from_1904(tmp_path, extension):
    serial = (date(2028, 3, 15) - date(1904, 1, 1)).days
    book = workbook(HEADER, ["issued", date(2018, 3, 15), *ROW[2:6], serial])
    book.epoch = CALENDAR_MAC_1904
    book.active["F2"].number_format = "yyyy-mm-dd"
    book.save(tmp_path / "plain.xlsx")
    with ZipFile(tmp_path / "plain.xlsx") as plain, ZipFile(tmp_path / "book.xlsx", "w") as extended:
        for name in plain.namelist():
            extended.writestr(name, plain.read(name).replace(b"</workbook>", extension + b"</workbook>"))
    [event] = read_file(tmp_path / "book.xlsx").events
    assert (event.effective, event.coupon, event.maturity) == (date(2018, 3, 15), Decimal("4.25"), date(2028, 3, 15))


@pytest.mark.parametrize(
    "text",
    [
        ",date,isin,bid\n0,2020-06-01,US0378331005,91\n7,2020-06-02,US0378331005,92\n",
        "Unnamed: 0,date,US0378331005\n0,2020-06-01,91\n1,2020-06-02,92\n",
        ",type,effective,bond,bid\n0,priced,2020-06-01,US0378331005,91\n1,priced,2020-06-02,US0378331005,92\n",
        ",US0378331005\n2020-06-01,91\n2020-06-02,92\n",
        ",2020-06-01,2020-06-02\nUS0378331005,91,92\n",
    ],
)
def test_a_first_column_with_no_heading_is_told_by_its_cells(read, text):
    batch = read(text)
    assert (list(batch.prices.bonds), len(batch.prices)) == (["US0378331005"], 2)
    assert any("first column has no heading" in note for note in batch.assumptions)
