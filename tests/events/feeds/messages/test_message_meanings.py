"""One table of cases for MT564 and seev.031: a field that changes a message's meaning is read, or reported."""

from io import BytesIO
from itertools import permutations

import pytest

from fallenangel.events.feeds.files.source import Source
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.feeds.reading import read_records, read_source
from fallenangel.events.records.encoding import record
from fallenangel.replay.intake.batches import converted
from support.feeds.message_cases import Case, Option, as_mt564, as_seev
from support.feeds.messages import CUSIP, ISIN, TRANCHE, tag

ISSUE = {"type": "issued", "effective": "2018-03-15", "bond": ISIN, "ticker": "H", "amount": 1000}
BOND = read_records([ISSUE | {"coupon": 4, "maturity": "2028-03-15"}], "bond")
THIRD = "US99999HAC16"
CALLED = {"type": "called", "reason": "call"}
NO_EVENT = None
either = pytest.mark.parametrize("spell", [as_mt564, as_seev])


def ingest(*texts):
    """The events, warnings and faults of these files, in one command."""
    files = [read_source(Source("feed", BytesIO(text.encode()), len(text)), ReadOptions()) for text in texts]
    batches = converted([BOND, *files], None, ReadOptions())[1:]
    events, warnings, faults = (
        [item for batch in batches for item in getattr(batch, name)] for name in ("events", "warnings", "faults")
    )
    return [record(event) for event in events], warnings, faults


def paying(cash, figures=""):
    return Option(figures, f"PAYD=2021-06-15 {cash}")


def paid(code, cash, event="", **more):
    return Case(code, event, (paying(cash),), **more)


def giving(code, gets=TRANCHE, ratio="", event="", terms="", **more):
    return Case(code, event, (Option(cash="", gets=gets, terms=terms, ratio=f"PAYD=2021-06-15 {ratio}"),), **more)


def left(amount, **more):
    return {"type": "amount_changed", "amount": str(amount), **more}


