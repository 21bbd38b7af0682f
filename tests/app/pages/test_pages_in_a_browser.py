"""The web pages in Chromium, served by the real process."""

import os
import shutil

import pytest

from fallenangel import Database
from support.commands import HARBOR
from support.serving import serving

SCRIPT = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def browser():
    stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        stop("the browser tests need Chromium, and none is on the PATH")
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=program)
        except Error as error:
            stop(f"the browser tests need Chromium, and {program} does not start: {error.message.splitlines()[0]}")
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def url(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    rating = {"type": "rating_changed", "bond": SCRIPT, "agency": "sp"}
    terms = {"amount": 10**9, "coupon": 5, "maturity": "2035-01-15", "issuer": "Long" * 40}
    with Database(folder / "fallenangel.db") as database:
        database.ingest(HARBOR)
        database.ingest(
            [
                {"type": "issued", "effective": "2018-01-15", "bond": SCRIPT, "ticker": SCRIPT, **terms},
                {**rating, "effective": "2018-01-15", "rating": "BBB"},
                {**rating, "effective": "2020-03-10", "rating": "BB"},
            ]
        )
    with serving(cwd=folder) as service:
        yield service.url


def test_a_user_with_no_javascript_goes_back_in_the_log_and_stays_there(browser, url):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{url}/indices/iboxx-usd")
        assert SCRIPT in page.locator("#members").inner_text()

        page.get_by_label("As of").fill("2020-06")
        page.get_by_label("Known at").fill("13")
        page.get_by_role("button", name="Show").click()
        page.wait_for_url("**known_at=13")
        assert SCRIPT not in page.locator("#members").inner_text()

        with page.expect_download() as download:
            page.get_by_role("link", name="Download CSV").click()
        assert download.value.suggested_filename == "iboxx-usd-2020-06-at-13.csv"

        page.get_by_role("searchbox").fill("QUARRY-29")
        page.get_by_role("button", name="Search").click()
        page.get_by_role("link", name="QUARRY/senior").first.click()
        assert "Profile 2 of 60" in page.locator("#clock").inner_text()
        assert page.get_by_label("Known at").input_value() == "13"


def test_pages_fit_a_phone_run_no_script_and_load_only_what_the_service_holds(browser, url):
    troubles, loaded = [], []
    with browser.new_context(viewport={"width": 360, "height": 740}) as context:
        page = context.new_page()
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda message: troubles.append(message.text))  # A refused style or a failed load.
        page.on("request", lambda request: loaded.append(request.url))
        ends = ("", "/projection", "/restatements", "/history", "/sectors", "/trades", "/performance")
        named = [f"/bond?name={SCRIPT}", f"/ticker-debt?name={SCRIPT}/senior", "/search?q=script"]
        for address in (*named, *(f"/indices/iboxx-usd{end}" for end in ends), "/indices", "/"):
            page.goto(url + address)
            assert page.evaluate("document.documentElement.scrollWidth") == 360, address
            assert address not in named or SCRIPT in page.locator("main").inner_text()
        page.locator("#compared polyline").first.wait_for(state="attached")

    assert troubles == []
    assert all(address.startswith(f"{url}/") for address in loaded)
