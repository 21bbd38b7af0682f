from itertools import permutations

import pytest

from fallenangel.events.records.corrections import Correction, cancelled_ids

STORIES = {
    "a replacement supersedes": (["b replaces a"], "a"),
    "a replacement can be replaced": (["b replaces a", "c replaces b"], "ab"),
    "a retracted replacement leaves the original superseded": (["b replaces a", "c retracts b"], "ab"),
    "a retracted retraction brings its target back": (["b retracts a", "c retracts b"], "b"),
    "and a third cancels it again": (["b retracts a", "c retracts b", "d retracts c"], "ac"),
    "one standing retraction is enough": (["b retracts a", "c retracts a", "d retracts b"], "ab"),
    "a replaced retraction no longer counts": (["b retracts a", "c replaces b"], "b"),
    "retractions in a ring all count": (["a retracts b", "b retracts a"], "ab"),
}


@pytest.mark.parametrize(("story", "cancelled"), STORIES.values(), ids=STORIES)
def test_corrections_in_any_order(story, cancelled):
    corrections = [Correction(name, target, verb == "retracts") for name, verb, target in map(str.split, story)]
    for order in permutations(corrections):
        assert cancelled_ids(order) == set(cancelled)
