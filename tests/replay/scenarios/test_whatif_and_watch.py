import shutil

import pytest

from fallenangel import Database, SupposedMember, UsageError, WatchedBond
from support.commands import run
from support.paths import ROOT
from support.stories import INDICES, records

TENDER = ROOT / "examples" / "quarry-tender.csv"
CHANGES = """
    2020-06-01 retracted target=quarry-sp-3
    2020-05-12 rated HARBOR sp=B replaces=harbor-sp-2
    2021-12-31 priced HARBOR-28 bid=70
    2021-11-10 fell NEW-1
"""


def whatif(database, ledger, as_of="2020-08", **options):
    return database.whatif("iboxx-usd", as_of, records(ledger), **options)


def test_a_tender_removes_one_bond_and_reweights_the_other(harbor):
    rows = harbor.whatif("iboxx-usd", "2020-08", TENDER)
    assert all(isinstance(row, SupposedMember) for row in rows)
    assert [(row.bond, row.change, row.weight, row.reason) for row in rows] == [
        ("HARBOR-28", "reweighted", 1, "the rest of the profile changes"),
        ("QUARRY-29", "removed", 0, "would leave in 2020-08: USD 400m outstanding, needs USD 500m"),
    ]
    assert [row.real_weight for row in rows] == [row.weight for row in harbor.profile("iboxx-usd", "2020-08")]


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize("projected", [False, True])
def test_whatif_gives_the_profile_that_an_ingest_would(harbor, index, projected):
    rows = harbor.whatif(index, "2022-01-14", records(CHANGES), projected=projected)
    harbor.ingest(records(CHANGES))
    members = harbor.profile(index, "2022-01-14", projected=projected)
    assert {row.bond for row in rows if row.change == "added"} == {"NEW-1", "QUARRY-29"}
    assert [(row.bond, row.rating, row.price, row.weight, row.entered) for row in rows] == [
        (row.bond, row.rating, row.price, row.weight, row.entered) for row in members
    ]


def test_whatif_leaves_every_byte_as_it_was(harbor, tmp_path):
    harbor.close()
    shutil.copy(TENDER, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for options in ([], ["--projected"]):
        assert run("whatif", "iboxx-usd", "--as-of", "2020-08", TENDER.name, *options).status == 0
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_hypothetical_events_do_not_linger_in_an_open_database(harbor):
    harbor.whatif("iboxx-usd", "2020-08", TENDER)
    assert [row.bond for row in harbor.profile("iboxx-usd", "2020-08")] == ["HARBOR-28", "QUARRY-29"]


@pytest.mark.parametrize(
    ("ledger", "bond", "reason"),
    [
        ("2020-06-01 retracted target=quarry-sp-2", "QUARRY-29", "would not have entered in 2020-05: "),
        ("2020-06-01 retracted target=quarry-29", "QUARRY-29", "would not have entered in 2020-05: "),
        ("2020-07-31 priced QUARRY-29 bid=50", "QUARRY-29", "price 94.25 becomes 50"),
        ("2020-06-10 fell NEW-1", "NEW-1", "would enter in 2020-07: fell from BBB to BB"),
    ],
)
def test_each_difference_has_its_reason(harbor, ledger, bond, reason):
    [row] = [row for row in whatif(harbor, ledger) if row.bond == bond]
    assert row.reason.startswith(reason)


@pytest.mark.parametrize(
    ("ledger", "later"),
    [("2020-09-10 rated QUARRY sp=A", "2020-10"), ("2020-08-31 priced QUARRY-29 bid=50", "2020-09")],
)
def test_events_that_come_too_late_name_the_profile_they_change(harbor, ledger, later):
    assert (
        f"The events do not change profile 2020-08, but they do change profile {later}." in whatif(harbor, ledger).notes
    )


def test_a_misspelt_name_or_target_is_warned_of(harbor):
    warnings = whatif(harbor, "2020-06-10 rated QUARY sp=A\n2020-06-10 retracted target=nothing").warnings
    assert "No issued bond has the name or ticker QUARY, so those events change nothing." in warnings
    assert "records, line 2: the log has no event 'nothing', so nothing is cancelled." in warnings


@pytest.mark.parametrize("line", ["2020-06-10,QUARRY,sp,ZZZ,", "2020-06-10,QUARRY,sp,A,quarry-sp-2"])
def test_whatif_refuses_what_ingest_refuses(harbor, tmp_path, line):
    (tmp_path / "bad.csv").write_text(f"type,effective,ticker,agency,rating,id\nrating_changed,{line}\n")
    refusal = run("whatif", "iboxx-usd", "--as-of", "2020-08", "bad.csv")
    assert refusal.status == 1
    assert "bad.csv, line 2" in refusal.err
    assert refusal == run("ingest", "bad.csv")


def test_watch_does_not_see_the_cut_that_is_to_come(harbor):
    [row] = harbor.watch("iboxx-usd", "2020-03-09")
    assert isinstance(row, WatchedBond)
    assert (row.month, row.bond, row.agencies, row.new_rating) == ("2020-04", "HARBOR-28", ("sp", "moodys"), "BB+")
    assert list(harbor.watch("iboxx-usd", "2020-03-10")) == []


def test_a_cut_after_the_cut_off_waits_a_month(harbor):
    months = [{row.month for row in harbor.watch("iboxx-usd", day)} for day in ("2020-01-29", "2020-01-30")]
    assert months == [{"2020-02"}, {"2020-03"}]


@pytest.mark.parametrize(
    ("index", "day", "leaving"),
    [("iboxx-usd", "2025-01-10", ("2025-04", "HARBOR-28")), ("bloomberg-us", "2024-01-10", ("2024-04", "HARBOR-25"))],
)
def test_members_leave_by_clock_or_maturity_within_the_months_asked_for(harbor, index, day, leaving):
    def exits(months):
        return [(row.month, row.bond) for row in harbor.watch(index, day, months=months) if row.change == "exit"]

    assert (exits(2), exits(3)) == ([], [leaving])


@pytest.mark.parametrize(("day", "months"), [("2020-03", 0), ("2020-03", 121), ("1900-01", 3), ("2999-01", 3)])
def test_watch_refuses_what_it_cannot_see(harbor, day, months):
    with pytest.raises(UsageError):
        harbor.watch("iboxx-usd", day, months=months)


def test_a_missing_exchange_rate_leaves_would_be_weights_blank():
    with Database() as database:
        database.ingest(records("2019-01-15 issued EURO-1 currency=EUR sp=BBB-"))
        rows = database.watch("bloomberg-global", "2020-03-02")
    assert [(row.bond, row.weight) for row in rows] == [("EURO-1", None)]
    assert any("no exchange rate for EUR" in warning for warning in rows.warnings)
