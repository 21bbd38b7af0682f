"""The pages about issuers, prices, batches, held items and markets, and the words that pages explain."""

import csv
from datetime import date
from decimal import Decimal

import pytest

from fallenangel.app.database import log_of
from fallenangel.app.pages.price_chart import PriceChart, marks
from fallenangel.app.pages.words import explained
from fallenangel.events.codes.ratings import SCORES
from fallenangel.events.records.prices import Quote
from fallenangel.store.writing.holds import Stopped, hold
from support.pages import Page
from support.serving import in_process

COMPANY = "Harbor <b>& Sons"
ISSUE = {"type": "issued", "effective": "2018-01-15", "ticker": "HARBOR", "issuer": COMPANY, "coupon": 4.25}


@pytest.fixture
def client(harbor):
    with in_process(harbor) as client:
        yield client


def test_search_leads_to_an_issuer_whose_members_come_first_and_whose_bonds_all_have_a_reason(client, harbor):
    harbor.ingest(
        [
            {**ISSUE, "bond": "A-GONE", "amount": 10**9, "maturity": "2019-01-15"},
            {**ISSUE, "bond": "A-SMALL", "amount": 10**6, "maturity": "2025-01-15"},
            {"type": "ticker_aliased", "effective": "2018-01-15", "ticker": "HARBOR", "alias": "HBR"},
        ]
    )
    address = Page(client.get("/search?q=sons&as_of=2020-06-15")).link(COMPANY)

    page = Page(client.get(address))
    rows = list(csv.DictReader(client.get(f"{address}&download=bonds.csv").text.splitlines()))

    assert page.all("h1")[0]["text"].startswith(COMPANY)
    assert "Ticker HARBOR Aliases HBR" in page.text("names")
    assert "S&P BB+" in page.text("ratings")
    assert [row["bond"] for row in rows] == ["HARBOR-28", "A-SMALL", "HARBOR-25", "A-GONE"]
    assert "A-SMALL 4.25% 2025-01-15 1m USD ineligible" in page.text("bonds")
    assert "USD 1m outstanding, needs USD 500m" in page.text("bonds")
    for name in ("HBR", COMPANY.upper()):
        assert "Ticker HARBOR" in Page(client.get("/issuer", params={"name": name})).text("names")
    assert [client.get(f"/issuer{query}").status_code for query in ("", "?name=none")] == [400, 404]


def test_a_bonds_price_is_marked_where_it_fell_entered_and_left(client):
    page = Page(client.get("/bond?name=QUARRY-29&as_of=2021-12"))

    assert [mark["class"] for mark in page.all("g")] == ["fell", "entered", "left"]
    assert "2020-04-14 fell its index rating went from BBB to BB 2020-05-01 entered" in page.text("price")
    opened = {button["popovertarget"] for button in page.all("button") if "popovertarget" in button}
    assert {"word-ticker_debt", "word-profile"} <= opened <= {each["id"] for each in page.elements if "popover" in each}


def test_each_fall_is_marked_once_even_across_a_withdrawal():
    symbols = ["BB", "BBB", "BB+", "B", "BBB-", "NR", "BB"]
    grades = {date(2020, month, 1): SCORES[symbol] for month, symbol in enumerate(symbols, 1)}

    assert [mark.date.month for mark in marks(grades, [], date.max)] == [3, 7]


def test_the_price_line_is_to_scale_and_breaks_at_a_gap():
    prices = {date(2020, 1, 1): 100, date(2020, 1, 11): 50, date(2020, 4, 9): 75}

    chart = PriceChart([Quote(day, Decimal(bid), None) for day, bid in prices.items()], [])

    assert chart.path() == "M0 0h0L10 100M99 50h0"
    assert (chart.levels()[0], chart.levels()[-1]) == ((100, "50"), (0, "100"))


def test_a_sentence_is_escaped_and_only_its_whole_words_are_explained():
    text = explained("<i>the clock of clock/senior, disgrace")

    assert text.startswith("&lt;i&gt;the <button")
    assert text.count("<button") == 1


def test_batches_and_held_items_are_listed_with_the_commands_that_act(client, harbor):
    for key in ("<b>one.csv", "two.csv"):
        hold(log_of(harbor).store().database, Stopped("file", key, key, "vendor", "too many downgrades"), b"", b"")
    harbor.reject(2, reason="last year's", actor="ana")
    harbor.ingest([{**ISSUE, "bond": "WRONG", "maturity": "2030-01-15"}])
    harbor.undo(harbor.batches()[-1].batch, reason="<b>wrong")

    held, batches = Page(client.get("/held")), Page(client.get("/batches"))

    assert "<b>one.csv too many downgrades" in held.text("waiting")
    assert "rejected by ana" in held.text("decided")
    assert "fallenangel release ITEM" in held.text()
    assert "<b>wrong" in batches.text("batches")
    assert "undone by batch" in batches.text("batches")
    assert "undone" not in Page(client.get("/batches?known_at=13")).text("batches")


def test_a_market_has_its_issuer_state_and_reason(client, harbor):
    gilt = {"ticker": "UKT", "issuer": "United Kingdom", "sector": "sovereign", "country": "GB", "currency": "GBP"}
    harbor.ingest([{**ISSUE, **gilt, "bond": "UKT-30", "amount": 10**9, "maturity": "2030-01-15"}])
    [market] = harbor.markets("ftse-wgbi", "2020-06-15")

    page = Page(client.get("/indices/ftse-wgbi/markets?as_of=2020-06-15"))

    assert f"GB United Kingdom ineligible {market.reason[:20]}" in page.text("markets")
    assert page.link("Markets") == "/indices/ftse-wgbi/markets?as_of=2020-06-15"
    assert "/markets" not in client.get("/indices/iboxx-usd/restatements").text
    assert "has no market criteria" in Page(client.get("/indices/iboxx-usd/markets")).text()
