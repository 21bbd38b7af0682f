"""Warns of the records in a file whose classifications disagree with their other terms."""

from collections import defaultdict

from ..codes.classifications import contradictions
from ..models import TermsEvent
from .batch import Batch


def warn_of_contradictions(batch: Batch) -> None:
    """One warning for each contradiction, naming the first record that has it."""
    found: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for line, event in batch.of_type(TermsEvent):
        for contradiction in contradictions(event.classes()):
            found[contradiction].append((line, event.bond or getattr(event, "ticker", "")))
    for contradiction, [(line, bond), *others] in found.items():
        more = f" and {len(others):,} more" if others else ""
        batch.warnings.append(f"{batch.file}, line {line} ({bond}){more}: {contradiction}.")
