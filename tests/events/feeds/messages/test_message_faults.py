"""Messages that release 809fd6d misread. The bond has 750 million outstanding before each."""

import pytest

import fallenangel
from support.paths import FAULTS

FILES = FAULTS / "messages"


@pytest.fixture
def db(tmp_path):
    with fallenangel.Database(tmp_path / "log.db") as opened:
        opened.ingest(FILES / "base.csv")
        yield opened


def millions(db):
    return [row.amount / 1_000_000 for row in db.profile("bloomberg-us", "2021-07")]


def added(db, name):
    return sum(row.added for row in db.ingest(FILES / name))


@pytest.mark.parametrize(
    ("names", "expected", "told"),
    [
        ("put-with-choice.mt564", [750], "holders may choose"),
        ("unconfirmed.mt564", [750], "not confirmed"),
        ("maximum-sought.mt564", [450], ""),
        ("minimum-and-maximum.mt564", [450], "The maximum is used"),
        ("security-factors.mt564", [450], ""),
        ("paged-1-new.mt564 paged-2-replacement.mt564", [], ""),
        ("interest-with-principal.mt564", [], ""),
        ("redenomination.mt564", [750], "a new currency"),
        ("seev-version-15.xml", [780], ""),
        ("seev-version-1.xml", [], ""),
    ],
)
def test_the_message_is_read_or_reported(db, names, expected, told):
    warnings = [warning for name in names.split() for warning in db.ingest(FILES / name).warnings]
    assert [told in warning for warning in warnings] == [True] * bool(told)
    assert millions(db) == expected
    assert [added(db, name) for name in names.split()] == [0] * len(names.split())


def test_a_page_alone_leaves_the_call_standing_until_the_rest_comes_with_it(db, tmp_path):
    first, second = (tmp_path / "1.mt564", tmp_path / "2.mt564")
    text = (FILES / "paged-2-replacement.mt564").read_text().replace("20210615", "20210815")
    for path, page in zip((first, second), text.split("-}\n"), strict=False):
        path.write_text(page + "-}\n")
    db.ingest(FILES / "paged-1-new.mt564")
    for path in (first, second):
        assert "in one command" in db.ingest(path).warnings[0]
    assert millions(db) == []
    db.ingest(second, first)
    assert millions(db) == [750]


def as_stored_before(code, reason, price):
    """The record that release 809fd6d made of one of these calls."""
    source = (
        f"MT564; function=NEWM; code={code}; action=CA1; message=M1; prepared=2021-05-03T09:30:00; "
        f"bond=US99999HAA59; effective=2021-06-15; announced=2021-05-03; price={price}"
    )
    days = {"effective": "2021-06-15", "announced": "2021-05-03"}
    record = {"type": "called", "id": "ca-CA1-1", "bond": "US99999HAA59", "reason": reason, "price": price}
    return record | days | {"source": source}


def test_a_message_that_was_read_rightly_is_not_added_again(db):
    db.ingest(as_stored_before("MCAL", "call", 100))
    assert added(db, "paged-1-new.mt564") == 0


def test_a_message_that_was_misread_is_corrected_once_when_sent_again(db):
    db.ingest(as_stored_before("BPUT", "put", 101))
    assert millions(db) == []
    assert "with another meaning" in db.ingest(FILES / "put-with-choice.mt564").warnings[0]
    assert (millions(db), added(db, "put-with-choice.mt564")) == ([750], 0)
