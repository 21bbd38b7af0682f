"""Security masters, compared with the log on their day."""

from datetime import date
from itertools import permutations

import pytest

from fallenangel.events.feeds.options import ReadOptions
from fallenangel.store.log import Store
from support.commands import run
from support.feeds.reading import read_file

HEADER = "bond,ticker,coupon,maturity,issue date,amount (mm)"
JANUARY, FEBRUARY, MARCH = "2021-01-29", "2021-02-26", "2021-03-31"


def row(bond="A-30", ticker="ACME", amount=500, maturity="2030-06-15"):
    return f"{bond},{ticker},5,{maturity},2020-06-15,{amount}"


class MasterLog:
    def __init__(self, folder):
        self.file, self.db = folder / "master.csv", folder / "log.db"

    def load(self, day, *rows, header=HEADER, flags=()):
        """The number of events added."""
        self.file.write_text("\n".join([header, *rows, ""]))
        dated = ["--snapshot", day] if day else []
        outcome = run("ingest", self.file, *dated, *flags, "--db", self.db, "--format", "csv")
        self.told = " ".join(outcome.err.split())
        return int(outcome.rows[0]["added"])

    def story(self):
        """The standing events, less their bookkeeping."""
        with Store(self.db) as store:
            events = store.events(store.head().seq)
        return sorted(
            (str(e.effective), e.type, e.bond, getattr(e, "new_ticker", getattr(e, "ticker", None)), millions(e))
            for e in events
        )


def millions(event):
    amount = getattr(event, "amount", None)
    return amount and amount / 10**6


@pytest.fixture
def log(tmp_path):
    return MasterLog(tmp_path)


def test_differences_become_events_once(log):
    log.load(JANUARY, row())
    later = row(ticker="NEWCO", amount=400, maturity="2032-06-15"), row("B-30")
    assert log.load(FEBRUARY, *later) == 4
    assert log.story() == [
        ("2020-06-15", "issued", "A-30", "ACME", 500),
        ("2020-06-15", "issued", "B-30", "ACME", 500),
        (FEBRUARY, "amount_changed", "A-30", None, 400),
        (FEBRUARY, "terms_changed", "A-30", None, None),
        (FEBRUARY, "ticker_changed", "A-30", "NEWCO", None),
    ]
    assert log.load(FEBRUARY, *later) == log.load(JANUARY, row()) == log.load(MARCH, *later) == 0


@pytest.mark.parametrize("days", [(JANUARY, FEBRUARY, MARCH, MARCH), (JANUARY,) * 4])
def test_a_value_that_comes_back_is_recorded(log, days):
    assert [log.load(day, row(amount=n)) for day, n in zip(days, (500, 600, 500, 600), strict=True)] == [1, 1, 1, 1]
    assert log.load(days[-1], row(amount=600)) == 0


def test_an_absent_column_or_a_blank_states_nothing(log):
    log.load(JANUARY, row() + ",CA", header=HEADER + ",country")
    assert log.load(FEBRUARY, row(amount="")) == log.load(MARCH, "A-30,500", header="bond,amt out") == 0


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_the_order_of_loading_changes_nothing(log, order):
    masters = [(JANUARY, row()), (FEBRUARY, row(ticker="MID", amount=600)), (MARCH, row(ticker="END", amount=700))]
    for place in order:
        log.load(*masters[place])
    assert log.story() == [
        ("2020-06-15", "issued", "A-30", "ACME", 500),
        (FEBRUARY, "amount_changed", "A-30", None, 600),
        (FEBRUARY, "ticker_changed", "A-30", "MID", None),
        (MARCH, "amount_changed", "A-30", None, 700),
        (MARCH, "ticker_changed", "A-30", "END", None),
    ]
    assert [log.load(*master) for master in masters] == [0, 0, 0]