#: A message, its event, and words of its one warning.
CASES = {
    "call": (paid("MCAL", "OFFR=PRCT/101.5"), CALLED | {"price": "101.5", "announced": "2021-05-03"}, ""),
    "mandatory put": (Case("BPUT"), {"type": "called", "reason": "put"}, ""),
    "final maturity": (Case("REDM"), {"type": "called", "price": "100"}, ""),
    "announced": (Case(event="ANOU=2021-04-30"), {"announced": "2021-04-30"}, ""),
    "default": (Case("DFLT", "EFFD=2021-06-15", ()), {"type": "defaulted"}, ""),
    "bankruptcy with a choice": (Case("BRUP", "ANOU=2021-06-15", (), choice="CHOS"), {"type": "defaulted"}, ""),
    "new name": (Case("CHAN", "CHAN=NAME NAME=A;B"), {"type": "terms_changed", "issuer": "A;B"}, ""),
    "new name and terms": (Case("CHAN", "CHAN=TERM NAME=A"), {"issuer": "A"}, "other terms"),
    "new name and code": (giving("CHAN", event="NAME=A"), {"issuer": "A"}, TRANCHE),
    "extension": (Case("EXTM", "MATU=2031-03-15"), {"maturity": "2031-03-15"}, ""),
    "extension and coupon": (Case("EXTM", "MATU=2031-03-15 INTR=6"), {"maturity": "2031-03-15"}, "coupon"),
    # Who decides, and how sure it is.
    "voluntary": (Case("BPUT", choice="VOLU"), NO_EVENT, "holders may choose"),
    "with choice": (Case("BPUT", choice="CHOS"), NO_EVENT, "holders may choose"),
    "may be kept": (Case("BPUT", "", (Option(), Option("CAOP=NOAC", ""))), NO_EVENT, "holders may choose"),
    "preliminary, unconfirmed": (Case(status="PREU"), NO_EVENT, "not confirmed"),
    "complete, unconfirmed": (Case("DFLT", status="COMU"), NO_EVENT, "not confirmed"),
    "preliminary, confirmed": (Case(status="PREC"), CALLED, "preliminary"),
    "for information": (Case(status="INFO"), NO_EVENT, "information only"),
    "lapsed": (Case(event="ESTA=LAPS"), NO_EVENT, "lapsed"),
    "rescinded": (Case(event="ESTA=RESC"), NO_EVENT, "rescinded"),
    "awaits approval": (Case(event="ESTA=SUAP"), NO_EVENT, "approval"),
    "approved": (Case(event="ESTA=APPD"), CALLED, ""),
    "conditional": (Case(options=(Option("OPTF=COND"),)), CALLED, "conditional"),
    "payment advice": (Case(event="ADDB=CAPA"), NO_EVENT, ""),
    # Options and movements.
    "option cancelled": (Case(options=(Option("OSTA=CANC"),)), NO_EVENT, "cancelled or inactive"),
    "one option inactive": (
        Case(options=(paying("OFFR=PRCT/105", "OSTA=INTV"), paying("OFFR=PRCT/101"))),
        {"price": "101"},
        "",
    ),
    "default option second": (
        Case(options=(paying("OFFR=PRCT/105", "DFLT=N"), paying("OFFR=PRCT/101", "DFLT=Y"))),
        {"price": "101"},
        "101 and 105",
    ),
    "fee": (Case(options=(paying("OFFR=PRCT/101")._replace(fee="PAYD=2021-06-01 RATE=1"),)), {"price": "101"}, ""),
    "call paid in bonds": (giving("MCAL"), CALLED, "another security"),
    # Dates.
    "date unknown": (Case(options=(Option(cash="PAYD=UKWN"),)), NO_EVENT, "date is not known"),
    "another date": (Case(event="EFFD=2021-06-15", options=(Option(cash="PAYD=UKWN"),)), CALLED, "its PAYD"),
    "two dates": (Case(event="PAYD=2021-06-15", options=(Option(cash="PAYD=2021-07-15"),)), CALLED, "2021-07-15"),
    # Prices.
    "premium": (paid("MCAL", "OFFR=PREM/2"), {"price": "102"}, ""),
    "discount": (paid("MCAL", "OFFR=DISC/2"), {"price": "98"}, ""),
    "amount for a face amount": (paid("MCAL", "OFFR=ACTU/USD1021.25/FAMT/1000"), {"price": "102.125"}, ""),
    "premium in money": (paid("MCAL", "OFFR=PREM/USD20"), {"price": None}, "not in percent"),
    "yield": (paid("MCAL", "OFFR=YIEL/3"), {"price": None}, "not in percent"),
    "price unknown": (paid("MCAL", "OFFR=UKWN"), {"price": None}, "not known yet"),
    "price as a fraction": (paid("MCAL", "OFFR=PRCT/1.02"), {"price": "1.02"}, "unlikely"),
    # Quantities, factors and rates.
    "drawing": (paid("DRAW", "RATE=10"), left(900, reason="partial_call"), ""),
    "maximum": (Case("PCAL", "MQSO=FAMT/250"), left(750), ""),
    "minimum and maximum": (Case("PCAL", "QTSO=FAMT/50 MQSO=FAMT/250"), left(750), "maximum is used"),
    "minimum": (Case("PCAL", "QTSO=FAMT/50"), NO_EVENT, "but for a minimum"),
    "maximum and its rate": (paid("PCAL", "RATE=25", "MQSO=FAMT/250"), left(750), ""),
    "maximum against a rate": (paid("PCAL", "RATE=40", "MQSO=FAMT/250"), left(750), "600 by another"),
    "factors against a maximum": (Case("PCAL", "PRFC=1 NWFC=0.6 MQSO=FAMT/250"), left(600), "750 by another"),
    "units": (Case("PCAL", "MQSO=UNIT/250"), NO_EVENT, "amount is not known"),
    "units and a percent": (Case("PCAL", "MQSO=UNIT/250 PTSC=25"), left(750), "no face amount"),
    "quantity unknown": (paid("PCAL", "RATE=40", "MQSO=UKWN"), left(600), ""),
    "rate unknown": (paid("PCAL", "RATE=UKWN"), NO_EVENT, "amount is not known"),
    "factors": (Case("PRED", "PRFC=0.8 NWFC=0.6"), left(750, reason="sink"), ""),
    "factors and a rate of the issue": (paid("PRED", "RATE=20", "PRFC=0.8 NWFC=0.6"), left(750), ""),
    "factors against a rate": (paid("PRED", "RATE=50", "PRFC=0.8 NWFC=0.6"), left(750), "another by RATE"),
    "next factor alone": (Case("PRED", "NWFC=0.6"), left(600), ""),
    "bond's factors and a rate": (paid("PCAL", "RATE=40", terms="PRFC=1 NWFC=1"), left(600), ""),
    "bond's factors and the event's": (Case("PRED", "PRFC=1 NWFC=0.6", terms="PRFC=1 NWFC=0.9"), left(600), ""),
    "bond's factors alone": (Case("PRED", terms="PRFC=1 NWFC=0.9"), left(900), "describe the bond"),
    "bond's unchanged factors": (Case("PRED", terms="PRFC=1 NWFC=1"), NO_EVENT, "amount is not known"),
    "rate on a factored bond": (paid("PRED", "RATE=40", terms="PRFC=0.5"), left(600), "with a factor"),
    "event's percent and an option's": (paid("PCAL", "RATE=100", "PTSC=40"), left(600), "another by RATE"),
    "an account's figures": (paid("PCAL", "RATE=40", account="MQSO=FAMT/5 PAYD=2021-01-04"), left(600), ""),
    "a moved security's factors": (giving("PCAL", ISIN, "RATE=40", terms="PRFC=1 NWFC=0.1"), left(600), ""),
    "full call of a percent": (paid("MCAL", "RATE=40"), NO_EVENT, "for a part"),
    "full call of a quantity": (Case("BPUT", "MQSO=FAMT/250"), NO_EVENT, "for a part"),
    "full call to a factor": (Case("REDM", "PRFC=1 NWFC=0.5"), NO_EVENT, "for a part"),
    "partial mandatory put": (Case("BPUT", "ADDB=PPUT"), NO_EVENT, "for a part"),
    "full call of it all": (paid("MCAL", "RATE=100", "MQSO=FAMT/1000 PRFC=1 NWFC=0"), CALLED, ""),
    "in kind by ratio": (giving("PINK", ISIN, "ADEX=1/20"), left(1050, reason="pik"), ""),
    "in kind by rate": (paid("CAPI", "INTP=4.5"), left(1045), ""),
    "in kind by an amount": (paid("CAPI", "INTP=USD45"), NO_EVENT, "amount is not known"),
    "in another kind": (giving("PINK", ratio="ADEX=1/20"), NO_EVENT, "another security"),
    # Kinds of action.
    "interest": (paid("INTR", "INTP=2", terms="PRFC=1 NWFC=0.9"), NO_EVENT, ""),
    "interest that lowers the factor": (Case("INTR", "PRFC=1 NWFC=0.9"), NO_EVENT, "moves principal"),
    "interest in bonds": (giving("INTR", ISIN), NO_EVENT, "moves principal"),
    "interest with principal": (Case("PRII", "PRFC=1 NWFC=0.1"), left(100, reason="sink"), ""),
    "interest with a rate": (paid("PRII", "RATE=2"), NO_EVENT, "amount is not known"),
    "redenomination": (giving("REDO", ISIN, "NEWO=1/8", terms="DENO=EUR"), {"currency": "EUR", "amount": "125"}, ""),
    "redenomination with no ratio": (giving("REDO", ISIN, terms="DENO=EUR"), NO_EVENT, "a ratio"),
    "funge": (giving("PARI", ratio="NEWO=1/1"), {"type": "funged", "parent": TRANCHE}, ""),
    "funge at a ratio": (giving("PARI", ratio="NEWO=1/2"), NO_EVENT, "one for one"),
    "exchange": (giving("EXOF"), {"type": "exchanged", "new_bond": TRANCHE, "reason": "offer", "amount": None}, ""),
    "registration": (giving("EXOF", event="OFFE=ERUN"), {"new_bond": TRANCHE, "reason": "registration"}, ""),
    "registration in words": (giving("EXOF", event="ADTX=144A"), {"reason": "offer"}, "hints at a registration"),
    "exchange of a part": (giving("EXOF", event="MQSO=FAMT/250"), {"type": "exchanged", "amount": "250"}, ""),
    "exchange of some part": (giving("EXOF", event="OFFE=PART"), NO_EVENT, "for a part"),
    "exchange offered": (giving("EXOF", event="OFFE=ERUN", choice="VOLU"), NO_EVENT, "holders may choose"),
    "exchange for nothing named": (Case("EXOF"), NO_EVENT, "no new bond"),
    "exchange for two": (Case("EXOF", "", (Option(gets=TRANCHE), Option(gets=THIRD))), NO_EVENT, "more than one"),
    "the sender's own code": (Case("XBNK/MCAL"), NO_EVENT, "not read"),
    **{code: (Case(code), NO_EVENT, "not read") for code in ("CONS", "CONV", "CREV", "DECR", "PDEF", "REMK", "WRTH")},
}


