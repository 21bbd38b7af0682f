"""An obligor's rating reaches only the bonds that its agency does not rate itself, however the files arrive."""

import io
import zipfile

import pytest

from fallenangel import Database
from fallenangel.events.records.encoding import record
from support.feeds.reading import read_file
from support.paths import FAULTS

HISTORIES = FAULTS / "histories"
ISSUER, OBLIGOR = HISTORIES / "split-issuer.xml", HISTORIES / "split-obligor.xml"
UNRATED = {
    "type": "issued", "effective": "2019-06-03", "bond": "L30", "ticker": "Lantern", "amount": 10**9, "coupon": 4,
    "maturity": "2030-06-03",
}  # fmt: skip


@pytest.fixture
def log(tmp_path):
    with Database(tmp_path / "log.db") as database:
        yield database


@pytest.fixture
def both(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "both.zip", "w") as archive:
        for file in (OBLIGOR, ISSUER):
            archive.write(file, file.name)
    return path


def members(log, month="2020-10"):
    return {member.bond: member.rating for member in log.profile("bloomberg-us", month)}


def changed(file, *pairs):
    text = file.read_text()
    for old, new in pairs:
        text = text.replace(old, new)
    return io.BytesIO(text.encode())


@pytest.mark.parametrize("way", ["zip", "one command", "issuer first", "obligor first"])
def test_only_the_bond_with_no_rating_of_its_own_falls(log, both, way):
    commands = {
        "zip": [[both]],
        "one command": [[ISSUER, OBLIGOR]],
        "issuer first": [[ISSUER], [OBLIGOR]],
        "obligor first": [[OBLIGOR], [ISSUER]],
    }
    log.ingest([UNRATED])
    for files in commands[way]:
        log.ingest(*files)
        members(log)
    assert members(log) == {"L30": "BB+"}
    assert [row.added for row in log.ingest(both, ISSUER, OBLIGOR)] == [0, 0, 0]


@pytest.mark.parametrize("issued", ["2019-02-04", "2019-05-01", "2019-06-03"])
def test_a_bond_first_rated_below_its_obligor_has_not_fallen(log, issued):
    own = [("<INRD><R>BBB<", f"<ISUD>{issued}</ISUD><INRD><R>BB<"), ("<RAD>2019-02-04", "<RAD>2019-06-10")]
    log.ingest(changed(ISSUER, *own, ("BBB-", "BB")), OBLIGOR)
    assert [members(log, month) for month in ("2019-07", "2020-10")] == [{}, {}]


def test_a_bond_rated_by_another_agency_takes_the_obligor_s_rating(log):
    log.ingest(changed(ISSUER, ("Standard &amp; Poor's", "Fitch")), OBLIGOR)
    assert members(log) == {"99999HAC1": "BB+"}


@pytest.mark.parametrize("file", ["short-term.xml", "quoted-name.xml"])
def test_the_long_term_rating_reaches_the_ticker(log, file):
    log.ingest(HISTORIES / "base.csv", HISTORIES / file)
    assert members(log) == {"H28": "BB+"}


def test_a_rating_of_format_1_stands_until_it_is_retracted(log):
    old = [{**record(event), "applies_to": None, "id": f"old-{n}"} for n, event in enumerate(read_file(OBLIGOR).events)]
    log.ingest(ISSUER, old)
    again = log.ingest(OBLIGOR)
    assert (again[0].added, members(log)) == (0, {"99999HAC1": "BB+"})
    assert "retract them and send the file again" in again.warnings[0]
    log.ingest([{"type": "retracted", "effective": "2021-01-04", "target": event["id"]} for event in old])
    assert (log.ingest(OBLIGOR)[0].added, members(log)) == (2, {})


def test_a_floater_of_format_1_is_not_issued_again(log):
    issue, rating = map(record, read_file(HISTORIES / "frn-coupon.xml").events)
    log.ingest([issue | {"coupon": "0"}, rating])
    again = log.ingest(HISTORIES / "frn-coupon.xml")
    assert again[0].added == 0
    assert "with a coupon of 0" in again.warnings[0]


def test_a_registered_bond_keeps_the_rating_of_the_one_it_carries_on(log):
    exchange = {"type": "exchanged", "effective": "2019-06-03", "bond": "99999HAC1", "new_bond": "L30"}
    log.ingest(changed(ISSUER, ("2020-03-10", "2019-03-11")), OBLIGOR, [UNRATED, exchange | {"reason": "registration"}])
    assert members(log) == {}
