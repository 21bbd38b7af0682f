"""The screens on a sovereign bond, at their thresholds. Single-market indices have no market criteria in the way."""

from pathlib import Path

import pytest

from fallenangel import Database
from fallenangel.replay.rulebooks import load_rulebook
from support.commands import run
from support.stories import records

CURRENCIES = {
    "US": "USD", "GB": "GBP", "JP": "JPY", "CN": "CNY", "DE": "EUR", "FI": "EUR", "PL": "PLN", "TH": "THB",
    "MX": "MXN", "KR": "KRW", "BR": "BRL", "RU": "RUB",
}  # fmt: skip


def issue(country, terms="", *, day="2021-01-15", bond="G-1"):
    usual = f"sector=sovereign country={country} currency={CURRENCIES[country]} amount=2000bn"
    return f"\n{day} issued {bond} {usual} {terms}\n"


def failed(index, month="2021-06"):
    """The rules that keep G-1 out of a profile."""
    rows = Database().explain(index, "G-1", month)
    return {row.rule for row in rows if (row.section, row.outcome) == ("rule", "fail")}


def ingest(ledger):
    with Database() as database:
        database.ingest(list(records(ledger)))


LINKED = "coupon_type=inflation_linked"


@pytest.mark.parametrize(
    ("index", "country", "day", "terms", "rule"),
    [
        ("gov-us", "US", "2021-01-15", "amount=5bn", None),
        ("gov-us", "US", "2021-01-15", "amount=4999m", "amount"),
        ("gov-us", "US", "2021-01-15", "currency=EUR", "currency"),
        ("gov-us", "DE", "2021-01-15", "currency=USD", "country"),
        ("gov-us", "US", "2021-01-15", "sector=agency", "sector"),
        ("gov-us", "US", "2021-01-15", "market=retail", "market"),
        ("gov-us", "US", "2021-01-15", "coupon_type=floating", "coupon_type"),
        ("gov-us", "US", "2021-01-15", LINKED, "coupon_type"),
        ("gov-us", "US", "2021-01-15", "maturity=2022-05-31", None),
        ("gov-us", "US", "2021-01-15", "maturity=2022-05-30", "life"),
        ("gov-us", "US", "2021-01-15", "sp=D", None),
        ("linked-us", "US", "2021-01-15", f"{LINKED} amount=5bn", None),
        ("linked-us", "US", "2021-01-15", "", "coupon_type"),
        ("linked-jp", "JP", "2021-01-15", f"{LINKED} amount=250bn", None),
        ("gov-pl", "PL", "2021-01-15", "coupon=0 coupon_type=zero", None),
        ("gov-pl", "PL", "2021-01-15", "coupon=0 coupon_type=zero features=bill", "features"),
        ("gov-pl", "PL", "2021-01-15", "coupon=0 coupon_type=zero features=strip", "features"),
        ("gov-br", "BR", "2021-01-15", "coupon=0 coupon_type=zero", "composition"),
        ("gov-de", "DE", "2021-01-15", "coupon=0", None),
        ("gov-cn", "CN", "2019-12-31", "amount=100bn", None),
        ("gov-cn", "CN", "2019-12-31", "amount=99bn", "amount"),
        ("gov-cn", "CN", "2020-01-01", "amount=35bn", None),
        ("gov-cn", "CN", "2020-01-01", "amount=34bn", "amount"),
        ("gov-cn", "CN", "2021-01-15", "maturity=2071-01-15", None),
        ("gov-jp", "JP", "2021-01-15", "amount=450bn maturity=2040-12-20", None),
        ("gov-jp", "JP", "2021-01-15", "amount=449bn maturity=2040-12-20", "amount"),
        ("gov-jp", "JP", "2021-01-15", "amount=499bn maturity=2040-01-15", "amount"),
        ("gov-jp", "JP", "2021-01-15", "amount=500bn maturity=2040-01-15", None),
        ("gov-jp", "JP", "2005-01-20", "amount=450bn maturity=2025-01-20", None),
        ("gov-th", "TH", "2021-01-15", "maturity=2051-01-15", None),
        ("gov-th", "TH", "2021-01-15", "maturity=2051-01-16", "composition"),
        ("gov-mx", "MX", "2003-01-01", "", None),
        ("gov-mx", "MX", "2002-12-31", "", "composition"),
        ("gov-kr", "KR", "2002-12-31", "", None),
        ("gov-fi", "FI", "2021-01-15", "sink_schedule=2040-01-15=1000000", "composition"),
    ],
)
def test_a_bond_at_a_threshold(index, country, day, terms, rule):
    ingest(issue(country, terms, day=day))
    assert failed(f"ftse-{index}") == ({rule} if rule else set())
    assert len(Database().profile(f"ftse-{index}", "2021-06")) == (rule is None)


def test_korea_excludes_only_its_old_ten_year_bonds(replay):
    old, new = ("2002-12-10", "maturity=2012-12-10"), ("2003-01-10", "maturity=2012-12-10")
    ledger = issue("KR", old[1], day=old[0]) + issue("KR", new[1], day=new[0], bond="G-2")
    assert list(replay("ftse-gov-kr", ledger).members("2005-06")) == ["G-2"]


@pytest.mark.parametrize(
    ("day", "terms", "rule"),
    [
        ("2005-01-01", "maturity=2035-01-01", None),
        ("2004-12-31", "maturity=2034-12-31", "composition"),
        ("2021-01-15", "maturity=2051-01-16", "composition"),
    ],
)
def test_china_has_more_exclusions_among_other_markets(day, terms, rule):
    ingest(issue("CN", f"{terms} sp=A+ moodys=A1", day=day))
    assert failed("ftse-emgbi") - {"market_state"} == ({rule} if rule else set())