@either
@pytest.mark.parametrize("name", CASES)
def test_both_standards_mean_the_same(spell, name):
    case, expected, told = CASES[name]
    events, warnings, faults = ingest(spell(case))
    assert faults == []
    assert [told in warning for warning in warnings] == [True] * bool(told), warnings
    wanted = [{"bond": ISIN, "effective": "2021-06-15", **expected}] if expected else []
    assert [{field: event.get(field) for field in (wanted or [event])[0]} for event in events] == wanted


@either
@pytest.mark.parametrize(
    ("later", "told"),
    [(Case(status="PREU"), "not confirmed"), (Case(choice="VOLU"), "may choose"), (Case("TEND"), "has become TEND")],
)
def test_a_replacement_that_states_no_event_ends_the_one_that_stood(spell, later, told):
    events, warnings, _ = ingest(spell(Case()), spell(later._replace(function="REPL", reference="M2")))
    assert [event["type"] for event in events] == ["called", "retracted"]
    assert told in warnings[-1]
    assert "no longer stands" in warnings[-1]


@either
@pytest.mark.parametrize(("day", "warned"), [("2021-06-15", 0), ("2021-07-15", 1)])
def test_a_reminder_with_other_details_is_reported(spell, day, warned):
    reminder = Case(options=(Option(cash=f"PAYD={day}"),), function="RMDR", reference="M2")
    events, warnings, _ = ingest(spell(Case()) + spell(reminder))
    assert ([event["effective"] for event in events], len(warnings)) == (["2021-06-15"], warned)


