"""A rulebook as TOML."""

from ...api.declaration import Given
from ...commands.rulebooks.resolved import ResolvedRulebook


def text(rulebook: ResolvedRulebook, given: Given) -> str:
    return rulebook.toml
