"""The block format: nothing is lost, little is stored, and damage is named."""

import json
import struct
import zlib
from dataclasses import replace
from datetime import date
from decimal import Decimal
from hashlib import sha256
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fallenangel.events.errors import FallenAngelError
from fallenangel.events.models import Priced
from fallenangel.events.records.encoding import content
from fallenangel.events.records.prices import NO_ASK, PriceColumns, from_units
from fallenangel.store.prices import packing as price_packing
from fallenangel.store.prices.blocks import expand
from fallenangel.store.prices.packing import by_month, encoded_names, pack

DEAREST = 9000 * 10**15
MILLI = 10**12


def columns_of(rows):
    """Columns from rows of day, bond, bid, ask, source and line."""
    day, bond, bid, ask, source, line = zip(*rows, strict=True)
    bonds, sources = list(dict.fromkeys(bond)), list(dict.fromkeys(source))
    return PriceColumns(
        bonds=bonds,
        sources=sources,
        day=np.array([each.toordinal() for each in day], np.int32),
        bond=np.array([bonds.index(each) for each in bond], np.int32),
        bid=np.array(bid, np.int64),
        ask=np.array(ask, np.int64),
        source=np.array([sources.index(each) for each in source], np.int32),
        line=np.array(line, np.int64),
    )


def blocks_of(columns):
    return [block for month in by_month(columns) for block in pack(month, encoded_names(columns), claim=lambda _: True)]


def prices_of(blocks):
    return [pair for block in blocks for pair in expand(block.payload, block.data)]


units = st.one_of(
    st.integers(0, DEAREST),
    st.integers(0, 200_000).map(lambda n: n * MILLI),
    st.sampled_from([0, 1, DEAREST, 99_875 * MILLI + 10]),
)
any_rows = st.lists(
    st.tuples(
        st.dates(date(2020, 1, 25), date(2020, 3, 2)) | st.sampled_from([date(1900, 1, 1), date(2060, 12, 31)]),
        st.sampled_from(["A", "AB", "037411BE4", "Ørsted 5¾% 🙂", '"x.1"', "N" * 256]),
        units,
        st.just(NO_ASK) | units,
        st.sampled_from([None, "vendor", "two\nlines", "null"]),
        st.integers(0, 2**40),
    ),
    min_size=1,
    max_size=30,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(any_rows)
def test_blocks_give_back_exactly_what_went_in(rows):
    expected = [
        (
            content(Priced(effective=day, bond=bond, bid=from_units(bid), ask=None if ask < 0 else from_units(ask))),
            *rest,
        )
        for day, bond, bid, ask, *rest in rows
    ]
    blocks = blocks_of(columns_of(rows))
    read = [(content(price), price.source, line) for price, line in prices_of(blocks)]
    assert sorted(read, key=repr) == sorted(expected, key=repr)
    assert len(blocks) == len({(day.year, day.month) for day, *_ in rows})


MARCH = [
    (date(2020, 3, 31), "B", 99_500 * MILLI, NO_ASK, None, 2),
    (date(2020, 3, 2), "A", 100_000 * MILLI, 100_250 * MILLI, "vendor", 3),
    (date(2020, 3, 2), "B", 101_125 * MILLI, 101_000 * MILLI, None, 5),
    (date(2020, 3, 2), "B", 98_000 * MILLI + 1, NO_ASK, None, 6),
]


def test_the_payload_describes_the_block():
    [block] = blocks_of(columns_of(MARCH))
    assert block.payload.startswith(b'{"type":"prices",')
    assert json.loads(block.payload) == {
        "type": "prices",
        "id": block.id,
        "codec": 1,
        "first_day": "2020-03-02",
        "last_day": "2020-03-31",
        "count": 4,
        "sha256": sha256(block.data).hexdigest(),
    }
    assert (block.first_day, block.last_day, block.first_line) == (date(2020, 3, 2), date(2020, 3, 31), 2)


def test_rows_are_numbered_by_bond_then_day_then_place_in_the_file():
    [block] = blocks_of(columns_of(MARCH))
    numbered = [(price.id, line) for price, line in prices_of([block])]
    assert numbered == [(f"{block.id}.{row}", line) for row, line in [(1, 5), (2, 6), (3, 2), (4, 3)]]
    assert [price.id for price, _ in expand(block.payload, block.data, bond="A")] == [f"{block.id}.4"]
    assert list(expand(block.payload, block.data, bond="C")) == []


def test_a_block_written_by_the_first_release_is_still_read():
    payload = (
        b'{"type":"prices","id":"8984ac0be55720b19f47","codec":1,"first_day":"2020-03-02","last_day":"2020-03-31",'
        b'"count":4,"sha256":"6da9d14caf2647a9bc440412e096fca5de2b5d66cfc511a08f91e7ecc8985357"}'
    )
    data = bytes.fromhex(
        "01000000000000000100050000007272040c0001000000000000000100120000008ace2bcdc9d1512a4bcd4bc92f528a050c00010000"
        "00000000000100050000006263020c001d0000000000000001000700000062606062040c0000d098d4af71000002000c0000000a3294"
        "e000888d8181013000010000000000000001000700000062606260000c00010000000000000001000700000062606260040c0000d098"
        "d4af71000001000700000062646260010c000100000000000000000000000000010000000000000001000700000062606060020c0001"
        "00000000000000010007000000e2626267020c00"
    )
    assert [(p.effective.day, p.bond, p.bid, p.ask, p.source, line) for p, line in expand(payload, data)] == [
        (2, "B", Decimal("101.125"), Decimal(101), None, 5),
        (2, "B", Decimal("98.000000000000001"), None, None, 6),
        (31, "B", Decimal("99.5"), None, None, 2),
        (2, "A", Decimal(100), Decimal("100.25"), "vendor", 3),
    ]


def test_the_documented_recipe_reads_a_block_without_our_code():
    [block] = blocks_of(columns_of(MARCH))
    data, sections = block.data, []
    while data:
        scale, width, size = struct.unpack_from("<QHI", data)
        planes = zlib.decompress(data[14 : 14 + size], -15) if width else b""
        length = len(planes) // (width or 1)
        sections.append((scale, [planes[n::length] for n in range(length)] or [b""] * 4))
        data = data[14 + size :]

    def numbers(section, stepped):
        scale, items = sections[section]
        signed = [-(z + 1) // 2 if z % 2 else z // 2 for z in (int.from_bytes(item, "little") for item in items)]
        return [value * scale for value in (accumulate(signed) if stepped else signed)]

    assert len(sections) == 11
    assert sections[0][1] == [b"B", b"A"]
    assert (numbers(2, False), numbers(3, True), numbers(10, True)) == ([3, 1], [0, 0, 29, 0], [5, 6, 2, 3])
    bids = [sum(parts) for parts in zip(numbers(4, True), numbers(5, False), strict=True)]
    assert bids == [MARCH[row][2] for row in (2, 3, 0, 1)]


def test_an_id_follows_from_the_content_and_steps_aside_when_taken():
    [block], [again] = blocks_of(columns_of(MARCH)), blocks_of(columns_of(MARCH))
    [a_year_on] = blocks_of(columns_of([(day.replace(year=2021), *rest) for day, *rest in MARCH]))
    [second] = pack(columns_of(MARCH), encoded_names(columns_of(MARCH)), claim=lambda block_id: block_id != block.id)
    assert block == again
    assert a_year_on.id != block.id
    assert second.id == f"{block.id}-2"


def test_a_large_month_is_split_by_day_and_rivals_keep_their_order(monkeypatch):
    monkeypatch.setattr(price_packing, "MOST_ROWS", 2)
    assert [[line for _, line in prices_of([block])] for block in blocks_of(columns_of(MARCH))] == [[3, 5], [6, 2]]


def test_any_changed_or_missing_byte_is_caught():
    [block] = blocks_of(columns_of(MARCH))
    data = block.data
    for n in range(len(data)):
        for damaged in (data[:n], data[:n] + bytes([data[n] ^ 1]) + data[n + 1 :]):
            with pytest.raises(FallenAngelError, match=f"block {block.id} is damaged"):
                list(expand(block.payload, damaged))


@pytest.mark.parametrize("mask", [0x01, 0x80])
def test_damage_under_a_matching_digest_never_escapes_as_another_error(mask):
    [block] = blocks_of(columns_of(MARCH))
    refused = 0
    for n in range(len(block.data)):
        data = block.data[:n] + bytes([block.data[n] ^ mask]) + block.data[n + 1 :]
        payload = json.dumps({**json.loads(block.payload), "sha256": sha256(data).hexdigest()}).encode()
        try:
            assert len(list(expand(payload, data))) == 4
        except FallenAngelError:
            refused += 1
    assert refused > len(block.data) / 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"codec":1', b'"codec":2', "newer format"),
        (b'"count":4', b'"count":5', "damaged"),
        (b"2020-03-31", b"2020-03-30", "damaged"),
        (b'{"type"', b'["type"', "is damaged"),
    ],
)
def test_a_payload_that_does_not_fit_is_refused(old, new, message):
    [block] = blocks_of(columns_of(MARCH))
    with pytest.raises(FallenAngelError, match=message):
        list(expand(block.payload.replace(old, new), block.data))


