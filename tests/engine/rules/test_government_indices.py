"""Each government index against the guide: its markets, and their minimums and criteria at the thresholds."""

import pytest

from fallenangel.engine.calendar.months import month_end, month_text, read_month
from fallenangel.engine.rebalance.run import outcome_of
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.rulebooks import SHIPPED, load_rulebook, shipped_heading
from support.paths import ROOT
from support.stories import records

#: Guide 5.1 and 5.2, with Russia (7.4) and Poland's linkers (9.2), in millions. A star is net of the central bank.
NOMINAL = """
    BR BRL 5000*, CA CAD 2500*, CL CLP 100000, CO COP 2000000, CR CRC 100000, DO DOP 10000, MX MXN 10000, PE PEN 2000,
    US USD 5000*, AT EUR 2500, BE EUR 2500, CZ CZK 15000, DK DKK 20000, FI EUR 2500, FR EUR 2500, EG EGP 1500,
    DE EUR 2500, GH GHS 500, GR EUR 2500, HU HUF 200000, IE EUR 2500, IL ILS 5000, IT EUR 2500, KE KES 15000,
    MA MAD 2000, NL EUR 2500, NG NGN 10000, NO NOK 20000, PT EUR 2500, PL PLN 5000, QA QAR 750, RO RON 500,
    SA SAR 1000, RS RSD 10000, ES EUR 2500, ZA ZAR 10000, SE SEK 25000, CH CHF 2000, TR TRY 2000, UG UGX 200000,
    UA UAH 2500, GB GBP 2000*, AU AUD 750*, BD BDT 15000, CN CNY 35000, HK HKD 800, IN INR 250000, ID IDR 7500000,
    JP JPY 500000*, KZ KZT 50000, MY MYR 4000, NZ NZD 750*, PK PKR 20000, PH PHP 25000, SG SGD 1500*, KR KRW 1000000,
    LK LKR 50000, TW TWD 40000, TH THB 25000, VN VND 5000000, RU RUB 25000"""
LINKED = """
    AR ARS 2000, BR BRL 1000*, CA CAD 1000*, CL CLF 5, CO COU 3000, MX MXV 5000, US USD 5000*, UY UYU 125, DK DKK 5000,
    FR EUR 2500, DE EUR 2500, IT EUR 2500, IL ILS 5000, ES EUR 2500, SE SEK 10000, ZA ZAR 500, TR TRY 2000,
    GB GBP 2000*, AU AUD 750*, JP JPY 250000*, NZ NZD 750*, KR KRW 1000000, PL PLN 5000"""
ROWS = {
    linked: {country: (currency, size) for country, currency, size in map(str.split, table.split(","))}
    for linked, table in ((False, NOMINAL), (True, LINKED))
}

DEVELOPED = "AT AU BE CA DE DK ES FI FR GB IE IL IT JP NL NO NZ PT SE SG US"
WGBI = f"{DEVELOPED} CN MX MY PL"
AGBI = "CN HK ID KR MY PH SG TH"
EMGBI = "BR CL CN CO HU ID MX MY PE PH PL RO RU SA TH TR ZA"
MARKETS = {
    "wgbi": WGBI,
    "wgbi-dm": DEVELOPED,
    "wgbi-ex-usd": WGBI.replace("US", ""),
    "wgbi-europe": "AT BE DE DK ES FI FR GB IE IT NL NO PL PT SE",
    "egbi": "AT BE DE ES FI FR IE IT NL PT",
    "g5": "DE FR GB JP US",
    "g7": "CA DE FR GB IT JP US",
    "worldilsi": "AU CA DE ES FR GB IL IT JP MX NZ SE US",
    "euroilsi": "DE ES FR IT",
    "emilsi": "BR CL CO MX PL TR ZA",
    "latamgbi": "BR CL CO MX PE",
    "ceemeagbi": "CZ HU IL PL RO RU TR ZA",
    "agbi": AGBI,
    "apgbi": f"{AGBI} AU NZ",
    "emgbi": EMGBI,
    "frontier": "BD CR DO EG GH KE KZ LK MA NG PK RS UG VN",
}


