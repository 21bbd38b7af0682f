"""Finds the publications that one replay can serve, since a job publishes each day from another position."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from ....events.models import LevelsPublished
from ....store.log import Store
from ...membership.affected import first_day_affected


@dataclass(slots=True)
class Run:
    """Records of one series and rulebook. Between each and `position`, none came that bears on its days or earlier."""

    position: int
    records: list[LevelsPublished] = field(default_factory=list)

    @property
    def days(self) -> tuple[date, date]:
        days = [day for record in self.records for day, *_ in record.levels]
        return min(days), max(days)


def runs(store: Store, records: Iterable[LevelsPublished]) -> list[Run]:
    """Every record in one run, by position."""
    alike: dict[object, list[LevelsPublished]] = {}
    for each in sorted(records, key=lambda each: each.position, reverse=True):
        key = each.index, each.currency, each.hedged, each.rules, each.rulebook_sha256, each.revision
        alike.setdefault(key, []).append(each)
    return sorted((run for each in alike.values() for run in _runs(store, each)), key=lambda run: run.position)


def _runs(store: Store, latest_first: list[LevelsPublished]) -> Iterator[Run]:
    run, changed = Run(latest_first[0].position), date.max
    for record in latest_first:
        if run.records:
            changed = min(changed, first_day_affected(store, record.position, run.records[-1].position))
        if any(day >= changed for day, *_ in record.levels):
            yield run
            run, changed = Run(record.position), date.max
        run.records.append(record)
    yield run
