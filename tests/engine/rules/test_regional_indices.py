"""The FTSE guide's regional, emerging dollar and sukuk indices: sections 7.5, 8.2 to 8.8, 9.3, 9.4 and 10.4."""

import pytest

from fallenangel.events.codes.ratings import read_agency, read_symbol
from support.stories import NEVER

CNY, CNH, AUD = "currency=CNY country=CN", "currency=CNH country=HK", "currency=AUD country=AU sp=A"
JPY, SUKUK = "currency=JPY country=JP sp=A", "features=sukuk"
POLICY_BANK = f"{CNY} sector=agency features=policy_bank"

#: For each index, the kinds of bond that it takes, with the least amount in millions.
LEAST = {
    "menabbi": {"country=EG sector=sovereign sp=B": 250, "country=IL sp=A": 250, "country=AE moodys=Ca": 250},
    "abbi": {
        "country=ID sector=sovereign sp=BBB": 500,
        "country=KR sector=agency sp=AA coupon_type=zero coupon=0": 500,
        "country=IN sp=C": 200,
        "country=SG sector=collateralized sp=AAA": 200,
    },
    "abbi-ig": {"country=HK sp=BB+ moodys=Baa3": 200},
    "abbi-hy": {"country=HK sp=BB+": 200},
    "cnusdbbi": {"country=CN sp=A": 200, "country=CN sector=regional sp=A": 500},
    "cnusdbbi-hy": {"country=CN sp=B": 200},
    "cnybbi": {
        f"{CNY} sector=sovereign": 35_000,
        POLICY_BANK: 15_000,
        f"{CNY} sector=bank features=policy_bank": 15_000,
        f"{CNY} sector=agency": 10_000,
        f"{CNY} sector=regional": 10_000,
        CNY: 3_000,
        "currency=CNY country=PL sector=sovereign": 3_000,
    },
    "cngpbi": {f"{CNY} sector=sovereign": 100_000, POLICY_BANK: 15_000},
    "dim-sum": {CNH: 1_000, f"{CNH} sector=supranational sp=AAA": 1_000},
    "dim-sum-ig": {f"{CNH} sp=BBB-": 1_000},
    "dim-sum-hy": {f"{CNH} sp=BB+": 1_000},
    "ausbig": {
        "currency=AUD country=AU sector=sovereign": 750,
        f"{AUD} sector=regional market=eurodollar": 250,
        f"{AUD} coupon_type=step": 100,
        f"{AUD} sector=regional country=CA": 100,
    },
    "jpbig": {
        f"{JPY} sector=sovereign": 500_000,
        f"{JPY} sector=sovereign maturity=2036-03-20": 450_000,
        f"{JPY} sector=regional": 50_000,
        f"{JPY} sector=sovereign country=MX": 50_000,
    },
    "jpbbi": {f"{JPY} sector=sovereign": 500_000, JPY: 20_000, f"{JPY} sector=sovereign country=MX": 20_000},
    "emusdgbi": {"country=BR sector=sovereign sp=BB": 500, "country=EC sector=sovereign moodys=C": 500},
    "emusdbbi": {
        "country=BR sector=sovereign sp=BB": 500,
        "country=MX sector=agency sp=B": 250,
        "country=CL sp=A": 250,
    },
    "sukuk-broad": {SUKUK: 200, f"{SUKUK} sector=agency coupon_type=step sp=B": 200},
    "sukuk": {f"{SUKUK} moodys=Baa3": 200},
}
#: The kinds that are out, however large.
OUT = {
    "menabbi": ["country=TR sp=B", "country=AE", "country=AE moodys=C", "country=AE sp=A coupon_type=zero coupon=0"],
    "abbi": ["country=JP sp=A", "country=IN", "country=IN sp=D", "country=IN sp=A features=convertible"],
    "abbi-ig": ["country=HK sp=BB+"],
    "abbi-hy": ["country=HK sp=BBB-"],
    "cnusdbbi": ["country=HK sp=A"],
    "cnusdbbi-hy": ["country=CN sp=A"],
    "cnybbi": [
        f"{CNY} first_call=2020-01-15",
        f"{CNY} features=puttable",
        f"{CNY} sector=collateralized",
        f"{CNY} sector=sovereign maturity=2046-03-11",
        f"{CNY} sector=sovereign coupon_type=zero coupon=0",
        f"{CNY} sp=D",
    ],
    "cngpbi": [f"{CNY} sector=agency", f"{POLICY_BANK} first_call=2020-01-15"],
    "dim-sum": [CNY, f"{CNH} coupon_type=zero coupon=0", f"{CNH} market=retail"],
    "dim-sum-ig": [CNH, f"{CNH} sp=BB+"],
    "dim-sum-hy": [CNH, f"{CNH} sp=BBB-"],
    "ausbig": [f"{AUD} market=eurodollar", f"{AUD} sp=BB+"],
    "jpbig": [f"{JPY} market=private", f"{JPY} sp=BB+"],
    "jpbbi": [f"{JPY} sector=sovereign market=retail"],
    "emusdgbi": ["country=BR sector=sovereign", "country=BR sp=BB", "country=KR sector=sovereign sp=AA"],
    "emusdbbi": ["country=KR sp=A", "country=CL sp=D", "country=CL moodys=C"],
    "sukuk-broad": ["sp=A", f"{SUKUK} sp=D sector=sovereign"],
    "sukuk": [SUKUK, f"{SUKUK} sp=BB+"],
}
SOVEREIGN = "sector=sovereign country=LK maturity=2024-06-15"


