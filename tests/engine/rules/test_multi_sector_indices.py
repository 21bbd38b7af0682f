"""FTSE's multi-sector indices, each at the thresholds of its section."""

from functools import cache

import pytest

from fallenangel import FallenAngelError
from fallenangel.engine.calendar.months import read_month
from fallenangel.engine.profile.segments import segment
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store
from support.stories import Replayed, tell

MONTH, DAY = "2020-02", "2020-02-14"
EUR, GBP, CHF, JPY = "currency=EUR", "currency=GBP", "currency=CHF", "currency=JPY"
UST, EURO = "sector=sovereign amount=5bn sp=none", "market=eurodollar"
BUND, GILT = f"sector=sovereign country=DE {EUR} sp=none", f"sector=sovereign country=GB {GBP} sp=none"

#: Terms, the least amount in millions, and the indices that take the bond from that amount and not below it.
MINIMUMS = [
    (UST, 5000, "usbig usbig-core-3 usbig-core-5 uslpf worldbig"),
    ("sector=agency", 1000, "usbig usbig-core-3 usbig-core-5 uslpf worldbig"),
    ("sector=supranational country=LU", 1000, "usbig usbig-core-3 usbig-core-5 uslpf worldbig"),
    ("glic=SGTD", 1000, "usbig usbig-credit usbig-high-grade worldbig"),
    ("sector=sovereign country=PA", 500, "usbig usbig-credit usbig-high-grade worldbig"),
    ("sector=regional country=CA", 500, "usbig usbig-credit uslpf worldbig"),
    ("sector=bank", 250, "usbig usbig-credit usbig-high-grade usbig-core-5 uslpf"),
    ("sector=bank", 500, "worldbig"),
    ("cobs=CARD", 250, "usbig uslpf"),
    ("cobs=CARD", 500, "worldbig"),
    (BUND, 2500, "eurobig peubig worldbig"),
    (f"sector=sovereign country=PL {EUR}", 500, "eurobig peubig worldbig"),
    (f"sector=supranational {EUR}", 500, "eurobig peubig worldbig"),
    (f"market=144a registration_rights=false {EUR}", 500, "eurobig peubig worldbig"),
    (f"cobs=PFHY {EUR}", 500, "eurobig peubig worldbig"),
    (f"cobs=PFHY {EUR}", 1000, "jumbo-pfandbrief"),
    (GILT, 2000, "peubig ukbig ukdig worldbig"),
    (GBP, 300, "peubig ukbig worldbig"),
    (f"sector=agency country=DE {GBP}", 200, "ukdig"),
    (f"sector=sovereign country=CH {CHF} sp=none", 2000, "peubig chbig"),
    (f"coupon_type=step {CHF}", 300, "peubig chbig"),
    (f"{EURO} {JPY}", 50_000, "euroyen worldbig"),
    (f"sector=sovereign country=PL {EURO} {JPY}", 50_000, "euroyen worldbig"),
    (EURO, 250, "eurodollar"),
    ("sector=sovereign country=CL market=144a registration_rights=false", 500, "eurodollar worldbig"),
    ("sector=supranational market=reg_s", 1000, "eurodollar worldbig"),
]
#: An index, terms, and the whole reason why the bond is out; None if it is in.
SCREENS = [
    ("usbig", "denomination=1000", None),
    ("usbig", "denomination=999", "denomination USD 999, needs USD 1,000 or more"),
    ("usbig", f"{UST} denomination=100", None),
    ("usbig", "market=144a", None),
    ("usbig", "market=144a registration_rights=true", None),
    ("usbig", "market=144a registration_rights=false", "144A without registration rights, needs them"),
    ("usbig", "sector=agency coupon=0 coupon_type=zero", None),
    ("usbig", "sector=agency first_call=2030-01-15", None),
    ("usbig", "coupon=0 coupon_type=zero first_call=2030-01-15", None),
    (
        "usbig",
        "sector=agency coupon=0 coupon_type=zero first_call=2030-01-15",
        "callable zero-coupon agency bonds are excluded",
    ),
    ("usbig", "sector=agency amount=300m", "USD 300m outstanding, needs USD 1,000m"),
    ("usbig", f"{UST} amount=1bn", "USD 1,000m outstanding, needs USD 5,000m"),
    ("usbig", f"{UST} features=strip", "strip bonds are excluded"),
    (
        "usbig",
        "sector=sovereign country=BR sp=BB+",
        "rated BB+ (S&P BB+), needs AAA to BBB- to be held as foreign government",
    ),
    ("usbig-credit", "sector=supranational", "sector supranational, needs industrial, utility, bank, insurance, "
     "financial, sovereign, regional or agency"),
    ("usbig-credit", UST + " sp=AA", "country US is excluded"),
    ("usbig-high-grade", "sp=AA-", None),
    ("usbig-high-grade", "sp=A+", "rated A+ (S&P A+), needs AAA to AA-"),
    ("eurobig", f"{BUND} amount=1bn", "EUR 1,000m outstanding, needs EUR 2,500m"),
    ("eurodollar", "market=144a registration_rights=false", "144A without registration rights, needs them"),
    ("eurodollar", "", "market registered, needs eurodollar, reg_s or 144a"),
    ("euroyen", f"sector=sovereign country=JP {EURO} {JPY} amount=900bn",
     "JP in JPY: a domestic sovereign, needs a foreign one"),
    ("jumbo-pfandbrief", f"cobs=PFOF {EUR}", "COBS code PFOF, needs PFFF or PFHY"),
]  # fmt: skip
#: An index, terms, and the first maturity that is in the profile.
LIVES = [
    ("usbig", UST, 2021), ("usbig-core-3", UST, 2023), ("usbig-core-5", "sector=agency", 2025),
    ("usbig-core-5", "sector=supranational", 2025), ("usbig-core-5", "sector=sovereign country=CL", 2021),
    ("usbig-core-3", "", 2021), ("uslpf", UST, 2027), ("uslpf", "", 2027), ("usbig-high-grade", "", 2030),
]  # fmt: skip


