"""The page that lists every shipped index, from the rulebooks."""

from collections import defaultdict
from textwrap import fill

from fallenangel import Database
from fallenangel.replay.rulebooks import shipped_heading

from ..paths import ROOT

PAGE = ROOT / "docs" / "indices" / "index-list.md"
#: What has been held against figures from outside the project.
COMPARED = {
    "ftse-gov-us": "[a fund's holdings, and a year's published return](../accuracy.md#us-treasuries)",
    "ftse-wgbi": "[the months in which Greece and Portugal left](../accuracy.md#markets-leaving-the-wgbi)",
    "ftse-wmmi-gbp-3m": "the guide's worked example",
    "ftse-us-tbill-3m": "the guide's worked example",
}
OPENING = """\
# Every index

This page is generated from the rulebooks. None of these is a provider's official index. `fallenangel indices INDEX`
gives one index's assumptions, and `fallenangel rulebook show INDEX` its rules.

Only these have been compared with published figures. **No other index has.** Each is tested against its rules alone.
"""
#: A family with more indices than this lists their names without their titles.
MOST_ROWS = 30
MOST_NAMED = 4


def index_list():
    families = defaultdict(list)
    for row in Database().indices():
        families[row.family].append(row.index)
    lines = [
        OPENING,
        "| Index | Compared with |",
        "|---|---|",
        *(f"| `{i}` | {text} |" for i, text in COMPARED.items()),
    ]
    said = set()
    for family, names in families.items():
        lines += ["", f"## {family}", "", *(_table(names) if len(names) <= MOST_ROWS else _names(names))]
        if assumptions := list(_assumptions(names, said)):
            lines += ["", "Assumed, beside what is listed above and carries over:", "", *assumptions]
    return "\n".join(lines) + "\n"


def _source(name):
    return shipped_heading(name).methodology.replace("FTSE Russell: FTSE Fixed Income Index Guide, v2.6", "FTSE guide")


def _table(names):
    rows = (f"| `{name}` | {shipped_heading(name).name} | {_source(name)} |" for name in names)
    return ["| Index | Title | Source |", "|---|---|---|", *rows]


def _names(names):
    by_source = defaultdict(list)
    for name in names:
        by_source[_source(name)].append(f"`{name}`")
    return [_bullet(f"{source}: {', '.join(own)}") for source, own in by_source.items()]


def _assumptions(names, said):
    """Each once on the page, with the indices of its first family that make it."""
    making = defaultdict(list)
    for name in names:
        for text in (each.text for each in shipped_heading(name).assumptions if each.text not in said):
            making[text].append(f"`{name}`")
    said.update(making)
    for text, own in making.items():
        more = f" and {len(own) - MOST_NAMED} more" if len(own) > MOST_NAMED else ""
        yield _bullet(f"{'All' if len(own) == len(names) else ', '.join(own[:MOST_NAMED]) + more}: {text}")


def _bullet(text):
    return fill(text, 120, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)