HELD = """
2021-03-10 central_bank_held G-1 amount=3bn
2021-05-27 central_bank_held G-1 amount=3001m  # after the fixing date
2021-09-10 central_bank_held G-1 amount=9bn
2021-11-10 central_bank_held G-1 amount=0
"""


def test_par_is_net_of_the_central_banks_holding(replay):
    index = replay("ftse-gov-us", issue("US", "amount=8bn") + issue("US", "amount=15bn", bond="G-2") + HELD)
    assert index.held("G-1") == "2021-02..2021-06 2021-12.."
    assert [index.members(month)["G-1"].amount for month in ("2021-03", "2021-04", "2021-12")] == [8e9, 5e9, 8e9]
    assert index.weights("2021-04") == pytest.approx({"G-1": 0.25, "G-2": 0.75})
    assert "net of the central bank's" in index.changes()[2].reason


def test_a_holding_is_not_taken_off_where_the_guide_does_not_say_so(replay):
    index = replay("ftse-gov-de", issue("DE", "amount=4bn") + HELD)
    assert index.members("2021-10")["G-1"].amount == 4e9
    assert not [each for each in index.profile("2021-03").warnings if "central bank" in each]


def test_one_warning_says_that_the_log_has_no_holding(replay):
    index = replay("ftse-gov-us", issue("US") + issue("US", bond="G-2") + HELD)
    warned = [sum("central bank" in each for each in index.profile(month).warnings) for month in ("2021-03", "2021-04")]
    assert warned == [1, 0]


@pytest.mark.parametrize(
    ("auctioned", "settled", "first"),
    [
        ("2021-06-24", "2021-06-30", "2021-07"),  # The fixing date, and the month's last day.
        ("2021-06-25", "2021-06-30", "2021-08"),
        ("2021-06-24", "2021-07-01", "2021-08"),
    ],
)
def test_a_bond_enters_if_auctioned_by_the_fixing_and_settled_by_month_end(replay, auctioned, settled, first):
    assert replay("ftse-gov-us", issue("US", f"announced={auctioned}", day=settled)).held("G-1") == f"{first}.."


@pytest.mark.parametrize(
    ("maturity", "wgbi", "short"),
    [
        ("2024-05-31", "2021-02..2023-06", "2023-07..2024-05"),
        ("2024-05-15", "2021-02..2023-05", "2023-06..2024-04"),
    ],
)
def test_a_bond_rolls_down_from_the_wgbi_to_the_0_1_index(replay, maturity, wgbi, short):
    rated = "sp=AA moodys=Aa2"
    ledger = issue("US", f"{rated} maturity={maturity}") + issue("US", rated, bond="G-2")
    assert replay("ftse-wgbi", ledger).held("G-1") == wgbi
    assert replay("ftse-wgbi-0-1", ledger).history() == {"G-1": [short.split("..")]}
    assert replay("ftse-wgbi-0-plus", ledger).held("G-1") == f"{wgbi[:7]}..{short[-7:]}"


@pytest.mark.parametrize("day", ["2022-03-10", "2022-03-30"])
@pytest.mark.parametrize(("index", "held"), [("wgbi", "2021-02.."), ("emgbi", "2021-02..2022-03")])
def test_a_default_alone_removes_no_member_of_the_wgbi(replay, index, held, day):
    assert replay(f"ftse-{index}", issue("PL", "sp=A moodys=A2") + f"{day} defaulted G-1").held("G-1") == held


def test_an_unrated_member_is_published_and_verified_from_its_rulebooks_text():
    ingest(issue("GB"))
    assert [row["rating"] for row in run("profile", "ftse-gov-gb", "--as-of", "2021-06", "--format", "csv").rows] == [
        "NR"
    ]
    assert run("publish", "ftse-gov-gb", "--as-of", "2021-06").status == 0
    assert run("verify").status == 0
    assert "by_market" in load_rulebook("ftse-gov-gb").text


def test_one_key_of_one_market_can_be_set():
    ingest(issue("US", "amount=2bn"))
    query = ("profile", "ftse-gov-us", "--as-of", "2021-06", "--format", "csv")
    assert not run(*query).rows
    varied = run(*query, "--set", "universe.by_market.us.minimum=2bn")
    assert len(varied.rows) == 1
    assert "universe.by_market.us.minimum = 2_000_000_000" in varied.err


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('universe.countries = ["UK"]', "ISO 3166"),
        ('universe.countries = ["LU"]', "which has no LU"),
        ('universe.excluded_countries = ["ZZ"]', "ISO 3166"),
        ('markets.listed = ["CN", "ZZ"]', "ISO 3166"),
        ('universe.by_market.ZZ = { currency = "USD", minimum = 1 }', "ISO 3166"),
        ('universe.by_market = "nominl"', "expected a table"),
        ("universe.minimum_amount = { USD = 1 }", "each market has its own"),
        ('universe.by_market.US = { currency = "USD", minimum = 1, excluded = [{}] }', "at least one of"),
        ("life.under_months = 12", "more than `months`"),
    ],
)
def test_a_faulty_rulebook_is_refused_with_its_line(line, complaint):
    Path("mine.toml").write_text(f'extends = "ftse-wgbi"\n{line}\n', encoding="utf-8")
    status, _, err = run("rulebook", "show", "mine.toml")
    assert status == 1
    assert "mine.toml, line 2" in err
    assert complaint in err
