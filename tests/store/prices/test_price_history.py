"""Prices through the store: what is a duplicate, which price wins, and how little a question reads."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from decimal import Decimal
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fallenangel.events.models import Priced, Retracted
from fallenangel.events.records.prices import Quote
from fallenangel.store.format.schema import price_spans
from fallenangel.store.log import Store
from fallenangel.store.prices import given as given_prices
from fallenangel.store.prices import packing as price_packing
from fallenangel.store.prices import reader as price_reader
from fallenangel.store.prices.blocks import Unpacked
from fallenangel.store.prices.spans import rebuild_spans
from support.store.batches import batch_of

MARCH_2 = date(2020, 3, 2)


def price(bid, day=MARCH_2, bond="A", **more):
    return Priced(effective=day, bond=bond, bid=bid, **more)


def ingest(store, *events, name="prices.csv"):
    return store.append([batch_of(events, name)])[0]


def reader(store):
    return store.prices(store.head().seq)


def bid(store, day=MARCH_2, known=None):
    quote = reader(store).latest(["A"], day, known).get("A")
    return quote and quote.bid


def block_ids(store):
    prices = (record.event for record in store.records(store.head().seq) if isinstance(record.event, Priced))
    return list(dict.fromkeys(price.id.rpartition(".")[0] for price in prices))


@pytest.fixture
def blocks_read(monkeypatch):
    """The first day of each block that is unpacked."""
    days = []

    def unpack(payload, data):
        block = Unpacked(payload, data)
        days.append(block.summary.first_day)
        return block

    monkeypatch.setattr(price_reader, "Unpacked", unpack)
    monkeypatch.setattr(given_prices, "Unpacked", unpack)
    return days


def test_a_file_sent_again_adds_nothing_whatever_its_source_name_or_order(store):
    ingest(store, price(99), price(98, bond="B"), price(97, date(2020, 4, 1)))
    again = ingest(store, price(97, date(2020, 4, 1), source="vendor"), price("99.00"), name="other.csv")
    assert (again.added, again.duplicate, again.warnings) == (0, 2, [])


def test_a_price_put_back_within_one_file_is_three_prices(store):
    assert ingest(store, price(99), price(98), price(99)).added == 3
    again = ingest(store, price(99), price(98), price(99))
    assert (again.added, again.warnings, bid(store)) == (0, [], 99)


def test_a_price_put_back_by_another_file_wins_with_a_warning(store):
    ingest(store, price(99), name="first.csv")
    ingest(store, price(98), name="wrong.csv")
    [warning] = ingest(store, price(99), name="right.csv").warnings
    assert warning == "right.csv: 1 price changed: A on 2020-03-02 from 98 to 99 (line 1)."
    assert bid(store) == 99


def test_many_changes_are_counted_in_one_warning(store):
    bonds = [f"B{n}" for n in range(25)]
    for number, value in enumerate((99, 98, 99)):
        warnings = ingest(store, *(price(value, bond=bond) for bond in bonds), name=f"{number}.csv").warnings
    [warning] = warnings
    assert warning.startswith("2.csv: 25 prices changed: B0 on")
    assert warning.endswith("(line 5); and 20 more.")


def test_two_blocks_with_the_same_content_have_their_own_ids(store):
    ingest(store, price(1, date(2020, 1, 2)), price(99))
    ingest(store, price(99), price(99))
    _, first, second = block_ids(store)
    assert second == f"{first}-2"


def test_within_a_file_the_later_line_wins_and_between_files_the_later_file(store):
    ingest(store, price(1), price(2, note="checked"))
    assert bid(store) == 2
    ingest(store, price(3, note="checked"), price(4))
    assert bid(store) == 4
    ingest(store, price(1, bond="B"), price(5, note="checked"))
    ingest(store, price(6))
    assert bid(store) == 6


def test_a_price_announced_late_is_seen_only_once_public(store):
    ingest(store, price(99), price(95, announced=date(2020, 3, 9)))
    assert (bid(store), bid(store, known=date(2020, 3, 9)), bid(store, known=date(2020, 3, 1))) == (99, 95, None)


def test_corrections_reach_a_row_or_a_whole_block_and_leave_the_past_alone(store):
    ingest(store, price(99), price(98, date(2020, 3, 3)), price(97, date(2020, 3, 4)))
    [block], before, march_4 = block_ids(store), store.head().seq, date(2020, 3, 4)
    ingest(store, Retracted(effective=march_4, target=f"{block}.3"))
    assert bid(store, march_4) == 98
    ingest(store, price(90, date(2020, 2, 3), replaces=f"{block}.2"))
    assert bid(store, march_4) == 99
    ingest(store, Retracted(effective=march_4, target=block))
    assert bid(store, march_4) == 90
    assert store.prices(before).latest(["A"], march_4) == {"A": Quote(march_4, Decimal(97), None)}


@pytest.mark.parametrize("text", ["0", "100", "9000", "99.5", "0.000000000000001", "8999.999999999999999"])
def test_a_quote_is_spelled_as_the_event_was(store, text):
    ingest(store, price(text, ask=text))
    quote = reader(store).latest(["A"], MARCH_2)["A"]
    assert str(quote.bid) == str(quote.ask) == str(price(text).bid)


MONTHS = [date(2018 + n // 12, n % 12 + 1, 28) for n in range(24)]


def test_a_stale_or_never_priced_bond_causes_no_scan(store, blocks_read):
    ingest(store, price(50, MONTHS[1], "stale"), *(price(99, day) for day in MONTHS))
    assert reader(store).latest(["A", "stale", "never"], MONTHS[-1]).keys() == {"A", "stale"}
    assert blocks_read == [MONTHS[-1], MONTHS[1]]


def test_a_gap_between_prices_is_searched_once(store, blocks_read, monkeypatch):
    monkeypatch.setattr(price_reader, "MOST_CACHED_ROWS", 1)
    ingest(store, price(50, MONTHS[0], "gap"), price(60, MONTHS[-1], "gap"), *(price(99, day) for day in MONTHS))
    prices = reader(store)
    assert [prices.latest(["gap"], day)["gap"].bid for day in MONTHS] == [50] * 23 + [60]
    assert len(blocks_read) <= 2 * len(MONTHS)


def test_a_new_day_reads_no_old_block_and_a_question_only_its_days(store, blocks_read):
    days = [MARCH_2 + timedelta(n) for n in range(10)]
    for day in days:
        ingest(store, price(99, day))
    assert blocks_read == []
    reader(store).latest(["A"], days[7])
    reader(store).between(["A"], days[2], days[3])
    assert blocks_read == [days[7], days[2], days[3]]


def test_spans_can_be_rebuilt_from_the_blocks(store, sql):
    ingest(store, price(99, MONTHS[5]), price(98, MONTHS[6], "B"))
    ingest(store, price(99, MONTHS[9]), price(99, MONTHS[2]))
    expected = [("A", MONTHS[2], MONTHS[9]), ("B", MONTHS[6], MONTHS[6])]
    with sql() as connection:
        assert sorted(connection.execute(price_spans.select())) == expected
        connection.execute(price_spans.update().values(last_day=MONTHS[-1]))
        rebuild_spans(connection)
        assert sorted(connection.execute(price_spans.select())) == expected


def test_threads_share_a_reader(store, monkeypatch):
    monkeypatch.setattr(price_reader, "MOST_CACHED_ROWS", 2)
    ingest(store, *(price(n, day) for n, day in enumerate(MONTHS)))
    prices = reader(store)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda day: prices.latest(["A"], day)["A"].bid, MONTHS * 4)) == list(range(24)) * 4


def quoted(event):
    return event.bond, event.effective, event.bid, event.ask


class NaivePrices:
    """The rules for prices, read literally: a list in order of arrival, searched whole."""

    def __init__(self):
        self.log = {}
        self.cancelled = set()

    def ingest(self, events, name):
        """The number added by a file that differs from all before it."""
        retracted = {quoted(event) for event, place in self.log.values() if place in self.cancelled}
        barred = retracted - {self.standing(event) for event in events}
        seen, last_word, before = Counter(), {}, len(self.log)
        for line, event in enumerate(events, 1):
            said = (event.effective, event.bond, event.bid, event.ask, event.announced, event.note)
            seen[said] += 1
            last_word[event.bond, event.effective] = line, event, said
            if quoted(event) not in barred:
                self.log.setdefault((said, seen[said]), (event, (name, line)))
        for line, event, said in last_word.values():
            if quoted(event) not in barred and self.standing(event) != quoted(event):
                self.log[said, next(n for n in count(1) if (said, n) not in self.log)] = event, (name, line)
        return len(self.log) - before

    def standing(self, event):
        quote = self.latest(event.bond, event.effective, date.max)
        return quote and (event.bond, *quote)

    def latest(self, bond, day, known):
        standing = [event for event, place in self.log.values() if place not in self.cancelled]
        seen = [p for p in standing if p.bond == bond and p.effective <= day and p.public <= known]
        last = max(reversed(seen), key=lambda p: p.effective, default=None)
        return last and Quote(last.effective, last.bid, last.ask)

    def answers(self, day, known):
        latest = {bond: quote for bond in BONDS if (quote := self.latest(bond, day, known))}
        days = [each for each in DAYS if day <= each <= known]
        series = {b: [q for d in days if (q := self.latest(b, d, date.max)) and q.day == d] for b in BONDS}
        return latest, {bond: quotes for bond, quotes in series.items() if quotes}


BONDS = ["A", "B", "C"]
DAYS = [date(2019, 11, 5), date(2020, 1, 30), date(2020, 1, 31), date(2020, 2, 1), date(2020, 2, 29), date(2020, 5, 4)]
days = st.sampled_from(DAYS)
prices = st.builds(
    lambda more, **fields: price(**fields, **more),
    bid=st.sampled_from(["99", "99", "98.5"]),
    day=days,
    bond=st.sampled_from(["A", *BONDS]),
    more=st.sampled_from(
        [{}, {}, {}, {}, {"ask": 100}, {"source": "vendor"}, {"note": "checked"}, {"announced": date(2020, 2, 15)}]
    ),
)


@st.composite
def histories(draw):
    """Files drawn from a few prices, so that repeats and rivals are common, each with the lines then retracted."""
    pool = draw(st.lists(prices, min_size=4, max_size=10))
    pool += [price(97, each.effective, each.bond, note=note) for each in pool[:2] for note in (None, "rival")]
    file = st.lists(st.sampled_from(pool), min_size=1, max_size=10)
    return draw(st.lists(st.tuples(file, st.sets(st.integers(1, 10), max_size=2)), min_size=2, max_size=5))


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(histories(), st.lists(st.tuples(days, days), min_size=6, max_size=6), st.sampled_from([2, 1000]))
def test_the_store_agrees_with_a_naive_model_at_every_position(history, questions, most_rows):
    model, expected = NaivePrices(), {}
    with (
        pytest.MonkeyPatch.context() as patch,
        TemporaryDirectory() as folder,
        Store(Path(folder) / "log.db", create=True) as store,
    ):
        patch.setattr(price_packing, "MOST_ROWS", most_rows)
        for number, (events, retracted) in enumerate(history):
            name = f"{number}.csv"
            added = model.ingest(events, name)
            appended = ingest(store, *events, name=name)
            assert (appended.added, appended.duplicate) == (added, len(events) - added)

            stored = (record for bond in BONDS for record in store.records(store.head().seq, bond=bond))
            origins = {f"{name}:{line}" for line in retracted}
            targets = [record.event.id for record in stored if record.origin in origins]
            ingest(store, *(Retracted(effective=MARCH_2, target=target) for target in targets), name="undo.csv")
            model.cancelled |= {(name, line) for line in retracted}
            expected[store.head().seq] = [model.answers(*question) for question in questions]

        for position, answers in expected.items():
            read = store.prices(position)
            assert [(read.latest(BONDS, *asked), read.between(BONDS, *asked)) for asked in questions] == answers
