"""What each corporate-action message, and each XBRL rating history, is read as."""

import random
import re
from io import BytesIO

import pytest

from fallenangel.events.errors import FallenAngelError
from fallenangel.events.feeds.files.source import Source
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.feeds.reading import read_records, read_source
from fallenangel.events.records.encoding import record
from fallenangel.replay.intake.batches import converted
from support.feeds.messages import CUSIP, ISIN, TRANCHE, Said, mt564, seev, sequence, tag
from support.feeds.reading import read_file
from support.paths import ROOT

CALL = Said("NEWM", "M1", "2021-05-03", "2021-06-15")
HISTORY = (ROOT / "examples" / "lantern-17g7.xml").read_text()
ISSUE = {
    "type": "issued",
    "effective": "2018-03-15",
    "bond": ISIN,
    "ticker": "H",
    "coupon": 4,
    "maturity": "2028-03-15",
}
BOND = read_records([ISSUE | {"amount": 1000}], "bond")
PARENT = sequence("SECMOVE", ":22H::CRDB//CRED", f":35B:ISIN {TRANCHE}")


def read(content):
    raw = content if isinstance(content, bytes) else content.encode()
    return converted([BOND, read_source(Source("feed", BytesIO(raw), len(raw)), ReadOptions())], None, ReadOptions())[1]


def of(code, **changes):
    return CALL._replace(code=code, **changes)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (mt564(of("MCAL", day="UKWN")), "its date is not known"),
        (seev(of("MCAL", day="UKWN")), "its date is not known"),
        (mt564(of("PCAL")), "its amount is not known"),
        (mt564(of("PCAL"), ":36B::MQSO//FAMT/1001,"), "no such amount"),
        (mt564(of("TEND")), "how much will be retired"),
        (mt564(of("BPUT"), choice="VOLU"), "holders may choose"),
        (mt564(of("PINK", rate="5"), option=PARENT), "another security"),
        (mt564(of("MRGR")), "this kind is not read"),
        (mt564(CALL._replace(function="RMDR")), "Ask for that notice"),
    ],
    ids=range(9),
)
def test_what_could_matter_but_gives_no_event_is_reported(text, told):
    batch = read(text)
    assert (batch.events, batch.faults, batch.skipped.total()) == ([], [], 1)
    assert re.match(rf"feed, line \d: .*CA1 on {ISIN}.*{told}", batch.warnings[0])


@pytest.mark.parametrize(
    "text",
    [
        mt564(of("INTR")),
        seev(of("MEET", function="CANC")),
        mt564(CALL._replace(function="CANC"), ":22F::ADDB//CAPA"),
        mt564(CALL).replace("I564", "I566"),
    ],
    ids=range(4),
)
def test_what_cannot_matter_is_only_counted(text):
    batch = read(text)
    assert (batch.events, batch.faults, batch.warnings, batch.skipped.total()) == ([], [], [], 1)


@pytest.mark.parametrize("blocks", [True, False])
@pytest.mark.parametrize(
    ("between", "line_end"), [("", "\n"), ("$", "\r\n"), ("\n-----\n", "\r"), ("\x03\x01", "\r\n")]
)
def test_a_file_holds_many_messages(blocks, between, line_end):
    texts = [mt564(CALL._replace(action=action), blocks=blocks) for action in "ABC"]
    batch = read(between.join(texts).replace("\n", line_end))
    assert ([event.id for event in batch.events], batch.faults) == (["ca-A-1", "ca-B-1", "ca-C-1"], [])


def test_messages_may_share_a_line_with_trailers_and_name_a_cusip():
    text = mt564(CALL).replace(f"ISIN {ISIN}", f"/US/{CUSIP}").replace("-}\n", "-}{5:{CHK:0A}}")
    assert [event.bond for event in read(text + text.replace("CA1", "CA2")).events] == [CUSIP, CUSIP]


def test_xml_may_have_prefixes_or_be_utf16():
    prefixed = re.sub(r"<(/?)(?=[A-Z])", r"<\1n:", seev(CALL)).replace("xmlns=", "xmlns:n=")
    assert read(prefixed).events == read(seev(CALL).encode("utf-16")).events == read(seev(CALL)).events != []


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("20210615", "20210631", "line 19: field '98A::PAYD' is '20210631': expected a real date"),
        (ISIN, ISIN[:-1] + "0", "field 'ISIN' .* last digit checks"),
        (":20C::CORP//CA1\n", "", "field 'event reference' is missing"),
        ("NEWM", "NEWS", "field 'function' is 'NEWS'"),
        (":16S:CAOPTN\n-}", "", "cut short: expected :16S:CAOPTN"),
        ("-}", "", "cut short: expected -}"),
    ],
)
def test_a_bad_message_is_a_fault_and_spares_the_next(old, new, fault):
    batch = read(mt564(CALL).replace(old, new) + mt564(CALL._replace(action="CA2")))
    assert re.search(fault, str(batch.faults[0]))
    assert [event.id for event in batch.events] == ["ca-CA2-1"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (seev(CALL).replace("?>", '?><!DOCTYPE Envelope [<!ENTITY a "b">]>'), "line 1: XML with a DTD or entities"),
        (seev(CALL).replace("CA1", "&a;"), "line 2: .*undefined entity"),
        (seev(CALL, tag("/".join("a" * 101), "x")), "nested more than 100"),
        (seev(CALL) + seev(CALL)[:-30], "line 4: this is not well-formed"),
        (HISTORY.replace("UTF-8", "nonesuch"), "encoding"),
    ],
    ids=range(5),
)
def test_unsafe_or_broken_xml_is_refused(text, cause):
    with pytest.raises(FallenAngelError, match=cause):
        read(text)