def issued(bond, terms):
    stated = dict(word.split("=") for word in f"sp=AA {terms}".split())
    return f"2020-01-15 issued {bond} " + " ".join(f"{k}={v}" for k, v in stated.items() if v != "none") + "\n"


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    """Each index, on one log of all the tables' bonds."""
    ledger = [issued(f"S{n}-1", terms) for n, (_, terms, _) in enumerate(SCREENS)]
    for n, (terms, least, _) in enumerate(MINIMUMS):
        ledger += issued(f"M{n}-AT", f"{terms} amount={least}m"), issued(f"M{n}-BELOW", f"{terms} amount={least - 1}m")
    for n, (_, terms, year) in enumerate(LIVES):
        ledger += (issued(f"L{n}-{day}", f"{terms} maturity={year}-01-{day}") for day in (30, 31))
    with Store(tmp_path_factory.mktemp("sectors") / "log.db", create=True) as store:
        tell(store, "".join(ledger))
        yield cache(lambda name: Replayed(store, load_rulebook(f"ftse-{name}")))


@pytest.mark.parametrize(("n", "name"), [(n, name) for n, row in enumerate(MINIMUMS) for name in row[2].split()])
def test_each_sector_has_its_own_minimum(index, n, name):
    assert index(name).members(MONTH).keys() & {f"M{n}-AT", f"M{n}-BELOW"} == {f"M{n}-AT"}, MINIMUMS[n]


@pytest.mark.parametrize("n", range(len(SCREENS)))
def test_a_bond_is_judged_by_the_part_that_it_is_meant_for(index, n):
    name, terms, reason = SCREENS[n]
    state = index(name).state(f"S{n}-1", DAY)
    assert (None if state.state == "active" else state.reason) == reason, terms


def test_rights_that_no_event_states_are_said_to_be_assumed(index):
    n = SCREENS.index(("usbig", "market=144a", None))
    assert "144A, taken to have registration rights" in repr(index("usbig").explain(f"S{n}-1", DAY))


@pytest.mark.parametrize("n", range(len(LIVES)))
def test_each_part_has_its_own_life(index, n):
    assert index(LIVES[n][0]).members(MONTH).keys() & {f"L{n}-30", f"L{n}-31"} == {f"L{n}-31"}, LIVES[n]


