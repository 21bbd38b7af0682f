"""`sweep` in local processes."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from math import sqrt
from pathlib import Path

import numpy as np
import psutil
import pytest

from fallenangel import Database, FallenAngelError
from fallenangel.app.sweep import processes
from fallenangel.app.sweep.grid import combinations, read_varied
from support.commands import PROGRAM, run
from support.sweeps import LARGE_ONLY, LEDGER, MINIMUM, SMALL_TOO, eventually, fill

SWEEP = ("sweep", "bloomberg-us", "--workers", 1)
MANY = ",".join(map(str, range(1, 500)))


@pytest.fixture
def database():
    fill()
    with Database() as database:
        yield database


def workers_of(parent):
    return [child for child in parent.children() if any(word.endswith("sweep.worker") for word in _words(child))]


def _words(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


def test_return_and_risk_by_hand(database):
    [row] = database.sweep("bloomberg-us", {MINIMUM: [LARGE_ONLY]}, "2024-06-28", "2024-07-03")
    returns = [55 / 50 - 1, 44 / 55 - 1, 50.1 / 44 - 1]
    variance = sum((each - sum(returns) / 3) ** 2 for each in returns) / 2
    assert row.annual_return == pytest.approx((50.1 / 50) ** (365.25 / 5) - 1)
    assert row.volatility == pytest.approx(sqrt(variance * 252))
    assert row.max_drawdown == pytest.approx(0.2)


def test_turnover_and_size_by_hand_over_the_logs_history(database):
    """In August, 167m of LATE joins 501m of BIG, and perhaps 100m of SMALL."""
    both, large = database.sweep("bloomberg-us", {MINIMUM: [SMALL_TOO, LARGE_ONLY], "weights.issuer_cap": [1]})
    assert (large.first_month, large.last_month, str(large.last_close)) == ("2024-07", "2024-08", "2024-08-30")
    assert (large.turnover, both.turnover) == pytest.approx((12 * 167 / 668, 12 * 167 / 768))
    assert (large.bonds, large.issuers, large.market_value) == (1.5, 1.5, (500e6 + 668e6) / 2)
    assert (both.bonds, both.market_value) == (2.5, (600e6 + 768e6) / 2)


def test_each_row_agrees_with_levels_under_the_same_setting(database):
    span = ("--from", "2024-07-02", "--to", "2024-08-30", "--format", "csv")
    rows = run(*SWEEP, "--vary", "weights.issuer_cap=0.6,1", *span).rows
    assert [row["weights.issuer_cap"] for row in rows] == ["0.6", "1"]
    assert rows[0]["annual_return"] != rows[1]["annual_return"]
    for row in rows:
        days = run("levels", "bloomberg-us", "--set", f"weights.issuer_cap={row['weights.issuer_cap']}", *span).rows
        levels = np.array([float(day["total_return_level"]) for day in days])
        returns = np.array([float(day["daily_return"]) for day in days[1:]])
        assert float(row["annual_return"]) == pytest.approx((levels[-1] / levels[0]) ** (365.25 / 59) - 1)
        assert float(row["volatility"]) == pytest.approx(returns.std(ddof=1) * sqrt(252))
        assert float(row["max_drawdown"]) == pytest.approx(0, abs=1e-12)


def test_a_log_without_prices_gives_turnover_and_size():
    fill(ledger="\n".join(line for line in LEDGER.splitlines() if "priced" not in line))
    with Database() as database:
        rows = database.sweep("bloomberg-us", {MINIMUM: [{"USD": 500_000_000}]}, last="2024-08")
    [row] = rows.to_pandas().to_dict("records")
    assert (row[MINIMUM], row["turnover"], row["bonds"]) == ('{"USD" = 500000000}', 6, 1.5)
    assert (rows[0].annual_return, rows[0].volatility, rows[0].max_drawdown) == (None, None, None)
    assert "priced member" in rows.warnings[0]


def test_an_earlier_position_gives_its_own_answer_and_nothing_is_written(database):
    before = database.sweep("bloomberg-us", {"life.months": [12]})
    fill(ledger="2024-08-01 priced BIG-1 bid=1")
    with closing(sqlite3.connect("fallenangel.db")) as connection:
        stored = list(connection.iterdump())
        assert database.sweep("bloomberg-us", {"life.months": [12]}, known_at=before.position) == before
        assert database.sweep("bloomberg-us", {"life.months": [12]}) != before
        assert list(connection.iterdump()) == stored


def test_postgresql_gives_the_same_bytes(database, postgres):
    fill(url := postgres.new_url())
    question = (*SWEEP, "--vary", "life.months=12", "--format", "csv")
    assert run(*question, "--db", url).rows == run(*question).rows != []


def test_the_last_key_changes_fastest_and_a_list_keeps_its_commas():
    grid = combinations(read_varied(["b=2, 1", """a=["US","CA"],{x = 1, y = "],"}"""]))
    lists = ['["US","CA"]', '{x = 1, y = "],"}']
    assert [list(each.values()) for each in grid] == [[b, a] for b in "21" for a in lists]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--vary life.months", "expected KEY=A,B,C"),
        ("--vary life.months=12,", "lacks a value"),
        ("--vary life.months=12,12", "same value twice"),
        ("--vary life.months=1 --vary life.months=2", "varied twice"),
        ("--vary life.monhts=12", "life.monhts"),
        ("--vary weights.issuer_cap=0.03,0.05,7", "weights.issuer_cap"),
        (f"--vary life.months={MANY} --vary holding.months=1,2,3", "1,497 combinations, and the limit is 1,000"),
        ("--vary life.months=12 --from 2024-09", "runs backwards"),
        ("--vary life.months=12 --from 1024-09", "outside the business-day calendars"),
        ("--vary life.months=12 --workers 0", "expected 1 or more"),
        ("--vary life.months=12 --workers 2 --cluster tcp://127.0.0.1:1", "not both"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_question_is_refused_before_any_work(database, monkeypatch, options, said):
    monkeypatch.setattr(processes, "run_locally", lambda *_: pytest.fail("Work began."))
    status, out, err = run("sweep", "bloomberg-us", *options.split())
    assert (status, out) == (2, "")
    assert said in err


def test_a_script_needs_no_main_guard(database):
    Path("script.py").write_text(
        "import fallenangel\nprint('once')\n"
        "print(len(fallenangel.Database().sweep('bloomberg-us', {'life.months': [12, 24]}, workers=2)))"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("once\n2\n", "")


def test_a_dead_worker_is_replaced(database):
    killed = []

    def kill(label, done, total):
        if done == 1:
            killed.extend(workers_of(psutil.Process()))
            killed[0].kill()

    vary = {"weights.issuer_cap": [0.5, 0.6, 0.7, 0.8]}
    assert database.sweep("bloomberg-us", vary, workers=1, progress=kill) == database.sweep("bloomberg-us", vary)
    assert killed
    assert not workers_of(psutil.Process())


def test_a_worker_that_keeps_dying_is_an_error(database, monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "no interpreter starts with this")
    with pytest.raises(FallenAngelError, match=r"died twice while replaying life\.months=12"):
        database.sweep("bloomberg-us", {"life.months": [12]})


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_no_worker_outlives_the_command(database, sent, status):
    command = [*PROGRAM, *map(str, SWEEP), "--vary", f"life.months={MANY[:110]}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        eventually(lambda: workers_of(psutil.Process(process.pid)))
        process.send_signal(sent)
        # Workers share the command's standard error, which therefore ends only when the last of them has.
        assert process.communicate(timeout=60)[1].strip() == b""
    assert process.returncode == status
