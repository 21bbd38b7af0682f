import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from freezegun import freeze_time

import fallenangel
from fallenangel import BadRecordsError, Database, UsageError
from support.commands import HARBOR

RETRACTION = {"type": "retracted", "effective": "2020-07-01", "target": "quarry-sp-2"}


def bonds(rows):
    return [row.bond for row in rows]


def test_importing_the_package_loads_nothing_else():
    script = "import sys, fallenangel; print([name for name in sys.modules if 'fallenangel.' in name])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_every_public_name_is_there():
    assert [getattr(fallenangel, name).__name__ for name in fallenangel.__all__] == fallenangel.__all__
    assert not hasattr(fallenangel, "Store")


@pytest.mark.parametrize("day", ["2020-06", "2020-06-30", date(2020, 6, 1), datetime(2020, 6, 9, 12, tzinfo=UTC)])
def test_a_day_is_a_date_or_text(harbor, day):
    members = harbor.profile("iboxx-usd", day)
    assert [(row.bond, row.amount, row.price) for row in members] == [
        ("HARBOR-28", 750_000_000, Decimal("90.25")),
        ("QUARRY-29", 1_000_000_000, Decimal("94.25")),
    ]


@pytest.mark.parametrize(
    "wrong", [{"as_of": 202006}, {"as_of": "20200601"}, {"rules": "latest"}, {"known_at": True}, {"known_at": -1}]
)
def test_an_argument_that_makes_no_sense_is_refused(harbor, wrong):
    with pytest.raises(UsageError):
        harbor.profile("iboxx-usd", **{"as_of": "2020-06", **wrong})


def test_an_answer_can_be_had_again_at_its_position(harbor):
    before = harbor.profile("iboxx-usd", "2020-06")
    with Database() as another:
        another.ingest([RETRACTION])
    assert bonds(harbor.profile("iboxx-usd", "2020-06")) == ["HARBOR-28"]
    assert harbor.profile("iboxx-usd", "2020-06", known_at=before.position) == before


@pytest.mark.parametrize(
    ("known_at", "position"),
    [
        ("2024-05-30", 0),
        ("2024-05-31", 1),
        (date(2024, 6, 1), 2),
        ("2024-05-31T17:00:00", 1),
        ("2024-05-31T17:00:00+01:00", 0),
        (datetime(2024, 6, 1, 9, tzinfo=UTC), 2),
        ("1", 1),
    ],
)
def test_known_at_is_a_seq_a_moment_or_the_end_of_a_day(known_at, position):
    with Database("other.db") as other:  # So that the readers are imported before the clock is frozen.
        other.ingest(RETRACTION)
    with Database() as database:
        for moment in ("2024-05-31T17:00:00Z", "2024-06-01T09:00:00Z"):
            with freeze_time(moment, ignore=["fallenangel.events"]):
                database.ingest({**RETRACTION, "id": moment})
        assert database.log(known_at=known_at).position == position


def test_a_bond_is_found_by_its_codes(harbor):
    terms = {"type": "terms_changed", "effective": "2019-01-01", "bond": "HARBOR-28"}
    harbor.ingest({**terms, "isin": "US0378331005", "cusip": "037833100"})
    assert bonds(harbor.state("ftse-tw", ["US0378331005", "037833100"], as_of="2020-06")) == ["HARBOR-28"]
    harbor.ingest({**terms, "bond": "HARBOR-25", "cusip": "037833100"})
    with pytest.raises(UsageError, match="HARBOR-25, HARBOR-28"):
        harbor.compare("037833100", "2020-06")


def test_no_bonds_is_not_all_bonds(harbor):
    assert bonds(harbor.state("ftse-tw", [], as_of="2020-06")) == []
    assert bonds(harbor.state("ftse-tw", as_of="2020-06")) == ["HARBOR-25", "HARBOR-28", "QUARRY-29"]


def test_ingest_takes_lists_of_paths_and_generators_of_records():
    with Database() as database:
        reports = database.ingest([HARBOR, str(HARBOR)], (record for record in [RETRACTION]))
    assert [(report.added, report.duplicate) for report in reports] == [(16, 0), (0, 16), (1, 0)]


def test_bad_records_are_data(harbor):
    records = [RETRACTION, {**RETRACTION, "effective": "soon"}]
    with pytest.raises(BadRecordsError) as refused:
        harbor.ingest(records)
    assert [(fault.line, fault.field) for fault in refused.value.faults] == [(2, "effective")]
    taken = harbor.ingest(records, skip_bad=True)
    assert (taken[0].added, taken[0].bad, taken[0].rejects) == (1, 1, None)
    assert "line 2" in taken.warnings[0]


def test_the_log_is_read_at_its_position_however_late_it_is_looped_over(harbor):
    records = harbor.log()
    harbor.ingest(RETRACTION)
    assert sum(1 for _ in records) == len(records) == 16
    assert [record.id for record in harbor.log() if record.cancelled] == ["quarry-sp-2"]
    assert records[-2:].position == 13


def test_threads_may_share_a_database(harbor):
    harbor.close()
    months = ["2020-05", "2020-06", "2022-01"] * 4
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda month: bonds(harbor.profile("iboxx-usd", month)), months))
    assert answers == [bonds(harbor.profile("iboxx-usd", month)) for month in months]
    assert answers[2] == ["HARBOR-28"]
