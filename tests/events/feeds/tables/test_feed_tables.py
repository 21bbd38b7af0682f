"""However a table was saved, it gives the clean file's events, or a clear refusal."""

import csv
import gzip
import io
import json
import random
import sys
import zipfile
from contextlib import suppress
from datetime import date

import openpyxl
import pyarrow.parquet
import pytest
import xlwt

from fallenangel.events.errors import FallenAngelError
from fallenangel.events.feeds.collection.rejects import write_rejects
from fallenangel.events.feeds.files import limits
from fallenangel.events.feeds.files.source import Source
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.feeds.reading import read_source
from support.feeds.reading import read_file

HEADER = ["type", "effective", "bond", "ticker", "amount", "coupon", "maturity", "issuer"]
ROW = ["issued", "2018-03-05", "A", "T", "1250000000", "7.125", "2028-03-15", "Société Générale"]
TYPED = [*ROW[:1], date(2018, 3, 5), "A", "T", 1.25e9, 0.07125, date(2028, 3, 15), ROW[-1]]


def text(*rows, separator=","):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue()


def row(**changed):
    return list((dict(zip(HEADER, ROW, strict=True)) | changed).values())


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_source(Source("feed", io.BytesIO(content), len(content)), ReadOptions(**options))


def saved(save):
    save(out := io.BytesIO())
    return out.getvalue()


