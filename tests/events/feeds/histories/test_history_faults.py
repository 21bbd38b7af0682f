"""What agencies really publish under Rule 17g-7: both scales, quoted values, any order, and a file for each issuer."""

import csv
import gzip
import io
import random
import zipfile
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from fallenangel.events.errors import FallenAngelError
from fallenangel.events.feeds.files import limits
from fallenangel.events.feeds.files.source import Source
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.feeds.reading import read_source
from fallenangel.events.records.encoding import content
from support.feeds.messages import tag
from support.feeds.reading import read_file
from support.paths import FAULTS

HISTORIES = FAULTS / "histories"
ISSUER = (HISTORIES / "split-issuer.xml").read_text()
HEADER = (
    "rating_agency_name,issuer_name,object_type_rated,instrument_name,CUSIP_number,coupon_date,maturity_date,"
    "par_value,obligor_name,rating_action_date,rating,rating_sub_type"
)


def read(raw, **options):
    raw = raw.encode() if isinstance(raw, str) else raw
    return read_source(Source("feed", io.BytesIO(raw), len(raw)), ReadOptions(**options))


def table(rows):
    csv.writer(out := io.StringIO()).writerows([HEADER.split(","), *rows])
    return out.getvalue()


def as_csv(name, *actions):
    return table(["Fitch", *[""] * 7, name, *action] for action in actions)


def as_xbrl(name, *actions):
    ratings = (tag("ORD", tag("RAD", day), tag("R", symbol), tag("RST", kind)) for day, symbol, kind in actions)
    return tag("ROCRA", tag("RAN", "Fitch"), tag("OD", tag("OBNAME", name), *ratings))


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return out.getvalue()


def symbols(batch):
    assert batch.faults == []
    return [event.rating for event in batch.events]


either_form = pytest.mark.parametrize("form", [as_csv, as_xbrl])


def test_a_short_term_b_is_skipped():
    batch = read_file(HISTORIES / "short-term.xml")
    assert (symbols(batch), batch.skipped["short-term paper"]) == (["BBB-", "BB+", "BBB-"], 4)


@either_form
@pytest.mark.parametrize("kind", ["Foreign Currency ST", "Short Term IDR", "short-term", "ShortTerm", "ST_IDR", "CP"])
def test_the_kind_of_rating_shows_its_term(form, kind):
    assert symbols(read(form("H", ("2020-03-10", "BB+", "LT"), ("2020-04-01", "B", kind)))) == ["BB+"]


@either_form
@pytest.mark.parametrize("symbol", ["A-3", "F1+", "P-3", "Not Prime", "R-2 (high)", "K3", "S-2", "a-2", "A-1+ (sf)"])
def test_a_symbol_shows_the_term_of_its_series(form, symbol):
    short = [("2019-01-01", symbol, "Other"), ("2020-04-01", "B", "Other"), ("2020-05-01", "NR", "Other")]
    assert symbols(read(form("H", ("2020-03-10", "BB+", "Issuer"), *short))) == ["BB+"]


@either_form
def test_both_scales_under_one_label_are_told_apart_or_doubted(form):
    said = [(1, "BBB-"), (1, "A-3"), (2, "BB+"), (2, "B"), (3, "B"), (4, "C")]
    batch = read(form("H", *((f"2020-0{month}-10", symbol, "Issuer") for month, symbol in said)))
    [warning] = batch.warnings
    assert symbols(batch) == ["BBB-", "BB+", "C"]
    assert "C could be either" in warning


@either_form
def test_a_long_term_b_is_kept(form):
    assert symbols(read(form("St Ives", ("2020-03-10", "B", "Issuer"), ("2020-04-10", "B1", "Issuer")))) == ["B", "B1"]


