"""A dated table of numbers is prices only where its headings name bonds, and that may take the log to tell."""

from collections.abc import Collection
from dataclasses import replace

from ...events.batches.batch import Batch
from ...events.errors import FallenAngelError, did_you_mean
from ...events.records.prices import PriceColumns
from ...events.wording import first_few

_FORCE = "If they are bonds, ingest their terms first or in the same command, or give --as-prices."


def convert(batch: Batch, known: Collection[str]) -> Batch:
    """The batch less the numbers under names that are no `known` bond's. If that leaves no name, it is refused."""
    unknown = [name for name in batch.assumed_bonds if name not in known]
    if not unknown:
        return batch
    shown = first_few([repr(name[:80]) for name in unknown])
    hint = did_you_mean(unknown[0], known)
    if set(_priced(batch)) <= set(unknown):
        refusal = f"{batch.file} is not taken as prices: no known bond, ISIN or CUSIP is among {shown}.{hint}"
        raise FallenAngelError(" ".join([refusal, _FORCE, *batch.warnings]))
    dropped = set(unknown)
    kept = [pair for pair in zip(batch.events, batch.lines, strict=True) if getattr(pair[0], "bond", "") not in dropped]
    prices = batch.prices and _without(batch.prices, dropped)
    skipped = batch.skipped.copy()
    skipped["a number under a name that is no known bond's"] += (
        len(batch.prices or ()) - len(prices or ()) + len(batch.events) - len(kept)
    )
    warning = f"{batch.file}: no prices were read for {shown}: no known bond, ISIN or CUSIP.{hint} {_FORCE}"
    return replace(
        batch,
        events=[event for event, _ in kept],
        lines=[line for _, line in kept],
        prices=prices or None,
        faults=[fault for fault in batch.faults if _bond_of(fault.record) not in dropped],
        skipped=+skipped,
        warnings=[*batch.warnings, warning],
    )


def _priced(batch: Batch) -> list[str]:
    """Every name that the file gives a number, good or bad."""
    names = [*(batch.prices.bonds if batch.prices else ()), *(getattr(event, "bond", "") for event in batch.events)]
    return [name for name in (*names, *(_bond_of(fault.record) for fault in batch.faults)) if name]


def _bond_of(record: object) -> str:
    return str(record.get("bond", "")) if isinstance(record, dict) else ""


def _without(prices: PriceColumns, dropped: Collection[str]) -> PriceColumns:
    import numpy as np

    stays = np.array([bond not in dropped for bond in prices.bonds])
    places, rows = (np.cumsum(stays) - 1).astype(np.int32), stays[prices.bond]
    return replace(
        prices,
        bonds=[bond for bond in prices.bonds if bond not in dropped],
        day=prices.day[rows],
        bond=places[prices.bond[rows]],
        bid=prices.bid[rows],
        ask=prices.ask[rows],
        source=prices.source[rows],
        line=prices.line[rows],
    )
