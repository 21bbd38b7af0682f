import subprocess
import sys

from support.paths import ROOT

PROGRAM = """
import datetime, sys
from freezegun import freeze_time

with freeze_time(sys.argv[1]):
    import fallenangel

    for _ in range(2):
        with fallenangel.Database(sys.argv[2]) as db:
            db.ingest(sys.argv[3])
            db.ingest([{"type": "defaulted", "effective": datetime.date(2024, 1, 2), "bond": "HARBOR-28"}])
            print([(m.bond, m.weight, str(m.price_date)) for m in db.profile("iboxx-usd", "2020-06")], len(db.log()))
"""


def test_no_answer_depends_on_the_wall_clock(tmp_path):
    def answers(today):
        arguments = [today, tmp_path / f"{today}.db", ROOT / "examples/harbor.csv"]
        done = subprocess.run([sys.executable, "-c", PROGRAM, *arguments], capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    early = answers("2001-01-01")
    assert "QUARRY-29" in early
    assert early == answers("2050-06-30")
