"""The web pages, read without a browser."""

from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fallenangel import Database
from fallenangel.app.pages.indices import history_charts as pictures
from fallenangel.app.pages.request import FIRST_DAY, LAST_DAY
from fallenangel.app.pages.timeline import Timeline
from fallenangel.replay.membership.timelines import Step
from support.commands import HARBOR, run
from support.pages import Page
from support.paths import ROOT
from support.serving import in_process

INDEX = "/indices/iboxx-usd"
PAGES = [
    "/", INDEX, f"{INDEX}/projection", f"{INDEX}/history", f"{INDEX}/restatements",
    "/bond?name=HARBOR-28", "/ticker-debt?name=HARBOR/senior", "/search?q=harbor",
]  # fmt: skip


@pytest.fixture
def client(harbor):
    with in_process(harbor) as client:
        yield client


@pytest.fixture
def get_page(client):
    return lambda address: Page(client.get(address))


def with_query(address, query):
    return f"{address}{'&' if '?' in address else '?'}{query}"


def fallen(bond, ticker, **terms):
    issue = {"type": "issued", "effective": "2018-01-15", "amount": 10**9, "coupon": 5, "maturity": "2035-01-15"}
    rating = {"type": "rating_changed", "bond": bond, "agency": "sp"}
    return [
        {**issue, "bond": bond, "ticker": ticker, **terms},
        {**rating, "effective": "2018-01-15", "rating": "BBB"},
        {**rating, "effective": "2020-03-10", "rating": "BB"},
    ]


def test_a_profile_has_its_weights_entries_and_exits(get_page, harbor):
    june, later = get_page(f"{INDEX}?as_of=2020-06-15"), get_page(f"{INDEX}?as_of=2021-10")

    for member in harbor.profile("iboxx-usd", "2020-06"):
        assert f"{member.price:.3f} {member.weight:.3%}" in june.text("members")
    assert "QUARRY-29" in later.text("exits")
    assert "QUARRY-29" not in later.text("members")
    assert "beyond the log's last event" in later.text()
    assert "HARBOR-28 fell from BBB- to BB+" in get_page(f"{INDEX}?as_of=2020-04").text("entries")


def test_members_come_by_weight_until_a_heading_is_followed(get_page):
    by_weight = get_page(f"{INDEX}?as_of=2020-06")
    by_bond = get_page(by_weight.link("Bond"))

    assert by_weight.text("members").index("QUARRY-29") < by_weight.text("members").index("HARBOR-28")
    assert by_bond.text("members").index("HARBOR-28") < by_bond.text("members").index("QUARRY-29")


@pytest.mark.parametrize(("end", "flags"), [("", ()), ("/projection", ("--projected",))])
def test_the_download_is_the_commands_csv_of_the_page_that_was_seen(client, get_page, harbor, end, flags):
    link = get_page(f"{INDEX}{end}?as_of=2020-04-20").link("Download CSV")
    seen = run("profile", "iboxx-usd", "--as-of", "2020-04-20", "--format", "csv", *flags).out
    harbor.ingest(fallen("LATE", "LATE"))

    assert client.get(link).text == seen


def test_a_bond_has_its_ratings_and_states_over_time_and_its_explanation(get_page):
    page = get_page("/bond?name=QUARRY-29&as_of=2020-06-15")

    assert page.lanes()["S&P"] == "BBB from 2019-06-03, BB from 2020-04-14, BBB- from 2021-09-08"
    assert page.lanes()["ftse-tw"] == "ineligible from 2019-06-03, active from 2020-05-01"
    assert len(page.lanes()) == 6
    assert "bloomberg-global active in since profile 2020-05" in page.text("states")
    assert "USD 1,000m outstanding, needs USD 500m" in page.text()
    assert "needs USD 250m" in get_page("/bond?name=QUARRY-29&index=ftse-tw").text()


def test_a_clock_counts_its_profiles_and_says_when_it_would_end_early(get_page):
    running = get_page(get_page("/bond?name=QUARRY-29&as_of=2020-06-15").link("QUARRY/senior"))
    empty = get_page("/ticker-debt?name=QUARRY&as_of=2021-12")

    assert "active Profile 2 of 60. The clock runs from profile 2020-05 through 2025-04." in running.text("clock")
    assert "unless one enters by profile 2022-10" in empty.text("clock")
    assert empty.lanes()["iboxx-usd"] == "inactive from 2019-06-03, active from 2020-05-01, grace from 2021-10-01"
    assert "no holding limit" in get_page("/ticker-debt?name=QUARRY&index=bloomberg-us").text("clock")