@either
@pytest.mark.parametrize(
    ("earlier", "amount"),
    [(giving("EXOF", event="MQSO=FAMT/200"), "400"), (giving("REDO", ISIN, "NEWO=1/8", terms="DENO=EUR"), "62.5")],
)
def test_a_partial_call_is_of_what_an_exchange_or_a_redenomination_left(spell, earlier, amount):
    call = spell(paid("PCAL", "RATE=50", "PAYD=2021-09-15")).replace("CA1", "CA0")
    for files in permutations([spell(earlier), call]):
        events, _, _ = ingest(*files)
        assert [event["amount"] for event in events if event["type"] == "amount_changed"][-1] == amount


PAGES = [
    Case("PCAL", options=(), page="1/MORE"),
    Case("PCAL", "MQSO=FAMT/250", (), page="2/MORE", reference="M2", previous="M1"),
    Case("PCAL", page="3/LAST", reference="M3", previous="M2"),
]


@either
@pytest.mark.parametrize("is_linked", [True, False])
def test_pages_are_joined_in_any_order_and_across_files(spell, is_linked):
    for order in permutations(spell(page if is_linked else page._replace(previous="")) for page in PAGES):
        for files in (order, ["".join(order)], [*order, order[0]]):
            events, warnings, faults = ingest(*files)
            assert ([event["amount"] for event in events], warnings, faults) == (["750"], [], [])


@either
@pytest.mark.parametrize("missing", range(3))
def test_an_incomplete_message_changes_nothing(spell, missing):
    pages = [page._replace(function="REPL") for page in PAGES if page != PAGES[missing]]
    events, warnings, _ = ingest(spell(Case(reference="M0")), *map(spell, pages))
    assert [event["type"] for event in events] == ["called"]
    assert warnings
    assert all("ingest them all in one command" in warning for warning in warnings)


@either
def test_pages_of_two_messages_are_not_mixed(spell):
    first = Case(options=(), page="1/MORE")
    events, warnings, _ = ingest(spell(first) + spell(Case(page="2/LAST", reference="M9", sent="2021-05-20")))
    assert (events, len(warnings)) == ([], 2)


@either
def test_pages_that_disagree_are_a_fault(spell):
    _, _, [fault] = ingest("".join(map(spell, [*PAGES[:2], PAGES[2]._replace(status="PREU")])))
    assert "COMP on page 3 too" in str(fault)


@pytest.mark.parametrize(
    "scheme", [tag("Tp/Cd", "CUSP"), tag("Tp/Prtry", "CUSIP"), tag("IdSrc/Dmst", "US"), tag("IdSrc/Prtry", "CUSIP")]
)
def test_each_version_names_a_cusip_in_its_own_way(scheme):
    [event], _, _ = ingest(as_seev(Case()).replace(tag("ISIN", ISIN), tag("OthrId", tag("Id", CUSIP), scheme)))
    assert event["bond"] == CUSIP


def test_early_versions_name_the_status_and_the_interest_otherwise():
    unconfirmed = (
        as_seev(Case(status="COMU")).replace("<Cd><EvtC", "<EvtSts><EvtC").replace("Sts></Cd>", "Sts></EvtSts>")
    )
    assert "not confirmed" in ingest(unconfirmed)[1][0]
    assert ingest(as_seev(paid("CAPI", "INTP=4")).replace("Grss", ""))[0][0]["amount"] == "1040"
