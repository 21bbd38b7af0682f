"""Where the checkout and the tests' data are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
FAULTS = ROOT / "tests" / "faults"
FIXTURES = ROOT / "tests" / "fixtures"
