"""A country's rating rates its sovereign bonds: in the fold, and in every shortcut to it."""

from datetime import date, timedelta
from random import Random

import pytest

from fallenangel import Database
from fallenangel.engine.calendar.months import read_month
from fallenangel.engine.market.folding import Folder
from fallenangel.engine.rebalance.run import Run
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.bonds import Bonds
from fallenangel.replay.membership.profiles import fixed_list
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.replay.view import LogView
from fallenangel.store.log import Store
from support.stories import records, tell

GREEK = "sector=sovereign country=GR"
#: A fallen-angel index of sovereign bonds, so that a rating moves its members.
SOVEREIGN_ANGELS = """
index = "sovereign-angels"
name = "Sovereign angels"
extends = "ftse-tw"

[universe]
sectors = ["sovereign", "industrial"]
countries = ["GR", "PT", "US"]
"""


def ratings(story, day="2030-01-01"):
    bonds = Bonds(read_records(records(story), "story").events)
    return {facts.bond: facts.symbols[facts.scale.places["sp"]] for facts in bonds.every(date.fromisoformat(day))}


def test_the_scope_follows_the_currency_and_later_issues_start_with_it():
    story = f"""
        2010-01-15 issued GR-EUR {GREEK} currency=EUR
        2010-01-15 issued GR-USD {GREEK}
        2010-01-15 issued GR-CORP country=GR currency=EUR
        2010-01-15 issued PL-EUR sector=sovereign country=PL currency=EUR
        2010-01-15 issued PL-PLN sector=sovereign country=PL currency=PLN
        2010-02-01 rated country=GR sp=A
        2010-03-01 rated country=GR scope=local sp=BBB
        2010-03-01 rated country=PL scope=foreign sp=A-
        2010-04-01 rated country=GR scope=foreign sp=BB
        2011-01-15 issued LATER-EUR {GREEK} currency=EUR
    """
    unmoved = {"GR-CORP": None, "PL-PLN": None}
    assert ratings(story, "2010-02-01") == {**unmoved, "GR-EUR": "A", "GR-USD": "A", "PL-EUR": None}
    assert ratings(story) == {**unmoved, "GR-EUR": "BBB", "GR-USD": "BB", "PL-EUR": "A-", "LATER-EUR": "BBB"}


def test_the_latest_statement_wins_whether_on_the_bond_its_ticker_or_its_country():
    story = f"""
        2009-01-01 rated country=GR sp=AA
        2009-06-01 rated GR sp=A
        2010-01-15 issued GR-1 {GREEK}
        2010-02-01 rated country=GR sp=BBB
        2010-03-01 rated GR-1 sp=BB
        2010-04-01 rated country=GR sp=B
        2010-05-01 rated GR sp=CCC
    """
    assert [ratings(story, f"2010-0{month}-20")["GR-1"] for month in range(1, 6)] == ["A", "BBB", "BB", "B", "CCC"]


def test_a_bond_whose_terms_are_put_right_changes_its_countrys_rating():
    story = """
        2009-01-01 rated country=GR sp=A
        2009-02-01 rated country=US sp=AAA
        2010-01-15 issued GR-1
        2010-02-01 terms_changed GR sector=sovereign
        2010-03-01 terms_changed GR-1 country=GR
        2010-04-01 terms_changed GR-1 sector=agency
    """
    assert [ratings(story, f"2010-0{month}-20")["GR-1"] for month in range(1, 5)] == [None, "AAA", "A", None]


def random_files(rng):
    def day():
        return date(2015, 1, 1) + timedelta(rng.randrange(1200))

    lines = [f"2014-06-02 rated country={country} sp=BBB" for country in ("GR", "PT")]
    for n in range(8):
        sector = rng.choice(["sovereign"] * 3 + ["industrial"])
        lines.append(f"{day()} issued T{n % 3}-{n} sector={sector} country={rng.choice(['GR', 'PT'])}")
    for n in range(30):
        on = day()
        country = f"country={rng.choice(['GR', 'PT'])} {rng.choice(['', '', 'scope=local', 'scope=foreign'])}"
        subject = rng.choice([country] * 4 + ["T0", "T1-1", "T2-5"])
        announced = f"announced={on + timedelta(rng.choice([-20, 70]))}" if rng.random() < 0.2 else ""
        lines.append(f"{on} rated {subject} sp={rng.choice(['A', 'BBB-', 'BB+', 'B'])} id=r{n} {announced}")
    lines += [f"{day()} terms_changed T1 sector=sovereign", f"{day()} terms_changed T0-3 country=PT"]
    rng.shuffle(lines)
    lines += [f"2019-01-01 retracted target=r{n}" for n in rng.sample(range(30), 4)]
    return [lines[:25], *(lines[n : n + 2] for n in range(25, len(lines), 2))]


