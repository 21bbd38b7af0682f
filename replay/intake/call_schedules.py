"""A table of call schedules seldom has a day of its own. A schedule is a term of the issue, and is dated with it."""

from collections.abc import Iterable
from dataclasses import replace

from ...events.batches.batch import Batch
from ...events.models import Issued
from ...events.records.aliases import spellings
from ...events.records.validation import validate
from ...events.wording import first_few


def convert(batch: Batch, issues: Iterable[Issued]) -> Batch:
    """The batch with each of its call schedules turned into a change of terms."""
    if (schedules := batch.call_schedules) is None:
        return batch
    issued = {
        name: issue.effective
        for issue in sorted(issues, key=lambda issue: issue.effective, reverse=True)
        for code in filter(None, (issue.bond, issue.isin, issue.cusip))
        for name in spellings(code)
    }
    events, lines, faults, unknown = [], [], [*batch.faults], []
    for listing in schedules.listings:
        if not (days := [day for day in (schedules.day, issued.get(listing.bond)) if day]):
            unknown.append(listing.bond)
            continue
        record = {"type": "terms_changed", "effective": max(days), "bond": listing.bond, **listing.terms}
        if isinstance(event := validate(record, batch.file, listing.line), list):
            faults += event
        else:
            events.append(event)
            lines.append(listing.line)
    since = f"from {schedules.day}" if schedules.day else "since its issue; --snapshot DATE gives another day"
    notes = [*batch.assumptions, f"A bond's rows are taken as its whole call schedule, {since}."]
    skipped, warnings = batch.skipped.copy(), [*batch.warnings]
    if unknown:
        skipped["the schedule of a bond that the log lacks"] += len(unknown)
        warnings.append(
            f"{batch.file}: the log lacks {first_few(unknown)}, whose schedules were not stored. Ingest the file again "
            "after their terms, or date it with --snapshot DATE."
        )
    return replace(
        batch, call_schedules=None, events=events, lines=lines, faults=faults, skipped=skipped, assumptions=notes,
        warnings=warnings,
    )  # fmt: skip