def test_an_xbrl_history_gives_the_currency_amount_and_issue_date():
    issue, _, fall = map(record, read(HISTORY.replace("iso4217:USD", "iso4217:EUR")).events)
    assert (
        issue.items()
        >= {"bond": "99999HAC1", "effective": "2019-02-01", "currency": "EUR", "amount": "600000000"}.items()
    )
    assert fall.items() >= {"effective": "2020-03-10", "agency": "moodys", "rating": "Ba1"}.items()


def test_a_withdrawal_that_shows_the_last_symbol_is_still_a_withdrawal():
    *_, withdrawal, call = read(HISTORY.replace(">DG<", ">WE<")).events
    assert (withdrawal.rating, call.reason) == ("WR", "extinguished")


@pytest.mark.parametrize(
    ("name", "kind", "tickers"),
    [
        ("Other Co", "Issuer Rating", ["Other Co"]),
        ("Other Co", "Corporate Family", []),
        ("Lantern Works", "Issuer", ["Lantern Works"]),
    ],
)
def test_an_obligor_s_senior_rating_rates_its_ticker(name, kind, tickers):
    obligor = tag("OD", tag("OBNAME", name), tag("ORD", tag("R", "Ba2"), tag("RAD", "2020-04-01"), tag("RT", kind)))
    events = read(HISTORY.replace("<ISD>", obligor + "<ISD>")).events
    assert [event.ticker for event in events if getattr(event, "applies_to", None)] == tickers


@pytest.mark.parametrize(
    ("name", "events", "skipped"), [("17g7-issuer.xml", 19, 8), ("17g7-obligor.xml", 1, 2), ("seev.031.xml", 0, 1)]
)
def test_the_real_files_are_read(shared, name, events, skipped):
    batch = read_file(shared / "data" / name)
    assert (len(batch.events), batch.skipped.total(), batch.faults) == (events, skipped, [])


_SEEDS = [
    HISTORY,
    mt564(of("PRED", price="100"), ":92A::PRFC//0,8", ":92A::NWFC//0,6") + mt564(of("PCAL", function="REPL", rate="5")),
    mt564(of("PARI"), option=PARENT, blocks=False) + mt564(of("PARI", function="CANC", previous="M1"), blocks=False),
    mt564(of("CHAN"), ":70E::NAME//NEW", ":98E::ANOU//20210430120000,5/N05", ":98A::MATU//20310315"),
    mt564(of("PINK"), option=":92D::ADEX//1,/20,") + mt564(CALL, option=":90F::OFFR//ACTU/USD1021,25/FAMT/1000,"),
    seev(of("PCAL", rate="5", price="101"))
    + seev(of("PCAL", function="REPL", rate="7"))
    + seev(of("", function="CANC")),
]
_SPLINTERS = [
    b"",
    b"0",
    b"-1",
    b"1e999",
    b"9" * 40,
    b"UKWN",
    b"\xff",
    b"\0",
    b"\n",
    b"{4:",
    b"-}",
    b"<a>",
    b"&",
    b"9999",
]
_SPLINTERS += [b"REPL", b"CANC", b"RMDR", b"REDM", b"EXTM", b"DFLT", b"/", b":", b"0001", "\u0663".encode(), b"X" * 300]


def mangled(rng):
    words = re.findall(rb"\w+|\W", rng.choice(_SEEDS).encode())
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(words))
        words[place] = rng.choice([rng.choice(_SPLINTERS), rng.choice(words), words[place][:-1] + rng.randbytes(1)])
    return b"".join(words[: rng.choice([None] * 9 + [rng.randrange(len(words))])])


def test_mangled_messages_raise_only_our_own_error():
    rng, outcomes = random.Random(564), set()
    for _ in range(600):
        try:
            batch = read(mangled(rng))
            outcomes.add("faults" if batch.faults else "read")
        except FallenAngelError:
            outcomes.add("refused")
    assert outcomes == {"read", "faults", "refused"}
