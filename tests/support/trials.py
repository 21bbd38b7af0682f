"""Drives a seed's simulated history, priced market and sovereigns through the engine, and through the naive model.

Run many seeds with `python -m support.trials FIRST LAST` in the tests folder. To be quick, each seed takes its turn of
the indices and of the ways to ask.
"""

import json
import sys
from datetime import date, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from fallenangel import Database
from fallenangel.engine.calendar.months import month_end, month_of, month_text, read_month
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.replay.scenarios.watch import Watch
from fallenangel.store.log import Store

from . import naive
from .market_trials import market_disagreements
from .naive import dates
from .naive.returns import levels as returns
from .simulated.histories import random_history
from .simulated.priced_markets import FATES, HOLIDAYS, LATER_MONTHS, MONTHS, market

FIRST = read_month("2013-01")
TOLERANCE = 1e-9
#: Indices that one history can serve: the last three rows need bonds in European currencies.
TURNS = [
    ("iboxx-usd", "ftse-tw", "ftse-us-hy-capped", "ice-us-fa"),
    ("ftse-tw-select", "bloomberg-us", "iboxx-usd-bbb-fa", "ftse-us-hy-deferred"),
    ("iboxx-usd", "bloomberg-us-uncapped", "ftse-us-hy-cash-pay", "ftse-usbig-corporate"),
    ("ftse-tw", "iboxx-usd-ig-fa", "ftse-us-hy", "ice-us-fa-capped"),
    ("bloomberg-global", "iboxx-usd", "ftse-pan-euro-hy", "ftse-eurobig-corporate"),
    ("ftse-tw-select", "ftse-pan-euro-hy-euro", "ftse-pan-euro-hy-deferred", "ftse-peubig-corporate"),
    ("bloomberg-global", "iboxx-usd", "ftse-pan-euro-hy-sterling", "ftse-pan-euro-hy-cash-pay"),
]
#: The indices whose levels are compared. A priced market is one of fallen angels.
PRICED = [*naive.INDICES, "ftse-us-hy", "ftse-pan-euro-hy", "ice-us-fa"]


def disagreements(seed, folder, *others):
    """Every way in which the answers differ, in words, here and in any other trials. There should be none."""
    for trial in (_in_a_history, _in_a_market, *others):
        yield from (f"seed {seed}, {text}" for text in trial(seed, Path(folder)))


def _in_a_history(seed, folder):
    rng, indices = Random(seed), TURNS[seed % len(TURNS)]
    files, closely = random_history(seed, indices), indices[seed % len(indices)]
    with Store(folder / f"{seed}.db", create=True) as store:
        following, known = Replayer(store), {}
        for number, records in enumerate(files):
            batch = read_records(records, f"file {number}")
            assert not batch.faults, batch.faults
            store.append([batch])
            position = store.head().seq
            known[position] = [record for file in files[: number + 1] for record in file]
            assert following.index(load_rulebook(closely), position).outcome  # Leaves checkpoints, as a user would.
            if number == seed % len(files):
                following.index(load_rulebook(closely), position).states(date(2021, 3, 12))
        position = rng.choice([max(known), rng.randint(1, max(known)), *known])
        yield from (f"{closely} at {position}: {t}" for t in _cached_against_cold(store, following, closely, position))
        position = rng.choice([max(known)] * len(known) + [*known])
        log, cold = naive.Log(known[position]), Replayer(store, cached=False)
        for index in indices:
            replay = (following if index == closely else cold).index(load_rulebook(index), position)
            found = _engine_against_model(replay, log, rng if index == closely else None)
            yield from (f"{index} at {position}: {text}" for text in found)


def _in_a_market(seed, folder):
    rng, index, season = Random(seed), PRICED[seed % len(PRICED)], MONTHS if seed % 3 else LATER_MONTHS
    first = rng.choice(season[:-1])
    months, currencies = (
        range(first, first + 2),
        [c for c in ("USD", "EUR", "GBP") if c in naive.SETTINGS[index].minimums],
    )
    records = market(seed, months, rng.sample(FATES, 6), currencies, [index])
    asked = index, rng.choice(["USD", "EUR", "GBP"]), rng.random() < 0.6
    return level_disagreements(records, months, [asked], folder / f"market-{seed}.db")


def level_disagreements(records, months, questions, path):
    """The first day on which the levels differ, for each index, currency and choice of hedging that is asked about."""
    log, span = naive.Log(records), (dates.month_name(months[0]), dates.month_end(months[-1]))
    with Database(path) as database:
        database.ingest(json.loads(json.dumps(records, default=str)))
        for index, currency, hedged in questions:
            expected = returns.levels(log, index, months, HOLIDAYS, currency, hedged)
            rows = database.levels(index, *span, currency=currency, hedged=hedged)
            found = {row.date: (row.total_return_level, row.price_level) for row in rows}
            tolerance = _level_tolerance(log, index, hedged)
            for day in sorted({*found, *expected}):
                engine, model = found.get(day, (0, 0)), expected.get(day, (0, 0))
                if any(a is None or abs(a - b) > tolerance for a, b in zip(engine, model, strict=True)):
                    yield f"{index} in {currency}{', hedged' * hedged}, on {day}: {engine}, and {model} in the model"
                    break