@pytest.mark.parametrize("name", ["usbig", "eurobig", "peubig"])
def test_the_corporate_index_is_the_corporate_part_of_the_whole(index, name):
    whole, corporate = (load_rulebook(f"ftse-{each}").versions[-1] for each in (name, f"{name}-corporate"))
    assert whole.first_part == corporate.first_part
    in_part = {bond for bond, part in parts(index(name)).items() if part == "corporate"}
    assert in_part == index(f"{name}-corporate").members(MONTH).keys() != set()


def parts(told):
    month = read_month(MONTH)
    [(_, _, weights)] = told.index.weights(month, month)
    return {each.holding.bond: segment(each.holding, month, "part", None) for each in weights.members}


@pytest.mark.parametrize("name", ["eurobig", "peubig", "worldbig"])
def test_the_market_criteria_are_the_wgbis(name):
    ours, theirs = (load_rulebook(f"ftse-{each}").versions[-1].markets for each in (name, "wgbi"))
    assert ours.model_dump(exclude={"countries", "emerging"}) == theirs.model_dump(exclude={"countries", "emerging"})


def test_euro_sovereigns_follow_the_wgbis_markets_and_decisions(replay):
    story = issued("PT-1", f"{BUND} country=PT amount=60bn") + issued("FIRM-1", f"{EUR} country=PT")
    story += issued("DE-1", f"{BUND} amount=60bn") + issued("UST-1", f"{UST} amount=1bn")
    story += """
        2020-01-15 rated country=PT sp=A
        2020-05-12 rated country=PT sp=BB
        2020-06-10 market_decided index=ftse-wgbi country=DE decision=remove month=2020-09 note=Out
        2020-06-10 committee_decided UST-1 index=ftse-wgbi decision=include note=In
    """
    told = replay("ftse-eurobig", story)
    held = [told.held(bond) for bond in ("PT-1", "DE-1", "FIRM-1", "UST-1")]
    assert held == ["2020-02..2020-05", "2020-02..2020-08", "2020-02..", ""]


def test_a_fixed_share_spans_its_parts_and_an_empty_one_is_warned_of(replay):
    story = issued("UST-1", f"{UST} amount=6bn day_count=30/360") + issued("AGENCY-1", "sector=agency amount=2bn")
    story += issued("FIRM-1", "") + issued("CARD-1", "cobs=CARD") + issued("SMALL-1", "sector=agency amount=500m")
    story += """
        2020-02-10 defaulted CARD-1
        2020-02-10 defaulted AGENCY-1
        2020-03-10 committee_decided SMALL-1 index=ftse-usbig decision=include note=In
    """
    told = replay("ftse-uslpf", story)
    assert told.weights(MONTH) == pytest.approx({"UST-1": 0.3, "AGENCY-1": 0.1, "FIRM-1": 0.3, "CARD-1": 0.3})
    assert not any("share" in warning for warning in told.profile(MONTH).warnings)
    assert told.weights("2020-03") == pytest.approx({"UST-1": 4 / 7, "FIRM-1": 3 / 7})
    empty = "the collateralized share has no member; its 30% goes to the others in proportion"
    assert any(empty in warning for warning in told.profile("2020-03").warnings)
    assert told.weights("2020-04")["FIRM-1"] == pytest.approx(3 / 7)


@pytest.mark.parametrize(
    ("shares", "complaint"),
    [
        ('a = { weight = 0.5, parts = ["gilts"] }', "which has no gilts"),
        ('a = { weight = 0.5, parts = ["guaranteed", "guaranteed"] }', "one fixed share at most"),
        ('a = { weight = 1, parts = ["corporate", "guaranteed"] }', "or else to hold foreign government"),
        ('a = { weight = 0.9, parts = ["corporate", "guaranteed", "foreign government"] }', "to total 1"),
    ],
)
def test_shares_that_do_not_fit_the_parts_are_refused(tmp_path, shares, complaint):
    path = tmp_path / "shares.toml"
    path.write_text(f'extends = "ftse-usbig-credit"\n[weights.shares]\n{shares}', encoding="utf-8")
    with pytest.raises(FallenAngelError, match=complaint):
        load_rulebook(str(path))
