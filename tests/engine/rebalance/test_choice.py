"""Benchmarks, their neighbours and strips, against guide 6.1 and 6.5."""

from datetime import date

import pytest

from fallenangel import Database, FallenAngelError
from fallenangel.engine.calendar.months import month_end, month_text, read_month
from fallenangel.engine.rebalance.run import outcome_of
from fallenangel.engine.rulebook.rulebook import read_rulebook
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.rulebooks import SHIPPED, load_rulebook
from support.stories import records


def note(bond, day, maturity, more=""):
    return f"\n{day} issued {bond} country=US sector=sovereign coupon=2 amount=20bn maturity={maturity} {more}"


def strip(bond, maturity, more="", day="2020-01-15"):
    return note(bond, day, maturity, f"coupon=0 coupon_type=zero features=strip amount=1m {more}")


def outcome(index, ledger, last):
    batch = read_records(list(records(ledger)), "story")
    assert not batch.faults
    return outcome_of(load_rulebook(f"ftse-{index}"), batch.events, held=month_end(read_month(last) - 1))


def held(index, ledger, first, last=None):
    """Each profile's bonds, without their ticker, as one text."""
    last = last or first
    lists = outcome(f"us-{index}", ledger, last).fixed_lists(read_month(first), read_month(last))
    return " | ".join(" ".join(sorted(each.bond[2:] for each in holdings)) for _, holdings in lists)


def last_change(index, ledger, bond, last):
    change = outcome(f"us-{index}", ledger, last).changes[bond][-1]
    return f"{month_text(change[0])} {change.cause.text}"


TENS = note("T-FEB", "2020-02-18", "2030-02-15") + note("T-MAY", "2020-05-15", "2030-05-15")


@pytest.mark.parametrize(
    ("stem", "terms"),
    [
        ("on-the-run", "1 2 3 5 7 10 20 30"),
        ("curve-average", "2 3 5 7 10 20 30"),
        ("strips", "1 2 3 5 7 10 15 20 25 30"),
    ],
)
def test_each_term_of_the_guide_is_shipped(stem, terms):
    names = {name for name in SHIPPED if name.startswith(f"ftse-us-{stem}-")}
    assert {name: load_rulebook(name).versions[0].choice.years for name in names} == {
        f"ftse-us-{stem}-{years}y": int(years) for years in terms.split()
    }


def test_a_new_issue_takes_the_place_of_the_last_and_says_so():
    assert held("on-the-run-10y", TENS, "2020-05", "2020-06") == "FEB | MAY"
    reason = last_change("on-the-run-10y", TENS, "T-FEB", "2020-06")
    assert reason == "2020-06 no longer the latest 10-year: T-MAY was issued on 2020-05-15"


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        (note("T-TIPS", "2020-07-15", "2030-07-15", "coupon_type=inflation_linked"), "MAY"),
        (strip("S-AUG", "2030-08-15", "amount=9bn", "2020-07-15"), "MAY"),
        (note("T-SEVEN", "2020-07-15", "2027-07-15"), "MAY"),
        ("\n2020-07-15 amount_changed T-FEB amount=40bn reason=tap", "MAY"),
        (note("T-NEW", "2020-07-31", "2030-07-31", "announced=2020-07-22"), "NEW"),
        (note("T-NEW", "2020-08-03", "2030-07-31", "announced=2020-07-22"), "MAY"),
        (note("T-NEW", "2020-07-15", "2030-07-15", "amount=4999m"), "MAY"),
        ("\n2020-07-01 committee_decided T-MAY index=ftse-us-on-the-run-10y decision=exclude note=squeeze", "FEB"),
    ],
    ids=["tips", "strip", "other term", "reopening", "settles by month end", "settles after", "small", "excluded"],
)
def test_what_counts_as_a_new_ten_year(more, expected):
    assert held("on-the-run-10y", TENS + more, "2020-08") == expected


def test_an_old_note_sold_again_as_the_two_year_is_the_two_year():
    ledger = note("T-FIVE", "2017-03-31", "2022-03-31") + note("T-TWO", "2020-02-18", "2022-02-28")
    ledger += "\n2020-03-31 amount_changed T-FIVE amount=60bn reason=tap announced=2020-03-20"
    assert held("on-the-run-2y", ledger, "2020-03", "2020-04") == "TWO | FIVE"


def test_the_one_year_is_the_coupon_bond_nearest_a_year_and_moves_with_no_news():
    ledger = note("T-A", "2019-05-15", "2021-05-31") + note("T-B", "2019-06-14", "2021-06-30")
    ledger += note("T-OLD", "2016-06-15", "2021-06-30")
    assert held("on-the-run-1y", ledger, "2020-06", "2020-10") == "A | B | B | B | B"
    assert held("on-the-run-1y", ledger, "2020-11") == ""


LADDER = "".join(note(f"T-{year}", "2005-02-15", f"20{year}-02-15") for year in (27, 28, 29, 32, 33, 34))