def simulated(days, bonds=1000):
    """Simulated prices to three decimals, by day, for bonds with CUSIP-like names in no order."""
    random = np.random.default_rng(1)
    names = [f"{n // 1000:06}A{'ABCDEFGHJKLMNPQRSTUV'[n % 20]}{n % 7}" for n in random.choice(10**9, bonds, False)]
    bid = (random.normal(95_000, 8_000, bonds) + random.normal(0, 300, (days, bonds)).cumsum(0)).astype(np.int64)
    ask = bid + random.integers(1, 9, bonds) * 125
    day, bond = np.divmod(np.arange(days * bonds, dtype=np.int32), bonds)
    day += date(2020, 3, 1).toordinal()
    return PriceColumns(
        names, [None], day, bond, bid.ravel() * MILLI, ask.ravel() * MILLI, bond * 0, np.arange(days * bonds) + 2
    )


def bytes_a_price(columns):
    return sum(len(block.payload) + len(block.data) for block in blocks_of(columns)) / len(columns)


@pytest.mark.parametrize(("days", "most"), [(21, 2.5), (1, 7.5)])
def test_a_price_takes_few_bytes(days, most):
    assert bytes_a_price(simulated(days)) < most


def test_prices_that_went_through_binary_floats_stay_small():
    columns = simulated(21)
    strays = np.random.default_rng(2).choice([0, 0, 0, 0, 10, -10], (2, len(columns)))
    assert bytes_a_price(replace(columns, bid=columns.bid + strays[0], ask=columns.ask + strays[1])) < 3.5
