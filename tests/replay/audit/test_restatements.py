"""Each story publishes a profile, lets late news arrive among unrelated records, and reads the causes."""

from pathlib import Path

import pytest

from fallenangel import Database
from fallenangel.replay.audit import attribution
from fallenangel.replay.rulebooks import load_rulebook
from support.simulated.histories import random_history
from support.stories import INDICES, crowd, records

MARKET = """
    2020-03-10 fell   A-1
    2020-03-10 fell   B-1
    2015-01-15 issued C-1 sp=BBB moodys=Baa2 fitch=BBB
    2020-05-29 priced A-1 bid=90
    2020-05-29 priced B-1 bid=80 id=b-price
"""
UNRELATED = """
    2020-04-01 issued SAFE-1 sp=AA
    2020-04-02 rated  A-1 sp=BB
    2020-04-03 terms_changed A-1 industry=Ships
    2020-04-03 terms_changed C-1 industry=Ships
    2020-05-15 priced A-1 bid=70
    2020-05-29 priced SAFE-1 bid=101
    2020-08-03 rated  B-1 sp=CCC
"""


def restated(early, late, index="iboxx-usd", month="2020-06", later_index=None):
    with Database() as database:
        database.ingest(records(early))
        database.publish(index, month)
        database.ingest(records(UNRELATED + late))
        rows = database.restatements(later_index or index)
        return {row.bond: " ".join([row.change, *row.cause]) for row in rows}


def both(cause):
    return {"A-1": f"reweighted {cause}", "B-1": f"reweighted {cause}"}


STORIES = {
    "nothing that matters": ("", "", {}),
    "a late default": ("", "2020-05-04 defaulted A-1 id=x", {"A-1": "removed x", "B-1": "reweighted x"}),
    "a fall that takes two agencies": (
        "",
        "2020-04-06 rated C-1 sp=BB id=x\n2020-04-07 rated C-1 moodys=Ba2 id=y\n2020-04-20 rated C-1 sp=BB",
        both("x y") | {"C-1": "added x y"},
    ),
    "the fall that stands, not the one reversed": (
        "2015-01-15 issued D-1 sp=BBB",
        "2020-05-04 rated D-1 sp=BB\n2020-05-05 rated D-1 sp=BBB\n2020-05-06 rated D-1 sp=BB id=x",
        both("x") | {"D-1": "added x"},
    ),
    "a mistake that was withdrawn": (
        "",
        "2020-05-04 defaulted A-1 id=m\n2020-07-01 retracted target=m\n2020-05-29 priced A-1 bid=91 id=x",
        both("x"),
    ),
    "a rating moves no weight": (
        "",
        "2020-05-04 rated A-1 sp=B id=x\n2020-05-04 amount_changed A-1 amount=2bn reason=tap id=y",
        {"A-1": "reweighted x y", "B-1": "reweighted y"},
    ),
    "a rename": ("", "2020-05-04 ticker_changed A new_ticker=Z id=x", {"A-1": "revised x"}),
    "a coupon": ("", "2020-02-03 coupon_changed A-1 coupon=9 id=x", both("x")),
    "a retracted price": ("", "2020-07-01 retracted target=b-price id=x", both("x")),
    "a correction corrected": (
        "",
        "2020-05-29 priced B-1 bid=8 id=m replaces=b-price\n2020-05-29 priced B-1 bid=81 id=x replaces=m",
        both("x"),
    ),
    "a retraction retracted": (
        "2020-05-04 defaulted A-1 id=d\n2020-05-05 retracted target=d id=r",
        "2020-07-01 retracted target=r id=x",
        {"A-1": "removed x", "B-1": "reweighted x"},
    ),
    "a harmless replacement": (
        "2020-04-06 rated C-1 sp=BB id=old",
        "2020-04-06 rated C-1 sp=BB replaces=old note=checked\n2020-04-07 rated C-1 moodys=Ba2 id=x",
        both("x") | {"C-1": "added x"},
    ),
    "a rebalance called off": (
        "2020-05-11 amount_changed A-1 amount=3bn reason=tap",
        "2020-05-20 schedule_changed index=iboxx-usd month=2020-06 skip=true id=x",
        both("x"),
    ),
}


@pytest.mark.parametrize(("early", "late", "expected"), STORIES.values(), ids=STORIES)
def test_causes(early, late, expected):
    assert restated(MARKET + early, late) == expected


