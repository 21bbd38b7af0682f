"""Drives a seed's simulated government markets through the engine, and through the naive model."""

from datetime import timedelta
from random import Random

from fallenangel.engine.calendar.months import month_end, month_text
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store

from . import naive
from .naive import markets
from .simulated.sovereigns import MONTHS, sovereign_history

TOLERANCE = 1e-9


def market_disagreements(seed, folder):
    """Every way in which the answers differ, in words. There should be none."""
    rng, index = Random(seed), list(markets.INDICES)[seed % len(markets.INDICES)]
    (files, first), rulebook = sovereign_history(seed, index), load_rulebook(index)
    last = first + MONTHS + 8
    day = month_end(rng.randrange(first, last)) - timedelta(rng.choice([0, 1, 2, 3, 5, 8, 20]))
    with Store(folder / f"sovereigns-{seed}.db", create=True) as store:
        following, known = Replayer(store), {}

        def answers(replayer, position):
            replay = replayer.index(rulebook, position)
            return list(replay.profiles(first + 1, last)), replay.projection(day), replay.states(day)

        for number, records in enumerate(files):
            batch = read_records(records, f"file {number}")
            assert not batch.faults, batch.faults
            store.append([batch])
            known[store.head().seq] = [record for file in files[: number + 1] for record in file]
            if number == seed % len(files):
                answers(following, store.head().seq)  # Leaves checkpoints, as a user would.
        position = rng.choice([max(known)] * len(known) + [*known])
        cold = answers(Replayer(store, cached=False), position)
        name, replayer = rng.choice([("incremental", following), ("cached", Replayer(store))])
        if answers(replayer, position) != cold:
            yield f"{index} at {position}: the {name} answer is not the cold one"
    log = naive.Log(known[position])
    expected = markets.profiles(log, index, month_text(last))
    projected = markets.profiles(log, index, cold[1].month, day)
    found = [*(_difference(each, expected, index) for each in cold[0]), _difference(cold[1], projected, index)]
    yield from [f"{index} at {position}: {text}" for text in found if text][:1]


def _difference(profile, profiles, index):
    found, expected = {member.bond: member.weight for member in profile.members}, profiles.get(profile.month, {})
    name = f"{'projection' if profile.projected else 'profile'} {profile.month}"
    if found.keys() != expected.keys():
        extra, missing = sorted(found.keys() - expected.keys()), sorted(expected.keys() - found.keys())
        return f"{name} has {extra} too many and lacks {missing}"
    for bond, weight in () if markets.INDICES[index].linked else found.items():
        if (weight is None) != (expected[bond] is None) or (weight and abs(weight - expected[bond]) > TOLERANCE):
            return f"{name} weighs {bond} at {weight}, and the model at {expected[bond]}"
    return None