def test_the_projection_has_next_months_entries_and_the_watch_list(get_page):
    assert "QUARRY-29 fell from BBB to BB" in get_page(f"{INDEX}/projection?as_of=2020-04-20").text("entries")
    assert "HARBOR-28 BBB- → BB+" in get_page(f"{INDEX}/projection?as_of=2020-02-10").text("near")


def test_a_restatement_names_its_cause_and_leads_to_the_profile_as_published(get_page, harbor):
    assert "Nothing has been published" in get_page(f"{INDEX}/restatements").text()
    harbor.publish("iboxx-usd", "2020-06")
    harbor.ingest(ROOT / "examples" / "harbor-late.csv")

    page = get_page(f"{INDEX}/restatements")

    assert "Profile 2020-06 restated" in page.text()
    assert "for HARBOR-28, effective 2020-05-05, from harbor-late.csv (batch 2, sent by" in page.text()
    assert "750 USD" in get_page(page.link("As known when published")).text("members")
    assert "600 USD" in get_page(page.link("As it stands")).text("members")


def test_a_month_that_was_published_again_says_what_it_lost(get_page, harbor):
    harbor.publish("iboxx-usd", "2020-06")
    assert "stands as published" in get_page(f"{INDEX}/restatements").text()
    harbor.ingest([{"type": "amount_changed", "effective": "2020-05-05", "bond": "QUARRY-29", "amount": "1000000"}])
    harbor.publish("iboxx-usd", "2020-06", reason="<b>late</b> buyback")

    text = get_page(f"{INDEX}/restatements").text()

    assert "stands as published" not in text
    assert "Profile 2020-06 replaced version 2 stands" in text
    assert "(<b>late</b> buyback). Version 2: lost QUARRY-29" in text


def test_every_page_carries_known_at_in_every_link_and_form_and_disclaims(get_page):
    for address in PAGES:
        page = get_page(with_query(address, "known_at=12"))

        assert page.status == 200
        assert "not the providers' official indices" in page.text()
        assert "imulated" not in page.text()
        lost = [a["text"] for a in page.all("a") if a["href"][0] != "#" and "known_at=12" not in a["href"]]
        assert lost == ["Back to the latest"]
        assert [field["value"] for field in page.all("input") if field["name"] == "known_at"] == ["12"] * len(
            page.all("form")
        )


def test_every_page_and_download_says_when_the_market_is_simulated():
    with Database() as database, in_process(database) as client:
        database.ingest(fallen("HARBOR-28", "HARBOR"), name="simulated market")

        for address in [*PAGES, "/bond?name=none", "/?known_at=never"]:
            assert "The market is simulated" in Page(client.get(address)).text()
        assert "simulated" in client.get(f"{INDEX}/profile.csv").headers["content-disposition"]


def test_a_chart_is_drawn_once_for_each_position_of_the_log(client, harbor, monkeypatch):
    drawn, draw = [], pictures.level_chart
    monkeypatch.setattr(pictures, "level_chart", lambda *given, **how: drawn.append(given[1]) or draw(*given, **how))

    first, again = client.get(f"{INDEX}/size.svg"), client.get(f"{INDEX}/size.svg")
    harbor.ingest(fallen("HARBOR-35", "HARBOR"))
    client.get(f"{INDEX}/size.svg")
    levels = ElementTree.fromstring(client.get(f"{INDEX}/levels.svg").text)

    assert first.content == again.content
    assert [(each["Bonds"][-1][1], each["Issuers"][-1][1]) for each in drawn[:2]] == [(2, 2), (3, 2)]
    assert drawn[2]["Total return"][0] == (date(2020, 3, 31), 100)
    assert "Level in USD" in levels.itertext()


