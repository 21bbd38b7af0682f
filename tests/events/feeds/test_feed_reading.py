import json
from decimal import Decimal

import pytest

from fallenangel.events.errors import FallenAngelError, UsageError
from fallenangel.events.feeds.collection.rejects import rejects_path, write_rejects
from fallenangel.events.feeds.files import source
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.feeds.reading import read_records
from support.feeds.reading import read_file

GOOD = '{"type": "called", "effective": "2020-03-10", "bond": "A", "price": 101.10000000000000000001}'
HEADER = "type,effective,bond,price"
ROW = "called,2020-03-10,A,101.10000000000000000001"


@pytest.fixture
def read(tmp_path):
    def read(text, **arguments):
        path = tmp_path / "feed"
        path.write_bytes(text.encode("utf-8", "surrogateescape"))
        return read_file(path, **arguments)

    return read


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("text", "format", "lines"),
    [
        (f"{GOOD}\n\n{GOOD}", "jsonl", [1, 3]),
        (f"[\n{GOOD},\n\n  {GOOD}\n]\n", "json", [2, 4]),
        (GOOD.replace("{", "{\n"), "json", [1]),
        ("[ ]", "json", []),
        (f"{HEADER}\n{ROW}\n,,,\n\n{ROW}", "csv", [2, 5]),
        (f'\nType, Effective,bond,price,note,id\n{ROW},"two\nlines", \n{ROW},,\n', "csv", [3, 5]),
        (" \n", "empty", []),
    ],
)
def test_each_format_gives_exact_numbers_and_true_lines(read, text, format, lines, mark, newline):
    batch = read(mark + text.replace("\n", newline))
    assert (batch.format, batch.lines, batch.faults) == (format, lines, [])
    assert [event.price for event in batch.events] == [Decimal("101.10000000000000000001")] * len(lines)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (GOOD.replace("{", '{"bond": "B", '), "field 'bond' is given twice"),
        (GOOD.replace("{", '{"b\\u006fnd" : "B", '), "field 'bond' is given twice"),
        (GOOD.replace('"A"', "NaN"), "NaN is not JSON"),
        (GOOD.replace('"A"', '"\udce9"'), "not UTF-8"),
        (GOOD.replace('"A"', '"\\ud800"'), "field 'bond'"),
        (GOOD.replace("101.1", "9" * 5000 + "."), "field 'price'"),
        ("12", "not a record"),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("layout", ["{0}\n{1}\n{0}", "[{0},\n{1},\n{0}]"])
def test_a_bad_json_record_spoils_no_other(read, bad, reason, layout, tmp_path):
    batch = read(layout.format(GOOD, bad))
    [fault] = batch.faults
    assert (fault.line, batch.lines) == (2, [1, 3])
    assert reason in fault.reason
    write_rejects(batch.faults, tmp_path / "rejects")
    assert len(read_file(tmp_path / "rejects").faults) == 1


@pytest.mark.parametrize(
    ("text", "line", "reason", "good"),
    [
        (f"oops\n{GOOD}", 1, "not valid JSON at column 1", [2]),
        (f"{GOOD}\n{GOOD[:30]}", 2, "not valid JSON", [1]),
        (f"{GOOD}\n" + '{"a":' * 100_000, 2, "nested too deeply", [1]),
        (f"{GOOD}\n" + " " * 2**20 + GOOD, 2, "too long", [1]),
        (f"[{GOOD},\n{GOOD}", 2, "the rest of the file was not read", [1, 2]),
        (f"[{GOOD}\n{GOOD}]", 2, "Expecting a comma", [1]),
        (f"[{GOOD}]\n[{GOOD}]", 1, "the rest of the file was not read", [1]),
        (f"{HEADER}\n{ROW},5\n{ROW}", 2, "the row has 5 cells: expected 4", [3]),
        (f"{HEADER}\n{ROW}\ncalled,2020-03-10,A", 3, "the row has 3 cells", [2]),
        (f'{HEADER}\n{ROW}\ncalled,"2020\n{ROW}', 3, "not valid CSV", [2]),
        (f"\ufeff{HEADER}\ncalled,2020-03-10,\udce9,\n{ROW}", 2, "not UTF-8", [3]),
        (f"{HEADER},\n{ROW},\n{ROW},x", 3, "a column with no name", [2]),
        (f"{HEADER},Bond\n{ROW},B", 1, "column 'bond' is given twice", []),
        (f"{HEADER},reasn\n{ROW},\n{ROW},put", 3, "Did you mean reason", [2]),
    ],
    ids=range(14),
)
def test_broken_text_is_a_fault_at_its_line(read, text, line, reason, good):
    batch = read(text)
    [fault] = batch.faults
    assert (fault.line, batch.lines) == (line, good)
    assert reason in fault.reason


def test_an_unknown_column_is_reported_even_if_blank(read):
    [warning] = read(f"{HEADER},reasn\n{ROW},").warnings
    assert "'reasn'" in warning


def test_lines_and_progress_run_on_across_chunks(read, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 20)
    text, told = f'{HEADER},note\n{ROW},\n{ROW},\n{ROW},"a\nb"\n{ROW},\n', []
    assert read(text, progress=lambda done, total: told.append((done, total))).lines == [2, 3, 4, 6]
    assert told == sorted(told)
    assert told[0][0] < len(text)
    assert told[-1] == (len(text), len(text))


def test_a_file_that_cannot_be_read_raises(read, tmp_path):
    with pytest.raises(FallenAngelError, match="No such file"):
        read_file(tmp_path / "absent.csv")
    with pytest.raises(FallenAngelError, match="Cannot tell the format"):
        read("Dear sir,\nplease find attached")


def test_options_are_checked_and_never_quietly_ignored(read):
    with pytest.raises(UsageError, match="Unknown units 0"):
        ReadOptions(units=0)
    assert "do not apply to jsonl" in read(GOOD, options=ReadOptions(units=1000)).warnings[0]


def test_records_are_sorted_into_events_prices_and_faults():
    about = {"effective": "2020-03-10", "bond": "A"}
    issue = {**about, "type": "issued", "ticker": "T", "coupon": 5, "maturity": "2030-01-01"}
    price = {**about, "type": "priced", "bid": 99.1, "ask": None}
    batch = read_records([issue, {**issue, "currency": "USD", "country": " "}, price, {**price, "id": "p"}, 5], "mine")
    assert batch.lines == [1, 2, 4]
    assert (batch.prices.line.tolist(), batch.prices.bid.tolist()) == ([3], [991 * 10**14])
    assert (batch.defaults["currency=USD"], batch.defaults["country=US"]) == (1, 2)
    assert [fault.line for fault in batch.faults] == [5]


def test_rejects_are_mended_and_sent_again(read, tmp_path):
    path = rejects_path(tmp_path / "feed")
    write_rejects(read(f"{HEADER}\n{ROW}\ncalled,2020-13-10,B,par\n").faults, path)
    [reject] = map(json.loads, path.read_text().splitlines())
    assert "line 3: field 'effective'" in reject["rejected"]
    assert "field 'price'" in reject["rejected"]

    path.write_text(path.read_text().replace("-13-", "-03-").replace("par", "100"))
    mended = read_file(path)
    assert ([(event.bond, event.price) for event in mended.events], mended.faults) == ([("B", 100)], [])


def test_rejects_that_cannot_be_written_leave_nothing_behind(read, tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(FallenAngelError, match="Cannot write the bad records"):
        write_rejects(read("[1]").faults, tmp_path / "folder")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["feed", "folder"]