def profiles(index, ledger, last):
    """The bonds of each profile that has any. The run stops at the `last`, which saves decades of reviews."""
    batch, end = read_records(list(records(ledger)), "story"), read_month(last)
    assert not batch.faults
    outcome = outcome_of(load_rulebook(f"ftse-{index}"), batch.events, held=month_end(end - 1))
    lists = outcome.fixed_lists(read_month("2021-01"), end)
    return {month_text(month): {each.bond for each in holdings} for month, holdings in lists if holdings}


def bond(name, country, linked, millions):
    kind = "inflation_linked" if linked else "fixed"
    terms = f"sector=sovereign country={country} currency={ROWS[linked][country][0]} coupon_type={kind}"
    return f"2021-01-15 issued {name} {terms} amount={round(millions * 1_000_000)} maturity=2031-01-15\n"


def every_market(linked):
    """For each market a bond of exactly its minimum, one just short of it, and one that makes the market large."""
    ledger = ""
    for country, (_, size) in ROWS[linked].items():
        least = int(size.rstrip("*"))
        for name, millions in (("least", least), ("short", least - 0.01), ("large", 10**7)):
            ledger += bond(f"{country}-{name}", country, linked, millions)
        ledger += f"2021-01-15 rated {country} sp=AA moodys=Aa2\n"
    return ledger


@pytest.mark.parametrize(("index", "linked"), [("ftse-wgbi", False), ("ftse-worldilsi", True)])
def test_the_table_of_markets_is_the_guides(index, linked):
    rows = load_rulebook(index).versions[0].universe.by_market
    stated = {c: (r.currency, f"{r.minimum // 10**6}{'*' * r.net_of_central_bank}") for c, r in rows.items()}
    assert stated == ROWS[linked]
    prefix = "ftse-linked-" if linked else "ftse-gov-"
    assert {name.removeprefix(prefix).upper() for name in SHIPPED if name.startswith(prefix)} == ROWS[linked].keys()


@pytest.mark.parametrize("index", MARKETS)
def test_an_index_holds_the_guides_markets_down_to_their_minimums(index):
    members = profiles(index, every_market(linked=index.endswith("ilsi")), "2021-12")["2021-12"]
    assert members == {f"{country}-{name}" for country in MARKETS[index].split() for name in ("least", "large")}


RELATED = [
    name
    for name in SHIPPED
    if name.endswith(("-0-plus", "-capped")) and (ROOT / f"engine/rulebooks/ftse-government/{name}.toml").exists()
]


@pytest.mark.parametrize("name", RELATED)
def test_a_related_index_differs_from_its_parent_by_one_key(name):
    parent = name.removesuffix("-0-plus").removesuffix("-capped")
    own, theirs = (load_rulebook(each).versions[-1].model_dump() for each in (name, parent))
    changed = {(key, value) for table in own for key, value in own[table].items() if value != theirs[table][key]}
    cap = 0.2 if parent == "ftse-agbi" else 0.1
    assert changed == {("months", 1) if name.endswith("plus") else ("country_cap", cap)}


def test_a_single_market_carries_only_its_own_row_and_no_market_criteria():
    rules = load_rulebook("ftse-linked-gb").versions[0]
    assert (list(rules.universe.by_market), rules.markets.reviews, rules.weights.currency) == (["GB"], (), "GBP")


def test_every_index_has_its_name_and_states_its_assumptions():
    assert [name for name in SHIPPED if shipped_heading(name).index != name] == []
    assert [name for name in SHIPPED if not shipped_heading(name).assumptions] == []


def market(index, country, billions, ratings):
    """One bond that is worth so many billions of dollars, in a currency of a thousand to the dollar."""
    linked = index.endswith("ilsi")
    rates = {"EUR": 1.2, "JPY": 0.009, ROWS[linked][country][0]: 0.001}
    quotes = "".join(f"2021-01-04 fx_quoted currency={currency} spot={spot}\n" for currency, spot in rates.items())
    return quotes + bond("G-1", country, linked, billions * 10**6) + f"2021-01-15 rated country={country} {ratings}\n"


A, C, BBB = "sp=A- moodys=A3", "sp=C moodys=Ca", "sp=BBB- moodys=Baa3"


