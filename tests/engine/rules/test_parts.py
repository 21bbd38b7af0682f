"""An index of several parts."""

import pytest

from fallenangel import FallenAngelError
from fallenangel.engine.rulebook.display import resolved
from fallenangel.engine.rulebook.settings import with_settings
from fallenangel.replay.rulebooks import load_rulebook

AGENCIES = '[parts.agency]\nuniverse = { sectors = ["agency"], minimum_amount = { USD = 1_000_000_000 } }\n'
MARKET = """
    2020-01-15 issued CORP-1   sp=A amount=3bn
    2020-01-15 issued AGENCY-1 sp=AA sector=agency
    2020-01-15 issued AGENCY-2 sp=AA sector=agency amount=500m
"""


@pytest.fixture
def index(tmp_path):
    def written(parts):
        path = tmp_path / "parts.toml"
        path.write_text(f'extends = "ftse-usbig-corporate"\nindex = "parts"\n{parts}', encoding="utf-8")
        return str(path)

    return written


def test_each_part_has_its_own_screens_and_they_are_weighted_together(replay, index):
    told = replay(index(AGENCIES), MARKET)
    assert told.weights("2020-02") == {"AGENCY-1": 0.25, "CORP-1": 0.75}
    assert "USD 500m outstanding, needs USD 1,000m" in told.state("AGENCY-2", "2020-02-14").reason


def test_a_part_is_scaled_to_its_fixed_weight_while_it_has_members(replay, index):
    told = replay(index(AGENCIES + "weight = 0.4"), MARKET + "2020-03-10 defaulted AGENCY-1")
    assert told.weights("2020-02") == {"AGENCY-1": 0.4, "CORP-1": 0.6}
    assert told.weights("2020-04") == {"CORP-1": 1}


def test_a_bond_changes_parts_without_a_gap(replay, index):
    changes = "2020-06-10 terms_changed CORP-1 sector=agency\n2020-06-10 terms_changed AGENCY-1 sector=bank"
    told = replay(index(AGENCIES), MARKET + changes)
    assert (told.held("CORP-1"), told.held("AGENCY-1")) == ("2020-02..", "2020-02..")


def test_an_amendment_can_add_a_part(replay, index):
    amendment = '[[amendments]]\nprofile = "2021-01"\nnote = "Agencies"\nparts.agency.universe.sectors = ["agency"]'
    assert replay(index(amendment), MARKET).held("AGENCY-2") == "2021-01.."


def test_a_resolved_rulebook_keeps_its_parts(index, tmp_path):
    book = load_rulebook(index(AGENCIES))
    (tmp_path / "again.toml").write_text(resolved(book), encoding="utf-8")
    assert load_rulebook(str(tmp_path / "again.toml")).digest == book.digest


@pytest.mark.parametrize(("best", "parts"), [("A-", {"investment grade": "A-"}), ("", {})])
def test_the_key_for_investment_grade_stands_for_that_part(best, parts):
    book = with_settings(load_rulebook("iboxx-usd-bbb-fa"), [f"entry.investment_grade_from={best}"])
    assert {name: part.rating.best for name, part in book.versions[0].parts.items()} == parts


@pytest.mark.parametrize(
    ("part", "complaint"),
    [
        ('rating = { best = "Z" }', "parts.bad.rating.best"),
        ('rating = { method = "mean" }', "every part to have the index's"),
        ('entry = { fall = "since_issue" }', "there is no such key"),
        ("weight = 1", "less than 1"),
    ],
)
def test_a_bad_part_is_refused(index, part, complaint):
    with pytest.raises(FallenAngelError, match=complaint):
        load_rulebook(index(f"[parts.bad]\n{part}"))
