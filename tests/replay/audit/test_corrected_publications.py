"""What the first revision of the engine published still verifies, and its restatements name the corrections."""

import pytest

from fallenangel.engine.rulebook.corrections import Correction
from support.commands import run
from support.paths import ROOT
from support.store.archives import FIXTURES, ask

#: The index, month, bond and change of one restatement that each correction causes alone.
RESTATED = {
    Correction.NOTHING_LEFT: ("iboxx-usd", "2020-07", "GONE-1", "removed"),
    Correction.HYBRID_TIERS: ("iboxx-usd", "2020-02", "TIER2-1", "added"),
    Correction.HIGH_YIELD_ISSUER: ("iboxx-usd", "2021-07", "OLD-1", "removed"),
    Correction.TAX_ADVANTAGED: ("ftse-usbig-corporate", "2020-03", "TAX-1", "removed"),
    Correction.ACCRUAL_START: ("ftse-usbig-corporate", "2020-03", "LATE-1", "removed"),
    Correction.CALLED_OFF_DRIFT: ("iboxx-usd", "2020-04", "A-1", "reweighted"),
    Correction.EX_DIVIDEND_WEIGHT: ("iboxx-usd", "2020-07", "EX-1", "reweighted"),
    Correction.PAR_CAP: ("ftse-us-hy-capped", "2020-02", "I0-1", "reweighted"),
    Correction.PAID_IN_KIND: ("ftse-us-hy", "2020-07", "PIK-1", "reweighted"),
}
OF_SOVEREIGNS = (Correction.MARKET_CONVENTIONS, Correction.INDEX_RATIO)


@pytest.fixture
def db(tmp_path):
    ask(tmp_path / "old.db", "restore", FIXTURES / "revision-1.jsonl")
    return tmp_path / "old.db"


def verdicts(db):
    return {row["check"]: (row["result"], row["detail"]) for row in ask(db, "verify")}


@pytest.mark.parametrize(
    "correction", [each for each in Correction if each not in OF_SOVEREIGNS], ids=lambda each: each.name
)
def test_a_restatement_names_the_correction(db, correction):
    index, month, bond, change = RESTATED[correction]
    rows = ask(db, "restatements", index)
    [row] = [row for row in rows if (row["month"], row["bond"]) == (month, bond)]
    assert (row["change"], correction.cause in row["cause"].split("|")) == (change, True)
    assert {cause.partition(":")[0] for row in rows for cause in row["cause"].split("|")} == {"correction"}
    assert correction.text in run("restatements", index, "--db", db).err
    assert f"`{correction.cause}`" in (ROOT / "docs" / "reference" / "publishing.md").read_text(encoding="utf-8")


def test_both_revisions_verify_side_by_side(db):
    assert verdicts(db)["publications"] == ("passed", "8 replayed.")
    assert ask(db, "restatements", "ftse-usbig-corporate")
    assert ask(db, "publish", "ftse-usbig-corporate", "--as-of", "2020-03")[0]["added"] == "true"
    assert ask(db, "restatements", "ftse-usbig-corporate") == []
    assert verdicts(db)["publications"] == ("passed", "9 replayed.")


def test_a_late_record_and_a_correction_are_told_apart(db, tmp_path):
    late = tmp_path / "late.csv"
    late.write_text("type,effective,bond,id\ndefaulted,2020-01-15,SPUN-1,late\n", encoding="utf-8")
    ask(db, "ingest", late)
    causes = {row["bond"]: row["cause"] for row in ask(db, "restatements", "ftse-usbig-corporate")}
    assert (causes["SPUN-1"], causes["TAX-1"]) == ("late", "correction:tax-advantaged")


def test_versions_of_two_revisions_differ_by_the_corrections(db):
    restated = ask(db, "restatements", "ftse-usbig-corporate")
    ask(db, "publish", "ftse-usbig-corporate", "--as-of", "2020-03")
    assert ask(db, "restatements", "ftse-usbig-corporate", "--to-version", "2") == restated
    first, _ = ask(db, "publications", "ftse-usbig-corporate")
    assert (first["list"], first["replaced_because"].partition(";")[0]) == ("replayed", "lost LATE-1, TAX-1")


def test_a_users_index_of_sovereign_bonds_verifies_and_is_restated(tmp_path):
    db = tmp_path / "sovereigns.db"
    ask(db, "restore", FIXTURES / "revision-1-sovereigns.jsonl")
    assert verdicts(db)["publications"] == ("passed", "2 replayed.")
    rows = ask(db, "restatements", FIXTURES / "revision-1-sovereigns.toml")
    causes = {(row["month"], row["bond"]): row["cause"].split("|") for row in rows}
    assert causes["2020-02", "NOTE"] == [Correction.MARKET_CONVENTIONS.cause]
    assert Correction.INDEX_RATIO.cause in causes["2020-04", "LINKER"]
    manual = (ROOT / "docs" / "reference" / "publishing.md").read_text(encoding="utf-8")
    assert all(f"`{each.cause}`" in manual for each in OF_SOVEREIGNS)
