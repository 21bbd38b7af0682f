"""What is published today still verifies under a later release: here, a copy of the package with other rules."""

import csv
import io
import os
import shutil
import subprocess

import pytest

from support.commands import PROGRAM
from support.paths import ROOT

#: A file, a passage of it, and what that becomes in the later release.
CHANGES = [
    ("engine/rulebook/tables/life.py", "    months_to_enter: Months", "    months_to_spare: Months = 3\n{}"),
    (
        "engine/rulebook/tables/rules.py",
        "class Rules(Table)",
        "class TaxRules(Table):\n    withheld: bool = False\n\n\n{}",
    ),
    ("engine/rulebook/tables/rules.py", "    returns: ReturnRules", "    tax: TaxRules = TaxRules()\n{}"),
    ("engine/rulebooks/iboxx/iboxx-usd.toml", "[weights]\n", "{}issuer_cap = 0.5\n"),
]


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    """Runs Python with a release that has a new key, a new table, and a cap on iboxx-usd."""
    package = tmp_path_factory.mktemp("site") / "fallenangel"
    for layer in ("app", "engine", "events", "replay", "store"):
        shutil.copytree(ROOT / layer, package / layer)
    shutil.copy(ROOT / "__init__.py", package)
    for name, old, new in CHANGES:
        text = (package / name).read_text(encoding="utf-8")
        assert text.count(old) == 1
        (package / name).write_text(text.replace(old, new.format(old)), encoding="utf-8")

    def output(*command):
        environment = {**os.environ, "PYTHONPATH": str(package.parent)}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return output


def rows(later, *args):
    return list(csv.DictReader(io.StringIO(later(*PROGRAM, *args, "--format", "csv"))))


def test_publications_outlive_new_keys_and_a_change_to_a_shipped_rulebook(harbor, later):
    harbor.publish("iboxx-usd", "2020-06")
    harbor.publish("ftse-tw", "2020-06", rules="current")
    harbor.publish(ROOT / "examples" / "my-index.toml", "2020-06")  # It extends iboxx-usd.

    verdicts = {row["check"]: row["detail"] for row in rows(later, "verify")}

    assert verdicts["publications"] == "3 replayed."
    assert not rows(later, "restatements", "ftse-tw")
    restated = {row["bond"]: (row["change"], row["cause"]) for row in rows(later, "restatements", "iboxx-usd")}
    assert restated == dict.fromkeys(("HARBOR-28", "QUARRY-29"), ("reweighted", "rulebook"))


def test_a_new_key_changes_no_rulebooks_digest(harbor, later):
    script = "import fallenangel; book = fallenangel.Database().rulebook('ftse-tw'); print(book.digest, book.toml)"

    digest, toml = later(PROGRAM[0], "-c", script).split(" ", 1)

    assert "months_to_spare = 3" in toml
    assert digest == harbor.rulebook("ftse-tw").digest
