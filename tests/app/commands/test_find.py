"""`find`, and the bonds that an error suggests."""

import pytest

from fallenangel import Database, NotFoundError, UsageError

ISSUE = {"type": "issued", "effective": "2018-01-15", "coupon": "4", "maturity": "2030-01-15"}
EVENTS = [
    ISSUE | {"bond": "037411BE4", "ticker": "APA", "issuer": "Apache Corporation"},
    ISSUE | {"bond": "JAPAN-30", "ticker": "FIRST", "issuer": "Old Name", "isin": "US626717AM42"},
    {"type": "ticker_changed", "effective": "2019-01-01", "ticker": "FIRST", "new_ticker": "SECOND"},
    {"type": "ticker_changed", "effective": "2020-01-01", "bond": "JAPAN-30", "new_ticker": "THIRD"},
    {"type": "terms_changed", "effective": "2021-01-01", "ticker": "THIRD", "issuer": "Société Nouvelle"},
    {"type": "ticker_aliased", "effective": "2021-01-01", "ticker": "SECOND", "alias": "2ND"},
]


@pytest.fixture
def db():
    with Database("log.db") as database:
        database.ingest(EVENTS)
        yield database


@pytest.mark.parametrize(
    "words", ["japan-30", "first", "second", "third", "2nd", "old name", "SOCIÉTÉ", "626717am4", ["nouvelle", "30"]]
)
def test_a_bond_is_found_by_any_name_that_it_has_had(db, words):
    [row] = db.find(words)
    assert (row.bond, row.ticker, row.issuer) == ("JAPAN-30", "THIRD", "Société Nouvelle")
    assert row.other_tickers == ("2ND", "FIRST", "SECOND")


def test_every_word_must_match_and_whole_names_come_first(db):
    assert [row.bond for row in db.find("apa")] == ["037411BE4", "JAPAN-30"]
    assert [row.bond for row in db.find("US037411BE40")] == ["037411BE4"]
    assert not db.find("apache third")
    assert not db.find("third", known_at=2)
    with pytest.raises(UsageError, match="nothing to find"):
        db.find(" ")


@pytest.mark.parametrize("typed", ["Apache", "apahce corp"])
def test_an_unknown_bond_is_sought_among_issuers(db, typed):
    with pytest.raises(NotFoundError, match=r"Apache Corporation, APA \(037411BE4\)"):
        db.compare(typed, "2020-01")


def test_nothing_is_suggested_if_nothing_is_near(db):
    with pytest.raises(NotFoundError, match=r"no bond 'zzz'\.$"):
        db.compare("zzz", "2020-01")