@pytest.mark.parametrize("name", LEAST)
def test_a_bond_is_in_at_its_least_amount_and_not_below(replay, name):
    issue = "2016-03-10 issued {} maturity=2026-06-15 {} amount={}m"
    lines = [issue.format(f"IN-{n}", terms, least) for n, (terms, least) in enumerate(LEAST[name].items())]
    lines += [issue.format(f"SMALL-{n}", terms, least - 1) for n, (terms, least) in enumerate(LEAST[name].items())]
    lines += [issue.format(f"OUT-{n}", terms, 900_000) for n, terms in enumerate(OUT[name])]
    members = replay(f"ftse-{name}", "\n".join(lines)).members("2016-04")
    assert sorted(members) == [f"IN-{n}" for n in range(len(LEAST[name]))]


@pytest.mark.parametrize(("name", "terms"), [("cnybbi", CNY), ("cngpbi", CNY), ("jpbig", JPY), ("jpbbi", JPY)])
def test_a_0_plus_index_keeps_a_bond_until_its_last_month(replay, name, terms):
    ledger = f"2016-03-10 issued A-1 {terms} sector=sovereign amount=900bn maturity=2018-06-15"
    assert replay(f"ftse-{name}-0-plus", ledger).held("A-1") == "2016-04..2018-05"


def test_chinese_bonds_depend_on_their_day_of_issue(replay):
    terms = f"{CNY} amount=35bn maturity=2030-01-15"
    ledger = f"""
        2019-12-31 issued OLD-1    {terms} sector=sovereign
        2020-01-01 issued NEW-1    {terms} sector=sovereign
        2015-03-31 issued REGION-1 {terms} sector=regional
        2015-04-01 issued REGION-2 {terms} sector=regional
    """
    assert set(replay("ftse-cngpbi", ledger).members("2020-03")) == {"NEW-1"}
    assert set(replay("ftse-cnybbi", ledger).members("2020-03")) == {"OLD-1", "NEW-1", "REGION-2"}