@pytest.mark.parametrize(
    ("index", "country", "billions", "ratings", "classified", "enters"),
    [
        ("wgbi", "CH", 50, A, "accessibility=2", True),
        ("wgbi", "CH", 49.9, A, "accessibility=2", False),
        ("wgbi", "CH", 50, "sp=AAA moodys=Baa1", "accessibility=2", False),
        ("wgbi", "CH", 50, A, "accessibility=1", False),
        ("wgbi-europe", "CH", 50, A, "accessibility=2", True),
        ("wgbi-dm", "KR", 50, A, "accessibility=2", True),
        ("wgbi-dm", "ZA", 50, A, "accessibility=2", False),
        ("worldilsi", "DK", 10, A, "linked=true accessibility=2", True),
        ("worldilsi", "DK", 9.9, A, "linked=true accessibility=2", False),
        ("worldilsi", "DK", 10, "sp=BBB+ moodys=A3", "linked=true accessibility=2", False),
        ("emilsi", "UY", 0.001, C, "linked=true accessibility=1", True),
        ("emilsi", "DK", 10, A, "linked=true accessibility=2", False),
        ("latamgbi", "CR", 5, C, "accessibility=1", True),
        ("latamgbi", "CR", 4.9, C, "accessibility=1", False),
        ("latamgbi", "EG", 5, C, "accessibility=1", False),
        ("ceemeagbi", "EG", 5, C, "accessibility=1", True),
        ("ceemeagbi", "EG", 4.9, C, "accessibility=1", False),
        ("agbi", "IN", 5, C, "accessibility=1", True),
        ("agbi", "IN", 5, C, "accessibility=0", False),
        ("apgbi", "IN", 4.9, C, "accessibility=1", False),
        ("emgbi", "IN", 10, C, "accessibility=1", True),
        ("emgbi", "IN", 9.9, C, "accessibility=1", False),
        ("emgbi", "KR", 10, A, "accessibility=1", False),
        ("frontier", "UA", 5, BBB, "income=lower_middle", True),
        ("frontier", "UA", 50, "sp=B", "income=lower_middle", True),
        ("frontier", "UA", 4.9, BBB, "income=lower_middle", False),
        ("frontier", "UA", 50.1, BBB, "income=lower_middle", False),
        ("frontier", "UA", 5, "sp=BBB moodys=Baa2", "income=lower_middle", False),
        ("frontier", "UA", 5, BBB, "income=high", False),
    ],
)
def test_a_market_at_a_threshold_for_entry(index, country, billions, ratings, classified, enters):
    ledger = market(index, country, billions, ratings) + f"2021-01-15 market_classified country={country} {classified}"
    assert list(profiles(index, ledger, "2021-12")) == (["2021-11", "2021-12"] if enters else [])


@pytest.mark.parametrize(
    ("index", "country", "news", "last"),
    [
        ("wgbi", "MX", "amount_changed G-1 amount=22500bn", None),  # Still JPY 2.5 trillion.
        ("wgbi", "MX", "amount_changed G-1 amount=22499bn", "2022-10"),
        ("wgbi", "MX", "rated country=MX sp=BB+ moodys=Baa3", None),
        ("wgbi", "MX", "rated country=MX sp=BB+ moodys=Ba1", "2022-02"),
        ("worldilsi", "MX", f"rated country=MX {BBB}", None),
        ("worldilsi", "MX", "rated country=MX moodys=Ba1", "2022-02"),
        ("worldilsi", "MX", "amount_changed G-1 amount=4999bn", "2022-10"),
        ("emgbi", "MX", "amount_changed G-1 amount=5000bn", None),
        ("emgbi", "MX", "amount_changed G-1 amount=4999bn", "2022-10"),
        ("emgbi", "MX", f"rated country=MX {C}", None),
        ("emgbi", "MX", "rated country=MX sp=SD", "2022-02"),
        ("latamgbi", "MX", "amount_changed G-1 amount=2500bn", None),
        ("latamgbi", "MX", "amount_changed G-1 amount=2499bn", "2022-10"),
        ("frontier", "EG", "amount_changed G-1 amount=2bn", None),
    ],
)
def test_a_market_at_a_threshold_for_staying(index, country, news, last):
    ledger = market(index, country, 100, A) + f"2022-02-10 {news}"
    assert max(profiles(index, ledger, "2023-01")) == (last or "2023-01")
