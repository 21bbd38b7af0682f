"""How far back the records between two positions of the log can change an index."""

from datetime import date

from ...engine.bonds.linkers.releases import earliest_effect
from ...events.models import ScheduleChanged
from ...store.log import Store


def first_day_affected(store: Store, after: int, upto: int) -> date:
    """Both positions say the same about every day before this one. A change of schedule may bear on any day."""
    first, types = store.first_day_changed(after, upto)
    return date.min if ScheduleChanged.type in types else earliest_effect(first, types)
