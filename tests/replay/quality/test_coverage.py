"""`coverage` counts and weighs what the log lacks for an index."""

import pytest

from fallenangel import Database, UsageError
from support.commands import run
from support.serving import in_process

INDEX, DAY = "bloomberg-us", "2020-06-15"
STATED = {
    "currency": "USD", "country": "US", "sector": "industrial", "debt_type": "senior", "coupon_type": "fixed",
    "market": "registered", "frequency": 2, "day_count": "30/360",
}  # fmt: skip


def event(kind, effective, **fields):
    return {"type": kind, "effective": effective, **fields}


def bond(name, *ratings, priced="2020-06-12", **terms):
    """A bond with every term stated, but for those given as None. Its ratings are a month apart."""
    terms = {"ticker": name, "coupon": 5, "maturity": "2030-01-15", "amount": 500_000_000} | STATED | terms
    yield event("issued", "2019-01-15", bond=name, **{term: value for term, value in terms.items() if value})
    for month, rating in enumerate(ratings, 1):
        yield event("rating_changed", f"2019-{month:02}-15", bond=name, agency="sp", rating=rating)
    if priced:
        yield event("priced", priced, bond=name, bid=100)


def angel(name, **terms):
    return bond(name, "BBB", "BB", **terms)


@pytest.fixture
def log(tmp_path):
    with Database(tmp_path / "log.db") as database:
        database.ingest([*angel("WHOLE")])
        yield database


def listed(log, gap, index=INDEX, day=DAY, **options):
    return {row.bond: row for row in log.coverage(index, day, gap=gap, **options)}


def test_a_whole_log_lacks_nothing(log):
    assert [(row.bonds, row.weight) for row in log.coverage(INDEX, DAY)] == [(0, 0)] * 7


def test_members_prices_are_aged_to_the_day_and_weighed_as_in_the_profile(log):
    log.ingest([*angel("NEVER", priced=None), *angel("LATER", priced="2020-06-16"), *angel("OLD", priced="2020-05-06")])
    log.ingest([*bond("OUTSIDE", "A", priced=None)])
    weights = {row.bond: row.weight for row in log.profile(INDEX, DAY)}
    assert listed(log, "unpriced").keys() == {"NEVER", "LATER"}
    assert listed(log, "stale_price")["OLD"].weight == weights["OLD"]
    assert not listed(log, "stale_price", stale_days=41)
    [total] = [row for row in log.coverage(INDEX, DAY) if row.gap == "unpriced"]
    assert (total.bonds, total.members, total.weight) == (2, 2, pytest.approx(weights["NEVER"] + weights["LATER"]))


def test_an_outsider_counts_only_if_nothing_known_keeps_it_out(log):
    log.ingest([
        *bond("BARE"), *bond("WITHDRAWN", "BB", "NR"), *bond("BLANK", amount=None), *bond("SMALL", amount=1_000_000),
        *bond("SHORT", maturity="2020-12-15"), *bond("EURO", currency="EUR"), *bond("GONE"),
        event("called", "2020-01-15", bond="GONE", price=100),
    ])  # fmt: skip
    assert listed(log, "unrated").keys() == {"BARE", "WITHDRAWN", "BLANK"}
    assert listed(log, "no_amount").keys() == {"BLANK"}
    total = log.coverage(INDEX, DAY)[0]
    assert (total.bonds, total.members, total.outside_amount) == (3, 0, 1_000_000_000)


def test_an_amount_in_another_currency_needs_a_rate(log):
    log.ingest([*bond("EURO", currency="EUR", country="DE")])
    without = log.coverage("bloomberg-global", DAY)
    assert without[0].outside_amount is None
    assert "exchange rate" in without.warnings[0]
    log.ingest(event("fx_quoted", "2020-06-01", currency="EUR", spot="1.1"))
    assert log.coverage("bloomberg-global", DAY)[0].outside_amount == 550_000_000


def test_a_default_counts_until_the_term_is_stated(log):
    log.ingest([*angel("A", country=None, market=None)])
    before = log.coverage(INDEX, DAY).position
    log.ingest(event("terms_changed", "2019-01-15", ticker="A", country="US"))
    assert listed(log, "defaulted_terms")["A"].reason == "market=registered"
    assert listed(log, "defaulted_terms", known_at=before)["A"].reason == "country=US, market=registered"


def test_a_default_that_fails_a_screen_is_named(log, tmp_path):
    banks = tmp_path / "banks.toml"
    banks.write_text(f'index = "banks"\nextends = "{INDEX}"\n[universe]\nsectors = ["bank"]\n')
    log.ingest([*angel("A", sector=None), *angel("SMALL", sector=None, amount=1_000_000)])
    assert {name: row.reason for name, row in listed(log, "defaulted_terms", banks).items()} == {
        "A": "fails a screen on sector=industrial"
    }


def test_what_a_rating_history_filled_in_is_a_default(log):
    issue, *rest = angel("A")
    log.ingest([issue | {"source": "SEC Rule 17g-7 rating history"}, *rest])
    assert listed(log, "defaulted_terms")["A"].reason == "currency=USD, country=US"


def test_an_issuer_is_split_by_name_or_cusip_until_it_is_aliased(log):
    log.ingest([
        *angel("A1", ticker="APA", issuer="APACHE CORP"), *angel("A2", ticker="Apache Corporation"),
        *angel("M1", cusip="626717AF9"), *angel("M2", isin="US626717AG73"), *angel("OTHER", issuer="Apache Mills"),
        *angel("T1", issuer="Tarn Inc."),
        event("rating_changed", "2019-01-01", ticker="TARN", agency="sp", rating="BB"),
    ])  # fmt: skip
    split = listed(log, "split_issuer")
    assert split.keys() == {"A1", "A2", "M1", "M2", "T1"}
    assert split["M1"].reason == "may be one issuer with M2 (same CUSIP prefix 626717)"
    log.ingest([
        event("ticker_aliased", "2019-01-01", ticker="APA", alias="Apache Corporation"),
        event("ticker_changed", "2019-06-01", ticker="TARN", new_ticker="T1"),
    ])  # fmt: skip
    assert listed(log, "split_issuer").keys() == {"M1", "M2"}


def test_a_history_that_begins_in_high_yield_may_hide_a_fall(log):
    log.ingest([*bond("LOW", "BB", "B"), *bond("FELL", "BB", "BBB", "BB"), *bond("ROSE", "BB", "BBB")])
    assert listed(log, "began_high_yield").keys() == {"LOW"}
    assert listed(log, "began_high_yield", day="2019-01-31").keys() == {"LOW", "FELL", "ROSE"}


def test_the_shells_give_the_same_rows_and_refuse_an_unknown_gap(log):
    log.ingest([*bond("BARE")])
    command = ("coverage", INDEX, "--as-of", DAY, "--db", log.location)
    assert [row["bond"] for row in run(*command, "--gap", "all", "--format", "csv").rows] == ["BARE"]
    assert run(*command, "--gap", "ratings").status == 2
    with in_process(log) as client:
        route = f"/api/indices/{INDEX}/coverage?as_of={DAY}&gap="
        assert [row["bond"] for row in client.get(route + "unrated").json()["rows"]] == ["BARE"]
        assert client.get(route + "ratings").is_client_error
    with pytest.raises(UsageError, match="not a kind of gap"):
        log.coverage(INDEX, DAY, gap="ratings")
