"""Price and rating tables with no `type` column, and tables read through a mapping."""

from datetime import date

import pytest

from fallenangel.events.errors import FallenAngelError
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.records.prices import NO_ASK, from_units
from support.feeds.reading import read_file


@pytest.fixture
def read(tmp_path):
    def read(text, mapping=None, **options):
        (tmp_path / "table").write_text(text, encoding="utf-8")
        if mapping is not None:
            options["mapping"] = tmp_path / "map.toml"
            options["mapping"].write_text(mapping, encoding="utf-8")
        return read_file(tmp_path / "table", ReadOptions(**options))

    return read


def prices(batch):
    assert not batch.faults
    p = batch.prices
    return sorted(
        (
            str(date.fromordinal(day)),
            p.bonds[bond],
            str(from_units(int(bid))),
            ask != NO_ASK and str(from_units(int(ask))),
        )
        for day, bond, bid, ask in zip(p.day, p.bond, p.bid, p.ask, strict=True)
    )


def ratings(batch):
    assert not batch.faults
    return sorted((str(e.effective), e.bond, e.ticker, e.agency, e.rating) for e in batch.events)


@pytest.mark.parametrize(
    "text",
    [
        "date,bond,bid\n2020-06-01,A-1,91.5\n2020-06-01,B-2,99\n2020-06-30,A-1,92.25\n",
        "ID;Price Date;Close\nA-1;01.06.2020;91,5\nB-2;01.06.2020;99\nA-1;30.06.2020;92,25\nB-2;30.06.2020;#N/A\n",
        "Closing prices\n\nDate,A-1,B-2\n6/1/2020,91.5,99\n6/30/2020,92.25,\n",
        "Date:,2020-07-01\nBond,01/06/2020,30/06/2020\nA-1,91.5,92.25\nB-2,99,-\n",
        "Bond,1-Jun-20,30-Jun-20\nA-1,91.5,92.25\nB-2,99,\n",
    ],
)
def test_every_layout_gives_the_same_prices(read, text):
    assert prices(read(text)) == [
        ("2020-06-01", "A-1", "91.5", False),
        ("2020-06-01", "B-2", "99", False),
        ("2020-06-30", "A-1", "92.25", False),
    ]


def test_a_grid_pairs_bids_with_asks(read):
    assert prices(read("date,A-1 Bid,A-1 Ask\n2020-06-01,91,92\n")) == [("2020-06-01", "A-1", "91", "92")]


@pytest.mark.parametrize(
    "text",
    [
        "Rating Date,Ticker,Rating Agency,Rating\n2020-06-01,ACME,S&P,BB+ *-\n2020-06-01,ACME,Moody's,(P)Ba1\n",
        "Date,Issuer,S&P Rating,Moody's,Fitch,Rating\n2020-06-01,ACME,BB+,Ba1,N/A,BB\n",
        "Date,Agency,ACME\n2020-06-01,sp,BB+\n2020-06-01,moodys,Ba1\n",
        "Ticker,Agency,2020-06-01\nACME,sp,BB+\nACME,moodys,Ba1\n",
    ],
)
def test_every_layout_gives_the_same_ratings(read, text):
    assert ratings(read(text)) == [
        ("2020-06-01", None, "ACME", "moodys", "Ba1"),
        ("2020-06-01", None, "ACME", "sp", "BB+"),
    ]


def test_a_rating_is_on_the_bond_if_the_row_names_one(read):
    batch = read("date,cusip,ticker,agency,rating,analyst\n2020-06-01,37833100,ACME,Fitch,BB+(EXP),Z\n")
    assert ratings(batch) == [("2020-06-01", "037833100", None, "fitch", "BB+")]
    assert any("Provisional" in note for note in batch.assumptions)
    assert "'analyst'" in batch.warnings[0]


def test_only_another_agencys_odd_grade_is_skipped(read):
    batch = read("date,ticker,agency,rating\n2020-06-01,ACME,Egan-Jones,CC+\n2020-06-01,ACME,S&P,CC+\n")
    assert [(fault.line, fault.field) for fault in batch.faults] == [(3, "rating")]
    assert "'CC+' from Egan-Jones" in batch.warnings[0]


def test_bad_cells_are_named_by_line(read):
    batch = read("date,isin,bid\n2020-06-01,US0378331005,91\n2020-06-01,US0378331006,91\n2020-06-02,US0378331005,x\n")
    assert [(fault.line, fault.field) for fault in batch.faults] == [(3, "isin"), (4, "bid")]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("bond,bid\nA-1,91\n", "no date column"),
        ("date,A-1\n2020-06-01,BB\n", "no agency column"),
        ("bond,01/06/2020,02/06/2020\nA-1,91,92\n", "--date-order"),
        ("isin,ticker,coupon,maturity\nUS0378331005,A,5,2030-01-15\n", "--snapshot DATE"),
    ],
)
def test_what_a_table_leaves_unsaid_is_asked_for(read, text, told):
    with pytest.raises(FallenAngelError, match=told):
        read(text)


def test_a_mapping_names_columns_units_and_constants(read):
    mapping = '[columns]\nbond = "Papier"\nbid = "Kurs"\n[units]\nbid = 100\n[constants]\neffective = 2020-06-01'
    batch = read("Kursliste\nPapier;Kurs;Bid\nA-1;0,915;7\nB-2;99%;7\nSource: a bank\n", mapping)
    assert prices(batch) == [("2020-06-01", "A-1", "91.5", False), ("2020-06-01", "B-2", "99", False)]
    assert list(batch.prices.line) == [3, 4]
    assert "'Bid'" in batch.warnings[0]


def test_a_mapping_translates_values_into_events(read):
    mapping = '[columns]\ntype = "K"\neffective = "D"\nbond = "B"\n[values.type]\nRED = "called"'
    batch = read("K,D,B,Desk\nred,2020-06-01,A-1,x\nXXX,2020-06-01,A-1,x\nRED,2020-06-01\n", mapping)
    assert [(event.type, event.bond) for event in batch.events] == [("called", "A-1")]
    assert [fault.line for fault in batch.faults] == [3, 4]


def test_a_mapping_completes_a_grid(read):
    batch = read("date,ACME\n2020-06-01,BB\n", '[constants]\nagency = "fitch"\nacross = "bond"')
    assert ratings(batch) == [("2020-06-01", "ACME", None, "fitch", "BB")]


@pytest.mark.parametrize(
    ("mapping", "told"),
    [
        ("[columns", "not valid TOML"),
        ("[colums]", "Did you mean columns"),
        ('[columns]\nPaper = "bond"', "other way round"),
        ('[columns]\nbond = "Papr"\nbid = "Level"', "Did you mean Paper"),
        ('[columns]\nbond = "Paper"', "Expected type and effective"),
        ('[columns]\nbond = "Paper"\n[constants]\nbond = "A"', "both a column and a constant"),
        ('[columns]\nbond = "Paper"\n[units]\namount = 1000', "no such column"),
        ("[units]\nbid = 0", "above 0"),
        ("[units]\nbid = nan", "at most 18 digits"),
        ("[units]\nbond = 10", "cannot have units"),
        ('[values]\nagency = "sp"', "not a table"),
    ],
)
def test_a_bad_mapping_says_what_to_mend(read, mapping, told):
    with pytest.raises(FallenAngelError, match=told):
        read("Paper,Level\nA-1,91\n", mapping)
