"""A linker's index ratio in its market value."""

from datetime import date
from math import isnan
from typing import NamedTuple

from ...events.models import InflationPublished
from ..bonds.linkers.indexation import Indexation
from ..bonds.linkers.releases import Published
from .outcome import Holding


class Multiples(NamedTuple):
    """`ratio` is that of price and interest together, or None if a figure is missing. `note` says which.

    `interest` first brings real interest to the terms of the price, where that is nominal.
    """

    ratio: float | None
    interest: float
    note: str | None
    releases: tuple[InflationPublished, ...]


def multiples(holding: Holding, settle: date, published: Published) -> Multiples:
    """Those of a member that `is_indexed`."""
    linker = Indexation(holding.terms, holding.issued)
    value, releases, note = linker.on_accrued(settle, published)
    if isnan(value):
        return Multiples(None, 1.0, note, releases)
    return Multiples(1.0, value, note, releases) if linker.quoted_nominal else Multiples(value, 1.0, note, releases)