def test_a_curve_average_has_two_on_each_side_and_no_callable_bond():
    ledger = LADDER + TENS + note("T-CALL", "2001-02-15", "2031-02-15", "first_call=2026-02-15")
    assert held("curve-average-10y", ledger, "2020-05", "2020-06") == "28 29 32 33 FEB | 29 32 33 FEB MAY"


def test_the_thirty_year_average_has_four_shorter_bonds():
    ledger = LADDER + note("T-LONG", "2020-02-18", "2050-02-15") + note("T-FORTY", "2020-02-18", "2060-02-15")
    assert held("curve-average-30y", ledger, "2020-03") == "29 32 33 34 LONG"


@pytest.mark.parametrize(
    ("maturity", "more", "expected"),
    [
        ("2030-02-15", "amount=5bn", "C P"),
        ("2030-02-15", "amount=4999m", ""),
        ("2030-02-15", "\n2020-02-03 central_bank_held T-1 amount=15001m", ""),
        ("2030-02-15", "coupon_type=inflation_linked", ""),
        ("2030-05-15", "", "P"),
        ("2030-02-28", "", ""),
        ("2030-01-15", "", ""),
    ],
)
def test_a_strip_needs_an_eligible_bond_in_the_cycles(maturity, more, expected):
    ledger = strip("S-P", maturity, "stripped_from=T-1") + strip("S-C", "2020-08-15") + strip("S-LATE", "2030-08-15")
    assert held("strips", ledger + note("T-1", "2020-01-15", maturity, more), "2020-03") == expected


def test_a_principal_leaves_with_its_bond_and_a_coupon_strip_runs_to_its_last_month():
    ledger = note("T-1", "2019-08-15", "2021-08-15") + note("T-2", "2019-08-15", "2029-08-15")
    ledger += strip("S-P", "2021-08-15", "stripped_from=T-1") + strip("S-C", "2020-08-15")
    ledger += strip("S-X", "2029-08-15", "stripped_from=T-UNKNOWN")
    assert held("strips", ledger, "2020-08", "2020-09") == "C P | "
    reason = last_change("strips", ledger, "S-P", "2020-09")
    assert reason.startswith("2020-09 the principal of T-1, which is not eligible: ")
    assert "12 months to run" in reason


def test_a_benchmark_strip_holds_for_the_quarter_of_its_cycle():
    ledger = strip("S-FEB", "2031-02-15") + strip("S-MAY", "2031-05-15") + strip("S-NOV", "2030-11-15")
    ledger += strip("S-P", "2031-02-15", "stripped_from=T-1") + strip("S-NEW", "2031-08-15", day="2021-08-16")
    assert held("strips-10y", ledger, "2020-12", "2021-04") == "NOV | FEB | FEB | FEB | MAY"
    assert held("strips-10y", ledger, "2021-09", "2021-10") == "MAY | NEW"


@pytest.mark.parametrize(
    ("base", "keys", "complaint"),
    [("ftse-gov-us", "rule = 'on_the_run'", "`years` of 1 or more"), ("ftse-us-hy", "rule = 'strips'", "sovereign")],
)
def test_a_rule_of_choice_that_cannot_work_is_refused(base, keys, complaint):
    with pytest.raises(FallenAngelError, match=complaint):
        read_rulebook(f"extends = '{base}'\n[choice]\n{keys}", "mine.toml", load_rulebook)


@pytest.mark.parametrize(
    ("source", "last"),
    [("MSPD of 2022-06-30", "2023-04"), ("snapshot of 2022-06-30", "2023-04"), ("my desk", "2020-10")],
)
def test_no_market_leaves_for_its_size_before_its_first_snapshot(source, last):
    ledger = note("T-1", "2020-01-15", "2040-02-15", f"amount=6bn source='{source}'")
    ledger += note("T-2", "2021-01-15", "2041-02-15", "amount=6bn")
    lists = outcome("wgbi", ledger, "2024-01").fixed_lists(read_month("2020-02"), read_month("2024-01"))
    assert max(month_text(month) for month, holdings in lists if holdings) == last


@pytest.mark.parametrize("index", ["on-the-run-10y", "curve-average-10y", "strips"])
def test_news_of_one_ticker_moves_anothers_bonds_in_a_cached_answer_as_in_a_cold_one(index, tmp_path):
    others = "".join(f"\n2020-01-15 issued CORP{number}-1" for number in range(40))
    before = (
        others + LADDER + note("A-FEB", "2020-02-18", "2030-02-15") + strip("S-P", "2030-05-15", "stripped_from=B-MAY")
    )
    news, name = note("B-MAY", "2020-05-15", "2030-05-15"), f"ftse-us-{index}"

    def answers(database):
        changes = [(each.month, each.bond, each.reason) for each in database.changes(name, "2020-03", "2020-08")]
        return changes, [database.explain(name, bond, date(2020, 6, 10)).state for bond in ("A-FEB", "S-P", "T-28")]

    with Database(tmp_path / "warm.db") as warm, Database(tmp_path / "cold.db") as cold:
        warm.ingest(list(records(before)))
        first = answers(warm)
        warm.ingest(list(records(news)))
        cold.ingest(list(records(before + news)))
        assert answers(warm) == answers(cold) != first