@pytest.mark.parametrize("text", ["lantern-35", "us99999haa59", "99999HAA5", "old", "NEW", "works lant"])
def test_search_finds_a_bond_by_any_of_its_names(client, harbor, text):
    rename = {"type": "ticker_changed", "effective": "2021-01-04", "ticker": "OLD", "new_ticker": "NEW"}
    harbor.ingest([*fallen("LANTERN-35", "OLD", issuer="Lantern Works", isin="US99999HAA59"), rename])

    page = Page(client.get("/search", params={"q": text}, follow_redirects=True))

    assert "LANTERN-35" in page.text()
    assert "NEW/senior" in page.text()
    assert "HARBOR" not in page.text()


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "../a/b?c=d&e#f%2F", "\"'; é 日本 {{7*7}}", "A/senior"])
def test_any_name_shows_as_text_and_links_to_its_own_page(client, get_page, harbor, name):
    harbor.ingest(fallen(name, name, issuer=name))

    profile = get_page(f"{INDEX}?as_of=2020-04")
    bond = get_page(profile.link(name))
    clock = get_page(bond.link(f"{name}/senior"))
    found = client.get("/search", params={"q": name}, follow_redirects=False)

    assert bond.all("h1")[0]["text"].startswith(f"{name} on 2020-04-01")
    assert name in clock.text("bonds")
    assert found.headers["location"].isascii()
    assert get_page(found.headers["location"]).all("h1")[0]["text"].startswith(name)
    assert not [page for page in (profile, bond, clock) if page.all("script")]


def test_a_configured_rulebook_has_pages_beside_the_leading_ones(harbor):
    rules = (ROOT / "engine" / "rulebooks" / "bloomberg" / "bloomberg-us.toml").read_text(encoding="utf-8")
    Path("own.toml").write_text(rules.replace('index = "bloomberg-us"', 'index = "own"'), encoding="utf-8")

    with in_process(harbor, indices={"own": "own.toml"}) as client:
        assert "More indices" in Page(client.get("/")).text()
        bond = Page(client.get(Page(client.get("/indices/own")).link("HARBOR-28")))
        assert {"own", "iboxx-usd"} <= bond.lanes().keys()
        assert client.get("/indices/own.toml").status_code == 404


def test_a_mistake_gets_a_page_that_says_what_is_wrong(get_page):
    for address, status, words in [
        ("/bond?name=HARBOR-29", 404, "Did you mean HARBOR-28"),
        ("/bond", 400, "No bond is named"),
        ("/bond?name=%00", 400, "That is no name"),
        ("/ticker-debt?name=NONE/senior", 404, "no bond with the ticker 'NONE'"),
        ("/indices/iboxx", 404, "Did you mean iboxx-usd"),
        (f"{INDEX}?as_of=2020-02-30", 400, "'2020-02-30' is not a date"),
        (f"{INDEX}?as_of=9999-12-31", 400, "outside the business-day calendars"),
        (f"{INDEX}?sort=colour", 400, "cannot be sorted by 'colour'"),
        ("/?known_at=99", 400, "it ends at 13"),
        ("/?known_at=1999-01-01", 200, "Nothing was known yet"),
        ("/search?q=zebra", 200, "No bond matches"),
    ]:
        page = get_page(address)
        assert (page.status, words in page.text()) == (status, True), address


@pytest.mark.parametrize("address", ["/bonds", f"{INDEX}/", f"{INDEX}/members"])
def test_an_unknown_address_is_a_page_to_a_browser_and_json_to_a_program(client, address):
    browser = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}

    page = Page(client.get(address, headers=browser))

    assert (page.status, page.link("All indices")) == (404, "/")
    assert "There is no page at this address." in page.text()
    for answer in (client.get(address), client.get(f"/api{address}", headers=browser)):
        assert (answer.status_code, answer.json()["error"]) == (404, "Not Found")


def test_no_day_of_the_calendars_breaks_a_page(client):
    for day in (FIRST_DAY, "2018-03-15", LAST_DAY):
        for address in PAGES:
            no_next_month = day == LAST_DAY and address.endswith("projection")
            assert client.get(with_query(address, f"as_of={day}")).status_code == (400 if no_next_month else 200)


def test_pages_wait_for_a_log_and_do_not_create_one():
    with Database() as database, in_process(database) as client:
        for address in PAGES:
            assert "The log is empty" in Page(client.get(address)).text()
        assert not Path("fallenangel.db").exists()

        database.ingest(HARBOR)

        assert "HARBOR-28" in Page(client.get(INDEX)).text("members")


def test_stretches_share_a_timeline_by_their_days_and_stop_at_retirement():
    timeline = Timeline(date(2020, 1, 1), date(2020, 1, 10))
    steps = [Step(date(2020, 1, 1), "Baa3"), Step(date(2020, 1, 4), "Ba1")]

    stretches = timeline.stretches(steps, until=date(2020, 1, 8))

    assert [(each.tone, each.left, each.width) for each in stretches] == [("high-grade", 0, 30), ("high-yield", 30, 50)]
