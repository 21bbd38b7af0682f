"""The steps from the rules that a publication was made under to the same rules with every later correction."""

from collections.abc import Iterator
from dataclasses import replace

from ...engine.rulebook.corrections import Correction
from ...engine.rulebook.rulebook import Rulebook


def correction_steps(recorded: Rulebook, today: Rulebook) -> Iterator[tuple[Correction, Rulebook]]:
    """Each correction that a recorded rulebook lacks and today's has, with the rulebook once it is made that far.

    The text of such a rulebook no longer states its rules, so nothing worked out from it may be cached.
    """
    rulebook = recorded
    for correction in (each for each in Correction if each in recorded.uncorrected - today.uncorrected):
        if correction.shipped and recorded.index.startswith(correction.shipped[0]):
            rulebook = _with_key(rulebook, today, correction.shipped[1])
        rulebook = rulebook.without(rulebook.uncorrected - {correction})
        yield correction, rulebook


def _with_key(rulebook: Rulebook, today: Rulebook, key: str) -> Rulebook:
    """A rulebook that has one key of `[universe]` as today's has it."""
    starts = (0, *rulebook.amended)
    versions = []
    for start, rules in zip(starts, rulebook.versions, strict=True):
        universe = rules.universe.model_copy(update={key: getattr(today.rules_at(start).universe, key)})
        versions.append(rules.model_copy(update={"universe": universe}))
    return replace(rulebook, versions=tuple(versions))