def _level_tolerance(log, index, hedged):
    """In an FTSE hedge the engine leaves interest in kind at the day's price and reprices with a detached coupon.

    The model reprices the first and leaves out the second. That moves a level by under a basis point.
    """
    differs = any("ex_dividend_days" in event or event.get("coupon_type") == "pik" for event in log.about_bonds)
    return 1e-2 if hedged and differs and index.startswith("ftse") else 1e-8


def _history(replayer, index, position):
    replay = replayer.index(load_rulebook(index), position)
    return replay.outcome, replay.profile(read_month("2022-06")), replay.projection(date(2021, 3, 12))


def _cached_against_cold(store, following, index, position):
    cold = _history(Replayer(store, cached=False), index, position)
    if _history(following, index, position) != cold:
        yield "the incremental answer is not the cold one"
    if _history(Replayer(store), index, position) != cold:
        yield "the cached answer is not the cold one"
    yield from resumed_against_cold(store, index, position, Random(position), days=1)
    for bond in sorted(cold[0].stints)[:1]:
        alone = Replayer(store).index(load_rulebook(index), position).outcome_for([bond])
        if alone.stints[bond] != cold[0].stints[bond]:
            yield f"{bond} has another history when it is asked about alone"


def resumed_against_cold(store, index, position, rng, days):
    """States and watch lists from checkpoints, on days near entries and exits."""
    resumed, cold = (Replayer(store, cached=each).index(load_rulebook(index), position) for each in (True, False))
    months = [change.month for changes in cold.outcome.changes.values() for change in changes] or [FIRST]
    for _ in range(days):
        day = month_end(min(rng.choice(sorted(months)), FIRST + 480) - rng.choice([1, 1, 0, -1, -2, 2]))
        day -= timedelta(rng.choice([0, 1, 2, 3, 5, 8, 20]))
        if resumed.states(day) != cold.states(day):
            yield f"the states on {day} from a checkpoint are not the cold ones"
        if _watched(resumed, day) != _watched(cold, day):
            yield f"the watch list on {day} from a checkpoint is not the cold one"


def _watched(replay, day):
    watch = Watch(replay, day, 3)
    return watch.entries(), watch.exits(), list(watch.entry_warnings())


def _engine_against_model(replay, log, rng):
    """Every profile until a year after the last news. With `rng`, also a projection and the states on its day."""
    index, last = replay.rulebook.index, max((month_of(e["effective"]) for e in log.about_bonds), default=FIRST) + 14
    expected = naive.profiles(log, index, month_text(last))
    for profile in replay.profiles(FIRST, last):
        if difference := _difference(profile, expected.get(profile.month, {})):
            yield difference
            return
    if rng:
        yield from _on_one_day(replay, log, rng, last)


def _on_one_day(replay, log, rng, last):
    index = replay.rulebook.index
    months = [read_month(change.month) for change in replay.changes(FIRST, last)] or [read_month("2021-01")]
    day = month_end(rng.choice(months) - rng.choice([1, 1, 1, 0, -11])) - timedelta(rng.choice([0, 1, 2, 3, 5, 8, 20]))
    projection = replay.projection(day)
    expected = naive.profiles(log, index, projection.month, day)
    if difference := _difference(projection, expected.get(projection.month, {})):
        yield f"projected on {day}, {difference}"
    states = naive.states(log, index, day)
    together = {state.bond: state for state in replay.states(day)}
    for bond, state in states.items():
        if (found := together[bond].state if bond in together else "ineligible") != state:
            yield f"{bond} on {day} is {found}, and {state} in the model"
    for bond in rng.sample(sorted(together), min(len(together), 1)):
        if not replay.states(day, [bond]) == [together[bond]] == [replay.explain(bond, day).state]:
            yield f"{bond} on {day} has another state when it is asked about alone"


def _difference(profile, expected):
    found = {member.bond: member.weight for member in profile.members}
    if found.keys() != expected.keys():
        extra, missing = sorted(found.keys() - expected.keys()), sorted(expected.keys() - found.keys())
        return f"profile {profile.month} has {extra} too many and lacks {missing}"
    for bond, weight in found.items():
        if (weight is None) != (expected[bond] is None) or (weight and abs(weight - expected[bond]) > TOLERANCE):
            return f"profile {profile.month} weighs {bond} at {weight}, and the model at {expected[bond]}"
    return None


if __name__ == "__main__":
    failed = 0
    for each in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        with TemporaryDirectory() as scratch:
            report = list(disagreements(each, scratch, market_disagreements))
        failed += bool(report)
        print(*report or [f"seed {each} agrees"], sep="\n", flush=True)
    sys.exit(f"{failed} seeds failed" if failed else 0)
