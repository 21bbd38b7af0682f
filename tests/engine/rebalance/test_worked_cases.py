"""Whole event logs with their right answers: NAME.expected.json beside NAME.jsonl, or beside the `files` it names."""

import json

import pytest

from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store
from support.feeds.reading import read_file
from support.paths import CASES
from support.stories import Replayed

NAMES = (
    "iboxx", "ftse", "ftse-few-issuers", "bloomberg", "reported-downgrades",
    "weights-capped", "weights-few-issuers", "weights-multiple", "weights-time",
)  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_a_worked_case(name, tmp_path):
    check(CASES, name, tmp_path)


@pytest.mark.parametrize("name", sorted(path.stem for path in (CASES / "corrections").glob("*.jsonl")))
def test_a_corrected_rule(name, tmp_path):
    check(CASES / "corrections", name, tmp_path)


def test_markets_that_left_the_wgbi(tmp_path):
    check(CASES / "government", "markets", tmp_path)


def test_the_sectors_of_the_usbig(tmp_path):
    check(CASES / "broad", "usbig", tmp_path)


def test_the_real_rating_history_from_moodys(shared, tmp_path):
    check(shared / "cases", "moodys", tmp_path)


def check(folder, name, tmp_path):
    case = json.loads((folder / f"{name}.expected.json").read_text())
    with Store(tmp_path / "case.db", create=True) as store:
        store.append([read_file(folder / file) for file in case.get("files", [f"{name}.jsonl"])])

        for index, expected in case.get("members", {}).items():
            history = Replayed(store, load_rulebook(index)).history(case["start"], case["through"])
            assert {bond: history.get(bond, []) for bond in expected} == expected, index

        for index, profiles in case.get("weights", {}).items():
            for month, expected in profiles.items():
                weights = Replayed(store, load_rulebook(index)).weights(month)
                assert {bond: weights[bond] for bond in expected} == pytest.approx(expected, abs=1e-9), (index, month)

        for row in case.get("states", []):
            state = Replayed(store, load_rulebook(row["index"])).state(row["bond"], row["as_of"])
            assert state.state == row["state"], row
