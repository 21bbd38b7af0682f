"""What is valid and yet unlikely to be meant gets a warning, from an ingest and a dry run alike."""

import json
from pathlib import Path

import pytest

from fallenangel import Database, FallenAngelError
from support.paths import FAULTS

TABLES = FAULTS / "tables"
TARN, WICK = "US99998TAA07", "US99997WAA45"


@pytest.fixture
def log():
    with Database() as database:
        database.ingest(TABLES / "base.csv")
        yield database


def event(kind, effective="2023-06-14", **fields):
    return {"type": kind, "effective": effective, **fields}


def issue(**fields):
    terms = {"bond": "FELL-34", "ticker": "FELL", "amount": 500_000_000, "coupon": 5, "maturity": "2034-11-15"}
    return event("issued", **terms | fields)


def rating(symbol="BBB", **fields):
    return event("rating_changed", **{"agency": "sp", "rating": symbol} | fields)


def warned(log, source, **reading):
    predicted = log.dry_run(source, **reading).warnings
    warnings = log.ingest(source, **reading).warnings
    assert set(warnings) <= set(predicted)
    return "\n".join(warnings)


def added(log):
    return [(row.type, {k: v for k, v in row.details.items() if k != "source"}) for row in log.log() if row.seq > 6]


def test_coupons_as_fractions_name_the_flag(log):
    warning = warned(log, TABLES / "fraction-coupon.csv", snapshot="2025-06-02")
    assert "line 2: TARN_31 has the coupon 0.0435" in warning and "--coupon-units fraction" in warning


def test_the_flag_scales_a_masters_coupons(log):
    assert "has the coupon" not in warned(
        log, TABLES / "fraction-coupon.csv", snapshot="2025-06-02", coupon_units="fraction"
    )
    assert [details["coupon"] for _, details in added(log)] == ["4.35", "5.15", "6.125"]


def test_the_flags_scale_events_and_schedules(log):
    records = [
        issue(coupon=0.05, coupon_schedule="2030-11-15=0.06", call_schedule="2029-11-15=1025"),
        event("rate_quoted", currency="USD", rate=525),
        event("priced", bond=TARN, bid=961.25),
    ]
    Path("events.jsonl").write_text("\n".join(map(json.dumps, records)))
    assert not warned(log, "events.jsonl", coupon_units="fraction", price_units="per-1000", rate_units="bp")
    meant = [
        issue(coupon=5, coupon_schedule="2030-11-15=6", call_schedule="2029-11-15=102.5"),
        event("rate_quoted", currency="USD", rate=5.25),
        event("priced", bond=TARN, bid=96.125),
    ]
    assert log.ingest(meant)[0].duplicate == 3


@pytest.mark.parametrize(
    ("record", "reading"),
    [(issue(), {"coupon_units": "fraction"}), (event("priced", bond=TARN, bid=96), {"price_units": "fraction"})],
)
def test_units_that_cannot_be_right_store_nothing(log, record, reading):
    with pytest.raises(FallenAngelError, match=r"line 1: the .* cannot be in the units given"):
        log.ingest([record], **reading)
    assert not added(log)


def test_percent_says_that_a_low_coupon_is_meant(log):
    assert not warned(log, [issue(coupon=0.05)], coupon_units="percent")


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([issue(coupon=0.05)], "--coupon-units fraction"),
        ([issue(coupon=0.045, currency="EUR")], "--coupon-units fraction"),
        ([event("coupon_changed", bond=TARN, coupon=0.046)], "--coupon-units fraction"),
        ([issue(bond=f"FELL-{n}", coupon=n or 0.034) for n in range(12)], "FELL-0 has the coupon 0.034"),
        ([issue(coupon=87.5)], "basis points"),
        ([issue(amount=500)], "millions"),
        ([issue(amount=500_000)], "thousands"),
        ([issue(amount=5 * 10**14)], "No bond is so large"),
        ([event("amount_changed", bond=TARN, amount=450, reason="tender")], "millions"),
        ([event("priced", bond=TARN, bid=0.961)], "--price-units fraction"),
        ([event("priced", bond=TARN, bid=961, id="p")], "--price-units per-1000"),
        ([event("priced", bond=TARN, bid=96, ask=95)], "below its bid"),
        ([event("called", bond=TARN, price=1.02)], "--price-units fraction"),
        ([event("rate_quoted", currency="USD", rate=0.0525)], "--rate-units fraction"),
        ([event("rate_quoted", currency="USD", rate=525)], "--rate-units bp"),
        ([event("fx_quoted", currency="JPY", spot=140)], "inverted"),
        ([event("fx_quoted", currency="GBP", spot=0.79)], "inverted"),
        ([event("fx_quoted", currency="EUR", spot=1.08, forward=18.5)], "points"),
        ([rating(ticker="TA RN")], "nearly 'TARN'"),
        ([rating(ticker="TRAN")], "nearly 'TARN'"),
        ([rating(ticker="TARN US Equity")], "nearly 'TARN'"),
        ([issue(ticker="Tarn")], "nearly 'TARN'"),
        ([rating(bond="TARN")], "but the ticker 'TARN' is"),
        ([rating(ticker=TARN)], f"but the bond '{TARN}' is"),
        ([rating(bond=TARN.lower())], f"nearly '{TARN}'"),
        ([rating(bond="99998taa0")], f"nearly '{TARN}'"),
        ([event("priced", bond="US99998TAA08", bid=96)], f"nearly '{TARN}'"),
        ([issue(), rating(bond="FELL 34")], "nearly 'FELL-34'"),
        ([rating(ticker="TARN", agency="Modys")], "nearly 'moodys'"),
        ([rating(ticker="TARN", agency="Ftich Ratings")], "nearly 'fitch'"),
        ([event("schedule_changed", index="iBoxx USD", month="2023-07", skip=True)], "nearly 'iboxx-usd'"),
        ([event("terms_changed", bond=TARN, currency="EUR")], "from USD 900,000,000 to EUR 900,000,000"),
    ],
)
def test_a_doubtful_record_is_warned_of(log, records, expected):
    assert expected in warned(log, records)


