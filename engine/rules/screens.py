"""Finds the screens in `facts/`, `issuance/` and `terms/`, and applies them. A new one needs no mention here."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

from ...events.models.terms import Terms
from ..calendar.months import Month
from ..machines.findings import Check
from ..market.facts import Facts
from ..rulebook.tables.universe import UniverseRules
from . import facts as on_facts
from . import issuance as on_issuance
from . import terms as on_terms
from .candidate import Candidate

#: The order in which reasons are given. Any other screen follows, by name.
_ORDER = (
    "committee", "default", "rating", "excluded_symbols", "amount", "call", "life", "longest_life", "reset", "interest",
    "accrual", "composition", "listed", "domestic", "bank_capital", "features", "classes", "twin",
)  # fmt: skip


def _functions(name: str, *folders: ModuleType) -> list[Callable[..., Any]]:
    found = {module.name: folder.__name__ for folder in folders for module in iter_modules(folder.__path__)}
    modules = (import_module(f"{found[each]}.{each}") for each in sorted(found, key=[*_ORDER, *sorted(found)].index))
    return [getattr(module, name) for module in modules if hasattr(module, name)]


_CHECKS, _TIMERS, _TERM_CHECKS = (
    _functions("check", on_facts, on_issuance),
    _functions("due", on_facts, on_issuance),
    _functions("checks", on_terms),
)


def fact_checks(candidate: Candidate) -> list[Check]:
    return [check for screen in _CHECKS if (check := screen(candidate))]


def term_checks(facts: Facts, universe: UniverseRules) -> list[Check]:
    return [check for screen in _TERM_CHECKS for check in screen(facts.terms, universe, facts.terms_by)]


def passes_on_terms(terms: Terms, universe: UniverseRules) -> bool:
    return all(check.passed for screen in _TERM_CHECKS for check in screen(terms, universe, ()))


def months_due(candidate: Candidate) -> list[Month]:
    """The rebalances at which some screen may answer otherwise, with no news. One too early does no harm."""
    return [month for due in _TIMERS for month in due(candidate)]
