"""A bond is one bond, whether a feed knows it by name, by ISIN or by CUSIP."""

from decimal import Decimal
from itertools import permutations

import pytest

from fallenangel import Database, UsageError
from support.stories import records

ISIN, CUSIP = "US037411BE40", "037411BE4"
OTHER_ISIN, OTHER_CUSIP = "US0378331005", "037833100"
INDEX = "bloomberg-us"


@pytest.fixture
def log(tmp_path):
    with Database(tmp_path / "log.db") as database:
        yield database


def tell(log, ledger):
    """Ingests a ledger, and gives the report."""
    return log.ingest(list(records(ledger)))


def issued_as(name, day):
    terms = {"ticker": "ACME", "amount": 10**9, "coupon": 6, "maturity": "2045-01-15"}
    return {"type": "issued", "effective": day, "bond": name, **terms}


def members(log, month="2020-06", **options):
    return {member.bond: member.price for member in log.profile(INDEX, month, **options)}


def test_a_call_and_a_price_by_code_wait_for_their_bond(log):
    early = f"2020-05-20 priced bond={CUSIP} bid=91\n2020-07-15 called bond={ISIN}"
    assert tell(log, early)[0].waiting == 2
    assert tell(log, f"2020-03-10 fell ACME-1 isin={ISIN}")[0].waiting == 0
    assert (members(log), members(log, "2020-08")) == ({"ACME-1": 91}, {})
    assert tell(log, early)[0].added == 0
    assert tell(log, f"2020-05-21 priced bond={ISIN} bid=92")[0].waiting == 0
    assert [row.kind for row in log.check() if row.kind == "waiting"] == []


def test_the_log_keeps_the_names_that_were_given(log):
    tell(log, f"2020-03-10 fell ACME-1 cusip={CUSIP}\n2020-05-20 priced bond={ISIN} bid=91")
    tell(log, f"2020-07-15 called bond={CUSIP}\n2020-03-10 fell OTHER-1")
    for name in ("ACME-1", ISIN, CUSIP, ISIN.lower()):
        assert [row.bond for row in log.log(name)] == ["ACME-1", "ACME-1", "ACME-1", ISIN, CUSIP]


def test_issues_under_isin_and_cusip_are_one_member_in_any_order(tmp_path):
    ratings = list(records(f"2015-01-15 rated bond={CUSIP} sp=BBB\n2020-03-10 rated bond={ISIN} sp=BB"))
    feeds = [[issued_as(ISIN, "2015-01-15")], [issued_as(CUSIP, "2015-01-20")], ratings]
    for number, order in enumerate(permutations(feeds)):
        with Database(tmp_path / f"{number}.db") as log:
            warnings = [warning for feed in order for warning in log.ingest(feed).warnings]
            assert list(members(log)) == [row.bond for row in log.state(INDEX, as_of="2020-06")] == [ISIN]
            assert sum(f"are one bond, shown as {ISIN}" in warning for warning in warnings) == 1


@pytest.mark.parametrize("extra", ["", "id=own"], ids=["in a block", "as a record"])
def test_the_later_price_wins_under_any_name(log, extra):
    tell(log, f"2020-03-10 fell ACME-1 isin={ISIN}")
    tell(log, f"2020-05-20 priced ACME-1 bid=90\n2020-05-20 priced bond={ISIN} bid=91 {extra}\n")
    assert members(log) == {"ACME-1": 91}
    tell(log, f"2020-05-20 priced bond={ISIN} bid=92\n2020-05-20 priced bond={CUSIP} bid=93")
    assert members(log) == {"ACME-1": 93}
    assert [row.price for row in log.value([ISIN], as_of="2020-05-20")] == [Decimal(93)]


def test_a_code_given_years_later_restates_a_profile_until_it_is_retracted(log):
    tell(log, f"2020-03-10 fell ACME-1\n2020-05-20 priced bond={ISIN} bid=91")
    before = log.publish(INDEX, "2020-06").position
    assert members(log) == {"ACME-1": 100}

    tell(log, f"2024-01-15 terms_changed ACME-1 cusip={CUSIP} id=code")
    assert (members(log), members(log, known_at=before)) == ({"ACME-1": 91}, {"ACME-1": 100})
    assert [(row.bond, row.cause) for row in log.restatements(INDEX)] == [("ACME-1", ("code",))]

    tell(log, "2024-02-15 retracted target=code")
    assert (members(log), list(log.restatements(INDEX))) == ({"ACME-1": 100}, [])
    assert [verdict for verdict in log.verify() if verdict.result == "failed"] == []


def test_a_late_code_is_the_cause_when_it_lets_a_call_apply(log):
    tell(log, f"2020-03-10 fell ACME-1\n2020-05-15 called bond={ISIN}")
    log.publish(INDEX, "2020-06")
    code = list(records(f"2024-01-15 terms_changed ACME-1 isin={ISIN} id=code"))
    assert [(row.bond, row.change) for row in log.whatif(INDEX, "2020-06", code)] == [("ACME-1", "removed")]
    log.ingest(code)
    assert [(row.change, row.cause) for row in log.restatements(INDEX)] == [("removed", ("code",))]


def test_a_code_that_two_bonds_claim_joins_neither(log):
    tell(log, f"2020-03-10 fell ACME-1 isin={ISIN}\n2020-03-10 fell OTHER-1\n2020-05-20 priced bond={ISIN} bid=91")
    assert members(log) == {"ACME-1": 91, "OTHER-1": 100}
    [warning] = tell(log, f"2024-01-15 terms_changed OTHER-1 cusip={CUSIP}").warnings
    assert f"line 1: {CUSIP} is claimed by ACME-1 and OTHER-1" in warning
    assert members(log) == {"ACME-1": 100, "OTHER-1": 100}
    report = tell(log, f"2020-05-21 priced bond={ISIN} bid=92")
    assert (report[0].waiting, len(report.warnings)) == (1, 1)
    with pytest.raises(UsageError, match="ACME-1, OTHER-1"):
        log.explain(INDEX, ISIN, "2020-06")


def test_a_tranche_that_takes_its_parents_code_stays_a_bond_of_its_own(log):
    log.ingest([issued_as(CUSIP, "2015-01-15"), issued_as(OTHER_CUSIP, "2016-01-15")])
    [warning] = tell(log, f"2016-03-01 terms_changed bond={OTHER_CUSIP} isin={ISIN}").warnings
    assert "is claimed by" in warning
    assert [row.bond for row in log.state(INDEX, as_of="2020-06")] == [CUSIP, OTHER_CUSIP]


@pytest.mark.parametrize("link", [f"funged bond={OTHER_ISIN} parent={ISIN}", f"terms_changed ACME-2 twin={ISIN}"])
def test_a_parent_or_twin_may_be_named_by_its_code(log, link):
    tell(log, f"2020-03-10 fell ACME-1 cusip={CUSIP}\n2020-03-10 fell ACME-2 cusip={OTHER_CUSIP}\n2020-05-04 {link}")
    assert [(member.bond, member.amount) for member in log.profile(INDEX, "2020-06")] == [("ACME-1", 2 * 10**9)]


def test_a_bond_is_not_its_own_twin_under_another_name(log):
    tell(log, f"2020-03-10 fell ACME-1 cusip={CUSIP} twin={ISIN}")
    assert [(member.bond, member.amount) for member in log.profile(INDEX, "2020-06")] == [("ACME-1", 10**9)]
