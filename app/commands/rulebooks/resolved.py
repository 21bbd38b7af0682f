"""One rulebook, resolved and checked, and the schema of its file."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...api import open_log
from ...api.declaration import Command
from ...api.open_log import OpenLog, variant_notes
from ...api.options import Index, Rules
from ...api.rows import Rows

if TYPE_CHECKING:
    from ....engine.rulebook.rulebook import Rulebook


@dataclass(frozen=True, slots=True)
class Setting:
    """One key of a rulebook. `value` is TOML, or None if the key is not set. `since` is an amendment's profile."""

    key: str
    value: str | None
    since: str | None
    assumptions: tuple[str, ...]


class ResolvedRulebook(Rows[Setting]):
    """An index's settings, and then its amendments."""

    def __init__(self, book: "Rulebook") -> None:
        from ....engine.rulebook.changes import stated
        from ....engine.rulebook.display import amendments_of, assumed, settings_of
        from ....engine.rulebook.text import inline

        dated = [(None, each) for each in settings_of(book)]
        dated += [(amendment["profile"], each) for amendment in amendments_of(book) for each in stated(amendment)]
        rows = []
        for since, (table, name, value) in dated:
            key = f"{table}.{name}"
            rows.append(Setting(key, None if value is None else inline(value), since, tuple(assumed(book, key))))
        super().__init__(Setting, rows, notes=variant_notes(book))
        self._book = book

    @property
    def index_name(self) -> str:
        """The name in results, publications and events."""
        return self._book.index

    @property
    def digest(self) -> str:
        """A hash of the rules, which every release gives alike."""
        return self._book.digest

    @property
    def toml(self) -> str:
        """A file that states every key, and has the same digest."""
        from ....engine.rulebook.display import resolved

        return resolved(self._book)


@Command(
    "Print a rulebook as TOML, with every key, and each assumption beside its key.\n\n"
    "Saved to a file, it gives the same answers and extends nothing. CSV and JSON have a row for each key.",
    example="rulebook show iboxx-usd --set weights.issuer_cap=3%",
    doing=None,
)
def rulebook(db: OpenLog, index: Index, *, rules: Rules = "historical") -> ResolvedRulebook:
    """Every key of an index's rulebook. A faulty one raises an error that names its keys. The log is not read."""
    return ResolvedRulebook(open_log.rulebook(index, rules))


def rulebook_schema(db: OpenLog) -> dict[str, Any]:
    """The JSON Schema of a rulebook file."""
    from ....engine.rulebook.json_schema import json_schema

    return json_schema()
