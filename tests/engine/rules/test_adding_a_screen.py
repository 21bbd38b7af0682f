"""The screen that CONTRIBUTING.md shows works as it is written there: one key and one module."""

import re
import shutil
import subprocess
import sys

from support.commands import HARBOR, ROOT, run


def test_the_contributors_example_screens_a_bond_out(tmp_path):
    section = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").partition("## Add a screen")[2]
    key, module = re.findall(r"```python\n(.*?)```", section, re.DOTALL)[:2]
    package = tmp_path / "fallenangel"
    for layer in ("app", "engine", "events", "replay", "store"):
        shutil.copytree(ROOT / layer, package / layer)
    shutil.copy(ROOT / "__init__.py", package)
    with (package / "engine/rulebook/tables/universe.py").open("a", encoding="utf-8") as table:
        table.write(key)
    (package / "engine/rules/terms/coupon.py").write_text(module, encoding="utf-8")
    run("ingest", HARBOR, "--db", tmp_path / "fallenangel.db")

    question = "state iboxx-usd HARBOR-28 --as-of 2020-06 --set universe.minimum_coupon=5 --format csv"
    program = [sys.executable, "-c", "from fallenangel.app.cli import main; main()", *question.split()]
    answer = subprocess.run(program, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert 'HARBOR-28,ineligible,"coupon 4.25%, needs 5%"' in answer.stdout
