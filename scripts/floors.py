"""Prints pip constraints that hold each dependency at the lowest version that pyproject.toml allows.

The test tools keep their versions in constraints.txt. What a dependency itself needs is left to pip, as for a user.
"""

import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def floor(requirement: str) -> str:
    if not (found := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
        sys.exit(f"pyproject.toml: {requirement} needs a lowest version, as in name>=1.2.")
    return f"{found[1]}=={found[2]}"


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    tools = {re.split(r"[\[>]", tool)[0].lower() for tool in extras.pop("dev")}
    needed = [*project["dependencies"], *(requirement for extra in extras.values() for requirement in extra)]
    pins = (ROOT / "constraints.txt").read_text().splitlines()
    kept = [pin for pin in pins if pin.partition("==")[0].lower().replace("_", "-") in tools]
    print(*map(floor, needed), *kept, sep="\n")


if __name__ == "__main__":
    main()
