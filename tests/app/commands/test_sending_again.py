"""A price from a different file wins, the very same file adds nothing, and a correction made by hand stands."""

import json
import shutil
from decimal import Decimal
from pathlib import Path
from threading import Event

import pytest

from fallenangel import Database
from fallenangel.app.jobs.drop_folder import DropFolder
from fallenangel.app.jobs.settings import FeedSettings
from support.commands import HARBOR, run
from support.paths import ROOT
from support.serving import in_process

BOND, DAY = "HARBOR-28", "2020-06-30"
PRICE = {"type": "priced", "effective": DAY, "bond": BOND}
LAYOUTS = {
    "json": lambda bid: json.dumps(PRICE | {"bid": bid}),
    "json with a note": lambda bid: json.dumps(PRICE | {"bid": bid, "note": "close"}),
    "events": lambda bid: f"type,effective,bond,bid\npriced,{DAY},{BOND},{bid}",
    "long": lambda bid: f"date,bond,bid\n{DAY},{BOND},{bid}",
    "wide": lambda bid: f"date,{BOND}\n{DAY},{bid}",
    "by day": lambda bid: f"bond,{DAY}\n{BOND},{bid}",
}
plain_or_not = pytest.mark.parametrize("layout", ["long", "json with a note"])


def file(name, bid, layout="long", *, blank_lines=0):
    Path(name).write_text(LAYOUTS[layout](bid) + "\n" * (1 + blank_lines))
    return name


def send(*args):
    """What each file added, and the warnings. A dry run must foretell the first, and any word on changed prices."""
    foretold, done = (run("ingest", *args, *flag, "--format", "csv") for flag in (["--dry-run"], []))
    added = [int(row["added"]) for row in done.rows]
    assert [int(row["added"]) for row in foretold.rows] == added
    assert [line for line in foretold.err.splitlines() if ": 1 price " in line] == [
        line for line in done.err.splitlines() if ": 1 price " in line
    ]
    return added, done.err


def bid(database):
    return next(row.price for row in database.value(as_of=DAY) if row.bond == BOND)


def answers():
    levels = run("levels", "iboxx-usd", "--from", "2020-06-29", "--to", "2020-07-01", "--format", "csv")
    return levels.rows, run("profile", "iboxx-usd", "--as-of", "2020-07", "--format", "csv").rows


def correct(database, **fields):
    target = [row.id for row in database.log(bond=BOND) if row.type == "priced"][-1]
    correction = PRICE | fields | {"replaces": target} if fields else {"type": "retracted", "target": target}
    database.ingest([correction | {"effective": DAY}])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_another_file_puts_a_price_back_and_neither_old_file_changes_it_again(harbor, layout):
    send(file("first", 92, layout))
    send(file("wrong", 29, layout))
    assert (send("first")[0], bid(harbor)) == ([0], 29)
    added, warnings = send(file("right", 92, layout, blank_lines=1))
    assert (added, bid(harbor)) == ([1], 92)
    assert f"right: 1 price changed: {BOND} on {DAY} from 29 to 92" in warnings
    Path("renamed").write_bytes(Path("wrong").read_bytes())
    added, warnings = send("renamed", "right")
    assert (added, bid(harbor)) == ([0, 0], 92)
    assert "renamed" in warnings


def test_cached_answers_follow(harbor):
    send(file("first", 92))
    right = answers()
    send(file("wrong", 29))
    wrong = answers()
    assert wrong[0] != right[0]
    assert wrong[1] != right[1]
    send(file("right", 92, "wide"))
    assert answers() == right


@plain_or_not
def test_files_of_one_command_count_in_turn(harbor, layout):
    files = file("first", 92, layout), file("wrong", 29, layout), file("right", 92, layout, blank_lines=1)
    assert (send(*files, "wrong")[0], bid(harbor)) == ([1, 1, 1, 0], 92)


@plain_or_not
@pytest.mark.parametrize(
    ("correction", "stands", "sent"), [({"bid": 93}, 93, 29), ({"bid": 93}, 93, 91), ({}, "90.25", 29)]
)
def test_a_correction_stands_until_the_flag_is_given(harbor, layout, correction, stands, sent):
    send(file("first", 29, layout))
    correct(harbor, **correction)
    added, warnings = send(file("later", sent, layout, blank_lines=1))
    assert (added, bid(harbor)) == ([0], Decimal(stands))
    assert "--override-corrections" in warnings
    assert (send("later", "--override-corrections")[0], bid(harbor)) == ([1], sent)
    assert send("later", "--override-corrections")[0] == [0]