@pytest.mark.parametrize(
    "records",
    [
        [issue(coupon=0.125)],
        [issue(coupon=0)],
        [issue(coupon=0.01, currency="EUR")],
        [issue(coupon=0.005, currency="JPY")],
        [issue(bond=f"FELL-{n}", coupon=n or 0.034, currency="EUR") for n in range(12)],
        [issue(ticker="TARO")],
        [event("priced", bond=TARN, effective=f"2023-06-1{n}", bid=bid) for n, bid in enumerate((30, 8, 1))],
        [event("rate_quoted", "2021-06-14", currency="USD", rate=0.08)],
        [event("fx_quoted", currency="EUR", spot=1.08, forward=1.082)],
        [rating(ticker="TARN", agency="DBRS")],
        [rating(ticker="TARN"), rating("BB+", ticker="TARN", debt_type="subordinated")],
        [rating(ticker="TARN", id="a"), rating("BB+", ticker="TARN", replaces="a")],
        [event("terms_changed", bond=TARN, currency="USD")],
        [event("terms_changed", bond=TARN, currency="EUR", amount=800_000_000)],
        [event("terms_changed", bond=TARN, currency="EUR"), event("amount_changed", bond=TARN, amount=800_000_000)],
        [event("ticker_changed", ticker="TARN", new_ticker="WICK")],
        [event("ticker_changed", ticker="TARN", new_ticker="FELL"), rating("B", bond=TARN, effective="2023-01-05")],
    ],
)
def test_what_is_rare_but_real_is_not(log, records):
    assert not warned(log, records)


def test_a_ticker_in_another_case(log):
    assert "line 2: the ticker 'Tarn' is nearly 'TARN'" in warned(log, TABLES / "ticker-case.csv")


@pytest.mark.parametrize("slip", ["Fell", "FLEL"])
def test_a_slip_that_came_before_the_issue(log, slip):
    log.ingest([rating(ticker=slip)])
    assert f"'FELL' is nearly '{slip}'" in warned(log, [issue()])


def test_two_ratings_on_one_day(log):
    warning = warned(log, TABLES / "same-day-ratings.csv", mapping=TABLES / "same-day-ratings.toml")
    assert "line 3: Moody's rates TARN Ba2 on 2020-02-03, and Baa3 in line 2" in warning


def test_a_euro_that_is_the_inverse_of_the_logs(log):
    log.ingest([event("fx_quoted", "2023-06-13", currency="EUR", spot=1.08)])
    assert "and 1.08 on 2023-06-13" in warned(log, [event("fx_quoted", currency="EUR", spot=0.926)])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("subject", [{"bond": TARN}, {"ticker": "TARN"}])
def test_a_move_to_a_ticker_with_other_ratings(log, subject, order):
    move = event("ticker_changed", new_ticker="WICK", **subject)
    first, last = [move, rating("A", ticker="WICK", effective="2023-01-05")][::order]
    assert not warned(log, [first])
    assert f"{TARN} moves on 2023-06-14 with S&P BB+ to WICK, which has A" in warned(log, [last])


def test_a_move_that_takes_the_ratings(log):
    move = event("ticker_changed", bond=TARN, new_ticker="WICK", takes_ratings=True)
    assert not warned(log, [rating("A", ticker="WICK", effective="2023-01-05"), move])


def test_noise_in_a_snapshot_is_no_change(log):
    log.ingest(TABLES / "master-noise-1.xlsx", snapshot="2023-01-03")
    log.ingest(TABLES / "master-noise-2.xlsx", snapshot="2024-01-03")
    Path("m.csv").write_text(f"bond,ticker,amount,coupon\n{WICK},WICK,600000000.0000001,5.150000095367432\n")
    log.ingest("m.csv", snapshot="2024-02-01")
    assert added(log) == [("terms_changed", {"isin": TARN})]


def test_a_snapshot_invents_no_reason_and_states_an_amount_with_its_currency(log):
    Path("m.csv").write_text(f"bond,ticker,amount,currency\n{TARN},TARN,899999999,USD\n{WICK},WICK,600000000,EUR\n")
    assert not warned(log, "m.csv", snapshot="2024-02-01")
    assert added(log) == [
        ("amount_changed", {"amount": "899999999"}),
        ("terms_changed", {"currency": "EUR", "amount": "600000000"}),
    ]
