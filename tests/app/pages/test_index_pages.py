"""The front page, the list of indices, an index's further pages, and downloads."""

import csv
import io
from datetime import date, timedelta
from threading import Event

import pytest

from fallenangel import FallenAngelError
from fallenangel.app.pages.indices import front_page
from fallenangel.app.pages.line_chart import line_chart
from support.pages import Page
from support.serving import eventually, in_process

INDEX = "/indices/iboxx-usd"


@pytest.fixture
def client(harbor):
    with in_process(harbor) as client:
        yield client


def filled_in(client, address="/"):
    return eventually(lambda: "being worked out" not in (page := Page(client.get(address))).text() and page)


def downloaded(client, page, name):
    link = next(link["href"] for link in page.all("a") if link.get("aria-label") == f"{name} as CSV")
    return list(csv.DictReader(io.StringIO(client.get(link).text)))


def test_the_front_page_comes_before_its_figures_and_keeps_them(client, harbor, monkeypatch):
    asked, allowed, levels = [], Event(), harbor.levels

    def slow(index, *given, **options):
        asked.append(index)
        allowed.wait(20)
        return levels(index, *given, **options)

    monkeypatch.setattr(harbor, "levels", slow)
    monkeypatch.setattr(front_page, "PATIENCE", 0)
    waiting = Page(client.get("/"))
    allowed.set()
    page = filled_in(client)
    allowed.clear()
    harbor.ingest([{"type": "amount_changed", "effective": "2021-09-01", "bond": "HARBOR-28", "amount": 10**9}])
    kept, overtaken = list(asked), Page(client.get("/"))
    allowed.set()

    [year] = harbor.returns("iboxx-usd", "2021-01", "2021-09-08", known_at=13)
    assert "Being worked out" in waiting.text("returns")
    assert [any("http-equiv" in meta for meta in each.all("meta")) for each in (waiting, page)] == [True, False]
    assert f"{year.end_level:.2f}" in page.text("returns")
    assert float(downloaded(client, page, "returns")[0]["ytd_return"]) == pytest.approx(year.total_return)
    assert "iBoxx USD fallen angels 2 2" in page.text("profiles")
    assert len(kept) == len(page.all("polyline")) == 5
    assert "These figures are of log position 13" in overtaken.text()


def test_a_figure_that_failed_is_named_and_tried_again(client, harbor, monkeypatch):
    def statistics(*_, **__):
        raise FallenAngelError("The disk is gone.")

    with monkeypatch.context() as patch:
        patch.setattr(harbor, "statistics", statistics)
        assert "The disk is gone." in filled_in(client).text("profiles")

    assert "The disk is gone." not in filled_in(client).text("profiles")


def test_performance_sectors_and_trades_are_the_commands_answers(client, harbor):
    performance, sectors, trades = (
        Page(client.get(f"{INDEX}/{end}?as_of=2020-04-20")) for end in ("performance", "sectors", "trades")
    )
    [april] = harbor.returns("iboxx-usd", "2020-04-01", "2020-04-20")
    bought = next(row for row in harbor.trades("iboxx-usd", "2020-04-20", projected=True) if row.change == "entry")

    assert f"2020 {april.total_return:.2%}" in performance.text("months")
    assert downloaded(client, performance, "levels")[-1]["date"] == "2020-04-20"
    assert "BB 100.0% 1" in sectors.text("rating")
    assert f"QUARRY-29 entry 0.000% \N{EN DASH} {bought.weight_after:.3%}" in trades.text("trades")
    assert "There is no return by" in Page(client.get(f"{INDEX}/performance?as_of=2019-01")).text()


def test_each_published_version_downloads_as_it_was(client, harbor):
    harbor.publish("iboxx-usd", "2020-06")
    harbor.ingest([{"type": "amount_changed", "effective": "2020-05-05", "bond": "QUARRY-29", "amount": "1000000"}])
    harbor.publish("iboxx-usd", "2020-06", reason="<b>late</b>")

    page = Page(client.get(f"{INDEX}/publications"))

    assert "Replaced: <b>late</b>" in page.text("versions")
    assert [len(downloaded(client, page, f"2020-06-version-{number}")) for number in (1, 2)] == [2, 1]
    assert client.get(f"{INDEX}/publications?download=publications.xlsx").content.startswith(b"PK")
    assert client.get(f"{INDEX}/publications?download=members.csv").status_code == 400


def test_a_search_finds_an_index_of_rates_which_shows_its_ladder(client, harbor):
    bill = {"type": "curve_quoted", "currency": "USD", "curve": "bill", "months": 1}
    harbor.ingest([{**bill, "effective": "2021-07-30", "rate": 2}, {**bill, "effective": "2021-08-31", "rate": 3}])

    found = Page(client.get("/search?q=us-tbill-1m"))
    page = Page(client.get(next(a["href"] for a in found.all("a") if "/indices/ftse-us-tbill-1m" in a["href"])))

    assert "2021-08-31 2021-09-30 2021-08-31 3.000 100.00%" in page.text("ladder")
    assert f"{harbor.levels('ftse-us-tbill-1m', '2021-09', '2021-09-08')[-1].total_return_level:.2f}" in page.text()
    assert "iboxx" not in Page(client.get(page.link("Money markets"))).text("indices")


def test_a_long_line_is_thinned_and_keeps_its_extremes():
    points = [(date(2000, 1, 1) + timedelta(n), {4001: 0.0, 4002: 100.0}.get(n, 50.0)) for n in range(9000)]

    drawn = line_chart({"a": points}).lines["a"].split()

    assert len(drawn) < 1000
    assert {float(point.split(",")[1]) for point in drawn} == {0, 50, 100}
