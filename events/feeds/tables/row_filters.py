"""A mapping's `[only]` and `[skip]`: which of a table's rows are read."""

import re
from collections.abc import Callable, Mapping, Sequence
from fnmatch import translate
from typing import NamedTuple


class RowFilter(NamedTuple):
    """A row matches if its cell under each heading does. The filter keeps those rows, or else the others."""

    patterns: Mapping[str, re.Pattern[str]]
    keeps_matches: bool

    @classmethod
    def of(cls, words: Mapping[str, Sequence[str]], *, keeps_matches: bool) -> "RowFilter":
        return cls({heading: _any_of(own) for heading, own in words.items()}, keeps_matches)

    def keeps(self, cell: Callable[[str], str]) -> bool:
        """`cell` gives the row's text under a heading."""
        return all(pattern.match(cell(heading)) for heading, pattern in self.patterns.items()) == self.keeps_matches

    @property
    def skipped(self) -> str:
        """What the rows that it does not keep are counted as."""
        return f"rows that the mapping leaves out by {', '.join(self.patterns)}"


def _any_of(words: Sequence[str]) -> re.Pattern[str]:
    """Words match in any case, and `*` stands for any text."""
    plain = (re.sub(r"[?\[]", r"[\g<0>]", word.strip()) for word in words)
    return re.compile("|".join(map(translate, plain)), re.IGNORECASE)
