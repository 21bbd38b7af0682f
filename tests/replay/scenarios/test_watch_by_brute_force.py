"""`watch` against really ingesting every one-notch downgrade in turn, into a log of what was public on the day."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise
from math import floor
from random import Random

import pytest

from fallenangel import Database
from fallenangel.engine.calendar.months import month_of, month_text
from fallenangel.engine.market.timetable import Timetable
from fallenangel.events.feeds.reading import read_records
from fallenangel.events.models import RatingChanged, ScheduleChanged
from fallenangel.replay.rulebooks import load_rulebook
from support import stories
from support.naive.facts import BOND_EVENTS, MOODYS, SCORES, SP, fold
from support.naive.log import standing_events
from support.simulated.histories import random_history
from support.stories import FTSE, INDICES

BELOW = dict([*pairwise(SP.split()), *pairwise(MOODYS.split())])


def investment_grade(index, ratings):
    scores = sorted(SCORES[symbol] for agency, symbol in ratings.items() if index not in FTSE or agency != "fitch")
    if not scores:
        return False
    if index == "iboxx-usd":
        return 22 not in scores and floor(sum(scores) / len(scores) + 0.5) <= 10
    return (scores[0] if index in FTSE else scores[len(scores) // 2]) <= 10


def public_on(day, records):
    """The standing records that were public on a day, in log order."""
    quotes = ("priced", "fx_quoted")
    known = {
        event["id"]
        for event in standing_events(records)
        if event["announced"] <= day and (event["type"] not in quotes or event["effective"] <= day)
    }
    return [{k: v for k, v in record.items() if k != "replaces"} for record in records if record["id"] in known]


def every_downgrade(day, public):
    """For each ticker_debt and agency: the agency, and the live bonds that it could cut."""
    events = [event for event in standing_events(public) if event["type"] in BOND_EVENTS and event["effective"] <= day]
    groups = defaultdict(list)
    for bond in fold(events).values():
        for agency, symbol in bond.ratings.items():
            if symbol in BELOW and not bond.retired_by(day):
                groups[bond.ticker_debt, agency].append(bond)
    return [(agency, bonds) for (_, agency), bonds in groups.items()]


def first_profile_to_see(index, day, public):
    schedule = [event for event in read_records(public, "public").events if isinstance(event, ScheduleChanged)]
    cut = RatingChanged(effective=day, bond="any", agency="sp", rating="BB")
    return month_text(Timetable(load_rulebook(index), schedule).first_to_see(cut) + 1)


def entries_by_trial(database, index, day, public):
    month = first_profile_to_see(index, day, public)
    members = {member.bond for member in database.profile(index, month)}
    for trial, (agency, bonds) in enumerate(every_downgrade(day, public)):
        candidates = {bond.name for bond in bonds if investment_grade(index, bond.ratings)} - members
        if not candidates:
            continue
        cut = {"type": "rating_changed", "effective": day, "agency": agency}
        cuts = [
            cut | {"id": f"{index}/{trial}/{bond.name}", "bond": bond.name, "rating": BELOW[bond.ratings[agency]]}
            for bond in bonds
        ]
        database.ingest(cuts)
        for member in database.profile(index, month):
            if member.bond in candidates:
                yield month, member.bond, agency, member.rating, member.weight
        database.ingest([{"type": "retracted", "effective": day, "target": each["id"]} for each in cuts])


def exits_by_waiting(database, index, day):
    """The members that the next year's rebalances drop for their age."""
    leaving = {}
    for change in database.changes(index, month_text(month_of(day) + 1), month_text(month_of(day) + 12)):
        leaving.setdefault(change.bond, change)
    return {
        (change.month, member.bond, member.weight)
        for member in database.profile(index, day)
        if (change := leaving.get(member.bond))
        and {"holding_period", "life", "reset", "matured"} & set(change.rule.split("|"))
    }


def on_the_brink(day):
    """Issuers with each kind of split rating, and a member that is about to grow too short."""
    issued, short = day - timedelta(200), day + timedelta(480)
    ledger = f"""
        {issued} issued ONE-1 sp=BBB-
        {issued} issued TWO-1 sp=BBB- moodys=Baa3
        {issued} issued SPLIT-1 sp=BB+ moodys=Baa3 fitch=BBB-
        {issued} issued SPLIT-2 sp=BB+ moodys=Baa3 fitch=BBB amount=280m
        {issued - timedelta(400)} issued SHORT-1 sp=BBB maturity={short}
        {issued} rated SHORT-1 sp=BB
    """
    return [record | {"id": f"brink{number}"} for number, record in enumerate(stories.records(ledger))]


def check(seed, folder):
    """Compares all five indices around a real cut in one history. Gives the kinds of row that each index had."""
    rng, files = Random(seed), random_history(seed)
    cuts = [record for file in files for record in file if 11 <= SCORES.get(record.get("rating"), 0) <= 13]
    day = date.fromisoformat(str(rng.choice(cuts)["effective"])) - timedelta(rng.choice([0, 1, 2, 20]))
    files.append(on_the_brink(day))
    records = [record for file in files for record in file]
    public, seen = public_on(day, records), set()
    with Database(folder / "whole.db") as whole, Database(folder / "public.db") as trials:
        whole.ingest(*files)
        trials.ingest(public)
        for index in INDICES:
            rows = list(whole.watch(index, day, months=12))
            entries = [
                (row.month, row.bond, agency, row.new_rating, row.weight) for row in rows for agency in row.agencies
            ]
            exits = {(row.month, row.bond, row.weight) for row in rows if row.change == "exit"}
            assert exits == exits_by_waiting(trials, index, day), (index, day)
            assert sorted(entries) == sorted(entries_by_trial(trials, index, day, public)), (index, day)
            seen |= {(index, row.change) for row in rows}
    return seen


@pytest.mark.parametrize("seed", [1, 2])
def test_watch_lists_what_trying_every_downgrade_finds(seed, tmp_path):
    assert check(seed, tmp_path) == {(index, change) for index in INDICES for change in ("entry", "exit")}
