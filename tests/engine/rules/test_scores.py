"""Screens and tilts by a user's own scores."""

import pytest

from fallenangel import Database, FallenAngelError
from fallenangel.replay.rulebooks import load_rulebook
from support.stories import records

MARKET = """
    2020-01-15 issued ACME-1  sp=A
    2020-01-15 issued BRICK-1 sp=A country=CA
    2020-01-15 issued COVE-1  sp=A country=GB amount=2bn
"""
SCREEN = 'universe.score_screens = [{{ measure = "esg", of = "{}", minimum = 2, maximum = 5, unscored = "{}" }}]'
TILT = 'weights.score_tilts = [{{ measure = "esg", of = "{}", {}, unscored = "keep" }}]'


@pytest.fixture
def index(tmp_path):
    def written(keys, base="ftse-usbig-corporate"):
        path = tmp_path / "scored.toml"
        path.write_text(f'extends = "{base}"\nindex = "scored"\n{keys}', encoding="utf-8")
        return str(path)

    return written


def test_a_screen_takes_both_ends_of_its_range_and_sees_by_the_cut_off(replay, index):
    ledger = """
        2020-01-02 scored ACME  measure=esg value=2
        2020-01-02 scored BRICK measure=esg value=5
        2020-01-02 scored COVE  measure=other value=3
        2020-06-23 scored ACME  measure=esg value=1.99
        2020-06-01 scored BRICK measure=esg value=5.01 announced=2020-06-29
        2020-09-01 scored ACME  measure=esg value=3
    """
    told = replay(index(SCREEN.format("ticker", "exclude")), MARKET + ledger)
    held = [told.held(bond) for bond in ("ACME-1", "BRICK-1", "COVE-1")]
    assert held == ["2020-02..2020-06 2020-10..", "2020-02..2020-07", ""]
    assert told.state("ACME-1", "2020-07-15").reason == "ACME scored 1.99 for esg on 2020-06-23, needs 2 to 5"
    assert "COVE has no esg score" in told.state("COVE-1", "2020-07-15").reason
    assert "scored" in {event.type for event in told.explain("ACME-1", "2020-07-15").events}


def test_a_countrys_score_screens_any_of_its_bonds_and_an_unscored_member_is_warned_of(replay, index):
    ledger = "2020-03-02 scored country=CA measure=esg value=9\n2020-03-02 scored country=US measure=esg value=3"
    told = replay(index(SCREEN.format("country", "keep")), MARKET + ledger)
    assert told.held("BRICK-1") == "2020-02..2020-03"
    assert any("no usable esg score for GB;" in warning for warning in told.profile("2020-04").warnings)


def test_a_score_follows_an_alias_and_a_rename_but_no_merger_or_reused_name(replay, index):
    ledger = """
        2020-01-02 scored ACMECORP measure=esg value=3
        2020-01-02 scored BRICK    measure=esg value=3
        2020-01-02 ticker_aliased ACME alias=ACMECORP
        2020-03-02 ticker_changed ACME  new_ticker=APEX
        2020-03-02 ticker_changed BRICK new_ticker=COVE
        2020-05-04 issued APEX-2 sp=A
        2020-05-04 issued ACME-3 sp=A
        2020-08-03 scored APEX measure=esg value=9
    """
    told = replay(index(SCREEN.format("ticker", "exclude")), MARKET + ledger)
    held = [told.held(bond) for bond in ("ACME-1", "APEX-2", "ACME-3", "BRICK-1", "COVE-1")]
    assert held == ["2020-02..2020-08", "2020-06..2020-08", "", "2020-02..2020-03", ""]


@pytest.mark.parametrize(
    ("shape", "values", "weights"),
    [
        ("power = 1", (1, 3), (0.125, 0.375)),
        ("power = -1", (1, 3), (0.375, 0.125)),
        ("power = -1", (0, 3), (0.25, 0.25)),
        ("steps = [[0, 1], [3, 4]]", (-1, 3), (0.1, 0.4)),
    ],
)
def test_a_tilt_moves_weight_among_the_scored_alone(replay, index, shape, values, weights):
    ledger = "2020-01-02 scored ACME measure=esg value={}\n2020-01-02 scored BRICK measure=esg value={}".format(*values)
    told = replay(index(TILT.format("ticker", shape)), MARKET + ledger)
    assert list(told.weights("2020-02").values()) == pytest.approx([*weights, 0.5])


def test_a_score_screens_fallen_angels_too(replay, index):
    ledger = "2020-03-10 fell ACME-1\n2020-06-01 scored ACME measure=esg value=9"
    assert replay(index(SCREEN.format("ticker", "keep"), "ftse-tw"), ledger).held("ACME-1") == "2020-04..2020-06"


@pytest.mark.parametrize(
    ("of", "subject", "other"), [("ticker", "ACME", "BRICK"), ("country", "country=US", "country=CA")]
)
@pytest.mark.parametrize("tilts", [False, True])
def test_a_late_score_reaches_cached_answers_and_is_the_cause_of_a_restatement(index, of, subject, other, tilts):
    path = index(TILT.format(of, "power = 1") if tilts else SCREEN.format(of, "keep"))
    with Database() as db:
        db.ingest(
            list(records(f"{MARKET}2020-01-02 scored {other} measure=esg value=3\n2020-06-01 priced ACME-1 bid=99"))
        )
        db.publish(path, "2020-03")
        db.state(path, as_of="2020-03-16")
        db.ingest(list(records(f"2020-02-03 scored {subject} measure=esg value=9 id=late")))
        weights = {member.bond: member.weight for member in db.profile(path, "2020-03")}
        assert weights.get("ACME-1") == (pytest.approx(0.375) if tilts else None)
        assert db.state(path, as_of="2020-03-16")[0].state == ("active" if tilts else "ineligible")
        assert {row.cause for row in db.restatements(path)} == {("late",)}


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ('universe.score_screens = [{ measure = "esg", of = "ticker", maximum = 1 }]', "unscored"),
        ('universe.score_screens = [{ measure = "esg", of = "ticker", unscored = "keep" }]', "a `minimum`"),
        (TILT.format("ticker", "power = 1, steps = [[0, 1]]"), "either a `power` or `steps`"),
        (TILT.format("ticker", "steps = [[1, 1], [0, 2]]"), "ascending"),
    ],
)
def test_a_rule_must_be_whole(index, keys, fault):
    with pytest.raises(FallenAngelError, match=fault):
        load_rulebook(index(keys))
