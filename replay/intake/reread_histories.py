"""A rating history that is sent again adds nothing twice, even if the log holds an earlier release's reading of it."""

from dataclasses import replace
from decimal import Decimal

from ...events.batches.batch import Batch
from ...events.models import Event, Issued, RatingChanged
from ...events.records.encoding import stated
from ..view import LogView

_Said = frozenset[tuple[str, object]]

_SKIPPED = "in the log as an earlier release read it"
_DIFFERENCES: dict[type[Event], str] = {
    RatingChanged: "obligor ratings are in the log without applies_to, and so override bonds' own ratings",
    Issued: "floaters are in the log with a coupon of 0, though the file states one",
}


def may_be_reread(batch: Batch) -> bool:
    """Whether format 1 would have held some of a batch's events in other words."""
    return batch.format == "17g-7" and any(map(_in_format_1, batch.events))


def convert(batch: Batch, view: LogView | None) -> Batch:
    """The batch less the events that stand in the log in those words. They are the user's to retract."""
    if view is None or not may_be_reread(batch):
        return batch
    earlier = [_in_format_1(event) for event in batch.events]
    held: dict[_Said | None, str | None] = {}
    warnings = list(batch.warnings)
    for kind, difference in _DIFFERENCES.items():
        wanted = {said for event, said in zip(batch.events, earlier, strict=True) if said and type(event) is kind}
        stored = view.stated_events_of_type(kind) if wanted else []
        ours = (event for event in stored if event.source == batch.events[0].source)
        if found := {said: event.id for event in ours if (said := frozenset(stated(event).items())) in wanted}:
            held.update(found.items())
            warnings.append(
                f"{batch.file}: {len(found):,} {difference}. To correct them, retract them and send the file again. "
                f"The first has the id {next(iter(found.values()))}."
            )
    if not held:
        return batch
    kept = [place for place, said in enumerate(earlier) if said not in held]
    skipped = batch.skipped.copy()
    skipped[_SKIPPED] += len(earlier) - len(kept)
    events, lines = [batch.events[place] for place in kept], [batch.lines[place] for place in kept]
    return replace(batch, events=events, lines=lines, skipped=skipped, warnings=warnings)


def _in_format_1(event: Event) -> _Said | None:
    """What the reader of format 1 made of the same action, where that differs."""
    if isinstance(event, RatingChanged) and event.applies_to:
        return frozenset(item for item in stated(event).items() if item[0] != "applies_to")
    if isinstance(event, Issued) and event.coupon_type == "floating" and event.coupon:
        return frozenset((stated(event) | {"coupon": Decimal(0)}).items())
    return None