@pytest.mark.parametrize("seed", range(2))
def test_cached_answers_equal_cold_ones(tmp_path, seed):
    (tmp_path / "book.toml").write_text(SOVEREIGN_ANGELS)
    book, rng, entries = load_rulebook(str(tmp_path / "book.toml")), Random(seed), 0
    with Store(tmp_path / "log.db", create=True) as store:
        replayer = Replayer(store)
        for lines in random_files(rng):
            tell(store, "\n".join(lines))
            replay, day = replayer.index(book, store.head().seq), date(2016, 1, 1) + timedelta(rng.randrange(800))
            events = replay.view.events()
            cold = Run(book, events)
            folder = Folder(cold.market.ledger, cold.market.scale, cold.market.latest)
            assert all(folder.facts(bond).grades == facts.grades for bond, facts in cold.market.facts.items())
            assert replay.outcome.stints == cold.finish().stints
            month = read_month(f"{day:%Y-%m}")
            assert fixed_list(replay.held_to(day), month) == fixed_list(Run(book, events, held=day).finish(), month)
            states = replay.states(day)
            assert states == replay.states(day, [state.bond for state in states])
            entries += len(replay.outcome.stints)
    assert entries


def test_a_countrys_event_names_the_sovereigns_alone_and_goes_with_every_family(tmp_path):
    with Store(tmp_path / "log.db", create=True) as store:
        tell(store, f"2010-01-15 issued GR-1 {GREEK}\n2010-01-15 issued ACME-1")
        before = store.head().seq
        tell(store, "2010-02-01 market_classified country=GR accessibility=2\n2010-02-01 rated country=GR sp=A")
        assert store.changes(before, store.head().seq)[:2] == ({"GR-1"}, set())
        family = LogView(store, store.head().seq).family(["ACME-1"])
        assert [event.type for event in family.events] == ["issued", "market_classified", "rating_changed"]
        assert len(list(store.records(store.head().seq, bond="GR-1"))) == 3
        assert len(list(store.records(store.head().seq, bond="ACME-1"))) == 1


def test_whatif_and_check_read_a_countrys_rating(tmp_path):
    (tmp_path / "book.toml").write_text(SOVEREIGN_ANGELS)
    cut = list(records("2016-03-01 rated country=GR sp=B"))
    with Database(tmp_path / "log.db") as db:
        story = f"2015-01-15 issued GR-1 {GREEK}\n2015-01-02 rated country=GR sp=AA\n2015-02-02 rated country=PT sp=C"
        db.ingest(list(records(story)))
        assert not [row for row in db.check() if row.kind == "rating_jump"]
        assert {row.bond for row in db.whatif(tmp_path / "book.toml", "2016-04", cut)} == {"GR-1"}
        db.ingest(cut)
        assert [row.reason[:13] for row in db.check() if row.kind == "rating_jump"] == ["GR: S&P moves"]


def test_a_countrys_default_stops_accrual_as_the_bonds_own_would(tmp_path):
    (tmp_path / "book.toml").write_text(SOVEREIGN_ANGELS)
    story = f"2015-01-15 issued GR-1 {GREEK}\n2016-03-31 priced GR-1 bid=80\n2015-01-15 rated {{0}} sp=A\n"
    story += "2016-03-01 rated {0} sp=B\n2016-04-12 rated {0} sp={1}"
    levels = []
    for number, subject in enumerate([("country=GR", "D"), ("GR-1", "D"), ("country=GR", "CC")]):
        with Database(tmp_path / f"{number}.db") as db:
            db.ingest(list(records(story.format(*subject) + "\n2016-04-29 priced GR-1 bid=40")))
            levels.append(list(db.levels(tmp_path / "book.toml", "2016-04-01", "2016-04-29")))
    assert levels[0] == levels[1] != levels[2]
