"""Replayable, auditable bond indices of fallen angels.

The names here are the whole Python API, and `Database` is the way in. Every module below this one is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .app.api.archiving import Archive as Archive
    from .app.api.arguments import Variant as Variant
    from .app.api.database import Database as Database
    from .app.api.explaining import Explained as Explained
    from .app.api.explaining import Statement as Statement
    from .app.api.indices import Index as Index
    from .app.api.ingesting import Ingested as Ingested
    from .app.api.listing import LogRecord as LogRecord
    from .app.api.memberships import Membership as Membership
    from .app.api.memberships import Roster as Roster
    from .app.api.rehearsing import Rehearsed as Rehearsed
    from .app.api.rows import Rows as Rows
    from .app.api.rulebooks import ResolvedRulebook as ResolvedRulebook
    from .app.api.rulebooks import Setting as Setting
    from .app.api.verifying import VerificationError as VerificationError
    from .events.errors import BadRecord as BadRecord
    from .events.errors import BadRecordsError as BadRecordsError
    from .events.errors import FallenAngelError as FallenAngelError
    from .events.errors import NotFoundError as NotFoundError
    from .events.errors import UsageError as UsageError
    from .replay.analytics.statistics_rows import Statistics as Statistics
    from .replay.analytics.valuations import Valuation as Valuation
    from .replay.audit.publication_rows import Publication as Publication
    from .replay.audit.publication_rows import Restatement as Restatement
    from .replay.audit.verdicts import Verdict as Verdict
    from .replay.levels.rows import Contribution as Contribution
    from .replay.levels.rows import Level as Level
    from .replay.membership.results import Change as Change
    from .replay.membership.results import Member as Member
    from .replay.membership.results import State as State
    from .replay.quality.check_rows import Doubt as Doubt
    from .replay.quality.diff_rows import Difference as Difference
    from .replay.quality.reconciliation_rows import Reconciled as Reconciled
    from .replay.scenarios.rows import SupposedMember as SupposedMember
    from .replay.scenarios.rows import WatchedBond as WatchedBond
    from .replay.scenarios.sweep_rows import Combination as Combination

    __version__: str

# Each name is imported when it is first used, so that `import fallenangel` costs nothing.
_HOMES = {
    "Archive": ".app.api.archiving",
    "BadRecord": ".events.errors",
    "BadRecordsError": ".events.errors",
    "Change": ".replay.membership.results",
    "Combination": ".replay.scenarios.sweep_rows",
    "Contribution": ".replay.levels.rows",
    "Database": ".app.api.database",
    "Difference": ".replay.quality.diff_rows",
    "Doubt": ".replay.quality.check_rows",
    "Explained": ".app.api.explaining",
    "FallenAngelError": ".events.errors",
    "Index": ".app.api.indices",
    "Ingested": ".app.api.ingesting",
    "Level": ".replay.levels.rows",
    "LogRecord": ".app.api.listing",
    "Member": ".replay.membership.results",
    "Membership": ".app.api.memberships",
    "NotFoundError": ".events.errors",
    "Publication": ".replay.audit.publication_rows",
    "Reconciled": ".replay.quality.reconciliation_rows",
    "Rehearsed": ".app.api.rehearsing",
    "ResolvedRulebook": ".app.api.rulebooks",
    "Restatement": ".replay.audit.publication_rows",
    "Roster": ".app.api.memberships",
    "Rows": ".app.api.rows",
    "Setting": ".app.api.rulebooks",
    "State": ".replay.membership.results",
    "Statement": ".app.api.explaining",
    "Statistics": ".replay.analytics.statistics_rows",
    "SupposedMember": ".replay.scenarios.rows",
    "UsageError": ".events.errors",
    "Valuation": ".replay.analytics.valuations",
    "Variant": ".app.api.arguments",
    "Verdict": ".replay.audit.verdicts",
    "VerificationError": ".app.api.verifying",
    "WatchedBond": ".replay.scenarios.rows",
}

if not TYPE_CHECKING:  # A type checker should go by the imports above, and so catch a misspelt name.
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("fallenangel")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return [*_HOMES, "__version__"]