def zipped(**members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def xlsx(**cells):
    book = openpyxl.Workbook()
    for values in (["New issues"], [], HEADER, TYPED, [], ["Source: the desk"]):
        book.active.append(values)
    book.active["F4"].number_format = "0.000%"
    for place, value in cells.items():
        book.active[place] = value
    return saved(book.save)


def xls():
    book = xlwt.Workbook()
    sheet, formats = book.add_sheet("Issues"), {1: "dd/mm/yyyy", 5: "0.00%", 6: "dd/mm/yyyy"}
    for column, value in enumerate(TYPED):
        sheet.write(0, column, HEADER[column])
        sheet.write(1, column, value, xlwt.easyxf(num_format_str=formats.get(column, "General")))
    return saved(book.save)


def parquet():
    table = pyarrow.Table.from_pylist([dict(zip(HEADER, TYPED, strict=True)) | {"coupon": 7.125}])
    return saved(lambda out: pyarrow.parquet.write_table(table, out))


CLEAN = text(HEADER, ROW)
SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman")},
    "tabs": text(HEADER, ROW, separator="\t").encode(),
    "european": text(
        HEADER,
        row(effective="05.03.2018", amount="1.250.000.000", coupon="7,125", maturity="15.03.2028"),
        separator=";",
    ).encode(),
    "american": text(
        HEADER, row(effective="3/5/18", amount="$1,250,000,000.00", coupon="7.125%", maturity="3/15/28")
    ).encode(),
    "words": text(
        HEADER, row(type="Issued", effective="March 5th, 2018", amount="1.25bn", maturity="15-Mar-2028")
    ).encode(),
    "serials": text(HEADER, row(effective="43164", amount="1250m", maturity="20280315")).encode(),
    "synonyms": text(
        ["Event Type", "Effective Date", "BOND", "Ticker", "Amount Outstanding", "Coupon (%)", *HEADER[6:]], ROW
    ).encode(),
    "titled": text(
        ["New issues"], [], HEADER, [], ROW, ["Total", "", "", "", "1250000000", "", "", ""], ["Source: us"]
    ).encode(),
    "json": gzip.compress(json.dumps(dict(zip(HEADER, ROW, strict=True))).encode("utf-16")),
    "decomposed": CLEAN.replace("é", "e\u0301").replace("7.125", "\uff17.125").encode(),
    "remarks": text([*HEADER, "checked by"], [*ROW, "me"]).encode(),
    "zip": zipped(issues=CLEAN, README="Dear all"),
    "xlsx": xlsx(),
    "zipped xlsx": zipped(book=xlsx()),
    "xls": xls(),
    "parquet": parquet(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_saved_any_way_gives_the_clean_events(way):
    batch = read(SAVED[way])
    assert (len(batch.events), batch.events, batch.faults) == (1, read(CLEAN).events, [])


@pytest.mark.parametrize(
    ("cells", "flag", "option", "field", "value"),
    [
        ({"effective": "05/03/2018"}, "--date-order", {"date_order": "mdy"}, "effective", date(2018, 5, 3)),
        ({"amount": "750,000", "coupon": "7"}, "--decimal-mark", {"decimal_mark": "point"}, "amount", 750_000),
        ({"amount": "750.000", "coupon": "7"}, "--decimal-mark", {"decimal_mark": "comma"}, "amount", 750_000),
    ],
)
def test_what_reads_both_ways_is_refused_until_a_flag_settles_it(cells, flag, option, field, value):
    table = text(HEADER, row(**cells), separator=";")
    with pytest.raises(FallenAngelError, match=f"line 2: .*{flag}"):
        read(table)
    assert getattr(read(table, **option).events[0], field) == value


@pytest.mark.parametrize("last", ["iss", "issued,2018-03-05,B", "Total", 'issued,"Socié'])
def test_a_row_cut_short_is_no_footer(last):
    assert [fault.line for fault in read(CLEAN + last).faults] == [3]


@pytest.mark.parametrize(
    ("issuer", "encoding"), [("Газпром", "cp1251"), ("中国石化", "gbk"), ("ソフトバンク", "cp932")]
)
def test_another_script_is_not_guessed(issuer, encoding):
    table = text(HEADER, row(issuer=issuer)).encode(encoding)
    assert "--encoding" in read(table).faults[0].reason
    assert read(table, encoding=encoding).events[0].issuer == issuer


def test_the_last_line_of_a_rating_history_cut_short_is_named(shared):
    lines = (shared / "data" / "moodys-17g7.csv").read_bytes().splitlines(keepends=True)[:40]
    for end in (5, 20, 30, 45, 120):
        assert [fault.line for fault in read(b"".join(lines[:-1]) + lines[-1][:end]).faults] == [40]


def test_a_workbooks_bad_row_is_mended_and_sent_again(tmp_path):
    write_rejects(read(xlsx(E4="#DIV/0!")).faults, path := tmp_path / "rejects")
    path.write_text(path.read_text("utf-8").replace("#DIV/0!", "1250000000"), "utf-8")
    assert read_file(path).events == read(CLEAN).events


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (lambda: xlsx(XFD1048576=1), "20,000,000 cells"),
        (lambda: gzip.compress(bytes(40 << 20), 9), "bytes when unpacked"),
        (lambda: zipped(**{"xl/workbook.xml": bytes(40 << 20)}), "bytes when unpacked"),
        (lambda: zipped(**{"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "entities"),
        (lambda: zipped(a=zipped(b=zipped(c=zipped(d=CLEAN)))), "one within another"),
        (lambda: CLEAN + "x" * 2 * limits.LONGEST_LINE, "bytes in one line"),
        (lambda: zipped(a=CLEAN, b=CLEAN), "--sheet"),
    ],
)
def test_a_file_over_a_limit_is_refused(content, reason):
    with pytest.raises(FallenAngelError, match=reason):
        read(content())


def damaged(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice(sorted(members))
        return zipped(**members | {name: damaged(members[name], chance)})
    for _ in range(chance.randint(1, 3)):
        place = chance.randrange(len(content) + 1)
        junk = chance.choice([chance.randbytes(1), b"", b'"', b",", b"\n", b"9", b"99999999", b"-", b"."])
        content = content[:place] + junk + content[place + chance.choice([0, 1, len(junk), 9]) :]
    return content


def test_a_damaged_table_raises_only_our_own_error():
    chance, refused = random.Random(5), 0
    for content in list(SAVED.values()) * 25:
        refused += 1
        with suppress(FallenAngelError):
            read(damaged(content, chance))
            refused -= 1
    assert 0 < refused < len(SAVED) * 25


def test_parquet_without_its_extra_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.delitem(sys.modules, "fallenangel.events.feeds.cells.parquet", raising=False)
    (tmp_path / "bonds.parquet").write_bytes(SAVED["parquet"])
    with pytest.raises(FallenAngelError, match=r"bonds.parquet is a Parquet file.*pip install .*pyarrow"):
        read_file(tmp_path / "bonds.parquet")
