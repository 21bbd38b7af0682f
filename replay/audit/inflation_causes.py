"""The late figures of price indices that moved some linkers' index ratios."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date

from ...engine.bonds.linkers.indexation import is_indexed
from ...engine.profile.indexed import multiples
from ...engine.profile.outcome import Holding
from ...events.models import InflationPublished
from ..view import LogView
from .revisions import Causes, LateRecords


def figures_used(
    view: LogView, holdings: Iterable[Holding], settle: date, known: date
) -> dict[str, InflationPublished]:
    """The releases that some members' ratios rest on, by series and month."""
    found = (multiples(each, settle, view.inflation.on(known)) for each in holdings if is_indexed(each.terms))
    return {f"{release.series} {release.month}": release for each in found for release in each.releases}


def late_figures(old: Mapping[str, InflationPublished], new: Mapping[str, InflationPublished]) -> list[str]:
    """Those that are used in one version only, or at another level."""
    return sorted(
        name for name in {*old, *new} if name not in old or name not in new or old[name].level != new[name].level
    )


def of_figures(late: LateRecords, holdings: Collection[Holding], settle: date, known: date) -> Causes:
    """Why some members' ratios on a day differ."""
    old, new = (figures_used(view, holdings, settle, known) for view in (late.then, late.now))
    names = late_figures(old, new)
    return late.of_quotes(each.get(name) for name in names for each in (old, new)) if names else frozenset()