def test_a_late_snapshot_asks_for_the_later_ones_again(log):
    log.load(JANUARY, row())
    log.load(MARCH, row(), row("B-30"))
    log.load(FEBRUARY, row(amount=600))
    assert "ingest them again" in log.told
    assert log.load(MARCH, row(), row("B-30")) == 1


def test_absence_is_redemption_only_when_asked(log):
    log.load(JANUARY, row(), row("B-30"))
    assert log.load(FEBRUARY, row()) == 0
    assert log.load(FEBRUARY, row(), row("B-30", amount="lots"), flags=["--absent-redeemed", "--skip-bad"]) == 0
    assert [log.load(FEBRUARY, row(), flags=["--absent-redeemed"]) for _ in range(2)] == [1, 0]
    assert log.story()[-1][:3] == (FEBRUARY, "called", "B-30")


def test_without_a_day_only_new_bonds_are_recorded(log):
    assert log.load(None, row()) == 1
    assert log.load(None, row(amount=600)) == 0
    assert "--snapshot DATE" in log.told


def test_a_cusip_finds_the_bond_that_was_listed_by_isin(log):
    log.load(JANUARY, row("US0378331005"), header=HEADER.replace("bond", "isin"))
    log.load(FEBRUARY, "37833100,600", header="cusip,amt out")
    assert (FEBRUARY, "amount_changed", "US0378331005", None, 600) in log.story()


def listings(tmp_path, text):
    (tmp_path / "master.csv").write_text(text)
    batch = read_file(tmp_path / "master.csv", ReadOptions(snapshot=date(2021, 1, 29)))
    assert not batch.faults
    return batch.snapshot.listings


def test_a_vendors_words_become_ours(tmp_path):
    [bond] = listings(
        tmp_path,
        "bond,type,cpn_type,dcc,rank,mty_typ,maturity,amt_out\n"
        "A,PRIV PLACEMENT,PAY-IN-KIND,30/360 NON-EOM,Sr Subordinated,PERP/CALL,2099-12-31,512.5\n",
    )
    assert (bond.amount, bond.features) == (512_500_000, {"perpetual"})
    assert bond.terms == {
        "market": "144a", "coupon_type": "pik", "day_count": "30/360", "debt_type": "subordinated",
        "seniority": "Sr Subordinated",
    }  # fmt: skip


@pytest.mark.parametrize(("theirs", "ours"), [("EN IS NE", "GB IL NL"), ("GB IS DE", "GB IS DE"), ("UK IS", "GB IS")])
def test_a_column_shows_which_country_codes_it_uses(tmp_path, theirs, ours):
    text = "bond,country\n" + "".join(f"B{code},{code}\n" for code in theirs.split())
    assert [bond.terms["country"] for bond in listings(tmp_path, text)] == ours.split()


def test_two_real_masters_give_the_ticker_changes(shared, log):
    for name, day in (("2023-05", "2023-05-31"), ("2024-04", "2024-04-30")):
        outcome = run("ingest", shared / "data" / f"security-master-{name}.xlsx", "--snapshot", day, "--db", log.db)
        assert outcome.status == 0, outcome.err
    story = log.story()
    first = {bond: ticker for _, kind, bond, ticker, _ in story if kind == "issued"}
    moves = [(first[bond], ticker) for _, kind, bond, ticker, _ in story if kind == "ticker_changed"]
    assert len(moves) == 11
    assert set(moves) == {("NCR", "VYX"), ("NSM", "COOP"), ("HHC", "HHH"), ("CWCLN", "CWCFIN")}


def test_a_file_of_issues_with_a_day_is_a_master(log):
    header = "type,effective,bond,ticker,coupon,maturity,amount"
    for day, amount in ((JANUARY, "500m"), (FEBRUARY, "600m")):
        log.load(day, f"issued,2020-06-15,A-30,ACME,5,2030-06-15,{amount}", header=header)
    assert log.story()[1:] == [(FEBRUARY, "amount_changed", "A-30", None, 600)]
