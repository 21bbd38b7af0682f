"""An answer warns of old quotes, cites no later news, and claims no more than the log holds."""

import re
from datetime import date

import pytest
from pytest import approx

from fallenangel import Database
from support.serving import in_process
from support.stories import INDICES, records

OLD = """
    2020-03-10 fell   ACME-1 currency=EUR
    2020-03-31 priced ACME-1 bid=90
    2020-03-31 fx_quoted currency=EUR spot=1.1
"""
OLD_PRICE = "no price for ACME-1 in 2023-03; that of 2020-03-31 is carried forward"
OLD_RATE = "no exchange rate for EUR in 2023-03; that of 2020-03-31 is carried forward"
FALL = "2020-03-10 fell ACME-1\n2020-06-10 issued LATE-1\n"


@pytest.fixture
def told(tmp_path):
    with Database(tmp_path / "told.db") as database:

        def tell(ledger):
            database.ingest(list(records(ledger)))
            return database

        yield tell


@pytest.mark.parametrize(
    "ask",
    [
        lambda log: log.profile("bloomberg-global", "2023-04"),
        lambda log: log.profile("bloomberg-global", "2023-03-20", projected=True),
        lambda log: log.history("bloomberg-global", "2023-04", "2023-04"),
        lambda log: log.statistics("bloomberg-global", "2023-04"),
        lambda log: log.contributions("bloomberg-global", "2023-04"),
    ],
)
def test_an_old_price_or_exchange_rate_gives_a_warning(told, ask):
    warnings = ask(told(OLD)).warnings
    assert {f"bloomberg-global 2023-04: {warning}" for warning in (OLD_PRICE, OLD_RATE)} <= set(warnings)


def test_value_warns_of_an_old_price(told):
    assert told(OLD).value(as_of="2023-03-20").warnings[1:] == (OLD_PRICE,)  # The first is that there is no curve.


def test_the_last_close_is_not_old_in_the_first_days_of_a_month(told):
    log = told(OLD)
    answers = log.profile("bloomberg-global", "2020-04"), log.profile("bloomberg-global", "2020-04-02", projected=True)
    assert not [warning for rows in answers for warning in rows.warnings if "carried forward" in warning]


def later_days(text):
    """Those in the rest of 2020, where the story has no maturity or limit."""
    return [day for day in re.findall(r"2020-\d\d-\d\d", text) if day > "2020-03-20"]


@pytest.mark.parametrize("index", ["iboxx-usd", "ftse-tw"])
def test_no_answer_cites_a_day_after_its_own(told, index):
    log, day = told(FALL), "2020-03-20"
    log.profile(index, "2020-04")  # The whole history is known first, and the projection is patched from it.
    hypothetical = log.whatif(index, day, list(records("2020-03-11 fell BANK-1")), projected=True)
    reasons = [row.reason for row in (*hypothetical, *log.state(index, ["ACME-1", "LATE-1"], as_of=day))]
    reasons += [row.reason for bond in ("ACME-1", "LATE-1") for row in log.compare(bond, day)]
    reasons += [row.text for row in log.explain(index, "ACME-1", day)]
    assert "seen on 2020-03-20" in reasons[1]
    assert later_days(" ".join(reasons)) == []

    with in_process(log) as client:
        page = client.get(f"/indices/{index}/projection?as_of={day}").text
    assert re.findall(r"seen on ([\d-]+)", page) == [day]


def test_a_matured_bond_has_its_last_rating(told):
    log = told("""
        2015-01-15 issued ACME-1 maturity=2019-01-15
        2015-01-15 rated  ACME   sp=BBB
        2019-01-15 rated  ACME-1 sp=NR
        2020-03-10 rated  ACME   sp=B
    """)
    assert any(row.text.endswith("rated BBB (S&P BBB)") for row in log.explain("iboxx-usd", "ACME-1", "2021-01-04"))
    with in_process(log) as client:
        assert "rated BBB (S&amp;P BBB)" in client.get("/bond?name=ACME-1&as_of=2021-01-04").text


def test_a_bond_with_no_rating_is_not_said_never_to_have_been_investment_grade(told):
    log = told("2015-01-15 issued ACME-1")
    rows = [*log.compare("ACME-1", "2020-03-20"), *log.state("ftse-us-hy", ["ACME-1"], as_of="2020-03-20")]
    assert len(rows) > len(INDICES)
    for row in rows:
        assert "the log has no rating" in row.reason
        assert "never" not in row.reason


def test_ratings_that_begin_late_say_so(told):
    log = told("2015-01-15 issued ACME-1\n2019-05-02 rated ACME-1 sp=BB")
    assert all("first rating in the log is of 2019-05-02" in row.reason for row in log.compare("ACME-1", "2020-03-20"))


def years(settle, end):
    return (date.fromisoformat(end) - date.fromisoformat(settle)).days / 365.25


def test_statistics_run_to_the_workout_date_only_at_iboxx(told):
    log = told("2020-03-10 fell ACME-1 features=hybrid_capital first_call=2022-06-15 maturity=2046-06-15")
    iboxx, ftse, bloomberg = (log.statistics(index, "2020-04")[0] for index in ("iboxx-usd", "ftse-tw", "bloomberg-us"))
    assert iboxx.average_life == approx(years("2020-03-31", "2022-06-15"))
    assert ftse.average_life == approx(years("2020-03-31", "2046-06-15"))
    assert bloomberg.average_life == approx(years("2020-04-01", "2046-06-15"))
    assert iboxx.modified_duration < 3 < 12 < ftse.modified_duration


def test_a_sinking_bond_runs_to_maturity_only_at_bloomberg(told):
    log = told("2020-03-10 fell ACME-1 sink_schedule=2025-01-15=50")
    halves = years("2020-03-31", "2025-01-15") + years("2020-03-31", "2045-01-15")
    assert log.statistics("ftse-tw", "2020-04")[0].average_life == approx(halves / 2)
    assert log.statistics("bloomberg-us", "2020-04")[0].average_life == approx(years("2020-04-01", "2045-01-15"))