@either_form
@pytest.mark.parametrize(
    ("written", "name"), [('"H"', "H"), ("'H'", "H"), ('"H ""A"", Inc."', 'H "A", Inc.'), ('"A" or "B"', '"A" or "B"')]
)
def test_quotes_around_a_value_are_no_part_of_it(form, written, name):
    [event] = read(form(written, ("2020-03-10", '"BB+"', "LT"))).events
    assert (event.ticker, event.rating) == (name, "BB+")


def test_a_floater_keeps_a_stated_coupon():
    batch = read_file(HISTORIES / "frn-coupon.xml")
    assert (batch.events[0].coupon, batch.events[0].coupon_type) == (Decimal("5.25"), "floating")
    assert any("is a floater, even where the file states a coupon" in note for note in batch.assumptions)


def test_a_floater_drops_a_coupon_from_the_row_above():
    bonds = [("NOTES", "99999HAC1", "4.5"), ("FRN", "99998TAA0", "4.5"), ("FRN", "99997WAA4", "5.25")]
    rows = (["Fitch", "H", "Instrument", *bond, "2030-01-15", "500", "", "2020-03-10", "BB+", ""] for bond in bonds)
    coupons = [event.coupon for event in read(table(rows)).events if event.type == "issued"]
    assert coupons == [Decimal("4.5"), 0, Decimal("5.25")]


@pytest.mark.parametrize("seed", range(8))
def test_xbrl_elements_may_come_in_any_order(seed):
    second = ISSUER[ISSUER.index("<ISD>") : ISSUER.index("</ROCRA>")].replace("99999HAC1", "99998TAA0")
    second = second.replace("Lantern", "Tarn").replace("Corporate", "Financial")
    text = ISSUER.replace("iso4217:USD", "iso4217:EUR").replace("</ROCRA>", f"{second}</ROCRA>")
    root = ElementTree.fromstring(text)
    shuffle = random.Random(seed).shuffle
    for element in list(root.iter()):
        shuffle(children := list(element))
        element[:] = children
    expected = sorted(map(content, read(text).events))
    assert len(expected) == 6
    assert sorted(map(content, read(ElementTree.tostring(root)).events)) == expected


def test_a_zip_of_one_file_an_issuer_is_read_whole():
    batch = read_file(HISTORIES / "one-file-an-issuer.zip")
    assert [event.ticker for event in batch.events if event.type == "issued"] == ["Lantern", "Harbor"]


def test_a_zip_may_mix_forms_and_repeat_itself():
    obligor = as_csv("H", ("2020-03-10", "BB+", "LT"))
    members = {"a.xml": ISSUER, "b/a.xml.gz": gzip.compress(ISSUER.encode()), "c.csv": obligor, "guide.pdf": "%PDF"}
    assert read(zipped(members)).events == [*read(ISSUER).events, *read(obligor).events]
    assert read(zipped(members), sheet="c.csv").events == read(obligor).events


def test_a_fault_in_a_zip_names_its_own_file():
    [fault] = read(zipped({"a.xml": ISSUER, "b.xml": ISSUER.replace("BBB-", "Bxx")})).faults
    assert (fault.file, fault.line, fault.field) == ("feed/b.xml", 5, "rating")


def test_a_zip_with_another_kind_of_file_is_refused():
    with pytest.raises(FallenAngelError, match=r"--sheet NAME.*feed/b\.csv is not"):
        read(zipped({"a.xml": ISSUER, "b.csv": (HISTORIES / "base.csv").read_text()}))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(("limit", "value"), [("LARGEST_UNPACKED", 6 * len(ISSUER)), ("MOST_PACKED_FILES", 6)])
def test_the_limits_hold_for_all_the_files_together(monkeypatch, pack, limit, value):
    monkeypatch.setattr(limits, limit, value)
    assert read(zipped({f"{n}.xml": pack(ISSUER.encode()) for n in range(6)})).events
    with pytest.raises(FallenAngelError, match="over the limit"):
        read(zipped({f"{n}.xml": pack(ISSUER.encode()) for n in range(7)}))
