"""Batches for the store, made from events with no file or reader in between."""

import numpy as np

from fallenangel.events.batches.batch import Batch
from fallenangel.events.models import Priced
from fallenangel.events.records.prices import NO_ASK, PriceColumns, is_plain, to_units


def batch_of(events, name="events.csv"):
    """A file with one event on each line, from line 1."""
    plain = {line: e for line, e in enumerate(events, 1) if isinstance(e, Priced) and is_plain(e)}
    others = {line: event for line, event in enumerate(events, 1) if line not in plain}
    prices = plain.values()
    sources = list(dict.fromkeys(p.source for p in prices))
    columns = PriceColumns(
        bonds=[p.bond for p in prices],
        sources=sources,
        day=np.array([p.effective.toordinal() for p in prices], np.int32),
        bond=np.arange(len(plain), dtype=np.int32),
        bid=np.array([to_units(p.bid) for p in prices], np.int64),
        ask=np.array([NO_ASK if p.ask is None else to_units(p.ask) for p in prices], np.int64),
        source=np.array([sources.index(p.source) for p in prices], np.int32),
        line=np.array(list(plain), np.int64),
    )
    return Batch(name, "csv", events=list(others.values()), lines=list(others), prices=columns)