def test_a_clock_that_starts_earlier_removes_a_sister_bond():
    early = "2020-03-10 fell A-1\n2015-01-15 issued A-2 sp=BBB"
    assert restated(early, "2019-01-10 rated A-2 sp=BB id=x", month="2024-06") == {"A-1": "removed x"}


def test_a_tenth_issuer_restores_the_holding_limit_of_another_family():
    early = "2016-03-10 fell OLD-1\n2015-01-15 issued NEW-1 sp=BBB" + crowd(9, "2020-03-10")
    rows = restated(early, "2021-01-11 rated NEW-1 sp=BB id=x", "ftse-tw", "2021-06")
    assert (rows["OLD-1"], rows["NEW-1"]) == ("removed x", "added x")


def test_a_price_is_no_cause_where_the_cap_absorbs_it():
    early = "2020-03-10 fell BIG-1 amount=90bn" + crowd(40, "2020-03-10")
    late = "2020-05-29 priced BIG-1 bid=95 id=x\n2020-05-29 priced CROWD0-1 bid=50 id=y"
    rows = restated(early, late, "bloomberg-us")
    assert (rows["BIG-1"], rows["CROWD1-1"]) == ("revised x", "reweighted y")


def test_too_many_shifts_are_tried_in_groups_with_a_warning(monkeypatch):
    monkeypatch.setattr(attribution, "MOST_WEIGHINGS", 0)
    with Database() as database:
        database.ingest(records(crowd(22, "2020-03-10")))
        database.publish("iboxx-usd", "2020-06")
        database.ingest(records("\n".join(f"2020-05-29 priced CROWD{n}-1 bid={50 + n} id=p{n}" for n in range(22))))
        rows = database.restatements("iboxx-usd")
    assert [len(row.cause) for row in rows] == [22] * 22
    assert "too many inputs" in rows.warnings[0]
    assert rows[0].explanation.startswith("22 prices from ")


def test_an_exchange_rate():
    early = "2020-03-10 fell E-1 currency=EUR\n2020-05-28 fx_quoted currency=EUR spot=1.1" + crowd(40, "2020-03-10")
    late = "2020-05-29 fx_quoted currency=EUR spot=1.12 id=x\n2020-05-29 fx_quoted currency=GBP spot=1.2"
    assert set(restated(early, late, "bloomberg-global").values()) == {"reweighted x"}


def test_a_price_in_a_block_is_named_as_the_log_names_it():
    rows = restated(MARKET, "2020-05-29 priced A-1 bid=91")
    with Database() as database:
        [price] = [row for row in database.log("A-1") if row.details.get("bid") == "91"]
        explanation = database.restatements("iboxx-usd")[0].explanation
    assert rows == both(price.id)
    assert explanation.startswith("a bid of 91 for A-1 on 2020-05-29, from ")


def test_a_changed_rulebook_is_a_cause_of_its_own():
    text = load_rulebook("iboxx-usd").text
    Path("mine.toml").write_text(text.replace("500_000_000", "700_000_000"), encoding="utf-8")
    early = MARKET + "2020-03-10 fell SMALL-1 amount=600m"
    assert restated(early, "2020-05-04 rated A-1 sp=B id=x", later_index="mine.toml") == {
        "A-1": "reweighted x rulebook",
        "B-1": "reweighted rulebook",
        "SMALL-1": "removed rulebook",
    }


@pytest.mark.parametrize("seed", range(5))
def test_every_difference_in_a_simulated_history_has_late_causes(seed):
    first, *later = files = random_history(seed)
    index, year = INDICES[seed % len(INDICES)], int(max(record["effective"] for record in first)[:4])
    months = [f"{year + n}-{month:02}" for n in (-1, 0, 1) for month in (1, 7)]
    with Database() as database:
        then = database.ingest(first).position
        expected = set()
        for month in months:
            database.publish(index, month)
        database.ingest(*later)
        for month in months:
            old, new = (
                {(m.bond, m.ticker, m.rating, m.amount, m.price, m.weight, m.entered) for m in members}
                for members in (database.profile(index, month, known_at=then), database.profile(index, month))
            )
            expected |= {(month, line[0]) for line in old ^ new}
        rows = database.restatements(index)
    late = {record["id"] for file in files for record in file} - {record["id"] for record in first}
    assert {(row.month, row.bond) for row in rows} == expected
    assert [row for row in rows if not row.cause or not late.issuperset(row.cause)] == []