def test_a_defaulted_sovereign_stays_flat_until_a_month_before_it_matures(replay):
    index = replay(
        "ftse-abbi",
        f"""
        2016-01-10 rated     country=LK scope=foreign sp=B
        2016-01-10 rated     country=LK scope=local sp=NR
        2016-03-10 issued    STAYS-1 {SOVEREIGN}
        2016-03-10 issued    CURED-1 {SOVEREIGN}
        2016-03-10 issued    AGENCY-1 {SOVEREIGN} sector=agency sp=B
        2022-04-28 defaulted STAYS   # after the fixing date
        2022-04-28 defaulted CURED
        2022-04-28 defaulted AGENCY
        2022-04-28 rated     country=LK scope=foreign sp=SD
        2022-06-10 issued    NEW-1 {SOVEREIGN}
        2023-01-10 rated     STAYS-1 sp=NR
        2023-09-10 default_cured CURED
        2023-09-10 rated     CURED-1 sp=CCC
        """,
    )
    assert index.held("STAYS-1") == "2016-04..2024-05"
    assert index.held("CURED-1") == "2016-04..2023-09"
    assert index.held("AGENCY-1") == "2016-04..2022-04"
    assert index.held("NEW-1") == NEVER
    assert index.members("2022-04")["STAYS-1"].accrued > 0 == index.members("2022-05")["STAYS-1"].accrued


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("abbi-ig", "2016-04..2022-04", NEVER), ("emusdgbi", "2016-04..2024-05", "2022-07..2024-05")],
)
def test_a_default_elsewhere(replay, name, old, new):
    ledger = f"""
        2016-03-10 issued OLD-1 {SOVEREIGN} sp=BBB
        2022-04-12 rated  OLD-1 sp=D
        2022-06-10 issued NEW-1 {SOVEREIGN} sp=D
    """
    index = replay(f"ftse-{name}", ledger)
    assert (index.held("OLD-1"), index.held("NEW-1")) == (old, new)


def test_an_issuers_rating_is_implied_for_its_unrated_senior_bonds(replay):
    ledger = f"""
        2016-01-10 rated  A   sp=A applies_to=unrated_bonds
        2016-03-10 issued A-1 {CNH}
        2016-03-10 issued A-2 {CNH} debt_type=subordinated
        2016-03-10 issued A-3 {CNH} sp=BB
    """
    assert set(replay("ftse-dim-sum-ig", ledger).members("2016-04")) == {"A-1"}


def test_only_the_japanese_broad_index_reads_r_and_i(replay):
    ledger = f"""
        2016-03-10 issued A-1 {JPY} sp=BB+ amount=50bn
        2016-03-10 rating_changed A-1 agency="Rating and Investment Information, Inc." rating=BBB-
        2018-03-10 rating_changed A-1 agency=R&I rating=BB+
    """
    broad = replay("ftse-jpbbi", ledger)
    assert broad.held("A-1") == "2016-04..2018-03"
    assert "R&I BBB-" in broad.changes()[0].reason
    assert replay("ftse-jpbig", ledger).held("A-1") == NEVER
    assert (read_agency("R and I"), read_agency("Rabobank"), read_symbol("A+op")) == ("ri", "rabobank", "A+")


def test_a_classification_overrides_the_list_of_emerging_countries_even_when_it_comes_late(story):
    told = story("2016-03-10 issued PL-1 country=PL sp=A\n2016-03-10 issued KR-1 country=KR sp=A")

    def members(month):
        return [member.bond for member in told.database.profile("ftse-emusdbbi", month)]

    assert members("2019-10") == ["PL-1"]
    told.tell("2019-09-10 market_classified country=PL emerging=false")
    told.tell("2019-09-10 market_classified country=KR income=lower_middle")
    assert (members("2019-09"), members("2019-10")) == (["PL-1"], ["KR-1"])


def test_a_countrys_par_is_capped_across_its_tickers(replay):
    ledger = """
        2016-03-10 issued BRAZIL-1 sector=sovereign sp=BB country=BR amount=20bn
        2016-03-10 issued BRASIL-1 sector=sovereign sp=BB country=BR amount=10bn
        2016-03-10 issued PERU-1   sector=sovereign sp=BB country=PE amount=14bn
        2016-03-10 issued CHILE-1  sector=sovereign sp=BB country=CL amount=1bn
    """
    pars = {"BRAZIL-1": 10, "BRASIL-1": 5, "PERU-1": 14, "CHILE-1": 1}
    weights = replay("ftse-emusdgbi-capped", ledger).weights("2016-04")
    assert weights == pytest.approx({bond: par / 30 for bond, par in pars.items()})


def test_a_sukuk_is_issued_two_business_days_before_the_fixing(replay):
    index = replay(
        "ftse-sukuk-broad", f"2021-06-22 issued A-1 {SUKUK}\n2021-06-23 issued B-1 {SUKUK}"
    )  # Fixed 24 June.
    assert (index.held("A-1"), index.held("B-1")) == ("2021-07..", "2021-08..")
    assert index.projected("2021-06-22") == ["A-1"]
