"""Reading prices a column at a time must give just what reading them a row at a time gives."""

from random import Random

import pytest

from fallenangel.events.feeds.collection.bulk_prices import BulkPrices
from fallenangel.events.feeds.collection.collector import Collector
from fallenangel.events.feeds.files import source
from support.feeds.reading import read_file

COLUMNS = ["type", "effective", "bond", "bid", "ask", "source", "id"]
ODD_CELLS = [
    "", " ", ".", "1.2.3", "-1", "+5", "1e2", " 99", "9000", "9000.000001", "9" * 18, "9" * 25, ".5", "5.", "007",
    "1.0000000000000001", "99.123456789012345", "2020-02-30", "2099-01-01", "Priced", "called", "é", "\udce9", "a\0",
    "a\tb", "a,b", "a\rb", "\n", '"A"', "x" * 300,
]  # fmt: skip


def plain_row(random):
    bond = random.choice(["A", "B1", "037411BE4", "US037411BE40", "Société 5% 2030"])
    bid = f"{random.uniform(0, 200):.{random.randrange(8)}f}"
    day = f"2020-03-{random.randint(10, 12)}"
    return ["priced", day, bond, bid, random.choice(["", "100.5"]), random.choice(["", "desk"]), ""]


def outcome(path):
    batch = read_file(path)
    prices = batch.prices
    bonds, sources = [prices.bonds[n] for n in prices.bond], [prices.sources[n] for n in prices.source]
    numbers = [column.tolist() for column in (prices.day, prices.bid, prices.ask, prices.line)]
    return bonds, sources, numbers, sorted(prices.bonds), batch.events, batch.lines, batch.faults


@pytest.mark.parametrize("column", range(len(COLUMNS)), ids=COLUMNS)
def test_columns_and_rows_agree_whatever_is_in_a_cell(column, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 400)
    random, path = Random(column), tmp_path / "prices.csv"
    for odd in ODD_CELLS:
        rows = [plain_row(random) for _ in range(30)]
        random.choice(rows)[column] = odd
        newline = random.choice(["\n", "\r\n"])
        text = newline.join(map(",".join, [COLUMNS, *rows])) + random.choice(["", newline, newline * 2])
        path.write_bytes(text.encode("utf-8", "surrogateescape"))
        by_columns = outcome(path)
        with monkeypatch.context() as patch:
            patch.setattr(BulkPrices, "add", lambda *_: False)
            assert by_columns == outcome(path), odd


def test_plain_prices_are_taken_by_column():
    collector = Collector("prices.csv", "csv")
    chunk = b"99.5,A,priced,2020-03-10\r\n100,B,priced,2020-03-10\r\n"
    assert BulkPrices(["bid", "bond", "type", "effective"], collector.prices, collector.stamps).add(chunk, 2)
    columns = collector.prices.columns()
    assert columns.bid.tolist() == [995 * 10**14, 100 * 10**15]
    assert [columns.bonds[place] for place in columns.bond] == ["A", "B"]
    assert (columns.line.tolist(), columns.sources) == ([2, 3], [None])
