"""A folder holds one subject, and few enough modules to take in at a glance."""

from collections import Counter

from support.paths import ROOT

MOST_MODULES = 18
FOLDERS = ("app", "benchmarks", "engine", "events", "replay", "scripts", "store", "tests")


def test_no_folder_has_too_many_modules():
    modules = Counter(path.parent.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))
    assert {folder.parts[0] for folder in modules} == set(FOLDERS)
    crowded = {folder.as_posix(): count for folder, count in modules.items() if count > MOST_MODULES}
    assert not crowded, "Split each of these by subject."
