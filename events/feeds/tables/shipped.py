"""The mappings that ship in `mappings/`. Each reads, with no flag, a table that has every heading that it names."""

from functools import cache
from pathlib import Path

from ..cells.sheets import column_name
from .mapping import TableMapping, load_mapping

_FOLDER = Path(__file__).with_name("mappings")


def shipped_mapping(columns: list[str]) -> TableMapping | None:
    """Of two that fit, the one that names more headings."""
    return next((mapping for needed, mapping in _mappings() if needed.issubset(columns)), None)


@cache
def _mappings() -> list[tuple[frozenset[str], TableMapping]]:
    mappings = map(load_mapping, sorted(_FOLDER.glob("*.toml")))
    by_columns = [(frozenset(map(column_name, mapping.headings)), mapping) for mapping in mappings]
    return sorted(by_columns, key=lambda pair: -len(pair[0]))