def test_a_retraction_bars_only_the_price_that_it_cancelled(harbor):
    send(file("wrong", 29))
    correct(harbor)
    assert (send(file("right", 92))[0], bid(harbor)) == ([1], 92)


def last_batch(database):
    return max(row.batch for row in database.batches())


def undo_last(database):
    assert run("undo", last_batch(database), "--reason", "a mistake").status == 0


@plain_or_not
def test_a_file_whose_batch_was_undone_is_taken_again_and_only_once(harbor, layout):
    send(file("first", 92, layout), file("second", 29, layout))
    undo_last(harbor)
    assert bid(harbor) == 92
    assert (send("second")[0], bid(harbor)) == ([1], 29)
    send(file("third", 92, layout, blank_lines=1))
    assert (send("second")[0], bid(harbor)) == ([0], 92)
    undo_last(harbor)
    assert bid(harbor) == 29
    assert (send("third")[0], bid(harbor)) == ([1], 92)
    assert (send(file("fourth", 29, layout, blank_lines=1))[0], bid(harbor)) == ([1], 29)


@plain_or_not
def test_a_replacing_file_puts_a_price_back(harbor, layout):
    send(file("first", 92, layout), file("second", 29, layout), file("third", 30, layout))
    send(file("right", 92, layout, blank_lines=1), "--replace", last_batch(harbor))
    assert bid(harbor) == 92


@plain_or_not
def test_an_undone_correction_bars_nothing(harbor, layout):
    send(file("first", 29, layout))
    correct(harbor, bid=93)
    undo_last(harbor)
    assert (send(file("later", 92, layout))[0], bid(harbor)) == ([1], 92)


@plain_or_not
def test_a_retracted_price_stays_out_when_its_undone_file_comes_again(harbor, layout):
    send(file("first", 29, layout))
    batch = last_batch(harbor)
    correct(harbor)
    assert run("undo", batch, "--reason", "a mistake").status == 0
    assert (send("first")[0], bid(harbor)) == ([0], Decimal("90.25"))


@pytest.mark.parametrize("route", ["/api/files", "/api/events"])
def test_over_http(harbor, route):
    first, wrong = (LAYOUTS["json"](bid) for bid in (92, 29))
    with in_process(harbor) as client:

        def post(body, **query):
            return client.post(route, content=body, params=query).json()["rows"][0]["added"]

        assert ([post(body) for body in (first, wrong, first, first + "\n", wrong)], bid(harbor)) == (
            [1, 1, 0, 1, 0],
            92,
        )
        correct(harbor, bid=93)
        assert (post(wrong + "\n"), post(wrong + "\n", override_corrections=True), bid(harbor)) == (0, 1, 29)


def test_in_a_drop_folder_under_one_name(harbor):
    folder = DropFolder(harbor, FeedSettings(folder=Path("drop"), settle_seconds=0), Event())
    folder.prepare()
    bids = []
    for value, blank_lines in ((92, 0), (29, 0), (92, 1), (29, 0)):
        file("drop/prices.csv", value, blank_lines=blank_lines)
        folder.poll()
        bids.append(bid(harbor))
    assert bids == [92, 29, 92, 92]


def test_files_that_an_older_release_stored_are_told_by_their_prices_and_lines():
    shutil.copyfile(ROOT / "tests" / "fixtures" / "format-1.db", "fallenangel.db")
    price = {"type": "priced", "effective": "2020-04-30", "bond": "A-30"}  # Stored at 93.25, from line 10.
    added = []
    for name, line, value in (("wrong", 1, "39.25"), ("same", 10, "93.25"), ("other", 1, "93.25")):
        Path(name).write_text("\n" * (line - 1) + json.dumps(price | {"bid": value}))
        added += send(name)[0]
    assert added == [1, 0, 1]


def test_on_postgres(postgres):
    with Database(postgres.new_url()) as database:
        database.ingest(HARBOR)
        files = file("first", 92), file("wrong", 29), "first", file("right", 92, blank_lines=1), "wrong"
        assert ([database.ingest(name)[0].added for name in files], bid(database)) == ([1, 1, 0, 1, 0], 92)
