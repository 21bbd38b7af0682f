"""A mapping's `[only]` and `[skip]`: which of a table's rows are read."""

import re
from collections.abc import Sequence
from fnmatch import translate
from typing import NamedTuple


class RowFilter(NamedTuple):
    """Keeps the rows whose cell under a heading matches, or else those whose cell does not."""

    heading: str
    pattern: re.Pattern[str]
    keeps_matches: bool

    @classmethod
    def of(cls, heading: str, words: Sequence[str], *, keeps_matches: bool) -> "RowFilter":
        """Words match in any case, and `*` stands for any text."""
        plain = (re.sub(r"[?[]", r"[\g<0>]", word.strip()) for word in words)
        return cls(heading, re.compile("|".join(map(translate, plain)), re.IGNORECASE), keeps_matches)

    def keeps(self, cell: str) -> bool:
        return bool(self.pattern.match(cell)) == self.keeps_matches

    @property
    def skipped(self) -> str:
        """What the other rows are counted as."""
        return f"rows that the mapping leaves out by {self.heading}"
